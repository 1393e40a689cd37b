// The layers behind the bars: rows and their names, closed time, and the axis.
import { ALERT, QUIET, widthOf } from "chart/brushes.js";
import { AXIS, axisTop, BAND, fillSpan, LEAST_NAMED_ROW, middleOf } from "chart/frame.js";
import { hoursOf, late, plan, spansWithin } from "chart/plan.js";
import { say } from "chart/words.js";

export const CLOSED = "#d3d7de", GRID = "#d5dae2", DAY_LINE = "#8d97a5";

export function drawRows(brush, frame) {
  // Closed time is grey, so open time has to be nearly white.
  const shades = plan.clock ? ["#f7f9fc", "#fdfdfe"] : ["#eef2f7", "#f8f9fb"];
  for (const row of frame.rows) {
    brush.rect(0, row.top, frame.width, row.height, shades[row.stripe % 2]);
    if (plan.clock) brush.rect(0, row.top, frame.left, row.height, row.stripe % 2 ? "#f8f9fb" : "#eef2f7");
  }
}

export function drawRowNames(brush, frame) {
  const { stageWidth } = frame.view;
  for (const row of frame.rows) {
    const middle = middleOf(row), room = frame.left - stageWidth - 10;
    if (frame.rowHeight > LEAST_NAMED_ROW) brush.text(row.title, stageWidth + 4, middle, { room, short: plan.shortResources[row.resource] });
    if (row.first) brush.text(row.heading, 6, middle, { bold: true, room: stageWidth - 10 });
  }
}

export function drawJobNames(brush, frame) {
  for (const row of frame.rows) {
    const middle = middleOf(row), isLate = late.has(row.job);
    brush.text(plan.jobs[row.job], 6, middle, { bold: row.job === frame.marks.job, room: frame.left - 14, short: plan.shortNames[row.job] });
    if (!plan.due) continue;
    const style = { align: "end", size: 11, bold: isLate, colour: isLate ? ALERT : QUIET, room: frame.view.right - 14 };
    brush.text(say(plan.lateText[row.job]), frame.width - 4, middle, style);
  }
}

export function drawClosedTime(brush, frame) {
  for (const row of frame.rows) {
    const { closed, down } = hoursOf(row.resource);
    for (const span of spansWithin(closed, frame.from, frame.to)) fillSpan(brush, frame, span, row.top, row.height, CLOSED);
    for (const span of down) fillSpan(brush, frame, span, row.top, row.height, "down");
  }
}

// A job's row belongs to no machine, so only the time in which all are closed is shaded.
export function drawShopClosed(brush, frame) {
  for (const span of spansWithin(plan.allClosed ?? [], frame.from, frame.to)) {
    fillSpan(brush, frame, span, frame.top, frame.bottom - frame.top, CLOSED);
  }
}

export function drawAxis(brush, frame) {
  const { left, right, top, bottom } = frame, upper = frame.y + axisTop() + AXIS / 2 - 2;
  const style = { colour: QUIET, align: "center", size: plan.clock ? 11 : 12 };
  let free = -Infinity; // where the last label ends: a clock change can bring two close together
  for (const { at, labelAt = at, label } of frame.axis.marks) {
    if (at >= frame.from) brush.rect(frame.x(at), top - 4, 1, bottom - top + 8, plan.clock ? "#1c24301c" : GRID);
    const x = frame.x(labelAt), half = widthOf(label, style) / 2;
    if (x < left - 1 || x > right + 1 || x - half < free) continue;
    for (const y of [upper, bottom + AXIS / 2 + 2]) brush.text(label, x, y, style);
    free = x + half + 2;
  }
  if (!plan.clock) brush.text(plan.unit, 6, upper, { colour: QUIET });
}

export function drawBands(brush, frame) {
  for (const band of frame.axis.bands) {
    const begin = frame.x(Math.max(band.from, frame.from)), end = frame.x(Math.min(band.to, frame.to));
    brush.rect(begin, frame.y, end - begin, BAND, "#e4eaf2");
    if (band.from >= frame.from) {
      brush.rect(begin, frame.y, 1, BAND, DAY_LINE);
      brush.rect(begin, frame.top - 4, 1, frame.bottom - frame.top + 8, DAY_LINE);
    }
    const style = { bold: true, align: "center" };
    const label = band.labels.find((text) => widthOf(text, style) + 6 < end - begin);
    if (label) brush.text(label, (begin + end) / 2, frame.y + BAND / 2 + 1, style);
  }
}
