// The key to the chart's marks. An entry is a label, and a function that draws its sample.
import { CLOSED } from "chart/background.js";
import { drawPause, LAG_LINE, PAST_WORK, stageColour } from "chart/bars.js";
import { ALERT, QUIET, widthOf } from "chart/brushes.js";
import { BUSY, mayCrowd } from "chart/crowd.js";
import { drawDueMark, drawReleaseMark } from "chart/due.js";
import { isWholeShop, late, leavesAt, pinned, plan, setupEndOf, workedIn } from "chart/plan.js";
import { CHANGE_MARKS, drawPinHead, FROZEN, OLD_LINE, oldPlaces } from "chart/replan.js";
import { isEverProfile, LOAD_FILL, LOAD_ROOM, PROFILE } from "chart/shared.js";
import { say } from "chart/words.js";

const SAMPLE = 22, LEGEND_LINE = 20, LEGEND_TEXT = { size: 12, colour: QUIET }, SAMPLE_FILL = "#9dbfe3";
const MOST_LISTED_STAGES = 20;
const swatch = (fill) => (brush, x, y) => brush.rect(x, y - 6, SAMPLE, 12, fill);

function pausedSample(brush, x, y) {
  swatch(CLOSED)(brush, x, y);
  for (const at of [0, SAMPLE - 5]) brush.rect(x + at, y - 6, 5, 12, SAMPLE_FILL);
  drawPause(brush, x + 5, y, SAMPLE - 10, SAMPLE_FILL);
}

function lateSample(brush, x, y) {
  swatch(SAMPLE_FILL)(brush, x, y);
  brush.rect(x, y + 2, SAMPLE, 4, ALERT);
}

const changeSample = (drawMark) => (brush, x, y) => {
  swatch(SAMPLE_FILL)(brush, x, y);
  drawMark(brush, x, y - 6, 9);
};

function loadSample(brush, x, y) {
  swatch(LOAD_ROOM)(brush, x, y);
  brush.rect(x, y - 6, SAMPLE * 0.7, 12, LOAD_FILL);
}

const isEver = (name) => isWholeShop && plan.job.some((_, op) => workedIn(op, plan.setup_start[op], leavesAt(op), name) > 0);

// Only what this plan has is listed.
export function legendOf(byJob) {
  const stages = byJob && plan.stages.length <= MOST_LISTED_STAGES ? plan.stages : [];
  const hasClosedTime = plan.hours?.some((hours) => hours.closed.length);
  const entries = [
    [mayCrowd() && !byJob, "Busy (zoom in for jobs)", swatch(BUSY)],
    [plan.setup_start.some((begin, op) => setupEndOf(op) > begin), "Setup", swatch("setup")],
    [isEver("waiting"), "Set up, waiting", swatch("waiting")],
    [isEver("blocked"), "Blocked by a finished job", swatch("blocked")],
    [!byJob && plan.loads?.length, "Load, and how full", loadSample],
    [!byJob && plan.rows?.some(isEverProfile), "Number of jobs at once", swatch(PROFILE)],
    [byJob ? plan.allClosed?.length : hasClosedTime, byJob ? "All closed" : "Closed", swatch(CLOSED)],
    [!byJob && plan.hours?.some((hours) => hours.down.length), "Downtime", swatch("down")],
    [hasClosedTime, "Paused", pausedSample],
    [byJob && plan.lag, "Lag", (brush, x, y) => brush.path(`M${x} ${y}h${SAMPLE}`, LAG_LINE)],
    [byJob && plan.release, "Release", (brush, x, y) => drawReleaseMark(brush, x + SAMPLE - 2, y)],
    [plan.due, "Due, met", (brush, x, y) => drawDueMark(brush, x + SAMPLE - 6, y, false)],
    [late.size, "Due, missed", (brush, x, y) => drawDueMark(brush, x + SAMPLE - 6, y, true)],
    [late.size && !byJob, "Late job", lateSample],
    [late.size && byJob, "Time late", (brush, x, y) => brush.rect(x, y, SAMPLE, 1.5, ALERT)],
    [plan.begun?.includes(1), "Past work", swatch(PAST_WORK)],
    [pinned.size, "Pinned", (brush, x, y) => drawPinHead(brush, x + SAMPLE - 6, y)],
    [plan.frozenUntil, "Frozen", swatch(FROZEN)],
    ...CHANGE_MARKS.map(({ label, kinds, draw }) => [plan.changes.some(({ kind }) => kinds.includes(kind)), label, changeSample(draw)]),
    [oldPlaces().length, "Old place", (brush, x, y) => brush.path(`M${x} ${y - 6}h${SAMPLE}v12h${-SAMPLE}Z`, OLD_LINE)],
  ];
  return [
    ...stages.map((label, stage) => ({ label, sample: swatch(stageColour(stage)) })),
    ...entries.filter(([used]) => used).map(([, label, sample]) => ({ label: say(label), sample })),
  ];
}

// Sets the entries out in lines. Gives their height, and a function that draws them from `top`.
export function setLegend(entries, width) {
  let x = 0, line = 0;
  const placed = entries.map((entry) => {
    const wide = SAMPLE + 22 + widthOf(entry.label, LEGEND_TEXT);
    if (x > 0 && x + wide > width) [x, line] = [0, line + 1];
    x += wide;
    return { ...entry, x: x - wide + 6, y: (line + 0.5) * LEGEND_LINE };
  });
  function draw(brush, top) {
    for (const entry of placed) {
      entry.sample(brush, entry.x, top + entry.y);
      brush.text(entry.label, entry.x + SAMPLE + 5, top + entry.y, LEGEND_TEXT);
    }
  }
  return { height: entries.length ? (line + 1) * LEGEND_LINE : 0, draw };
}
