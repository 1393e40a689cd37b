import os

import pytest

import ihfpso
from ihfpso.runtime import connection, executors
from ihfpso.runtime.executors import Where, where_to_search
from ihfpso.solver.methods import method_for, settings_for


@pytest.mark.slow
@pytest.mark.parametrize("shop", [ihfpso.random_shop(40, 6), ihfpso.week_shop(40)], ids=repr)
def test_a_default_run_uses_threads_and_finds_what_one_does(shop, monkeypatch):
    alone = ihfpso.solve(shop, iterations=60, islands=3, workers=1)
    monkeypatch.setattr(executors, "RAY_PAYS_AFTER", 0)
    monkeypatch.setattr(executors, "usable_cores", lambda: 2)
    monkeypatch.setattr(connection, "start_embedded", lambda *_: pytest.fail("Ray was started"))
    monkeypatch.delitem(os.environ, "RAY_ADDRESS", raising=False)
    monkeypatch.setattr(connection._connection, "is_open_to_this_thread", bool)
    together = ihfpso.solve(shop, iterations=60, islands=3)
    assert together.workers == 2 and together.schedule.to_arrow() == alone.schedule.to_arrow()


@pytest.mark.parametrize(
    ("algorithm", "budget", "asked", "cores", "expected"),
    [
        ("hybrid", {"time_limit": 3}, None, 4, (Where.ONE_CORE, 1)),
        ("hybrid", {"time_limit": 600}, None, 4, (Where.THREADS, 4)),
        ("hybrid", {"time_limit": 10}, None, 32, (Where.RAY_LATER, 32)),
        ("hybrid", {"time_limit": 10}, 2, 4, (Where.THREADS, 2)),
        ("hybrid", {"time_limit": 3}, 32, 32, (Where.THREADS, 8)),
        ("hybrid", {"time_limit": 30}, 2, 4, (Where.RAY_LATER, 2)),
        ("hybrid", {"iterations": 5}, 2, 4, (Where.RAY, 2)),
        ("ihfpso", {"time_limit": 10}, None, 4, (Where.RAY_LATER, 4)),
        ("ihfpso", {"time_limit": 3}, 2, 4, (Where.RAY, 2)),
    ],
)
def test_where_a_search_runs(valve, monkeypatch, algorithm, budget, asked, cores, expected):
    monkeypatch.setattr(executors, "usable_cores", lambda: cores)
    monkeypatch.setattr(connection._connection, "is_open_to_this_thread", bool)
    method = method_for(settings_for(algorithm, {}, **budget), valve)
    assert where_to_search(method, asked, None, method.expected_seconds()) == expected
