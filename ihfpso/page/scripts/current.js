// The plan in the chart: the current one, or the best so far of a running search.
import { button, dateText } from "scripts/forms.js";
import { warningOrNote } from "scripts/messages.js";
import { addressOf, ask, BUSY_PAUSE, currentPlan, isBusy, send, state, watch } from "scripts/server.js";
import { offerMove, steer } from "scripts/steering.js";
import { byId, element, on, tableOf } from "chart/dom.js";
import { choose, hooks, reveal, showPlan } from "chart/screen.js";
import { showWhy } from "chart/why.js";
import { say, t } from "chart/words.js";

const ORDERS_AT_ONCE = 50, MOST_NAMED = 8;
const LIVE_SHARE = 0.2; // of the time, at most, goes to fetching and drawing a running search's plan

export let shown = null, shownNumber = null; // the number is null for a running search

export function actionText({ kind, operation, machine, when, job }) {
  const texts = {
    plan: t`New plan`,
    "keep going": t`Kept going`,
    replan: t`Replanned`,
    move: t`Moved ${operation?.[0]} to ${when ? `${machine}, ${dateText(when)}` : machine}`,
    free: t`Removed a pin of ${operation?.[0]}`,
    promise: t`With the promised order ${job}`,
  };
  return texts[kind];
}

function showFigures({ late: lateOrders, orders, lateInAll, finish, objective, value }) {
  const cards = [
    lateOrders === null ? [t`Orders`, orders] : [t`Late orders`, t`${lateOrders} of ${orders}`],
    lateOrders > 0 && [t`Late in all`, say(lateInAll)],
    [t`All complete`, say(finish)],
    [say(objective), say(value)],
  ];
  byId("figures").replaceChildren(...cards.filter(Boolean).map(([title, text]) => element("div", element("span", title), element("b", text))));
}

// What the last step cost, and who is late for it.
function showOutcome() {
  const { changes, figures } = shown, made = state.plans.find(({ number }) => number === (shownNumber ?? (changes && state.task.plan)));
  byId("plan-warnings").replaceChildren(...(made?.warnings ?? []).map(warningOrNote));
  byId("outcome").hidden = !made?.parent;
  if (!made?.parent) return;
  byId("repair-longer").hidden = made.action.kind !== "move" || changes?.before === figures.value;
  const names = (jobs) => (jobs.length > MOST_NAMED ? t`${jobs.slice(0, MOST_NAMED).join(", ")} and ${jobs.length - MOST_NAMED} more` : jobs.join(", "));
  const lines = changes && [
    t`${say(figures.objective)} was ${say(changes.before)}, and is now ${say(figures.value)}.`,
    t`Operations on another machine or in another order: ${changes.reordered}. Only earlier or later: ${changes.slid}.`,
    ...Object.entries(changes.fates).map(([fate, jobs]) => `${say(fate)}: ${names(jobs)}.`),
  ];
  byId("outcome-text").textContent = [`${actionText(made.action)}.`, ...(lines ?? [])].join(" ");
}

function showOrders(count = ORDERS_AT_ONCE) {
  const { names, times, rows } = shown.orders;
  const open = (job) => () => {
    choose(job, reveal);
    byId("chart").scrollIntoView();
    byId("gantt").focus({ preventScroll: true });
  };
  const cells = ([job, isLate, [name, ...about], [done, due, lateness]]) => [
    button(name, open(job), { className: "link" }), ...about, say(done), say(due), element("span", { className: isLate ? "late" : "" }, say(lateness)),
  ];
  byId("order-list").replaceChildren(tableOf([...names, ...times].map(say), rows.slice(0, count).map(cells)));
  Object.assign(byId("more-orders"), { hidden: rows.length <= count, onclick: () => showOrders(4 * count) });
}

export function downloadsOf(number) {
  const link = (name, text, more) => element("a", { className: "button", href: addressOf(`/plans/${number}/${name}`), ...more }, text);
  const lists = link("report.html", t`Lists to print`, { target: "_blank" });
  lists.hash = "work";
  return [link("schedule.xlsx", t`Workbook`), lists];
}

function present(fetched, number) {
  [shown, shownNumber] = [fetched, number];
  byId("shown").hidden = !shown;
  byId("no-plan").hidden = Boolean(shown);
  byId("keep-going").hidden = state.current === null;
  byId("make-plan").classList.toggle("primary", state.current === null);
  byId("downloads").replaceChildren(...(number ? downloadsOf(number) : []));
  steer(number);
  if (!shown) return;
  showFigures(shown.figures);
  showOutcome();
  showOrders();
  showPlan(shown.chart);
}

// A repair is over too soon for its steps to be worth showing.
const isRepair = ({ action }) => ["move", "free"].includes(action.kind);
const isSearching = () => isBusy() && (isRepair(state.task) ? state.task.hasItsPlan : Boolean(state.task.progress));

async function showCurrent() {
  if (isSearching()) return followSearch();
  const number = state.current, fetched = number && (await ask(`plans/${number}`));
  if (number === state.current && !isSearching()) present(fetched, number);
}

let isFollowing = false;
async function followSearch() {
  if (isFollowing) return;
  isFollowing = true;
  try {
    for (let value; isSearching(); ) {
      const began = performance.now();
      if (value !== state.task.progress.value) {
        value = state.task.progress.value;
        const fetched = await ask("live");
        if (fetched && isSearching()) present(fetched, null);
      }
      await new Promise((resolve) => setTimeout(resolve, Math.max(BUSY_PAUSE, (performance.now() - began) / LIVE_SHARE)));
    }
  } finally {
    isFollowing = false;
  }
}

hooks.chosen = (job, op) => {
  offerMove(job, op);
  showWhy(job, () => shownNumber && ask(`plans/${shownNumber}/why/${job}`));
};
byId("hint").textContent = t`Click a bar for its route and its waits, and drag it to move it. Ctrl+wheel zooms.`;
watch(() => [state.current, isSearching()], showCurrent);
watch(() => [state.isBehind, isBusy()], () => (byId("behind").hidden = !state.isBehind || isBusy()));
on("undo", "click", () => send("choose", { plan: currentPlan().parent }));
on("repair-longer", "click", () => send("repair-longer"));
