// Finding a job by part of its name, its product or its customer.
import { byId, on } from "chart/dom.js";
import { perPlan, plan } from "chart/plan.js";
import { changeView, chart, draw, endDrag, reveal } from "chart/screen.js";
import { t } from "chart/words.js";

const MOST_OFFERED = 8;
const searchable = (text) => text.normalize("NFKC").toLowerCase().trim();
const searchTexts = perPlan(() => plan.jobs.map((name, job) => ({
  job,
  name: searchable(name),
  about: searchable(Object.entries(plan.about).filter(([title]) => title !== "Quantity").map(([, texts]) => texts[job]).join("\n")),
})));

// The best match comes first: the whole name, then its short form, then any part of it.
function jobsMatching(text) {
  const wanted = searchable(text);
  const tests = [
    ({ job }) => plan.jobs[job] === text.trim(),
    ({ name }) => name === wanted,
    ({ job }) => searchable(plan.shortNames[job]) === wanted,
    ({ name }) => name.includes(wanted),
    ({ about }) => about.includes(wanted),
  ];
  return wanted ? [...new Set(tests.flatMap((test) => searchTexts().filter(test).map(({ job }) => job)))] : [];
}

// Enter goes on to the next match.
function find(step = 0) {
  const text = byId("find").value, found = jobsMatching(text);
  const at = step ? (found.indexOf(chart.job) + step + found.length) % found.length : 0;
  if (!found.length) chart.findNote = text.trim() && t`No job matches “${text.trim()}”.`;
  else if (found.length === 1) chart.findNote = "";
  else {
    const names = found.slice(0, MOST_OFFERED).map((job) => plan.jobs[job]).join(", ") + (found.length > MOST_OFFERED ? ", \u2026" : "");
    chart.findNote = t`${plan.jobs[found[at]]} is ${at + 1} of ${found.length} matches: ${names}. Enter shows the next.`;
  }
  reveal(found[at] ?? -1);
}

function clearChoice() {
  byId("find").value = "";
  endDrag();
  find();
}

on("find", "input", () => find());
on("find", "keydown", (event) => event.key === "Enter" && find(event.shiftKey ? -1 : 1));
addEventListener("keydown", (event) => event.key === "Escape" && plan && clearChoice());
// After Back, a browser may put the controls as they were, and tell nobody.
addEventListener("pageshow", () => setTimeout(() => {
  if (!plan) return;
  if (chart.viewName !== byId("view").value) changeView();
  if (byId("find").value && chart.job < 0) find();
  draw();
}));
