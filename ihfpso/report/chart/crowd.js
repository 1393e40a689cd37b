// From far off, bars are thinner than a pixel, and their colours blur into the grey of closed time.
// So a crowded chart of a shop with a start shows when each machine is busy, in one colour.
import { anyMarked, barBox, FADED, isMarkedIn, PAST_WORK, spanIn } from "chart/bars.js";
import { ALERT } from "chart/brushes.js";
import { lateBandOf } from "chart/due.js";
import { fillSpan, isWithin } from "chart/frame.js";
import { isReplan, late, perPlan, piecesOf, plan, spansWithin, united, workedIn } from "chart/plan.js";

export const BUSY = "#5b8fc7", CROWDED_BAR = 1.5; // pixels, on average
const MANY_OPERATIONS = 1000;

// Work at a subcontractor takes days, and says nothing of how thin the other bars are.
const meanLength = perPlan(() => {
  const inHouse = [...plan.job.keys()].filter((op) => !plan.rows?.[plan.machine[op]].isUnlimited);
  return inHouse.reduce((sum, op) => sum + workedIn(op, plan.setup_start[op], plan.end[op]), 0) / inHouse.length;
});
export const mayCrowd = () => Boolean(plan.clock) && plan.job.length > MANY_OPERATIONS;
export const isCrowded = (frame) => mayCrowd() && frame.x(meanLength()) - frame.x(0) < CROWDED_BAR;

// The time that a row's chosen operations take, joined where they touch.
function busySpans(frame, row, isChosen = () => true) {
  const pieces = (op, at) => (isWithin(op, frame.from, frame.to) && isChosen(op) ? piecesOf(op, ...spanIn(row, at)) : []);
  return united(row.operations.flatMap(pieces));
}

// When a row is busy, and when with late jobs. Working that out for each frame would make zooming jerk.
const knownSpans = perPlan(() => new Map());
function spansOf(row) {
  if (!knownSpans().has(row.resource)) {
    const always = { from: 0, to: Infinity };
    knownSpans().set(row.resource, { all: busySpans(always, row), late: busySpans(always, row, (op) => late.has(plan.job[op])) });
  }
  return knownSpans().get(row.resource);
}

export function drawCrowd(brush, frame, row) {
  const { top, tall } = barBox(frame, row), band = lateBandOf(tall);
  brush.fade(anyMarked(frame.marks) ? FADED : 1);
  for (const span of spansWithin(spansOf(row).all, frame.from, frame.to)) {
    fillSpan(brush, frame, span, top, tall, BUSY);
    if (isReplan) fillSpan(brush, frame, [span[0], Math.min(span[1], plan.now)], top, tall, PAST_WORK);
  }
  for (const span of spansWithin(spansOf(row).late, frame.from, frame.to)) fillSpan(brush, frame, span, top + tall - band, band, ALERT);
  brush.fade(1);
  drawMarkedSpans(brush, frame, row, top, tall);
}

export function drawMarkedSpans(brush, frame, row, top, tall) {
  for (const [from, to] of anyMarked(frame.marks) ? busySpans(frame, row, (op) => isMarkedIn(row, op, frame.marks)) : []) {
    brush.rect(frame.x(from), top, Math.max(1, frame.x(to) - frame.x(from)), tall, ALERT);
  }
}
