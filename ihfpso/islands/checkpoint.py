"""Checkpoints: a NumPy .npz archive with a JSON header. The archive's checksums show damage."""

import io
import json
import time
import zipfile
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from ihfpso.io.storage import Place
from ihfpso.io.versions import require_version
from ihfpso.islands.messages import State
from ihfpso.islands.search import Run
from ihfpso.shop.errors import InputError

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
    """Writes in the background, so that a slow disk or store does not hold up the islands."""

    def __init__(self, place: Place, about: State) -> None:
        self._place, self._about = place, about
        self._writer = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None
        self._due = 0.0
        self.seconds = 0.0  # spent writing, in all

    def offer(self, run: Run) -> None:
        if self._writing is not None and self._writing.done():
            self._collect()
        if self._writing is None and run.seconds >= self._due:
            self._writing = self._writer.submit(self._write, run.state())

    def save(self, run: Run) -> None:
        """Write the last checkpoint, and wait for it."""
        self._writer.shutdown()
        self._write(run.state())

    def _collect(self) -> None:
        writing, self._writing = self._writing, None
        if writing is not None:
            writing.result()

    def _write(self, state: State) -> None:
        began = time.perf_counter()
        self._place.write(checkpoint_bytes(self._about, state))
        took = time.perf_counter() - began
        self.seconds += took
        self._due = state["seconds"] + min(_LONGEST_GAP, max(_SHORTEST_GAP, 200 * took))
