import os

import pytest

import ihfpso
from ihfpso.runtime import connection


@pytest.mark.slow
@pytest.mark.parametrize("shop", [ihfpso.random_shop(40, 6), ihfpso.week_shop(40)], ids=repr)
def test_a_default_run_uses_threads_and_finds_what_one_does(shop, monkeypatch):
    alone = ihfpso.solve(shop, iterations=60, islands=3, workers=1)
    monkeypatch.setattr(connection, "RAY_PAYS_AFTER", 0)
    monkeypatch.setattr(connection, "usable_cores", lambda: 2)
    monkeypatch.setattr(connection, "start_embedded", lambda *_: pytest.fail("Ray was started"))
    monkeypatch.delitem(os.environ, "RAY_ADDRESS", raising=False)
    monkeypatch.setattr(connection, "_connected", bool)
    together = ihfpso.solve(shop, iterations=60, islands=3)
    assert together.workers == 2 and together.schedule.to_arrow() == alone.schedule.to_arrow()
