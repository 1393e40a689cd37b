"""Progress in pieces: what is left of a step, scrap, rework, and work that leaves its machine."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ihfpso.errors import InputError
from ihfpso.io.plans.progress import Entry, State
from ihfpso.replanning.estimates import machine_of
from ihfpso.replanning.floor import Floor
from ihfpso.replanning.old_plan import OldPlan, Planned
from ihfpso.shop.bookings import Booking, Key, Numbers
from ihfpso.shop.handover import FewerPieces
from ihfpso.shop.operations import NONE
from ihfpso.shop.pieces import pieces_ordered, pieces_to_do, share_by_piece
from ihfpso.shop.pins import ResolvedPin
from ihfpso.shop.schedule import Fact

log = logging.getLogger("ihfpso")


class Counted(NamedTuple):
    entries: list[Entry]  # which are waiting, running or finished, and speak of times alone
    fewer: list[FewerPieces]
    undone: set[Key]  # whatever an earlier replan was told of them, they are still to begin


class PieceCounter:
    def __init__(self, floor: Floor, decimals: int, pins: Sequence[ResolvedPin]) -> None:
        """The floor's shop has all its pieces. Its file has so many `decimals`."""
        self._floor, self._shop, self._decimals = floor, floor.shop, decimals
        self._pinned = {pin.key: pin.machine for pin in pins if pin.machine is not None}

    def _fewer(self, key: Key, share: float) -> FewerPieces:
        to_do = pieces_to_do(self._shop, self._floor.number.operation[key])
        return FewerPieces(key, min(1.0, max(0.0, share)), to_do, self._decimals)

    def _share_of(self, entry: Entry, pieces: float) -> float:
        """Of those that the step's times are for."""
        number, row = self._floor.number, entry.row
        in_all = pieces_to_do(self._shop, number.operation[row.key]) or self._ordered(entry)
        return pieces / in_all

    def _ordered(self, entry: Entry) -> float:
        row = entry.row
        if ordered := pieces_ordered(self._shop, self._floor.number.job[row.job]):
            return ordered
        if entry.pieces_done is not None and entry.pieces_left:
            return entry.pieces_done + entry.pieces_left + entry.scrap
        raise InputError(
            f"{row.source}: {row.key}: the shop has no quantity for this order, so pieces tell "
            "nothing. Give both the pieces done and those left, or the time that is remaining"
        )

    def _pieces_left(self, entry: Entry, scrapped: float) -> float | None:
        """`scrapped` counts this step's too."""
        if entry.pieces_left is not None or not entry.pieces_done:
            return entry.pieces_left
        job = self._floor.number.job[entry.row.job]
        if entry.state is State.FINISHED and pieces_ordered(self._shop, job) is None:
            return None
        return max(0.0, self._ordered(entry) - scrapped - entry.pieces_done)

    def counted(self, entries: list[Entry], planned: list[Planned]) -> Counted:
        floor, old = self._floor, {each.booking.key: each for each in planned}
        found, fewer, undone = {each.row.key: each for each in entries}, {}, set[Key]()
        shares_left, of_job = {}, defaultdict[str, dict[Key, Entry]](dict)
        for key, entry in found.items():
            of_job[key.job][key] = entry
        for job, own in of_job.items():
            route, scrapped = floor.route_of(job), 0.0
            for at, key in enumerate(route):
                if scrapped and (to_do := pieces_to_do(self._shop, floor.number.operation[key])):
                    fewer[key] = self._fewer(key, 1 - scrapped / to_do)
                if key not in own or key in undone:
                    continue
                entry, is_latest = own[key], own.keys().isdisjoint(route[at + 1 :])
                scrapped += entry.scrap
                if entry.state is State.REWORK:
                    undone.update(route[at:])
                    if entry.pieces_left:
                        fewer[key] = self._fewer(key, self._share_of(entry, entry.pieces_left))
                elif (left := self._pieces_left(entry, scrapped)) == 0:
                    found[key] = entry._replace(
                        state=State.FINISHED, remaining=None, share_left=None
                    )
                elif left and is_latest and not entry.is_said_to_be_finished:
                    # With pieces left, an end is only that of the last booking.
                    state = State.PART_DONE if entry.end else entry.state
                    found[key] = entry._replace(state=state, end=None)
                    shares_left[key] = self._share_of(entry, left)
                elif entry.state is State.PART_DONE and not is_latest:
                    found[key] = entry._replace(state=State.FINISHED)
        machines = {key: machine_of(found[key].row, old.get(key), floor) for key in shares_left}
        for key in self._set_aside(found, machines, old):
            fewer[key] = self._fewer(key, shares_left.pop(key))
            undone.add(key)
        for key, share in shares_left.items():
            found[key] = self._with_time_left(found[key], machines[key], share)
        settled = [self._settled(entry, undone) for entry in found.values()]
        return Counted([entry for entry in settled if entry], list(fewer.values()), undone)

    def _settled(self, entry: Entry, undone: set[Key]) -> Entry | None:
        key, route = entry.row.key, self._floor.route_of(entry.row.job)
        if key in undone:
            is_first = undone.isdisjoint(route[: route.index(key)])
            return Entry(entry.row, State.WAITING) if is_first else None
        states = {State.PART_DONE: State.RUNNING, State.REWORK: State.WAITING}
        return entry._replace(state=states.get(entry.state, entry.state))

    def _set_aside(
        self, entries: dict[Key, Entry], machines: dict[Key, str], old: dict[Key, Planned]
    ) -> list[Key]:
        """Of the steps with pieces left, those that give up their machines, and begin anew."""
        floor, found = self._floor, []
        taken = {
            machine_of(entry.row, old.get(key), floor)
            for key, entry in entries.items()
            if entry.state is State.RUNNING
        }
        for key, machine in reversed(machines.items()):
            rules, entry = floor.rules(machine), entries[key]
            if rules.load or rules.is_unlimited or floor.is_under_way(key):
                continue
            is_untouched = not (entry.pieces_done or entry.scrap or entry.begin)
            is_untouched &= self._share_of(entry, entry.pieces_left or 0) >= 1
            if entry.state is State.PART_DONE and (machine in taken or is_untouched):
                found.append(key)
            elif self._pinned.get(key, machine) != machine or self._is_better_moved(key, machine):
                log.info("Note: the pieces left of %s are free to leave %s.", key, machine)
                found.append(key)
            else:
                taken.add(machine)
        return found

    def _is_better_moved(self, key: Key, machine: str) -> bool:
        """Whether its machine is down for longer than another would take to set up."""
        floor, back = self._floor, self._floor.mended_at(machine)
        for other in set(floor.able_machines(key)) - {machine} if back > floor.now else ():
            there = Booking(key.job, key.stage, other, 0, 0, 0, step=key.step)
            setup = (floor.standard(there) or 0) - floor.processing(there)
            if floor.open_time(other, floor.back_at(other), back) > setup:
                return True
        return False

    def _with_time_left(self, entry: Entry, machine: str, share: float) -> Entry:
        key, floor = entry.row.key, self._floor
        choice = floor.choice(Booking(key.job, key.stage, machine, 0, 0, 0, step=key.step))
        is_timed = entry.remaining is not None or entry.share_left is not None
        if (
            is_timed
            or choice == NONE
            or share >= 1
            or not (by_piece := share_by_piece(self._shop, choice))
        ):
            return entry
        left = max(1, round(int(self._shop.operations.processing[choice]) * by_piece * share))
        return entry._replace(remaining=Fraction(left, 10**self._shop.decimals))

    def pinned_elsewhere(self, begun: list[Booking]) -> list[FewerPieces]:
        """Work on a broken machine that is pinned to another takes what is left of it there."""
        floor, found, keys = self._floor, [], {each.key for each in begun}
        for each in begun:
            key, route = each.key, floor.route_of(each.job) if each.key in self._pinned else []
            is_running = each.end > floor.now and floor.processing(each) > 0
            if key not in route or self._pinned[key] == each.machine or not is_running:
                continue
            is_stuck = floor.is_under_way(key) or not keys.isdisjoint(route[route.index(key) + 1 :])
            if is_stuck or floor.mended_at(each.machine) == floor.now:
                continue
            goes_on = max(each.start, floor.back_at(each.machine))
            left = floor.open_time(each.machine, min(goes_on, each.end), each.end, each.operator)
            if by_piece := share_by_piece(self._shop, floor.choice(each)):
                found.append(self._fewer(key, left / floor.processing(each) / by_piece))
                log.info("Note: what is left of %s goes to %s.", key, self._pinned[key])
        return found


