// The operations: setup and work in open hours, a thin link across pauses, waits, and lags.
import { INK, PATTERNS, QUIET, widthOf } from "chart/brushes.js";
import { fillSpan, isWithin, LEAST_NAMED_ROW, middleOf } from "chart/frame.js";
import { changeOf, completionOf, critical, isReplan, isWholeShop, late, leavesAt, loadOf, onwardOf, pausesOf, phasesOf, piecesOf, plan } from "chart/plan.js";

export const FADED = 0.22, PATH_INK = "#c81e1e", PAST_WORK = "#9fa8b5";
export const LEAST_LABELLED = 6, LEAST_UPRIGHT = 30; // pixels: a bar's width, and its height
export const LEAST_LABELLED_LANE = 8, WHOLE_LANE = 14; // pixels: a lower bar has no label, or a smaller one
export const LAG_LINE = { stroke: INK, width: 2, dash: [2, 2] };
export const colourOf = (number) => `hsl(${(number * 137.508) % 360} 62% ${68 + (number % 3) * 6}%)`;
export const stageColour = (stage) => `hsl(${(210 + stage * 137.508) % 360} 55% 72%)`;

export const anyMarked = (marks) => marks.job >= 0 || marks.critical || marks.late || marks.moved;

export function isMarked(op, marks) {
  if (marks.moved && changeOf.has(op)) return true;
  return plan.job[op] === marks.job || (marks.critical && critical.has(op)) || (marks.late && late.has(plan.job[op]));
}

// On a person's row, one bar stands for all the jobs of a load.
export const standsFor = (row, op) => (row.kind === "person" && loadOf(op)?.operations) || [op];
export const isMarkedIn = (row, op, marks) => standsFor(row, op).some((own) => isMarked(own, marks));

export function barBox(frame, row) {
  const inset = frame.rowHeight > LEAST_NAMED_ROW ? 3 : 0;
  return { top: row.top + inset, tall: row.height - 2 * inset };
}

// The span of time that a row shows of one of its operations. A person's is a setup or a processing.
export const spanIn = (row, at) => row.spans?.[at] ?? [plan.setup_start[row.operations[at]], leavesAt(row.operations[at])];
export const captionOf = (frame, row) => (row.takesLoads ? Math.min(WHOLE_LANE, plan.laneSize * frame.rowHeight) : 0);

// One of a row's operations, in its lane.
export function barOf(frame, row, at) {
  const op = row.operations[at], [from, to] = spanIn(row, at), box = barBox(frame, row), caption = captionOf(frame, row);
  const each = (box.tall - caption) / (row.lanes?.[at] ?? 1), seam = row.lanes?.[at] > 1 && each > 4 ? 1 : 0;
  return { op, row, from, to, top: box.top + caption + each * (row.lane?.[at] ?? 0), tall: each - seam };
}

export function drawBars(brush, frame, row) {
  row.operations.forEach((op, at) => {
    if (!isWithin(op, frame.from, frame.to)) return;
    brush.fade(anyMarked(frame.marks) && !isMarkedIn(row, op, frame.marks) ? FADED : 1);
    const bar = barOf(frame, row, at);
    bar.work = piecesOf(op, Math.max(bar.from, plan.start[op]), bar.to);
    for (const part of frame.view.barParts) part(brush, frame, bar);
  });
  brush.fade(1);
}

// Makes a layer of a function that draws one row.
export const rowByRow = (drawRow) => (brush, frame) => frame.rows.forEach((row) => drawRow(brush, frame, row));

export function drawPause(brush, x, middle, width, colour) {
  brush.rect(x, middle - 2, width, 4, colour);
  brush.rect(x, middle - 0.25, width, 0.5, QUIET);
}

export function drawPauses(brush, frame, { op, from, to, top, tall }) {
  for (const phase of phasesOf(op, from, to)) {
    for (const [closes, opens] of pausesOf(op, phase)) {
      const begin = frame.x(Math.max(closes, phase.from)), end = frame.x(Math.min(opens, phase.to));
      if (end - begin > 1) drawPause(brush, begin, top + tall / 2, end - begin, isReplan && opens <= plan.now ? PAST_WORK : frame.view.colourOf(op));
    }
  }
}

