"""Gap, time and memory of the command on large shops.

python benchmarks/large_shops.py         500 to 5,000 jobs for 30 s, and larger ones briefly
python benchmarks/large_shops.py --soak  memory over a 10-minute run
"""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

import ihfpso


def watch(shop, seconds, workers):
    """Run a solve. Gives its record, and samples of (time, the largest process's MB)."""
    with tempfile.TemporaryDirectory() as folder:
        ihfpso.write(shop, f"{folder}/shop.json")
        command = [
            sys.executable,
            "-m",
            "ihfpso",
            "solve",
            f"{folder}/shop.json",
            f"--out={folder}/run",
        ]
        command += [f"--time-limit={seconds}", f"--workers={workers}"]
        driver = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        samples, began = [], time.monotonic()
        while driver.poll() is None:
            with contextlib.suppress(psutil.Error):
                sizes = [p.memory_info().rss for p in (driver, *driver.children(recursive=True))]
                samples.append((time.monotonic() - began, max(sizes) / 2**20, sum(sizes) / 2**20))
            time.sleep(0.25)
        return json.loads(Path(folder, "run/run.json").read_text()), samples


def sizes():
    print("| shop | limit | search | gap | largest process (MB) | checkpoints |")
    small = [(jobs, 10, 5, 30) for jobs in (500, 5000)]
    for jobs, stages, machines, limit in (*small, (5000, 10, 5, 1), (20_000, 20, 10, 5)):
        record, samples = watch(ihfpso.random_shop(jobs, stages, machines), limit, workers=2)
        seconds, peak = record["search_seconds"], max(largest for _, largest, _ in samples)
        print(
            f"| {jobs} x {stages} x {machines} | {limit} s | {seconds:.2f} s | {record['gap']:.2%} "
            f"| {peak:.0f} | {record['checkpoint_seconds'] / seconds:.2%} |",
            flush=True,
        )


def soak():
    record, samples = watch(ihfpso.random_shop(200, 20), 600, workers=2)
    for minute in (1, 2, 4, 6, 8, 10):
        _, largest, total = next(sample for sample in samples if sample[0] >= 60 * minute)
        print(f"minute {minute}: largest process {largest:.0f} MB, all together {total:.0f} MB")
    print(
        f"search {record['search_seconds']:.2f} s; checkpoints {record['checkpoint_seconds']:.2f} s"
    )


soak() if "--soak" in sys.argv else sizes()
