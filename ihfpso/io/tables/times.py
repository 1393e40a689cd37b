"""Cells as times: decimal marks, thousands, durations and units, settled for a whole file."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from ihfpso.io.headers import SECONDS_IN, unit_of
from ihfpso.io.options import ReadOptions
from ihfpso.io.tables.grid import Findings, Grid, Number, shown
from ihfpso.shop.instance import CANNOT, Ints
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.ticks import ROUNDED_DECIMALS, decimals_of, tidy

DASHES = frozenset(("-", "--", "\u2013", "\u2014", "\u2212", "\uff0d", "\u2014\u2014"))
_GROUPED = r"(?:\d*|[1-9]\d{0,2}(?:[%s' ]\d{3})+)(?:%s\d*)?(?:[eE][+-]?\d{1,3})?"
_STYLES = {
    "point": re.compile(_GROUPED % (",", r"\."), re.ASCII),
    "comma": re.compile(_GROUPED % (".", ","), re.ASCII),
}
_PLAIN = {"point": str.maketrans("", "", ",' "), "comma": str.maketrans(",", ".", ".' ")}
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,6})?))?", re.ASCII)
_WITH_UNIT = re.compile(r"(.*\d) ?([^\d\s.,]+)")

Value = tuple[Decimal, str | None]  # an amount, and its unit


class _BadTimeError(Exception):
    pass


@dataclass
class Cells:
    """Cells that hold times. `TimeReader.settle` fills in `ticks`, with CANNOT for blanks."""

    grid: Grid
    rows: Ints
    columns: Sequence[int]
    units: Sequence[str | None]
    ticks: Ints = field(init=False)

    def __post_init__(self) -> None:
        kinds = list(dict.fromkeys(self.units))
        codes = self.grid.block(self.rows, self.columns)
        if len(kinds) > 1:
            codes = codes + len(self.grid.texts) * np.array([kinds.index(u) for u in self.units])
        used = np.zeros(len(kinds) * len(self.grid.texts) + 1, bool)
        used[codes] = True
        self.index = (used.cumsum() - 1).astype(np.int32)[codes]
        pairs = (divmod(key, len(self.grid.texts)) for key in np.flatnonzero(used).tolist())
        self.distinct = [(self.grid.texts[code], kinds[kind]) for kind, code in pairs]


def looks_like_time(text: str) -> bool:
    return text in DASHES or bool(re.fullmatch(r"[\d.,: ]+", text))


class TimeReader:
    def __init__(self, options: ReadOptions, findings: Findings) -> None:
        self._options, self._findings = options, findings
        self._blocks: list[Cells] = []
        self.decimals, self.unit = 0, ""

    def add(
        self, grid: Grid, rows: Ints, columns: Sequence[int], units: Sequence[str | None]
    ) -> Cells:
        self._blocks.append(Cells(grid, rows, columns, units))
        return self._blocks[-1]

    def settle(self, unit: str = "", decimals: int = 0) -> None:
        """Read all blocks in one tick size and one unit: `unit`, or else the smallest in use."""
        mark = self._options.decimal or self._decimal_mark()
        parsed = [self._parse_block(block, mark) for block in self._blocks]
        named = [u for block in self._blocks for u in block.units if u in SECONDS_IN]
        units = {value[1] for values in parsed for value in values if value}
        known = sorted((u for u in units if u), key=SECONDS_IN.__getitem__)
        self.unit = unit or (known[0] if known else "")
        bare = unit or (named[0] if named else "min" if "min" in known else self.unit)
        if len(units) > 1:
            assumed = f", and times with no unit are taken to be in {bare}" * (None in units)
            self._findings.note(f"all times are given in {self.unit}{assumed}")
        amounts = [[value and self._convert(value, bare) for value in values] for values in parsed]
        fine = (a for values in amounts for a in values if a and a != a.to_integral_value())
        self.decimals = max(decimals, max(map(decimals_of, fine), default=0))
        scale = 10**self.decimals
        for block, values in zip(self._blocks, amounts, strict=True):
            ticks = [CANNOT if value is None else int(value * scale) for value in values]
            huge = [index for index, count in enumerate(ticks) if count >= MAX_TICKS]
            self._report(block, dict.fromkeys(huge, "is too large to keep exactly"))
            block.ticks = np.array([t * (t < MAX_TICKS) for t in ticks], np.int64)[block.index]

    def _convert(self, value: Value, bare: str) -> Decimal:
        amount, unit = value[0], value[1] or bare
        if unit != self.unit:
            amount = amount * SECONDS_IN[unit] / SECONDS_IN[self.unit]
        if amount == amount.to_integral_value():
            return amount
        rounded = tidy(amount)
        if rounded != amount:
            self._findings.note(f"endless fractions are rounded to {ROUNDED_DECIMALS} decimals")
        return rounded

    def _decimal_mark(self) -> str | None:
        """The mark that the file's unambiguous numbers use, if there are any."""
        votes, whole = {"point": 0, "comma": 0}, False
        for block in self._blocks:
            for text, _ in block.distinct:
                whole = whole or text.isdigit()
                if ("." in text or "," in text) and not isinstance(text, Number):
                    bare = _split_unit(unicodedata.normalize("NFKC", text))[0]
                    fits = [mark for mark, style in _STYLES.items() if style.fullmatch(bare)]
                    if len(fits) == 1:
                        votes[fits[0]] += 1
        if any(votes.values()):
            return max(votes, key=votes.__getitem__)
        # Where commas separate the fields, or every number has three decimals, 1.250 is 1.25.
        commas = any("," in text for block in self._blocks for text, _ in block.distinct)
        foreign = any(block.grid.separator in (";", "\t") for block in self._blocks)
        return None if commas or (foreign and whole) else "point"

    def _parse_block(self, block: Cells, mark: str | None) -> list[Value | None]:
        values: list[Value | None] = []
        causes = {}
        for index, (text, unit) in enumerate(block.distinct):
            try:
                values.append(self._parse(text, unit, mark))
            except _BadTimeError as error:
                causes[index] = str(error)
                values.append((Decimal(1), None))
        self._report(block, causes)
        return values

    def _report(self, block: Cells, causes: dict[int, str]) -> None:
        if causes:
            for row, column in np.argwhere(np.isin(block.index, list(causes)))[:20].tolist():
                index = block.index[row, column]
                cause = f"the time {shown(block.distinct[index][0])} {causes[index]}"
                self._findings.fault(block.grid, block.rows[row], block.columns[column], cause)

    def _parse(self, text: str, unit: str | None, mark: str | None) -> Value | None:
        if not text or text in DASHES:
            return None
        mark = "point" if isinstance(text, Number) else mark
        own_unit = None
        if not (text.isascii() and text[-1].isdigit()):
            text, own_unit = _split_unit(unicodedata.normalize("NFKC", text))
        if ":" in text and (clock := _CLOCK.fullmatch(text)):
            return self._duration(clock, own_unit or unit)
        negative = text[0] in "-\u2212"
        amount = _amount(text[1:] if negative or text[0] == "+" else text, mark)
        if negative and amount:
            raise _BadTimeError("is negative")
        if amount >= MAX_TICKS:
            raise _BadTimeError("is too large to keep exactly")
        unit = own_unit or unit
        return amount, unit if unit in SECONDS_IN else None

    def _duration(self, clock: re.Match[str], unit: str | None) -> Value:
        style = self._options.durations or {"s": "m:ss", "m:ss": "m:ss", "min": ""}.get(unit or "")
        seconds = Decimal(int(clock[1]) * 60 + int(clock[2]))
        if clock[3]:
            seconds = seconds * 60 + Decimal(clock[3].replace(",", "."))
        elif style == "":
            raise _BadTimeError(
                "could be hours and minutes, or minutes and seconds: say which with "
                "--durations h:mm or --durations m:ss"
            )
        elif style != "m:ss":
            seconds *= 60
            if style is None and unit is None:
                self._findings.note("1:30 is read as 90 min; --durations m:ss makes it 1.5")
        return (seconds / 60, "min") if seconds % 3 == 0 else (seconds, "s")


def _split_unit(text: str) -> tuple[str, str | None]:
    match = _WITH_UNIT.fullmatch(text) if len(text) < 60 else None
    return (match[1], unit_of(match[2])) if match and unit_of(match[2]) else (text, None)


def _amount(text: str, mark: str | None) -> Decimal:
    if len(text) > 60 or not re.match(r"[.,]?[0-9]", text):
        raise _BadTimeError("is not a number")
    readings = {
        Decimal(text.translate(_PLAIN[style]))
        for style in ([mark] if mark else _STYLES)
        if _STYLES[style].fullmatch(text)
    }
    if len(readings) > 1:
        raise _BadTimeError(
            f"could be {' or '.join(map(str, sorted(readings)))}: say which mark is the decimal "
            "one with --decimal point or --decimal comma"
        )
    if not readings:
        other = any(style.fullmatch(text) for style in _STYLES.values())
        raise _BadTimeError(
            f"does not use the decimal {mark} as the rest does (see --decimal)"
            if other
            else "is not a number"
        )
    return readings.pop()
