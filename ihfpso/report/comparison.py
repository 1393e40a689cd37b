"""Two plans side by side, order by order."""

from ihfpso.report.answer import Answer
from ihfpso.report.timeline import timeline_of
from ihfpso.shop.objectives import lateness_of
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import SECONDS_IN

_MOST_LISTED = 200


def _completions(plan: Schedule) -> dict[str, tuple[float, str]]:
    """By job: its completion on a scale that plans with other starts share, and that in words."""
    shop, timeline, found = plan.instance, timeline_of(plan), {}
    size = SECONDS_IN.get(shop.unit, 1) / 10**plan.decimals
    origin = 0 if shop.clock is None else shop.clock.reading_at(0)
    for job, lateness in enumerate(lateness_of(plan)):
        if shop.has_work[job]:
            ticks = int(plan.completion[job])
            found[shop.jobs[job]] = origin + ticks * size, timeline.completion(ticks, lateness)
    return found


def compared(first: Schedule, second: Schedule, names: tuple[str, str]) -> Answer:
    """The orders whose completions differ most come first."""
    one, other = _completions(first), _completions(second)
    delays = {job: other[job][0] - one[job][0] for job in one if job in other}
    differing = sorted(
        (job for job in delays if round(delays[job], 6)), key=lambda job: -abs(delays[job])
    )
    later = sum(delays[job] > 0 for job in differing)
    sentences = [
        f"Orders that end sooner in {names[1]}: {len(differing) - later:,}. Later: {later:,}."
    ]
    listed = [*(job for job in one | other if job not in delays), *differing]
    if len(listed) > _MOST_LISTED:
        sentences.append(f"These are the first {_MOST_LISTED} of {len(listed):,}.")
    rows = [
        (job, *(own[job][1] if job in own else "not in this plan" for own in (one, other)))
        for job in listed[:_MOST_LISTED]
    ]
    return Answer("Two plans compared", sentences, ("Order", *names), rows)
