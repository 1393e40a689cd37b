"""Start-up, reading and the report's opening time: python benchmarks/start_and_files.py"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import fastest

import ihfpso

EXAMPLE = Path(__file__).parents[1] / "examples/valve-8.csv"


def start_up(folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}

    def command(*arguments):
        line = [sys.executable, "-m", "ihfpso", *map(str, arguments)]
        return subprocess.run(
            line, env=environment, cwd=folder, capture_output=True, check=True
        ).stdout

    print(f"--help: {fastest(lambda: command('--help')):.2f} s")
    for label in ("first solve, compiling", "later solve"):
        summary = json.loads(command("solve", EXAMPLE, "--iterations", 1, "--json"))
        print(f"{label}: searching after {summary['startup_seconds']:.1f} s")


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
    for measure in (start_up, reading, opening):
        measure(Path(scratch))
