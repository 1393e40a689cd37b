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
    log_patience: float  # how long a load waits to be filled. Only a shop with loads has this dial


_FOR_SUMS = DispatchDials(
    weight=1.0,
    work_left=0.8,
    duration=0.3,
    log_slack=-2.5,
    allowance=1.8,
    next_load=0.0,
    log_wait=1.0,
    log_waste=0.0,
    log_thrift=-0.5,
    log_open=2.5,
    loyalty=0.0,
    log_pin_margin=0.7,
    log_patience=-1.0,
)
_NEUTRAL = _FOR_SUMS._replace(weight=0.0, work_left=0.0, duration=0.0)
_FOR_PEAKS = _NEUTRAL._replace(log_slack=-1.0, allowance=1.4, log_open=3.5)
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
    log_patience=4.0,
)


@dataclass(frozen=True)
class DispatchTuning:
    """The dials at the middle of the swarm's box, and their spans across it."""

    for_sums: DispatchDials = _FOR_SUMS  # where all jobs add to the cost
    # Where only the worst job counts.
    for_peaks: DispatchDials = _FOR_PEAKS
    span: DispatchDials = _SPAN
    # A machine that is kept idle then keeps a person idle too, who could serve other machines.
    log_wait_with_people: float = 3.0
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
