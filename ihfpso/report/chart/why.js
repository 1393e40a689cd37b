// Where the chosen job's time goes, as `ihfpso why` tells it.
function element(name, ...content) {
  const made = document.createElement(name);
  made.append(...content);
  return made;
}

function showWhy(job) {
  const panel = byId("why"), answer = plan.why.jobs[job];
  panel.hidden = job < 0 || gone.has(job) || !routes[job].length;
  if (panel.hidden) return;
  if (!answer) return panel.replaceChildren(element("p", `A plan this long explains only its most overdue jobs here. Ask \u201cihfpso why\u201d about ${plan.jobs[job]}.`));
  const [title, sentences, rows] = answer, rowOf = (cell) => (texts) => element("tr", ...texts.map((text) => element(cell, text)));
  const table = element("table", element("thead", rowOf("th")(plan.why.header)), element("tbody", ...rows.map(rowOf("td"))));
  panel.replaceChildren(element("h3", title), element("p", sentences.join(" ")), table);
}
