// The chart on paper: landscape sheets, each with its own title, axis, names and key.
// A3 is drawn with the type of A4, so that it holds more. Either scales to any other paper.
import { QUIET, svgBrush } from "chart/brushes.js";
import { DAYS, HOUR, momentText, periodsWithin, readingAt, ticksOf, WEEKS } from "chart/clock.js";
import { byId, on } from "chart/dom.js";
import { drawChart, frameOf, heightOf, isUnderWay, isWithin, sizeOf } from "chart/frame.js";
import { setLegend } from "chart/legend.js";
import { piecesOf, plan } from "chart/plan.js";
import { chart, marksNow, redraw, spanNow } from "chart/screen.js";
import { t } from "chart/words.js";

const PAPERS = { A4: { width: 1120, height: 755 }, A3: { width: 1620, height: 1100 } };
const TITLE = 46, LEAST_ROW = 15, TALLEST_ROW = 84;
const sheets = Object.assign(document.createElement("div"), { id: "sheets" });
const paperRule = document.head.appendChild(document.createElement("style"));

// The time in sight, or the working part of each day or week in it.
function printedSpans() {
  const shown = spanNow(), period = { day: DAYS, week: WEEKS }[plan.clock && byId("period").value];
  const parts = period ? periodsWithin(period, shown.from, shown.to).flatMap(workingPartOf) : [];
  return parts.length ? parts : [shown];
}

// From a period's first work to its last, in whole hours; nothing, if it has no work.
function workingPartOf({ from, to }) {
  let first = Infinity, last = -Infinity;
  plan.job.forEach((_, op) => {
    if (!isWithin(op, from, to)) return;
    for (const [begin, end] of piecesOf(op, Math.max(from, plan.setup_start[op]), Math.min(to, plan.end[op]))) {
      [first, last] = [Math.min(first, begin), Math.max(last, end)];
    }
  });
  if (first > last) return [];
  const onTheHour = (ticks, round) => ticks + ticksOf(round(readingAt(ticks) / HOUR) * HOUR - readingAt(ticks));
  return [{ from: Math.max(0, from, onTheHour(first, Math.floor)), to: Math.min(to, chart.view.until, onTheHour(last, Math.ceil)) }];
}

// Rows shared out evenly among as few sheets as can hold them.
function sheetsOfRows(rows, room) {
  const fits = (part) => heightOf(chart.view, part, LEAST_ROW) <= room;
  for (let count = Math.max(1, Math.floor((rows.length * LEAST_ROW) / room)); ; count++) {
    const each = Math.ceil(rows.length / count), parts = [];
    for (let at = 0; at < rows.length; at += each) parts.push(rows.slice(at, at + each));
    if (each <= 1 || parts.every(fits)) return parts;
  }
}

function drawTitle(brush, width, { from, to }, number) {
  const cards = [...document.querySelectorAll(".figures div")].map((card) => [...card.children].map((part) => part.textContent).join(" "));
  const when = plan.clock ? t`${momentText(from, true)} to ${momentText(to)}` : "";
  brush.text(t`Plan for ${plan.name}, ${chart.view.title}`, 6, 12, { size: 18, bold: true, room: width - 400 });
  brush.text(when, width - 6, 12, { size: 14, bold: true, align: "end" });
  brush.text([...cards, plan.clock?.note].filter(Boolean).join("  \u00b7  "), 6, 33, { colour: QUIET, room: width - 130 });
  brush.text(number, width - 6, 33, { colour: QUIET, align: "end" });
}

function drawSheets() {
  const { view } = chart, marks = marksNow(), { width, height } = PAPERS[byId("paper").value];
  const legend = setLegend(view.legend, width), room = height - TITLE - legend.height;
  const pages = printedSpans().flatMap((span) => {
    const present = view.rowsFor(marks, span).filter((row) => "resource" in row || isUnderWay(row.job, span));
    return sheetsOfRows(present, room).map((part) => ({ span, rows: part }));
  });
  sheets.replaceChildren();
  pages.forEach(({ span, rows: part }, at) => {
    const rowHeight = Math.min(TALLEST_ROW, (room - heightOf(view, part, 0)) / sizeOf(part));
    const tall = heightOf(view, part, rowHeight), brush = svgBrush(sheets, width, height);
    drawTitle(brush, width, span, pages.length > 1 ? t`Sheet ${at + 1} of ${pages.length}` : "");
    drawChart(brush, frameOf({ view, rows: part, rowHeight, from: span.from, span: span.to - span.from, marks, width, height: tall, y: TITLE }));
    legend.draw(brush, TITLE + tall);
  });
  document.body.prepend(sheets);
}

// The page's buttons print their own part. The browser's own command prints all of it.
export function printOnly(part) {
  document.body.className = `only-${part}`;
  print();
}

// A browser prints the address on each sheet, and the planner's page has its token in that.
let addressWithToken = null;
function hideToken() {
  if (!new URLSearchParams(location.search).has("token")) return;
  addressWithToken = location.href;
  history.replaceState(null, "", location.pathname);
}
function restoreToken() {
  if (addressWithToken) history.replaceState(null, "", addressWithToken);
  addressWithToken = null;
}

let unfolded = [];
addEventListener("beforeprint", () => {
  hideToken();
  if (plan && !document.body.classList.contains("only-lists")) drawSheets();
  if (document.body.classList.contains("only-chart")) return;
  unfolded = [...unfolded, ...document.querySelectorAll("details:not([open], [hidden])")];
  for (const list of unfolded) list.open = true;
});
addEventListener("afterprint", () => {
  restoreToken();
  for (const list of unfolded.splice(0)) list.open = false;
  document.body.className = "";
  sheets.remove();
  redraw();
});

// Unless A3 is asked for, the paper is the printer's own.
const setPaper = () => (paperRule.textContent = byId("paper").value === "A3" ? "@page { size: A3 landscape; }" : "");
on("paper", "change", setPaper);
on("print-chart", "click", () => printOnly("chart"));
on("print", "click", () => printOnly("lists"));
addEventListener("pageshow", () => setTimeout(setPaper));
setPaper();
