// The chosen job's way through the shop, and its links to its parts and assemblies.
import { barOf, drawLag } from "chart/bars.js";
import { INK, pathThrough } from "chart/brushes.js";
import { middleOf } from "chart/frame.js";
import { assembliesOf, leavesAt, onwardOf, partsOf, plan, routes } from "chart/plan.js";
import { isProfile } from "chart/shared.js";

const ASSEMBLY_LINE = { stroke: INK, dash: [6, 2] };

// The height at which an operation's bar lies on its machine's row or its job's, if that is in sight.
function levelOf(frame, op) {
  const row = frame.rows.find((own) => ("job" in own ? own.job === plan.job[op] : own.machine === plan.machine[op]));
  if (!row) return undefined;
  if (isProfile(frame, row)) return middleOf(row);
  const { top, tall } = barOf(frame, row, row.operations.indexOf(op));
  return top + tall / 2;
}

// In the view by machine: the chosen job's way from one machine to the next.
export function drawRoute(brush, frame) {
  const route = routes[frame.marks.job] ?? [], levels = route.map((op) => levelOf(frame, op));
  route.forEach((op, at) => {
    if (levels[at] === undefined) return;
    drawLag(brush, frame, { op, top: levels[at], tall: 0 });
    if (levels[at + 1] === undefined) return;
    // A job that blocks its machine leaves later, and pieces that are sent ahead leave sooner.
    const taken = plan.setup_start[route[at + 1]], gone = Math.max(onwardOf(op), leavesAt(op));
    const leaves = plan.sendsAhead?.[op] ? Math.max(plan.start[op], Math.min(gone, taken)) : gone;
    brush.path(pathThrough([[frame.x(leaves), levels[at]], [frame.x(taken), levels[at + 1]]]), { stroke: INK });
  });
}

// From the end of each of the chosen job's parts to its beginning, and on to what it is a part of.
export function drawAssembly(brush, frame) {
  const chosen = frame.marks.job;
  if (chosen < 0) return;
  const links = [...partsOf[chosen].map((part) => [part, chosen]), ...assembliesOf[chosen].map((job) => [chosen, job])];
  for (const [part, job] of links) {
    const last = routes[part].at(-1), first = routes[job][0];
    const leaves = levelOf(frame, last), arrives = levelOf(frame, first);
    if (leaves === undefined || arrives === undefined) continue;
    brush.path(pathThrough([[frame.x(onwardOf(last)), leaves], [frame.x(plan.setup_start[first]), arrives]]), ASSEMBLY_LINE);
  }
}
