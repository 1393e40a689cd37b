"""The tuned numbers of the general engine. `hybrid/tuning.py` gathers them with the rest."""

import math
from dataclasses import dataclass
from typing import NamedTuple


class DispatchDials(NamedTuple):
    """What a particle's coordinates mean in a dispatching rule. Times are in typical operations."""

    weight: float  # how much sooner a job of more weight goes
    work_left: float  # how much later one with more work left goes; below 0, sooner
    duration: float  # the same for a longer operation
    log_slack: float  # the price of a job's slack
    allowance: float  # how many times its work a job is expected to take
    next_load: float  # how much sooner a job goes whose next machine is among the most loaded
    log_wait: float  # the price of keeping a machine idle
    log_waste: float  # that of a changeover, or of a slow machine
    log_thrift: float  # how much later a job may finish to save machine time
    log_open: float  # how many jobs are in the shop at a time, for each machine
    loyalty: float  # above 0, the price of each operation's time in the best plan
    log_pin_margin: float  # how early work begins that leads to a pinned time
    bottleneck_left: float  # how much later a job goes that has more of the scarcest time to come
    bottleneck_work: float  # and an operation that takes more of it; below 0, sooner
    finishing: float  # how much sooner a job's last step goes
    grace: float  # for how long a job that is behind still ranks by its due date
    log_patience: float  # how long a load waits to be filled. Only a shop with loads has this dial


_NEUTRAL = DispatchDials(
    weight=0.0,
    work_left=0.0,
    duration=0.0,
    log_slack=-2.5,
    allowance=1.8,
    next_load=0.0,
    log_wait=1.0,
    log_waste=0.0,
    log_thrift=-0.5,
    log_open=2.5,
    loyalty=0.0,
    log_pin_margin=0.7,
    bottleneck_left=0.0,
    bottleneck_work=0.0,
    finishing=0.0,
    grace=0.0,
    log_patience=-1.0,
)
_FOR_SUMS = _NEUTRAL._replace(
    weight=1.6,
    work_left=0.7,
    duration=1.2,
    log_slack=-0.9,
    allowance=1.4,
    next_load=0.4,
    log_wait=3.2,
    log_waste=2.4,
    log_thrift=-2.0,
    log_open=4.0,
)
_FOR_SUMS_WITH_PEOPLE = _FOR_SUMS._replace(
    weight=1.4,
    work_left=-0.1,
    duration=2.5,
    log_slack=-1.65,
    allowance=1.2,
    next_load=-0.3,
    log_waste=1.3,
    log_open=2.9,
    bottleneck_left=0.8,
    bottleneck_work=-1.5,
    finishing=0.4,
    grace=3.0,
    log_patience=-1.8,
)
_FOR_PEAKS = _NEUTRAL._replace(log_slack=-1.0, allowance=1.4, log_open=3.5)
_FOR_PEAKS_WITH_PEOPLE = _FOR_PEAKS._replace(log_wait=3.0)
_FOLLOWING = _NEUTRAL._replace(log_slack=-30.0, log_open=4.0, loyalty=1.0)
_SPAN = DispatchDials(
    weight=2.0,
    work_left=2.0,
    duration=1.5,
    log_slack=4.0,
    allowance=2.4,
    next_load=2.0,
    log_wait=4.0,
    log_waste=3.0,
    log_thrift=4.0,
    log_open=4.0,
    loyalty=1.0,
    log_pin_margin=3.0,
    bottleneck_left=1.5,
    bottleneck_work=3.0,
    finishing=2.0,
    grace=15.0,
    log_patience=4.0,
)


@dataclass(frozen=True)
class DispatchTuning:
    """The dials at the middle of the swarm's box, and their spans across it."""

    for_sums: DispatchDials = _FOR_SUMS  # where all jobs add to the cost
    for_sums_with_people: DispatchDials = _FOR_SUMS_WITH_PEOPLE
    # Where only the worst job counts.
    for_peaks: DispatchDials = _FOR_PEAKS
    # A machine that is kept idle keeps a person idle too, who could serve other machines.
    for_peaks_with_people: DispatchDials = _FOR_PEAKS_WITH_PEOPLE
    span: DispatchDials = _SPAN
    for_a_wait: float = 3.0  # is taken off the score of a step that follows a maximum wait
    most_open: int = 2000  # jobs, beyond one for each machine; more makes the queues slow to search
    # For putting pins into a plan that was made without them.
    following: DispatchDials = _FOLLOWING


