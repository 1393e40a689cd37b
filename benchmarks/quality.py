"""Results against a table of reference values.

python benchmarks/quality.py FOLDER REFERENCE.csv --column cpp_best --seeds 3

The table's `instance` column names files in the folder, and an `objective` column may name what to
minimise. Rows with no reference are left out.
"""

import argparse
import csv
import statistics
from pathlib import Path

from common import shared_ray
from records import keep

import ihfpso

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
parser.add_argument("folder", type=Path)
parser.add_argument("reference", type=Path)
parser.add_argument("--column", default="cpp_best")
parser.add_argument("--only", nargs="+", default=["*"], metavar="PATTERN")
parser.add_argument("--objective", default="makespan", help="only the rows that have it")
parser.add_argument("--seeds", type=int, default=3)
parser.add_argument("--time-limit", type=float, default=10)
parser.add_argument("--workers", type=int, default=2)
parser.add_argument("--without", choices=("swarm", "local_search", "exchange"))
parser.add_argument("--keep", action="store_true", help="schedules that beat the reference")
options = parser.parse_args()

with options.reference.open(newline="") as file:
    references = {
        row["instance"]: row[options.column]
        for row in csv.DictReader(file)
        if row.get("objective", options.objective) == options.objective
    }
config = {"hybrid": {options.without: False}} if options.without else {}
settings = {"time_limit": options.time_limit, "workers": options.workers, "config": config}
ratios, overrun = [], 0.0
print(f"| instance | lower bound | {options.column} | value by seed | mean ratio |")
with shared_ray(options.workers):
    for name, reference in references.items():
        if not reference or not any(map(Path(name).match, options.only)):
            continue
        shop = ihfpso.read(options.folder / name, objective=options.objective)
        results = [
            ihfpso.solve(shop, seed=seed, **settings) for seed in range(1, options.seeds + 1)
        ]
        ratios.append([result.value / float(reference) for result in results])
        best = min(results, key=lambda result: result.value)
        if options.keep and best.value < float(reference):
            keep(shop, best.schedule, name)
        overrun = max(overrun, *(result.search_seconds - options.time_limit for result in results))
        found = ", ".join(str(result.value) for result in results)
        mean = statistics.mean(ratios[-1])
        print(
            f"| {name} | {results[0].lower_bound} | {reference} | {found} | {mean:.4f} |",
            flush=True,
        )
for seed, column in enumerate(zip(*ratios, strict=True), 1):
    level = sum(ratio <= 1 for ratio in column)
    print(
        f"seed {seed}: level or better on {level} of {len(column)}, "
        f"mean ratio {statistics.mean(column):.4f}"
    )
print(f"longest overrun of the time limit: {overrun:.3f} s")
