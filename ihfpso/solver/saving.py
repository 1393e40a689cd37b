"""Keeping a run in its folder: checkpoints on the way, and the results at the end."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ihfpso.io import run_folder
from ihfpso.io.claim import Claim
from ihfpso.islands.checkpoint import Checkpointer, RunIdentity
from ihfpso.islands.settings import Settings
from ihfpso.shop.changes import Changes
from ihfpso.solver.launch import Launch
from ihfpso.solver.outputs import save_results, save_somewhere
from ihfpso.solver.result import Result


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
        save = partial(
            save_results,
            result=result,
            settings=self._settings,
            placements=self._launch.executor.placements,
            saver=self._checkpointer,
            run=self._launch.run,
            changes=changes,
        )
        folder, trouble = save_somewhere(self._claim, save, hurried)
        return Receipt(replace(result, out=None if folder is None else str(folder)), trouble)
