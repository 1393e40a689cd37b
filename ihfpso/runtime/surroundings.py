"""What Ray needs changed in this process, done so as not to disturb the program's threads."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, redirect_stdout
from typing import Any, TextIO, cast

# Once a worker has logged anything, all calls of `print` in the process pass through this module.
_WRAPS_PRINT = "ray.experimental.tqdm_ray"


@contextmanager
def environment_with(variables: Mapping[str, str]) -> Iterator[None]:
    """Only these are put back afterwards."""
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


class _OutputWithoutRay:
    def __init__(self, output: TextIO | None) -> None:
        self._output = output

    def write(self, text: str) -> int:
        frame = sys._getframe(1)
        if frame.f_globals.get("__name__") == _WRAPS_PRINT and frame.f_back is not None:
            frame = frame.f_back
        writer = frame.f_globals.get("__name__", "")
        stream = sys.stderr if writer.partition(".")[0] == "ray" else self._output
        return len(text) if stream is None else stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._output, name)


def rays_news_to_standard_error() -> AbstractContextManager[TextIO]:
    """Ray prints its news, such as a node's death, on standard output, which is for results."""
    return redirect_stdout(cast(TextIO, _OutputWithoutRay(sys.stdout)))
