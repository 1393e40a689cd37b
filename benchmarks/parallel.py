"""Two workers against one, and the cost of an exchange: python benchmarks/parallel.py"""

import statistics
import time

from common import fastest, shared_ray

import ihfpso
from ihfpso.islands.coordinator import Coordinator
from ihfpso.islands.messages import EpochBudget, EpochRequest
from ihfpso.islands.run import Run
from ihfpso.islands.search import search
from ihfpso.runtime.executors import executor_for
from ihfpso.solver.methods import method_for, settings_for


def throughput(shop, algorithm, **budget):
    def rate(workers, seed):
        result = ihfpso.solve(shop, algorithm=algorithm, workers=workers, seed=seed, **budget)
        return result.evaluations / result.search_seconds

    ratios = sorted(rate(2, seed) / rate(1, seed) for seed in range(3))
    print(
        f"{algorithm} on {shop.name}, {budget}: " + ", ".join(f"{r:.2f}" for r in ratios),
        flush=True,
    )


def exchange(shop, islands):
    """An epoch with no work in it: orders out, reports and states back, and the merge."""
    settings = settings_for("hybrid", {}, islands=islands, iterations=4)
    method = method_for(settings, shop)
    run, budget = Run.fresh(settings, 0), EpochBudget((0, 0), 0, None, 1e9, None)
    with executor_for(shop, method, 2) as executor:
        executor.start(run.islands, run.shared)
        search(run, executor, method)
        requests = [EpochRequest(budget, 0, None, run.shared.best, run.shared.leader)] * islands
        whole, merges, driver = [], [], time.process_time()
        for _ in range(100):
            began = time.perf_counter()
            reports = [report for report, _ in executor.advance(requests, bool)]
            middle = time.perf_counter()
            executor.merge(reports, budget)
            whole.append(time.perf_counter() - began)
            merges.append(time.perf_counter() - middle)
        driver = (time.process_time() - driver) / 100
    alone = fastest(lambda: Coordinator(method, run.shared).merge(reports, budget), 50)
    figures = (statistics.median(whole), statistics.median(merges), alone, driver)
    print(f"| {islands} | " + " | ".join(f"{1000 * seconds:.2f}" for seconds in figures) + " |")


with shared_ray(2):
    print("evaluations a second, two workers over one, for three seeds")
    for size in ((100, 10), (200, 20)):
        throughput(ihfpso.random_shop(*size), "ihfpso", time_limit=4)
        # The hybrid's evaluations differ in cost, so both sides get the very same work.
        throughput(ihfpso.random_shop(*size), "hybrid", iterations=200)
    print(
        "| islands | exchange (ms) | of which the coordinator's call | its own work | driver CPU |"
    )
    for islands in (2, 16, 64):
        exchange(ihfpso.random_shop(100, 10), islands)
