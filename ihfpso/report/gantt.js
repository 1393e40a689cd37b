// The Gantt chart. A canvas stays quick with tens of thousands of bars, where SVG does not.
"use strict";
const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const canvas = byId("gantt"), pen = canvas.getContext("2d"), tip = byId("tip");
const FONT = "12px system-ui, sans-serif", AXIS = 24, STAGE_GAP = 8, RIGHT = 16;
const ROW = plan.machines.length <= 20 ? 30 : plan.machines.length <= 300 ? 18 : 4;
const makespan = plan.end.reduce((a, b) => Math.max(a, b), 1);
const critical = new Set(plan.critical);
const rowTop = plan.machineStage.map((stage, machine) => AXIS + machine * ROW + stage * STAGE_GAP);
const height = rowTop.at(-1) + ROW + AXIS;
const view = { from: 0, span: makespan, job: -1 };

pen.font = FONT;
const widest = (names) => Math.min(170, 16 + Math.max(...names.map((n) => pen.measureText(n).width)));
const stageWidth = widest(plan.stages) + 12, left = stageWidth + widest(plan.machines);
const plotWidth = () => canvas.clientWidth - left - RIGHT;
const xOf = (ticks) => left + ((ticks - view.from) / view.span) * plotWidth();
const ticksAt = (x) => view.from + ((x - left) / plotWidth()) * view.span;
const time = (ticks) => String(ticks / plan.scale);
const colour = (job) => `hsl(${(job * 137.508) % 360} 62% ${68 + (job % 3) * 6}%)`;
const routeOf = (job) => [...plan.job.keys()].filter((op) => plan.job[op] === job);

function hatching() {
  const tile = Object.assign(document.createElement("canvas"), { width: 5, height: 5 });
  const ink = tile.getContext("2d");
  ink.fillStyle = "#e3e7ed";
  ink.fillRect(0, 0, 5, 5);
  ink.strokeStyle = "#5b6675";
  ink.stroke(new Path2D("M0 5L5 0"));
  return pen.createPattern(tile, "repeat");
}
const hatch = hatching();

function drawFrame() {
  pen.textAlign = "left";
  plan.machines.forEach((name, machine) => {
    const stage = plan.machineStage[machine], middle = rowTop[machine] + ROW / 2;
    pen.fillStyle = stage % 2 ? "#f8f9fb" : "#eef2f7";
    pen.fillRect(0, rowTop[machine], canvas.clientWidth, ROW);
    pen.fillStyle = "#1c2430";
    pen.font = FONT;
    if (ROW > 10) pen.fillText(name, stageWidth + 4, middle, left - stageWidth - 10);
    pen.font = `bold ${FONT}`;
    if (plan.machineStage[machine - 1] !== stage) pen.fillText(plan.stages[stage], 6, middle, stageWidth - 10);
  });
  const rough = (view.span / plotWidth()) * 90, power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(1, power * [1, 2, 5, 10].find((factor) => factor * power >= rough));
  pen.font = FONT;
  pen.textAlign = "center";
  for (let at = Math.ceil(view.from / step) * step; at <= view.from + view.span; at += step) {
    pen.fillStyle = "#d5dae2";
    pen.fillRect(xOf(at), AXIS - 4, 1, height - 2 * AXIS + 8);
    pen.fillStyle = "#5b6675";
    for (const y of [AXIS / 2 - 2, height - AXIS / 2 + 2]) pen.fillText(time(at), xOf(at), y);
  }
  pen.textAlign = "left";
  pen.fillText(plan.unit, 6, AXIS / 2 - 2);
}

function drawBars() {
  const showPath = byId("critical").checked, inset = ROW > 10 ? 3 : 0, tall = ROW - 2 * inset;
  const perTick = plotWidth() / view.span, at = (ticks) => left + (ticks - view.from) * perTick;
  const edge = canvas.clientWidth - RIGHT;
  pen.textAlign = "center";
  plan.job.forEach((job, op) => {
    if (plan.end[op] < view.from || plan.setup_start[op] > view.from + view.span) return;
    const begin = at(plan.setup_start[op]), start = at(plan.start[op]), end = at(plan.end[op]);
    const top = rowTop[plan.machine[op]] + inset;
    const marked = job === view.job || (showPath && critical.has(op));
    pen.globalAlpha = marked || (view.job < 0 && !showPath) ? 1 : 0.22;
    if (start > begin) {
      pen.fillStyle = start - begin > 2 ? hatch : "#9aa4b1";
      pen.fillRect(begin, top, start - begin, tall);
    }
    pen.fillStyle = colour(job);
    pen.fillRect(start, top, end - start - (end - start > 4 ? 1 : 0), tall);
    if (marked) {
      pen.strokeStyle = job === view.job ? "#1c2430" : "#c81e1e";
      pen.strokeRect(begin, top, end - begin, tall);
    }
    const from = Math.max(start, left), room = Math.min(end, edge) - from;
    if (ROW > 10 && room > 9 && pen.measureText(plan.jobs[job]).width < room * 1.3) {
      pen.fillStyle = "#10151c";
      pen.fillText(plan.jobs[job], from + room / 2, top + tall / 2 + 1, room - 2);
    }
  });
  pen.globalAlpha = 1;
}

