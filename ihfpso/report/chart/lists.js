// The work lists of a shop with a start are blocks, one for a machine on a day. They come grouped
// by day, and can be regrouped by machine, to hang one at each.
import { byId, on } from "chart/dom.js";
import { printOnly } from "chart/print.js";
import { t } from "chart/words.js";

function regroupLists(key) {
  const holder = byId("days"), groups = new Map(), open = Boolean(holder.firstElementChild?.open);
  const order = (a, b) => a.dataset[key] - b.dataset[key] || a.dataset.day - b.dataset.day || a.dataset.machine - b.dataset.machine;
  for (const block of [...holder.querySelectorAll("[data-day]")].sort(order)) {
    if (!groups.has(block.dataset[key])) groups.set(block.dataset[key], newGroup(block.querySelector(`h4.${key}`), open));
    groups.get(block.dataset[key]).lastElementChild.append(block);
  }
  holder.className = `by-${key}`;
  holder.replaceChildren(...groups.values());
}

function newGroup(title, open) {
  const group = Object.assign(document.createElement("details"), { open }), summary = document.createElement("summary");
  summary.append(...title.cloneNode(true).childNodes);
  group.append(summary, Object.assign(document.createElement("div"), { className: "blocks" }));
  return group;
}

// One machine's or person's list, or one day's, or both, can be shown and printed alone.
const listBlocks = [...document.querySelectorAll("#days [data-day]")];

function offerLists(id, key) {
  const titles = new Map(listBlocks.map((block) => [block.dataset[key], block.querySelector(`h4.${key}`).textContent]));
  byId(id)?.append(...[...titles].sort((a, b) => a[0] - b[0]).map(([value, title]) => new Option(title, value)));
}

function filterLists(machine = byId("list-of").value, day = byId("list-day").value) {
  for (const block of listBlocks) block.hidden = Boolean((machine && block.dataset.machine !== machine) || (day && block.dataset.day !== day));
  for (const group of byId("days").children) {
    group.hidden = !group.querySelector("[data-day]:not([hidden])");
    group.open ||= !group.hidden && Boolean(machine || day);
  }
  byId("no-list").textContent = listBlocks.length && listBlocks.every((block) => block.hidden) ? t`There is no work for that day.` : "";
}

function printOneList(event) {
  const block = event.target.closest(".print-list")?.closest("[data-day]");
  if (!block) return;
  filterLists(block.dataset.machine, block.dataset.day);
  addEventListener("afterprint", () => filterLists(), { once: true });
  printOnly("lists");
}

function arrangeLists() {
  if (!byId("days").classList.contains(`by-${byId("grouping").value}`)) regroupLists(byId("grouping").value);
  filterLists();
}

if (byId("days")) {
  byId("days").className = "by-day";
  offerLists("list-of", "machine");
  offerLists("list-day", "day");
  for (const id of ["grouping", "list-of", "list-day"]) on(id, "change", arrangeLists);
  on("days", "click", printOneList);
  addEventListener("pageshow", () => setTimeout(arrangeLists));
}
