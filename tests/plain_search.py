"""The search loop alone, with no prover, no files and no further process."""

from dataclasses import replace

from ihfpso.islands.executor import LocalExecutor
from ihfpso.islands.run import Run
from ihfpso.islands.search import search
from ihfpso.solver.methods import method_for, settings_for


def searched(shop, algorithm, iterations, bound):
    settings = settings_for(algorithm, {}, iterations=iterations)
    method, run = method_for(settings, shop), Run.fresh(settings, bound)
    method = replace(method, breaks_ties=False)  # it stops at the bound
    executor = LocalExecutor(shop, method)
    executor.start(run.islands, run.shared)
    search(run, executor, method)
    return run.best
