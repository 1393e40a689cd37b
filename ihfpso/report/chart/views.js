// The two views: their rows, and their layers from back to front. `under` and `over` span whole
// rows, `around` may draw anywhere, and `plot` is cut off at the ends of the time axis.
import { drawAxis, drawBands, drawClosedTime, drawJobNames, drawRowNames, drawRows, drawShopClosed } from "chart/background.js";
import { colourOf, drawBars, drawHeld, drawLabel, drawLag, drawOutline, drawPauses, drawSetup, drawWaits, drawWork, rowByRow, stageColour, standsFor } from "chart/bars.js";
import { MOST_SQUEEZE, widthOf } from "chart/brushes.js";
import { ticksOf, WEEK } from "chart/clock.js";
import { byId } from "chart/dom.js";
import { drawChosenDue, drawDueStrip, drawJobDates, drawLateBand } from "chart/due.js";
import { isUnderWay } from "chart/frame.js";
import { legendOf } from "chart/legend.js";
import { late, loadOf, plan, queues, routes, stageOf, stepOf } from "chart/plan.js";
import { drawChangeMark, drawNowLine, drawNowStrip, drawOldPlaces, drawPast, drawPin } from "chart/replan.js";
import { drawAssembly, drawRoute } from "chart/route.js";
import { drawResourceRow, withLanesInSight } from "chart/shared.js";
import { say, t } from "chart/words.js";

const MOST_NAME_WIDTH = 220, FEW_JOBS = 50;
const widest = (names, style) => Math.min(MOST_NAME_WIDTH, 16 + names.reduce((most, name) => Math.max(most, widthOf(name, style)), 0));
// Measuring every one of many thousand texts would hold up the page.
const longest = (texts) => [...texts].sort((a, b) => b.length - a.length).slice(0, 200);

const withOldPlaces = (until) => (byId("old").checked ? Math.max(until, plan.oldEnd) : until);

// A bar takes the first of its labels that fits.
const withStep = (op, text, size) => (stepOf(op) ? [{ text: `${text} \u00b7 ${stepOf(op)}`, size }] : []);

function machineLabels(op) {
  const text = plan.machines[plan.machine[op]];
  return [...withStep(op, text, 11), { text, size: 11 }, { text, size: 9 }, { text: plan.shortResources[plan.machine[op]], size: 9 }];
}

function jobLabels(op) {
  const job = plan.job[op], short = plan.shortNames[job];
  const whole = { text: plan.jobs[job], size: 12 };
  return [...withStep(op, whole.text, 11), whole, { ...whole, size: 10 }, { text: short, size: 11 }, { text: short, size: 9 }];
}

// A person's or a tool's bar also says where the work is.
function resourceLabels(op, row) {
  if (row.kind === "machine") return jobLabels(op);
  const load = standsFor(row, op).length > 1 && { text: t`Load ${loadOf(op).number}`, size: 11 };
  const where = { text: `${load ? load.text : plan.jobs[plan.job[op]]} on ${plan.machines[plan.machine[op]]}`, size: 11 };
  return [where, ...(load ? [load] : jobLabels(op))];
}

function resourceRows() {
  const machineRow = (name, at) => ({ kind: "machine", name, title: name, heading: plan.stages[plan.machineStage[at]], group: plan.machineStage[at], operations: queues[at] });
  return (plan.rows ?? plan.machines.map(machineRow)).map((row, resource) => (
    { ...row, resource, stripe: row.group, ...(row.kind === "machine" && { machine: resource }) }
  ));
}

function machineView() {
  const rows = resourceRows(), count = rows.length;
  const stageWidth = widest([...plan.stages, ...rows.map((row) => row.heading)]) + 12;
  return {
    title: t`by machine`,
    rowsFor: (marks, span) => rows.map((row) => withLanesInSight(row, span)),
    rowHeight: count <= 20 ? 30 : count <= 300 ? 18 : 4,
    tallest: Infinity,
    get until() {
      return withOldPlaces(Math.max(plan.makespan, plan.now ?? 0));
    },
    stageWidth,
    left: stageWidth + widest(rows.map((row) => row.title)),
    right: 16,
    hasDueStrip: Boolean(plan.due),
    colourOf: (op) => colourOf(plan.job[op]),
    labelsOf: resourceLabels,
    squeeze: plan.clock || plan.due ? 1 : MOST_SQUEEZE,
    leastBar: 0,
    legend: legendOf(false),
    under: [drawRows, drawClosedTime, drawPast],
    around: [drawAxis, drawBands, drawNowStrip, drawDueStrip],
    plot: [rowByRow(drawResourceRow), drawOldPlaces, drawRoute, drawAssembly, drawChosenDue, drawNowLine],
    barParts: [drawPauses, drawHeld, drawSetup, drawWork, drawLateBand, drawChangeMark, drawOutline, drawLabel, drawPin],
    over: [drawRowNames],
  };
}

// Where pieces are sent ahead, a job's steps overlap.
function lanesOfJob(job) {
  if (!plan.jobLane) return {};
  const lane = routes[job].map((op) => plan.jobLane[op]), count = Math.max(...lane) + 1;
  return { lane, lanes: lane.map(() => count), size: plan.jobSize[job] };
}

function jobView() {
  const begins = (job) => plan.setup_start[routes[job][0]];
  const jobs = [...plan.jobs.keys()].filter((job) => routes[job].length).sort((a, b) => begins(a) - begins(b));
  const rowOf = (job, stripe) => ({ job, stripe, group: 0, operations: routes[job], ...lanesOfJob(job) });
  // A list that has to scroll keeps to the jobs of the time in sight.
  const matters = (job, marks, span) => (!marks.late || late.has(job)) && (jobs.length <= FEW_JOBS || isUnderWay(job, span));
  return {
    title: t`by job`,
    rowsFor: (marks, span) => jobs.filter((job) => job === marks.job || matters(job, marks, span)).map(rowOf),
    opensOnAWeek: Boolean(plan.clock) && jobs.length > FEW_JOBS && plan.until > ticksOf(2 * WEEK),
    rowHeight: jobs.length <= 20 ? 30 : 20,
    tallest: 1100,
    get until() {
      return withOldPlaces(plan.until);
    },
    left: widest(longest(plan.jobs), { bold: true }),
    right: plan.due ? widest(longest(plan.lateText).map(say), { size: 11, bold: true }) + 4 : 16,
    hasDueStrip: false,
    colourOf: (op) => stageColour(stageOf(op)),
    labelsOf: machineLabels,
    squeeze: 1,
    leastBar: 0.75, // a row has few bars, and none may vanish
    legend: legendOf(true),
    under: [drawRows, drawShopClosed, drawPast],
    around: [drawAxis, drawBands, drawNowStrip],
    plot: [drawWaits, rowByRow(drawBars), drawAssembly, drawOldPlaces, drawNowLine],
    barParts: [drawPauses, drawLag, drawHeld, drawSetup, drawWork, drawChangeMark, drawOutline, drawLabel, drawPin],
    over: [drawJobDates, drawJobNames],
  };
}

export const VIEWS = { machine: machineView, job: jobView };
