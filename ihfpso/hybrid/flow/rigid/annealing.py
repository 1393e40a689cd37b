"""The local searches for rigid flow shops. Both anneal the order of the jobs."""

from abc import abstractmethod

from ihfpso.hybrid.cooling import Stretch
from ihfpso.hybrid.effort import NANOSECOND, Effort
from ihfpso.hybrid.flow.rigid.orders import LINE, JobOrders, is_rigid
from ihfpso.hybrid.flow.rigid.tuning import Cooling
from ihfpso.hybrid.operators.protocol import Operator, Pace, Turn
from ihfpso.hybrid.rounds import POLISH, reheating
from ihfpso.hybrid.state import Annealing, Task
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.kernels.chance import Stream, stream_from
from ihfpso.kernels.flow.batch import needs_wide_lanes
from ihfpso.kernels.flow.lanes import LANES
from ihfpso.kernels.flow.rigid.lists import Listing, anneal_list, candidates_for
from ihfpso.kernels.flow.rigid.segments import WORK_A_TEMPERATURE, anneal_segments, line_of
from ihfpso.kernels.plans import INFEASIBLE, Floats

_NANOSECONDS_A_STAGE = 0.6  # for each unit of work on segments
_STAGES_OF_OVERHEAD = 2  # what such a unit costs besides its stages
_NANOSECONDS_A_MOVE = 700  # on lists
_NANOSECONDS_A_MACHINE = 3  # more, for each job
_MAKESPANS_IN_A_PRICE = 3  # of a move of segments, which has to fit into a lane


class _OrderAnnealing(Operator):
    """The cooling that both share. `move` is what one temperature takes."""

    def _prepare(self, orders: JobOrders, tuning: Tuning, cooling: Cooling, move: Effort) -> None:
        self._orders, self._cooling, self._move = orders, cooling, move
        self._tuning, self._rounds = tuning.rigid, tuning.rigid_rounds
        self.pace = Pace(move, cooling.settling * orders.jobs**2 * len(orders.flow.available))

    @abstractmethod
    def _anneal(self, annealing: Annealing, temperatures: Floats, stream: Stream) -> int:
        """Change its two listings in place, and give the makespan of the best."""

    def least_seconds(self, turn: Turn) -> float:
        return NANOSECOND * self._orders.nanoseconds_to_time

    def _begin(self, turn: Turn, task: Task) -> Annealing:
        state, tuning, temperature = turn.state, self._tuning, self._cooling.temperature
        start, state.built = state.built or state.best, None
        temperature *= min(1.0, task.seconds / self.pace.settling_seconds) ** tuning.haste_power
        if task.operator == POLISH:
            start, temperature = state.best, temperature / self._cooling.fall
        else:
            temperature *= 2 ** turn.rng.uniform(-tuning.spread, tuning.spread)
            temperature *= reheating(
                state.experience, tuning.most_reheating, self._rounds, turn.rng
            )
        here = self._orders.listing(start.plan)
        best = Listing(here.order.copy(), here.pins.copy())
        return Annealing(here, best, INFEASIBLE, INFEASIBLE, temperature)

    def step(self, turn: Turn, task: Task) -> Effort:
        state, cooling, move = turn.state, self._cooling, self._move
        annealing = state.annealing = state.annealing or self._begin(turn, task)
        stretch, before = Stretch.next_of(task, turn.price(move)), annealing.best_cost
        fall = cooling.fall * max(1.0, annealing.temperature / cooling.temperature)
        temperatures = self._orders.unit * stretch.temperatures(annealing.temperature, fall)
        annealing.best_cost = self._anneal(annealing, temperatures, stream_from(turn.rng))
        seconds = stretch.moves * move.seconds
        if annealing.best_cost < before:
            state.offer(self._orders.solution(Listing(*annealing.best)))
            seconds += self.least_seconds(turn)
        return Effort(seconds, stretch.moves * move.evaluations)

    def finish(self, turn: Turn) -> None:
        turn.state.annealing = None


class SegmentOperator(_OrderAnnealing):
    """On a line, where the price of a move is known without timing it."""

    @classmethod
    def supports(cls, view: ShopView) -> bool:
        is_too_long = needs_wide_lanes(_MAKESPANS_IN_A_PRICE * view.horizon)
        return view.features in LINE and not is_too_long and is_rigid(view)

    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        orders, own = JobOrders(view), tuning.rigid
        is_no_wait = orders.flow.is_no_wait
        self._line = line_of(orders.tables, is_no_wait)
        self._single_share = 0.0 if is_no_wait else own.single_share
        stages = orders.stages + _STAGES_OF_OVERHEAD
        seconds = NANOSECOND * _NANOSECONDS_A_STAGE * stages * WORK_A_TEMPERATURE
        move = Effort(seconds, max(1, WORK_A_TEMPERATURE * LANES // orders.jobs))
        self._prepare(orders, tuning, own.no_wait_line if is_no_wait else own.blocking_line, move)

    def _anneal(self, annealing: Annealing, temperatures: Floats, stream: Stream) -> int:
        here, best = Listing(*annealing.here).order, Listing(*annealing.best).order
        record = annealing.best_cost
        return anneal_segments(
            self._line, here, best, record, self._single_share, temperatures, stream
        )


class ListOperator(_OrderAnnealing):
    """On any rigid flow shop. Every move is timed to the end of the plan."""

    @classmethod
    def supports(cls, view: ShopView) -> bool:
        return is_rigid(view)

    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        orders, own = JobOrders(view), tuning.rigid
        machines, self._candidates = len(orders.flow.available), candidates_for(orders.flow)
        self._pinning = own.pinning if machines > orders.stages else 0.0
        nanoseconds = _NANOSECONDS_A_MOVE + _NANOSECONDS_A_MACHINE * machines * orders.jobs
        evaluations = LANES // 2  # each lane times half of the plan, on average
        self._prepare(orders, tuning, own.lists, Effort(NANOSECOND * nanoseconds, evaluations))

    def _anneal(self, annealing: Annealing, temperatures: Floats, stream: Stream) -> int:
        record = anneal_list(
            self._orders.flow,
            self._orders.bench,
            self._candidates,
            Listing(*annealing.here),
            Listing(*annealing.best),
            float(annealing.best_cost),
            self._pinning,
            self._tuning.evenness,
            temperatures,
            stream,
        )
        return int(record)
