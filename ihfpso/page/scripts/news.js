// Entering what has happened on the floor, and replanning.
import { shop, watchShop } from "scripts/data.js";
import { addOrderFields, asFieldDate, button, dateText, field, isDate, likelyNow, offer, onSubmit, setMoment, suitOrderFields } from "scripts/forms.js";
import { secondsChosen } from "scripts/search.js";
import { currentPlan, send, state, watch } from "scripts/server.js";
import { byId, element, on } from "chart/dom.js";
import { say, t } from "chart/words.js";

const kindChosen = () => byId("news-kinds").querySelector(":checked").value;

function targetsFor(kind) {
  const all = (scope, names, text = (name) => name) => names.map((name) => [JSON.stringify([scope, name]), text(name)]);
  if (kind === "absence") return all("person", shop.people);
  const stages = all("stage", shop.stages, (name) => t`All of ${name}`), whole = all("shop", [""], () => t`The whole shop`);
  if (kind === "breakdown") return [...all("machine", shop.machines), ...stages, ...whole];
  return [...whole, ...stages, ...all("machine", shop.machines), ...all("person", shop.people)];
}

function showForm() {
  const kind = kindChosen();
  byId("rush").hidden = kind !== "rush";
  byId("progress-news").hidden = kind !== "progress";
  const isPeriod = !["rush", "progress"].includes(kind);
  byId("period-news").hidden = !isPeriod || !shop?.start;
  byId("needs-dates").hidden = !isPeriod || Boolean(shop?.start);
  if (!shop) return;
  byId("news-kinds").querySelector("[value=absence]").parentElement.hidden = !shop.people.length;
  offer(field("period-news", "target"), targetsFor(kind), "");
  suitOrderFields("rush", shop);
}

function eventText({ kind, scope, name, begins, ends, like, quantity, due }) {
  if (kind === "order") return [t`New order ${name}`, like, quantity, due && t`due ${due}`].filter(Boolean).join(", ");
  const where = scope === "shop" ? t`The whole shop` : name, when = t`${dateText(begins)} to ${dateText(ends)}`;
  if (kind === "overtime") return t`${where}: overtime, ${when}`;
  return scope === "person" ? t`${where}: away, ${when}` : t`${where}: down, ${when}`;
}

function showEvents() {
  const { events, progress, reported } = state.inputs, item = (text, remove) => element("li", element("span", text), button(t`Remove`, remove));
  const withNote = (text, at) => (shop?.unused[at] ? t`${text} (left out: ${say(shop.unused[at])})` : text);
  const reports = progress || reported.map(({ job, step, status }) => t`${job}, step ${step}: ${say(status)}`).join("; ");
  const items = events.map((event, at) => item(withNote(eventText(event), at), () => send("remove-event", { event: at })));
  if (reports) items.push(item(t`Progress: ${reports}`, () => send("clear-progress")));
  byId("events").replaceChildren(...items);
  byId("no-events").hidden = items.length > 0;
}

async function addPeriod({ target, begins, ends }) {
  const [scope, name] = JSON.parse(target), kind = kindChosen() === "overtime" ? "overtime" : "stoppage", now = field("replan", "now");
  await send("add-event", { event: { kind, scope, name, begins, ends } });
  // A breakdown is most often entered as it happens.
  if (kindChosen() === "breakdown" && now.value < begins && likelyNow() === currentPlan()?.figures.now) now.value = begins;
}

function suggestTimes() {
  byId("replan").hidden = state.current === null;
  for (const id of ["replan", "ask-promise", "ask-what-if"]) setMoment(field(id, "now"), likelyNow());
  // A time that was entered for this plan outlasts a reload.
  field("replan", "now").value = sessionStorage.getItem(`now in ${state.current}`) ?? field("replan", "now").value;
  if (isDate(likelyNow())) field("period-news", "begins").value = asFieldDate(likelyNow());
  field("replan", "freeze").parentElement.hidden = !isDate(likelyNow());
}

addOrderFields("rush");
watchShop(showForm);
watchShop(showEvents);
watch(() => state.inputs, showEvents);
watch(() => state.current, suggestTimes);
field("replan", "now").addEventListener("change", ({ target }) => sessionStorage.setItem(`now in ${state.current}`, target.value));
on("news-kinds", "change", showForm);
onSubmit("period-news", addPeriod);
onSubmit("rush", (order) => send("add-event", { event: { kind: "order", ...order } }).then(() => byId("rush").reset()));
onSubmit("replan", async (form) => {
  await send("replan", { ...form, seconds: secondsChosen() });
  location.hash = "plan";
});
