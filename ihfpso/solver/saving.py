"""Keeping a run in its folder: checkpoints on the way, and the results at the end."""

import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ihfpso.errors import RunError
from ihfpso.io import run_folder
from ihfpso.io.claim import Claim
from ihfpso.io.plain import to_plain
from ihfpso.io.storage import Location, PathLike
from ihfpso.islands.checkpoint import Checkpointer, RunIdentity
from ihfpso.islands.settings import Settings
from ihfpso.report.answer import Answer
from ihfpso.shop.changes import Changes
from ihfpso.shop.objectives import value_of
from ihfpso.shop.schedule import Schedule
from ihfpso.solver.launch import Launch
from ihfpso.solver.outputs import holding, prepare_folder, save_results, save_somewhere
from ihfpso.solver.replan import Replanning
from ihfpso.solver.result import Result
from ihfpso.solver.summing_up import Figures, result_of


class Receipt(NamedTuple):
    result: Result  # its `out` says where the files really are
    trouble: str  # empty if they are where they were meant to be


class RunSaver:
    def __init__(
        self, claim: Claim, identity: RunIdentity, settings: Settings, launch: Launch
    ) -> None:
        self._claim, self._settings, self._launch = claim, settings, launch
        self._checkpointer = Checkpointer(claim.folder / run_folder.CHECKPOINT, identity)

    def offer_checkpoint(self) -> None:
        if not self._claim.is_lost:
            self._checkpointer.offer(self._launch.run)

    def save(self, result: Result, changes: Changes | None, hurried: bool) -> Receipt:
        """With `hurried`, as after a signal, a slow store is not waited for as long."""
        about = {
            "settings": self._settings.to_dict(),
            "placements": to_plain(self._launch.executor.placements),
            "checkpoint_seconds": self._checkpointer.seconds,
        }
        save_checkpoint = partial(self._checkpointer.save_last, self._launch.run)
        folder, trouble = save_somewhere(
            self._claim,
            lambda own: save_results(own, result, changes, about, save_checkpoint),
            hurried,
        )
        return Receipt(replace(result, out=None if folder is None else str(folder)), trouble)


class AnswerSaver:
    """For a plan that answers a question. Its folder is a replan's, with no search to resume."""

    def __init__(self, out: PathLike | Location) -> None:
        self._folder = out if isinstance(out, Location) else Location(out)
        prepare_folder(self._folder, resume=False, also=[run_folder.CHANGES])

    def within(self, name: str) -> "AnswerSaver":
        return AnswerSaver(self._folder / name)

    def save(
        self,
        replanning: Replanning,
        schedule: Schedule,
        settings: Settings,
        began: float,
        answer: Answer,
    ) -> str:
        """The question was asked at `began`, by `time.perf_counter`. Gives the folder."""
        cost = replanning.remainder.cost_within(value_of(schedule))
        run, changes = (
            replanning.run_at(replanning.start()._replace(cost=cost)),
            replanning.changes_in(schedule),
        )
        run.seconds = seconds = time.perf_counter() - began
        figures = Figures("iterations" if settings.counted else "time_limit", 1, 0.0, seconds)
        result = result_of(replanning, run, settings, schedule, changes, figures)
        about = {"settings": settings.to_dict(), "placements": [], "answer": answer._asdict()}
        with holding(self._folder, resume=False) as claim:
            assert claim is not None
            _, trouble = save_somewhere(
                claim, lambda own: save_results(own, result, changes, about)
            )
        if trouble:
            raise RunError(trouble)
        return str(self._folder)
