// The work lists of a shop with a start are blocks, one for a machine on a day. They come grouped
// by day, and can be regrouped by machine, to hang one at each.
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

on("grouping", "change", (event) => regroupLists(event.target.value));