function drawRoute() {
  const route = routeOf(view.job), middle = (op) => rowTop[plan.machine[op]] + ROW / 2;
  pen.strokeStyle = "#1c2430";
  pen.beginPath();
  route.slice(1).forEach((op, index) => {
    pen.moveTo(xOf(plan.end[route[index]]), middle(route[index]));
    pen.lineTo(xOf(plan.setup_start[op]), middle(op));
  });
  pen.stroke();
}

function draw() {
  const density = Math.min(Math.max(2, devicePixelRatio), 16000 / height);
  canvas.style.height = `${height}px`;
  canvas.width = canvas.clientWidth * density;
  canvas.height = height * density;
  pen.scale(density, density);
  pen.textBaseline = "middle";
  drawFrame();
  pen.save();
  pen.clip(new Path2D(`M${left} 0H${canvas.clientWidth - RIGHT + 1}V${height}H${left}Z`));
  pen.lineWidth = 1.5;
  drawBars();
  if (view.job >= 0) drawRoute();
  pen.restore();
}

function show(from, span) {
  view.span = Math.min(makespan, Math.max(span, 1));
  view.from = Math.min(Math.max(from, 0), makespan - view.span);
  draw();
}

function zoom(factor, centre = view.from + view.span / 2) {
  show(centre - (centre - view.from) * factor, view.span * factor);
}

function select(job) {
  view.job = job;
  const legs = routeOf(job).map(
    (op) => `${plan.machines[plan.machine[op]]} (${time(plan.start[op])} to ${time(plan.end[op])})`,
  );
  byId("route").textContent = job < 0 ? "" : `Route of ${plan.jobs[job]}: ${legs.join(" \u2192 ")}`;
  draw();
}

function operationAt(event) {
  const machine = rowTop.findIndex((top) => event.offsetY >= top && event.offsetY < top + ROW);
  const at = ticksAt(event.offsetX);
  if (event.offsetX < left) return -1;
  return plan.machine.findIndex((m, op) => m === machine && plan.setup_start[op] <= at && at <= plan.end[op]);
}

function showTip(event) {
  const op = operationAt(event);
  tip.hidden = op < 0;
  if (op < 0) return;
  const machine = plan.machine[op], setup = plan.start[op] - plan.setup_start[op];
  tip.textContent = [
    `${plan.jobs[plan.job[op]]}: ${plan.stages[plan.machineStage[machine]]} on ${plan.machines[machine]}`,
    setup ? `Setup ${time(plan.setup_start[op])} to ${time(plan.start[op])} (${time(setup)})` : "No setup",
    `Runs ${time(plan.start[op])} to ${time(plan.end[op])} (${time(plan.end[op] - plan.start[op])})`,
    ...(critical.has(op) ? ["On the critical path"] : []),
  ].join("\n");
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight)}px`;
}

let drag = null;
canvas.onpointerdown = (event) => (drag = { x: event.offsetX, from: view.from, moved: false });
canvas.onpointermove = (event) => {
  if (!drag || Math.abs(event.offsetX - drag.x) < 4) return showTip(event);
  drag.moved = tip.hidden = true;
  show(drag.from - ((event.offsetX - drag.x) / plotWidth()) * view.span, view.span);
};
canvas.onpointerup = (event) => {
  const job = plan.job[operationAt(event)] ?? -1;
  if (drag && !drag.moved) select(job === view.job ? -1 : job);
  drag = null;
};
canvas.onpointerleave = () => ([drag, tip.hidden] = [null, true]);
canvas.onwheel = (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoom(event.deltaY < 0 ? 0.8 : 1.25, ticksAt(event.offsetX));
};
byId("zoom-in").onclick = () => zoom(0.5);
byId("zoom-out").onclick = () => zoom(2);
byId("zoom-fit").onclick = () => show(0, makespan);
byId("critical").onchange = draw;
byId("find").oninput = (event) => select(plan.jobs.indexOf(event.target.value.trim()));
byId("print").onclick = () => print();
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((list) => (list.open = true)));
addEventListener("resize", draw);
draw();
