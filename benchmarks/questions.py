"""How quickly a promise is answered, and what a steady replan costs, on a dated shop of your own.

python benchmarks/questions.py FILE promise    the whole command, for some of its orders in turn
python benchmarks/questions.py FILE steady     after a two-hour stop, with --keep 5 and without
"""

import argparse
import datetime as dt
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import ihfpso
from ihfpso.shop.hours import Downtime
from ihfpso.shop.reshape import fields_for

CASES, DAY = 6, 24 * 60  # in minutes, which the shop has to count in


def command(*arguments):
    began = time.perf_counter()
    line = [sys.executable, "-m", "ihfpso", *map(str, arguments), "--json"]
    answer = json.loads(subprocess.run(line, capture_output=True, check=True).stdout)
    return answer, time.perf_counter() - began


def promises(file, shop, folder):
    """Each order is left out of a plan of the others, and then asked for."""
    print(
        "| Order | Command, s | With --out | Harmless, day | In 10 s | Soonest | Hurts | In 10 s |"
    )
    free = np.setdiff1d(np.arange(len(shop.jobs)), [] if shop.after is None else shop.after)
    for job in free[np.linspace(0, len(free) - 1, CASES).astype(int)]:
        own, run = shop.operations, folder / shop.jobs[job]
        others = replace(
            shop, **fields_for(shop, own.keeping(own.job[own.owner] != job), shop.after)
        )
        ihfpso.solve(others, time_limit=10, out=run)
        question = ("promise", file, "--plan", run, "--job", shop.jobs[job])
        (quick, seconds), (long, _) = command(*question), command(*question, "--time-limit", 10)
        with_out = command(*question, "--out", run / "promised")[1]
        print(
            f"| {shop.jobs[job]} | {seconds:.1f} | {with_out:.1f} | {quick['harmless'] / DAY:.1f} "
            f"| {long['harmless'] / DAY:.1f} | {quick['soonest'] / DAY:.1f} "
            f"| {len(quick['hurts'])} | {len(long['hurts'])} |",
            flush=True,
        )


def breakdowns(shop):
    """Each machine stops on another of the first days, ten minutes after some work begins."""
    old = ihfpso.solve(shop, time_limit=10)
    plan = old.schedule
    print(f"The old plan has {old.value:,.0f}, and {len(plan)} operations.")
    print("| Machine | Carrying on | Free | Reordered | --keep 5 | Reordered | Slid |")
    for day, machine in enumerate(np.flatnonzero(~shop.is_unlimited), 1):
        begins = plan.start[
            (plan.machine == machine) & (plan.start >= day * DAY * 10**plan.decimals)
        ]
        now = plan.dates_at([int(begins.min())])[0].replace(second=0) + dt.timedelta(minutes=10)
        hours = list(shop.hours)
        stop = Downtime(now, now + dt.timedelta(hours=2))
        hours[machine] = hours[machine]._replace(downtime=(*hours[machine].downtime, stop))
        broken = replace(shop, hours=tuple(hours))
        free, kept = (ihfpso.replan(broken, old, now, keep=keep, time_limit=10) for keep in (0, 5))
        print(
            f"| {shop.machines[machine]} | {free.baseline_value:,.0f} | {free.value:,.0f} "
            f"| {free.reordered} | {kept.value:,.0f} | {kept.reordered} | {kept.slid} |",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("file")
    parser.add_argument("part", choices=("promise", "steady"))
    options = parser.parse_args()
    shop = ihfpso.read(options.file, objective="tardiness")
    if options.part == "steady":
        breakdowns(shop)
    else:
        with tempfile.TemporaryDirectory() as folder:
            promises(options.file, shop, Path(folder))
