"""The tuned numbers of the forward beam. `hybrid/tuning.py` gathers them with the rest."""

from dataclasses import dataclass
from typing import NamedTuple


class ForwardDials(NamedTuple):
    """What a particle's coordinates mean. See kernels/flow/forward/outlook.py."""

    slope: float  # how much more the early stages' machine time counts
    tilt: float  # how that changes from the first job to the last
    bottleneck: float  # how much more the time of the most loaded stages counts
    log_blur: float  # how nearly late a job has to be to add pressure, in typical operations
    log_least_rate: float  # what every job adds to it
    log_least_pressure: float  # and what is there to the end
    log_waste: float  # the price of idle and wasted time, in pressures
    log_work: float  # that of a job's own work
    size: float  # how much of the difference between long and short jobs counts
    route: float  # and of that between their routes
    log_soon: float  # after how many others a job that is passed over comes at the soonest
    margin: float  # a job aims to be this much early, in typical operations
    log_thrift: float  # how much later a job may finish to save machine time
    patience: float  # how long a machine waits for a job before its time is written off
    hope: float  # above 0, the share by which the best plan's times are expected to shrink


class PinDials(NamedTuple):
    """Further coordinates, where times are pinned. See kernels/flow/forward/pins.py."""

    log_price: float  # of being too late for a pin, in mean weights
    log_margin: float  # how little time a job has to spare when it gets urgent
    log_urgency: float  # the price of having less
    changeover: float  # the share of a job's spare time that may go to a pinned step's changeover


_LINE_MIDDLE = ForwardDials(
    slope=0.7,
    tilt=-3.0,
    bottleneck=0.5,
    log_blur=1.0,
    log_least_rate=-1.2,
    log_least_pressure=-0.7,
    log_waste=-0.6,
    log_work=-0.4,
    size=0.8,
    route=0.2,
    log_soon=1.0,
    margin=0.8,
    log_thrift=-1.2,
    patience=1.2,
    hope=0.0,
)
_FORWARD_MIDDLE = _LINE_MIDDLE._replace(
    slope=-0.1,
    tilt=-2.0,
    log_least_rate=-0.4,
    log_waste=-1.0,
    log_work=-0.1,
    size=1.1,
    route=0.1,
    log_thrift=-0.9,
    patience=1.5,
)
_SHIFTS_MIDDLE = ForwardDials(
    slope=-1.7,
    tilt=-3.0,
    bottleneck=0.15,
    log_blur=-1.3,
    log_least_rate=-0.7,
    log_least_pressure=-0.7,
    log_waste=-0.2,
    log_work=0.6,
    size=0.98,
    route=0.35,
    log_soon=1.7,
    margin=0.8,
    log_thrift=-0.8,
    patience=0.9,
    hope=0.0,
)
_LINE_SPAN = ForwardDials(
    slope=4.0,
    tilt=8.0,
    bottleneck=2.0,
    log_blur=4.0,
    log_least_rate=3.0,
    log_least_pressure=5.0,
    log_waste=2.0,
    log_work=2.0,
    size=1.2,
    route=1.0,
    log_soon=4.0,
    margin=4.0,
    log_thrift=5.0,
    patience=1.5,
    hope=0.1,
)
# Other shops afford fewer builds, and would waste most of them far from the middle.
_FORWARD_SPAN = ForwardDials(*(0.55 * span for span in _LINE_SPAN))
_PIN_MIDDLE = PinDials(log_price=5.0, log_margin=0.0, log_urgency=1.0, changeover=0.5)
_PIN_SPAN = PinDials(log_price=4.0, log_margin=3.0, log_urgency=4.0, changeover=1.0)


@dataclass(frozen=True)
class ForwardTuning:
    middle: ForwardDials = _FORWARD_MIDDLE
    line_middle: ForwardDials = _LINE_MIDDLE  # where every stage is one machine
    # For tardiness under working hours, where a job that misses its day is late by a night.
    shifts_middle: ForwardDials = _SHIFTS_MIDDLE
    span: ForwardDials = _FORWARD_SPAN
    line_span: ForwardDials = _LINE_SPAN
    pin_middle: PinDials = _PIN_MIDDLE
    pin_span: PinDials = _PIN_SPAN
    # Of a plan's cost, in its fitness: for missing pins, and again for each operation's time.
    miss_share: float = 0.07
    widest: int = 15  # times the number of jobs
    advisers: int = 4  # personal bests, whose mean steers a wide beam
    first_hope: float = 0.12  # is added while the only plan to go by is the quick one
    reach: int = 64  # open jobs that are tried at a node; more is slower, and less short-sighted
    line_reach: int = 384  # the same where stages are single machines, which are priced faster
    horizon: int = 300  # jobs, after which idle time is expected to have made up for a delay
    # For returning early to a family. See kernels/flow/forward/returns.py.
    return_price: float = 5  # in changeovers at all machines; more finishes a family's jobs sooner
    cycle: int = 10  # jobs, after which a family would come round again anyway
    staying: float = 0.7  # the share of that price that counts for the family in hand
    least_importance: float = 0.2  # of the mean: what a wide beam gives to a part with nothing late
    # A backlog reaches so many jobs behind the last late one, and this share further.
    margin_jobs: int = 60
    margin_share: float = 0.2
    longest_backlog: float = 0.7  # of all jobs; with a longer one, particles build the whole plan
    widening: float = 0.7  # their beams are wider by this power of how much shorter they are
    # For building a window anew.
    rebuilding: float = 0.8  # the share of visits that do
    share_of_a_visit: float = 0.6  # the rest goes to annealing
    scatter: float = 0.08  # in the swarm's box, around its advice
