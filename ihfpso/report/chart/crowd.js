// From far off, bars are thinner than a pixel, and their colours blur into the grey of closed time.
// So a crowded chart of a shop with a start shows when each machine is busy, in one colour.
const BUSY = "#5b8fc7", CROWDED_BAR = 1.5; // pixels, on average
const meanLength = plan.job.reduce((sum, _, op) => sum + workedIn(op, plan.setup_start[op], plan.end[op]), 0) / plan.job.length;
const MANY_OPERATIONS = 1000, mayCrowd = Boolean(plan.clock) && plan.job.length > MANY_OPERATIONS;
const isCrowded = (frame) => mayCrowd && frame.x(meanLength) - frame.x(0) < CROWDED_BAR;

// The time that some operations of one machine take, joined where they touch.
function busySpans(frame, operations) {
  const spans = [];
  for (const op of operations.filter((op) => isWithin(op, frame.from, frame.to))) {
    for (const piece of piecesOf(op, plan.setup_start[op], plan.end[op])) {
      if (spans.at(-1)?.[1] === piece[0]) spans.at(-1)[1] = piece[1];
      else spans.push(piece);
    }
  }
  return spans;
}

function drawCrowd(brush, frame) {
  for (const row of frame.rows) {
    const { top, tall } = barBox(frame, row), band = lateBandOf(tall);
    brush.fade(anyMarked(frame.marks) ? FADED : 1);
    for (const span of busySpans(frame, row.operations)) {
      fillSpan(brush, frame, span, top, tall, BUSY);
      if (isReplan) fillSpan(brush, frame, [span[0], Math.min(span[1], plan.now)], top, tall, PAST_WORK);
    }
    const overdue = row.operations.filter((op) => late.has(plan.job[op]));
    for (const span of busySpans(frame, overdue)) fillSpan(brush, frame, span, top + tall - band, band, ALERT);
    brush.fade(1);
    for (const [from, to] of busySpans(frame, row.operations.filter((op) => isMarked(op, frame.marks)))) {
      brush.rect(frame.x(from), top, Math.max(1, frame.x(to) - frame.x(from)), tall, ALERT);
    }
  }
}

const drawBarsOrCrowd = (brush, frame) => (isCrowded(frame) ? drawCrowd : drawBars)(brush, frame);
