"""Islands that improve one plan together, each in some windows of it.

The plan that is cut is the draft, and a new form of one window is a patch. The coordinator joins
the patches of an epoch into the next draft.
"""

import zlib
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ihfpso.hybrid.effort import Effort
from ihfpso.hybrid.operators.protocol import ForShops, Turn
from ihfpso.hybrid.state import Task
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.islands.messages import Patch
from ihfpso.islands.method import Join
from ihfpso.kernels.plans import Plan, Solution

WINDOW = "window"
Steps = Iterator[tuple[Task, Effort]]


class Seat(NamedTuple):
    """An island's part in an epoch."""

    place: int  # among the islands that work on the draft
    islands: int
    salt: float  # with the draft, it decides the cuts
    phase: tuple[float, float]  # the share of all work on windows that is done, before and after
    seconds_left: Callable[[], float]


def stamp_of(plan: Plan, salt: float) -> int:
    """It decides the cuts, so that every island and the coordinator make the same."""
    return zlib.crc32(plan.sequence.tobytes() + plan.machine.tobytes() + repr(salt).encode())


def best_patches(patches: Iterable[Patch], stamp: int) -> list[Patch]:
    """One for each window, the greatest gain first."""
    best: dict[int, Patch] = {}
    for patch in sorted(patches, key=lambda patch: -patch.gain):
        if patch.stamp == stamp:  # or it came late, and is of another plan
            best.setdefault(patch.window, patch)
    return list(best.values())


def join_by_halves(
    draft: Solution,
    patches: list[Patch],
    with_patches: Callable[[list[Patch]], Solution],
    tries: int,
    most: int | None = None,
) -> Solution:
    """Patches seldom clash, so all are tried at once, and a group that fails is halved.

    It fails if it raises the cost, or where `most` is given, if the cost is above that.
    """
    joined, taken, groups = draft, list[Patch](), [patches]
    for _ in range(tries):
        if not groups:
            break
        group = groups.pop(0)
        found = with_patches(taken + group)
        if found.cost <= (joined.cost if most is None else most):
            joined, taken = found, taken + group
        elif len(group) > 1:
            groups += [group[: len(group) // 2], group[len(group) // 2 :]]
    return joined


class Mender(ForShops):
    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        self._join = self.joiner(view, tuning)

    @classmethod
    @abstractmethod
    def joiner(cls, view: ShopView, tuning: Tuning) -> Join: ...

    @abstractmethod
    def take(self, turn: Turn, draft: Plan, seat: Seat) -> Steps:
        """Work on the windows that fall to one island. Patches go to `turn.patches`."""

    def epoch(
        self, turn: Turn, phase: tuple[float, float], seconds_left: Callable[[], float]
    ) -> Steps:
        """Step by step. The caller charges each effort to its task."""
        request, state, began = turn.request, turn.state, turn.request.budget.progress[0]
        if turn.settings.hybrid.exchange and request.best is not None:
            seat = Seat(turn.island, turn.settings.islands, began, phase, seconds_left)
            yield from self.take(turn, request.draft or request.best.plan, seat)
            return
        # An island that is on its own joins its own patches, and makes cuts of its own.
        draft, seat = (
            state.draft or state.best.plan,
            Seat(0, 1, began + turn.island, phase, seconds_left),
        )
        yield from self.take(turn, draft, seat)
        joined = self._join(draft, turn.patches, seat.salt)
        state.offer(joined)
        state.draft = joined.plan
        turn.patches.clear()
