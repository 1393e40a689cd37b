"""A shop as the hybrid's operators see it. Each form of it is made only if one of them asks."""

from functools import cached_property

from ihfpso.kernels.flow.permutations import quick_solution
from ihfpso.kernels.flow.tables import Tables, has_makespan_alone, tables_of
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.plans import Solution
from ihfpso.kernels.quick import urgent_first
from ihfpso.shop.features import Feature
from ihfpso.shop.instance import Instance
from ihfpso.shop.open_time import in_open_time


class ShopView:
    def __init__(self, instance: Instance, horizon: int | None = None) -> None:
        """`horizon` is a time that no plan passes, in the shop's grain."""
        self.instance = instance
        self.horizon = instance.horizon // instance.grain if horizon is None else horizon
        # The simplest shop in which the same plans are best.
        self.equivalent = (
            in_open_time(instance) if Feature.MAKESPAN in instance.features else instance
        )
        self.features = self.equivalent.features

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.instance)

    @cached_property
    def tables(self) -> Tables:
        """For the fast path."""
        return tables_of(self.equivalent, self.instance.grain)

    @cached_property
    def _needs_evaluator(self) -> bool:
        return not has_makespan_alone(self.instance)

    def judge(self, found: Solution) -> Solution:
        """With its true cost, where an operator has seen neither due dates nor closed hours."""
        return self.evaluator.solution(found.plan) if self._needs_evaluator else found

    def quick_solution(self) -> Solution:
        return self._quick_solution

    @cached_property
    def _quick_solution(self) -> Solution:
        return (
            urgent_first(self.evaluator) if self._needs_evaluator else quick_solution(self.tables)
        )
