"""The one table that chooses how a shop is searched: its operators, and how islands work together.

The first row wins whose operators all support the shop, and whose own conditions hold. The last row
takes every shop.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ihfpso.hybrid.flow.beam import BeamSearch
from ihfpso.hybrid.flow.forward_beam import ForwardBeam
from ihfpso.hybrid.flow.forward_windows import BeamMender
from ihfpso.hybrid.flow.insertion import InsertionOperator
from ihfpso.hybrid.flow.permutation import PermutationOperator
from ihfpso.hybrid.flow.rigid.annealing import ListOperator, SegmentOperator
from ihfpso.hybrid.flow.rigid.beam import RigidBeam
from ihfpso.hybrid.flow.sweep import PolishOperator, SweepOperator
from ihfpso.hybrid.flow.windows.mending import SweepMender
from ihfpso.hybrid.general.annealing import AnnealingOperator, AnnealingPolish
from ihfpso.hybrid.general.dispatching import Dispatcher
from ihfpso.hybrid.general.justifying import JustifyingOperator
from ihfpso.hybrid.general.tabu import TabuOperator
from ihfpso.hybrid.general.windows.mending import AnnealingMender
from ihfpso.hybrid.operators.mending import Mender
from ihfpso.hybrid.operators.protocol import Construction, Operator
from ihfpso.hybrid.tuning import ALONE, RoundTuning, Shares, Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.shop.features import Feature


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """A round is the swarm's construction, perhaps a wide beam, and then the local searches."""

    name: str
    construction: type[Construction]
    on_permutations: type[Operator] | None = None  # a search on the order of whole jobs
    on_plans: type[Operator]
    polish: type[Operator]  # ends the run
    rounds: RoundTuning
    shares: Shares = ALONE  # of the run, for the phases in which the islands work together
    mender: type[Mender] = AnnealingMender  # for the phase on windows
    fewest_jobs: int = 0
    applies: Callable[[ShopView], bool] = lambda view: True

    def suits(self, view: ShopView) -> bool:
        parts = (self.construction, self.on_permutations, self.on_plans, self.polish)
        if self.shares.windows and not self.mender.supports(view):
            return False
        is_supported = all(part.supports(view) for part in parts if part is not None)
        return is_supported and len(view.instance.jobs) >= self.fewest_jobs and self.applies(view)


def strategies(tuning: Tuning) -> tuple[Strategy, ...]:
    team = tuning.team
    flow = Strategy(
        name="small flow shop",
        construction=BeamSearch,
        on_permutations=PermutationOperator,
        on_plans=SweepOperator,
        polish=PolishOperator,
        rounds=tuning.rounds,
        mender=SweepMender,
    )
    dated = Strategy(
        name="flow shop with dates",
        construction=ForwardBeam,
        on_plans=AnnealingOperator,
        polish=AnnealingPolish,
        rounds=tuning.forward_rounds,
    )
    anything = replace(
        dated, name="any shop", construction=Dispatcher, rounds=tuning.dispatch_rounds
    )
    whole = replace(
        anything,
        name="whole shop",
        rounds=tuning.whole_rounds,
        applies=lambda view: view.instance.has_whole_shop_rules,
    )
    large = replace(
        anything,
        name="any large shop",
        rounds=tuning.dispatch_scouting,
        shares=team.after_dispatching,
        fewest_jobs=team.fewest_general_jobs,
    )
    return (
        # For the makespan, the fast path. On a line, cooling together does no better than rounds.
        replace(flow, name="line", on_permutations=InsertionOperator, rounds=tuning.line_rounds),
        replace(
            flow,
            name="long flow shop of identical machines",
            shares=team.long_identical,
            fewest_jobs=team.long_jobs,
            applies=lambda view: Feature.UNRELATED_MACHINES not in view.features,
        ),
        replace(
            flow, name="long flow shop", shares=team.long_unrelated, fewest_jobs=team.long_jobs
        ),
        replace(
            flow,
            name="flow shop with changeovers",
            shares=team.changeovers,
            fewest_jobs=team.fewest_jobs,
            applies=lambda view: bool(view.features & (Feature.CHANGEOVERS | Feature.EARLY_SETUPS)),
        ),
        replace(flow, name="flow shop", shares=team.short, fewest_jobs=team.fewest_jobs),
        flow,
        # Every machine blocks, or no job may wait.
        Strategy(
            name="rigid line",
            construction=RigidBeam,
            on_plans=SegmentOperator,
            polish=SegmentOperator,
            rounds=tuning.rigid_line_rounds,
            fewest_jobs=tuning.rigid.fewest_jobs,
        ),
        # With parallel machines, the best plan may follow no one order of the jobs.
        Strategy(
            name="small rigid shop of parallel machines",
            construction=RigidBeam,
            on_permutations=ListOperator,
            on_plans=AnnealingOperator,
            polish=AnnealingPolish,
            rounds=replace(tuning.rigid_rounds, first_sweep_gain=tuning.rigid.sweep_gain),
            applies=lambda view: (
                Feature.PARALLEL_MACHINES in view.features
                and len(view.instance.jobs) <= tuning.rigid.small_jobs
            ),
        ),
        Strategy(
            name="rigid flow shop",
            construction=RigidBeam,
            on_plans=ListOperator,
            polish=ListOperator,
            rounds=tuning.rigid_rounds,
        ),
        # The general engine.
        replace(
            dated,
            name="large flow shop with dates",
            rounds=tuning.beam_scouting,
            shares=team.after_beams,
            mender=BeamMender,
            fewest_jobs=team.fewest_general_jobs,
            applies=lambda view: Feature.PARALLEL_MACHINES in view.features,
        ),
        dated,
        Strategy(
            name="job shop",
            construction=Dispatcher,
            on_plans=TabuOperator,
            polish=TabuOperator,
            rounds=tuning.tabu_rounds,
        ),
        Strategy(
            name="job shop with like operators",
            construction=Dispatcher,
            on_plans=JustifyingOperator,
            polish=JustifyingOperator,
            rounds=tuning.justifying_rounds,
            # A flow shop gains more from moves of whole jobs.
            applies=lambda view: Feature.ANY_ROUTE in view.features,
        ),
        large,
        whole,
        anything,
    )


def strategy_for(view: ShopView, tuning: Tuning) -> Strategy:
    strategy = next(row for row in strategies(tuning) if row.suits(view))
    # Due dates break ties between makespans, and only the annealing sees them.
    return (
        replace(strategy, polish=AnnealingPolish)
        if Feature.DUE_DATES in view.features
        else strategy
    )
