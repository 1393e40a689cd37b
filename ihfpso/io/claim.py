"""Keeping a folder to one run at a time, on a disk or in an object store.

An object store has no locks, so each run writes a claim of its own and then lists the folder. Of
two that do so at once, at least one sees the other. The holder renews its claim while it lives, and
one that has lapsed, or whose process is known to be gone, is cleared away by the next run.
"""

import json
import logging
import os
import random
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import psutil

from ihfpso.errors import InputError, RunError
from ihfpso.io.storage import Location

log = logging.getLogger("ihfpso")
_PREFIX, _SUFFIX = ".claim-", ".json"
_ANOTHER_OUT = "give another --out, or wait for that run to end"
RENEW_SECONDS, LAPSE_SECONDS = 5.0, 30.0
_LONGEST_PAUSE = 0.5  # seconds between two tries
_SAME_START = 1.0  # seconds by which two readings of a process's start may differ


class _Holder(NamedTuple):
    """What a claim says."""

    host: str
    namespace: str  # containers may share a host's name, and number their processes apart
    pid: int
    started: float
    has_folder: bool = False  # or is still asking for it
    writes: int = 0  # so that a live run's claim keeps changing

    @classmethod
    def this_process(cls) -> "_Holder":
        namespace = ""
        with suppress(OSError):
            namespace = os.readlink("/proc/self/ns/pid")
        return cls(socket.gethostname(), namespace, os.getpid(), psutil.Process().create_time())

    def is_alive(self, asker: "_Holder") -> bool | None:
        """None where that cannot be seen from the asker's process."""
        if (self.host, self.namespace) != (asker.host, asker.namespace):
            return None
        try:
            process = psutil.Process(self.pid)
            if process.status() == psutil.STATUS_ZOMBIE:
                return False
            # Another start means that the number was used again, or that the clock was set.
            return True if abs(process.create_time() - self.started) < _SAME_START else None
        except psutil.NoSuchProcess:
            return False
        except psutil.Error:
            return None


def _holder_in(file: Location) -> _Holder | None:
    """None if the claim has just been withdrawn, or is damaged."""
    try:
        return _Holder(**json.loads(file.read()))
    except (InputError, ValueError, TypeError):
        return None


class Claim:
    def __init__(self, folder: Location, remedy: str = _ANOTHER_OUT) -> None:
        self._remedy = remedy
        self.folder, self._file = folder, folder / f"{_PREFIX}{uuid.uuid4().hex}{_SUFFIX}"
        self._holder = _Holder.this_process()
        self._seen: dict[str, tuple[_Holder | None, float]] = {}  # each rival, and since when
        self.is_lost = False  # as of the last renewal

    def take(self) -> None:
        """Raises an `InputError` if a live run has the folder."""
        began, has_told = time.monotonic(), False
        while True:
            self._write()
            # All rivals are looked at, so that their times to lapse run side by side.
            if not [rival for rival in self._rivals() if self._may_be_live(rival)]:
                self._holder = self._holder._replace(has_folder=True)
                self._write()
                return
            self.withdraw()
            if not has_told and time.monotonic() - began > RENEW_SECONDS:
                has_told = True
                log.warning(
                    "Waiting up to %.0f s for another run's claim on %s to lapse.",
                    LAPSE_SECONDS,
                    self.folder,
                )
            # Two runs that have both stepped back must not keep returning together.
            time.sleep(random.SystemRandom().uniform(0, _LONGEST_PAUSE))

    def _rivals(self) -> list[Location]:
        return [
            self.folder / name
            for name in self.folder.names()
            if name.startswith(_PREFIX) and name.endswith(_SUFFIX) and name != self._file.name
        ]

    def _may_be_live(self, rival: Location) -> bool:
        """Clears a dead run's claim away, and raises an `InputError` for one that surely lives."""
        holder = _holder_in(rival)
        before, since = self._seen.get(rival.name, (None, time.monotonic()))
        if holder != before:
            since = time.monotonic()
        self._seen[rival.name] = holder, since
        silence = max(time.monotonic() - since, self._age_of(rival))
        is_alive = None if holder is None else holder.is_alive(self._holder)
        if is_alive is False or silence > LAPSE_SECONDS:
            with suppress(OSError):
                rival.remove()
            return False
        is_renewed = before is not None and holder != before
        if holder is not None and holder.has_folder and (is_alive or is_renewed):
            raise InputError(
                f"{self.folder} is in use by another run (process {holder.pid} on {holder.host}): "
                f"{self._remedy}"
            )
        return True

    def _age_of(self, rival: Location) -> float:
        """Both dates are the store's own, so the machines' clocks need not agree."""
        ours, theirs = self._file.modified(), rival.modified()
        return 0.0 if ours is None or theirs is None else ours - theirs

    def _write(self) -> None:
        self._holder = self._holder._replace(writes=self._holder.writes + 1)
        self._file.write(json.dumps(self._holder._asdict()))

    def renew(self) -> None:
        """A store that is away for a while is no reason to end the run."""
        with suppress(RunError):
            self.require_held()
            self._write()

    def require_held(self) -> None:
        """A run that was suspended or cut off may find that another has taken its place."""
        with suppress(InputError):  # if the store is out of reach, writing to it will say so
            self.is_lost = self.is_lost or not self._file.exists()
        if self.is_lost:
            raise RunError(f"{self.folder}: another run has taken the folder, or it was deleted")

    def withdraw(self) -> None:
        with suppress(OSError):  # a claim that is left behind lapses
            self._file.remove()


@contextmanager
def claimed(folder: Location, remedy: str = _ANOTHER_OUT) -> Iterator[Claim]:
    """`remedy` is what to tell the user if a live run has the folder."""
    claim, has_ended = Claim(folder, remedy), threading.Event()

    def keep_renewing() -> None:
        while not has_ended.wait(RENEW_SECONDS):
            claim.renew()

    renewing = threading.Thread(target=keep_renewing, daemon=True)
    try:
        claim.take()
        renewing.start()
        yield claim
    finally:
        has_ended.set()
        if renewing.is_alive():
            renewing.join(RENEW_SECONDS)  # or a renewal could land after the withdrawal
        claim.withdraw()