@dataclass(frozen=True)
class AnnealingTuning:
    """Annealing a whole plan. Temperatures are in what a typical operation's time is worth."""

    crowding: float = 0.5  # for sums over jobs, that worth grows with this power of their number
    late_jobs: float = 1  # and for late jobs, it is this times a job's weight
    temperature: float = 0.1  # at the start; hotter strays further from the plan that was built
    thorough: float = 100_000  # passes over the plan; a search with fewer is colder
    thorough_an_operation: float = math.inf  # or so many passes for each, if that is fewer
    haste_power: float = 1  # by this power of its share of them
    coldest: float = 0.003  # at the end, unless the start is less than `least_cooling` above it
    least_cooling: float = 8
    most_reheating: float = 5  # at which a small shop's search starts afresh
    small: float = 150  # operations; with fewer, reheating goes higher by as much
    polish_temperature: float = 0.002  # for the last search, which should only go down
    near: float = 0.7  # times an operation's machines: how far most moves go
    depth: float = 4  # jobs behind a move that are timed before it may be dropped,
    depth_a_machine: float = 2  # and so many more for each machine that an operation has
    caution: float = 0.5  # the share of a delay that is expected to last; more rejects sooner
    one_step: float = 0.5  # in a whole shop, the share of moves that keep to one step of a job
    job_moves: float = 0.3  # and of those that move whole jobs in time
    far_moves: float = 0.1  # and, where late jobs add up, of those that rescue one or let one go
    letting_go: float = 10.0  # typical operations, by which such a job falls back on average
    tie_share: float = 0.3  # of the tie-break in the energy, once the objective is at its bound
    haste: float = 0.1  # in mean weights: what finishing any job sooner is worth, late or not
    peak_haste: float = 0.3  # the same for all jobs together, where only the worst counts
    # The price of missing a pin, in what the same time is worth. It grows and decays by the
    # two factors, each time that a few hundred moves have been tried.
    first_miss_price: float = 2
    least_miss_price: float = 0.02
    most_miss_price: float = 1e6
    miss_price_growth: float = 1.01
    miss_price_decay: float = 0.9997


@dataclass(frozen=True)
class CoolingTuning:
    """Islands that anneal one plan together. Temperatures are in what a typical operation's delay
    would cost there."""

    jobs: float = 60  # in a window; fewer are annealed faster, but no job can leave its window
    uncut: float = 4  # a plan of up to so many windows is not cut
    guard: float = 8  # jobs behind a window that are timed with it
    edge_jobs: int = 4  # the last of those, which stand for the rest of the plan
    edge_price: float = 1  # a factor on what their delay is expected to cost
    overrun_price: float = 10  # the same for a machine that passes its latest end there
    horizon: int = 300  # jobs, after which idle time is expected to have made up for a delay
    nearly_late: float = 1  # typical operations
    least_pressure: float = 0.05  # of the plan's mean, where nothing that follows is late
    passes: float = 8000  # over a window, in one visit; fewer let more windows be visited
    temperature: float = 0.02  # at the start
    cooling: float = 10  # the starting temperature over the last
    thorough: float = 50_000  # passes; a cooling with fewer is colder,
    haste_power: float = 0.5  # by this power of its share of them
    most_joins: int = 12  # tries at joining an epoch's patches


# People and tools carry a delay further than machines do, and such a plan freezes sooner.
WHOLE_COOLING = CoolingTuning(jobs=80, guard=20, edge_price=2, cooling=3)


@dataclass(frozen=True)
class TabuTuning:
    """Tabu search, from blends of the best plans that it has found."""

    tenure: float = 5  # iterations, and one more for each job that a machine has over the others
    tenure_spread: float = 2  # the longest tenure over the shortest
    longest_shift: int = 12  # places within a block, beyond which only some moves are priced
    thrift: float = 0.2  # the price of a unit more work, on another machine
    patience: float = 30  # iterations without gain for each operation, before a fresh start
    most_patience: int = 15_000
    pool: int = 8  # plans at the start of a run; it shrinks to two
    least_distance: float = (
        0.15  # the share of operations in which the pool's plans differ at first
    )
    noise: float = 0.5  # typical operations, by which a blend's times are shaken


@dataclass(frozen=True)
class JustifyingTuning:
    """Annealing in both directions, with like operators."""

    temperature: float = 0.1  # at the start, in typical operations
    cooling: float = 5  # that over the last
    thorough: float = 2000  # moves for each operation; a search with fewer is colder
    haste_power: float = 0.5  # by this power of its share of them
    reach: float = 7  # places in the list that a move may go, for each operator
    moves_a_direction: int = 12
    other_machine: float = 0.4  # the share of moves that try any of the operation's machines
    evenness: float = 0.5  # more favours plans that leave a few operators working on alone
    utilisation_power: float = 20  # it fades by this power of the share of time that they work


@dataclass(frozen=True)
class FewestChangesTuning:
    """Taking needless changes out of a replan. A change's price is in the unit of temperatures."""

    least_price: float = 1e-4
    most_price: float = 1
    price_step: float = 1.35  # after each step; more finds the right price sooner, and less exactly
    steps: int = 40  # of a cooling
    cooling: float = 8  # the starting temperature, which is about one price, over the last
    passes_a_job: float = 300  # over the plan, in one cooling; more cools more slowly
    fewest_coolings: int = 4
    most_coolings: int = 100  # more finds nothing new on a small shop


@dataclass(frozen=True)
class SteadiestTuning:
    """Repairing an old plan with few changes. Prices and temperatures are as above."""

    # A move that reaches far passes many operations, though only three get other neighbours.
    annealing: AnnealingTuning = AnnealingTuning(near=1, far_moves=0.0, caution=1.5)
    temperature: float = 0.01
    cooling: float = 20
    steps: int = 600  # at most; after each, the changes are counted
    least_step: int = 4  # times the cost of that
    first_price: float = 0.01
    price_step: float = 1.15
    easing: float = 0.5  # the price falls by this power of that step
    aim: float = 0.85  # of the changes that are allowed
    least_price: float = 1e-5
    most_price: float = 10
