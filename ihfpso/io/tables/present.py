"""The present moment on a shop's clock, with the name of the zone that it was taken in.

A container or a cluster's node is often in another zone than the shop, and nobody sees its clock.
"""

import datetime as dt
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ihfpso.shop.hours import date_text


class Present(NamedTuple):
    moment: dt.datetime  # to the minute, with its offset from UTC
    zone: str  # as a message names it

    def __str__(self) -> str:
        return f"{date_text(self.moment.replace(tzinfo=None))} {self.zone}"


def present(now: dt.datetime, timezone: str, offset: dt.timedelta | None) -> Present:
    """In the shop's `timezone`, or else at the `offset` of its dates, or else in `now`'s own."""
    now = now.replace(second=0, microsecond=0)
    if timezone:
        return Present(now.astimezone(ZoneInfo(timezone)), timezone)
    if offset is not None:
        return Present(now.astimezone(dt.timezone(offset)), str(dt.timezone(offset)))
    here = dt.timezone(now.utcoffset() or dt.timedelta())
    return Present(now, f"{here} (this machine's zone; --timezone names the shop's)")
