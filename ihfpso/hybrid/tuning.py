"""The hybrid's tuned numbers. benchmarks/tune.py measures what each of them is worth.

Temperatures and softness are in typical operation times, so that the unit of time does not matter.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from ihfpso.hybrid.flow.forward_tuning import ForwardTuning
from ihfpso.hybrid.flow.rigid.tuning import RigidTuning
from ihfpso.hybrid.general.tuning import (
    WHOLE_COOLING,
    AnnealingTuning,
    CoolingTuning,
    DispatchTuning,
    FewestChangesTuning,
    JustifyingTuning,
    SteadiestTuning,
    TabuTuning,
)
from ihfpso.shop.instance import Instance


@dataclass(frozen=True)
class RoundTuning:
    """How an island divides its time. A round is the swarm, and then the local searches."""

    settling: float = 1  # a round over the time that a search takes to settle; more cools slower
    growth: float = 0.35  # round r is r to this power longer, so long runs anneal more slowly
    first_round: float = 0.1  # at most this share of the budget goes to learning what pays
    most_of_spent: float = 2.5  # nor is a round longer than this times all those before it
    last_round: float = 1.7  # the last round may be this much longer, so that no sliver is left
    polish: float = 0.03  # the share of the budget kept for a last, cold sweep
    first_swarm_share: float = 0.4  # of the first round; more starts better but refines less
    swarm_share: float = 0.15  # of later rounds; more gives more varied starts
    late_swarm_share: float = 0.05  # the same, once the swarm has stagnated
    least_sweep_share: float = 0.25  # of a round's local search; its recent gain is added
    most_sweep_share: float = 0.6  # more starves the permutations that sweeps start from
    sweep_only_rate: float = 1.5  # times that gain: the chance that a round has no permutations
    most_sweep_only: float = 0.85  # below 1, or that gain would never be measured again
    first_sweep_gain: float = 0.3  # what sweeps are expected to gain, before any has run
    gain_memory: float = 0.2  # the weight of the latest sweep in that expectation
    least_joint_gain: float = 0.19  # below this expectation, an island keeps to rounds of its own
    stagnation_limit: float = 25  # rounds without gain, after which reheating is at its most
    stuck_after: int = 12  # rounds without gain, after which a run with no limit may end
    wide: float = 0  # of a round after the swarm, for a wide beam
    wide_fading: float = 0.4  # that share's factor for each one in a row that built nothing better
    least_wide: float = 0  # and what it fades to


class Dials(NamedTuple):
    """What a particle's coordinates mean. One more for each stage weighs its waste."""

    slope: float  # how much more waste counts near the end that is being built
    bottleneck: float  # how much more it counts at the most loaded stages
    log_bound: float  # the weight of the stage bound
    ramp: float  # how late that weight comes in
    log_thrift: float  # how much later a job may finish to save machine time
    patience: float  # how long a machine waits for a job before its time is written off
    long_first: float  # a bonus for placing long jobs while there is a choice
    lean: float  # a bonus for jobs whose work lies away from the end being built
    from_end: float  # the share of jobs placed from the end
    loyalty: float  # above 0, how many first and last jobs of the best plan are kept


_MIDDLE = Dials(
    slope=4.5,
    bottleneck=0.5,
    log_bound=0.0,
    ramp=1.2,
    log_thrift=-1.8,
    patience=1.0,
    long_first=0.0,
    lean=0.6,
    from_end=0.5,
    loyalty=0.0,
)
_SPAN = Dials(
    slope=8.0,
    bottleneck=1.5,
    log_bound=3.0,
    ramp=2.0,
    log_thrift=4.0,
    patience=1.2,
    long_first=1.0,
    lean=2.0,
    from_end=0.3,
    loyalty=2.0,
)


@dataclass(frozen=True)
class SwarmTuning:
    """How long a particle's construction may take."""

    longest_seconds: float = 0.04  # of one beam; wider beams build better, but the swarm moves less
    beams_in_a_run: float = 450  # in a short run, a beam gets this part of the budget
    seconds_by_evaluations: float = 0.02  # the same two, where the budget is in evaluations
    beams_by_evaluations: int = 400
    first_spread: float = 0.1  # how far from the box's middle an island's first particle starts


@dataclass(frozen=True)
class BeamTuning:
    """The construction that the swarm steers on the fast path."""

    # The dials at the middle of the swarm's box, and their spans across it.
    middle: Dials = _MIDDLE
    span: Dials = _SPAN
    widest: int = 4  # times the number of jobs; wider finds nothing new
    stage_span: float = 1.5  # how far a particle may shift the weight of one stage
    # Seen from the end, releases, changeovers and early setups are only roughly right. With those,
    # the dial for that share is stretched and lowered, so that only its upper part uses the end.
    rough_end_slope: float = 3
    rough_end_offset: float = 1.4
    loyal_jobs: int = 8  # times the widest stage: how many jobs of the best plan may be kept


