// Where things go in one drawing of the chart, on screen or on a sheet. Layers draw from a frame.
import { axisOf } from "chart/axis.js";
import { completionOf, isReplan, leavesAt, onwardOf, plan, routes } from "chart/plan.js";

export const AXIS = 24, BAND = 20, STAGE_GAP = 8, DUE_STRIP = 22, NOW_STRIP = 16;
export const LEAST_NAMED_ROW = 10; // pixels: lower rows have no room for text

export const axisTop = () => (plan.clock ? BAND : 0);
const headOf = (view) => axisTop() + AXIS + (isReplan ? NOW_STRIP : 0) + (view.hasDueStrip ? DUE_STRIP : 0);
const gapsIn = (rows) => (rows.length ? (rows.at(-1).group - rows[0].group) * STAGE_GAP : 0);
// A row whose work overlaps is as high as several ordinary ones.
export const sizeOf = (rows) => rows.reduce((sum, row) => sum + (row.size ?? 1), 0);
export const heightOf = (view, rows, rowHeight) => headOf(view) + sizeOf(rows) * rowHeight + gapsIn(rows) + AXIS;

// `marks` says what stands out: {job, critical, late, moved, old}. Rows scrolled out of sight are left out.
export function frameOf({ view, rows, rowHeight, from, span, marks, width, height, y = 0, scrolled = 0 }) {
  const left = view.left, right = width - view.right, top = y + headOf(view), bottom = y + height - AXIS;
  let above = 0;
  const placed = rows.map((row, at) => {
    const rowTop = top + above * rowHeight + (row.group - rows[0].group) * STAGE_GAP - scrolled, size = row.size ?? 1;
    above += size;
    return { ...row, top: rowTop, height: size * rowHeight, first: rows[at - 1]?.group !== row.group };
  });
  return {
    view, rowHeight, from, marks, width, y, left, right, top, bottom,
    to: from + span,
    rows: placed.filter((row) => row.top + row.height > top && row.top < bottom),
    axis: axisOf(from, from + span, right - left),
    x: (ticks) => left + ((ticks - from) / span) * (right - left),
    ticksAt: (x) => from + ((x - left) / (right - left)) * span,
  };
}

export const middleOf = (row) => row.top + row.height / 2;
export const isWithin = (op, from, to) => Math.max(onwardOf(op), leavesAt(op)) >= from && plan.setup_start[op] <= to;
export const isUnderWay = (job, { from, to }) => completionOf(job) >= from && plan.setup_start[routes[job][0]] <= to;

export function fillSpan(brush, frame, [from, to], top, tall, fill) {
  const begin = frame.x(Math.max(from, frame.from)), end = frame.x(Math.min(to, frame.to));
  if (end > begin) brush.rect(begin, top, end - begin, tall, fill);
}

export function drawChart(brush, frame) {
  const { view, left, right, top, bottom, width } = frame;
  const draw = (layers) => layers.forEach((layer) => layer(brush, frame));
  brush.clipped(0, top, width, bottom - top, () => draw(view.under));
  draw(view.around);
  brush.clipped(left, top, right - left + 1, bottom - top, () => draw(view.plot));
  brush.clipped(0, top, width, bottom - top, () => draw(view.over));
}
