"""What more islands, or more time, buy on hard shops.

python benchmarks/more_work.py islands     counted: with and without the exchange, against fewer
python benchmarks/more_work.py time        2.5 to 160 s, each run on one core
"""

import argparse
from functools import partial

from counted import HARD_SHOPS, counted_cost, hard_shop, print_table

import ihfpso

# Islands, their work as a multiple of --iterations, and whether they exchange.
TEAMS = {
    "16 islands": (16, 1, True),
    "16, no exchange": (16, 1, False),
    "2, four times as long": (2, 4, True),
    "2, eight times": (2, 8, True),
    "64": (64, 1, True),
}
LIMITS = {f"{seconds} s": seconds for seconds in (2.5, 10, 40, 160)}


def by_team(iterations, shop, column, seed):
    islands, multiple, exchange = TEAMS[column]
    work = {"islands": islands, "iterations": multiple * iterations, "seed": seed}
    return counted_cost(hard_shop(shop), parts={"exchange": exchange}, **work)


def by_time(shop, column, seed):
    budget = {"time_limit": LIMITS[column], "workers": 1, "islands": 1}
    return ihfpso.solve(hard_shop(shop), seed=seed, **budget).makespan


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=("islands", "time"))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--iterations", type=int, default=100)
    options = parser.parse_args()
    seeds = range(1, options.seeds + 1)
    if options.part == "islands":
        print_table(partial(by_team, options.iterations), TEAMS, HARD_SHOPS, seeds)
    else:
        print_table(by_time, LIMITS, HARD_SHOPS, seeds)
