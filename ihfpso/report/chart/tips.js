// What lies under the pointer, and what to say about it.
import { barOf, spanIn } from "chart/bars.js";
import { lengthText, momentText, spanText } from "chart/clock.js";
import { DUE_REACH, dueGroups } from "chart/due.js";
import { DUE_STRIP } from "chart/frame.js";
import { assembliesOf, completionOf, critical, dueOf, gone, hoursOf, isWholeShop, late, leavesAt, loadOf, NOBODY, onwardOf, partsOf, plan, routes, setupEndOf, stageOf, stepOf, workedIn } from "chart/plan.js";
import { oldPlaceLines, replanLines } from "chart/replan.js";
import { hasLanes, isProfile, percentOf } from "chart/shared.js";
import { say, t } from "chart/words.js";

const MOST_TIP_LINES = 12;
const dueLine = (job) => t`Due ${say(plan.dueText[job])}: ${say(plan.lateText[job])}`;

export function rowAt(frame, y) {
  if (y < frame.top || y >= frame.bottom) return undefined;
  return frame.rows.find((row) => y >= row.top && y < row.top + row.height);
}

// The bars of a row at one place along it, in every lane.
function barsAt(frame, row, x) {
  if (!row || x < frame.left || x > frame.right) return [];
  const near = (reach) => [...row.operations.keys()].filter((at) => {
    const [from, to] = spanIn(row, at);
    return frame.x(from) - reach <= x && x <= frame.x(to) + reach;
  });
  return (near(0).length ? near(0) : near(2)).map((at) => barOf(frame, row, at));
}

export function operationAt(frame, x, y) {
  const row = rowAt(frame, y);
  if (!row || isProfile(frame, row)) return undefined;
  const distance = ({ top, tall }) => Math.max(0, top - y, y - top - tall);
  const nearest = barsAt(frame, row, x).sort((a, b) => distance(a) - distance(b))[0];
  // An empty lane is nobody's, but a load's caption belongs to its first job.
  return nearest && (!hasLanes(row) || distance(nearest) <= 3) ? nearest.op : undefined;
}

export const jobAt = (frame, x, y) => rowAt(frame, y)?.job ?? plan.job[operationAt(frame, x, y)] ?? -1;

function jobList(jobs) {
  const names = jobs.slice(0, MOST_TIP_LINES).map((job) => plan.jobs[job]).join(", ");
  return jobs.length > MOST_TIP_LINES ? t`${names} and ${jobs.length - MOST_TIP_LINES} more` : names;
}

function jobLines(job) {
  if (gone.has(job)) return [t`The order is ${say(gone.get(job))}`];
  const about = Object.entries(plan.about).filter(([, texts]) => texts[job]).map(([title, texts]) => `${say(title)} ${texts[job]}`);
  const lines = about.length ? [about.join(", ")] : [];
  if (plan.release?.[job]) lines.push(t`Released ${momentText(plan.release[job])}`);
  if (partsOf[job].length) lines.push(t`After ${jobList(partsOf[job])}`);
  if (assembliesOf[job].length) lines.push(t`Needed for ${jobList(assembliesOf[job])}`);
  return dueOf(job) === null ? lines : [...lines, dueLine(job)];
}

function loadLines(op) {
  const load = loadOf(op);
  if (!load) return [];
  const others = load.operations.filter((own) => own !== op).map((own) => plan.job[own]);
  const recipe = load.recipe && t`, recipe ${load.recipe}`;
  return [t`Load ${load.number}${recipe}: ${load.contents}, ${percentOf(load)} full`, others.length && t`With ${jobList(others)}`];
}

function ruleLines(op) {
  if (!isWholeShop) return [];
  const named = (role, resource) => resource !== NOBODY && `${role}: ${plan.rows[resource].name}`;
  return [
    named(t`Setter`, plan.setter[op]),
    named(t`Operator`, plan.operator[op]),
    named(t`Tool`, plan.tool[op]),
    ...loadLines(op),
    plan.underWay[op] && t`On its machine at the start, set up`,
    plan.sendsAhead[op] && t`Sends its first pieces ahead`,
    plan.maxWait[op] === 0 && t`The next step has to follow at once`,
    plan.maxWait[op] > 0 && t`The next step has to start within ${lengthText(plan.maxWait[op])}`,
  ];
}

