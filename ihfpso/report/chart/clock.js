// The shop's wall clock. A "reading" is what it shows, in seconds since 1970, and is only ever
// taken apart as UTC: the browser's own timezone plays no part.
import { perPlan, plan } from "chart/plan.js";
import { say, t } from "chart/words.js";

export const MINUTE = 60, HOUR = 3600, DAY = 86400, WEEK = 7 * DAY;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
export const secondsOf = (ticks) => (ticks * plan.clock.unitSeconds) / plan.scale;
export const ticksOf = (seconds) => (seconds * plan.scale) / plan.clock.unitSeconds;

// The stretches of time between clock changes, in seconds from the start.
export const stretches = perPlan(() => plan.clock.settings.map(([from, offset], at, all) => (
  { from: at ? from : -Infinity, to: all[at + 1]?.[0] ?? Infinity, offset }
)));

export function readingAt(ticks) {
  const seconds = Math.round(secondsOf(ticks));
  return seconds + stretches().find((stretch) => seconds < stretch.to).offset;
}

// When the clock first shows a reading, or jumps over it.
export function ticksAtReading(reading) {
  const stretch = stretches().find(({ to, offset }) => reading - offset < to);
  return ticksOf(Math.max(stretch.from, reading - stretch.offset));
}

export const dateOf = (reading) => new Date(reading * 1000);
export const weekdayText = (reading) => `${say(WEEKDAYS[dateOf(reading).getUTCDay()])} ${dateOf(reading).getUTCDate()}`;
export const monthText = (reading) => say(MONTHS[dateOf(reading).getUTCMonth()]);
export const yearOf = (reading) => dateOf(reading).getUTCFullYear();
export const hourText = (reading) => dateOf(reading).toISOString().slice(-13, reading % MINUTE ? -5 : -8);

export function dayText(reading, withYear = false) {
  const date = dateOf(reading), year = withYear ? ` ${yearOf(reading)}` : "";
  return say(`${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}${year}`);
}

export function momentText(ticks, withYear = false) {
  if (!plan.clock) return String(ticks / plan.scale);
  const reading = readingAt(ticks);
  return `${dayText(reading, withYear || yearOf(reading) !== yearOf(readingAt(0)))} ${hourText(reading)}`;
}

export function spanText(from, to) {
  const sameDay = plan.clock && DAYS.first(readingAt(from)) === DAYS.first(readingAt(to));
  return t`${momentText(from)} to ${sameDay ? hourText(readingAt(to)) : momentText(to)}`;
}

export function lengthText(ticks) {
  if (!plan.clock) return String(ticks / plan.scale);
  const seconds = Math.round(secondsOf(ticks));
  const parts = { h: Math.floor(seconds / HOUR), min: Math.floor(seconds / MINUTE) % 60, s: seconds % MINUTE };
  const used = Object.entries(parts).filter(([, count]) => count);
  return used.map(([unit, count]) => `${count} ${say(unit)}`).join(" ") || `${ticks / plan.scale} ${plan.unit}`;
}

// Periods of the calendar: the first reading of the one that holds a reading, and that of the next.
export const DAYS = { first: (reading) => Math.floor(reading / DAY) * DAY, next: (first) => first + DAY };
export const WEEKS = {
  first: (reading) => DAYS.first(reading) - ((dateOf(reading).getUTCDay() + 6) % 7) * DAY,
  next: (first) => first + WEEK,
};
export function months(count) {
  const number = (reading) => yearOf(reading) * 12 + dateOf(reading).getUTCMonth();
  const begin = (month) => Date.UTC(Math.floor(month / 12), month % 12) / 1000;
  return {
    first: (reading) => begin(Math.floor(number(reading) / count) * count),
    next: (first) => begin(number(first) + count),
  };
}

export function periodsWithin(period, from, to) {
  const found = [];
  for (let reading = period.first(readingAt(from)); ticksAtReading(reading) < to; reading = period.next(reading)) {
    found.push({ reading, from: ticksAtReading(reading), to: ticksAtReading(period.next(reading)) });
  }
  return found;
}
