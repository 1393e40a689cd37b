"""Timing many lists of one shop in turn, each with as little Python as can be."""

import numpy as np

from ihfpso.kernels.general.evaluation import time_plan
from ihfpso.kernels.general.tables import ShopTables
from ihfpso.kernels.general.whole.plans import FIELDS, blank_details
from ihfpso.kernels.general.whole.settling import HOLDING_BACK, settle
from ihfpso.kernels.general.whole.tables import timetable_for
from ihfpso.kernels.plans import OPERATOR, SETTER, Indices, Plan
from ihfpso.shop.instance import Ints
from ihfpso.shop.operations import NONE

_NO_TIMES, _NO_STARTS = np.zeros(0, np.int64), np.zeros((2, 0), np.int64)
_NO_OPERATIONS = np.zeros(0, np.int32)


class ListTimer:
    """A list may hold only some of the operations, as long as none lacks one that it waits for.

    The caller changes `choice` and `details` in place. Both are by operation.
    """

    def __init__(self, tables: ShopTables) -> None:
        self._tables, self.times = tables, timetable_for(tables)
        self.choice: Ints = tables.operations["first_choice"].astype(np.int64)
        self.details = blank_details(len(self.choice))
        self._machine = np.zeros(len(self.choice), np.int32)

    def choices_of(self, operation: int) -> range:
        own = self._tables.operations[operation]
        return range(own["first_choice"], own["beyond_choices"])

    def machine_of(self, choice: int) -> int:
        return int(self._tables.choices[choice]["machine"])

    def time(self, sequence: Indices) -> int:
        """Fill in `times`. Gives the time by which the list misses pins and breaks rules."""
        tables, choice = self._tables, self.choice[sequence]
        if tables.crews is None:
            self._machine[sequence] = tables.choices["machine"][choice]
            plan = Plan(sequence, self._machine)
            return int(time_plan(tables, plan, self.times, _NO_TIMES, _NO_STARTS, _NO_OPERATIONS))
        placements, details = self.times.placements, self.details[:, sequence]
        for row, field in FIELDS.items():
            placements[field][sequence] = details[row]
        placements["choice"][sequence] = choice
        placements["keeps_people"][sequence] = (details[[SETTER, OPERATOR]] != NONE).any(axis=0)
        return int(settle(tables, self.times, sequence, HOLDING_BACK))
