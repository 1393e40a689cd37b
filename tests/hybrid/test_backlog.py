"""Judging a particle on the jobs up to the last late one."""

from dataclasses import replace

import numpy as np
from reference import job_shop

import ihfpso
from ihfpso.hybrid.flow.backlog import backlog_of
from ihfpso.hybrid.flow.forward_beam import ForwardBeam
from ihfpso.hybrid.flow.forward_tuning import ForwardTuning
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.islands.coordinator import Coordinator
from ihfpso.islands.messages import EpochBudget, EpochReport
from ihfpso.islands.run import Run
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.objectives import value_of
from ihfpso.solver.methods import method_for, settings_for


def backlog_with_late(job, objective="tardiness"):
    """One machine does 100 jobs of an hour in turn, and only that one is late."""
    due = np.where(np.arange(100) == job, 0, 500)
    view = ShopView(job_shop([[(0, 1)]] * 100, due=due, objective=objective))
    plan = view.quick_solution().plan._replace(sequence=np.arange(100, dtype=np.int32))
    return backlog_of(view.evaluator, plan, ForwardTuning(margin_jobs=5, margin_share=0.5))


def test_it_reaches_some_way_behind_the_last_late_job():
    assert backlog_with_late(20).tolist() == list(range(35))


def test_there_is_none_where_late_jobs_come_to_the_end_or_all_jobs_count():
    assert backlog_with_late(90) is None
    assert backlog_with_late(20, "flow-time") is None


def test_a_trial_keeps_the_later_jobs_and_every_rule():
    week = ihfpso.week_shop(200)
    is_urgent = week.due.argsort().argsort() < 20
    shop = replace(week, due=np.where(is_urgent, 0, 10**6))
    view = ShopView(shop)
    beam, guide = ForwardBeam(view, Tuning()), view.quick_solution()
    is_kept = ~np.isin(shop.operations.job, backlog_of(view.evaluator, guide.plan, beam.tuning))
    found, fitness, effort = beam.trial(np.zeros(beam.dimensions), 4, guide)
    schedule = schedule_of(shop, found.plan)
    assert not violations(schedule) and fitness == found.cost == value_of(schedule) < guide.cost
    assert is_kept.any() and (found.plan.machine == guide.plan.machine)[is_kept].all()
    assert effort.seconds < beam.effort(4).seconds


def test_the_history_never_falls_below_the_best_plan():
    shop, settings = ihfpso.week_shop(5), settings_for("hybrid", {}, islands=1, iterations=1)
    coordinator = Coordinator(shop, method_for(settings, shop), Run.fresh(settings, 0).shared)
    best = ShopView(shop).quick_solution()._replace(cost=100)
    report = EpochReport(0, best, None, curve=[120, 60], evaluations=2)
    _, milestones = coordinator.merge([report], EpochBudget((0, 1), 1, None, 1, None))
    assert [milestone.cost for milestone in milestones] == [120, 100]
