// Starting a search, watching it, and stopping it.
import { shop, watchShop } from "scripts/data.js";
import { asFieldDate, button, field, onSubmit } from "scripts/forms.js";
import { complain, currentPlan, isBusy, send, state, watch } from "scripts/server.js";
import { byId, element, on } from "chart/dom.js";
import { say, t } from "chart/words.js";

const MOST_ISLANDS = 64, LARGE = 1000; // a large cost needs no decimals
export const secondsChosen = () => Number(byId("seconds").value);

function titleOf({ kind }) {
  const titles = { replan: t`Replanning`, move: t`Repairing the plan`, free: t`Repairing the plan`, promise: t`Looking for a date`, "what-if": t`Trying what would help` };
  return titles[kind] ?? t`Planning`;
}

function islandChip({ value, host, hasFound }, at) {
  const text = `${t`Island ${at + 1}`}${host && ` · ${host}`}: ${value?.toLocaleString("en", { maximumFractionDigits: value < LARGE ? 2 : 0 }) ?? "…"}`;
  return element("span", { className: hasFound ? "leads" : "" }, text);
}

function showTask() {
  const { task } = state;
  byId("live").hidden = !isBusy() || task.hasItsPlan;
  for (const control of document.querySelectorAll("[data-idle]")) control.disabled = isBusy();
  if (!isBusy()) return;
  const { progress } = task, islands = state.isOnACluster ? (progress?.islands ?? []) : [];
  byId("live-title").textContent = task.isStopping ? t`Stopping` : titleOf(task.action);
  if (progress) byId("live-share").value = progress.share;
  else byId("live-share").removeAttribute("value");
  byId("live-text").textContent = progress ? t`${Math.round(progress.seconds)} s so far. Stop keeps the best plan.` : say(task.notes.at(-1) ?? "");
  byId("stop").hidden = task.action.kind === "promise"; // which takes only two seconds
  byId("islands").replaceChildren(...islands.slice(0, MOST_ISLANDS).map(islandChip));
}

function showCutShort() {
  const notice = ({ number }) => element(
    "div",
    { className: "notice" },
    element("span", t`The search for plan ${number} was cut short.`),
    button(t`Go on with it`, () => send("go-on", { plan: number })),
    button(t`Discard it`, () => send("discard", { plan: number })),
  );
  const damage = state.damaged.map((text) => element("div", { className: "notice bad" }, text));
  byId("cut-short").replaceChildren(...damage, ...(isBusy() ? [] : state.plans.filter(({ figures }) => !figures).map(notice)));
}

function showSettings() {
  byId("make-plan").hidden = !shop;
  if (!shop) return;
  field("planning", "objective").value = shop.objective;
  field("planning", "start").value = asFieldDate(shop.start);
}

async function makePlan({ objective, start }) {
  const { hasPast, now } = currentPlan()?.figures ?? {};
  const question = t`A new plan begins again at its start, as if nothing had been done since. To go on from what has been done, replan under News. Make a new plan?`;
  if (hasPast && start < asFieldDate(now) && !confirm(question)) return;
  const options = { ...(objective !== shop.objective && { objective }), ...(start !== asFieldDate(shop.start) && { start }) };
  if (Object.keys(options).length) await send("set-options", { options });
  await send("plan", { seconds: secondsChosen() });
}

watch(() => state.task, showTask);
watch(() => [isBusy(), state.task?.error, state.task?.revision], () => state.task?.isOver && state.task.error && complain(state.task.error));
watch(() => [isBusy(), state.revision], showCutShort);
watchShop(showSettings);
onSubmit("planning", makePlan);
on("keep-going", "click", () => send("keep-going", { seconds: secondsChosen() }));
on("stop", "click", () => send("stop"));
