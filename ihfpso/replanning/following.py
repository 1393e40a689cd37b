"""What has begun by now, if the old plan was followed as far as new downtime allowed."""

from collections import defaultdict

from ihfpso.replanning.floor import Floor
from ihfpso.replanning.old_plan import Planned
from ihfpso.shop.bookings import Booking, Key
from ihfpso.shop.schedule import Fact


def in_working_order(planned: list[Planned], floor: Floor) -> list[Planned]:
    """By their ends, which rise along every route and on every machine, even with early setups.

    Ends may tie, and a planner's own plan may be wrong, so each job's turns then go by its route.
    """
    by_key, routes = {each.booking.key: each for each in planned}, defaultdict(list)
    for booking in reversed(floor.in_route_order(each.booking for each in planned)):
        routes[booking.job].append(by_key[booking.key])
    by_end = sorted((each.booking for each in planned), key=lambda each: (each.end, each.span))
    return [routes[booking.job].pop() for booking in by_end]


def _work_of(planned: Planned, floor: Floor) -> int:
    """Of a planner's own plan, what meets any downtime takes at least its standard time."""
    booking, shop = planned.booking, floor.shop
    if planned.work is not None:
        return planned.work
    work = floor.open_time(booking.machine, planned.since, booking.end)
    if shop.hours is None or shop.clock is None or booking.fact:
        return work
    begins, ends = map(shop.date_at, booking.span)
    stops = shop.hours[floor.number.machine[booking.machine]].downtime
    if any(stop.begins < ends and begins < stop.ends for stop in stops):
        return max(work, floor.standard(booking) or 0)
    return work


def _lead_of(planned: Planned, work: int, floor: Floor) -> int:
    """The part of the `work` that comes before the processing. New downtime does not shorten it."""
    if planned.lead is not None:
        return planned.lead
    booking = planned.booking
    if booking.start <= planned.since:
        return 0
    lead = floor.open_time(booking.machine, planned.since, booking.start)
    processing = floor.open_time(booking.machine, booking.start, booking.end)
    return min(work, max(lead, work - max(processing, floor.processing(booking))))


def going_on(planned: Planned, floor: Floor, earliest: int = 0) -> Booking:
    """The operation as it went, or will go, once it can begin at `earliest`."""
    booking, work = planned.booking, _work_of(planned, floor)
    machine, calendar, since = booking.machine, floor.calendar(booking.machine), planned.since
    if earliest > since or floor.open_time(machine, since, booking.end) < work:
        if not booking.fact:
            since = max(since, earliest)
            if calendar is not None and work:
                on_time = since == booking.setup_start and calendar.fit(since, 1) == since
                since = calendar.fit(since, 1 if calendar.pause or on_time else work)
            booking = booking._replace(setup_start=since)
        if not booking.fact or booking.start > since:
            start = floor.after(machine, since, _lead_of(planned, work, floor))
            booking = booking._replace(start=max(booking.start, start))
        booking = booking._replace(end=max(booking.end, floor.after(machine, since, work)))
    return _once_its_machine_is_back(booking, planned, floor)


def _once_its_machine_is_back(booking: Booking, planned: Planned, floor: Floor) -> Booking:
    """An earlier replan may have counted a wait already, which is now longer or shorter."""
    machine, back = booking.machine, floor.back_at(booking.machine)
    if booking.end <= floor.now or not (booking.fact or booking.setup_start < floor.now):
        return booking
    if booking.fact and planned.work is None and booking.end > back:
        return booking  # without the old shop, the wait is taken to be the same
    was_back = max(floor.now, planned.since)
    if back == was_back:
        return booking
    if booking.start > was_back:
        lead = floor.open_time(machine, was_back, booking.start)
        booking = booking._replace(start=floor.after(machine, back, lead))
    left = floor.open_time(machine, was_back, booking.end)
    return booking._replace(end=floor.after(machine, back, left))


def _ready(booking: Booking, earlier: list[tuple[Booking, Booking]], floor: Floor) -> int:
    """When its job lets an operation begin. The `earlier` ones come as planned and as they went."""
    lead = booking.start - booking.setup_start if floor.shop.early_setups else 0
    if not earlier:
        return floor.release(booking.job) - lead
    return max(
        went.end + max(-lead, min(floor.lag(was), booking.setup_start - was.end))
        for was, went in earlier
    )


def followed(planned: list[Planned], floor: Floor) -> list[Booking]:
    """Only delays are passed on: the plan's own gaps count, even where they are too short."""
    free: dict[str, int] = {}  # by machine
    seen: dict[Key, tuple[Booking, Booking]] = {}  # as planned, and as it went
    last: dict[str, Key] = {}  # by job
    begun = []
    for each in in_working_order(planned, floor):
        booking = each.booking
        # The old plan's own previous step counts, since the job may be cancelled or rerouted.
        earlier = [last[booking.job]] if booking.job in last else floor.earlier_steps(booking)
        ready = _ready(booking, [seen[key] for key in earlier if key in seen], floor)
        went = going_on(
            each, floor, 0 if booking.fact else max(free.get(booking.machine, 0), ready)
        )
        if booking.fact or went.setup_start < floor.now:
            went = went._replace(fact=booking.fact or Fact.ASSUMED)
            floor.require_place(went)
            begun.append(went)
        free[booking.machine], seen[booking.key] = went.end, (booking, went)
        last[booking.job] = booking.key
    return waiting_for_their_jobs(begun, floor)


def waiting_for_their_jobs(begun: list[Booking], floor: Floor) -> list[Booking]:
    """A machine that has set up early cannot finish while its job is still at an earlier step."""
    if not floor.shop.early_setups:
        return begun
    waiting: dict[Key, Booking] = {}
    for booking in floor.in_route_order(begun):
        for before in filter(None, map(waiting.get, floor.earlier_steps(booking))):
            if min(before.end, booking.end) > floor.now:
                work = floor.processing(booking)
                end = floor.after(booking.machine, before.end + floor.lag(before), work)
                booking = booking._replace(end=max(booking.end, end))
        waiting[booking.key] = booking
    return list(waiting.values())
