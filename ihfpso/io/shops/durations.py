"""How long each choice takes: time per lot + quantity x time per piece, over the efficiency."""

from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.shops.choices import ShopChoices
from ihfpso.io.shops.context import Context
from ihfpso.io.shops.quantities import Amounts, quantities_of
from ihfpso.io.shops.send_ahead import Transfers
from ihfpso.io.shops.start import needs_a_unit
from ihfpso.io.shops.table import WORK, Table
from ihfpso.io.tables.cells import Cells
from ihfpso.io.tables.findings import MOST_FAULTS
from ihfpso.io.tables.grid import listed
from ihfpso.io.tables.numbers import DASHES, BadNumberError
from ihfpso.shop.build import ZERO_ADVICE, settle_zeros_by_choice
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.instance import CANNOT, Ints
from ihfpso.shop.limits import MAX_DECIMALS, MAX_TICKS
from ihfpso.shop.stage_tables import Flags
from ihfpso.shop.ticks import SECONDS_IN, decimals_of, to_text

_MOST_PLAUSIBLE = 5  # an efficiency above this is more likely a percentage than a factor
_MOST_DECIMALS_GAINED = 3  # to keep a quotient exact
_DECIMALS_WHEN_ROUNDED = 2
_PIECES = ("first_pieces", "last_pieces")
_TOO_LARGE = "the times, with their quantities, speeds and efficiencies, are too large to be exact"


class Quotient(NamedTuple):
    """A fraction for each choice. These are Python's own integers, which cannot overflow."""

    top: Any
    bottom: Any


def unit_for_speeds(speeds: Cells, has_times: bool, context: Context) -> str:
    """The shop's unit, where only the speeds name one: theirs if it keeps times exact, else min."""
    own, (amounts, decimals) = speeds.unit or "h", context.times.amounts(speeds, "speed")
    is_exact = not (10 ** (decimals + _MOST_DECIMALS_GAINED) % amounts[amounts > 0]).any()
    if has_times:
        context.findings.warn("times with no unit are taken to be in min; --unit sets another")
    return own if not has_times and (is_exact or own == "s") else "min"


