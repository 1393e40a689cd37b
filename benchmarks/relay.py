"""What an exchange costs with up to 1,000 workers, on 2,000 jobs x 20 stages.

python benchmarks/relay.py

One epoch of a real search is recorded, in the phase of windows, which sends the most.
The real driver and coordinator then go through it on Ray, with a call for each worker. One actor
answers all those calls from the recording. It takes them in turn, as a cluster would not, so the
driver's part is its CPU time, in all its threads. The network is not in the times.
"""

import pickle
import statistics
import time
from dataclasses import replace
from typing import NamedTuple
from unittest import mock

import ray
from common import shared_ray

import ihfpso
from ihfpso.islands.executor import LocalExecutor, Outcome, Placement
from ihfpso.islands.run import Run
from ihfpso.islands.search import epoch_seconds, search
from ihfpso.runtime import ray_executor
from ihfpso.runtime.ledger import Ledger
from ihfpso.runtime.pool import Pool, RemoteWorker
from ihfpso.solver.methods import method_for, settings_for

SHOP = ihfpso.random_shop(2000, 20)
RECORDED_ISLANDS, REPEATS = 40, 5  # more islands than the plan has windows


class Cost(NamedTuple):
    """Of one epoch's exchange."""

    kilobytes: float  # from each worker
    driver: float  # seconds to call the workers and take in their answers
    coordinator: float  # seconds until it has answered

    @property
    def seconds(self):
        return self.driver + self.coordinator


def method_with(islands):
    return method_for(settings_for("hybrid", {}, islands=islands, iterations=50), SHOP)


class Recorder(LocalExecutor):
    def advance(self, requests, stopped):
        outcomes = super().advance(requests, stopped)
        if any(report.patches for report, _ in outcomes):
            self.epoch = self._coordinator._shared, requests[0], outcomes
        return outcomes


def recorded_epoch():
    method = method_with(RECORDED_ISLANDS)
    run, recorder = Run.fresh(method.settings, 0), Recorder(SHOP, method)
    recorder.start(run.islands, run.shared)
    search(run, recorder, method, stopped=lambda: hasattr(recorder, "epoch"))
    return recorder.epoch


@ray.remote
class StandIn:
    def __init__(self, outcomes):
        self._outcomes = outcomes

    def prepare(self):
        return Placement()

    @ray.method(num_returns=2)
    def advance(self, common, order):
        [island] = order.own
        report, state = self._outcomes[island % len(self._outcomes)]
        report = replace(report, island=island, best=None)
        return [Outcome(report, state if order.wants_states else None)], None


def exchange(executor, shared, requests, with_states):
    ray.kill(executor._coordinator)  # the patches fit only the plan that it had before
    executor._shared = shared
    executor._appoint_coordinator()
    ray.get(executor._coordinator.ready.remote())
    with mock.patch.object(Ledger, "begin_epoch", return_value=with_states):
        began = time.process_time()
        outcomes = executor.advance(requests, bool)
        driver, began = time.process_time() - began, time.perf_counter()
        executor.merge([report for report, _ in outcomes], requests[0].budget)
        merging = time.perf_counter() - began
    return Cost(statistics.fmean(len(pickle.dumps(one)) for one in outcomes) / 1e3, driver, merging)


def measure(workers, shared, request, outcomes):
    stand_in, method = StandIn.remote(outcomes), method_with(workers)
    executor = ray_executor.RayExecutor(SHOP, method, workers, all_at_once=True)
    requests = [replace(request, migrant=shared.leader)] * workers
    with mock.patch.object(
        Pool, "_new_worker", lambda pool: RemoteWorker(stand_in, stand_in.prepare.remote())
    ):
        executor.start([None] * workers, shared)

    def median_cost(with_states):
        costs = [exchange(executor, shared, requests, with_states) for _ in range(REPEATS)]
        return Cost(*map(statistics.median, zip(*costs, strict=True)))

    usual, full = median_cost(with_states=False), median_cost(with_states=True)
    executor.close()
    period = Ledger(method, [None] * workers).period
    mean = (full.seconds + (period - 1) * usual.seconds) / period
    epoch = epoch_seconds(method, workers)
    for label, cost in (("usual", usual), (f"with states, one in {period}", full)):
        print(f"| {workers} | {label} | {cost.kilobytes:.0f} | {cost.driver:.3f} | ", end="")
        print(f"{cost.coordinator:.3f} |")
    print(
        f"{mean:.3f} s on average, or {mean / epoch:.1%} of an epoch of {epoch:.2f} s", flush=True
    )


epoch = recorded_epoch()
print("| Workers | Epoch | kB each | Driver, s | Coordinator, s |")
with shared_ray(2):
    for workers in (10, 100, 1000):
        measure(workers, *epoch)
