// Bringing the data, seeing how it was read, and correcting that.
import { asFieldDate, button, choiceOf, onSubmit, roleText } from "scripts/forms.js";
import { faultCard, message } from "scripts/messages.js";
import { addressOf, ask, send, sendFiles, state, watch } from "scripts/server.js";
import { byId, element, on, tableOf } from "chart/dom.js";
import { say, t } from "chart/words.js";

const IGNORE = "ignore", UNITS = ["s", "min", "h", "d"];
const FEW_NOTES = 6; // so many are in full view until there is a plan
const TIMED_ROLES = ["time", "time per lot", "time per piece", "alternative time", "setup", "lag", "max wait"];

export let shop = null; // what the forms need to know of it; null while it cannot be read
const shopWatchers = [];
export const watchShop = (watcher) => shopWatchers.push(watcher);

async function bring(files) {
  if (!files.length) return;
  location.hash = "data";
  byId("data-name").textContent = t`Reading…`;
  await sendFiles("use-data", files).finally(showSource);
}

function showSource() {
  const { data, map, options } = state.inputs;
  byId("drop").classList.toggle("first", !data);
  byId("welcome").hidden = byId("use-example").hidden = Boolean(data);
  byId("browse").classList.toggle("primary", !data);
  byId("data-name").textContent = data;
  const keptFile = (name) => element("p", { className: "notice" }, element("span", t`${name} is kept from your earlier files.`), button(t`Remove`, () => send("remove-file", { name })));
  byId("kept-files").replaceChildren(...state.inputs.kept_files.map(keptFile));
  byId("map-note").hidden = !map;
  for (const input of byId("options").querySelectorAll("[name]")) {
    input.value = input.name === "start" ? asFieldDate(options.start) : (options[input.name] ?? "");
  }
}

function columnRow(sheet, column) {
  const correct = (role, unit) => send("correct", { sheet: sheet.title, column: column.title, role, unit });
  const roles = [...new Set([IGNORE, column.role, ...sheet.roles])].map((role) => [role, roleText(role)]);
  const units = [["", t`(unit)`], ...UNITS.map((unit) => [unit, say(unit)])];
  return element(
    "tr",
    { className: column.isDoubt ? "doubt" : "" },
    element("td", column.title),
    element("td", { className: "quiet" }, column.sample),
    element(
      "td",
      sheet.kinds.length > 0 && choiceOf(column.title, roles, column.role, (role) => correct(role)),
      TIMED_ROLES.includes(column.role) && choiceOf(t`Unit of ${column.title}`, units, column.unit, (unit) => correct(column.role, unit)),
    ),
    element("td", ...message(column.why), " ", column.isDoubt && column.role !== IGNORE && button(t`That is right`, () => correct(column.role))),
  );
}

function sheetCard(sheet, kinds, isOpen) {
  const readAs = sheet.kinds.join(" and ") || IGNORE, title = sheet.title || state.inputs.data;
  const choices = [...new Set([IGNORE, readAs, ...kinds])].map((kind) => [kind, roleText(kind)]);
  const table = tableOf([t`Column`, t`For example`, t`Taken for`, ""], []);
  table.tBodies[0].append(...sheet.columns.map((column) => columnRow(sheet, column)));
  const kind = choiceOf(title, choices, readAs, (chosen) => send("correct", { sheet: sheet.title, kind: chosen }));
  const summary = element(
    "summary",
    element("b", title),
    ` · ${roleText(readAs)}`,
    sheet.isDoubt && element("span", { className: "badge" }, t`Please check`),
  );
  const card = element("details", { className: "card", open: isOpen }, summary, element("p", t`This table holds`, " ", kind, " ", ...message(sheet.why)), element("div", { className: "scrolls" }, table));
  card.dataset.sheet = sheet.title;
  return card;
}

function showShop() {
  const counts = Object.entries(shop.counts).filter(([, count]) => count);
  byId("counts").replaceChildren(...counts.map(([title, count]) => element("span", element("b", count.toLocaleString("en")), say(title))));
  byId("warnings").replaceChildren(...shop.warnings.map((text) => element("p", { className: "warning" }, ...message(text))));
  byId("notes").replaceChildren(...shop.notes.map((text) => element("li", ...message(text))));
  byId("notes").parentElement.hidden = !shop.notes.length;
  byId("notes").parentElement.open = state.current === null && shop.notes.length <= FEW_NOTES;
  byId("no-due-dates").hidden = shop.hasDueDates;
  byId("overview").textContent = shop.overview;
  byId("job-names").replaceChildren(...shop.jobs.map((name) => new Option(name, name)));
  byId("models").replaceChildren(...(shop.products ?? shop.jobs).map((name) => new Option(name, name)));
}

async function showReading() {
  showSource();
  const key = state.shopKey, reading = state.inputs.data ? await ask("reading") : null;
  if (key !== state.shopKey) return;
  shop = reading?.shop ?? null;
  byId("reading").hidden = !reading;
  byId("shop").hidden = !shop;
  const { map, options, events } = state.inputs;
  byId("another-shop").hidden = !events.length && Boolean(shop || !(map || Object.keys(options).length));
  byId("shop-name").textContent = shop?.name ?? "";
  if (reading) {
    const opened = new Set([...byId("tables").querySelectorAll("[open]")].map((card) => card.dataset.sheet));
    const isOpen = (sheet) => sheet.isDoubt || opened.has(sheet.title) || reading.sheets.length === 1;
    byId("tables").replaceChildren(...reading.sheets.map((sheet) => sheetCard(sheet, reading.kinds, isOpen(sheet))));
    byId("map-file").hidden = !reading.sheets.length;
    // These link to the tables' lists, and so come after them.
    byId("faults").replaceChildren(...reading.faults.map(faultCard));
    if (shop) showShop();
  }
  for (const watcher of shopWatchers) watcher();
}

byId("download-map").href = addressOf("/map.toml");
watch(() => state.canGoBack, () => (byId("go-back").hidden = !state.canGoBack));
watch(() => state.shopKey, showReading);
on("browse", "click", () => byId("files").click());
on("files", "change", ({ target }) => bring([...target.files]).finally(() => (target.value = "")));
on("use-example", "click", () => send("use-example"));
on("go-back", "click", () => send("go-back"));
on("forget-map", "click", () => send("forget-map"));
on("forget-all", "click", () => send("forget-all"));
onSubmit("options", (options) => send("set-options", { options }));
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  const files = [...event.dataTransfer.files];
  const isProgress = location.hash === "#news" && !byId("progress-news").hidden;
  if (isProgress) sendFiles("use-progress", files);
  else bring(files);
});