@dataclass(frozen=True)
class PermutationTuning:
    """Annealing the order in which jobs enter the shop."""

    temperature: float = 0.05  # at the start; hotter leaves more of the starting plan behind
    cooling: float = 6  # the starting temperature over the last
    spread: float = 1  # a start is up to 2 to this power hotter or colder, for variety
    joint: float = 0.45  # its factor where all islands cool together
    most_reheating: float = 4  # more turns a stuck search into a restart sooner
    pinning_rate: float = 0.1  # for each round without gain, the chance of pinning machines too


@dataclass(frozen=True)
class InsertionTuning:
    """Iterated greedy on a line of single machines."""

    temperature: float = 0.06  # at the start; hotter leaves more of the starting plan behind
    jobs: float = 60  # a shop with more is colder by as much
    cooling: float = 3  # the starting temperature over the last
    most_reheating: float = 8  # more turns a stuck search into a restart sooner
    fewest: int = 1  # jobs that are out at once,
    most: int = 4  # and more reach further, but are accepted less often
    spread: int = 8  # places, within which they stand
    doubt: float = 0.03  # is added to a place's price where that is a guess


@dataclass(frozen=True)
class SweepTuning:
    """Annealing the whole plan on a soft cost."""

    temperature: float = 1.2  # over the jobs, since a longer plan melts sooner
    hottest_usual: float = 0.08  # hotter melts a small shop's plan
    locality: float = 0.4  # how far a move is judged by its own paths, and not by all
    fresh: float = 1  # how much worse than the best a plan may be, for a joint cooling to take it
    least_warmth: float = 0.4  # the share of the usual temperature where sweeps gain nothing
    colder: float = 0.7  # a start is up to 2 to this power colder,
    hotter: float = 0.5  # or 2 to this power hotter, for variety
    hottest: float = 0.2  # that reheating goes to
    polish_warmth: float = 0.15  # the share of the usual temperature for the last sweep
    cooling: float = 4.3  # the starting temperature over the last
    softness: float = 0.14  # at the start; softer sees more near-critical paths, less sharply
    gentleness: float = 0.5  # a colder sweep is less soft, by this power of its temperature
    hardening: float = 4.5  # the starting softness over the last
    levels: int = 10  # of softness; each costs a pass over the shop's times


class Shares(NamedTuple):
    """Of a run's budget, phase by phase. What is left goes to the polish."""

    scouting: float = 0
    swarm: float = 0
    local: float = 0  # the permutation search, or iterated greedy
    sweep: float = 0
    windows: float = 0


ALONE = Shares(scouting=1)


@dataclass(frozen=True)
class TeamTuning:
    """How islands work together."""

    short: Shares = Shares(scouting=0.12, local=0.03, sweep=0.83)
    changeovers: Shares = Shares(scouting=0.12, sweep=0.86)
    long_identical: Shares = Shares(swarm=0.3, local=0.1, windows=0.6)
    long_unrelated: Shares = Shares(swarm=0.3, windows=0.7)
    # The general engine's islands build plans first, and then anneal the best together.
    after_beams: Shares = Shares(scouting=0.68, windows=0.31)
    after_dispatching: Shares = Shares(scouting=0.4, windows=0.59)
    fewest_general_jobs: int = 100  # a smaller shop does better in rounds with restarts
    fewest_jobs: int = 25  # a smaller shop settles so soon that restarts do better
    long_jobs: int = 180  # from this many, a shop is long
    epochs: int = 25  # at least, in a run
    epochs_alone: int = 6  # but a counted one needs only these, and some more for each island
    epochs_an_island: int = 2
    culls: int = 30  # at most, in a run; more would judge walks by their luck of the moment
    surviving: float = 0.25  # of the walks, at each; fewer lose their variety too soon


@dataclass(frozen=True)
class WindowTuning:
    """Annealing a long plan's windows. Temperature and softness are as for a sweep."""

    jobs: float = 60  # in a window; fewer cool sooner, but more is held fixed
    end_weight: float = 4  # how much sooner the first and the last are chosen
    passes: float = 4  # over the whole plan; more make each cooling shorter,
    fewest_sweeps: float = 400  # down to this
    overbooking: float = 3  # windows may between them use a path's slack this many times over
    most_joins: int = 8  # tries at joining an epoch's patches
    temperature: float = 0.7  # over the window's jobs
    spread: float = 0.7  # a start is up to 2 to this power hotter or colder
    cooling: float = 5
    softness: float = 0.15
    hardening: float = 4
    locality: float = 0.4


