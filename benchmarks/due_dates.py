"""Weighted tardiness on large shops: how well plans settle, and what more islands buy.

python benchmarks/due_dates.py seeds      timed, on two cores: 10 s, or 30 s from 5,000 orders
python benchmarks/due_dates.py islands    counted: with and without the exchange, against fewer
python benchmarks/due_dates.py steering   counted: the swarm against random and fixed dials

The weeks are `generate --orders N --families 5 --seed 21`. --files adds shops of your own.
"""

import argparse
import statistics
from functools import cache, partial
from unittest import mock

from counted import counted_cost, print_table
from more_work import TEAMS
from steering import STEERING

import ihfpso
from ihfpso.hybrid import toolkit

LARGE, SECONDS, SECONDS_IF_LARGE = 5000, 10, 30


@cache
def shop_named(name, start, week_seed):
    if name.isdigit():
        return ihfpso.week_shop(int(name), seed=week_seed)
    is_workbook = name.endswith(".xlsx")
    return ihfpso.read(name, objective="tardiness", start=start if is_workbook else None)


def print_seeds(load, names, seeds, time_limit):
    print("| Shop | Limit, s | Seeds | Mean | Worst over best | Bound |\n|---|" + "--:|" * 5)
    for name in names:
        shop = load(name)
        limit = time_limit or (SECONDS_IF_LARGE if len(shop.jobs) >= LARGE else SECONDS)
        results = [ihfpso.solve(shop, time_limit=limit, seed=seed) for seed in seeds]
        values = [result.value for result in results]
        print(
            f"| {name} | {limit} | {'; '.join(f'{value:,.0f}' for value in values)} "
            f"| {statistics.fmean(values):,.0f} | {max(values) / min(values):.3f} "
            f"| {max(result.lower_bound for result in results):,.0f} |",
            flush=True,
        )


def by_team(load, iterations, name, column, seed):
    islands, multiple, exchange = TEAMS[column]
    work = {"islands": islands, "iterations": multiple * iterations, "seed": seed}
    return counted_cost(load(name), parts={"exchange": exchange}, **work)


def by_steering(load, iterations, name, column, seed):
    with mock.patch.object(toolkit, "SwarmOperator", STEERING[column]):
        return counted_cost(load(name), islands=2, iterations=iterations, seed=seed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=("seeds", "islands", "steering"))
    parser.add_argument("--orders", nargs="*", default=["200", "1000", "5000"])
    parser.add_argument("--week-seed", type=int, default=21)
    parser.add_argument("--files", nargs="+", default=[])
    parser.add_argument("--start", help="of the workbooks among the files")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--time-limit", type=float, help="one for all shops")
    parser.add_argument("--iterations", type=int, help="100 for islands, and 400 for steering")
    parser.add_argument("--teams", nargs="+", choices=TEAMS, default=list(TEAMS))
    options = parser.parse_args()
    load = partial(shop_named, start=options.start, week_seed=options.week_seed)
    names = [*options.orders, *options.files]
    if options.part == "seeds":
        print_seeds(load, names, options.seeds, options.time_limit)
    elif options.part == "islands":
        measure = partial(by_team, load, options.iterations or 100)
        print_table(measure, options.teams, names, options.seeds)
    else:
        measure = partial(by_steering, load, options.iterations or 400)
        print_table(measure, STEERING, names, options.seeds)
