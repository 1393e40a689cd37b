// Moving an operation, by a drag or by keyboard. The server pins it there, and repairs the rest.
import { field, offer, onSubmit, setMoment } from "scripts/forms.js";
import { ask, isBusy, send, state } from "scripts/server.js";
import { widthOf } from "chart/brushes.js";
import { dateOf, HOUR, MINUTE, momentText, readingAt, ticksAtReading, ticksOf } from "chart/clock.js";
import { byId, on } from "chart/dom.js";
import { hoursOf, isFact, plan, routes, spansWithin, stageOf, stepOf, workedIn } from "chart/plan.js";
import { chart, draw, hooks, select } from "chart/screen.js";
import { rowAt } from "chart/tips.js";
import { t } from "chart/words.js";

const GHOST = { fill: "#2457a655", stroke: "#2457a6", width: 2 }, UNABLE = "#ffffffb3";
const SNAPS = [1, 5, 15, 30, 60].map((minutes) => minutes * MINUTE), PIXELS_PER_SNAP = 2;
const KEY_STEP = 15 * MINUTE, LONG_KEY_STEP = 4 * HOUR;

let steered = null; // the number of the plan in the chart; null while it shows a running search
let picked = null; // the operation in the form, with what the server says of it
let ghost = null; // where an operation would go: {op, machine, from, machines}

export function steer(number) {
  steered = number;
  picked = ghost = null;
}

const canSteer = () => steered !== null && steered === state.current && !isBusy();
const aboutOperation = (op) => ask(`plans/${steered}/operations/${op}`);
const fieldText = (ticks) => (plan.clock ? dateOf(readingAt(ticks)).toISOString().slice(0, 16) : String(ticks / plan.scale));
// A number of units is exact, where the clock shows an hour twice too.
const exactText = (ticks) => `${ticks / plan.scale} ${plan.unit}`.trim();

function ticksInField() {
  const input = field("moving", "start"), ticks = plan.clock ? ticksAtReading(input.valueAsNumber / 1000 || 0) : Number(input.value) * plan.scale;
  return input.value && Number.isFinite(ticks) ? Math.round(ticks) : null;
}

function drawGhost(brush, frame) {
  if (!ghost) return;
  const { op, machine, from, machines } = ghost, isUnable = (row) => "resource" in row && !machines?.includes(plan.machines[row.machine]);
  for (const row of machines ? frame.rows.filter(isUnable) : []) brush.rect(0, row.top, frame.width, row.height, UNABLE);
  const row = frame.rows.find((own) => own.machine === machine || own.job === plan.job[op]);
  if (!row) return;
  const left = frame.x(from), wide = Math.max(3, frame.x(from + workedIn(op, plan.setup_start[op], plan.end[op])) - left);
  brush.path(`M${left} ${row.top + 2}h${wide}v${row.height - 4}h${-wide}Z`, GHOST);
  const label = momentText(from), style = { bold: true, align: "end" }, room = widthOf(label, style) + 8;
  brush.rect(left - room - 2, row.top + row.height / 2 - 9, room, 18, "#fff");
  brush.text(label, left - 6, row.top + row.height / 2, style);
}

// To a round time of day, as fine as the pointer can tell apart.
function snapped(ticks) {
  if (!plan.clock) return Math.round(ticks);
  const pixels = (seconds) => chart.frame.x(ticksOf(seconds)) - chart.frame.x(0);
  const snap = SNAPS.find((seconds) => pixels(seconds) >= PIXELS_PER_SNAP) ?? HOUR;
  return Math.round(ticksAtReading(Math.round(readingAt(ticks) / snap) * snap));
}

// Work cannot begin while its machine is closed, so it waits for that to open.
const whenOpen = (machine, ticks) => spansWithin(hoursOf(machine).closed, ticks, ticks + 1)[0]?.[1] ?? ticks;

function clearGhost() {
  ghost = null;
  draw();
}

function grab(op, grabbedAt) {
  if (!canSteer() || isFact(op) || plan.underWay?.[op]) return null;
  const { revision } = state, lead = chart.frame.ticksAt(grabbedAt) - plan.setup_start[op], place = { op, machine: plan.machine[op] };
  aboutOperation(op).then(({ machines }) => (place.machines = machines));
  return {
    move(x, y) {
      place.machine = rowAt(chart.frame, y)?.machine ?? place.machine;
      place.from = whenOpen(place.machine, Math.max(0, plan.now ?? 0, snapped(chart.frame.ticksAt(x) - lead)));
      ghost = place;
      draw();
    },
    drop: () => send("move", { plan: steered, operation: op, machine: plan.machines[place.machine], start: exactText(place.from), when: fieldText(place.from) }, revision).finally(clearGhost),
    cancel: clearGhost,
  };
}

async function pick(op) {
  const number = steered, about = await aboutOperation(op);
  if (number !== steered || plan.job[op] !== chart.job) return;
  picked = { op, ...about };
  const steps = routes[chart.job].map((own, at) => [String(own), `${stepOf(own) || at + 1} · ${plan.stages[stageOf(own)]}`]);
  byId("moving-title").textContent = plan.jobs[chart.job];
  offer(byId("moving-step"), steps, String(op));
  offer(field("moving", "machine"), about.machines.length ? about.machines : [about.machine], about.machine);
  setMoment(field("moving", "start"), fieldText(plan.setup_start[op]));
  byId("moving").querySelector(".primary").hidden = about.hasBegun;
  byId("free").hidden = !about.isPinned;
  byId("moving-note").textContent = about.hasBegun ? t`It has begun, so it cannot move.` : t`On the chart, arrow keys move it and Enter pins it.`;
  byId("moving").hidden = false;
}

export function offerMove(job, op) {
  const route = routes[job] ?? [];
  ghost = null;
  if (route.length && steered !== null) return pick(op ?? route.find((own) => !isFact(own)) ?? route[0]);
  picked = null;
  byId("moving").hidden = true;
}

function previewForm() {
  const machine = plan.machines.indexOf(field("moving", "machine").value);
  ghost = { op: picked.op, machine, from: ticksInField() ?? plan.setup_start[picked.op], machines: picked.machines };
  draw();
}

function onKey(event) {
  if (!picked || picked.hasBegun || !canSteer()) return;
  const machines = field("moving", "machine"), across = { ArrowUp: -1, ArrowDown: 1 }[event.key], along = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (event.key === "Enter") return byId("moving").requestSubmit();
  if ((!across && !along) || event.altKey) return;
  event.preventDefault();
  const step = plan.clock ? Math.max(1, ticksOf(event.shiftKey ? LONG_KEY_STEP : KEY_STEP)) : plan.scale * (event.shiftKey ? 10 : 1);
  if (across) machines.selectedIndex = Math.min(Math.max(machines.selectedIndex + across, 0), machines.length - 1);
  else field("moving", "start").value = fieldText(Math.max(0, (ticksInField() ?? 0) + along * step));
  previewForm();
}

Object.assign(hooks, { grab, drawOver: drawGhost });
byId("gantt").tabIndex = 0;
on("gantt", "keydown", onKey);
on("moving", "input", ({ target }) => (target.id === "moving-step" ? offerMove(chart.job, Number(target.value)) : previewForm()));
on("moving-close", "click", () => select(-1));
on("free", "click", () => picked && canSteer() && send("free", { plan: steered, operation: picked.op }));
// With the time left blank, it is tied to the machine alone.
onSubmit("moving", ({ machine, start }) => {
  if (picked && canSteer()) send("move", { plan: steered, operation: picked.op, machine, start: ticksInField() === null ? start : exactText(ticksInField()), when: start }).finally(clearGhost);
});
