// What a replan adds: the line of now, the past, the frozen stretch, moved work and its old places.
const NOW_INK = "#0b57d0", PAST = "#1c243012", FROZEN = "#38bdf826", MOVED_INK = "#4c1d95";
const OLD_LINE = { stroke: MOVED_INK, width: 1.2, dash: [3, 2] }, LEAST_MARKED = 4; // pixels of a bar
const oldPlaces = plan.changes.filter((change) => change.old);

function drawPast(brush, frame) {
  if (!isReplan) return;
  const tall = frame.bottom - frame.top;
  fillSpan(brush, frame, [0, plan.now], frame.top, tall, PAST);
  if (plan.frozenUntil) fillSpan(brush, frame, [plan.now, plan.frozenUntil], frame.top, tall, FROZEN);
}

function drawNowLine(brush, frame) {
  if (!isReplan || plan.now < frame.from || plan.now > frame.to) return;
  brush.rect(frame.x(plan.now) - 1, frame.top, 2, frame.bottom - frame.top, NOW_INK);
}

function drawNowStrip(brush, frame) {
  if (!isReplan) return;
  const top = frame.y + BAND + AXIS - 2, middle = top + NOW_STRIP / 2, x = frame.x(plan.now);
  const style = { size: 11, bold: true, colour: NOW_INK };
  if (plan.frozenUntil) fillSpan(brush, frame, [plan.now, plan.frozenUntil], top, NOW_STRIP, FROZEN);
  if (plan.now < frame.from || plan.now > frame.to) return;
  const label = `Now, ${momentText(plan.now)}`, fits = x + 5 + widthOf(label, style) < frame.width;
  brush.rect(x - 1, top, 2, frame.top - top, NOW_INK);
  brush.text(label, fits ? x + 5 : x - 5, middle + 1, { ...style, align: fits ? "start" : "end" });
}

// A corner of the bar. Each kind has a shape of its own, so that all show in black and white.
const corner = (x, y, size) => `M${x} ${y}h${size}l${-size} ${size}Z`;
const CHANGE_MARKS = [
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

function drawChangeMark(brush, frame, { op, from, to, top, tall }) {
  const mark = changeOf.has(op) && CHANGE_MARKS.find(({ kinds }) => kinds.includes(changeOf.get(op).kind));
  if (!mark) return;
  const begin = frame.x(from), size = Math.min(9, tall, frame.x(to) - begin);
  if (size >= LEAST_MARKED) mark.draw(brush, begin, top, size);
}

// With a job chosen, only its own: all of them together can hide the plan.
function drawOldPlaces(brush, frame) {
  if (!frame.marks.old) return;
  const byJob = frame.rows.some((row) => "job" in row), rows = new Map(frame.rows.map((row) => [row.job ?? row.machine, row]));
  for (const { job, machine, old: [from, to] } of oldPlaces) {
    const row = rows.get(byJob ? job : machine);
    if (!row || to < frame.from || from > frame.to || (frame.marks.job >= 0 && job !== frame.marks.job)) continue;
    const begin = Math.max(frame.x(from), 0), end = Math.min(frame.x(to), frame.width);
    brush.path(`M${begin} ${row.top + 1.5}H${end}v${row.height - 3}H${begin}Z`, OLD_LINE);
  }
}

function replanLines(op) {
  const change = changeOf.get(op), source = plan.assumed?.[op] ? "if the old plan was followed" : "as reported";
  return [
    isFact(op) && `${plan.end[op] <= plan.now ? "Done" : "Under way"}, ${source}`,
    change && (change.old ? `Moved (${change.kind}): was on ${change.machineName}, ${spanText(...change.old)}` : "New in this plan"),
  ];
}

function oldPlaceLines(row, at) {
  const here = ({ job, machine, old }) => ("job" in row ? job === row.job : machine === row.machine) && old[0] <= at && at < old[1];
  return oldPlaces.filter(here).map(({ name, kind, old }) => `Old place of ${name} (${kind}): ${spanText(...old)}`);
}
