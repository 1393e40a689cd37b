"""Finding a checkpoint's shop in the one that is read today."""

import pyarrow as pa

from ihfpso import from_arrow
from ihfpso.islands.checkpoint import RunIdentity
from ihfpso.solver.resume import shop_of

# What format 1 stored for the shop below.
DIGEST = "7e3665a1e80b1119e3b33442040081aa6e47c4412edff58eff9b5ec4b1a9499b"


def shop_with(between_two_of_a):
    times = {"product": list("AABB"), "stage": ["Cut", "Oven"] * 2, "time": [10, 20, 30, 15]}
    orders = {"job": ["J1", "J2", "J3", "J4", "J5"], "product": list("ABABA")}
    changeovers = {"from": list("ABA"), "to": list("BAA"), "time": [7, 9, between_two_of_a]}
    tables = {"Times": times, "Orders": orders, "Changeovers": changeovers}
    return from_arrow({title: pa.table(columns) for title, columns in tables.items()})


def test_format_1_kept_the_changeovers_of_products_by_job(caplog):
    stored = RunIdentity(DIGEST, None, {})
    assert shop_with(1).digest != DIGEST
    assert shop_of(stored, shop_with(1)).digest == DIGEST
    assert not caplog.records
    assert shop_of(stored, shop_with(2)) is None
