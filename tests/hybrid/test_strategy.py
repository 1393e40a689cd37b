"""What is chosen for a shop, and that nothing is chosen for a feature that it does not declare."""

import csv
from dataclasses import fields, replace

import numpy as np
import pytest
from reference import job_shop

import ihfpso
from ihfpso.exact.prover.reach import can_prove
from ihfpso.hybrid.general.annealing import AnnealingOperator, AnnealingPolish
from ihfpso.hybrid.general.dispatching import Dispatcher
from ihfpso.hybrid.strategy import strategies, strategy_for
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.shop import features
from ihfpso.shop.bounds.objective import least_cost
from ihfpso.shop.features import Feature
from ihfpso.shop.operations import Operations
from ihfpso.shop.resources import MachineRules, Person
from ihfpso.swarm.encoding import GeneralEncoding, encoding_for

WEEK = ihfpso.week_shop(6)
ONE_CALENDAR = replace(
    ihfpso.valve_shop(6), unit="min", clock=WEEK.clock, hours=(WEEK.hours[0],) * len(WEEK.machines)
)
CROSSING = job_shop([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
BLOCKING = (MachineRules(is_blocking=True),) * 2
SHOPS = [
    ("line", ihfpso.random_shop(8, 3, 1)),
    ("long flow shop of identical machines", ihfpso.random_shop(180, 2)),
    ("long flow shop", ihfpso.valve_shop(180)),
    ("flow shop with changeovers", ihfpso.random_shop(180, 2, changeover=9)),
    ("flow shop", ihfpso.random_shop(25, 2)),
    ("small flow shop", ihfpso.valve_shop(8)),
    ("small flow shop", ONE_CALENDAR),
    ("rigid line", replace(ihfpso.random_shop(15, 2, 1), machine_rules=BLOCKING)),
    (
        "small rigid shop of parallel machines",
        replace(ihfpso.random_shop(20, 2, 2), machine_rules=BLOCKING * 2),
    ),
    ("rigid flow shop", replace(ihfpso.random_shop(14, 2, 1), machine_rules=BLOCKING)),
    ("large flow shop with dates", ihfpso.week_shop(100)),
    ("flow shop with dates", WEEK),
    ("job shop", CROSSING),
    ("job shop", replace(ihfpso.valve_shop(3), after=np.array([[0, 1]]))),
    ("job shop with like operators", replace(CROSSING, people=(Person("Both", operates=(0, 1)),))),
    ("any large shop", job_shop([[(0, 3), (1, 2)], [(1, 4), (0, 1)]] * 50, objective="flow-time")),
    ("whole shop", replace(CROSSING, people=(Person("One", operates=(0,)),))),
    ("any shop", replace(CROSSING, objective="flow-time")),
]


def test_every_row_of_the_table_is_chosen_for_its_kind_of_shop():
    chosen = [strategy_for(ShopView(shop), Tuning()).name for _, shop in SHOPS]
    assert chosen == [name for name, _ in SHOPS]
    assert set(chosen) == {row.name for row in strategies(Tuning())}


@pytest.mark.parametrize("shop", [shop for _, shop in SHOPS])
def test_an_unknown_feature_leaves_only_the_general_engine(shop, monkeypatch):
    monkeypatch.setitem(features._IS_USED, Feature(1 << 40), lambda shop: True)
    shop = replace(shop)
    view = ShopView(shop)
    rows = strategies(Tuning())
    parts = {
        part
        for row in rows
        for part in (row.construction, row.on_permutations, row.on_plans, row.polish)
    }
    supporting = {part for part in parts - {None} if part.supports(view)}
    assert supporting == {Dispatcher, AnnealingOperator, AnnealingPolish}
    assert view.equivalent is shop and isinstance(encoding_for(shop), GeneralEncoding)
    assert not can_prove(shop) and least_cost(shop) == 0
    with pytest.raises(ihfpso.InputError, match="cpsat"):
        ihfpso.solve(shop, algorithm="cpsat", workers=1)
    result = ihfpso.solve(shop, iterations=1, workers=1)
    assert result.status == "feasible" or result.value == 0


def test_every_field_of_a_shop_is_a_feature_or_known_to_be_none():
    """A new field fails here until `features.py` tells when a shop uses it."""
    with_a_feature = {
        "release",
        "available",
        "changeover",
        "early_setups",
        "after",
        "due",
        "weight",
    }
    with_a_feature |= {
        "holds_machine",
        "hours",
        "objective",
        "begins",
        "setup",
        "lag",
        "stage",
        "machine",
    }
    with_a_feature |= {"people", "tools", "machine_rules", "rules", "under_way", "earlier_steps"}
    in_every_shop = {"jobs", "stages", "machines", "machine_stage", "operations", "job"}
    in_every_shop |= {"first_choice", "processing", "decimals", "weight_decimals"}
    details = {"changeover_of", "family", "families", "clock", "step", "tables", "recipes"}
    details |= {"size_decimals"}
    details |= {
        "name",
        "unit",
        "written_unit",
        "notes",
        "warnings",
        "read_again",
        "details",
        "products",
        "quantities",
        "pieces",
        "has_current_steps",
        "has_fewer_pieces",
        "account",
    }
    names = {item.name for kind in (ihfpso.Instance, Operations) for item in fields(kind)}
    assert names == with_a_feature | in_every_shop | details


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("name", ["routes", "assembly"])
def test_the_search_alone_reaches_a_plants_optimum_and_the_prover_shows_it(root, name, objective):
    plants = root / "tests" / "data" / "plants"
    values = {
        row["shop"]: row for row in csv.DictReader((plants / "values.csv").read_text().split())
    }
    shop, best = ihfpso.read(plants / name, objective=objective), int(values[name][objective])
    counted = {"iterations": 30, "islands": 1, "workers": 1}
    assert ihfpso.solve(shop, config={"hybrid": {"proof": False}}, **counted).value == best
    result = ihfpso.solve(shop, **counted)
    assert (result.value, result.status) == (best, "optimal")
