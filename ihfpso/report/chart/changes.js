// The table of what moved. Only the first rows that pass the filters are laid out, on paper too.
import { byId, on } from "chart/dom.js";
import { say, t } from "chart/words.js";

function setUpChanges(section) {
  const body = section.querySelector("tbody"), first = Number(section.dataset.first), MORE = 200;
  const rows = [...body.rows].map((row) => {
    const names = [row.cells[0], row.cells[1], ...row.querySelectorAll("b")];
    return { row, kind: row.cells[2].textContent, text: names.map((name) => name.textContent).join("\n").toLowerCase() };
  });
  function list(most) {
    const kind = say(byId("change-kind").value), text = byId("change-find").value.trim().toLowerCase();
    const found = rows.filter((each) => (!kind || each.kind === kind) && each.text.includes(text));
    body.replaceChildren(...found.slice(0, most).map(({ row }) => row));
    const rest = found.length > most ? t`The first ${most.toLocaleString("en")} of ${found.length.toLocaleString("en")}.` : "";
    byId("change-count").textContent = found.length ? rest : t`No change matches.`;
    byId("change-more").hidden = !rest;
  }
  on("change-kind", "change", () => list(first));
  on("change-find", "input", () => list(first));
  on("change-more", "click", () => list(body.rows.length + MORE));
  addEventListener("pageshow", () => setTimeout(() => list(Math.max(first, body.rows.length))));
  list(first);
}

if (byId("changes")) setUpChanges(byId("changes"));
