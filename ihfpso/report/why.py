"""Why a job is complete when it is, in words."""

from functools import cached_property

from ihfpso.report.alone import EmptyShop
from ihfpso.report.answer import Answer
from ihfpso.report.causes import (
    CAUSES,
    CLOSED,
    LAG,
    LOAD,
    MACHINE,
    MATERIAL,
    OTHER,
    PERSON,
    TOOL,
    WORK,
    Causes,
    Share,
)
from ihfpso.report.tables import some_of
from ihfpso.report.timeline import timeline_of
from ihfpso.shop.objectives import lateness_of
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule

HEADER = ("Its time goes to", "How long", "Where, and behind which orders")
_TITLES = {
    WORK: "Work, with its setups",
    MATERIAL: "Waiting for material",
    MACHINE: "Waiting for a machine",
    PERSON: "Waiting for a person",
    TOOL: "Waiting for a tool",
    LOAD: "Waiting for a load to fill",
    LAG: "Lags between steps",
    CLOSED: "Closed hours",
    OTHER: "Held back, or not begun",
}
_MOST_NAMED = 5  # orders that it is behind at one place


class Explainer:
    def __init__(self, schedule: Schedule) -> None:
        self._plan, self._shop, self.causes = schedule, schedule.instance, Causes(schedule)
        self._timeline, self.lateness = timeline_of(schedule), lateness_of(schedule)

    @cached_property
    def _empty_shop(self) -> EmptyShop:
        return EmptyShop(self._shop)

    def alone(self, job: int) -> int:
        """In the plan, it may do better still: behind one of its family, or by a report."""
        plan = self._plan
        return min(self._empty_shop.completion(job) * plan.scale, int(plan.completion[job]))

    def answer(self, job: int) -> Answer:
        name, is_late = self._shop.jobs[job], (self.lateness[job] or 0) > 0
        title = f"Why {name} is late" if is_late else f"Where the time of {name} goes"
        shares, rows = self.causes.of(job), []
        for cause in CAUSES:
            own = sorted((each for each in shares if each.cause == cause), key=lambda s: -s.time)
            places = [self._place(job, each, len(own) > 1) for each in own]
            if own:
                first, *others = [place for place in places if place] or [""]
                length = self._timeline.length(sum(each.time for each in own))
                rows += [(_TITLES[cause], length, first), *(("", "", place) for place in others)]
        return Answer(title, self._sentences(job), HEADER, rows)

    def _sentences(self, job: int) -> list[str]:
        timeline, lateness = self._timeline, self.lateness[job]
        completion = int(self._plan.completion[job])
        words = f"{self._shop.jobs[job]} is complete at {timeline.moment(completion)}"
        if lateness is None:
            return [f"{words}. It has no due date."]
        due = completion - lateness
        words += f", and due by {timeline.deadline(due)}: {timeline.lateness(lateness)}."
        if lateness <= 0:
            return [words]
        alone = self.alone(job)
        where = "in the shop"
        if self._shop.after is not None and job in self._shop.after[:, 1]:
            where += " with its parts"
        outcome = f"{where}, it would be complete at {timeline.moment(alone)}"
        if alone > due:
            return [words, f"It could never have been on time. Even alone {outcome}."]
        return [words, f"Alone {outcome}, which is in time."]

    def _place(self, job: int, share: Share, with_time: bool) -> str:
        shop, timeline = self._shop, self._timeline
        names = some_of([shop.jobs[other] for other in share.behind], _MOST_NAMED)
        if share.cause == MATERIAL and (names or shop.release is None):
            return names and f"its parts {names}"
        if share.cause == MATERIAL and shop.release is not None:
            return f"released at {timeline.moment(int(shop.release[job]) * self._plan.scale)}"
        if share.resource == NONE:
            return ""
        place = self.causes.resources[share.resource].name
        if share.cause == CLOSED:
            return f"downtime of {place}: {timeline.length(share.time)}"
        place += f": {timeline.length(share.time)}" if with_time else ""
        return f"{place}, behind {names}" if names else place
