"""Generated plants with people, tools, loads and waits."""

import pytest

import ihfpso
from ihfpso.io.run_folder import open_run
from ihfpso.io.storage import Location
from ihfpso.shop.bookings import bookings_of
from ihfpso.shop.features import WHOLE_SHOP, Feature

FEATURES = {
    "people": Feature.PEOPLE,
    "tools": Feature.TOOLS,
    "loads": Feature.LOADS,
    "subcontractors": Feature.UNLIMITED_MACHINES | Feature.BEGIN_DAYS,
    "send ahead": Feature.SEND_AHEAD,
    "max-waits": Feature.MAX_WAITS,
    "blocking": Feature.BLOCKING,
    "work in progress": Feature.UNDER_WAY,
}


@pytest.mark.parametrize("rule", FEATURES)
def test_a_plant_has_just_the_rule_that_is_asked_for(rule):
    shop = ihfpso.week_shop(30, rules=[rule])
    assert shop.features & WHOLE_SHOP == FEATURES[rule]
    assert shop.operations.repeats_a_stage


def test_the_command_writes_a_plant_with_every_rule(cli, tmp_path):
    assert cli("generate", "--orders", 30, "--rules", "all", "--out", "p.json").status == 0
    shop = ihfpso.read(tmp_path / "p.json")
    assert shop.digest == ihfpso.week_shop(30, rules=",".join(FEATURES)).digest
    assert shop.digest != ihfpso.week_shop(30, rules="all", seed=1).digest
    assert shop.features & WHOLE_SHOP == WHOLE_SHOP & ~(
        Feature.EARLIER_STEPS | Feature.HELD_MACHINES
    )
    assert "did you mean 'loads'" in cli("generate", "--orders", 3, "--rules", "load").err
    assert "--orders" in cli("generate", "--rules", "all").err


@pytest.mark.parametrize(("orders", "seed"), [(1, 0), (8, 1), (40, 2), (40, 3)])
def test_a_plant_has_a_feasible_plan_and_its_run_opens_again(tmp_path, orders, seed):
    shop = ihfpso.week_shop(orders, rules="all", seed=seed)
    result = ihfpso.solve(shop, iterations=1, islands=1, workers=1, out=tmp_path / "run")
    assert result.late_jobs or orders == 1
    assert ihfpso.check(shop, tmp_path / "run") == []
    saved = open_run(Location(tmp_path / "run")).schedule
    assert saved.instance.digest == shop.digest
    assert set(bookings_of(saved)) == set(bookings_of(result.schedule))
