"""How soon small shops are proven, and how far proofs reach.

python benchmarks/proofs.py commands    whole processes, ours and PyJobShop's, on 8-block shops
python benchmarks/proofs.py reach       larger shops, against --algorithm cpsat
python benchmarks/proofs.py bounds      gaps where no proof is in reach
python benchmarks/proofs.py sums [FILE...] [--start DATE]
                                       bounds on tardiness, late jobs and flow time
"""

import argparse
import compileall
import itertools
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import ihfpso
from ihfpso.shop.bounds.objective import least_cost
from ihfpso.shop.bounds.priced.rounds import priced_cost
from ihfpso.shop.objectives import number_for, with_objective

HERE = Path(__file__).parent
FRESH = 5000  # the first seed: no tuning saw these shops


def timed(*arguments):
    began = time.perf_counter()
    out = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, check=True)
    return json.loads(out.stdout), time.perf_counter() - began


def commands(shops):
    # As pip does for both packages, unless the install is editable.
    compileall.compile_dir(Path(ihfpso.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def ours(file):
            return timed(
                "-m", "ihfpso", "solve", file, "--json", "--out", tempfile.mkdtemp(dir=folder)
            )

        for name in ("valve-8.csv", "template.xlsx"):
            ours(HERE.parent / "examples" / name)  # so that its kernels are cached
            result, seconds = ours(HERE.parent / "examples" / name)
            print(f"{name}: {result['status']} after {seconds:.2f} s", flush=True)
        pairs = []
        for seed in range(FRESH, FRESH + shops):
            ihfpso.write(ihfpso.valve_shop(8, seed=seed), file := folder / f"{seed}.csv")
            (own, own_seconds), (other, seconds) = (
                ours(file),
                timed(HERE / "pyjobshop_proof.py", file),
            )
            assert own["lower_bound"] <= other["makespan"], seed
            pairs.append((own_seconds, seconds, own["status"] == "optimal"))
            print(
                f"{seed}: {own['makespan']} {own['status']} in {own_seconds:.2f} s "
                f"(search {own['search_seconds']:.2f} s); "
                f"PyJobShop {other['makespan']} {other['status']} in {seconds:.2f} s",
                flush=True,
            )
    own, other, proven = zip(*pairs, strict=True)
    print(f"{sum(proven)} of {shops} proven; longest {max(own):.2f} s and {max(other):.2f} s")
    print(f"medians {statistics.median(own):.2f} s and {statistics.median(other):.2f} s")
    print(f"median ratio {statistics.median(a / b for a, b, _ in pairs):.2f}")


def carlier_neron(jobs, stages, seed):
    """Their recipe: times of 3 to 20, and three machines a stage, but for four kinds of neck."""
    machines, (stage, count) = (
        [3] * stages,
        [(stages // 2, 1), (0, 1), (stages // 2, 2), (0, 3)][seed % 4],
    )
    machines[stage] = count
    return ihfpso.from_arrays(np.random.default_rng(seed).integers(3, 21, (jobs, stages)), machines)


def reach(shops):
    kinds = {f"{n} blocks": lambda seed, n=n: ihfpso.valve_shop(n, seed=seed) for n in (10, 12, 15)}
    for size in ((10, 5), (10, 10), (15, 5), (15, 10)):
        kinds["Carlier-Neron, {} x {}".format(*size)] = lambda seed, size=size: carlier_neron(
            *size, seed
        )
    print("| Shops | Proven | Median search, s | Widest gap | Proven by `cpsat` | Median, s |")
    for name, make in kinds.items():
        own = [ihfpso.solve(make(FRESH + at), time_limit=10) for at in range(shops)]
        other = [ihfpso.solve(make(FRESH + at), algorithm="cpsat") for at in range(shops)]
        for one, two in zip(own, other, strict=True):
            assert max(one.lower_bound, two.lower_bound) <= min(one.value, two.value)
        gap = max(result.gap for result in own)
        print(f"| {name} | {_proofs(own)} | {gap:.1%} | {_proofs(other)} |", flush=True)


def _proofs(results):
    proven = sum(result.status == "optimal" for result in results)
    seconds = statistics.median(result.search_seconds for result in results)
    return f"{proven} of {len(results)} | {seconds:.2f}"


def bounds(shops):
    kinds = {
        "10 x 20, 2 machines": {"jobs": 10, "stages": 20, "machines": 2},
        "15 x 15, 1 machine": {"jobs": 15, "stages": 15, "machines": 1},
        "20 x 10, 3 machines": {"jobs": 20, "stages": 10},
        "14 x 3, changeovers": {"jobs": 14, "stages": 3, "machines": 2, "changeover": 50},
        "50 x 4, changeovers": {"jobs": 50, "stages": 4, "machines": 2, "changeover": 50},
    }
    print("| Shops | Gap to the bound at the start | At the end | Search, s |")
    for name, sizes in kinds.items():
        made = [ihfpso.random_shop(**sizes, seed=FRESH + at) for at in range(shops)]
        results = [ihfpso.solve(shop) for shop in made]
        first = [
            r.value / (least_cost(s) * s.grain) - 1 for r, s in zip(results, made, strict=True)
        ]
        last = statistics.mean(result.gap for result in results)
        seconds = statistics.mean(result.search_seconds for result in results)
        print(f"| {name} | {statistics.mean(first):.1%} | {last:.1%} | {seconds:.1f} |", flush=True)


def sums(files, start):
    shops = [ihfpso.week_shop(orders, families=5, seed=21) for orders in (200, 1000, 5000)]
    shops += [ihfpso.read(file, start=start if file.is_file() else None) for file in files]
    print("| Shop | Objective | Without prices | After 0.2 s | Converged | CPU, s |")
    for read, objective in itertools.product(shops, ("tardiness", "late-jobs", "flow-time")):
        shop = with_objective(read, objective)
        plain, early, began = least_cost(shop), priced_cost(shop, 0.2), time.process_time()
        last, seconds = priced_cost(shop), time.process_time() - began
        shown = (f"{number_for(max(plain, cost), shop):,.0f}" for cost in (plain, early, last))
        print(f"| {shop.name} | {objective} | {' | '.join(shown)} | {seconds:.2f} |", flush=True)


if __name__ == "__main__":
    parts = {"commands": (commands, 40), "reach": (reach, 8), "bounds": (bounds, 3)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=[*parts, "sums"])
    parser.add_argument("files", nargs="*", type=Path, help="more shops, for sums")
    parser.add_argument("--start", help="of those that are one file")
    given = parser.parse_args()
    if given.part == "sums":
        sums(given.files, given.start)
    else:
        measure, count = parts[given.part]
        measure(count)
