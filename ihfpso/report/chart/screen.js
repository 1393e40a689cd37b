// The chart on screen, and its controls. A tall view scrolls under a canvas that stays in place.
import { isMarked } from "chart/bars.js";
import { canvasBrush } from "chart/brushes.js";
import { dateOf, DAYS, HOUR, periodsWithin, readingAt, ticksAtReading, ticksOf, WEEKS } from "chart/clock.js";
import { byId, on } from "chart/dom.js";
import { drawChart, frameOf, heightOf, isWithin, sizeOf } from "chart/frame.js";
import { setLegend } from "chart/legend.js";
import { isPlain, isReplan, late, plan, routes, setPlan } from "chart/plan.js";
import { jobAt, operationAt, routeText, tipLines } from "chart/tips.js";
import { VIEWS } from "chart/views.js";
import { say, t } from "chart/words.js";

const canvas = byId("gantt"), scroller = byId("scroller"), tip = byId("tip");
export const chart = { viewName: "", view: null, from: 0, span: Infinity, isFitted: true, job: -1, frame: null, findNote: "" };
// What the page around the chart adds to it.
export const hooks = {
  chosen(job, op) {}, // `op` is that of the bar, if one was clicked
  grab: (op) => null, // for a bar that can be dragged: {move(x, y), drop(), cancel()}
  drawOver(brush, frame) {},
};
const LEAST_DRAG = 4; // pixels
const SWITCHES = ["critical", "late", "moved", "old"];
export const marksNow = () => ({ job: chart.job, ...Object.fromEntries(SWITCHES.map((name) => [name, byId(name).checked])) });
export const spanNow = () => ({ from: chart.from, to: chart.from + chart.span });

function drawLegend() {
  const legend = setLegend(isPlain && byId("view").value === "machine" ? [] : chart.view.legend, scroller.offsetWidth);
  byId("legend").hidden = !legend.height;
  if (legend.height) legend.draw(canvasBrush(byId("legend"), legend.height), 0);
}

export function draw() {
  if (!plan || !scroller.offsetWidth) return; // hidden, as it is in print
  const { view, from, span } = chart, marks = marksNow(), rows = view.rowsFor(marks, spanNow()), { rowHeight } = view;
  const whole = heightOf(view, rows, rowHeight);
  const height = whole <= view.tallest ? whole : Math.max(300, Math.min(view.tallest, innerHeight - 120));
  byId("rows").style.height = `${whole}px`;
  scroller.style.height = `${height}px`;
  const brush = canvasBrush(canvas, height), width = Math.max(canvas.clientWidth, view.left + view.right + 40);
  chart.frame = frameOf({ view, rows, rowHeight, from, span, marks, width, height, scrolled: scroller.scrollTop });
  drawChart(brush, chart.frame);
  hooks.drawOver(brush, chart.frame);
  byId("chart-note").textContent = chart.findNote || emptyNote(marks, rows);
  if (plan.clock && byId("day") !== document.activeElement) byId("day").value = chart.isFitted ? "" : isoDay(chart.from);
}

const isoDay = (ticks) => dateOf(readingAt(ticks)).toISOString().slice(0, 10);

// A chart with nothing in it, or with nothing that stands out, has to say why.
function emptyNote(marks, rows) {
  if (marks.late && !late.size) return t`No job is late.`;
  const { from, to } = spanNow(), inSight = (test) => plan.job.some((_, op) => isWithin(op, from, to) && test(op));
  if (!inSight(() => true)) return t`There is no work in this time. Fit shows the whole plan.`;
  const isFiltered = marks.late || marks.moved || marks.critical;
  return !rows.length || (isFiltered && !inSight((op) => isMarked(op, marks))) ? t`Nothing in this time matches. Fit shows the whole plan.` : "";
}

export function show(from, span) {
  const least = plan.clock ? Math.max(ticksOf(10), Math.min(1, ticksOf(HOUR))) : 1;
  chart.span = Math.min(chart.view.until, Math.max(span, least));
  chart.from = Math.min(Math.max(from, 0), chart.view.until - chart.span);
  chart.isFitted = chart.span === chart.view.until;
  draw();
}

function zoom(factor, centre = chart.from + chart.span / 2) {
  show(centre - (centre - chart.from) * factor, chart.span * factor);
}

// Where Day and Week open: at the chosen job's next work, else at now if all of a replan is in sight,
// else at the left edge.
function momentOfInterest() {
  const { from, to } = spanNow(), route = routes[chart.job] ?? [];
  const op = route.find((own) => isWithin(own, Math.max(from, plan.now ?? 0), to)) ?? route.find((own) => isWithin(own, from, to));
  if (op !== undefined) return Math.max(from, Math.min(plan.start[op], plan.end[op] - 1));
  return isReplan && chart.isFitted ? plan.now : from;
}

// The day or week that holds a moment, or the one so many on. The plan's ends may cut it short.
function showPeriod(period, step = 0, moment = step ? chart.from : momentOfInterest()) {
  const edge = Math.min(moment, chart.view.until - 1);
  const all = periodsWithin(period, 0, chart.view.until), now = all.findIndex(({ to }) => to > edge);
  const { from, to } = all[Math.min(Math.max(now + step, 0), all.length - 1)];
  show(Math.max(from, 0), Math.min(to, chart.view.until) - Math.max(from, 0));
  chart.stepping = { period, from: chart.from, span: chart.span };
}

