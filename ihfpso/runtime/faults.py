"""Faults on workers, in one line each."""

import re

_RAISED = re.compile(r"^(?:\x1b\[\d+m)?([\w.]+(?:Error|Exception): .*)$", re.MULTILINE)
_LONGEST = 500


def describe_fault(error: BaseException) -> str:
    """What went wrong, here or on a worker."""
    cause = getattr(error, "cause", None)
    cause = cause if isinstance(cause, BaseException) else error
    name, text = type(cause).__name__, str(cause)
    if "ray" in type(cause).__module__.split("."):
        # Ray's own errors hold the worker's traceback, if there was one.
        raised = [line for line in _RAISED.findall(text) if not line.startswith("ray.")]
        reasons = [line for line in text.splitlines()[1:] if line[:1].isupper()] or [text]
        found = raised[-1] if raised else f"its process or node died ({name}: {reasons[-1]}"
        line = " ".join(found.split())[:_LONGEST] + ("" if raised else ")")
    else:
        line = f"{name}: {' '.join(text.split())[:_LONGEST]}"
    if re.match("ModuleNotFoundError|ImportError", line):
        return f"{line} (every node needs ihfpso's dependencies: see docs/cluster.md)"
    return line
