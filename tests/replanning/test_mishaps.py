"""Whole weeks of random mishaps, and small replans against brute force."""

import csv
import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from week_reference import HOUR, START, PlainWeek, any_routes, any_week

import ihfpso
from ihfpso.shop.bookings import bookings_of
from ihfpso.shop.hours import Downtime, Hours
from ihfpso.shop.reshape import fields_for

pytestmark = pytest.mark.slow
QUICK = {"iterations": 2, "islands": 1, "workers": 1}


def with_jobs(shop, jobs):
    """A file cannot hold an operation that takes no time, so those are left out too."""
    own = shop.operations
    own = own.keeping((own.most(own.duration) > 0)[own.owner])
    return replace(
        shop, **fields_for(shop, own.keeping(np.isin(own.job[own.owner], jobs)), shop.after)
    )


def broken_down(shop, rng, now):
    hours, machine = (
        list(shop.hours or [Hours()] * len(shop.machines)),
        rng.integers(len(shop.machines)),
    )
    stops = START + (now + int(rng.integers(-3, 4))) * HOUR
    downtime = (*hours[machine].downtime, Downtime(stops, stops + int(rng.integers(1, 9)) * HOUR))
    hours[machine] = hours[machine]._replace(downtime=downtime)
    return replace(shop, hours=tuple(hours))


def what_happened(shop, plan, then, now, rng, path):
    """Work goes by the plan's order, but takes any time, on any machine, and may not begin."""
    rows, free, ready = [], {}, {}
    for op in sorted(bookings_of(plan), key=lambda op: (op.end, op.setup_start)):
        if op.job not in ready and op.job in shop.jobs and shop.after is not None:
            parts = shop.after[shop.after[:, 1] == shop.jobs.index(op.job), 0]
            ready[op.job] = max((ready.get(shop.jobs[part], now + 1) for part in parts), default=0)
        machine, begin, end = op.machine, *op.span
        if not op.fact:
            if rng.random() < 0.15 and shop.is_flow_shop:
                machine = str(
                    rng.choice(shop.machines[shop.machines_of(shop.stages.index(op.stage))])
                )
            begin = max(
                then, begin + rng.integers(-2, 3), free.get(machine, 0), ready.get(op.job, 0)
            )
            begin = now + 1 if rng.random() < 0.1 else begin
        if not op.fact or end > then:
            end = max(begin, then, ready.get(op.job, 0)) + rng.integers(1, 7)
        if begin < now or op.fact:
            rows.append(
                [
                    op.job,
                    op.stage,
                    op.step,
                    machine,
                    begin,
                    *((end, "") if end <= now else ("", end - now)),
                ]
            )
            free[machine] = max(free.get(machine, 0), end)
        ready[op.job] = end
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(
            [["job", "stage", "step", "machine", "start", "end", "remaining"], *rows]
        )
    return {
        (job, stage, step): (machine, begin, end)
        for job, stage, step, machine, begin, end, _ in rows
    }


