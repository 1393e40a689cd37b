"""The default island: an IHFPSO swarm steers a beam search, and local search refines its plans."""

import math
import time
from dataclasses import asdict

from ihfpso.improve.construct import Builder, quick_solution
from ihfpso.improve.refine import OrderSearch, SweepSearch, Walk, spliced
from ihfpso.islands.island import Clock, Island
from ihfpso.islands.messages import Order, State
from ihfpso.islands.rounds import ORDER, POLISH, SWARM, Payoff, Task, plan_round
from ihfpso.islands.settings import Settings
from ihfpso.islands.state import own, solution_from
from ihfpso.kernels.tables import Plan, Solution, Tables, typical_time
from ihfpso.swarm.rules import ihfpso

_STEP_SECONDS = 0.01  # between two looks at the clock
_ORDER_HEAT = 0.05  # this and the next are in typical operation times
_HOTTEST_SWEEP = 0.1


class Toolkit:
    """The searches for one shop. They hold no state, so the islands of a process share them."""

    def __init__(self, shop: Tables, horizon: int) -> None:
        self.shop, self.unit = shop, typical_time(shop)
        self.builder = Builder(shop)
        self.orders, self.sweeps = OrderSearch(shop, horizon), SweepSearch(shop)
        self.quick = quick_solution(shop)
        self.slowness = 1.0  # real over nominal time, lately: only for keeping the time limit


def iteration_seconds(cells: int) -> float:
    """The work in one iteration, in seconds of a typical core, for this many jobs times stages."""
    return max(0.01, 4e-7 * cells)


