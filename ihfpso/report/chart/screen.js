// The chart on screen, and its controls. A tall view scrolls under a canvas that stays in place.
const canvas = byId("gantt"), scroller = byId("scroller"), tip = byId("tip");
const chart = { viewName: byId("view").value, view: VIEWS[byId("view").value](), from: 0, span: Infinity, job: -1, frame: null, findNote: "" };
const SWITCHES = ["critical", "late", "moved", "old"];
const marksNow = () => ({ job: chart.job, ...Object.fromEntries(SWITCHES.map((name) => [name, byId(name)?.checked])) });
const spanNow = () => ({ from: chart.from, to: chart.from + chart.span });

function drawLegend() {
  const legend = setLegend(isPlain && byId("view").value === "machine" ? [] : chart.view.legend, scroller.offsetWidth);
  byId("legend").hidden = !legend.height;
  if (legend.height) legend.draw(canvasBrush(byId("legend"), legend.height), 0);
}

function draw() {
  if (!scroller.offsetWidth) return; // hidden, as it is in print
  const { view, from, span } = chart, marks = marksNow(), rows = view.rowsFor(marks, spanNow()), { rowHeight } = view;
  const whole = heightOf(view, rows, rowHeight);
  const height = whole <= view.tallest ? whole : Math.max(300, Math.min(view.tallest, innerHeight - 120));
  byId("rows").style.height = `${whole}px`;
  scroller.style.height = `${height}px`;
  const brush = canvasBrush(canvas, height), width = Math.max(canvas.clientWidth, view.left + view.right + 40);
  chart.frame = frameOf({ view, rows, rowHeight, from, span, marks, width, height, scrolled: scroller.scrollTop });
  drawChart(brush, chart.frame);
  byId("chart-note").textContent = chart.findNote || emptyNote(marks, rows);
  if (byId("day") && byId("day") !== document.activeElement) byId("day").value = chart.isFitted ? "" : isoDay(chart.from);
}

const isoDay = (ticks) => dateOf(readingAt(ticks)).toISOString().slice(0, 10);

// A chart with nothing in it, or with nothing that stands out, has to say why.
function emptyNote(marks, rows) {
  if (marks.late && !late.size) return "No job is late.";
  const { from, to } = spanNow(), inSight = (test) => plan.job.some((_, op) => isWithin(op, from, to) && test(op));
  if (!inSight(() => true)) return "There is no work in this time. Fit shows the whole plan.";
  const isFiltered = marks.late || marks.moved || marks.critical;
  return !rows.length || (isFiltered && !inSight((op) => isMarked(op, marks))) ? "Nothing in this time matches. Fit shows the whole plan." : "";
}

function show(from, span) {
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

function select(job) {
  chart.job = job;
  byId("route").textContent = job < 0 ? "" : routeText(job);
  showWhy(job);
  draw();
}

// A click takes the place of any search.
function choose(job, action) {
  [byId("find").value, chart.findNote] = ["", ""];
  action(job);
}

// Selects a job, and brings it into sight.
function reveal(job) {
  select(job);
  if (!routes[job]?.length) return;
  const inSight = routes[job].some((op) => isWithin(op, chart.from, chart.from + chart.span));
  if (!inSight) show(plan.setup_start[routes[job][0]] - chart.span / 10, chart.span);
  const rows = chart.view.rowsFor(marksNow(), spanNow()), row = rows.findIndex((other) => other.job === job);
  if (row >= 0) scroller.scrollTop = sizeOf(rows.slice(0, row)) * chart.view.rowHeight - scroller.clientHeight / 3;
}

function changeView() {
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

let drag = null;
canvas.onpointerdown = (event) => (drag = { x: event.offsetX, from: chart.from, moved: false });
canvas.onpointermove = (event) => {
  if (!drag || Math.abs(event.offsetX - drag.x) < 4) return showTip(event);
  drag.moved = tip.hidden = true;
  show(drag.from - ((event.offsetX - drag.x) / (chart.frame.right - chart.frame.left)) * chart.span, chart.span);
};
canvas.onpointerup = (event) => {
  const job = jobAt(chart.frame, event.offsetX, event.offsetY);
  if (drag && !drag.moved) choose(job === chart.job ? -1 : job, select);
  drag = null;
};
canvas.onpointerleave = () => ([drag, tip.hidden] = [null, true]);
canvas.onwheel = (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoom(event.deltaY < 0 ? 0.8 : 1.25, chart.frame.ticksAt(event.offsetX));
};

// Not every shop has every control.
const on = (id, event, action) => byId(id)?.addEventListener(event, action);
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
if (plan.clock) Object.assign(byId("day"), { min: isoDay(0), max: isoDay(plan.until) });

function revealRow(event) {
  const name = event.target.closest("tr")?.querySelector("[data-job]");
  if (!name || !getSelection().isCollapsed) return;
  choose(Number(name.dataset.job), reveal);
  byId("chart").scrollIntoView();
  byId("why").scrollIntoView({ block: "nearest" });
}
on("orders", "click", revealRow);
on("changes", "click", revealRow);

function redraw() {
  drawLegend();
  show(chart.from, chart.span);
}
addEventListener("resize", redraw);
byId("zone").textContent = plan.clock?.note ?? "";
redraw();
