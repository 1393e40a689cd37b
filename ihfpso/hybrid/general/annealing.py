"""Annealing a whole plan, on any shop and objective."""

import numpy as np

from ihfpso.hybrid.cooling import Stretch
from ihfpso.hybrid.effort import NANOSECOND, Effort
from ihfpso.hybrid.general.tuning import AnnealingTuning
from ihfpso.hybrid.operators.protocol import Operator, Pace, Turn
from ihfpso.hybrid.rounds import reheating
from ihfpso.hybrid.state import Annealing, Task
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.kernels.chance import stream_from
from ihfpso.kernels.general.annealing import WORK_A_TEMPERATURE, anneal_plan
from ihfpso.kernels.general.changes import OldPlaces, no_old_places
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.objective import LATE_JOBS, MAKESPAN, MAX_LATENESS, TARDINESS, Goal
from ihfpso.kernels.general.retiming import AnnealingRules, MissPrices, Window
from ihfpso.kernels.general.schedules import by_operation, by_stage
from ihfpso.kernels.general.working_plan import working_plan_for
from ihfpso.kernels.plans import INFEASIBLE, Floats, Plan, Solution, copied
from ihfpso.shop.instance import Ints

_NANOSECONDS_AN_OPERATION, _MORE_ON_A_CALENDAR = 18, 12  # that is timed again
_MORE_IN_A_WHOLE_SHOP = 100
_SECONDS_TO_LOAD = 150 * NANOSECOND  # each operation, at the start of a step
_SLOWER_TO_LOAD = 6  # in a whole shop
_SETTLING = 1000  # operations are timed so many times the square of their number


class Annealer:
    """The annealing kernel with all that it needs for one shop."""

    def __init__(self, evaluator: Evaluator, tuning: AnnealingTuning) -> None:
        self.evaluator, goal, own = evaluator, evaluator.goal, evaluator.shop.operations
        self._working, self._all_jobs = working_plan_for(evaluator.tables), np.arange(len(goal.due))
        # What a typical operation's time is worth in the objective. A delay adds up over the jobs
        # behind it, so a longer list of jobs takes more heat.
        self.energy_unit, jobs = goal.unit, len(goal.due)
        haste = tuning.peak_haste / jobs
        if goal.objective not in (MAKESPAN, MAX_LATENESS):
            haste = tuning.haste * goal.total_weight / jobs
            crowd = tuning.late_jobs if goal.objective == LATE_JOBS else jobs**tuning.crowding
            self.energy_unit *= goal.total_weight / jobs * crowd
        self.hasty_goal = goal._replace(haste=haste)
        depth = (
            (tuning.depth + tuning.depth_a_machine * len(own.machine) / len(own)) * len(own) / jobs
        )
        self._price_unit = self.energy_unit / goal.unit
        misses = MissPrices(
            price=np.zeros(0),
            growth=tuning.miss_price_growth,
            decay=tuning.miss_price_decay,
            least=tuning.least_miss_price * self._price_unit,
            most=tuning.most_miss_price * self._price_unit,
        )
        self._rules = AnnealingRules(
            Window(0, len(own), len(own), np.ones(len(own)), np.zeros(0, np.int64), 0.0),
            tuning.near,
            max(1, round(depth)),
            tuning.caution,
            misses,
            tuning.one_step,
            tuning.job_moves,
            tuning.far_moves if goal.objective in (TARDINESS, LATE_JOBS) else 0.0,
            tuning.letting_go,
        )
        nanoseconds = _NANOSECONDS_AN_OPERATION + _MORE_ON_A_CALENDAR * (
            evaluator.shop.hours is not None
        )
        nanoseconds += _MORE_IN_A_WHOLE_SHOP * evaluator.is_whole_shop
        self.seconds_a_temperature = NANOSECOND * nanoseconds * WORK_A_TEMPERATURE
        self.passes_a_temperature = WORK_A_TEMPERATURE / len(own)
        self.one_pass = Effort(self.seconds_a_temperature / self.passes_a_temperature, 1)
        self.seconds_to_load = _SECONDS_TO_LOAD * len(own)
        self.seconds_to_load *= _SLOWER_TO_LOAD if evaluator.is_whole_shop else 1

    @property
    def completions(self) -> Ints:
        """[job], as the last run left them."""
        return self._working.completion

    @property
    def ends(self) -> Ints:
        """[operation], likewise."""
        return self._working.times.end[: len(self._working.sequence)]

    def miss_prices(self, price: float) -> Floats:
        """The same price for every pin, for `run` to adjust."""
        shop = self.evaluator.shop
        may_miss = shop.begins is not None or self.evaluator.is_whole_shop
        return np.full(len(shop.operations) if may_miss else 0, price * self._price_unit)

    def run(
        self,
        here: Plan,
        best: Plan,
        record: tuple[int, int],
        temperatures: Floats,
        rng: np.random.Generator,
        goal: Goal,
        miss_prices: Floats,
        old: OldPlaces | None = None,
        window: Window | None = None,
    ) -> tuple[int, int]:
        """Both plans and the prices are changed in place. Temperatures are in energy units."""
        window = window or self._rules.window
        if window.beyond - window.first == len(here.sequence):
            listed = self.evaluator.listed_for_moves(here)
            here.sequence[:] = listed.sequence
            if here.details is not None and listed.details is not None:
                here.details[:] = listed.details
        misses = self._rules.misses._replace(price=miss_prices)
        self._working.times.span[:] = self.evaluator.tables.calendars["first_span"]
        return anneal_plan(
            self.evaluator.tables,
            goal,
            old or no_old_places(),
            self._rules._replace(window=window, misses=misses),
            self._working,
            self._all_jobs,
            here,
            best,
            record,
            self.energy_unit * temperatures,
            stream_from(rng),
        )


