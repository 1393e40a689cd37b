"""What a week's features cost: decoding on calendars, and a whole command on 5,000 orders."""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
from common import fastest

import ihfpso
from ihfpso.kernels.batch import batch_for
from ihfpso.kernels.lanes import LANES
from ihfpso.kernels.permutations import decode_batch
from ihfpso.kernels.week.permutations import decode_week_batch, plain_stages
from ihfpso.kernels.week.solutions import by_urgency
from ihfpso.kernels.week.tables import is_week, narrowed, plain_suffices, week_of
from ihfpso.kernels.week.timing import cursors_for

CALLS = 50


def decoding_seconds(shop):
    """For LANES neighbours of one permutation, on the kernel that the search takes for the shop."""
    week, rng = week_of(shop), np.random.default_rng(0)
    tables, batch = batch_for(week.plain, shop.horizon)
    floor, plain = narrowed(week.floor), plain_stages(week.floor, week.plain.visits)
    neighbours, cursors = np.repeat(by_urgency(week)[:, None], LANES, axis=1), cursors_for(floor)
    for lane in range(LANES):
        pair = rng.integers(0, len(shop.jobs), 2)
        neighbours[pair, lane] = neighbours[pair[::-1], lane]
    is_plain = not is_week(shop) or plain_suffices(shop)

    def decode():
        for _ in range(CALLS):
            batch.job[:] = neighbours
            if is_plain:
                decode_batch(tables, batch, False)
            else:
                decode_week_batch(tables, floor, plain, batch, cursors, False)

    return fastest(decode, repeats=9)


def decoding():
    print("| orders | objective | own calendars | one calendar | (times that without) |")
    for orders in (50, 200, 1000):
        for objective in ("makespan", "tardiness"):
            week = ihfpso.week_shop(orders, families=0)
            week = replace(week, lag=None, release=None, objective=objective)
            shared = replace(week, hours=(week.hours[0]._replace(downtime=()),) * len(week.hours))
            own, one, without = map(decoding_seconds, (week, shared, replace(week, hours=None)))
            print(f"| {orders} | {objective} | {own / without:.2f} | {one / without:.2f} |")


def command(orders, families, limit, *flags):
    with tempfile.TemporaryDirectory() as folder:
        ihfpso.write(ihfpso.week_shop(orders, families=families), Path(folder, "week"))
        arguments = ["solve", "week", "--time-limit", str(limit), "--json", *flags]
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, "-m", "ihfpso", *arguments],
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        while process.poll() is None:
            peak = max(peak, memory_of(process))
            time.sleep(0.5)
        seconds, result = time.perf_counter() - began, json.loads(process.stdout.read())
    print(
        f"{orders} orders, {result['workers']} workers: {seconds - limit:.1f} s beyond the limit, "
        f"{peak / 2**20:.0f} MB in all processes, {result['late_jobs']} jobs late"
    )


def memory_of(process):
    """Memory that processes share is counted once."""
    try:
        return sum(p.memory_full_info().pss for p in (process, *process.children(recursive=True)))
    except psutil.Error:  # one has just ended
        return 0


if __name__ == "__main__":
    decoding()
    ihfpso.solve(ihfpso.week_shop(10), iterations=1, workers=1)  # compiles
    command(5000, 50, 10)
    command(5000, 50, 10, "--workers", "1")
