"""Exact conversion between the user's decimal times and integer ticks."""

from collections.abc import Iterable
from decimal import ROUND_HALF_EVEN, Context, Decimal

from ihfpso.errors import InputError
from ihfpso.shop.limits import MAX_DECIMALS, MAX_TICKS

# Our own context, so that a caller's decimal settings cannot round anything.
_EXACT = Context(prec=60, rounding=ROUND_HALF_EVEN)
ROUNDED_DECIMALS = 6
SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86400}


def decimals_of(value: Decimal) -> int:
    """How many places after the point `value` needs."""
    return max(0, -int(value.normalize(_EXACT).as_tuple().exponent))


def tidy(value: Decimal) -> Decimal:
    """Round an endless fraction, such as a formula's 1/3. Anything shorter stays exact."""
    if decimals_of(value) <= MAX_DECIMALS:
        return value
    return value.quantize(Decimal(1).scaleb(-ROUNDED_DECIMALS), context=_EXACT)


def to_ticks(value: Decimal, decimals: int) -> int:
    ticks = int(value.scaleb(decimals, _EXACT))
    if abs(ticks) >= MAX_TICKS:
        raise InputError(f"the time {value} is too large to keep exactly: use a larger unit")
    return ticks


def to_text(ticks: int, decimals: int) -> str:
    if not decimals:
        return str(int(ticks))
    whole, fraction = divmod(abs(int(ticks)), 10**decimals)
    text = f"{whole}.{fraction:0{decimals}d}".rstrip("0") if fraction else str(whole)
    return f"-{text}" if ticks < 0 else text


def to_exact(ticks: Iterable[int], decimals: int) -> list[int] | list[Decimal]:
    return [Decimal(to_text(value, decimals)) for value in ticks] if decimals else list(ticks)


def to_number(ticks: int, decimals: int) -> int | float:
    """The time in the user's unit: an int where it is whole, else the nearest float."""
    whole, fraction = divmod(int(ticks), 10**decimals)
    return int(ticks) / 10**decimals if fraction else whole
