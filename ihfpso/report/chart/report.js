// report.html: one plan, which the file itself holds.
import "chart/report_words.js"; // first, since the others copy some of the text
import "chart/changes.js";
import "chart/find.js";
import "chart/lists.js";
import "chart/print.js";
import { byId, on } from "chart/dom.js";
import { plan } from "chart/plan.js";
import { choose, hooks, reveal, showPlan } from "chart/screen.js";
import { showWhy } from "chart/why.js";
import { t } from "chart/words.js";

function storedAnswer(job) {
  if (!plan.why.jobs[job]) {
    const hint = t`A plan this long explains only its most overdue jobs here. Ask “ihfpso why” about ${plan.jobs[job]}.`;
    return { title: plan.jobs[job], sentences: [hint], rows: [] };
  }
  const [title, sentences, rows] = plan.why.jobs[job];
  return { title, sentences, rows, header: plan.why.header };
}

function revealRow(event) {
  const name = event.target.closest("tr")?.querySelector("[data-job]");
  if (!name || !getSelection().isCollapsed) return;
  choose(Number(name.dataset.job), reveal);
  byId("chart").scrollIntoView();
  setTimeout(() => byId("why").scrollIntoView({ block: "nearest" }));
}

on("orders", "click", revealRow);
on("changes", "click", revealRow);
hooks.chosen = (job) => showWhy(job, storedAnswer);
showPlan(JSON.parse(byId("plan").textContent));
