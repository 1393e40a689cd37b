"""Annealing in both directions, for the makespan of a shop with like operators."""

from ihfpso.hybrid.cooling import Stretch
from ihfpso.hybrid.effort import NANOSECOND, Effort
from ihfpso.hybrid.operators.protocol import Operator, Pace, Turn
from ihfpso.hybrid.state import Annealing, Task
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.kernels.chance import stream_from
from ihfpso.kernels.general.justifying import JustifyingRules, anneal_both_ways, workspace_for
from ihfpso.kernels.plans import Plan, copied
from ihfpso.shop.features import HYBRID_FLOW_SHOP, Feature
from ihfpso.shop.instance import Instance
from ihfpso.shop.resources import Person

_SUPPORTS = Feature.MAKESPAN | HYBRID_FLOW_SHOP | Feature.ANY_ROUTE | Feature.LAGS | Feature.PEOPLE
_NANOSECONDS_AN_OPERATION, _MORE_AN_OPERATOR = 7, 0.6
_SECONDS_TO_START, _PASSES_TO_EVALUATE = 200e-6, 20
_SETTLING = 5000  # moves for each operation


def _has_like_operators(shop: Instance) -> bool:
    """Every person runs every machine, and is there from the start."""
    everywhere = Person("", operates=tuple(range(len(shop.machines))))
    return bool(shop.people) and all(each._replace(name="") == everywhere for each in shop.people)


class JustifyingOperator(Operator):
    @classmethod
    def supports(cls, view: ShopView) -> bool:
        return view.instance.features in _SUPPORTS and _has_like_operators(view.instance)

    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        shop, self._evaluator, self._tuning = view.instance, view.evaluator, tuning.justifying
        self._size = len(shop.operations)
        # More operators than machines or jobs are never busy together.
        busy = max(1, min(len(shop.people), len(shop.machines), len(shop.jobs)))
        self._space = workspace_for(self._evaluator.simple_tables, busy)
        self._busy, self._work_each = busy, int(self._evaluator.shortest.sum()) / busy
        nanoseconds = _NANOSECONDS_AN_OPERATION + _MORE_AN_OPERATOR * busy
        self._move = Effort(NANOSECOND * nanoseconds * self._size, 1)
        self.pace = Pace(self._move, _SETTLING * self._size * self._move.seconds)

    def least_seconds(self, turn: Turn) -> float:
        return _SECONDS_TO_START + _PASSES_TO_EVALUATE * self._move.seconds

    def _rules(self, makespan: int) -> JustifyingRules:
        """Idle operators matter only where their work all but fills the plan."""
        tuning, utilisation = self._tuning, self._work_each / max(1, makespan)
        return JustifyingRules(
            reach=round(tuning.reach * self._busy),
            moves_a_direction=tuning.moves_a_direction,
            other_machine=float(tuning.other_machine),
            evenness=tuning.evenness * utilisation**tuning.utilisation_power,
        )

    def _begin(self, turn: Turn, task: Task) -> Annealing:
        """A search that has too few moves to settle is colder."""
        tuning, best = self._tuning, turn.state.best
        moves = task.seconds / turn.price(self._move)
        thoroughness = min(1.0, moves / (tuning.thorough * self._size)) ** tuning.haste_power
        temperature = tuning.temperature * thoroughness * self._evaluator.typical_time
        plan = best.plan._replace(details=None)
        return Annealing(copied(plan), copied(plan), best.cost, best.cost, temperature)

    def step(self, turn: Turn, task: Task) -> Effort:
        state, overhead = turn.state, self.least_seconds(turn)
        annealing = state.annealing = state.annealing or self._begin(turn, task)
        stretch = Stretch.next_of(task, turn.price(self._move), overhead)
        best, before = Plan(*annealing.best[:2]), annealing.best_cost
        annealing.best_cost = anneal_both_ways(
            self._evaluator.simple_tables,
            self._rules(before),
            self._space,
            Plan(*annealing.here[:2]),
            best,
            before,
            stretch.temperatures(annealing.temperature, self._tuning.cooling),
            stream_from(turn.rng),
        )
        if annealing.best_cost < before:
            state.offer(self._evaluator.solution(copied(best)))
        return Effort(overhead + stretch.moves * self._move.seconds, stretch.moves)

    def finish(self, turn: Turn) -> None:
        turn.state.annealing = None
