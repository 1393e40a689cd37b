"""Which operations share a load, which follows which, and how long that makes their work."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations

from ihfpso.exact.formula import ALWAYS, NEVER, Formula, Literal
from ihfpso.exact.whole.problem import WholeProblem
from ihfpso.shop.operations import NONE

# By length, from the shortest up: that some work takes at least that long.
Lengths = dict[int, Literal]
# Each is a length, and a literal that makes some work take at least that long.
_Reasons = list[tuple[int, Literal]]


class Sequences:
    """A load's leader is its lowest operation. One that is on a machine by itself leads too."""

    def __init__(
        self,
        problem: WholeProblem,
        formula: Formula,
        on: list[dict[int, Literal]],
        check_time: Callable[[], None],
    ) -> None:
        self._problem, self._formula, self._on, self._check_time = problem, formula, on, check_time
        # [operation], by machine and leader: that it is in that load. It is its own leader too.
        self.loads = [
            {machine: {operation: is_there} for machine, is_there in machines.items()}
            for operation, machines in enumerate(on)
        ]
        # [leader], by machine and another operation: that it is in the load.
        self.members: list[dict[tuple[int, int], Literal]] = [{} for _ in on]
        # By machine, and then by two leaders: that the second comes next. NONE opens the machine.
        self.follows: dict[int, dict[tuple[int, int], Literal]] = {}
        for machine, users in problem.users.items():
            if problem.machine_rules[machine].load:
                self._add_loads(machine, users)
            if problem.has_changeovers(machine):
                self._add_followers(machine, users)
        self.setups = self._longest_in_load(self._own_setups)
        self.processing = self._longest_in_load(self._own_processing)

    def loads_of(self, operation: int) -> Iterator[tuple[int, Literal]]:
        """Each leader that it may have on any machine, and that it is in that load."""
        for loads in self.loads[operation].values():
            yield from loads.items()

    def leads(self, operation: int, machine: int) -> Literal:
        return self.loads[operation][machine][operation]

    def joins(self, operation: int) -> Literal:
        """That it is in a load that another leads."""
        loads = self.loads_of(operation)
        return self._formula.any_of(joined for leader, joined in loads if leader != operation)

    def is_alone(self, operation: int, machine: int) -> Literal:
        others = (~own for (at, _), own in self.members[operation].items() if at == machine)
        return self._formula.all_of(self.leads(operation, machine), *others)

    def _add_loads(self, machine: int, users: list[int]) -> None:
        problem, formula = self._problem, self._formula
        room, leaders = problem.machine_rules[machine].load, defaultdict(list)
        size = {at: max(0, problem.rules[at][machine].size) for at in users}
        for leader, other in combinations(users, 2):
            is_alike = problem.rules[leader][machine].recipe == problem.rules[other][machine].recipe
            if is_alike and size[leader] + size[other] <= room:
                leaders[other].append(leader)
        for operation in users:
            self._check_time()
            options = formula.one_of_if(self._on[operation][machine], 1 + len(leaders[operation]))
            self.loads[operation][machine] = dict(
                zip((operation, *leaders[operation]), options, strict=True)
            )
            for leader, joins in zip(leaders[operation], options[1:], strict=True):
                self.members[leader][machine, operation] = joins
                formula.imply(joins, self.leads(leader, machine))
        for leader in users:
            members = self.members[leader].items()
            sizes = [(size[other], joins) for (at, other), joins in members if at == machine]
            self._limit_size(sizes, room - size[leader])

    def _limit_size(self, sizes: list[tuple[int, Literal]], room: int) -> None:
        """The sizes of those that join have to fit. A chain of variables adds them up."""
        formula = self._formula
        if sum(size for size, _ in sizes) <= room or not sizes:
            return
        before = formula.constant(0)
        for size, joins in sizes:
            filled = formula.variable(0, room)
            formula.link(before, 0, filled)
            formula.link(before, size, filled, joins)
            before = filled

    def _add_followers(self, machine: int, users: list[int]) -> None:
        """Each load follows one other or opens the machine, and no two follow the same."""
        formula, follows = self._formula, self.follows.setdefault(machine, {})
        for leader in users:
            self._check_time()
            earlier = [at for at in (NONE, *users) if at != leader]
            options = formula.one_of_if(self.leads(leader, machine), len(earlier))
            follows |= {(at, leader): option for at, option in zip(earlier, options, strict=True)}
        for previous in (NONE, *users):
            options = [follows[previous, at] for at in users if at != previous]
            formula.at_most_one(options)
            if previous != NONE:
                for option in options:
                    formula.imply(option, self.leads(previous, machine))

    def _comes_before(self, previous: int, leader: int, machine: int) -> Literal:
        """That `previous` is in the load just before the leader's."""
        formula, follows = self._formula, self.follows[machine]
        if previous == NONE or len(self.loads[previous][machine]) == 1:
            return follows.get((previous, leader), NEVER)
        return formula.any_of(
            formula.all_of(is_in, follows.get((theirs, leader), NEVER))
            for theirs, is_in in self.loads[previous][machine].items()
        )

    def _own_processing(self, operation: int, machine: int) -> _Reasons:
        return [(self._problem.choices[operation][machine].processing, ALWAYS)]

    def _own_setups(self, operation: int, machine: int) -> _Reasons:
        """A changeover is the longest from any job of the load before."""
        problem, formula = self._problem, self._formula
        plain = problem.setup(operation, machine)
        reasons = [(plain, ALWAYS)]
        if machine not in self.follows or problem.shop.is_under_way[operation]:
            return reasons
        processing, after = problem.choices[operation][machine].processing, defaultdict(list)
        for previous in (NONE, *problem.users[machine]):
            setup = problem.duration_after(previous, operation, machine) - processing
            if previous == operation or setup == plain:
                continue
            for leader, is_in in self.loads[operation][machine].items():
                before = self._comes_before(previous, leader, machine)
                after[setup].append(
                    before if leader == operation else formula.all_of(is_in, before)
                )
        return reasons + [(setup, formula.any_of(cases)) for setup, cases in after.items()]

    def _longest_in_load(self, own_lengths: Callable[[int, int], _Reasons]) -> list[Lengths]:
        """[operation]. The first of `own_lengths` holds whenever it is on that machine."""
        own, found = [], list[Lengths]()
        for operation, on in enumerate(self._on):
            self._check_time()
            own.append({machine: own_lengths(operation, machine) for machine in on})
        for operation, on in enumerate(self._on):
            self._check_time()
            # Its work is as long as its own, its members' if it leads, and its leader's if not.
            cases = [(on[machine], own[operation][machine]) for machine in on]
            cases += [
                (joins, own[other][at]) for (at, other), joins in self.members[operation].items()
            ]
            for loads in self.loads[operation].values():
                cases += [(loads[at], list(found[at].items())) for at in loads if at != operation]
            least = min(length for (length, _), *_ in own[operation].values())
            found.append(self._lengths_from(least, cases))
        return found

    def _lengths_from(self, least: int, cases: list[tuple[Literal, _Reasons]]) -> Lengths:
        """Each list of reasons counts only where the literal beside it holds."""
        formula, causes = self._formula, defaultdict(list)
        for case, reasons in cases:
            for length, reason in reasons:
                if length > least:
                    causes[length].append(formula.all_of(case, reason))
        lengths, longer = {least: ALWAYS}, NEVER
        for length in sorted(causes, reverse=True):
            lengths[length] = longer = formula.any_of([longer, *causes[length]])
        return dict(sorted(lengths.items()))
