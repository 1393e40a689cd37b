"""Two workers against one: python benchmarks/parallel.py"""

from common import shared_ray

import ihfpso


def throughput(shop, algorithm, **budget):
    def rate(workers, seed):
        result = ihfpso.solve(shop, algorithm=algorithm, workers=workers, seed=seed, **budget)
        return result.evaluations / result.search_seconds

    ratios = sorted(rate(2, seed) / rate(1, seed) for seed in range(3))
    print(
        f"{algorithm} on {shop.name}, {budget}: " + ", ".join(f"{r:.2f}" for r in ratios),
        flush=True,
    )


with shared_ray(2):
    print("evaluations a second, two workers over one, for three seeds")
    for size in ((100, 10), (200, 20)):
        throughput(ihfpso.random_shop(*size), "ihfpso", time_limit=4)
        # The hybrid's evaluations differ in cost, so both sides get the very same work.
        throughput(ihfpso.random_shop(*size), "hybrid", iterations=200)
    for orders in (200, 5000):
        throughput(ihfpso.week_shop(orders), "hybrid", iterations=200)
