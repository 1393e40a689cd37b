// Progress: entered order by order, or brought as a file, which is checked at once.
import { choiceOf, field, offer, onSubmit, roleText } from "scripts/forms.js";
import { faultCard, warningOrNote } from "scripts/messages.js";
import { addressOf, ask, send, sendFiles, state, watch } from "scripts/server.js";
import { byId, element, on, tableOf } from "chart/dom.js";
import { t } from "chart/words.js";

let steps = []; // of the order whose progress is being entered

async function offerSteps() {
  const job = field("report", "job").value, route = await ask(`route?${new URLSearchParams({ job })}`);
  if (job !== field("report", "job").value) return;
  steps = route;
  offer(field("report", "step"), steps.map(({ step, stage }) => [step, `${step} · ${stage}`]));
  offerMachines();
}

function offerMachines() {
  const machines = steps.find(({ step }) => step === field("report", "step").value)?.machines ?? [];
  offer(field("report", "machine"), [["", t`As planned`], ...machines]);
}

function columnTable({ columns, roles }) {
  const choices = ["ignore", ...roles].map((role) => [role, roleText(role)]);
  const row = ({ title, sample, role }) => [
    title,
    element("span", { className: "quiet" }, sample),
    choiceOf(title, choices, role, (chosen) => send("correct-progress", { column: title, role: chosen })),
  ];
  return element("div", { className: "scrolls" }, tableOf([t`Column`, t`For example`, t`Taken for`], columns.map(row)));
}

// Only the latest check is shown, whichever answer comes last.
let checks = 0;
async function checkFile() {
  const turn = ++checks, hasFile = Boolean(state.progressFile) && state.current !== null;
  byId("progress-check").hidden = !hasFile;
  if (!hasFile) return;
  const found = await ask(`progress?${new URLSearchParams({ now: field("replan", "now").value })}`);
  if (turn !== checks) return;
  // Every row after a wrong "now" is a fault, and all have the same cure.
  const others = found.faults.filter(({ message }) => !message.includes("after --now"));
  const tooEarly = { message: t`The file tells of work after --now. Set that to the time of the export.` };
  const faults = others.length < found.faults.length ? [tooEarly] : others;
  byId("progress-check").replaceChildren(
    element("h2", t`How ${state.inputs.progress} was read`),
    ...(faults.length ? faults.map(faultCard) : [element("p", t`It can be used for a replan at this time.`)]),
    ...found.warnings.map(warningOrNote),
    found.columns.length ? columnTable(found) : "",
  );
}

watch(() => [state.progressFile, state.inputs.progress_roles, state.shopKey, state.current], checkFile);
watch(() => state.current, () => Object.assign(byId("progress-sheet"), { hidden: !state.current, href: addressOf(`/plans/${state.current}/progress.csv`) }));
field("replan", "now").addEventListener("change", checkFile);
field("report", "job").oninput = offerSteps;
field("report", "step").onchange = offerMachines;
on("browse-progress", "click", () => byId("progress-file").click());
on("progress-file", "change", ({ target }) => sendFiles("use-progress", [...target.files]).finally(() => (target.value = "")));
onSubmit("report", (row) => send("report", { row }).then(() => byId("report").reset()));
