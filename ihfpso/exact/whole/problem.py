"""What a whole shop adds to a `Problem`. Times are in grains."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ihfpso.exact.problem import MachinePool, Problem
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.instance import Instance


class StepRules(NamedTuple):
    """One entry of `ChoiceRules`."""

    tool: int
    recipe: int
    size: int
    max_wait: int
    first_pieces: int
    last_pieces: int


class EarlierStep(NamedTuple):
    """One entry of `EarlierSteps`."""

    last_pieces_come: int
    latest_start: int
    blocked_machine: int


class WholeProblem(Problem):
    def __init__(self, shop: Instance) -> None:
        super().__init__(shop)
        own = shop.operations
        self.machine_rules = shop.rules_of_machines
        self.rules: list[dict[int, StepRules]] = [{} for _ in self.operations]  # by machine
        rules = own.all_rules.with_times(lambda times: times // shop.grain)  # which keeps UNSET
        rows = np.column_stack([own.owner, own.machine, *rules]).tolist()
        for operation, machine, *values in rows:
            if machine in self.choices[operation]:
                self.rules[operation][machine] = StepRules(*values)

    def setup(self, operation: int, machine: int) -> int:
        """Without a changeover."""
        own = self.choices[operation][machine]
        return 0 if self.shop.is_under_way[operation] else own.duration - own.processing

    def least_work(self, operation: int, machine: int) -> int:
        return self.setup(operation, machine) + self.choices[operation][machine].processing

    def may_pause(self, machine: int) -> bool:
        return self.shop.hours is None or self.shop.hours[machine].pause

    def blocking_machines(self, operation: int) -> list[int]:
        """Those on which its job would stay until the next step takes it."""
        if self.shop.operations.is_last[operation]:
            return []
        return [at for at in self.choices[operation] if self.machine_rules[at].is_blocking]

    def sends_ahead(self, operation: int) -> bool:
        return any(rules.first_pieces != UNSET for rules in self.rules[operation].values())

    def may_be_loaded(self, operation: int) -> bool:
        return any(self.machine_rules[machine].load for machine in self.choices[operation])

    @cached_property
    def earlier_steps(self) -> dict[int, EarlierStep]:
        """In a replan: what the past asks of each job, by its first operation that is left."""
        if self.shop.earlier_steps is None:
            return {}
        rows = np.column_stack(self.shop.earlier_steps).tolist()
        first, in_grains = self.shop.first_operation.tolist(), self.time  # which keeps UNSET
        return {
            first[job]: EarlierStep(in_grains(come), in_grains(latest), machine)
            for job, (come, latest, machine) in enumerate(rows)
            if self.shop.has_work[job]
        }

    @cached_property
    def teams(self) -> dict[int, list[int]]:
        """People who differ in nothing, by the first of them. It is enough to limit a team's tasks
        at one time, and to hand them out afterwards."""
        alike = defaultdict(list)
        for number, person in enumerate(self.shop.people):
            alike[person._replace(name="")].append(number)
        return {people[0]: people for people in alike.values()}

    def setup_teams(self, machine: int) -> list[int]:
        return [person for person in self.shop.crews.for_setups(machine) if person in self.teams]

    def operating_teams(self, machine: int) -> list[int]:
        return [person for person in self.shop.crews.operators[machine] if person in self.teams]

    def calendars_of(self, operation: int) -> set[Calendar]:
        """All in whose hours its setup or its processing may run."""
        shop, calendars = self.shop, set()
        for machine in self.choices[operation]:
            teams = (*self.setup_teams(machine), *self.operating_teams(machine))
            calendars |= {shop.crews.calendar(machine, team) for team in teams}
            calendars.add(shop.calendars[machine])
        return set(filter(None, calendars))

    def _is_interchangeable(self, pool: MachinePool) -> bool:
        shop, crews, own = self.shop, self.shop.crews, self.machine_rules[pool.machines[0]]
        kinds = {
            (
                self.machine_rules[at],
                self.may_pause(at),
                tuple(crews.setters[at]),
                tuple(crews.operators[at]),
            )
            for at in pool.machines
        }
        blocked = {step.blocked_machine for step in self.earlier_steps.values()}
        # With early setups, it matters whether a job stays on its blocking machine for a next step.
        is_plain = not (own.load or own.is_unlimited or (own.is_blocking and shop.early_setups))
        return (
            is_plain
            and len(kinds) == 1
            and blocked.isdisjoint(pool.machines)
            and super()._is_interchangeable(pool)
        )

    def _takes_equally_long(self, operation: int) -> bool:
        times, rules = self.choices[operation].values(), self.rules[operation].values()
        return len(set(times)) == len(set(rules)) == 1