@dataclass(frozen=True)
class Tuning:
    rounds: RoundTuning = field(default_factory=RoundTuning)
    swarm: SwarmTuning = field(default_factory=SwarmTuning)
    beam: BeamTuning = field(default_factory=BeamTuning)
    permutation: PermutationTuning = field(default_factory=PermutationTuning)
    insertion: InsertionTuning = field(default_factory=InsertionTuning)
    sweep: SweepTuning = field(default_factory=SweepTuning)
    # Changeovers put hills between good plans.
    changeover_sweep: SweepTuning = SweepTuning(
        temperature=4.5, hottest_usual=0.12, cooling=2, locality=0.35, softness=0.35, hardening=6
    )
    team: TeamTuning = field(default_factory=TeamTuning)
    windows: WindowTuning = field(default_factory=WindowTuning)
    forward: ForwardTuning = field(default_factory=ForwardTuning)
    line_rounds: RoundTuning = RoundTuning(
        wide=0.65,
        least_wide=0.05,
        least_sweep_share=0.08,
        first_sweep_gain=0.05,
        stagnation_limit=8,
    )
    forward_rounds: RoundTuning = RoundTuning(
        wide=0.7,
        least_wide=0.05,
        first_round=0.22,
        most_of_spent=5,
        first_swarm_share=0.6,
        swarm_share=0.3,
        late_swarm_share=0.3,
    )
    # Annealing comes afterwards. Sooner, it would hide a better beam behind a worse one's gains.
    beam_scouting: RoundTuning = RoundTuning(
        wide=1,
        least_wide=1,
        first_round=0.06,
        most_of_spent=0.7,
        first_swarm_share=1,
        swarm_share=0.5,
        late_swarm_share=0.35,
    )
    rigid: RigidTuning = field(default_factory=RigidTuning)
    rigid_rounds: RoundTuning = RoundTuning(
        wide=0.6,
        least_wide=0.05,
        first_swarm_share=0.6,
        swarm_share=0.2,
        late_swarm_share=0.1,
        stagnation_limit=8,
    )
    rigid_line_rounds: RoundTuning = RoundTuning(
        wide=0.1,
        first_swarm_share=0.2,
        swarm_share=0.03,
        late_swarm_share=0.01,
        stagnation_limit=8,
        most_of_spent=4,
    )
    dispatch_rounds: RoundTuning = RoundTuning(
        first_round=0.22, most_of_spent=5, first_swarm_share=0.25, swarm_share=0.05
    )
    dispatch_scouting: RoundTuning = RoundTuning(
        first_swarm_share=1, swarm_share=1, late_swarm_share=1
    )
    tabu_rounds: RoundTuning = RoundTuning(
        first_swarm_share=0.2, swarm_share=0.01, late_swarm_share=0.003, settling=0.1
    )
    dispatch: DispatchTuning = field(default_factory=DispatchTuning)
    annealing: AnnealingTuning = field(default_factory=AnnealingTuning)
    # People, loads and waits put hills between good plans, and let a change reach further.
    whole_annealing: AnnealingTuning = AnnealingTuning(
        temperature=0.2,
        thorough=300_000,
        thorough_an_operation=100,
        coldest=0.01,
        near=2,
        caution=1.5,
    )
    whole_rounds: RoundTuning = RoundTuning(
        settling=0.3,
        first_round=0.22,
        most_of_spent=5,
        first_swarm_share=0.5,
        swarm_share=0.15,
        late_swarm_share=0.1,
    )
    cooling: CoolingTuning = field(default_factory=CoolingTuning)
    whole_cooling: CoolingTuning = WHOLE_COOLING
    tabu: TabuTuning = field(default_factory=TabuTuning)
    justifying: JustifyingTuning = field(default_factory=JustifyingTuning)
    justifying_rounds: RoundTuning = RoundTuning(
        first_swarm_share=0.1, swarm_share=0.01, late_swarm_share=0.003, most_of_spent=4
    )
    fewest_changes: FewestChangesTuning = field(default_factory=FewestChangesTuning)
    steadiest: SteadiestTuning = field(default_factory=SteadiestTuning)

    def annealing_for(self, shop: Instance) -> AnnealingTuning:
        return self.whole_annealing if shop.has_whole_shop_rules else self.annealing

    def cooling_for(self, shop: Instance) -> CoolingTuning:
        return self.whole_cooling if shop.has_whole_shop_rules else self.cooling
