"""Start-up, writing, reading and the report's opening time: python benchmarks/start_and_files.py

Arguments name the parts to run, such as `start_up`. With none, all are run.
"""

import datetime as dt
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import fastest

import ihfpso
from ihfpso.shop.hours import Downtime, Hours, ShopClock
from ihfpso.shop.operations import Operations
from ihfpso.shop.working_week import DAY_MINUTES, START, weekdays

EXAMPLES = Path(__file__).parents[1] / "examples"


def command(folder, *arguments):
    """What it prints, and its seconds. Its kernels are cached in the folder."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    line, began = [sys.executable, "-m", "ihfpso", *map(str, arguments)], time.perf_counter()
    ran = subprocess.run(line, env=environment, cwd=folder, capture_output=True, check=True)
    return ran.stdout, time.perf_counter() - began


def solved(folder, shop, *flags):
    printed, seconds = command(folder, "solve", shop, "--json", *flags)
    return json.loads(printed), seconds


def job_shop_text(rng, jobs, machines):
    """As OR-Library writes one."""
    rows = [
        " ".join(f"{machine} {rng.integers(1, 100)}" for machine in rng.permutation(machines))
        for _ in range(jobs)
    ]
    return "\n".join([f"{jobs} {machines}", *rows])


def start_up(folder):
    print(f"--help: {fastest(lambda: command(folder, '--help')):.2f} s")
    week, rng = ihfpso.week_shop(50), np.random.default_rng(0)
    ihfpso.write(ihfpso.random_shop(50), folder / "flow.json")
    ihfpso.write(week, folder / "week.json")
    ihfpso.write(ihfpso.week_shop(15), folder / "small.json")
    (folder / "pins.csv").write_text(f"job,stage,start\n{week.jobs[0]},{week.stages[0]},4400\n")
    (folder / "jobs.txt").write_text(job_shop_text(rng, jobs=15, machines=15))
    command(folder, "solve", "week.json", "--iterations", 1, "--out", "plan")
    kinds = {
        "the prover": ("solve", EXAMPLES / "valve-8.csv"),
        "a flow shop": ("solve", folder / "flow.json"),
        "a week": ("solve", folder / "week.json"),
        "a week with a pin": ("solve", folder / "week.json", "--pins", folder / "pins.csv"),
        "a small week, with the prover": ("solve", folder / "small.json"),
        "a replan": ("replan", folder / "week.json", "--plan", folder / "plan", "--now", 1500),
        "a job shop, with the prover": ("solve", folder / "jobs.txt"),
    }
    for name, arguments in kinds.items():
        fresh = Path(tempfile.mkdtemp(dir=folder))
        first, later = (command(fresh, *arguments, "--time-limit", 1)[1] for _ in range(2))
        print(
            f"{name}, searched for 1 s: {first:.1f} s at first, and later {later:.1f} s", flush=True
        )


def default_commands(folder):
    shops = {
        "50 x 10": ihfpso.random_shop(50, 10),
        "2,000 x 10": ihfpso.random_shop(2000, 10, 5),
        "2,000 x 10, soon at its bound": ihfpso.random_shop(2000, 10, [5] * 4 + [1] + [5] * 5),
        "a week of 2,000 orders": ihfpso.week_shop(2000),
    }
    for name, shop in shops.items():
        ihfpso.write(shop, file := folder / "shop.json")
        solved(folder, file, "--time-limit", 0.1)
        result, seconds = solved(folder, file)
        print(f"{name}: search {result['search_seconds']:.1f} s, whole command {seconds:.1f} s")


def faster_week(orders, factor):
    """A generated week whose work and dates are closer, so that it fits into the calendars."""
    shop, week = ihfpso.week_shop(orders, seed=21), 7 * DAY_MINUTES
    times = shop.by_stage
    processing, setup, changeover = (
        np.where(own > 0, -(-own // factor), own)
        for own in (times.processing, times.setup, shop.changeover)
    )
    release, due = (own // (week * factor) * week + own % week for own in (shop.release, shop.due))
    operations = Operations.of_tables(shop.machine_stage, processing, setup, times.lag)
    return replace(shop, operations=operations, changeover=changeover, release=release, due=due)


def shop_of_many_calendars():
    """No two of its 1,500 machines have the same shifts, or the same downtime."""

    def hours(machine):
        later, longer = divmod(machine, 120)
        stops = START + dt.timedelta(minutes=machine)
        shifts = weekdays((6 + later / 12, 11.5), (12, 16 + longer / 60))
        return Hours(shifts, (Downtime(stops, stops + dt.timedelta(hours=3)),))

    shop = ihfpso.random_shop(300, 10, 150, seed=1)
    return replace(
        shop,
        unit="min",
        clock=ShopClock(START, "Europe/Berlin"),
        hours=tuple(map(hours, range(len(shop.machines)))),
        due=np.random.default_rng(0).integers(200, 2000, len(shop.jobs)),
        objective="tardiness",
    )


def cpu_of_commands():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def outside_the_limit(folder):
    """With next to no time to search. A search still builds its first plan, and that counts too."""
    week = ihfpso.week_shop(5000, seed=21)
    shops = {
        "5,000 orders.json": week,
        "5,000 orders.xlsx": week,
        "50,000 orders.json": faster_week(50_000, factor=4),
        "5,000 orders with all rules.json": ihfpso.week_shop(5000, rules="all", seed=21),
        "1,500 calendars.json": shop_of_many_calendars(),
    }
    flags = ("--time-limit", 0.01, "--workers", 1)
    for name, shop in shops.items():
        ihfpso.write(shop, file := folder / name)
        solved(folder, file, *flags)  # which compiles
        before, (result, seconds) = cpu_of_commands(), solved(folder, file, *flags)
        print(
            f"{name}: {cpu_of_commands() - before:.1f} s of CPU, and {seconds:.1f} s on the clock, "
            f"of which {result['startup_seconds']:.1f} s before the search",
            flush=True,
        )


def writing(folder):
    ihfpso.write(ihfpso.random_shop(20_000, 10, 5), file := folder / "long.csv")
    results = [solved(folder, file, "--time-limit", 1, "--workers", 1)[0] for _ in range(3)]
    after = min(r["total_seconds"] - r["startup_seconds"] - r["search_seconds"] for r in results)
    print(f"checking and writing 20,000 x 10: {after:.1f} s")


def reading(folder):
    shop = ihfpso.random_shop(20_000, 10, 5, unrelated=0.5, setup=9)
    for suffix in ("csv", "parquet", "xlsx"):
        ihfpso.write(shop, path := folder / f"million.{suffix}")
        print(
            f"a million rows of {suffix}: {fastest(lambda p=path: ihfpso.read(p), 1):.1f} s",
            flush=True,
        )


def opening(folder):
    from playwright.sync_api import sync_playwright

    ihfpso.solve(ihfpso.random_shop(2000, 10, 5, setup=9), iterations=1, out=folder / "run")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        began = time.perf_counter()
        page.goto((folder / "run/report.html").as_uri())
        page.screenshot()
        print(f"a report of 2,000 x 10, opened and drawn: {time.perf_counter() - began:.2f} s")


with tempfile.TemporaryDirectory() as scratch:
    for measure in (start_up, default_commands, outside_the_limit, writing, reading, opening):
        if measure.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            measure(Path(scratch))
