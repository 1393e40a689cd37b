"""The largest number of ticks that divides all of a shop's times. Searches count in it."""

from typing import TYPE_CHECKING

import numpy as np

from ihfpso.shop.features import Feature
from ihfpso.shop.limits import MAX_TICKS

if TYPE_CHECKING:
    from ihfpso.shop.instance import Instance


def grain_of(shop: "Instance") -> int:
    may_end_late = Feature.MAX_WAITS | Feature.SEND_AHEAD | Feature.EARLIER_STEPS
    if shop.has_whole_shop_rules and shop.has_hours and shop.features & may_end_late:
        return 1  # work that may not end before a break can end one tick after it
    times = shop.operations.tables or shop.operations
    tables = [times.duration.clip(0), times.lag, shop.changeover, shop.release, shop.available]
    if shop.begins is not None:
        tables.append(shop.begins.clip(0))
    if shop.due is not None:
        tables.append(shop.due[shop.due < MAX_TICKS])
    if (rules := shop.operations.rules) is not None:
        tables += [own.clip(0) for own in rules.times]
    if (earlier := shop.earlier_steps) is not None:
        tables += [earlier.last_pieces_come.clip(0), earlier.latest_start.clip(0)]
    taken = [time for tool in shop.tools for time in tool.in_use_until]
    tables.append(np.array([*taken, *(person.available for person in shop.people)], np.int64))
    tables.append(np.array([calendar.grain for calendar in shop.all_calendars], np.int64))
    if shop.early_setups or shop.has_whole_shop_rules:
        tables.append(times.processing.clip(0))
    divisors = [np.gcd.reduce(times, axis=None) for times in tables if times is not None]
    return int(np.gcd.reduce(divisors)) or 1
