// The words on the page, in English or Chinese. A catalogue's key is the English, with {0}, {1} and
// so on for what is filled in. Whatever it lacks stays English.
import { CHINESE } from "chart/chinese.js";

export const language = (new URLSearchParams(location.search).get("lang") ?? (location.protocol === "file:" ? "en" : navigator.language)).startsWith("zh") ? "zh" : "en";
const catalogue = new Map(), patterns = [], remembered = new Map();
const MOST_REMEMBERED = 50_000;

// A translation may mark a place, to say what stands there. An unmarked one is copied as it is.
//   {0*}  our words, which are translated too      {0&}  a list of our words
//   {0'}  names in quotes                          {0+}  names, perhaps "and 3 more"
//   {0#}  a number                                 {0@}  a file, with its sheet, row and column
const PLACE = /\{(\d)([*&'+#@]?)\}/g;
// Python quotes the planner's names in messages, and nothing within quotes is taken for our words.
const QUOTED = String.raw`(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w)`;
const ANYTHING = `(?:${QUOTED}|(?!${QUOTED}).)+?`;
const SHAPES = { "'": String.raw`${QUOTED}(?:, ${QUOTED})*(?:, \.\.\.)?`, "#": String.raw`-?\d[\d,.]*` };
const outsideQuotes = (pattern) => new RegExp(`${QUOTED}|(${pattern})`, "g");
const QUOTES = new RegExp(QUOTED, "g"), COMMA = outsideQuotes(", |; "), CONJUNCTION = outsideQuotes(" and | or ");
const WHERE = outsideQuotes(String.raw`(?:^|, )(?:sheet ${QUOTED}|row \d+|column (?:\d+ \([A-Z]+\)|[A-Z]+\b|${QUOTED}))`);
const JOINTS = { ", ": "、", " and ": "和", " or ": "或", "; ": "；" };

const WEEKDAY = "Mon|Tue|Wed|Thu|Fri|Sat|Sun", MONTH = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec";
const DATE = new RegExp(String.raw`${QUOTED}|\b(?:(${WEEKDAY}) )?(?:(\d+) |(?=\w+ \d{4}\b))(${MONTH})\b(?: (\d{4})\b)?`, "g");
const UNIT = outsideQuotes(String.raw`(?<=\d )(?:days|d|h|min|s)\b|\b(?:${WEEKDAY})(?= \d)`);
// A key with fewer letters, such as "{0} to {1}", would also fit many texts that it is not for.
const TELLING = 8;

export function learn(chinese) {
  for (const [english, own] of language === "zh" ? Object.entries(chinese) : []) {
    catalogue.set(english, own);
    // Nothing could confirm that a text is meant by a key like "{0} on {1}". Those are for `t`.
    const fitsAnything = english.startsWith("{0}") && english.replace(PLACE, "").length < TELLING && !/\{\d[^}]/.test(own);
    if (english.includes("{0}") && !fitsAnything) patterns.push(patternOf(english, own));
  }
  patterns.sort((a, b) => b.weight - a.weight);
  remembered.clear();
}
learn(CHINESE);

// Few of the patterns are ever tried in full, so each is compiled only then.
function patternOf(english, own) {
  const pieces = english.split(/\{\d\}/), marks = [];
  for (const [, at, mark] of own.matchAll(PLACE)) marks[at] = mark;
  const literal = english.replace(/[.*+?^$()|[\]\\]/g, "\\$&");
  let test;
  const partsOf = (text) => {
    if (!pieces.every((piece) => text.includes(piece))) return null;
    test ??= new RegExp(`^${literal.replace(PLACE, (_, at) => `(${SHAPES[marks[at]] ?? ANYTHING})`)}$`);
    return test.exec(text)?.slice(1);
  };
  return { own, marks, partsOf, weight: pieces.join("").length };
}

// For the scripts' own text, as in t`Due ${date}`.
export function t(parts, ...values) {
  const english = parts.reduce((text, part, at) => `${text}{${at - 1}}${part}`);
  return (catalogue.get(english) ?? english).replace(PLACE, (_, at) => values[at]);
}

// For a text that Python has put together.
export const say = (text) => (language === "en" || !text ? text : rendering(String(text)).text);

// For names that Python has listed, of which only the ending is ours.
export function sayNames(text) {
  if (text === "every machine") return say(text);
  return text.replace(/^(.*) and ([\d,]+) more$/, (_, names, more) => t`${names} and ${more} more`);
}

// For a list that has only our words in it.
export const sayList = (text) => (language === "en" ? text : listRendering(text).text);

// A rendering is whole if all in it that should be our words was found in the catalogues.
function rendering(text) {
  if (catalogue.has(text)) return { text: catalogue.get(text), isWhole: true };
  if (!remembered.has(text)) {
    if (remembered.size > MOST_REMEMBERED) remembered.clear();
    remembered.set(text, bestRendering(text));
  }
  return remembered.get(text);
}

// The longest key that gives a whole rendering wins. Failing that, half a translation will do.
function bestRendering(english) {
  const plain = withDatesAndUnits(english);
  if (!/[A-Za-z]|[:,] /.test(plain.replace(QUOTES, ""))) return { text: plain, isWhole: true };
  let partial;
  for (const { own, marks, partsOf, weight } of patterns) {
    const parts = partsOf(english);
    if (!parts) continue;
    const said = parts.map((part, at) => partRendering(part, marks[at]));
    const text = own.replace(PLACE, (_, at) => said[at].text);
    if (said.every(({ isWhole }) => isWhole)) return { text, isWhole: true };
    if (weight >= TELLING || said.some((part, at) => part.isWhole && part.text !== parts[at])) partial ??= text;
  }
  return { text: partial ?? plain, isWhole: !/[A-Za-z]/.test(plain.replace(QUOTES, "")) };
}

function partRendering(part, mark) {
  if (mark === "*") return rendering(part);
  if (mark === "&") return listRendering(part);
  const place = (found, ours) => (ours ? ours.replace(/^(, )?(.*)/, (_, comma, words) => (comma ? "，" : "") + say(words)) : found);
  const text = mark === "@" ? part.replace(WHERE, place) : mark === "+" ? sayNames(part) : part;
  // A part with a colon in it has probably swallowed a clause, such as a fault's place.
  return { text, isWhole: !/[:;] /.test(part.replace(QUOTES, "")) };
}

// An item may have an "or" of its own, so a list is cut at its commas first.
function listRendering(list, joint = COMMA) {
  if (catalogue.has(list)) return rendering(list);
  const items = [], joints = [];
  const add = (item) => items.push(joint === COMMA ? listRendering(item, CONJUNCTION) : rendering(item));
  let reached = 0;
  for (const { 1: found, index } of list.matchAll(joint)) {
    if (!found) continue;
    add(list.slice(reached, index));
    joints.push(JOINTS[found]);
    reached = index + found.length;
  }
  add(list.slice(reached));
  return { text: items.map(({ text }, at) => text + (joints[at] ?? "")).join(""), isWhole: items.every(({ isWhole }) => isWhole) };
}

// These go by the chart's own catalogue, since the page has another meaning for "days".
function withDatesAndUnits(text) {
  const date = (found, weekday, day, month, year) => {
    if (!month) return found;
    return `${year ? `${year}年` : ""}${CHINESE[month]}${day ? `${day}日` : ""}${weekday ? ` ${CHINESE[weekday]}` : ""}`;
  };
  return text.replace(DATE, date).replace(UNIT, (found, word) => CHINESE[word] ?? found);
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
