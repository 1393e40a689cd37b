"""The loads of machines that take several jobs at once. Here they are batches, since a load is also
how busy a machine is."""

from typing import NamedTuple

import numpy as np

from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.once import once_a_schedule
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_text


class Batch(NamedTuple):
    number: int
    machine: int
    operations: list[int]
    recipe: str
    contents: str  # such as "24 of 30", or "70 in 3 fills of 30" for a job larger than a load
    share: float  # how full it is

    @property
    def brief(self) -> str:
        return " \u00b7 ".join(filter(None, (str(self.number), self.recipe, f"{self.share:.0%}")))


@once_a_schedule
def batches_of(schedule: Schedule) -> list[Batch]:
    """In the order of their numbers, which count from 1."""
    shop = schedule.instance
    if shop.machine_rules is None or not schedule.load.any():
        return []
    ops = schedule.by_machine()
    ops = ops[schedule.load[ops].argsort(kind="stable")]
    rules, batches = schedule.work.rules, []
    edges = schedule.load[ops].searchsorted(np.arange(1, schedule.load.max() + 1))
    for number, own in enumerate(np.split(ops, edges)[1:], 1):
        machine, recipe = int(schedule.machine[own[0]]), rules.recipe[own].max()
        size, room = int(rules.size[own].clip(0).sum()), shop.machine_rules[machine].load
        fills = max(1, -(-size // room)) if len(own) == 1 else 1
        held, most = (to_text(amount, shop.size_decimals) for amount in (size, room))
        contents = f"{held} of {most}" if fills == 1 else f"{held} in {fills} fills of {most}"
        name = "" if recipe == UNSET else shop.recipes[recipe]
        batches.append(Batch(number, machine, own.tolist(), name, contents, size / (fills * room)))
    return batches
