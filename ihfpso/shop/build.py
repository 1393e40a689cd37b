"""Making an instance from arrays of times in the user's unit."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ihfpso.errors import InputError
from ihfpso.shop.instance import CANNOT, NO_DUE, Instance, Ints
from ihfpso.shop.limits import MAX_MACHINES, MAX_TICKS, require_size
from ihfpso.shop.parts import PARTS
from ihfpso.shop.ticks import decimals_of, tidy, to_ticks
from ihfpso.validation import require_choice, require_count

SETUP_RULES = ("on-arrival", "early")
ZERO_MEANINGS = ("free", "impossible")
ZERO_ADVICE = "say which with --zero free or --zero impossible (zero= in Python)"


def from_arrays(
    times: ArrayLike,
    machines_per_stage: Sequence[int],
    *,
    setups: ArrayLike | None = None,
    releases: ArrayLike | None = None,
    available: ArrayLike | None = None,
    changeovers: ArrayLike | None = None,
    early_setups: bool = False,
    lags: ArrayLike | None = None,
    due: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    jobs: Sequence[str] | None = None,
    stages: Sequence[str] | None = None,
    machines: Sequence[str] | None = None,
    zero: str | None = None,
    name: str = "shop",
) -> Instance:
    """Make a shop from NumPy arrays or nested lists.

    `times` and `setups` are [job, machine], or [job, stage] where a stage's machines are identical.
    NaN or None marks a machine that cannot take the job. `changeovers` is [stage or machine,
    previous job, next job], with the setup of a machine's first job on the diagonal. With
    `early_setups`, a machine may set up before its job arrives. `lags` is shaped like `times`.
    `due` and `weights` have an entry a job.
    """
    counts = list(machines_per_stage)
    for count in counts:
        require_count("a stage's number of machines", count, most=MAX_MACHINES)
    given = {"times": times, "setups": setups, "releases": releases, "available": available}
    given |= {"lags": lags, "due": due}
    ticks, decimals = exact_ticks({**given, "changeovers": changeovers})
    if ticks["times"].ndim != 2 or not counts:
        raise InputError("times needs a row for each job, and the shop at least one stage")
    size, width = len(ticks["times"]), sum(counts)
    require_size(size, len(counts), width)
    stage_of, columns = np.repeat(np.arange(len(counts)), counts), {len(counts), width}
    # A table by job and machine may have a column for each stage instead.
    sizes = {
        ("job", 1): {size},
        ("job", 2): {size},
        ("machine", 1): {width},
        ("machine", 2): columns,
    }
    shapes: dict[str, list[tuple[int, ...]]] = {
        "times": [(size, count) for count in columns],
        **{
            part.argument: list(product(*(sizes[axis, len(part.axes)] for axis in part.axes)))
            for part in PARTS
        },
        "due": [(size,)],
        "changeovers": [(count, size, size) for count in columns],
    }
    for part, array in ticks.items():
        if array.shape not in shapes[part]:
            wanted = " or ".join(map(str, sorted(shapes[part])))
            raise InputError(f"{part} has the shape {array.shape}, where this shop needs {wanted}")

    weight, weight_decimals = exact_weights(weights, size)

    def per_machine(table: Ints) -> Ints:
        return table if table.shape[1] == width else table[:, stage_of]

    filled = {part: array.clip(0) for part, array in ticks.items() if part != "times"}
    changeover = changeover_of = None
    if (tables := filled.get("changeovers")) is not None:
        changeover = np.concatenate([tables, tables.diagonal(0, 1, 2)[:, None]], axis=1)
        changeover[:, np.arange(size), np.arange(size)] = 0
        changeover_of = np.arange(width) if len(tables) == width else stage_of
    job_names, machine_names = _names("jobs", jobs, size), _names("machines", machines, width)
    parts: Any = {part.name: filled[part.argument] for part in PARTS if part.argument in filled}
    parts = {
        name: per_machine(times) if times.ndim == 2 else times for name, times in parts.items()
    }
    processing = per_machine(ticks["times"])
    for job, machine in settle_zeros(processing, parts.get("setup"), stage_of, zero)[:1]:
        raise InputError(
            f"job {job_names[job]} has the time 0 on machine {machine_names[machine]} beside "
            f"positive times, which could mean free or impossible: {ZERO_ADVICE}"
        )
    return Instance(
        jobs=job_names,
        stages=_names("stages", stages, len(counts)),
        machines=machine_names,
        machine_stage=stage_of,
        processing=processing,
        **parts,
        changeover=changeover,
        changeover_of=changeover_of,
        decimals=decimals,
        name=name,
        early_setups=bool(early_setups),
        due=np.where(ticks["due"] < 0, NO_DUE, ticks["due"]) if "due" in ticks else None,
        weight=weight,
        weight_decimals=weight_decimals,
    )


def exact_weights(weights: Any, jobs: int) -> tuple[Ints | None, int]:
    """The weights as whole numbers, and their decimals. A gap is a weight of 1."""
    ticks, decimals = exact_ticks({"weights": weights})
    if not ticks:
        return None, 0
    if ticks["weights"].shape != (jobs,):
        raise InputError(f"weights needs one number for each of the {jobs} jobs")
    return np.where(ticks["weights"] < 0, 10**decimals, ticks["weights"]), decimals


def settle_zeros(processing: Ints, setup: Ints | None, stage_of: Ints, zero: str | None) -> Ints:
    """Mark stages of only zeros as skipped, in place. Gives the (job, machine) of unclear zeros."""
    if zero is not None:
        require_choice("meaning of zero", zero, ZERO_MEANINGS)
    zeros = processing == 0
    if not zeros.any():
        return np.empty((0, 2), np.int64)
    first = np.flatnonzero(np.diff(stage_of, prepend=-1))
    positive = np.logical_or.reduceat(processing > 0, first, axis=1)[:, stage_of]
    beside = zeros & positive
    skipped = zeros & ~positive
    if setup is not None and zero != "impossible":
        skipped &= ~np.logical_or.reduceat(zeros & (setup > 0), first, axis=1)[:, stage_of]
    processing[skipped | (beside & (zero == "impossible"))] = CANNOT
    return np.argwhere(beside & (zero is None))


def _names(what: str, given: Sequence[str] | None, count: int) -> tuple[str, ...]:
    names = tuple(map(str, range(1, count + 1) if given is None else given))
    if len(names) != count:
        raise InputError(f"{len(names)} names are given for {count} {what}")
    return names


def exact_ticks(parts: dict[str, Any]) -> tuple[dict[str, Ints], int]:
    """The given arrays in ticks of one size, with CANNOT for gaps; and their decimals."""
    distinct = {part: _distinct(part, times) for part, times in parts.items() if times is not None}
    everything = (value for values, _ in distinct.values() for value in values if value is not None)
    decimals = max(map(decimals_of, everything), default=0)
    ticks = {}
    for part, (values, codes) in distinct.items():
        scaled = [CANNOT if value is None else to_ticks(value, decimals) for value in values]
        ticks[part] = np.array(scaled, np.int64)[codes]
    return ticks, decimals


def _distinct(part: str, times: Any) -> tuple[list[Decimal | None], Ints]:
    try:
        array = np.asarray(times)
    except ValueError:
        raise InputError(f"the rows of {part} differ in length") from None
    # Text is the shortest form that gives the float back: 0.1 stays one tenth.
    values, codes = np.unique(
        array if array.dtype.kind in "iuf" else array.astype(str), False, True
    )
    exact: list[Decimal | None] = []
    for index, text in enumerate(map(str, values)):
        try:
            value = None if text in ("nan", "None") else Decimal(text)
            usable = value is None or 0 <= value < MAX_TICKS
        except ArithmeticError:
            usable = False
        if not usable:
            place = np.argwhere(codes.reshape(array.shape) == index)[0].tolist()
            raise InputError(f"{part}{place} is {text[:40]}: a time is a number from 0 to 10^18")
        exact.append(None if value is None else tidy(value))
    return exact, codes.reshape(array.shape)
