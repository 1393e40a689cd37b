"""The phases that all islands go through together."""

import pytest

import ihfpso
from ihfpso.hybrid.programme import Programme
from ihfpso.hybrid.tuning import Shares
from ihfpso.islands.executor import LocalExecutor
from ihfpso.islands.messages import EpochBudget
from ihfpso.islands.run import Run
from ihfpso.islands.search import search
from ihfpso.solver.methods import method_for, settings_for

OPERATORS = ("swarm", "permutation", "sweep")
BALANCED = ihfpso.random_shop(60, 20)


def test_a_joint_task_ends_at_the_same_time_however_late_it_begins():
    programme = Programme(Shares(scouting=0.2, local=0.1, sweep=0.6), OPERATORS)
    tasks = [programme.joint_task(spent, 10) for spent in (2, 2.5, 3, 8)]
    assert [task.operator for task in tasks] == ["permutation"] * 2 + ["sweep"] * 2
    assert [task.seconds for task in tasks] == pytest.approx([1, 0.5, 6, 1])
    assert programme.joint_task(9, 10) is None


def test_windows_take_whole_epochs_but_never_the_first():
    def taken(shares, progress):
        return Programme(shares, OPERATORS).is_for_windows(EpochBudget(progress, 1, None, 1, None))

    long = Shares(swarm=0.3, windows=0.7)
    epochs = [(0, 1), (0.2, 0.3), (0.28, 0.38), (0.9, 1)]
    assert [taken(long, epoch) for epoch in epochs] == [False, False, True, True]
    assert not taken(Shares(scouting=0.2, sweep=0.8), (0.5, 0.6))
    after_rounds = Shares(scouting=0.4, windows=0.6)
    assert [taken(after_rounds, epoch) for epoch in [(0.38, 0.48), (0.4, 0.5)]] == [False, True]


def searched(shop, **parts):
    settings = settings_for("hybrid", {"hybrid": parts}, islands=4, iterations=30)
    method, run, replaced = method_for(settings, shop), Run.fresh(settings, 0), []
    executor = LocalExecutor(shop, method)
    executor.start(run.islands, run.shared)
    search(run, executor, method, lambda run: replaced.append(len(run.shared.walks)))
    return [island.experience.joins for island in run.islands], max(replaced)


@pytest.mark.slow
def test_islands_cool_together_on_a_balanced_shop_and_the_best_replaces_the_rest():
    assert searched(BALANCED) == ([True] * 4, 3)
    assert searched(BALANCED, exchange=False) == ([True] * 4, 0)


@pytest.mark.slow
def test_islands_keep_to_rounds_where_one_machine_decides_the_plan():
    assert searched(ihfpso.random_shop(40, machines=[4, 1, 4])) == ([False] * 4, 0)