def not_begun(planned: list[Planned], keys: set[Key]) -> list[Planned]:
    return [
        each._replace(booking=each.booking._replace(fact=Fact.NONE))
        if each.booking.key in keys
        else each
        for each in planned
    ]


def with_new_quantities(plan: OldPlan, planned: list[Planned], floor: Floor) -> list[Planned]:
    """Work under way takes as much more or less time as its order's new quantity does."""
    if (then := plan.shop) is None or not then.quantities or not floor.shop.quantities:
        return planned
    job_then, job_now = Numbers(then).job, floor.number.job
    tick, old_processing = plan.tick_in(floor.shop), plan.schedule.work.processing

    def updated(old: Planned) -> Planned:
        booking, rules = old.booking, floor.rules(old.booking.machine)
        if not booking.setup_start < floor.now < booking.end or rules.load or old.work is None:
            return old
        if floor.standard(booking) is None or booking.job not in job_now:
            return old
        if pieces_ordered(then, job_then[booking.job]) == pieces_ordered(
            floor.shop, job_now[booking.job]
        ):
            return old
        more = floor.processing(booking) - round(int(old_processing[old.row]) * tick)
        since, work, person = old.since, old.work, ""
        if old.tasks:
            since, work, person = old.tasks[1].since, old.tasks[1].work or 0, old.tasks[1].person
        work = max(
            work + more, floor.open_time(booking.machine, since, max(since, floor.now), person)
        )
        end = max(floor.now, floor.after(booking.machine, since, work, person))
        tasks = old.tasks and (old.tasks[0], old.tasks[1]._replace(ends=end, work=work))
        return old._replace(booking=booking._replace(end=end), work=work, tasks=tasks)

    return [updated(each) for each in planned]
