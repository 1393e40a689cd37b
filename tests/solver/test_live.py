"""A solve that is watched, stopped, and taken up again with other pins."""

import dataclasses
import json
import threading
from itertools import pairwise

import pytest

import ihfpso
from ihfpso.io.options import ReadOptions
from ihfpso.replanning.situation import News
from ihfpso.solver import launch
from ihfpso.solver.live import LiveSolve
from ihfpso.solver.request import Request

SHOP = ihfpso.random_shop(30, 6, 2)
SWARM = {"algorithm": "ihfpso", "iterations": 150, "islands": 3, "workers": 1}
HYBRID = {"iterations": 30, "islands": 3, "workers": 1}
ENDLESS = SWARM | {"iterations": 10**9}
PATIENCE = 200  # seconds, after which a test is taken to hang


def watched(shop=SHOP, **flags):
    seen = []
    return ihfpso.solve(shop, on_progress=seen.append, **flags), seen


@pytest.mark.parametrize("flags", [SWARM, HYBRID], ids=["ihfpso", "hybrid"])
def test_progress_leads_up_to_the_result_and_does_not_change_it(flags):
    result, seen = watched(**flags)
    assert result.schedule.to_arrow() == ihfpso.solve(SHOP, **flags).schedule.to_arrow()
    for earlier, later in pairwise(seen):
        assert earlier.value >= later.value and earlier.share_done <= later.share_done
    last = seen[-1]
    assert (last.value, last.lower_bound, last.gap, last.evaluations, last.share_done) == (
        result.value,
        result.lower_bound,
        result.gap,
        result.evaluations,
        1,
    )
    with pytest.raises(dataclasses.FrozenInstanceError):
        last.value = 0


def test_each_progress_keeps_its_own_schedule():
    shop = ihfpso.from_arrays(
        [[1.5 + job * stage % 7 for stage in range(1, 5)] for job in range(25)], [1] * 4
    )
    _, seen = watched(shop, **SWARM)
    assert seen[0].value > seen[-1].value
    for progress in seen:
        assert progress.schedule().makespan == progress.value == min(progress.island_values)
        assert ihfpso.check(shop, progress.schedule()) == []


@pytest.mark.parametrize("flags", [SWARM, HYBRID], ids=["ihfpso", "hybrid"])
def test_the_exchange_is_told_as_it_happened(flags):
    _, seen = watched(**flags)
    exchanges = list({progress.exchanges: progress for progress in seen}.values())
    assert [progress.exchanges for progress in exchanges] == list(range(1, len(exchanges) + 1))
    assert exchanges[0].found_by and not exchanges[0].migrants and not exchanges[-1].passed_to
    for before, progress in pairwise(exchanges):
        assert bool(progress.found_by) == (progress.value < before.value)
        assert all(progress.island_values[at] == progress.value for at in progress.found_by)
        assert all(progress.island_values[at] > progress.value for at in progress.passed_to)
        assert all(host == (source + 1) % 3 for source, host in progress.migrants)
        if flags is HYBRID:  # its islands go on from the plan itself
            assert all(progress.island_values[at] <= before.value for at in before.passed_to)
    assert any(progress.migrants for progress in exchanges)


def test_islands_on_their_own_pass_nothing_on():
    _, seen = watched(config={"hybrid": {"exchange": False}}, **SWARM)
    assert not any(progress.passed_to or progress.migrants for progress in seen)


def test_the_switch_is_told_with_its_generation():
    result, seen = watched(**SWARM)
    first = next(row for row in result.history.to_pylist() if row["phase"] == 2)
    assert {(progress.phase, progress.switch_generation) for progress in seen} == {
        (1, None),
        (2, first["generation"]),
    }


def test_a_shop_that_is_proven_at_once_is_reported_too():
    result, seen = watched(ihfpso.from_arrays([[3, 5], [4, 2]], [1, 1]), workers=1)
    assert (seen[-1].value, seen[-1].gap) == (result.value, 0)


