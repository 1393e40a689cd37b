"""What the results say about each order, and what its lateness comes to."""

import re
from typing import NamedTuple

import numpy as np

from ihfpso.shop.bookings import bookings_of
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import lateness_of
from ihfpso.shop.pieces import pieces_ordered
from ihfpso.shop.schedule import Schedule

FINISHED, CANCELLED = "finished", "cancelled"
_CUSTOMER = re.compile(r"(?i)cust|client|kund|klant|sold.?to|buyer|客户|客戶|顾客|顧客")


def about_orders(shop: Instance) -> dict[str, tuple[str, ...]]:
    """By title, a text for each job: its product, its quantity, and its file's other columns."""
    ours = {"Product": shop.products, "Quantity": shop.quantities}
    return {title: texts for title, texts in ours.items() if any(texts)} | shop.details


def about_orders_in_brief(shop: Instance) -> dict[str, tuple[str, ...]]:
    """Those that a list for the floor has room for: the product, the quantity and the customer."""
    about = about_orders(shop)
    customers = [title for title in shop.details if _CUSTOMER.search(title)]
    return {
        title: about[title] for title in ("Product", "Quantity", *customers[:1]) if title in about
    }


def jobs_gone(schedule: Schedule) -> list[int]:
    """Those that have left the shop, and are in a replan only for what they had begun."""
    if schedule.facts is None:
        return []
    jobs = np.unique(schedule.job[schedule.facts > 0])
    return list(jobs[~schedule.instance.has_work[jobs]].tolist())


def fate_of(schedule: Schedule, job: int) -> str:
    """Of a job that is gone."""
    return FINISHED if schedule.instance.jobs[job] in schedule.handover.finished else CANCELLED


def count_jobs(schedule: Schedule) -> int:
    return len(schedule.instance.jobs) - len(jobs_gone(schedule))


class LateOrders(NamedTuple):
    """Times are in the schedule's ticks, and no weight counts."""

    orders: int
    in_all: int
    worst: int

    @classmethod
    def of(cls, schedule: Schedule) -> "LateOrders":
        late = [time for time in lateness_of(schedule) if time is not None and time > 0]
        return cls(len(late), sum(late), max(late, default=0))


def fewer_pieces_by_row(schedule: Schedule) -> dict[int, str]:
    """The quantity of each operation that has less to do than its order, as after scrap."""
    if not (fewer := {each.key: each for each in schedule.handover.fewer_pieces}):
        return {}
    found: dict[int, str] = {}
    for row, booking in enumerate(bookings_of(schedule)):
        if (own := fewer.get(booking.key)) is not None:
            whole = own.of_pieces or pieces_ordered(schedule.instance, int(schedule.job[row]))
            found |= {row: f"{round(own.share * whole, 2):.15g}"} if whole else {}
    return found
