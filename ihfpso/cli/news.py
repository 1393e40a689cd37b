"""The flags that tell of an old plan and of what has happened since."""

from typing import TYPE_CHECKING, Any

import click

from ihfpso.cli import flags

if TYPE_CHECKING:
    from ihfpso.replanning.situation import News
    from ihfpso.shop.instance import Instance

news_flags = flags.group(
    click.option(
        "--progress", metavar="FILE", help="What has really begun. [the plan was followed]"
    ),
    click.option(
        "--freeze", metavar="DURATION", help="What begins within this, such as 2h, keeps its turn."
    ),
    click.option("--no-pins", is_flag=True, help="Drop the pins of the old plan."),
)
_NEWS = ("plan", "now", "progress", "freeze", "pins", "no_pins", "plan_sheet")


def shop_and_news(file: str, given: dict[str, Any]) -> tuple["Instance", "News", dict[str, Any]]:
    """Besides those flags, `given` has the ones for reading. They are given back, with the start,
    the timezone and the map of the plan's run where they name none."""
    from ihfpso.io.reading.read import read
    from ihfpso.replanning.old_plan import run_at
    from ihfpso.replanning.situation import News

    plan, now, progress, freeze, pins, no_pins, sheet = (given[key] for key in _NEWS)
    reading = {key: value for key, value in given.items() if key not in _NEWS}
    old, reading = run_at(plan), flags.with_the_map_of(plan, file, reading)
    if old is not None and (clock := old.instance.clock) is not None:
        reading["start"] = reading["start"] or clock.start
        reading["timezone"] = reading["timezone"] or clock.timezone or None
    options = flags.plan_options(sheet, reading)
    news = News(plan if old is None else old, now, progress, freeze, pins, options, not no_pins)
    return read(file, **reading), news, reading
