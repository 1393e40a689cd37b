// Releases, due dates and lateness. Each has a shape of its own, so that all show in black and white.
import { ALERT, INK, QUIET, widthOf } from "chart/brushes.js";
import { DUE_STRIP, fillSpan, middleOf } from "chart/frame.js";
import { completionOf, dueOf, late, perPlan, piecesOf, plan } from "chart/plan.js";
import { t } from "chart/words.js";

export const DUE_REACH = 14; // pixels: due dates closer than this share a mark

export function drawDueMark(brush, x, y, isLate) {
  const outline = `M${x} ${y - 5}l5 5l-5 5l-5 -5Z`;
  brush.path(outline, isLate ? { fill: ALERT, stroke: ALERT, width: 1 } : { fill: "#fff", stroke: INK, width: 1.2 });
}

export const drawReleaseMark = (brush, x, y) => brush.path(`M${x - 6} ${y - 4.5}l6 4.5l-6 4.5Z`, { fill: QUIET });

// A dark band along the foot of each bar of a late job.
export const lateBandOf = (tall) => Math.min(4, tall / 4);

export function drawLateBand(brush, frame, { op, from, to, top, tall }) {
  if (!late.has(plan.job[op])) return;
  const thick = lateBandOf(tall);
  for (const piece of piecesOf(op, from, to)) {
    fillSpan(brush, frame, piece, top + tall - thick, thick, ALERT);
  }
}

const jobsByDue = perPlan(() => [...plan.jobs.keys()].filter((job) => dueOf(job) !== null).sort((a, b) => dueOf(a) - dueOf(b)));

// The due dates in sight, as marks. Those before the start count as being at the start.
export function dueGroups(frame) {
  const groups = [];
  for (const job of jobsByDue()) {
    const due = Math.max(0, dueOf(job));
    if (due < frame.from || due > frame.to) continue;
    if (!groups.length || frame.x(due) - groups.at(-1).x > DUE_REACH) groups.push({ x: frame.x(due), jobs: [] });
    groups.at(-1).jobs.push(job);
  }
  return groups;
}

export function drawDueStrip(brush, frame) {
  if (!plan.due) return;
  const middle = frame.top - DUE_STRIP / 2 - 2;
  brush.text(t`Due`, 6, middle, { bold: true });
  let free = frame.left - 60; // labels stand to the left of their marks, clear of the one before
  for (const { x, jobs } of dueGroups(frame)) {
    const missed = jobs.filter((job) => late.has(job)).length;
    const style = { size: 11, align: "end", bold: missed > 0, colour: missed ? ALERT : QUIET };
    const labels = jobs.length === 1
      ? [missed ? t`${plan.jobs[jobs[0]]} late` : plan.jobs[jobs[0]], plan.shortNames[jobs[0]]]
      : missed ? [t`${jobs.length} due, ${missed} late`, t`${missed} late`] : [t`${jobs.length} due`];
    const label = labels.find((text) => x - 8 - widthOf(text, style) > Math.max(free, 36));
    if (label) brush.text(label, x - 8, middle, style);
    drawDueMark(brush, x, middle, missed > 0);
    free = x + 9;
  }
}

export function drawChosenDue(brush, frame) {
  const job = frame.marks.job;
  if (dueOf(job) === null) return;
  brush.path(`M${frame.x(dueOf(job))} ${frame.top}V${frame.bottom}`, { stroke: late.has(job) ? ALERT : INK, dash: [6, 3] });
}

// In the view by job: a line under the time by which a job is late, its release and its due date.
export function drawJobDates(brush, frame) {
  for (const row of frame.rows) {
    const { job } = row, due = dueOf(job), release = plan.release?.[job], middle = middleOf(row);
    if (late.has(job)) fillSpan(brush, frame, [due, completionOf(job)], row.top + row.height - 3, 1.5, ALERT);
    if (release && release >= frame.from && release <= frame.to) drawReleaseMark(brush, frame.x(release), middle);
    if (due === null) continue;
    if (due >= frame.from && due <= frame.to) drawDueMark(brush, frame.x(due), middle, late.has(job));
    else drawDueArrow(brush, due < frame.from ? frame.left - 2 : frame.right + 3, middle, due < frame.from ? -1 : 1, late.has(job));
  }
}

// A due date out of sight lies this way.
function drawDueArrow(brush, x, y, direction, isLate) {
  brush.path(`M${x} ${y - 4}l${4 * direction} 4l${-4 * direction} 4`, { stroke: isLate ? ALERT : QUIET, width: 1.2 });
}
