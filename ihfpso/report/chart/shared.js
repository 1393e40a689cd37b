// Rows that several jobs share at once: loads, unlimited stages, and tools with copies.
import { anyMarked, barBox, captionOf, drawBars, FADED, isMarked, LEAST_LABELLED, LEAST_LABELLED_LANE } from "chart/bars.js";
import { widthOf } from "chart/brushes.js";
import { drawCrowd, drawMarkedSpans, isCrowded, mayCrowd } from "chart/crowd.js";
import { isWithin } from "chart/frame.js";
import { loadOf, plan, spansWithin } from "chart/plan.js";
import { t } from "chart/words.js";

export const LOAD_ROOM = "#eef1f5", LOAD_FILL = "#b9c8dc", PROFILE = "#a9c4e2";
const COUNT_ROOM = 44; // pixels for one number along a row

export const percentOf = (load) => `${Math.round(100 * load.share)}%`;

function loadCaptions(load) {
  const lists = [[t`Load ${load.number}`, load.recipe, t`${percentOf(load)} full`], [load.number, load.recipe, percentOf(load)], [load.number, percentOf(load)], [`#${load.number}`]];
  return lists.map((parts) => parts.filter(Boolean).join(" \u00b7 "));
}

// Above a load's jobs: its number and recipe, on a gauge of how full it is.
function drawLoadCaptions(brush, frame, row) {
  const { top } = barBox(frame, row), tall = captionOf(frame, row) - 1, style = { size: 10, align: "center" };
  row.operations.forEach((op, at) => {
    if (row.lane[at] > 0 || !isWithin(op, frame.from, frame.to)) return;
    const load = loadOf(op), begin = Math.max(frame.x(plan.setup_start[op]), frame.left);
    const wide = Math.min(frame.x(plan.end[op]), frame.right) - begin - 1;
    if (wide <= 0) return;
    brush.fade(anyMarked(frame.marks) && !load.operations.some((own) => isMarked(own, frame.marks)) ? FADED : 1);
    brush.rect(begin, top, wide, tall, LOAD_ROOM);
    brush.rect(begin, top, wide * Math.min(1, load.share), tall, LOAD_FILL);
    const text = tall >= LEAST_LABELLED_LANE && wide > LEAST_LABELLED && loadCaptions(load).find((own) => widthOf(own, style) < wide);
    if (text) brush.text(text, begin + wide / 2, top + tall / 2 + 1, style);
  });
  brush.fade(1);
}

// With too many lanes to tell apart, a row shows how many jobs it has at each time.
export const hasLanes = (row) => (row.isUnlimited || row.copies > 1) && row.lanes[0] > 1;
const isTooFull = (row) => row.lanes[0] > plan.mostLanes;
export const isProfile = (frame, row) => hasLanes(row) && (isTooFull(row) || isCrowded(frame));
export const isEverProfile = (row) => hasLanes(row) && (isTooFull(row) || mayCrowd());

// One peak should not hide a row's jobs at all other times, so it keeps only the lanes in sight.
export function withLanesInSight(row, { from, to }) {
  if (!hasLanes(row) || !isTooFull(row)) return row;
  const last = row.operations.reduce((most, op, at) => (isWithin(op, from, to) ? Math.max(most, row.lane[at]) : most), 1);
  return { ...row, lane: row.lane.map((lane) => Math.min(lane, last)), lanes: row.lanes.map(() => last + 1) };
}

// Each stretch of time in which the number of a row's jobs stays the same, with that number.
function countsOf(row) {
  const changes = row.spans.flatMap(([from, to]) => [[from, 1], [to, -1]]).sort((a, b) => a[0] - b[0]), counts = [];
  let count = 0;
  changes.forEach(([from, change], at) => {
    count += change;
    if (count > 0 && changes[at + 1][0] > from) counts.push([from, changes[at + 1][0], count]);
  });
  return counts;
}

function drawProfile(brush, frame, row) {
  const { top, tall } = barBox(frame, row), counts = spansWithin(countsOf(row), frame.from, frame.to);
  const x = (ticks) => frame.x(Math.min(Math.max(ticks, frame.from), frame.to)), foot = top + tall;
  const boxes = counts.map(([from, to, count]) => `M${x(from)} ${foot}v${(-tall * count) / row.lanes[0]}H${x(to)}V${foot}Z`);
  brush.fade(anyMarked(frame.marks) ? FADED : 1);
  if (boxes.length) brush.path(boxes.join(""), { fill: PROFILE });
  brush.fade(1);
  drawMarkedSpans(brush, frame, row, top + tall / 3, tall / 3);
  for (let at = frame.left + COUNT_ROOM / 2; row.isUnlimited && at < frame.right; at += COUNT_ROOM) {
    const [stretch] = spansWithin(counts, frame.ticksAt(at), frame.ticksAt(at + 1));
    if (stretch) brush.text(String(stretch[2]), at, foot - 7, { size: 10, align: "center" });
  }
}

export function drawResourceRow(brush, frame, row) {
  if (isProfile(frame, row)) return drawProfile(brush, frame, row);
  if (isCrowded(frame)) return drawCrowd(brush, frame, row);
  if (row.takesLoads) drawLoadCaptions(brush, frame, row);
  drawBars(brush, frame, row);
}
