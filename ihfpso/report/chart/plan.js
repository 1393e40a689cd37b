// The plan's data, and the questions that the chart asks of it. Times are ticks.
const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const critical = new Set(plan.critical), late = new Set(plan.late);

// Each owner's operations. They are listed machine by machine, in working order.
function operationsBy(owners, ownerOf) {
  const lists = owners.map(() => []);
  ownerOf.forEach((owner, op) => lists[owner].push(op));
  return lists;
}
const queues = operationsBy(plan.machines, plan.machine), routes = operationsBy(plan.jobs, plan.job);
for (const route of routes) route.sort((a, b) => plan.end[a] - plan.end[b] || plan.start[a] - plan.start[b]);
// By job: the jobs that it waits for, and those that wait for it.
const partsOf = plan.jobs.map(() => []), assembliesOf = plan.jobs.map(() => []);
for (const [part, job] of plan.after ?? []) {
  partsOf[job].push(part);
  assembliesOf[part].push(job);
}

// Only a shop whose routes cross or return lists each operation's stage and step.
const stageOf = (op) => plan.stage?.[op] ?? plan.machineStage[plan.machine[op]];
const stepOf = (op) => plan.step?.[op] ?? "";
const onwardOf = (op) => plan.end[op] + (plan.lag?.[op] ?? 0);
const completionOf = (job) => onwardOf(routes[job].at(-1));
const dueOf = (job) => plan.due?.[job] ?? null;
const hoursOf = (resource) => plan.hours?.[plan.hoursOf[resource]] ?? { closed: [], down: [] };
const isReplan = "now" in plan, gone = new Map(plan.gone); // by job: "finished" or "cancelled"
// Only a shop with people, tools, loads or waits lists its rows. They are the machines and then the others.
const isWholeShop = "rows" in plan, NOBODY = -1;
const setupEndOf = (op) => (plan.setup_end ?? plan.start)[op];
const leavesAt = (op) => (plan.leaves ?? plan.end)[op];
const loadOf = (op) => plan.loads?.[plan.load[op] - 1];
const isPlain = !plan.clock && !plan.due && !plan.lag && !isReplan && !isWholeShop;
const isFact = (op) => Boolean(plan.begun?.[op]);
const changeOf = new Map(plan.changes.filter(({ op }) => op >= 0).map((change) => [change.op, change]));

// Those of some sorted, separate spans that overlap the time from `from` to `to`.
function spansWithin(spans, from, to) {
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
const jointBreaks = new Map();
function breaksOf(machine, person) {
  if (person === NOBODY || !plan.hours) return hoursOf(machine).closed;
  const key = `${plan.hoursOf[machine]} ${plan.hoursOf[person]}`;
  if (!jointBreaks.has(key)) jointBreaks.set(key, united([...hoursOf(machine).closed, ...hoursOf(person).closed]));
  return jointBreaks.get(key);
}

// The time that some spans cover, joined where they touch.
function united(spans) {
  const joined = [];
  for (const [from, to] of spans.sort((a, b) => a[0] - b[0])) {
    if (joined.length && from <= joined.at(-1)[1]) joined.at(-1)[1] = Math.max(joined.at(-1)[1], to);
    else joined.push([from, to]);
  }
  return joined;
}

// The phases of an operation that overlap a span, cut to it. Each has a name, and whom it needs.
function phasesOf(op, from, to) {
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
function pausesOf(op, { from, to, person }) {
  const breaks = spansWithin(breaksOf(plan.machine[op], person), from, to);
  if (!isFact(op)) return breaks;
  const isWorked = ([closes, opens]) => closes <= plan.setup_start[op] || (opens >= plan.end[op] && plan.end[op] <= plan.now);
  const idle = breaks.map((span) => (isWorked(span) ? [Math.max(span[0], plan.now), span[1]] : span));
  return idle.filter(([closes, opens]) => closes < Math.min(opens, to));
}

// The parts of a span of an operation in which it is worked on; or by name, waiting or blocked.
function piecesOf(op, begin, end, name = "work") {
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

const workedIn = (op, from, to, name) => piecesOf(op, from, to, name).reduce((sum, [begin, end]) => sum + end - begin, 0);
