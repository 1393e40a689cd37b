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
from ihfpso.shop.parts import PARTS, flow_shop_fields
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
    families: Sequence[str | int] | None = None,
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
    `due`, `weights` and `families` have an entry a job. With `families`, `changeovers` is [stage or
    machine, previous family, next family], with the families in sorted order; its diagonal is the
    changeover within a family, and an extra last row may give the setup of a machine's first job.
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
    family_names, family = _families(families, size)
    kinds = len(family_names)
    table_shapes = [(size, size)] if family is None else [(kinds, kinds), (kinds + 1, kinds)]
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
        "changeovers": [(count, *shape) for count in columns for shape in table_shapes],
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
        changeover = _with_first_setups(tables, by_family=family is not None)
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
        **flow_shop_fields(stage_of, processing, parts),
        changeover=changeover,
        changeover_of=changeover_of,
        decimals=decimals,
        name=name,
        early_setups=bool(early_setups),
        due=ticks.get("due"),
        weight=weight,
        weight_decimals=weight_decimals,
        family=family,
        families=family_names,
    )


def _families(given: Sequence[str | int] | None, jobs: int) -> tuple[tuple[str, ...], Ints | None]:
    """Their names in sorted order, and each job's."""
    if given is None:
        return (), None
    labels = np.array(given, object)
    if labels.shape != (jobs,):
        raise InputError(f"families needs one name or number for each of the {jobs} jobs")
    try:
        names, family = np.unique(labels, return_inverse=True)
    except TypeError:
        raise InputError("families must be all names or all numbers, with no gap") from None
    return tuple(map(str, names)), family.astype(np.int64)


def _with_first_setups(tables: Ints, by_family: bool) -> Ints:
    """The tables with a last row for a machine's first job, as `Instance` keeps them."""
    rows, kinds = tables.shape[1:]
    if by_family:
        return np.pad(tables, ((0, 0), (0, kinds + 1 - rows), (0, 0)))
    changeover = np.concatenate([tables, tables.diagonal(0, 1, 2)[:, None]], axis=1)
    changeover[:, np.arange(kinds), np.arange(kinds)] = 0
    return changeover


def exact_weights(weights: Any, jobs: int, least_decimals: int = 0) -> tuple[Ints | None, int]:
    """The weights as whole numbers, and their decimals. A gap is a weight of 1."""
    ticks, decimals = exact_ticks({"weights": weights}, least_decimals)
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


def settle_zeros_by_choice(
    processing: Ints, setup: Ints | None, operation: Ints, zero: str | None
) -> Ints:
    """The same for times by choice, where `operation` has each one's. Gives the unclear choices."""
    one_row = None if setup is None else setup[None]
    return settle_zeros(processing[None], one_row, operation, zero)[:, 1]


def _names(what: str, given: Sequence[str] | None, count: int) -> tuple[str, ...]:
    names = tuple(map(str, range(1, count + 1) if given is None else given))
    if len(names) != count:
        raise InputError(f"{len(names)} names are given for {count} {what}")
    return names


def exact_ticks(parts: dict[str, Any], least_decimals: int = 0) -> tuple[dict[str, Ints], int]:
    """The given arrays in ticks of one size, with CANNOT for gaps; and their decimals.

    The part "due" may be negative, so its gaps are NO_DUE.
    """
    distinct = {part: _distinct(part, times) for part, times in parts.items() if times is not None}
    everything = (value for values, _ in distinct.values() for value in values if value is not None)
    decimals = max([least_decimals, *map(decimals_of, everything)])
    ticks = {}
    for part, (values, codes) in distinct.items():
        gap = NO_DUE if part == "due" else CANNOT
        scaled = [gap if value is None else to_ticks(value, decimals) for value in values]
        ticks[part] = np.array(scaled, np.int64)[codes]
    return ticks, decimals


def _distinct_texts(array: Any) -> tuple[list[str], Ints]:
    """Text is the shortest form that gives a float back: 0.1 stays one tenth."""
    if array.dtype.kind in "iuf":
        values, codes = np.unique(array, return_inverse=True)
        return list(map(str, values)), codes
    cells = list(map(str, (array if array.dtype == object else array.astype(str)).ravel().tolist()))
    place = {text: at for at, text in enumerate(sorted(set(cells)))}
    return list(place), np.fromiter(map(place.__getitem__, cells), np.int64, len(cells))


def _distinct(part: str, times: Any) -> tuple[list[Decimal | None], Ints]:
    try:
        array = np.asarray(times)
    except ValueError:
        raise InputError(f"the rows of {part} differ in length") from None
    texts, codes = _distinct_texts(array)
    exact: list[Decimal | None] = []
    for index, text in enumerate(texts):
        try:
            value = None if text in ("nan", "None") else Decimal(text)
            usable = value is None or (abs(value) < MAX_TICKS and (value >= 0 or part == "due"))
        except ArithmeticError:
            usable = False
        if not usable:
            place = np.argwhere(codes.reshape(array.shape) == index)[0].tolist()
            what, least = (
                "weight" if part == "weights" else "time",
                "-10^18" if part == "due" else 0,
            )
            raise InputError(
                f"{part}{place} is {text[:40]}: a {what} is a number from {least} to 10^18"
            )
        exact.append(None if value is None else tidy(value))
    return exact, codes.reshape(array.shape)