function move(step) {
  const { period, from, span } = chart.stepping ?? {};
  if (from === chart.from && span === chart.span) showPeriod(period, step);
  else show(chart.from + step * chart.span, chart.span);
}

export function select(job, op) {
  chart.job = job;
  byId("route").textContent = job < 0 ? "" : routeText(job);
  hooks.chosen(job, op);
  draw();
}

// A click takes the place of any search.
export function choose(job, action, op) {
  [byId("find").value, chart.findNote] = ["", ""];
  action(job, op);
}

// Selects a job, and brings it into sight.
export function reveal(job, op) {
  select(job, op);
  if (!routes[job]?.length) return;
  const inSight = routes[job].some((op) => isWithin(op, chart.from, chart.from + chart.span));
  if (!inSight) show(plan.setup_start[routes[job][0]] - chart.span / 10, chart.span);
  const rows = chart.view.rowsFor(marksNow(), spanNow()), row = rows.findIndex((other) => other.job === job);
  if (row >= 0) scroller.scrollTop = sizeOf(rows.slice(0, row)) * chart.view.rowHeight - scroller.clientHeight / 3;
}

export function changeView() {
  const fitted = chart.span >= chart.view.until;
  chart.viewName = byId("view").value;
  chart.view = VIEWS[chart.viewName]();
  scroller.scrollTop = 0;
  drawLegend();
  if (fitted && chart.view.opensOnAWeek) showPeriod(WEEKS);
  else show(chart.from, fitted ? Infinity : chart.span);
  if (chart.job >= 0) reveal(chart.job);
}

function showTip(event) {
  tip.textContent = tipLines(chart.frame, event.offsetX, event.offsetY).join("\n");
  tip.hidden = !tip.textContent;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight)}px`;
}

// A drag moves the bar under the pointer if the page allows that, and else the chart.
let drag = null;
export function endDrag() {
  drag?.bar?.cancel();
  [drag, tip.hidden] = [null, true];
}

canvas.onpointerdown = ({ offsetX: x, offsetY: y, button, pointerId }) => {
  if (button !== 0) return;
  const op = operationAt(chart.frame, x, y);
  drag = { x, y, op, from: chart.from, moved: false, bar: op === undefined ? null : hooks.grab(op, x) };
  canvas.setPointerCapture(pointerId);
};
canvas.onpointermove = (event) => {
  const { offsetX: x, offsetY: y } = event;
  if (!drag || (!drag.moved && Math.hypot(x - drag.x, drag.bar ? y - drag.y : 0) < LEAST_DRAG)) return showTip(event);
  drag.moved = tip.hidden = true;
  if (drag.bar) drag.bar.move(x, y);
  else show(drag.from - ((x - drag.x) / (chart.frame.right - chart.frame.left)) * chart.span, chart.span);
};
canvas.onpointerup = (event) => {
  const job = jobAt(chart.frame, event.offsetX, event.offsetY);
  if (drag?.moved) drag.bar?.drop();
  else if (drag) choose(job === chart.job && !drag.bar ? -1 : job, select, drag.op);
  drag = null;
};
canvas.onpointerleave = canvas.onpointercancel = endDrag;
canvas.onwheel = (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoom(event.deltaY < 0 ? 0.8 : 1.25, chart.frame.ticksAt(event.offsetX));
};

on("zoom-in", "click", () => zoom(0.5));
on("zoom-out", "click", () => zoom(2));
on("zoom-fit", "click", () => show(0, Infinity));
on("zoom-day", "click", () => showPeriod(DAYS));
on("zoom-week", "click", () => showPeriod(WEEKS));
on("earlier", "click", () => move(-1));
on("later", "click", () => move(1));
on("view", "change", changeView);
on("critical", "change", draw);
on("late", "change", draw);
on("moved", "change", draw);
on("old", "change", () => show(chart.from, chart.isFitted ? Infinity : chart.span));
on("scroller", "scroll", draw);
on("day", "change", ({ target }) => target.value && showPeriod(DAYS, 0, ticksAtReading(target.valueAsNumber / 1000)));

export function redraw() {
  if (!plan) return;
  drawLegend();
  show(chart.from, chart.isFitted ? Infinity : chart.span);
}
addEventListener("resize", redraw);

// Not every plan needs every control.
function offerControls() {
  const has = { clock: Boolean(plan.clock), due: Boolean(plan.due), changes: plan.hasChanges, plain: isPlain };
  for (const control of byId("chart").querySelectorAll("[data-needs]")) {
    control.hidden = !has[control.dataset.needs];
    if (control.hidden) control.querySelectorAll("input").forEach((box) => (box.checked = false));
  }
  byId("view").options[0].text = say(`By ${plan.kinds}`);
  byId("zone").textContent = say(plan.clock?.note ?? "");
  if (plan.clock) Object.assign(byId("day"), { min: isoDay(0), max: isoDay(plan.until) });
}

// Another plan of the same shop keeps the time in sight, and the chosen job.
export function showPlan(data) {
  const old = plan, name = old?.jobs[chart.job], timeOf = (own) => JSON.stringify([own.unit, own.clock?.settings[0]]);
  endDrag();
  setPlan(data);
  offerControls();
  if (old && timeOf(old) === timeOf(plan)) [chart.from, chart.span] = [chart.from, chart.span].map((ticks) => (ticks * plan.scale) / old.scale);
  else chart.isFitted = true;
  chart.viewName = byId("view").value;
  chart.view = VIEWS[chart.viewName]();
  chart.job = plan.jobs.indexOf(name);
  redraw();
  if (old) select(chart.job);
}