// Time in which a job is held and nothing is done is lower than work, and has no job's colour.
export function drawHeld(brush, frame, { op, from, to, top, tall }) {
  for (const name of isWholeShop ? ["waiting", "blocked"] : []) {
    for (const piece of piecesOf(op, from, to, name)) fillSpan(brush, frame, piece, top + tall / 5, tall * 0.6, name);
  }
}

export function drawSetup(brush, frame, { op, row, from, to, top, tall }) {
  for (const piece of piecesOf(op, from, Math.min(to, plan.start[op]))) {
    const width = frame.x(piece[1]) - frame.x(piece[0]);
    fillSpan(brush, frame, piece, top, tall, width > 2 ? "setup" : "#9aa4b1");
    // One person's setups may follow each other with no work between to part them.
    if (row.kind === "person" && piece[0] === from && width > 4) brush.rect(frame.x(from), top, 1, tall, QUIET);
  }
}

export function drawWork(brush, frame, { op, top, tall, work }) {
  for (const [from, to] of work) {
    const width = frame.x(to) - frame.x(from), seam = width > 4 && to === plan.end[op] ? 1 : 0;
    const isPast = isReplan && to <= plan.now;
    brush.rect(frame.x(from), top, Math.max(width - seam, frame.view.leastBar), tall, isPast ? PAST_WORK : frame.view.colourOf(op));
    if (isReplan && !isPast) fillSpan(brush, frame, [from, plan.now], top, tall, PAST_WORK);
  }
}

export function drawLag(brush, frame, { op, top, tall }) {
  const from = frame.x(Math.max(plan.end[op], frame.from)), to = frame.x(Math.min(onwardOf(op), frame.to));
  if (to > from) brush.path(`M${from} ${top + tall / 2}H${to}`, LAG_LINE);
}

export function drawOutline(brush, frame, { op, row, from, to, top, tall }) {
  const chosen = standsFor(row, op).some((own) => plan.job[own] === frame.marks.job);
  if (!chosen && !(frame.marks.critical && critical.has(op))) return;
  const [begin, end] = [frame.x(from), frame.x(to)];
  brush.path(`M${begin} ${top}H${end}v${tall}H${begin}Z`, { stroke: chosen ? INK : PATH_INK });
}

// Each piece that has the room gets the first of the bar's names that fits: across if one does, and
// on a sheet's tall rows, else upright.
export function drawLabel(brush, frame, bar) {
  const { op, row, top, tall, work } = bar, isLane = row.takesLoads || row.lanes?.[0] > 1;
  if (frame.rowHeight <= LEAST_NAMED_ROW || (isLane && tall < LEAST_LABELLED_LANE)) return;
  // A setter's bars are all hatched, so only their labels tell them apart.
  const pieces = row.kind === "person" && !work.length ? piecesOf(op, bar.from, bar.to) : work;
  const labels = () => frame.view.labelsOf(op, row).map(({ text, size }) => ({ text, size: isLane ? Math.min(size, Math.round(tall)) : size }));
  for (const [from, to] of pieces) {
    const begin = Math.max(frame.x(from), frame.left), wide = Math.min(frame.x(to), frame.right) - begin;
    if (wide <= LEAST_LABELLED) continue;
    const fitting = (room) => labels().find(({ text, size }) => widthOf(text, { size }) < room);
    const across = wide > 9 && fitting((wide - 2) * frame.view.squeeze);
    const label = across || (tall >= LEAST_UPRIGHT && fitting(tall - 8));
    if (!label) continue;
    if (across && pieces !== work) {
      const backing = Math.min(wide, widthOf(label.text, label) + 4);
      brush.rect(begin + (wide - backing) / 2, top + (tall - label.size) / 2, backing, label.size, PATTERNS.setup.ground);
    }
    const style = across ? { size: label.size, room: wide - 2 } : { size: Math.min(label.size, wide), upright: true };
    brush.text(label.text, begin + wide / 2, top + tall / 2 + (across ? 1 : -1), { ...style, colour: "#10151c", align: "center" });
  }
}

// In the view by job: a hairline from release to completion, which shows where the job waits.
export function drawWaits(brush, frame) {
  for (const row of frame.rows) {
    const from = plan.release?.[row.job] || plan.setup_start[row.operations[0]];
    fillSpan(brush, frame, [from, completionOf(row.job)], middleOf(row) - 0.5, 1, "#9aa4b1");
  }
}
