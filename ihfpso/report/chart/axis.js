// What the time axis shows. `marks` are moments with a label; `bands` are the days, months or
// years above them, each with its possible labels, longest first.
import { dateOf, DAY, DAYS, dayText, HOUR, hourText, MINUTE, momentText, months, monthText, periodsWithin, secondsOf, stretches, ticksOf, WEEK, weekdayText, WEEKS, yearOf } from "chart/clock.js";
import { plan } from "chart/plan.js";

const CLOCK_STEPS = [1, 5, 15, 30, ...[1, 5, 15, 30].map((n) => n * MINUTE), ...[1, 2, 3, 6, 12].map((n) => n * HOUR)];
const ROOM = { number: 90, second: 64, hour: 38, weekday: 46, date: 18, month: 30 }; // pixels for a label

function numberAxis(from, to, width) {
  const rough = ((to - from) / width) * ROOM.number, power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(1, power * [1, 2, 5, 10].find((factor) => factor * power >= rough));
  const marks = [];
  for (let at = Math.ceil(from / step) * step; at <= to; at += step) marks.push({ at, label: momentText(at) });
  return { marks, bands: [] };
}

// Round times of day. At a clock change, an hour is left out or comes twice, as on the wall.
function clockMarks(from, to, step) {
  return stretches().flatMap((stretch) => {
    const marks = [], first = Math.max(secondsOf(from), stretch.from) + stretch.offset;
    for (let reading = Math.ceil(first / step) * step; ; reading += step) {
      const second = reading - stretch.offset;
      if (second >= stretch.to || second > secondsOf(to)) return marks;
      marks.push({ at: ticksOf(second), label: hourText(reading) });
    }
  });
}

function dateAxis(from, to, width) {
  const pixels = (seconds) => (seconds / secondsOf(to - from)) * width;
  const bands = (period, labels) => periodsWithin(period, from, to).map((band) => ({ ...band, labels: labels(band.reading) }));
  const marks = (period, label, centred) => periodsWithin(period, from, to).map((part) => (
    { at: part.from, labelAt: centred ? (part.from + part.to) / 2 : part.from, label: label(part.reading) }
  ));
  const dayLabels = (reading) => [dayText(reading, true), dayText(reading), weekdayText(reading)];
  const monthLabels = (reading) => [`${monthText(reading)} ${yearOf(reading)}`, monthText(reading)];
  const dayNumber = (reading) => String(dateOf(reading).getUTCDate());

  const step = CLOCK_STEPS.find((seconds) => pixels(seconds) >= (seconds < MINUTE ? ROOM.second : ROOM.hour));
  if (step) return { marks: clockMarks(from, to, step), bands: bands(DAYS, dayLabels) };
  if (pixels(DAY) >= ROOM.date) {
    const label = pixels(DAY) >= ROOM.weekday ? weekdayText : dayNumber;
    return { marks: marks(DAYS, label, true), bands: bands(months(1), monthLabels) };
  }
  if (pixels(WEEK) >= ROOM.date) {
    const label = pixels(WEEK) >= ROOM.weekday ? weekdayText : dayNumber;
    return { marks: marks(WEEKS, label, false), bands: bands(months(1), monthLabels) };
  }
  const count = [1, 3, 12, 120, 1200].find((n) => pixels(n * 30 * DAY) >= ROOM.month) ?? 12000;
  if (count >= 12) return { marks: marks(months(count), (reading) => String(yearOf(reading)), false), bands: [] };
  return { marks: marks(months(count), monthText, count === 1), bands: bands(months(12), (reading) => [String(yearOf(reading))]) };
}

export const axisOf = (from, to, width) => (plan.clock ? dateAxis : numberAxis)(from, to, width);
