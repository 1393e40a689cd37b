"""Two threads of one program that both ask for Ray."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import ihfpso
from ihfpso.runtime.connection import workers_for
from ihfpso.runtime.sharing import RayIsTakenError, SharedConnection
from ihfpso.runtime.surroundings import rays_news_to_standard_error

# The runs wait for each other in mid-search, so they overlap on any machine.
PROGRAM = """
import threading, ihfpso
from concurrent.futures import ThreadPoolExecutor

shop, both = ihfpso.random_shop(20, 4), threading.Barrier(2, timeout=150)

def solve(seed, **more):
    return ihfpso.solve(shop, algorithm="pso", iterations=5, seed=seed, **more)

def beside_the_other(seed):
    met = []
    def meet(_):
        if not met:
            met.append(both.wait())
            print("met")
    return solve(seed, workers=3, on_progress=meet)

with ThreadPoolExecutor(2) as threads:
    results = list(threads.map(beside_the_other, (1, 2)))
for seed, result in enumerate(results, 1):
    print(result.schedule.to_arrow() == solve(seed, workers=1, islands=3).schedule.to_arrow())
"""


def test_both_get_the_schedule_that_they_would_alone_and_keep_their_output(spawn):
    out, err = spawn("-c", PROGRAM).communicate(timeout=300)
    assert out.count("met") == out.count("True") == 2, err
    assert err.count("another run in this process") == 1


def test_a_run_on_a_cluster_outlasts_the_one_that_joined_it(cluster, valve):
    has_joined, has_second = threading.Event(), threading.Event()

    def stay_until_released():
        with workers_for(2, cluster.address, seconds=0):
            has_joined.set()
            assert has_second.wait(100)

    def outlast(_):
        has_second.set()
        first.result(100)

    search = {"algorithm": "pso", "iterations": 30, "islands": 2}
    with ThreadPoolExecutor(1) as thread:
        first = thread.submit(stay_until_released)
        assert has_joined.wait(100)
        with pytest.raises(ihfpso.InputError, match="another run in this process"):
            ihfpso.solve(valve, address=cluster.state["client"], **search)
        result = ihfpso.solve(valve, address=cluster.address, on_progress=outlast, **search)
    assert result.workers == 2 and not sys.modules["ray"].is_initialized()
    assert result.makespan == ihfpso.solve(valve, workers=1, **search).makespan


def test_a_connection_puts_back_only_what_it_changed(monkeypatch, capsys):
    monkeypatch.setenv("RAY_USAGE_STATS_ENABLED", "1")
    connection = SharedConnection()
    with connection.held(None, lambda _: None):
        assert os.environ["RAY_USAGE_STATS_ENABLED"] == "0"
        monkeypatch.setenv("SET_MEANWHILE", "yes")
        print("a result")
        exec("print('a node died')", {"__name__": "ray._private.worker"})
        with pytest.raises(RayIsTakenError), connection.held(None, lambda _: None):
            pass
    assert (os.environ["RAY_USAGE_STATS_ENABLED"], os.environ["SET_MEANWHILE"]) == ("1", "yes")
    assert tuple(capsys.readouterr()) == ("a result\n", "a node died\n")


def test_the_programs_output_stays_its_own_where_ray_has_wrapped_print(capsys):
    from ray.experimental.tqdm_ray import safe_print

    with rays_news_to_standard_error():
        safe_print("a result")
        exec("say('a node died')", {"__name__": "ray._private.worker", "say": safe_print})
    assert tuple(capsys.readouterr()) == ("a result\n", "a node died\n")