@pytest.mark.parametrize("seed", [*range(25), 50])
@pytest.mark.parametrize("generator", [any_week, any_routes])
def test_every_plan_is_feasible_and_the_past_never_changes(generator, seed, tmp_path):
    rng, everything = np.random.default_rng(seed), generator(seed, most_jobs=12)
    working = np.flatnonzero(everything.has_work).tolist()
    if 0 not in working:  # it has the due date that max-lateness needs
        everything = replace(everything, objective="tardiness")
    jobs, coming = working[: len(working) // 2 + 1], working[len(working) // 2 + 1 :]
    folder, then = tmp_path / "0", 0
    plan = ihfpso.solve(with_jobs(everything, jobs), out=folder, **QUICK).schedule
    for turn in range(1, 5):
        now, more = then + int(rng.integers(1, 2 + plan.makespan_ticks // 3)), {}
        if rng.random() < 0.6:
            everything = broken_down(everything, rng, now)
        if coming and rng.random() < 0.6:
            jobs.append(coming.pop())
        if len(jobs) > 2 and rng.random() < 0.3:
            jobs.pop(int(rng.integers(1, len(jobs) - 1)))
        shop, reported = with_jobs(everything, jobs), {}
        if rng.random() < 0.5:
            more["progress"] = tmp_path / f"{turn}.csv"
            reported = what_happened(shop, plan, then, now, rng, more["progress"])
        more |= {"freeze": int(rng.integers(0, 8))} if rng.random() < 0.4 else {}
        more |= {"keep": 20} if rng.random() < 0.3 else {}
        old, folder = folder, tmp_path / str(turn)
        result = ihfpso.replan(shop, old, START + now * HOUR, out=folder, **more, **QUICK)
        assert ihfpso.check(shop, folder) == ihfpso.check(shop, result.schedule) == []
        assert result.lower_bound <= result.value <= result.baseline_value
        new = {op.key: op for op in bookings_of(result.schedule)}
        for was in bookings_of(plan):
            # A flow shop is stored without the names of its steps, and a cancelled job loses them.
            was = was if was.key in new or was.job in shop.jobs else was._replace(step="")
            if was.fact:
                assert (new[was.key].machine, new[was.key].setup_start) == (
                    was.machine,
                    was.setup_start,
                )
                assert was.end > then or new[was.key][:6] == was[:6]
        for named, (machine, begin, end) in reported.items():
            # Its reports go by the old plan's keys, and so lose them too.
            key = named if named in new or named[0] in shop.jobs else (*named[:2], "")
            assert (new[key].machine, new[key].setup_start) == (machine, begin) and end in (
                "",
                new[key].end,
            )
        assert all(bool(op.fact) == (op.setup_start < now) for op in new.values())
        plan, then = result.schedule, now


class PlainRest(PlainWeek):
    """Brute force on what is left, written without the product's remainder."""

    def __init__(self, shop, facts, now):
        super().__init__(shop)
        self.facts = {
            (shop.jobs.index(op.job), shop.machines.index(op.machine)): op for op in facts
        }
        self.now, self.released = now, list(self.release)
        for (job, machine), op in sorted(self.facts.items()):
            self.release[job] = op.end + self.lag[job][machine]
            self.routes[job].remove(self.operation_on[job, machine])

    def start(self):
        ready, free, last = super().start()
        for (job, machine), op in sorted(self.facts.items(), key=lambda fact: fact[1].span):
            free[machine], last[machine] = op.end, job
        return ready, [max(time, self.now) for time in free], last

    def value(self, completions):
        ready, self.release = self.release, self.released
        value, self.release = super().value(completions), ready
        return value


def test_a_replan_is_as_good_as_brute_force():
    for seed in range(50):
        shop, rng = (
            any_week(seed, most_jobs=4, most_stages=3, most_machines=2),
            np.random.default_rng(seed),
        )
        old = ihfpso.solve(shop, algorithm="pso", config={"swarm": {"particles": 2}}, **QUICK)
        now = int(rng.integers(0, old.makespan + 2))
        shop = broken_down(shop, rng, now)
        result = ihfpso.replan(shop, old, now, **QUICK | {"iterations": 12})
        facts = [op for op in bookings_of(result.schedule) if op.fact]
        assert result.lower_bound <= PlainRest(shop, facts, now).optimum() == result.value, seed


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("generator", [any_week, any_routes])
def test_with_nothing_new_nothing_moves(generator, seed):
    shop = generator(seed, most_jobs=4, most_stages=3, most_machines=2)
    old = ihfpso.solve(shop, **QUICK | {"iterations": 12})
    result = ihfpso.replan(shop, old, dt.timedelta(hours=int(old.makespan) // 3) + START, **QUICK)
    assert (result.value, result.moved) == (old.value, 0)
    assert result.schedule.to_arrow() == old.schedule.to_arrow()
