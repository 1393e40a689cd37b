// What the page's forms share.
import { complain, currentPlan } from "scripts/server.js";
import { byId, element, on } from "chart/dom.js";
import { say, t } from "chart/words.js";

const valuesOf = (id) => Object.fromEntries(new FormData(byId(id)));
export const field = (id, name) => byId(id).elements[name];

export function onSubmit(id, action) {
  on(id, "submit", (event) => {
    event.preventDefault();
    action(valuesOf(id));
  });
}

// Each choice is a value, or a value and its text. What was chosen stays so, if it still can.
export function offer(list, choices, chosen = list.value) {
  list.replaceChildren(...choices.map((own) => (Array.isArray(own) ? new Option(own[1], own[0]) : new Option(own, own))));
  if ([...list.options].some(({ value }) => value === chosen)) list.value = chosen;
  return list;
}

// A list that acts at once. A choice that is refused must not look as if it had been made.
export function choiceOf(label, choices, chosen, change) {
  const list = offer(element("select", { ariaLabel: label }), choices, chosen);
  list.onchange = () => change(list.value).catch((error) => {
    list.value = chosen;
    complain(error);
  });
  return list;
}

// For what a column or a table is taken for.
export const roleText = (role) => ({ ignore: t`(not used)`, carry: t`(only shown with the order)` })[role] ?? say(role);

export const button = (text, onclick, more = {}) => element("button", { type: "button", onclick, ...more }, text);

// The server writes "2027-01-04 06:00+01:00", and a date's field wants "2027-01-04T06:00".
export const asFieldDate = (text) => (text ?? "").slice(0, 16).replace(" ", "T");
export const isDate = (text) => /^\d{4}-\d\d-\d\d/.test(text ?? "");
export const dateText = (text) => text.replace("T", " ");

// In a shop without dates, a moment is a number.
export function setMoment(input, text) {
  input.type = isDate(text) ? "datetime-local" : "text";
  input.value = isDate(text) ? asFieldDate(text) : text;
}

// This computer's time if that lies within the current plan, and else the plan's own now.
export function likelyNow() {
  const { now = "", ends = "" } = currentPlan()?.figures ?? {}, local = new Date();
  const clock = asFieldDate(new Date(local - local.getTimezoneOffset() * 60000).toISOString());
  return isDate(now) && asFieldDate(now) < clock && clock < asFieldDate(ends) ? clock : now;
}

export function addOrderFields(id) {
  const input = (name, more) => element("input", { name, ...more }), like = input("like", { required: true });
  like.setAttribute("list", "models");
  byId(id).prepend(
    element("label", t`New order`, input("name", { required: true })),
    element("label", element("span", { className: "like" }), like),
    element("label", t`Quantity`, input("quantity", { type: "number", min: 1, step: "any" })),
    element("label", t`Due`, input("due")),
    element("label", t`Weight`, input("weight", { type: "number", min: 0, step: "any" })),
  );
}

// Where routings go by product, a new order needs a product and a quantity. Elsewhere it copies another.
export function suitOrderFields(id, shop) {
  const hasQuantity = Boolean(shop.products && shop.hasQuantities), quantity = field(id, "quantity");
  byId(id).querySelector(".like").textContent = shop.products ? t`Product` : t`The same work as order`;
  quantity.required = hasQuantity;
  quantity.parentElement.hidden = !hasQuantity;
  field(id, "weight").placeholder = shop.topWeight ? t`${shop.usualWeight}, up to ${shop.topWeight}` : shop.usualWeight;
  field(id, "due").type = shop.start ? "date" : "text";
}
