"""How many pieces the times are for, and the same shop where some operations have fewer."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ihfpso.shop.bookings import Key, Numbers
from ihfpso.shop.handover import FewerPieces
from ihfpso.shop.instance import Instance

_ROUNDING = 1e-9  # of a tick: a time that is this little over a whole one is taken for it


def pieces_to_do(shop: Instance, operation: int) -> float:
    """The number that its times are for, or 0 where no time is per piece."""
    own = shop.operations
    return 0.0 if own.pieces is None else float(own.pieces.to_do[own.first_choice[operation]])


def pieces_ordered(shop: Instance, job: int) -> float | None:
    """None where the shop does not say."""
    own = shop.operations
    if own.pieces is not None and shop.has_work[job]:
        return float(own.pieces.ordered[own.first_choice[shop.first_operation[job]]])
    try:
        quantity = float(shop.quantities[job])
    except (IndexError, ValueError):
        return None
    return quantity if 0 < quantity < math.inf else None


def share_by_piece(shop: Instance, choice: int) -> float:
    """How much of its processing depends on the number of pieces. A time for the whole job is
    taken to be spread evenly over them, but for that of a load or a subcontractor."""
    own = shop.operations
    if own.pieces is not None and own.pieces.share_of_time[choice] > 0:
        return float(own.pieces.share_of_time[choice])
    machine = own.machine[choice]
    return 0.0 if shop.takes_loads[machine] or shop.is_unlimited[machine] else 1.0


def still_holding(shop: Instance, fewer: Sequence[FewerPieces]) -> list[FewerPieces]:
    """Where the shop itself has since been given another number of pieces, that one counts."""
    operation_of = Numbers(shop).operation if fewer else {}
    return [
        each
        for each in fewer
        if (operation := operation_of.get(Key(*each.key))) is not None
        and pieces_to_do(shop, operation) == each.of_pieces
    ]


def with_fewer_pieces(shop: Instance, fewer: Sequence[FewerPieces]) -> Instance:
    if shop.has_fewer_pieces or not (fewer := still_holding(shop, fewer)):
        return shop
    own, operation_of = shop.operations, Numbers(shop).operation
    processing = own.processing.copy()
    for each in fewer:
        tick = 10 ** max(0, shop.decimals - each.decimals)
        for choice in own.choices_of(operation_of[Key(*each.key)]):
            saved = share_by_piece(shop, choice) * (1 - each.share)
            processing[choice] = tick * math.ceil(
                processing[choice] / tick * (1 - saved) - _ROUNDING
            )
    rules = own.rules and own.rules._replace(
        first_pieces=np.minimum(own.rules.first_pieces, processing),
        last_pieces=np.minimum(own.rules.last_pieces, processing),
    )
    operations = replace(own, processing=processing, rules=rules, tables=None)
    return replace(shop, operations=operations, read_again=None, has_fewer_pieces=True)
