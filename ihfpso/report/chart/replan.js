// What a replan adds: the line of now, the past, the frozen stretch, moved work and its old places.
import { widthOf } from "chart/brushes.js";
import { momentText, spanText } from "chart/clock.js";
import { AXIS, axisTop, fillSpan, NOW_STRIP } from "chart/frame.js";
import { changeOf, isFact, isReplan, perPlan, pinned, plan } from "chart/plan.js";
import { say, t } from "chart/words.js";

export const NOW_INK = "#0b57d0", PAST = "#1c243012", FROZEN = "#38bdf826", MOVED_INK = "#4c1d95";
export const OLD_LINE = { stroke: MOVED_INK, width: 1.2, dash: [3, 2] }, LEAST_MARKED = 4; // pixels of a bar
export const oldPlaces = perPlan(() => plan.changes.filter((change) => change.old));

export function drawPast(brush, frame) {
  if (!isReplan) return;
  const tall = frame.bottom - frame.top;
  fillSpan(brush, frame, [0, plan.now], frame.top, tall, PAST);
  if (plan.frozenUntil) fillSpan(brush, frame, [plan.now, plan.frozenUntil], frame.top, tall, FROZEN);
}

export function drawNowLine(brush, frame) {
  if (!isReplan || plan.now < frame.from || plan.now > frame.to) return;
  brush.rect(frame.x(plan.now) - 1, frame.top, 2, frame.bottom - frame.top, NOW_INK);
}

export function drawNowStrip(brush, frame) {
  if (!isReplan) return;
  const top = frame.y + axisTop() + AXIS - 2, middle = top + NOW_STRIP / 2, x = frame.x(plan.now);
  const style = { size: 11, bold: true, colour: NOW_INK };
  if (plan.frozenUntil) fillSpan(brush, frame, [plan.now, plan.frozenUntil], top, NOW_STRIP, FROZEN);
  if (plan.now < frame.from || plan.now > frame.to) return;
  const label = t`Now, ${momentText(plan.now)}`, fits = x + 5 + widthOf(label, style) < frame.width;
  brush.rect(x - 1, top, 2, frame.top - top, NOW_INK);
  brush.text(label, fits ? x + 5 : x - 5, middle + 1, { ...style, align: fits ? "start" : "end" });
}

// A corner of the bar. Each kind has a shape of its own, so that all show in black and white.
const corner = (x, y, size) => `M${x} ${y}h${size}l${-size} ${size}Z`;
export const CHANGE_MARKS = [
  {
    label: "Other machine or order",
    kinds: ["other machine", "other order", "other person"],
    draw: (brush, x, y, size) => brush.path(corner(x, y, size), { fill: MOVED_INK }),
  },
  {
    label: "Earlier or later",
    kinds: ["earlier", "later"],
    draw: (brush, x, y, size) => brush.path(corner(x + 0.5, y + 0.5, size - 2), { fill: "#fff", stroke: MOVED_INK, width: 1 }),
  },
  {
    label: "New",
    kinds: ["new"],
    draw: (brush, x, y, size) => brush.path(`M${x} ${y + size / 2}h${size}M${x + size / 2} ${y}v${size}`, { stroke: MOVED_INK, width: 2 }),
  },
];

export function drawChangeMark(brush, frame, { op, from, to, top, tall }) {
  const mark = changeOf.has(op) && CHANGE_MARKS.find(({ kinds }) => kinds.includes(changeOf.get(op).kind));
  if (!mark) return;
  const begin = frame.x(from), size = Math.min(9, tall, frame.x(to) - begin);
  if (size >= LEAST_MARKED) mark.draw(brush, begin, top, size);
}

// A pin's head, on the bar's upper edge.
export const drawPinHead = (brush, x, y) => brush.path(`M${x - 4} ${y}a4 4 0 1 0 8 0a4 4 0 1 0 -8 0Z`, { fill: NOW_INK, stroke: "#fff", width: 1 });

export function drawPin(brush, frame, { op, from, top }) {
  if (pinned.has(op)) drawPinHead(brush, frame.x(from) + 4, top + 2);
}

// With a job chosen, only its own: all of them together can hide the plan.
export function drawOldPlaces(brush, frame) {
  if (!frame.marks.old) return;
  const byJob = frame.rows.some((row) => "job" in row), rows = new Map(frame.rows.map((row) => [row.job ?? row.machine, row]));
  for (const { job, machine, old: [from, to] } of oldPlaces()) {
    const row = rows.get(byJob ? job : machine);
    if (!row || to < frame.from || from > frame.to || (frame.marks.job >= 0 && job !== frame.marks.job)) continue;
    const begin = Math.max(frame.x(from), 0), end = Math.min(frame.x(to), frame.width);
    brush.path(`M${begin} ${row.top + 1.5}H${end}v${row.height - 3}H${begin}Z`, OLD_LINE);
  }
}

export function replanLines(op) {
  const change = changeOf.get(op), source = plan.assumed?.[op] ? t`if the old plan was followed` : t`as reported`;
  return [
    isFact(op) && `${plan.end[op] <= plan.now ? t`Done` : t`Under way`}, ${source}`,
    pinned.has(op) && t`Pinned`,
    change && (change.old ? t`Moved (${say(change.kind)}): was on ${change.machineName}, ${spanText(...change.old)}` : t`New in this plan`),
  ];
}

export function oldPlaceLines(row, at) {
  const here = ({ job, machine, old }) => ("job" in row ? job === row.job : machine === row.machine) && old[0] <= at && at < old[1];
  return oldPlaces().filter(here).map(({ name, kind, old }) => t`Old place of ${name} (${say(kind)}): ${spanText(...old)}`);
}