class Durations:
    """`times` has the processing, and any setups, lags and times of rules, by choice; and any
    changeovers. `read` takes them from the tables, and `work_out` completes them."""

    def __init__(self, choices: ShopChoices, context: Context) -> None:
        self.choices, self.draft, self.context = choices, choices.draft, context
        self.table, self.findings = choices.listing.table, context.findings
        self.times: dict[str, Ints] = {}
        self.decimals = context.times.decimals
        self.share_by_piece = np.zeros(len(choices.job))  # of each processing

    def read(self, setups: list[Table], changeover: Ints | None, in_loads: Flags) -> Amounts | None:
        """Gives the quantities. `in_loads` are the choices whose machines take a load."""
        if "setup" in self.table or setups or self.draft.of_machines.about("setup"):
            self.times["setup"] = self._setups(setups)
        if "lag" in self.table:
            self.times["lag"] = self._given("lag")
        if "max wait" in self.table:
            waits = self.context.times.ticks(self.table["max wait"])
            self.times["max_wait"] = self.choices.of_steps("max wait", waits)
        if changeover is not None:
            self.times["changeover"] = changeover
        self._piece, self._speed = self._given("time per piece"), self._amounts("speed")
        self._days = self._working_days()
        by_piece = (self._piece >= 0) | (self._speed.whole > 0)
        self._whole, self._lot = self._fixed_times(by_piece, in_loads)
        parts = [self._whole, self._lot, self._piece, self._speed.whole, self._days.whole]
        self._longest = np.maximum.reduce(parts)
        self.is_able = self._able(self._longest.copy())
        quantity = quantities_of(self.choices, self.context, by_piece, in_loads)
        self.findings.stop_on_faults()
        if quantity is not None:
            self.is_able &= quantity.whole > 0
        return quantity

    @property
    def grows_by_piece(self) -> Flags:
        """[choice]: whether more pieces take longer."""
        return (self._piece > 0) | (self._speed.whole > 0)

    @property
    def machines_in_working_days(self) -> set[int]:
        return set(self.choices.machine[self._days.whole > 0].tolist())

    def doubt_skipped(self, is_slow: Flags) -> None:
        """A routing often has zeros where the time is a furnace's or a subcontractor's own."""
        choices, is_zero = self.choices, is_slow & (self._longest == 0)
        if is_zero.any():
            names = [self.draft.machines[at] for at in np.unique(choices.machine[is_zero])]
            self.findings.warn(f"some steps take no time on {listed(names)}")

    def work_out(
        self, quantity: Amounts | None, is_able: Flags, loads: Ints, transfers: Transfers | None
    ) -> None:
        """`loads` are how many each choice fills."""
        if (self._lot * loads.astype(float)).max() >= MAX_TICKS:
            raise InputError(_TOO_LARGE)
        once = self._whole.clip(0) + self._lot.clip(0)
        # The pieces that go ahead are timed as further choices, so that all are rounded alike.
        self._timed = np.tile(np.arange(len(once)), 3 if transfers else 1)
        fixed = [once + self._lot.clip(0) * (loads - 1)]
        if transfers:  # pieces that are done already do not wait for the time per lot
            fixed += [once * (transfers.sent > 0), 0 * once]
        self.times["processing"] = np.concatenate(fixed)
        self._add_working_days()
        fraction = None
        if quantity is not None:
            for_the_lot = self.times["processing"][: len(once)] / 10**self.decimals
            gained = 10 ** (self.decimals - self.context.times.decimals)
            pieces = np.concatenate([quantity.whole, *(transfers or ())]).clip(0)
            piece = (self._piece.clip(0) * is_able)[self._timed] * gained
            speed = Amounts(self._speed.whole[self._timed], self._speed.decimals)
            fraction = self._add_pieces(Amounts(pieces, quantity.decimals), piece, speed)
            top, bottom = fraction or (self.times["processing"], 1)
            in_all = (top / bottom)[: len(once)].astype(float) / 10**self.decimals
            self.share_by_piece = 1 - for_the_lot / np.where(in_all > 0, in_all, 1)
            self.share_by_piece *= self.grows_by_piece
        self._divide(fraction)
        if self._days.decimals:
            self._drop_decimals()
        if transfers:
            self.times["processing"], first, last = np.split(self.times["processing"], 3)
            for name, times, count in zip(_PIECES, (first, last), transfers, strict=True):
                at_most = np.minimum(times, self.times["processing"])
                self.times[name] = np.where(count == UNSET, UNSET, at_most)
        self.times["processing"][~is_able] = CANNOT
        for name in {"setup", "lag"}.intersection(self.times):
            self.times[name] = self.times[name].clip(0) * is_able

    def _working_days(self) -> Amounts:
        """A machine's own serve where the routing gives none."""
        days, decimals = self._amounts("working days")
        value_of = self.context.times.value_of
        own = self.draft.of_machines.gather(
            "working days", lambda _, text: value_of(text, None, "number of days").amount
        )
        if not own:
            return Amounts(days, decimals)
        most = max(decimals, *map(decimals_of, own.values()))
        if (
            max(int(days.max()) * 10 ** (most - decimals), max(own.values()) * 10**most)
            >= MAX_TICKS
        ):
            raise InputError(_TOO_LARGE)
        by_machine = np.array(
            [int(own.get(at, 0) * 10**most) for at in range(len(self.draft.fleet))]
        )
        days = np.where(days > 0, days * 10 ** (most - decimals), by_machine[self.choices.machine])
        return Amounts(np.where(days > 0, days, CANNOT), most)

    def _add_working_days(self) -> None:
        """A working day is 24 hours, of a stage that is then open all day."""
        days, unit = self._days.whole.clip(0), self.context.times.unit
        if not days.any():
            return
        if not unit:
            raise needs_a_unit("a shop with working days")
        ticks_a_day = SECONDS_IN["d"] // SECONDS_IN[unit] * 10**self.decimals
        if int(days.max()) * ticks_a_day >= MAX_TICKS:
            raise InputError(_TOO_LARGE)
        self._gain_decimals(self._days.decimals)
        self.times["processing"][: len(days)] += days * ticks_a_day

    def _add_pieces(self, quantity: Amounts, piece: Ints, speed: Amounts) -> Quotient | None:
        """Gives the processing, where a base quantity or a speed makes that a fraction."""
        self._gain_decimals(quantity.decimals)
        if (piece * quantity.whole.astype(float)).max() >= MAX_TICKS:
            raise InputError("a quantity times its time is too large to keep exactly")
        lot, work = self.times["processing"], piece * quantity.whole
        if not self.table.first_of("speed", "base quantity"):
            lot += work
            self._drop_decimals()
            return None
        base = self._amounts("base quantity")
        bottom = np.where(base.whole > 0, base.whole, 10**base.decimals)[self._timed].astype(object)
        top = lot * bottom + work.astype(object) * 10**base.decimals
        if "speed" in self.table:
            seconds = SECONDS_IN[self.table["speed"].unit or "h"]
            per = seconds * 10 ** (self.decimals + speed.decimals)
            ticks = Fraction(per, SECONDS_IN[self.context.times.unit] * 10**quantity.decimals)
            pieces = (quantity.whole * (speed.whole > 0)).astype(object) * ticks.numerator
            rate = speed.whole.clip(1).astype(object) * ticks.denominator
            top, bottom = top * rate + pieces * bottom, bottom * rate
        return Quotient(top, bottom)

    def _amounts(self, role: str) -> Amounts:
        """A 0 is as good as a blank."""
        if role not in self.table:
            return Amounts(np.full(len(self.choices.job), CANNOT), 0)
        whole, decimals = self.context.times.amounts(self.table[role], role)
        whole = np.where(whole > 0, whole, CANNOT)
        return Amounts(self.choices.from_records(role, whole), decimals)

    def _given(self, role: str) -> Ints:
        """[choice]: the time in this column. A table that lacks it leaves all blank."""
        if role not in self.table:
            return np.full(len(self.choices.job), CANNOT)
        ticks = self.context.times.ticks(self.table[role], excusable=role == "lag")
        return self.choices.from_records(role, ticks)

    def _or_the_machines(self, times: Ints, role: str) -> Ints:
        """A machine's own time serves where the routing gives none."""
        own = np.full(len(self.draft.fleet), CANNOT)
        for about in self.draft.of_machines.about(role):
            ticks = self.context.times.ticks(about.table[role])
            own[about.subject[ticks >= 0]] = ticks[ticks >= 0]
        return np.where(times >= 0, times, own[self.choices.machine])

    def _setups(self, tables: list[Table]) -> Ints:
        setups = self._given("setup")
        for table in tables:
            self.choices.add_setups(setups, table, self.context.times.ticks(table["setup"]))
        return self._or_the_machines(setups, "setup")

    def _fixed_times(self, by_piece: Flags, in_loads: Flags) -> tuple[Ints, Ints]:
        """Those that do not grow with the quantity: for the whole job, and for each lot."""
        whole, lot = self._given("time"), self._given("time per lot")
        given = np.maximum(whole, lot)
        # A routing has 0 for a furnace whose cycle is the machine's own.
        is_given = np.where(in_loads, given > 0, given >= 0) | (self._days.whole > 0)
        is_barred = (self._has_dash | self.table.wide) & ~by_piece
        own = self._or_the_machines(np.full(len(lot), CANNOT), "time per lot")
        return whole, np.where(is_given | is_barred | (own < 0), lot, own)

    @cached_property
    def _has_dash(self) -> Flags:
        """[choice]: whether one of its cells of processing is a dash."""
        roles = [role for role in WORK if role in self.table and role != "working days"]
        cells = [self.table[role].where(DASHES.__contains__) for role in roles or ["working days"]]
        return np.logical_or.reduce(cells)[self.choices.record]

    def _able(self, longest: Ints) -> Flags:
        """[choice]: whether the machine does the operation, given the longest of its times."""
        choices, role = self.choices, str(self.table.first_of(*WORK))
        is_empty = (longest < 0) & ~self._has_dash & (not self.table.wide)
        if is_empty.any():
            # An empty cell may bar one machine, but must not quietly drop a whole operation.
            is_lost = is_empty & ~np.isin(choices.operation, choices.operation[~is_empty])
            for record in np.unique(choices.record[is_lost])[:MOST_FAULTS]:
                cause = f"the {role.split()[0]} is missing: write - to skip the stage"
                self.table.fault(record, role, cause)
            self.findings.note("an empty time is read as a machine that cannot do the job")
        zero, setup = self.context.options.zero, self.times.get("setup")
        unclear = settle_zeros_by_choice(longest, setup, choices.operation, zero)
        for record in choices.record[unclear[:MOST_FAULTS]]:
            cause = f"a time of 0 beside positive ones could mean free or impossible: {ZERO_ADVICE}"
            self.table.fault(record, role, cause)
        return longest >= 0

    def _efficiency(self, cells: Cells, text: str) -> Fraction:
        """0.8 or 80%, or 80 in a column of percentages."""
        number = text.rstrip("%\uff05 ") if text[-1] in "%\uff05" else text
        value = Fraction(self.context.times.value_of(number, None, "efficiency").amount)
        if not value:
            raise BadNumberError("would stop the machine: leave it out, or give it downtime")
        if number != text or (value > _MOST_PLAUSIBLE and cells.unit == "%"):
            return value / 100
        if value > _MOST_PLAUSIBLE:
            raise BadNumberError(
                f"may be a percentage: write {number}% if it is, or give its column "
                '`unit = "%"` in a map'
            )
        return value

    def _divide(self, processing: Quotient | None) -> None:
        """Divide the processing by the efficiency, and round it up if it cannot be kept exactly."""
        efficiencies = self.draft.of_machines.gather("efficiency", self._efficiency)
        self.findings.stop_on_faults()
        if set(efficiencies.values()) <= {1} and processing is None:
            return
        top, bottom = processing or (self.times["processing"], 1)
        ratios = [efficiencies.get(at, 1).as_integer_ratio() for at in range(len(self.draft.fleet))]
        faster, slower = np.array(ratios, object).T[:, self.choices.machine[self._timed]]
        top, bottom = top * slower, bottom * faster
        more = min(_MOST_DECIMALS_GAINED, MAX_DECIMALS - self.decimals)
        if (top * 10**more % bottom).any():
            more = max(0, _DECIMALS_WHEN_ROUNDED - self.decimals)
            tick = f"{to_text(1, self.decimals + more)} {self.context.times.unit}".strip()
            self.findings.note(
                f"times that do not come out exactly are rounded up to the next {tick}"
            )
        divided = -(-top * 10**more // bottom)
        if divided.max() >= MAX_TICKS:
            raise InputError(_TOO_LARGE)
        self._gain_decimals(more)
        self.times["processing"] = divided.astype(np.int64)
        self._drop_decimals()

    def _gain_decimals(self, more: int) -> None:
        for times in self.times.values():
            if int(times.max()) * 10**more >= MAX_TICKS:
                raise InputError(_TOO_LARGE)
            times[times > 0] *= 10**more
        self.decimals += more

    def _drop_decimals(self) -> None:
        """Divide all ticks by as many tens as they allow."""
        tables = self.times.values()
        while self.decimals > MAX_DECIMALS or (
            self.decimals and not any((times.clip(0) % 10).any() for times in tables)
        ):
            for times in tables:
                times[times > 0] = (times[times > 0] + 5) // 10
            self.decimals -= 1
