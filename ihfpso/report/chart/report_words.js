// Python writes report.html in English, and this puts it into the reader's language. It goes by
// where a text stands, since an order or a machine may well be named "late" or "Start".
import "chart/chinese_report.js";
import { sayRule } from "chart/rule_words.js";
import { language, say, sayList, translate } from "chart/words.js";

const all = (selector) => document.querySelectorAll(selector);
const sentences = (text) => text.split(/(?<=\.) (?=[A-Z\d])/).map(say).join("");
// The table of orders also has the planner's own columns, but never under one of these titles.
const ORDER_TITLES = ["Job", "Product", "Quantity", "Family", "Weight", "Release", "Begins", "Complete", "Due", "Lateness", "Status"];

// Only the element's own text changes, and stays text. The spaces around it are kept.
function reword(element, words = say) {
  for (let node = element.firstChild; node; node = node.nextSibling) {
    if (node.nodeType !== Node.TEXT_NODE || !/[A-Za-z]/.test(node.data)) continue;
    const english = node.data.trim(), own = words(english);
    if (own !== english) node.data = node.data.replace(english, () => own);
  }
}

function rewordAll(selector, words) {
  for (const element of all(selector)) reword(element, words);
}

// The columns of names come first, and the table's class says how many there are.
function rewordTables(selector, oursAmongNames = []) {
  for (const table of all(`${selector} table`)) {
    const names = Number(table.className.match(/names-(\d+)/)[1]);
    const isOurs = [...table.tHead.rows[0].cells].map((title, at) => at >= names || oursAmongNames.includes(title.textContent));
    for (let row = table.tBodies[0].firstChild; row; row = row.nextSibling) {
      for (let cell = row.firstChild, at = 0; cell; cell = cell.nextSibling, at++) if (isOurs[at]) reword(cell);
    }
  }
}

function rewordTop() {
  rewordAll("h1, .figures span, .figures b, body > details > summary, body > .warning > b, #rules th");
  document.title = say(document.title);
  rewordAll("h1 + p", sayList);
  rewordAll(".figures + p", sentences);
  let kind;
  for (const { cells: [title, rule] } of all("#rules tbody tr")) {
    kind = title.textContent || kind;
    reword(title);
    reword(rule, (text) => sayRule(kind, text));
  }
}

function rewordOrders() {
  rewordTables("#orders");
  rewordAll("#orders th", (title) => (ORDER_TITLES.includes(title) ? say(title) : title));
  rewordAll("#orders > p, #orders > p span, #orders summary, #orders td b");
  rewordAll("#orders td > span:not([data-job])", (state) => `${say(state.slice(0, -1))}，`);
}

function rewordChanges() {
  for (const line of all("#replan p")) {
    const fate = line.querySelector("b");
    if (fate) reword(fate, (title) => `${say(title.slice(0, -1))}：`);
    reword(line, fate ? (names) => (names.endsWith(" under Orders.") ? say(names) : names) : sentences);
  }
  rewordTables("#changes", ["Change"]);
  rewordAll("#changes > p", sentences);
  rewordAll("#replan a, #changes > p span, #changes th, #changes option");
  rewordAll("#changes td:nth-child(2)", (stage) => stage.replace(/, step .+$/, say));
  rewordAll("#changes td > span:not([data-job])", (times) => `：${say(times.slice(2))}`);
}

function rewordLoads() {
  rewordTables("#loads");
  rewordAll("#loads th, #loads h3, #loads .kind, #loads .closed, #loads > p:not(.quiet)");
  rewordAll("#loads > p.quiet", sentences);
  // A lone person stands there by name, with no words of ours.
  rewordAll("#loads > p > b", (who) => (/^(stage|the tool|the crew of) /.test(who) ? say(who) : who));
}

function rewordSearch() {
  const objective = (title) => say(title[0].toUpperCase() + title.slice(1));
  rewordAll("#convergence p", (text) => sentences(text.replace(/(?<=^The (?:best )?)(?!best).+?(?= of the best| as the)/, objective)));
  rewordAll("#convergence text");
}

function rewordLists() {
  rewordTables("#work", ["Task", "When", "Source"]);
  rewordAll("#source", (text) => text.replace(/(?<=^|, )plan [^,]+$/, say));
  rewordAll("#work > p:not(#source), #work .lists p, #done summary, #work option, #work .kind, #work td b, #work td i");
  rewordAll("#days summary b, #days h4.day b");
  translate(all("#work th"));
}

if (language !== "en") {
  for (const part of [rewordTop, rewordOrders, rewordChanges, rewordLoads, rewordSearch, rewordLists]) part();
  rewordAll("#loads h2, #answer h2, #answer p, #answer th");
}
translate(all("#chart *, h2, button, select, input, svg"));
