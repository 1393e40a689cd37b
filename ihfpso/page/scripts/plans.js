// The list of plans: comparing one with the current plan, or making it that.
import { actionText, downloadsOf } from "scripts/current.js";
import { button } from "scripts/forms.js";
import { ask, send, state, watch } from "scripts/server.js";
import { byId, element, tableOf } from "chart/dom.js";
import { answerParts } from "chart/why.js";
import { say, t } from "chart/words.js";

async function compare(number) {
  const answer = await ask(`plans/${number}/against/${state.current}`);
  byId("comparison").replaceChildren(...answerParts(answer, [0]));
  byId("comparison").hidden = false;
  byId("comparison").scrollIntoView({ block: "start" });
}

function planCells({ number, action, made, figures }) {
  const actions = [button(t`Compare`, () => compare(number)), button(t`Make current`, () => send("choose", { plan: number }))];
  return [
    number, made, actionText(action), figures.late ?? "", figures.late ? say(figures.lateInAll) : "", say(figures.finish),
    element("span", { className: "controls" }, ...downloadsOf(number), ...(number === state.current ? [element("b", t`Current`)] : actions)),
  ];
}

function showPlans() {
  const plans = state.plans.filter(({ figures }) => figures);
  const table = tableOf([t`Plan`, t`Made`, t`How`, t`Late orders`, t`Late in all`, t`All complete`, ""], plans.map(planCells));
  table.tBodies[0].rows[plans.findIndex(({ number }) => number === state.current)]?.classList.add("current");
  byId("plan-list").replaceChildren(table);
  byId("comparison").hidden = true;
  byId("folder").textContent = t`They are kept in ${state.workspace}`;
}

watch(() => [state.plans, state.current], showPlans);