export function operationLines(op) {
  const [begin, setUp, start, end] = [plan.setup_start[op], setupEndOf(op), plan.start[op], plan.end[op]];
  const part = (title, from, to, name) => `${title} ${spanText(from, to)} (${lengthText(workedIn(op, from, to, name))})`;
  const held = (title, from, to, name) => workedIn(op, from, to, name) > 0 && part(title, from, to, name);
  const paused = end - begin - workedIn(op, begin, end) - workedIn(op, begin, end, "waiting");
  const hasPeople = isWholeShop && (plan.setter[op] !== NOBODY || plan.operator[op] !== NOBODY);
  return [
    `${plan.jobs[plan.job[op]]}${stepOf(op) && t`, step ${stepOf(op)}`}: ${t`${plan.stages[stageOf(op)]} on ${plan.machines[plan.machine[op]]}`}`,
    setUp > begin ? part(t`Setup`, begin, setUp) : t`No setup`,
    held(t`Waits, set up,`, setUp, start, "waiting"),
    part(t`Runs`, start, end),
    paused > 0 && t`Paused for ${lengthText(paused)} while the machine is closed${hasPeople ? t` or its person is away` : ""}`,
    held(t`Blocks the machine`, end, leavesAt(op), "blocked"),
    ...ruleLines(op),
    onwardOf(op) > end && t`Then a lag of ${lengthText(plan.lag[op])}, until ${momentText(onwardOf(op))}`,
    ...replanLines(op),
    ...jobLines(plan.job[op]),
    critical.has(op) && t`On the critical path`,
  ].filter(Boolean);
}

function dueLines(frame, x) {
  const jobs = dueGroups(frame).find((group) => Math.abs(group.x - x) <= DUE_REACH / 2)?.jobs ?? [];
  const lateFirst = [...jobs].sort((a, b) => late.has(b) - late.has(a));
  const lines = lateFirst.slice(0, MOST_TIP_LINES).map((job) => `${plan.jobs[job]}. ${dueLine(job)}`);
  return jobs.length > lines.length ? [...lines, t`and ${jobs.length - lines.length} more`] : lines;
}

const AWAY = { machine: ["is closed", "is down"], person: ["is off shift", "is away"], tool: ["has no machine open"] };

function closedLines(row, at) {
  const { closed, down } = hoursOf(row.resource), holds = ([from, to]) => from <= at && at < to;
  const span = down.find(holds) ?? closed.find(holds);
  if (!span) return [];
  // The data stops where the chart does, though the break may go on.
  const when = span[1] < plan.until ? spanText(...span) : t`from ${momentText(span[0])}`;
  return [`${row.name} ${say(AWAY[row.kind][Number(down.some(holds))])} ${when}`];
}

function profileLines(frame, row, x) {
  const jobs = barsAt(frame, row, x).map(({ op }) => plan.job[op]);
  return jobs.length ? [t`${row.name} has ${jobs.length} ${jobs.length === 1 ? t`job` : t`jobs`} at once`, jobList(jobs)] : [];
}

export function tipLines(frame, x, y) {
  if (frame.view.hasDueStrip && y < frame.top && y >= frame.top - DUE_STRIP) return dueLines(frame, x);
  const op = operationAt(frame, x, y), row = rowAt(frame, y);
  if (op !== undefined) return operationLines(op);
  if (!row) return [];
  const present = isProfile(frame, row) ? profileLines(frame, row, x) : [];
  if (present.length) return present;
  const old = frame.marks.old && x >= frame.left ? oldPlaceLines(row, frame.ticksAt(x)) : [];
  if (old.length) return old;
  if (gone.has(row.job)) return [`${plan.jobs[row.job]}: ${gone.get(row.job)}`];
  if ("job" in row) return [t`${plan.jobs[row.job]}: complete ${momentText(completionOf(row.job))}`, ...jobLines(row.job)];
  return x < frame.left ? [`${row.name} (${row.heading})`] : closedLines(row, frame.ticksAt(x));
}

export function routeText(job) {
  const legs = routes[job].map((op) => `${stepOf(op) && t`step ${stepOf(op)} on `}${plan.machines[plan.machine[op]]} (${spanText(plan.start[op], plan.end[op])})`);
  return [t`Route of ${plan.jobs[job]}: ${legs.join(" \u2192 ")}`, ...jobLines(job)].join(". ");
}
