// Small helpers for the document. Text only ever enters it as text.
export const byId = (id) => document.getElementById(id);

// Not every page has every control.
export const on = (id, event, action) => byId(id)?.addEventListener(event, action);

// A first argument that is a plain object holds the element's properties.
export function element(name, ...content) {
  const made = document.createElement(name);
  if (content[0]?.constructor === Object) Object.assign(made, content.shift());
  made.append(...content.filter((part) => part || part === 0));
  return made;
}

export function tableOf(header, rows) {
  const rowOf = (cell) => (parts) => element("tr", ...parts.map((part) => element(cell, part)));
  return element("table", element("thead", rowOf("th")(header)), element("tbody", ...rows.map(rowOf("td"))));
}