class HybridIsland(Island):
    """Its own time, `spent`, is real in a timed run and nominal where work is counted."""

    def __init__(self, settings: Settings, index: int, tools: Toolkit) -> None:
        super().__init__(settings, index, tools.builder.dimensions)
        self.particles.position[0] *= 0.1 * bool(index)  # the box's middle is a sound guide
        self._tools = tools
        self.best = tools.quick
        self.beaten: Solution | None = None  # our own best, when another island's took its place
        self.built: Solution | None = None  # the swarm's best, until a round takes it up
        self.handed: Solution | None = None  # the annealed order's plan, on its way to the sweep
        self.tasks: list[Task] = []
        self.walk: Walk | None = None
        self.payoff = Payoff()
        self.spent = 0.0
        self.width = 0
        self.turn = 0  # the particle to be evaluated next

    def snapshot(self) -> State:
        plain = ("best", "beaten", "built", "handed", "spent", "width", "turn")
        return {
            **super().snapshot(),
            **{name: getattr(self, name) for name in plain},
            "tasks": [asdict(task) for task in self.tasks],
            "walk": self.walk and own(vars(self.walk)),
            "payoff": asdict(self.payoff),
        }

    def restore(self, state: State) -> None:
        super().restore(state)
        self.best = solution_from(state["best"]) or self.best
        waiting = (solution_from(state[name]) for name in ("beaten", "built", "handed"))
        self.beaten, self.built, self.handed = waiting
        self.spent, self.width, self.turn = state["spent"], state["width"], state["turn"]
        self.tasks = [Task(**task) for task in state["tasks"]]
        self.payoff = Payoff(**state["payoff"])
        if walk := own(state["walk"]):
            self.walk = Walk(**{**walk, "here": tuple(walk["here"]), "best": tuple(walk["best"])})

    def _budget(self, order: Order) -> float:
        if self.settings.iterations is not None:
            return self.settings.iterations * iteration_seconds(self._tools.shop.visits.size)
        if self.settings.evaluations is not None:
            return self._cost(0, self.settings.evaluations) / self.settings.islands
        return order.pace.island_budget or 0.0

    def _cost(self, seconds: float, evaluations: int) -> float:
        if self.settings.evaluations is None:
            return seconds
        return evaluations * self._tools.orders.seconds / self._tools.orders.evaluations

    def search(self, order: Order, clock: Clock) -> Solution:
        budget, timed = self._budget(order), order.pace.seconds is not None
        if order.best and order.best.makespan < self.best.makespan:
            self.beaten = self.best if self.spent else None
            self.best = solution_from(order.best) or self.best
        if timed:
            self._catch_up(order.pace.progress[0] * budget - self.spent)
        self.width = self.width or self._beam_width(budget)
        until = math.inf if timed else order.pace.progress[1] * budget
        while self.spent < until and self.best.makespan > order.bound and clock.slice_left() > 0:
            if not self.tasks:
                self.tasks = self._next_round(order, budget)
            task, began = self.tasks[0], time.perf_counter()
            if clock.run_left() < self._least_seconds(task) * self._tools.slowness:
                if task.kind != SWARM:
                    break
                self.tasks.pop(0)
                continue
            evaluations = self.evaluations
            nominal = self._fly(order) if task.kind == SWARM else self._anneal(task)
            real = time.perf_counter() - began
            if nominal > _STEP_SECONDS / 2:
                self._tools.slowness += (real / nominal - self._tools.slowness) / 2
            self._charge(real if timed else self._cost(nominal, self.evaluations - evaluations))
        return self.best

    def _catch_up(self, seconds: float) -> None:
        """Charge the time between epochs, so that the last cooling ends when the run does."""
        self.spent += seconds
        if self.tasks:
            self.tasks[0].used = max(0.0, self.tasks[0].used + seconds)

    def _least_seconds(self, task: Task) -> float:
        tools = self._tools
        if task.kind == SWARM:
            return tools.builder.seconds(self.width)
        if task.kind == ORDER:
            return 5 * tools.orders.seconds  # with writing out the plan
        return tools.sweeps.seconds + tools.sweeps.setup_seconds

    def _beam_width(self, budget: float) -> int:
        builder = self._tools.builder
        if self.settings.evaluations is not None:
            share = self.settings.evaluations // self.settings.islands // 400
            return max(1, min(builder.width_for(0.02), share // builder.evaluations(1)))
        return builder.width_for(min(0.04, budget / 450))

    def _next_round(self, order: Order, budget: float) -> list[Task]:
        natural = 16 * self._tools.shop.visits.shape[1] ** 2 * self._tools.orders.seconds
        self.payoff.note_round(self.best.makespan)
        switched, parts = order.switched_at is not None, self.settings.hybrid
        return plan_round(self.payoff, parts, switched, natural, self.spent, budget, self.rng)

    def _charge(self, seconds: float) -> None:
        task = self.tasks[0]
        self.spent += seconds
        task.used += seconds
        if task.used < task.seconds:
            return
        self.tasks.pop(0)
        if self.walk is not None and task.kind == ORDER:
            self.handed = self._tools.orders.best_of(self.walk)
        elif self.walk is not None and self.handed is not None:
            self.payoff.note_sweep((self.handed.makespan - self.walk.record) / self._tools.unit)
            self.handed = None
        elif self.walk is not None and self.walk.record == self.walk.makespan:
            self.payoff.sweep_gain *= 0.8
        self.walk = None

    def _offer(self, found: Solution | None) -> None:
        # An equal plan is taken too, so that rounds drift over a plateau.
        if found is not None and found.makespan <= self.best.makespan:
            self.best = found

    def _fly(self, order: Order) -> float:
        """Evaluate one particle, and move the swarm once all have had their turn."""
        swarm, builder = self.particles, self._tools.builder
        elite = None if self.best.makespan == self._tools.quick.makespan else self.best.plan
        found = builder.build(swarm.position[self.turn], self.width, elite)
        if found.makespan < swarm.personal_fitness.min():
            self.built = found
        swarm.fitness[self.turn] = found.makespan
        swarm.remember()
        self._offer(found)
        self.evaluations += builder.evaluations(self.width)
        self.turn = (self.turn + 1) % len(swarm.fitness)
        if self.turn == 0:
            self.curve.append(int(swarm.personal_fitness.min()))
            progress, settings = order.pace.progress[0], self.settings.swarm
            swarm.move(ihfpso, settings, order.leader, progress, order.switched_at, self.rng)
        return builder.seconds(self.width)

    def _anneal(self, task: Task) -> float:
        search = self._tools.orders if task.kind == ORDER else self._tools.sweeps
        self.walk = self.walk or self._begin_walk(task)
        each = self._cost(search.seconds, search.evaluations)
        seconds = min(_STEP_SECONDS, max(task.seconds / 10, 4e-4), task.seconds - task.used)
        steps = max(1, math.ceil(seconds / each))
        progress = (task.used / task.seconds, (task.used + steps * each) / task.seconds)
        self._offer(search.advance(self.walk, progress, steps, self.rng))
        self.evaluations += steps * search.evaluations
        return steps * search.seconds

    def _begin_walk(self, task: Task) -> Walk:
        tools, rng, payoff = self._tools, self.rng, self.payoff
        if task.kind == POLISH:
            return tools.sweeps.begin(self.best, 0.15 * tools.sweeps.usual_heat)
        if task.kind == ORDER:
            # Neighbouring islands work from opposite ends of the shop.
            mirror = tools.orders.can_mirror and (self.index + payoff.rounds) % 2 == 0
            pinning = tools.orders.can_pin and rng.random() < min(0.9, 0.1 * payoff.stale)
            heat = _ORDER_HEAT * 2 ** rng.uniform(-1, 1) * payoff.boldness(4, rng)
            return tools.orders.begin(self._next_start(), heat, mirror, pinning)
        # Where sweeps pay well, they are worth a hotter start.
        heat = tools.sweeps.usual_heat * min(1.0, 0.4 + payoff.sweep_gain)
        heat *= 2 ** rng.uniform(-0.7, 0.5)
        heat *= payoff.boldness(max(1.0, min(12, _HOTTEST_SWEEP / heat)), rng)
        # On some shops a job order cannot express what the swarm built; the first round finds out.
        start = self.handed if self.handed and payoff.rounds > 1 else self.best
        return tools.sweeps.begin(start, heat)

    def _next_start(self) -> Plan:
        """The swarm's news, or else a cross with another island's best, or else our best."""
        if (built := self.built) is not None:
            self.built = None
            return built.plan
        if (beaten := self.beaten) is not None:
            self.beaten, parents = None, (beaten.plan, self.best.plan)
            return spliced(*(parents if self.rng.random() < 0.5 else reversed(parents)))
        return self.best.plan
