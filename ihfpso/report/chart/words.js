// The words on the page, in English or Chinese. A catalogue's key is the English, with {0}, {1} and
// so on for what is filled in. Whatever it lacks stays English.
import { CHINESE } from "chart/chinese.js";

export const language = (new URLSearchParams(location.search).get("lang") ?? (location.protocol === "file:" ? "en" : navigator.language)).startsWith("zh") ? "zh" : "en";
const catalogue = new Map(), patterns = [];
const PLACE = /\{(\d)(\*?)\}/g;
const DATE = /(?:(Mon|Tue|Wed|Thu|Fri|Sat|Sun) )?(\d+) (Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)\b(?: (\d{4})\b)?/g;
const UNIT = /(?<=\d )(?:days|d|h|min|s)\b/g;

export function learn(chinese) {
  for (const [english, own] of language === "zh" ? Object.entries(chinese) : []) {
    catalogue.set(english, own);
    const literal = english.replace(/[.*+?^$()|[\]\\]/g, "\\$&"), weight = english.replace(PLACE, "").length;
    if (english.includes("{0}")) patterns.push({ own, weight, test: new RegExp(`^${literal.replace(PLACE, "(.+?)")}$`) });
  }
  patterns.sort((a, b) => b.weight - a.weight);
}
learn(CHINESE);

// For the scripts' own text, as in t`Due ${date}`.
export function t(parts, ...values) {
  const english = parts.reduce((text, part, at) => `${text}{${at - 1}}${part}`);
  return (catalogue.get(english) ?? english).replace(PLACE, (_, at) => values[at]);
}

// For a text that Python has put together. A translation marks with a star, as {0*}, those parts
// that are our words too. The rest may be the planner's own names, and stay as they are.
export function say(text) {
  if (language === "en" || !text) return text;
  if (catalogue.has(text)) return catalogue.get(text);
  for (const { own, test } of patterns) {
    const parts = test.exec(text)?.slice(1);
    if (parts) return own.replace(PLACE, (_, at, isOurs) => (isOurs ? say(parts[at]) : parts[at]));
  }
  const date = (_, weekday, day, month, year) => `${year ? `${year}年` : ""}${say(month)}${day}日${weekday ? ` ${say(weekday)}` : ""}`;
  return text.replace(DATE, date).replace(UNIT, say);
}

// The fixed text of some elements, and their labels.
export function translate(elements) {
  const known = (text) => catalogue.get(text.trim().replace(/\s+/g, " ")) ?? text;
  document.documentElement.lang = language;
  for (const own of language === "en" ? [] : elements) {
    for (const node of own.childNodes) if (node.nodeType === Node.TEXT_NODE) node.data = known(node.data);
    for (const name of ["placeholder", "aria-label", "title"]) if (own.hasAttribute(name)) own.setAttribute(name, known(own.getAttribute(name)));
  }
}
