"""Putting a new job's steps into a plan, one by one, while all others keep their order."""

from collections.abc import Iterator

import numpy as np

from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.list_timer import ListTimer
from ihfpso.kernels.general.tables import NEVER
from ihfpso.kernels.general.whole.plans import blank_details, placed_plan
from ihfpso.kernels.plans import JOINS, Indices, Plan
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.instance import Ints
from ihfpso.shop.stage_tables import Flags

# After so many operations are timed for one step, the places that are tried lie ever further apart.
_THOROUGH = 150_000
_FEWEST_IN_A_ROW = 4


class Insertion:
    """`steps` are the new operations, in the order of their routes. Those that are `behind` stay at
    the end of the list. Times are in the shop's grain."""

    def __init__(self, evaluator: Evaluator, plan: Plan, steps: Ints, behind: Flags) -> None:
        self._evaluator, self._steps, self._shop = evaluator, steps.tolist(), evaluator.shop
        self._timer = timer = ListTimer(evaluator.tables)
        choices, own = evaluator.tables.choices, evaluator.tables.operations
        owner = np.repeat(np.arange(len(own)), own["beyond_choices"] - own["first_choice"])
        taken = np.flatnonzero(choices["machine"] == plan.machine[owner])
        timer.choice[owner[taken]] = taken
        is_new = np.isin(np.arange(len(own)), steps)
        if plan.details is not None:
            timer.details[:] = np.where(is_new | behind, blank_details(len(own)), plan.details)
        self._others: Indices = plan.sequence[~(is_new | behind)[plan.sequence]]
        self._tail: Indices = plan.sequence[(behind & ~is_new)[plan.sequence]]
        self._last = self._others[self._shop.operations.is_last[self._others]]
        self._in_a_row = max(_FEWEST_IN_A_ROW, _THOROUGH // len(own))

    def completions_without_it(self) -> Ints:
        """[job]; NEVER for the new ones."""
        self._timer.time(self._others)
        completions = np.full(len(self._shop.jobs), NEVER)
        completions[self._shop.operations.job[self._last]] = self._timer.times.onward[self._last]
        return completions

    def early(self, deadlines: Ints | None) -> Plan | None:
        """Each step goes where it ends first without another job missing its deadline.

        A maximum wait may leave a later step no such place. The job then tries a later beginning.
        """
        first, size = self._first_free_position(), len(self._others)
        skipped = 0
        while True:
            if (sequence := self._in_turn(min(size, first + skipped), deadlines)) is not None:
                return self._plan(sequence if deadlines is not None else self._drawn_back(sequence))
            if first + skipped >= size:
                return None
            skipped += 1 + skipped // 2

    def _first_free_position(self) -> int:
        """Nothing can go ahead of work that has its machine already."""
        shop = self._shop
        holds = shop.is_under_way | (False if shop.holds_machine is None else shop.holds_machine)
        return int(np.flatnonzero(holds[self._others]).max(initial=-1)) + 1

    def _plan(self, sequence: Indices) -> Plan:
        timer, sequence = self._timer, np.append(sequence, self._tail)
        timer.time(sequence)
        if self._evaluator.is_whole_shop:
            return placed_plan(timer.times, sequence)
        return Plan(
            sequence, self._evaluator.tables.choices["machine"][timer.choice].astype(np.int32)
        )

    def _onward(self, sequence: Indices, step: int, deadlines: Ints | None) -> tuple[int, bool]:
        """When the job moves on from a step, and whether the list keeps all rules and deadlines."""
        missed, onward = self._timer.time(sequence), self._timer.times.onward
        jobs = self._shop.operations.job[self._last]
        is_in_time = deadlines is None or bool((onward[self._last] <= deadlines[jobs]).all())
        return int(onward[step]), is_in_time and not missed

    def _in_turn(self, first: int, deadlines: Ints | None) -> Indices | None:
        timer, sequence = self._timer, self._others
        for step in self._steps:
            earlier = np.isin(sequence, self._shop.predecessors(step))
            low = max(first, int(np.flatnonzero(earlier).max(initial=-1)) + 1)
            timer.time(sequence)
            # Going ahead of work that is over before the job comes would only hold that up.
            arrives = 0 if deadlines is None else self._arrival(step)
            is_over, soonest, best = timer.times.end[sequence] <= arrives, NEVER, None
            for choice in timer.choices_of(step):
                timer.choice[step] = choice
                for position, joins in self._places(sequence, choice, low, is_over):
                    timer.details[JOINS, step] = joins
                    tried = np.insert(sequence, position, step)
                    onward, fits = self._onward(tried, step, deadlines)
                    if fits and onward < soonest:
                        soonest, best = onward, (tried, choice, joins)
                    if onward >= soonest and not joins:
                        break
            if best is None:
                return None
            sequence, timer.choice[step], timer.details[JOINS, step] = best
        return sequence

    def _arrival(self, step: int) -> int:
        """When the first pieces come, by the list that was timed last."""
        shop, times = self._shop, self._timer.times
        if not (earlier := shop.predecessors(step)):
            return int(self._evaluator.goal.release[shop.operations.job[step]])
        if self._evaluator.is_whole_shop:
            return int(times.placements["first_pieces_come"][earlier].max())
        return int(times.onward[earlier].max())

    def _competes(self, sequence: Indices, choice: int) -> Flags:
        """[position]: whether it needs the choice's machine, its tool, or one of its people."""
        shop, choices = self._shop, self._evaluator.tables.choices
        machine, theirs = self._timer.machine_of(choice), choices[self._timer.choice[sequence]]
        rivals = set() if shop.is_unlimited[machine] else {machine}
        for person in shop.people:
            if machine in (skills := (*person.sets_up, *person.operates)):
                rivals.update(skills)
        competes: Flags = np.isin(theirs["machine"], list(rivals))
        if self._evaluator.is_whole_shop and (tool := choices[choice]["tool"]) != UNSET:
            competes |= theirs["tool"] == tool
        return competes

    def _between_loads(self, sequence: Indices) -> Ints:
        """The positions before which an operation can go without parting a load; and the end."""
        return np.flatnonzero(np.append(self._timer.details[JOINS, sequence] == 0, True))

    def _places(
        self, sequence: Indices, choice: int, low: int, is_over: Flags
    ) -> Iterator[tuple[int, bool]]:
        """Positions, each with whether to join the load before it. Each is right behind a rival."""
        between, competes = self._between_loads(sequence), self._competes(sequence, choice)
        low = max(low, int(np.flatnonzero(competes & is_over).max(initial=-1)) + 1)
        behind_rivals = np.flatnonzero(competes) + 1
        wanted = np.append(low, behind_rivals[behind_rivals > low])
        positions = np.unique(between[between.searchsorted(wanted)]).tolist()
        machine, at, tries = self._timer.machine_of(choice), 0, 0
        while True:
            position = positions[at]
            before = (
                self._timer.machine_of(self._timer.choice[sequence[position - 1]])
                if position
                else None
            )
            if before == machine and self._shop.takes_loads[machine]:
                yield position, True
            yield position, False
            if at == len(positions) - 1:
                return
            tries += 1
            at = min(at + 1 + tries // self._in_a_row, len(positions) - 1)

    def _drawn_back(self, sequence: Indices) -> Indices:
        """Each step as far back in the list as leaves the job's completion as it is, so that
        machines do not stand idle for it."""
        last = self._steps[-1]
        completion = self._onward(sequence, last, None)[0]
        for step in reversed(self._steps):
            position = int(np.flatnonzero(sequence == step)[0])
            rest = np.delete(sequence, position)
            followers = [own for own in self._steps if step in self._shop.predecessors(own)]
            limit = np.flatnonzero(np.isin(rest, followers)).min(initial=len(rest))
            between = self._between_loads(rest)
            places = between[(between > position) & (between <= limit)]
            while len(places) and not self._timer.details[JOINS, step]:
                middle = len(places) // 2
                onward, fits = self._onward(
                    tried := np.insert(rest, places[middle], step), last, None
                )
                if fits and onward <= completion:
                    sequence, places = tried, places[middle + 1 :]
                else:
                    places = places[:middle]
        return sequence