class AnnealingOperator(Operator):
    @classmethod
    def supports(cls, view: ShopView) -> bool:
        return True

    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        self._shop, self._rounds = view.instance, tuning.dispatch_rounds
        self.tuning = tuning.annealing_for(view.instance)
        self._annealer = annealer = Annealer(view.evaluator, self.tuning)
        self._goal, self._size = annealer.hasty_goal, len(view.instance.operations)
        self._pass = annealer.one_pass
        self.pace = Pace(self._pass, _SETTLING * self._size * self._pass.seconds)

    def least_seconds(self, turn: Turn) -> float:
        return self._annealer.seconds_to_load

    def start_of(self, turn: Turn, task: Task) -> tuple[Solution, float]:
        """The plan to anneal, and the starting temperature."""
        state, tuning = turn.state, self.tuning
        enough = min(tuning.thorough, tuning.thorough_an_operation * self._size)
        thoroughness = min(1.0, task.seconds / turn.price(self._pass) / enough)
        temperature = tuning.temperature * thoroughness**tuning.haste_power
        temperature *= 2 ** turn.rng.uniform(-1, 1)
        # A small shop's plans may lie a night or a weekend apart.
        most = tuning.most_reheating * max(1.0, tuning.small / self._size)
        temperature *= reheating(state.experience, most, self._rounds, turn.rng)
        built, state.built = state.built, None
        if built is None or (state.experience.rounds == 1 and built.cost < INFEASIBLE):
            return state.best, temperature
        return built, temperature

    def _begin(self, turn: Turn, task: Task) -> Annealing:
        (cost, plan, tie), temperature = self.start_of(turn, task)
        plan = by_operation(self._shop, plan)
        prices = self._annealer.miss_prices(self.tuning.first_miss_price)
        return Annealing(
            copied(plan), copied(plan), cost, cost, temperature, best_tie=tie, miss_prices=prices
        )

    def step(self, turn: Turn, task: Task) -> Effort:
        state, tuning, annealer = turn.state, self.tuning, self._annealer
        annealing = state.annealing = state.annealing or self._begin(turn, task)
        passes, loading = annealer.passes_a_temperature, self.least_seconds(turn)
        stretch = Stretch.next_of(task, turn.price(self._pass) * passes, overhead=loading)
        cooling = max(tuning.least_cooling, annealing.temperature / tuning.coldest)
        goal = (
            self._goal._replace(tie_share=tuning.tie_share)
            if turn.request.only_ties
            else self._goal
        )
        best, before = Plan(*annealing.best), (annealing.best_cost, annealing.best_tie)
        annealing.best_cost, annealing.best_tie = record = annealer.run(
            Plan(*annealing.here),
            best,
            before,
            stretch.temperatures(annealing.temperature, cooling),
            turn.rng,
            goal,
            annealing.miss_prices,
        )
        if record < before:
            found = by_stage(self._shop, best) if state.best.plan.is_by_stage else copied(best)
            state.offer(Solution(annealing.best_cost, found, annealing.best_tie))
        if task.is_repair and state.best.cost < INFEASIBLE:
            task.seconds = 0.0  # the time that is left goes back to the rounds
        seconds = stretch.moves * annealer.seconds_a_temperature + loading
        return Effort(seconds, max(1, round(stretch.moves * passes)))

    def finish(self, turn: Turn) -> None:
        turn.state.annealing = None


class AnnealingPolish(AnnealingOperator):
    """A last, cold search from the best plan. At the bound, it is the search for the tie-break."""

    def start_of(self, turn: Turn, task: Task) -> tuple[Solution, float]:
        tuning = self.tuning
        if not turn.request.only_ties:
            return turn.state.best, tuning.polish_temperature
        worth = tuning.tie_share * self._goal.unit / self._annealer.energy_unit
        return turn.state.best, tuning.temperature * worth * 2 ** turn.rng.uniform(-5, 0)
