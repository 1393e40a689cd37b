// The server's messages are those of the commands, and so speak of flags. On the page, each flag
// becomes a link to the control that stands for it.
import { byId, element, tableOf } from "chart/dom.js";
import { say, t } from "chart/words.js";

const FLAG = /(?<![\w-])--([a-z]+)(?: "([^"]*)=([^"=]*)"| ([\w:-]+))?/g;
const ANY_COLUMN = "HEADER", ANY_ROLE = "ROLE";
const OTHER_CONTROLS = { now: "#replan [name=now]", freeze: "#replan [name=freeze]", objective: "#planning [name=objective]", progress: "[name=news][value=progress]" };

// With a value, the link sets that too.
function linkTo(control, text, value) {
  const reveal = () => {
    if (value && control.form?.id === "options") {
      control.value = value;
      return control.form.requestSubmit();
    }
    location.hash = control.closest("main > section").id.replace("-tab", "");
    if (control.closest("details")) control.closest("details").open = true;
    setTimeout(() => control.focus()); // once its tab is shown
  };
  return element("button", { type: "button", className: "link", onclick: reveal }, text);
}

function columnLink(column, role) {
  const lists = [...document.querySelectorAll("#tables td select")];
  const named = column === ANY_COLUMN ? t`a column` : `“${column}”`, taken = role === "ignore" ? t`(not used)` : say(role);
  const text = role === ANY_ROLE ? t`the list under “Taken for”` : t`${named} taken for “${taken}”`;
  const list = lists.find(({ ariaLabel }) => ariaLabel === column) ?? lists[0];
  return list ? linkTo(list, text) : text;
}

// What stands for one flag. The word after it is its value only if the control offers that.
function partsFor([whole, flag, column, role, word]) {
  if (flag === "column") return [columnLink(column ?? ANY_COLUMN, role ?? ANY_ROLE), word ? ` ${word}` : ""];
  const control = byId("options").elements[flag] ?? (OTHER_CONTROLS[flag] && document.querySelector(OTHER_CONTROLS[flag]));
  if (!control?.labels) return [whole];
  const label = [...control.labels[0].childNodes].find((node) => node.data?.trim()).data.trim();
  const option = flag === "unit" ? null : [...(control.options ?? [])].find(({ value }) => value === word);
  return option ? [linkTo(control, `“${label}: ${option.text}”`, option.value)] : [linkTo(control, `“${label}”`), word ? ` ${word}` : ""];
}

// A message as texts and links, in the page's language.
export function message(english) {
  const text = (say(english) ?? "").replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()), parts = [];
  let reached = 0;
  for (const match of text.matchAll(FLAG)) {
    parts.push(text.slice(reached, match.index), ...partsFor(match));
    reached = match.index + match[0].length;
  }
  return [...parts, text.slice(reached)];
}

// For a line that begins with "Warning:" or "Note:".
export const warningOrNote = (text) => element("p", { className: text.startsWith("Warning") ? "warning" : "quiet" }, ...message(text));

export function faultCard({ message: text, excerpt }) {
  const card = element("div", { className: "card fault" }, element("p", ...message(text)));
  if (!excerpt) return card;
  const table = Object.assign(tableOf(["", ...excerpt.columns], excerpt.rows), { className: "excerpt" });
  table.tBodies[0].rows[excerpt.row]?.cells[excerpt.column + 1].classList.add("faulty");
  card.append(element("div", { className: "scrolls" }, table));
  return card;
}
