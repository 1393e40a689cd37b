"""What a replan stores beside its schedule: which operations are facts, and the old plan."""

import datetime as dt
import json
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.plans.steps import matched, with_steps_of
from ihfpso.io.sources import reading
from ihfpso.io.storage import Location
from ihfpso.io.versions import require_version
from ihfpso.shop.bookings import Booking, Key, bookings_of
from ihfpso.shop.changes import Changes
from ihfpso.shop.hours import date_text
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Fact, Schedule
from ihfpso.shop.ticks import SECONDS_IN

FILE, FORMAT, VERSION = "replan.json", "ihfpso-replan", 2  # 2 added steps and old due dates


class Scale(NamedTuple):
    """What a plan's ticks mean."""

    decimals: int
    unit: str
    start: dt.datetime | None

    @classmethod
    def of(cls, schedule: Schedule) -> "Scale":
        shop = schedule.instance
        return cls(schedule.decimals, shop.unit, shop.clock.start if shop.clock else None)

    def into(self, shop: Instance) -> tuple[Fraction, Fraction]:
        """In the shop's unit: the size of a tick, and the time of tick 0."""
        size = Fraction(1, 10**self.decimals)
        if self.unit in SECONDS_IN and shop.unit in SECONDS_IN:
            size *= Fraction(SECONDS_IN[self.unit], SECONDS_IN[shop.unit])
        if self.start is None or shop.clock is None:
            return size, Fraction(0)
        return size, Fraction(shop.clock.seconds_to(self.start), SECONDS_IN[shop.unit])


class Past(NamedTuple):
    scale: Scale
    now: int
    facts: dict[Key, int]
    old: list[Booking]
    frozen_until: int | None
    old_due: dict[str, int]

    def marked(self, schedule: Schedule) -> Schedule:
        size, origin = self.scale.into(schedule.instance)
        now = int((origin + self.now * size) * 10**schedule.decimals)
        keys = [booking.key for booking in bookings_of(schedule)]
        known = dict(zip(matched(list(self.facts), keys), self.facts.values(), strict=True))
        facts = [known.get(key, Fact.NONE) for key in keys]
        return replace(schedule, now=now, facts=np.array(facts, np.int64))

    def changes_in(self, schedule: Schedule) -> Changes:
        """Given the replan's own schedule, as it was stored."""
        keys = [booking.key for booking in bookings_of(schedule)]
        old = with_steps_of(keys, self.old)
        return Changes(old, self.marked(schedule), self.frozen_until, self.old_due)


def begun_before(schedule: Schedule, now: Fraction) -> Schedule:
    """For a plan that has lost its run's folder."""
    ticks = int(now * 10**schedule.decimals)
    facts = np.where(schedule.setup_start < ticks, Fact.ASSUMED, Fact.NONE)
    return replace(schedule, now=ticks, facts=facts)


def past_json(changes: Changes) -> str:
    schedule, scale = changes.schedule, Scale.of(changes.schedule)
    record = {
        "format": FORMAT,
        "format_version": VERSION,
        **scale._asdict(),
        "start": scale.start and date_text(scale.start),
        "fold": scale.start.fold if scale.start else 0,  # 1 in an hour that the clock repeats
        "now": schedule.now,
        "frozen_until": changes.frozen_until,
        "facts": [
            (*booking.key, booking.fact) for booking in bookings_of(schedule) if booking.fact
        ],
        "old": changes.old,
        "old_due": changes.old_due or {},
    }
    return json.dumps(record, ensure_ascii=False) + "\n"


def stored_past(folder: Location) -> Past | None:
    """None for the folder of a plain solve."""
    if not (location := folder / FILE).exists():
        return None
    with reading(location):
        try:
            record: dict[str, Any] = json.loads(location.read(limit=2**40))
            require_version(record, FORMAT, VERSION)
            start = record["start"] and dt.datetime.fromisoformat(record["start"])
            start = start and start.replace(fold=record.get("fold", 0))
            return Past(
                Scale(int(record["decimals"]), record["unit"], start),
                int(record["now"]),
                {Key(*key): Fact(fact) for *key, fact in record["facts"]},
                [Booking(*booking) for booking in record["old"]],
                record["frozen_until"],
                record.get("old_due", {}),
            )
        except InputError:
            raise
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"the file is damaged ({error})") from None
