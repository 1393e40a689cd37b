// Finding a job by part of its name, its product or its customer.
const MOST_OFFERED = 8;
const searchable = (text) => text.normalize("NFKC").toLowerCase().trim();
const searchTexts = plan.jobs.map((name, job) => ({
  job,
  name: searchable(name),
  about: searchable(Object.entries(plan.about).filter(([title]) => title !== "Quantity").map(([, texts]) => texts[job]).join("\n")),
}));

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
  return wanted ? [...new Set(tests.flatMap((test) => searchTexts.filter(test).map(({ job }) => job)))] : [];
}

// Enter goes on to the next match.
function find(step = 0) {
  const text = byId("find").value, found = jobsMatching(text);
  const at = step ? (found.indexOf(chart.job) + step + found.length) % found.length : 0;
  if (!found.length) chart.findNote = text.trim() && `No job matches \u201c${text.trim()}\u201d.`;
  else if (found.length === 1) chart.findNote = "";
  else {
    const names = found.slice(0, MOST_OFFERED).map((job) => plan.jobs[job]).join(", ") + (found.length > MOST_OFFERED ? ", \u2026" : "");
    chart.findNote = `${plan.jobs[found[at]]} is ${at + 1} of ${found.length} matches: ${names}. Enter shows the next.`;
  }
  reveal(found[at] ?? -1);
}

function clearChoice() {
  byId("find").value = "";
  tip.hidden = true;
  find();
}

on("find", "input", () => find());
on("find", "keydown", (event) => event.key === "Enter" && find(event.shiftKey ? -1 : 1));
addEventListener("keydown", (event) => event.key === "Escape" && clearChoice());
// After Back, a browser may put the controls as they were, and tell nobody.
addEventListener("pageshow", () => setTimeout(() => {
  if (chart.viewName !== byId("view").value) changeView();
  if (byId("find").value && chart.job < 0) find();
  draw();
}));
