import datetime as dt

import numpy as np
import pytest
from chart_probes import with_chart_names
from reference import with_tables

import ihfpso
from ihfpso.io.plans.order import earliest_schedule
from ihfpso.io.run_folder import SavedRun
from ihfpso.report.run_page import run_page
from ihfpso.shop.hours import Downtime, Hours, Shift, ShopClock
from ihfpso.shop.objectives import value_of
from ihfpso.solver.result import gap_between


@pytest.fixture
def visit(browser):
    """Opens a file, in a timezone that no shop here has. The page may not fail or fetch."""
    troubles = []
    page = browser.new_page(viewport={"width": 1300, "height": 900}, timezone_id="America/Denver")
    page.on("pageerror", troubles.append)
    page.on("dialog", troubles.append)
    page.on("request", lambda request: request.url.startswith("file:") or troubles.append(request))

    def visit(path):
        page.goto(path.as_uri())
        return with_chart_names(page)

    yield visit
    page.close()
    assert troubles == []


@pytest.fixture
def page_of():
    """The page of a run that ended with a given schedule, in whole units."""

    def page_of(schedule, bound=1, **changes):
        value, objective = value_of(schedule), schedule.instance.objective
        record = {
            "objective": objective,
            "value": value,
            "makespan": schedule.makespan,
            "lower_bound": bound,
            "gap": gap_between(value, bound),
            "status": "optimal" if value == bound else "feasible",
            "stop_reason": "iterations",
            "algorithm": "hybrid",
            **dict.fromkeys(("baseline_makespan", "baseline_value", "saving")),
        }
        history = {"seconds": [0.1, 1], "phase": [1, 1], "makespan": [value + 7, value]}
        if objective != "makespan":
            history |= {"value": history["makespan"], "makespan": [None, None]}
        return run_page(SavedRun(record | changes, schedule, history))

    return page_of


@pytest.fixture
def show(visit, page_of, tmp_path):
    def show(schedule):
        (tmp_path / "report.html").write_text(page_of(schedule), encoding="utf-8")
        return visit(tmp_path / "report.html")

    return show


@pytest.fixture
def weekend():
    """A plan worked by hand. It starts on Friday 26 March 2027 at 10:00 in Berlin, where the clocks
    go forward that Sunday. The saw works from 8 to 16 on weekdays. The oven is always open, but
    down on Friday from 15 to 17, and cannot pause. A job cools for an hour after the saw.

        A   saw Fri 10 to 13                 oven Fri 17 to 19    due Fri 20:00
        B   saw Fri 13 to 16, Mon 8 to 10    oven Mon 11 to 12    due Sat 10:00

    Monday 12:00 is 73 hours after the start.
    """
    shop = ihfpso.from_arrays([[3, 2], [5, 1]], [1, 1], jobs=["A", "<b>B"], stages=["cut", "bake"])
    friday = dt.datetime(2027, 3, 26)
    down = Downtime(friday.replace(hour=15), friday.replace(hour=17))
    days = tuple(Shift(day, 8 * 3600, 16 * 3600) for day in range(5))
    shop = with_tables(
        shop,
        machines=("saw", "oven"),
        unit="h",
        clock=ShopClock(friday.replace(hour=10), "Europe/Berlin"),
        hours=(Hours(days), Hours(downtime=(down,), pause=False)),
        lag=np.array([[1, 0], [1, 0]]),
        due=np.array([10, 24]),
        objective="tardiness",
    )
    return earliest_schedule(shop, {0: [0, 1], 1: [0, 1]})
