"""The shop's operations with all their rules, from the times and what other tables add to them."""

from dataclasses import replace
from typing import Any

import numpy as np

from ihfpso.io.shops.choices import ShopChoices
from ihfpso.io.shops.context import Context
from ihfpso.io.shops.durations import Durations
from ihfpso.io.shops.loads import Loads
from ihfpso.io.shops.machine_rules import machine_rules_of
from ihfpso.io.shops.send_ahead import transfers_of
from ihfpso.io.shops.sheets.people import People
from ihfpso.io.shops.sheets.tools import tools_of
from ihfpso.io.shops.step_rules import recipes_of, require_time_for_setups
from ihfpso.io.shops.table import Table
from ihfpso.io.shops.work_in_progress import WorkInProgress
from ihfpso.shop.choice_rules import UNSET, ChoiceRules
from ihfpso.shop.instance import Ints
from ihfpso.shop.operations import NONE, Pieces


class ShopRules:
    """`fields` are for an `Instance`. The `people` and the `machines`' rules wait for its clock."""

    def __init__(
        self,
        choices: ShopChoices,
        tables: dict[str, list[Table]],
        changeover: Ints | None,
        context: Context,
    ) -> None:
        self.choices, self.context, self._tables = choices, context, tables
        self._loads = loads = Loads(choices, context)
        self._durations = durations = Durations(choices, context)
        quantity = durations.read(tables["setups"], changeover, loads.takes_loads)
        self._ordered = quantity
        self.progress = progress = WorkInProgress(choices, context, quantity, durations.is_able)
        if loads.stated and progress.pieces is not None:
            loads.weigh(progress.pieces, progress.is_left)
        self.in_working_days = durations.machines_in_working_days
        self.machines = machine_rules_of(
            choices.draft, loads, self.in_working_days, context.findings
        )
        self.people = People(tables["people"], choices.draft, self.machines)
        is_unlimited = np.array([own.is_unlimited for own in self.machines])[choices.machine]
        durations.doubt_skipped(is_unlimited | loads.takes_loads)
        obstacles = {
            "is on a machine that takes a load": loads.takes_loads,
            "is at an unlimited stage": is_unlimited,
            "has no time per piece": ~durations.grows_by_piece,
        }
        transfers = transfers_of(
            choices, context, quantity, progress.pieces, progress.is_left, obstacles
        )
        durations.work_out(progress.pieces, progress.is_left, loads.filled, transfers)
        if "setup" in durations.times:
            durations.times["setup"][list(progress.under_way)] = 0

    def _pieces(self) -> Pieces | None:
        ordered, to_do, is_left = self._ordered, self.progress.pieces, self.progress.is_left
        if ordered is None or to_do is None or not self.choices.draft.of_jobs.about("quantity"):
            return None
        counts = (own.whole[is_left] / 10**own.decimals for own in (ordered, to_do))
        return Pieces(next(counts), next(counts), self._durations.share_by_piece[is_left])

    def fields(self, early_setups: bool) -> dict[str, Any]:
        choices, progress, times = self.choices, self.progress, dict(self._durations.times)
        is_left, decimals = progress.is_left, self._durations.decimals
        timed = {name: times.pop(name) for name in ChoiceRules._fields if name in times}
        tools, tool = tools_of(self._tables["tools"], choices, is_left)
        recipes, recipe = recipes_of(choices, self._loads.takes_loads)
        changeover = times.pop("changeover", None)
        fields = choices.fields(times.pop("processing"), times)
        fields |= {"changeover": changeover, "decimals": decimals}
        fields["operations"] = replace(fields["operations"], pieces=self._pieces())
        if not (tools or timed or self._loads.stated or progress.under_way):
            return fields
        if "max_wait" in timed:
            is_last = choices.next_operation(is_left)[choices.operation] == NONE
            timed["max_wait"][is_last] = UNSET
        rules = ChoiceRules.of(len(tool), tool=tool, recipe=recipe, size=self._loads.size, **timed)
        progress.require_room(self.machines, tools, rules)
        if "max_wait" in timed and "setup" in times and not early_setups:
            require_time_for_setups(choices, rules, times["setup"], is_left, decimals)
        return fields | {
            "operations": replace(fields["operations"], rules=rules.take(is_left)),
            "tools": tools,
            "recipes": recipes,
            "size_decimals": self._loads.decimals,
            "under_way": progress.jobs_under_way,
        }