def test_true_stops_the_search_which_can_be_resumed(tmp_path):
    def enough(progress):
        return progress.exchanges == 2

    result = ihfpso.solve(SHOP, on_progress=enough, out=tmp_path / "run", **SWARM)
    whole = ihfpso.solve(SHOP, **SWARM)
    assert result.stop_reason == "interrupted" and result.evaluations < whole.evaluations
    resumed = ihfpso.solve(SHOP, out=tmp_path / "run", resume=True, workers=1)
    assert resumed.schedule.to_arrow() == whole.schedule.to_arrow()


def test_a_count_is_no_request_to_stop():
    assert ihfpso.solve(SHOP, on_progress=lambda _: 1, **SWARM).stop_reason == "iterations"


def test_a_failing_callback_loses_no_result(tmp_path):
    seen = []

    def fail(progress):
        seen.append(progress)
        raise KeyError("oops")

    with pytest.raises(ihfpso.RunError, match="on_progress failed: KeyError") as raised:
        ihfpso.solve(SHOP, on_progress=fail, out=tmp_path / "run", **ENDLESS)
    assert isinstance(raised.value.__cause__, KeyError)
    assert [raised.value.result.value] == [progress.value for progress in seen]
    assert json.loads((tmp_path / "run/run.json").read_text())["stop_reason"] == "error"
    assert ihfpso.check(SHOP, tmp_path / "run") == []


def test_a_callback_has_to_be_a_function():
    with pytest.raises(ihfpso.InputError, match="on_progress must be a function"):
        ihfpso.solve(SHOP, on_progress=True)


def test_a_replan_shows_whole_schedules():
    old, seen = ihfpso.solve(SHOP, **SWARM), []
    ihfpso.replan(SHOP, old, 300, on_progress=seen.append, **HYBRID)
    schedule = seen[-1].schedule()
    assert (len(schedule), schedule.makespan) == (len(old.schedule), seen[-1].value)
    assert ihfpso.check(SHOP, schedule) == []


@pytest.mark.slow
def test_it_is_stopped_from_another_thread_and_goes_on_with_a_pin():
    live, has_plan = LiveSolve.of_shop(SHOP, Request(None, **ENDLESS)), threading.Event()
    assert live.progress is None and live.placements == []
    outcome = live.start(lambda _: has_plan.set())
    try:
        assert has_plan.wait(PATIENCE)
        so_far = live.progress.schedule()
        assert [placement.islands for placement in live.placements] == [[0, 1, 2]]
    finally:
        live.stop()
    result = outcome.result(PATIENCE)
    assert result.stop_reason == "interrupted" and result.value <= so_far.makespan
    with pytest.raises(RuntimeError, match="only once"):
        live.run()

    job, machine = SHOP.jobs[0], SHOP.machines[-1]
    pins = [ihfpso.Pin(job, machine=machine)]
    news = News(so_far, 0, None, None, pins, ReadOptions())
    for next_one in (
        LiveSolve.of_shop(SHOP, Request(None, **HYBRID), baseline=so_far, pins=pins),
        LiveSolve.of_replan(SHOP, Request(None, **HYBRID), news),
    ):
        rows = next_one.start().result(PATIENCE).schedule.to_arrow().to_pylist()
        assert (job, machine) in {(row["job"], row["machine"]) for row in rows}


def test_a_stop_before_the_start_gives_a_plan_without_ray(monkeypatch):
    monkeypatch.setattr("ihfpso.runtime.connection.own_ray", lambda _: pytest.fail("Ray started"))
    live = LiveSolve.of_shop(SHOP, Request(None, **ENDLESS | {"workers": 2}))
    live.stop()
    result = live.run()
    assert (result.stop_reason, result.value) == ("interrupted", live.progress.value)


def test_the_kernels_are_got_ready_once(monkeypatch):
    calls = []
    monkeypatch.setattr(launch, "get_ready", lambda *given: calls.append(given))
    monkeypatch.setattr(launch, "where_to_search", lambda *_: (launch.Where.RAY, 1))
    ihfpso.solve(SHOP, **SWARM)
    assert len(calls) == 1
