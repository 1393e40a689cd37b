"""A hash of the schedule for each of fourteen varied runs: python benchmarks/fingerprints.py

Run it before and after a change that should alter no result, and compare the two outputs.
"""

import hashlib

import numpy as np

import ihfpso
from ihfpso.io.plans.write import schedule_csv

rng = np.random.default_rng(0)
times, setups = rng.integers(1, 99, (30, 6)), rng.integers(0, 30, (30, 6))
waits = {"releases": rng.integers(0, 500, 30), "available": rng.integers(0, 200, 6)}
RUNS = [
    (ihfpso.valve_shop(8), {}),
    (ihfpso.valve_shop(40), {"islands": 3}),
    (ihfpso.random_shop(50, 10, 3), {}),
    (ihfpso.random_shop(20, 20, 1), {"iterations": 150}),
    (ihfpso.random_shop(600, 10, 4), {}),
    (ihfpso.random_shop(60, 6, 3, unrelated=0.5, eligibility=0.7), {}),
    (ihfpso.random_shop(40, 5, 2, changeover=40, skip=0.2), {}),
    (ihfpso.from_arrays(times, [2, 1, 3], setups=setups, **waits), {}),
    (ihfpso.from_arrays(times, [2, 2, 2], setups=setups, early_setups=True), {}),
    (ihfpso.from_arrays(times / 8 + 10**9, [2, 2, 2]), {}),
    (ihfpso.random_shop(30, 8), {"config": {"hybrid": {"swarm": False, "exchange": False}}}),
    (ihfpso.random_shop(30, 8), {"config": {"hybrid": {"local_search": False}}}),
    (ihfpso.valve_shop(12), {"algorithm": "ihfpso", "iterations": 300}),
    (ihfpso.valve_shop(12), {"algorithm": "mfpso", "iterations": 300}),
]

for shop, flags in RUNS:
    result = ihfpso.solve(shop, **{"iterations": 60, "workers": 1, "seed": 1} | flags)
    digest = hashlib.sha256(schedule_csv(result.schedule).encode()).hexdigest()[:16]
    print(shop.name, result.lower_bound, result.makespan, result.evaluations, digest)
study = ihfpso.compare(
    RUNS[2][0], algorithms=["hybrid", "pso"], runs=2, evaluations=10**5, workers=1
)
print(study.runs["makespan"].to_pylist(), study.runs["evaluations"].to_pylist())
