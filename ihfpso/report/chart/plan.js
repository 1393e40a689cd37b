// The plan's data, and the questions that the chart asks of it. Times are ticks.
export let plan, critical, late, pinned, queues, routes, changeOf, isReplan, isPlain;
export let partsOf, assembliesOf; // by job: the jobs that it waits for, and those that wait for it
export let gone; // by job: "finished" or "cancelled"
// Only a shop with people, tools, loads or waits lists its rows. They are the machines and then the others.
export let isWholeShop;
export const NOBODY = -1;

// Each owner's operations. They are listed machine by machine, in working order.
function operationsBy(owners, ownerOf) {
  const lists = owners.map(() => []);
  ownerOf.forEach((owner, op) => lists[owner].push(op));
  return lists;
}

// The report shows one plan, and the planner's page one after another.
export function setPlan(data) {
  plan = data;
  [critical, late, pinned] = [plan.critical, plan.late, plan.pinned].map((own) => new Set(own));
  queues = operationsBy(plan.machines, plan.machine);
  routes = operationsBy(plan.jobs, plan.job);
  for (const route of routes) route.sort((a, b) => plan.end[a] - plan.end[b] || plan.start[a] - plan.start[b]);
  partsOf = plan.jobs.map(() => []);
  assembliesOf = plan.jobs.map(() => []);
  for (const [part, job] of plan.after ?? []) {
    partsOf[job].push(part);
    assembliesOf[part].push(job);
  }
  gone = new Map(plan.gone);
  changeOf = new Map(plan.changes.filter(({ op }) => op >= 0).map((change) => [change.op, change]));
  isReplan = "now" in plan;
  isWholeShop = "rows" in plan;
  isPlain = !plan.clock && !plan.due && !plan.lag && !isReplan && !isWholeShop;
}

// Makes a function whose value is worked out once for each plan.
export function perPlan(workOut) {
  let known, value;
  return () => {
    if (known !== plan) [value, known] = [workOut(), plan];
    return value;
  };
}

// Only a shop whose routes cross or return lists each operation's stage and step.
export const stageOf = (op) => plan.stage?.[op] ?? plan.machineStage[plan.machine[op]];
export const stepOf = (op) => plan.step?.[op] ?? "";
export const onwardOf = (op) => plan.end[op] + (plan.lag?.[op] ?? 0);
export const completionOf = (job) => onwardOf(routes[job].at(-1));
export const dueOf = (job) => plan.due?.[job] ?? null;
export const hoursOf = (resource) => plan.hours?.[plan.hoursOf[resource]] ?? { closed: [], down: [] };
export const setupEndOf = (op) => (plan.setup_end ?? plan.start)[op];
export const leavesAt = (op) => (plan.leaves ?? plan.end)[op];
export const loadOf = (op) => plan.loads?.[plan.load[op] - 1];
export const isFact = (op) => Boolean(plan.begun?.[op]);

// Those of some sorted, separate spans that overlap the time from `from` to `to`.
export function spansWithin(spans, from, to) {
  let low = 0, high = spans.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (spans[middle][1] <= from) low = middle + 1;
    else high = middle;
  }
  while (high < spans.length && spans[high][0] < to) high++;
  return spans.slice(low, high);
}

// When a machine or its person is away, as sorted, separate spans.
const jointBreaks = perPlan(() => new Map());
function breaksOf(machine, person) {
  if (person === NOBODY || !plan.hours) return hoursOf(machine).closed;
  const key = `${plan.hoursOf[machine]} ${plan.hoursOf[person]}`;
  if (!jointBreaks().has(key)) jointBreaks().set(key, united([...hoursOf(machine).closed, ...hoursOf(person).closed]));
  return jointBreaks().get(key);
}

// The time that some spans cover, joined where they touch.
export function united(spans) {
  const joined = [];
  for (const [from, to] of spans.sort((a, b) => a[0] - b[0])) {
    if (joined.length && from <= joined.at(-1)[1]) joined.at(-1)[1] = Math.max(joined.at(-1)[1], to);
    else joined.push([from, to]);
  }
  return joined;
}

// The phases of an operation that overlap a span, cut to it. Each has a name, and whom it needs.
export function phasesOf(op, from, to) {
  if (!isWholeShop) return [{ name: "work", from, to, person: NOBODY }];
  const phase = (name, begin, end, person) => ({ name, from: Math.max(from, begin[op]), to: Math.min(to, end[op]), person });
  return [
    phase("work", plan.setup_start, plan.setup_end, plan.setter[op]),
    phase("waiting", plan.setup_end, plan.start, NOBODY),
    phase("work", plan.start, plan.end, plan.operator[op]),
    phase("blocked", plan.end, plan.leaves, NOBODY),
  ].filter((own) => own.from < own.to);
}

// The breaks in a phase of an operation. A fact that begins or ends in one was worked on in it, up to now.
export function pausesOf(op, { from, to, person }) {
  const breaks = spansWithin(breaksOf(plan.machine[op], person), from, to);
  if (!isFact(op)) return breaks;
  const isWorked = ([closes, opens]) => closes <= plan.setup_start[op] || (opens >= plan.end[op] && plan.end[op] <= plan.now);
  const idle = breaks.map((span) => (isWorked(span) ? [Math.max(span[0], plan.now), span[1]] : span));
  return idle.filter(([closes, opens]) => closes < Math.min(opens, to));
}

// The parts of a span of an operation in which it is worked on; or by name, waiting or blocked.
export function piecesOf(op, begin, end, name = "work") {
  const pieces = [];
  for (const phase of phasesOf(op, begin, end)) {
    if (phase.name !== name) continue;
    let from = phase.from;
    for (const [closes, opens] of pausesOf(op, phase)) {
      if (closes > from) pieces.push([from, closes]);
      from = opens;
    }
    if (phase.to > from) pieces.push([from, phase.to]);
  }
  return pieces;
}

export const workedIn = (op, from, to, name) => piecesOf(op, from, to, name).reduce((sum, [begin, end]) => sum + end - begin, 0);
