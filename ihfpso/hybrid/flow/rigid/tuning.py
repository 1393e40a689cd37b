"""The tuned numbers for rigid flow shops. Times are in typical operations."""

from dataclasses import dataclass
from typing import NamedTuple


class RigidDials(NamedTuple):
    """What a particle's coordinates mean. One more for each stage weighs its machines."""

    ramp: float  # how far the weight moves from the first stages to the last, as the plan grows
    long_first: float  # a bonus for placing long jobs while there is a choice
    uneven_first: float  # a bonus for jobs whose times differ from one stage to the next
    lean: float  # a bonus for jobs whose work lies in the late stages
    patience: float  # how long before a job's begin a machine's idle time is written off
    ending: float  # how many of the last jobs are chosen first, in the mirror


class Cooling(NamedTuple):
    temperature: float  # at the start
    fall: float  # the first temperature divided by the last
    settling: float  # times jobs * jobs * machines, it is the seconds that a full cooling needs


_MIDDLE = RigidDials(ramp=0.2, long_first=-0.05, uneven_first=0.1, lean=0.0, patience=0.0, ending=8)
_SPAN = RigidDials(ramp=1.0, long_first=0.7, uneven_first=0.4, lean=0.4, patience=1.6, ending=24)
_BLOCKING_LINE = Cooling(temperature=0.058, fall=1.8, settling=1e-4)
_NO_WAIT_LINE = Cooling(temperature=0.055, fall=3, settling=3e-6)
_LISTS = Cooling(temperature=0.035, fall=3, settling=1e-4)


@dataclass(frozen=True)
class RigidTuning:
    # The dials at the middle of the swarm's box, and their spans across it.
    middle: RigidDials = _MIDDLE
    span: RigidDials = _SPAN
    stage_span: float = 1.0  # how far a particle may shift the logarithm of one stage's weight
    bottleneck: float = 3  # a stage's weight is its load to this power
    blocking_line: Cooling = _BLOCKING_LINE
    no_wait_line: Cooling = _NO_WAIT_LINE
    lists: Cooling = _LISTS
    haste_power: float = 0.1  # a cooling that is too short to settle is colder, by this power
    spread: float = 0.3  # a start is up to 2 to this power hotter or colder, for variety
    most_reheating: float = 4  # more turns a stuck search into a restart sooner
    single_share: float = 0.8  # of the moves on a blocking line: those that shift or swap one job
    fewest_jobs: int = 15  # in a shorter line, most moves are too near to be priced joint by joint
    # With up to so many jobs on parallel machines, each round also anneals the whole plan.
    small_jobs: int = 20
    sweep_gain: float = 0.1  # more gives that annealing more of the time
    pinning: float = 0.2  # the share of moves that pin a job to a machine, or free it
    evenness: float = 0.2  # the share of the machines' mean end in the energy
