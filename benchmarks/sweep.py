"""Choose the settings that the paper leaves open, for each algorithm alike.

Every combination is tried on shops that the published study does not use; the best eight are then
run again with more seeds. The score is the mean makespan over the lower bound.
"""

import itertools
import statistics
from concurrent.futures import ProcessPoolExecutor

import ihfpso

SHOPS = [
    ihfpso.valve_shop(blocks, seed=9000 + seed) for seed, blocks in enumerate((8, 8, 8, 8, 12))
]
COMMON = {"velocity_limit": (0.05, 0.1, 0.2, 0.35, 0.6, 1.0), "walls": ("reflect", "clip", "wrap")}
FORCES = {**COMMON, "force": ("mean", "sum")}
SECOND_PHASE = {
    "stagnation_limit": (3, 10, 30, 100),
    "acceleration": ("velocity", "position"),
    "acceleration_factor": (0.5, 1.0),
}
GRIDS = {
    "pso": COMMON,
    "mpso": COMMON,
    "epso": FORCES,
    "mfpso": FORCES,
    "ihfpso": FORCES | SECOND_PHASE,
}


def score(algorithm, choices, runs):
    config = {"swarm": choices}
    study = ihfpso.compare(
        SHOPS, algorithms=[algorithm], runs=runs, seed=runs, workers=1, config=config
    )
    return statistics.mean(1 + gap for gap in study.summary["gap"].to_pylist())


def ranked(pool, algorithm, candidates, runs):
    scores = pool.map(score, itertools.repeat(algorithm), candidates, itertools.repeat(runs))
    return sorted(zip(scores, candidates, strict=True), key=lambda pair: pair[0])


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for algorithm, grid in GRIDS.items():
            candidates = [
                dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())
            ]
            temperatures = ranked(
                pool, algorithm, candidates, runs=1 if len(candidates) > 100 else 2
            )
            finals = ranked(pool, algorithm, [choices for _, choices in temperatures[:8]], runs=10)
            print(f"{algorithm}: {len(candidates)} combinations, worst {temperatures[-1][0]:.3f}")
            for value, choices in finals[:3]:
                print(f"  {value:.4f} {choices}", flush=True)
