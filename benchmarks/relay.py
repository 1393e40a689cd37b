"""What an island adds to an exchange, on 2,000 jobs x 20 stages: python benchmarks/relay.py

Real searches run on Ray with a worker for each island, however few cores there are. So times are
CPU times, of the two processes that all islands wait for. The network is not in them.
"""

import pickle
import statistics
import time
from dataclasses import replace
from typing import NamedTuple

from common import shared_ray

import ihfpso
from ihfpso.islands.coordinator import Coordinator
from ihfpso.islands.run import Run
from ihfpso.islands.search import epoch_seconds, search
from ihfpso.runtime.ledger import Ledger
from ihfpso.runtime.ray_executor import RayExecutor
from ihfpso.solver.methods import method_for, settings_for

SHOP = ihfpso.random_shop(2000, 20)
FEW, MANY, CLUSTER = 2, 16, 1000


class Cost(NamedTuple):
    """Of one epoch."""

    kilobytes: float  # to and from the workers, but for the request that a node gets once
    driver: float  # ms
    coordinator: float


def method_with(islands):
    return method_for(settings_for("hybrid", {}, islands=islands, iterations=50), SHOP)


class Watched(RayExecutor):
    def __init__(self, islands):
        super().__init__(SHOP, method_with(islands), islands, all_at_once=True)
        self.costs = {False: [], True: []}  # by whether the states came

    def start(self, states, shared):
        super().start(states, shared)
        self._ledger.period = 3  # so that both kinds of epoch are seen often
        self._twin = Coordinator(SHOP, self._method, shared)

    def advance(self, requests, stopped):
        began = time.process_time()
        outcomes = super().advance(requests, stopped)
        self._driver = time.process_time() - began
        orders = [replace(request, best=None, draft=None) for request in requests]
        self._bytes = sum(len(pickle.dumps(message)) for message in (*orders, *outcomes))
        self._had_states = outcomes[0].state is not None
        return outcomes

    def merge(self, reports, budget):
        began = time.process_time()
        merged = super().merge(reports, budget)
        driver, message = self._driver + time.process_time() - began, pickle.dumps(reports)
        began = time.process_time()
        pickle.dumps(self._twin.merge(pickle.loads(message), budget))
        if any(report.patches for report in reports):  # the dearest phase, and the longest
            cost = Cost(self._bytes / 1000, 1000 * driver, 1000 * (time.process_time() - began))
            self.costs[self._had_states].append(cost)
        return merged


def measure(islands):
    executor, method = Watched(islands), method_with(islands)
    run = Run.fresh(method.settings, 0)
    executor.start(run.islands, run.shared)
    search(run, executor, method)
    executor.close()
    return {
        states: Cost(*map(statistics.median, zip(*costs, strict=True)))
        for states, costs in executor.costs.items()
    }


def show(label, cost):
    print(f"| {label} | " + " | ".join(f"{figure:.2f}" for figure in cost) + " |", flush=True)


with shared_ray(MANY):
    few, many = measure(FEW), measure(MANY)
print("| Epoch | kB | Driver, ms | Coordinator, ms |")
projected = {}
for states, label in ((False, "usual"), (True, "with states")):
    pairs = list(zip(few[states], many[states], strict=True))
    each = Cost(*((more - less) / (MANY - FEW) for less, more in pairs))
    projected[states] = sum(many[states][1:]) + (CLUSTER - MANY) * sum(each[1:])
    show(f"{label}, {MANY} islands", many[states])
    show(f"{label}, each further island", each)
period = Ledger(method_with(CLUSTER), [None] * CLUSTER).period
mean = (projected[True] + (period - 1) * projected[False]) / period / 1000
epoch = epoch_seconds(float("inf"), 1, CLUSTER)
print(f"{CLUSTER} islands, with states every {period} epochs: {mean:.2f} s of {epoch:.2f} s")
