"""Checkpoints: a NumPy .npz archive with a JSON header. The archive's checksums show damage."""

import io
import json
import logging
import threading
import time
import zipfile
from typing import Any

import numpy as np

from ihfpso.io.storage import Place
from ihfpso.io.versions import require_version
from ihfpso.islands.messages import State
from ihfpso.islands.search import Run
from ihfpso.shop.errors import InputError, RunError

log = logging.getLogger("ihfpso")
FORMAT, VERSION = "ihfpso-checkpoint", 1
_SHORTEST_GAP, _LONGEST_GAP = 1.0, 4.0  # seconds of search between two checkpoints


def checkpoint_bytes(about: State, state: State) -> bytes:
    arrays: dict[str, Any] = {}

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        arrays[name := f"a{len(arrays)}"] = value
        return {"$array": name}

    header = {"format": FORMAT, "format_version": VERSION, "about": about, "run": state}
    text = json.dumps(header, default=set_aside).encode()
    file = io.BytesIO()
    np.savez(file, header=np.frombuffer(text, np.uint8), **arrays)
    return file.getvalue()


def load_checkpoint(place: Place) -> tuple[State, Run]:
    """What the run is about (its instance, settings and baseline), and where it stood."""
    if not place.exists():
        raise InputError(f"{place}: there is no checkpoint to resume from")
    data = place.read(limit=2**40)
    try:
        if (broken := zipfile.ZipFile(io.BytesIO(data)).testzip()) is not None:
            raise ValueError(f"the checksum of {broken} is wrong")
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            header = json.loads(
                archive["header"].tobytes(),
                object_hook=lambda item: archive[item["$array"]] if "$array" in item else item,
            )
        require_version(header, FORMAT, VERSION)
        return header["about"], Run.restored(header["run"])
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except Exception as error:  # damage can surface as nearly any error of zipfile or NumPy
        raise InputError(f"{place}: the checkpoint is damaged ({error})") from None


class Checkpointer:
    """Writes in the background, so that a slow or absent store does not hold up the islands."""

    def __init__(self, place: Place, about: State) -> None:
        self._place, self._about = place, about
        self._writing: threading.Thread | None = None
        self._due, self._failing = 0.0, False
        self.seconds = 0.0  # spent writing, in all

    def offer(self, run: Run) -> None:
        if run.seconds >= self._due and not (self._writing and self._writing.is_alive()):
            self._writing = threading.Thread(target=self._try, args=(run.state(),), daemon=True)
            self._writing.start()

    def last(self, run: Run) -> bytes:
        """The final checkpoint, once no earlier one can land on top of it."""
        if self._writing is not None:
            self._writing.join()
        return checkpoint_bytes(self._about, run.state())

    def _try(self, state: State) -> None:
        began = time.perf_counter()
        try:
            self._place.write(checkpoint_bytes(self._about, state))
        except RunError as error:
            if not self._failing:
                log.warning("Warning: %s. The search goes on, and will try again.", error)
            self._failing = True
        else:
            if self._failing:
                log.warning("Checkpoints are being written again.")
            self._failing = False
        took = time.perf_counter() - began
        self.seconds += took
        self._due = state["seconds"] + min(_LONGEST_GAP, max(_SHORTEST_GAP, 200 * took))
