"""What the steps of a JSON shop need besides their machines, and what holds between them."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.shops.json_values import amount_at, flag_at, number_of, numbered, optional_list
from ihfpso.shop.choice_rules import UNSET, ChoiceRules
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.resources import Tool
from ihfpso.shop.stage_tables import Flags
from ihfpso.shop.ticks import to_ticks

# The keys are the names of the fields of `ChoiceRules`.
STEP_RULES = ChoiceRules._fields
TIMED_RULES = ("max_wait", "first_pieces", "last_pieces")
RULES_OF_LOADS = ("recipe", "size")


class ListedChoice(NamedTuple):
    path: str  # of its step
    step: dict[str, Any]
    machine: str


class StepRules:
    """A step gives a rule once for all its machines, or as an object by machine."""

    def __init__(self, choices: Sequence[ListedChoice], loads: dict[str, Decimal]) -> None:
        self._choices, self._loads = choices, loads
        self.sizes = self._amounts("size")

    def _given(self, key: str) -> dict[int, Any]:
        """By choice, for those that the rule holds for."""
        given = {}
        for at, (path, step, machine) in enumerate(self._choices):
            if key not in step and key != "size":
                continue
            # In a load, a job that gives no size counts as one piece.
            value = 1 if key == "size" and self._loads[machine] else None
            if isinstance(step.get(key, {}), dict):
                value = step.get(key, {}).get(machine, value)
            elif key in RULES_OF_LOADS and not self._loads[machine]:
                if not any(self._loads[other] for other in step["times"]):
                    raise InputError(f'{path}.{key} has no use: no machine there has a "load"')
            else:
                value = step[key]
            if value is not None:
                given[at] = value
        return given

    def _path(self, choice: int, key: str) -> str:
        return f"{self._choices[choice].path}.{key}"

    def _amounts(self, key: str) -> dict[int, Decimal]:
        return {at: amount_at(own, self._path(at, key)) for at, own in self._given(key).items()}

    def times(self) -> dict[str, list[Any]]:
        """Those that are given at all, by choice, with None where a rule does not hold."""
        given = {key: self._amounts(key) for key in TIMED_RULES}
        everywhere = range(len(self._choices))
        return {key: list(map(own.get, everywhere)) for key, own in given.items() if own}

    def recipes(self, document: dict[str, Any]) -> tuple[str, ...]:
        """As listed, or else as the steps give them."""
        listed = optional_list(document, "recipes")
        if not all(isinstance(name, str) for name in listed) or len(set(listed)) < len(listed):
            raise InputError("recipes must be a list of different names")
        given = self._given("recipe")
        for at in (at for at, name in given.items() if not isinstance(name, str)):
            raise InputError(f"{self._path(at, 'recipe')} must be text")
        return tuple(listed or dict.fromkeys(given.values()))

    def in_ticks(
        self,
        ticks: dict[str, Ints],
        tools: Sequence[Tool],
        recipes: Sequence[str],
        size_decimals: int,
    ) -> ChoiceRules:
        """`ticks` has the shop's times by their keys."""
        rules = ChoiceRules.of(len(self._choices), **{k: ticks.get(k, UNSET) for k in TIMED_RULES})
        for key, names in (("tool", [tool.name for tool in tools]), ("recipe", recipes)):
            numbers = numbered(names)
            for at, name in self._given(key).items():
                getattr(rules, key)[at] = number_of(name, numbers, self._path(at, key), key)
        rules.size[list(self.sizes)] = [to_ticks(own, size_decimals) for own in self.sizes.values()]
        for key in (key for key in ("first_pieces", "last_pieces") if key in ticks):
            is_longer = (getattr(rules, key) > ticks["times"]) & (ticks["times"] >= 0)
            for at in np.flatnonzero(is_longer)[:1].tolist():
                raise InputError(f"{self._path(at, key)} is longer than the step's whole time")
        return rules


def work_under_way_in(jobs: list[Any]) -> Flags:
    return np.array([flag_at(job, "under_way", f"jobs[{at}].") for at, job in enumerate(jobs)])


def require_sound_steps(shop: Instance) -> None:
    """Refuse what the tables cannot say, and no plan could mean."""
    if shop.operations.rules is not None:
        _require_paired_pieces(shop)
    if shop.under_way is not None:
        _require_work_that_can_go_on(shop)


def _require_paired_pieces(shop: Instance) -> None:
    own, rules = shop.operations, shop.operations.all_rules
    takes_lots = np.array([bool(of.load) or of.is_unlimited for of in shop.rules_of_machines])
    sends, receives = (own.most(times) != UNSET for times in rules.times[1:])
    is_sent_to = np.roll(sends, 1) & ~own.is_first
    has_lots = own.most(takes_lots[own.machine])
    for is_wrong, cause in (
        (sends & own.is_last, "first_pieces has no use: no step follows"),
        (receives & ~is_sent_to, 'last_pieces needs "first_pieces" in the step before'),
        (is_sent_to & ~receives, "last_pieces is missing: the step before sends pieces ahead"),
        (is_sent_to & has_lots, "last_pieces: a load or an unlimited machine takes whole lots"),
    ):
        for at in np.flatnonzero(is_wrong)[:1].tolist():
            raise InputError(f"jobs[{own.job[at]}].route[{own.position[at]}].{cause}")


def _require_work_that_can_go_on(shop: Instance) -> None:
    own, holder = shop.operations, dict[int, int]()
    for operation in np.flatnonzero(shop.is_under_way).tolist():
        job, choices = int(own.job[operation]), own.choices_of(operation)
        path, machine = f"jobs[{job}].under_way", int(own.machine[choices[0]])
        if len(choices) > 1:
            raise InputError(f"{path}: give its first step only the machine that it is on")
        if shop.predecessors(operation):
            raise InputError(f'{path}: a job that has begun cannot come "after" another')
        free = 0 if shop.available is None else shop.available[machine]
        if shop.release is not None and shop.release[job] > free:
            raise InputError(f'{path}: a job that has begun cannot have a later "release"')
        rules = shop.rules_of_machines[machine]
        if holder.setdefault(machine, job) != job and not (rules.load or rules.is_unlimited):
            other = shop.jobs[holder[machine]]
            raise InputError(f"{path}: job {other!r} is on {shop.machines[machine]!r} already")
