// Why is it late, when can we promise it, and what would help?
import { shownNumber } from "scripts/current.js";
import { shop, watchShop } from "scripts/data.js";
import { addOrderFields, button, onSubmit, suitOrderFields } from "scripts/forms.js";
import { ask, complain, send, state, watch } from "scripts/server.js";
import { byId, element } from "chart/dom.js";
import { plan } from "chart/plan.js";
import { answerParts } from "chart/why.js";
import { t } from "chart/words.js";

function showAnswer(id, parts) {
  byId(id).hidden = !parts;
  byId(id).replaceChildren(...(parts ?? []));
}

async function explain({ job }) {
  complain(null);
  const number = shownNumber ? plan.jobs.indexOf(job.trim()) : -1;
  if (number < 0) throw new Error(t`The current plan has no order named “${job}”.`);
  showAnswer("why-answer", answerParts(await ask(`plans/${shownNumber}/why/${number}`)));
}

// An answer holds for the plan of which it was asked, and says so once that is no longer current.
function showAnswers() {
  const { promise, "what-if": whatIf } = state.answers;
  const age = ({ of }) => (of === state.current ? [] : [element("p", { className: "quiet" }, t`This was asked of plan ${of}.`)]);
  const accept = () => send("choose", { plan: promise.plan }).then(() => (location.hash = "plan"));
  const offered = promise?.of === state.current ? [element("p", button(t`Take the order, with the plan that hurts nobody`, accept))] : [];
  showAnswer("promise-answer", promise && [...age(promise), ...answerParts(promise, [0]).slice(1), ...offered]);
  showAnswer("what-if-answer", whatIf && [...age(whatIf), ...answerParts(whatIf).slice(1)]);
}

addOrderFields("ask-promise");
watchShop(() => shop && suitOrderFields("ask-promise", shop));
watch(() => [state.answers, state.current], showAnswers);
watch(() => state.current, () => showAnswer("why-answer", null));
onSubmit("ask-why", explain);
onSubmit("ask-promise", ({ now, ...order }) => send("promise", { now, event: { kind: "order", ...order } }));
onSubmit("ask-what-if", ({ now }) => send("what-if", { now }));
