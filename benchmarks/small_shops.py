"""The hybrid, with 2 s on one worker, against CP-SAT's proven optima on fresh 8-block shops."""

import ihfpso

SHOPS, SEEDS = range(1000, 1008), (1, 2, 3)

hits = runs = 0
for number in SHOPS:
    shop = ihfpso.valve_shop(8, seed=number)
    found = [ihfpso.solve(shop, time_limit=2, workers=1, seed=seed).makespan for seed in SEEDS]
    exact = ihfpso.solve(shop, algorithm="cpsat", time_limit=10, workers=1)
    print(
        f"{shop.name}: {found}; "
        f"cpsat {exact.makespan}, {exact.status} in {exact.search_seconds:.1f} s"
    )
    if exact.status == "optimal":
        hits, runs = hits + found.count(exact.makespan), runs + len(found)
print(f"{hits} of {runs} runs reached a proven optimum")
