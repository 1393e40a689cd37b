"""A run's history as users get it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ihfpso.islands.messages import HistoryRow
from ihfpso.shop.instance import Instance

if TYPE_CHECKING:
    import pyarrow as pa


def in_users_unit(rows: Sequence[HistoryRow], shop: Instance) -> list[HistoryRow]:
    return [row._replace(cost=row.cost * shop.grain / 10**shop.decimals) for row in rows]


def history_columns(rows: Sequence[HistoryRow]) -> dict[str, list[float]]:
    return {
        "seconds": [row.seconds for row in rows],
        "generation": [row.generation for row in rows],
        "evaluations": [row.evaluations for row in rows],
        "makespan": [row.cost for row in rows],
        "phase": [row.phase for row in rows],
    }


def history_table(rows: Sequence[HistoryRow]) -> "pa.Table":
    import pyarrow as pa

    return pa.table(history_columns(rows))
