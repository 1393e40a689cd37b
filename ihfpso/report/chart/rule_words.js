// A shop's rules in the reader's language. The planner's names stand in them without quotes.
import "chart/chinese_shop.js";
import { say, sayNames, t } from "chart/words.js";

export const sayWeekdays = (text) => text.replace(/\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)\b/g, say);

// `kind` is the rule's English title. Two kinds have too few words to be told from names by a key.
export function sayRule(kind, text) {
  if (text.startsWith("... and ")) return say(text);
  if (kind === "Days to begin") return text.replace(/[^:]*$/, sayWeekdays);
  if (kind !== "Under way") return say(text);
  return sayNames(text.split(", ").map((place) => place.replace(/^(.+) on (.+)$/, (_, job, machine) => t`${job} on ${machine}`)).join("；"));
}
