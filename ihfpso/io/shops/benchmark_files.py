"""The literature's text files: a row a job, a row a stage, and FJSPLIB flow shops."""

import re
from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ihfpso.io.options import ReadOptions
from ihfpso.io.shops.routing import flow_order
from ihfpso.io.tables.grid import shown
from ihfpso.shop.build import from_arrays
from ihfpso.shop.errors import InputError
from ihfpso.shop.instance import Instance
from ihfpso.shop.limits import require_size

_NUMBER = re.compile(r"\d{1,18}(\.\d{1,18})?", re.ASCII)


class _Line(NamedTuple):
    source: str
    number: int
    words: list[str]

    def error(self, cause: str, column: int | None = None) -> InputError:
        place = "" if column is None else f", column {column + 1}"
        return InputError(f"{self.source}, row {self.number}{place}: {cause}")

    def whole(self, column: int, what: str, least: int = 1) -> int:
        if column >= len(self.words):
            raise self.error(f"the row ends before {what}")
        word = self.words[column]
        if not (_NUMBER.fullmatch(word) and word.isdigit() and int(word) >= least):
            raise self.error(
                f"{what} must be a whole number from {least}, not {shown(word)}", column
            )
        return int(word)

    def time(self, column: int) -> int | Decimal:
        if column >= len(self.words):
            raise self.error("the row ends before a time")
        word = self.words[column]
        if not _NUMBER.fullmatch(word):
            cause = (
                "is negative"
                if _NUMBER.fullmatch(word[1:]) and word[0] == "-"
                else "is not a number"
            )
            raise self.error(f"the time {shown(word)} {cause}", column)
        return Decimal(word) if "." in word else int(word)

    def require_length(self, length: int, what: str) -> None:
        if len(self.words) != length:
            raise self.error(f"expected {length:,} {what}, but found {len(self.words):,}")


def is_benchmark_text(text: str) -> bool:
    first, second, *_ = [*re.split(r"\s*[\r\n]\s*", text[:1000].strip()), ""]
    return bool(re.fullmatch(r"\d+(\s+[\d.]+){0,2}", first) and re.match(r"[\d\s]*$|\d+\s", second))


def read_benchmark_text(source: str, text: str, name: str, options: ReadOptions) -> Instance:
    head = _Line(source, 1, text[:1000].split())
    require_size(head.whole(0, "the number of jobs"), 1, 1)
    numbered = enumerate(text.replace("\x1a", "").splitlines(), 1)
    lines = [_Line(source, number, line.split()) for number, line in numbered if line.strip()]
    if len(lines) < 2:
        raise lines[0].error("the file ends after its first row")
    layout = options.format if options.format in _READERS else _layout(lines, name, options)
    return _READERS[str(layout)](lines, name, options)


def _layout(lines: list[_Line], name: str, options: ReadOptions) -> str:
    head = lines[0].words
    if len(head) != 2:
        return "job-rows" if len(head) == 1 else "fjsplib"
    if len(lines[1].words) != lines[0].whole(1, "the number of stages or machines"):
        even = len({len(line.words) for line in lines[2:]}) == 1
        return (
            "stage-rows"
            if even and len(lines) == int(head[1]) + 2 != int(head[0]) + 1
            else "fjsplib"
        )
    fitting = []
    for layout in ("stage-rows", "fjsplib"):
        try:
            _READERS[layout](lines, name, options)
            fitting.append(layout)
        except InputError:
            continue
    if len(fitting) == 2:
        raise lines[0].error("two layouts fit: give --format stage-rows or --format fjsplib")
    return fitting[0] if fitting else "stage-rows"


def _matrix(head: _Line, lines: list[_Line], rows: int, columns: int) -> list[list[int | Decimal]]:
    if len(lines) != rows:
        raise head.error(f"the header promises {rows:,} rows of times, but {len(lines):,} follow")
    for line in lines:
        line.require_length(columns, "times")
    return [[line.time(column) for column in range(columns)] for line in lines]


def _machine_counts(line: _Line, jobs: int, stages: int) -> list[int]:
    require_size(jobs, stages, 1)
    line.require_length(stages, "numbers of machines")
    counts = [line.whole(stage, "a number of machines") for stage in range(stages)]
    require_size(jobs, stages, sum(counts))
    return counts


def _job_rows(lines: list[_Line], name: str, options: ReadOptions) -> Instance:
    jobs, stages = (
        lines[0].whole(0, "the number of jobs"),
        lines[1].whole(0, "the number of stages"),
    )
    require_size(jobs, stages, 1)
    lines[1].require_length(1, "number of stages")
    if len(lines) < 3:
        raise lines[1].error("the file ends before the numbers of machines")
    counts = _machine_counts(lines[2], jobs, stages)
    return from_arrays(np.array(_matrix(lines[0], lines[3:], jobs, stages)), counts, name=name)


def _stage_rows(lines: list[_Line], name: str, options: ReadOptions) -> Instance:
    jobs, stages = (
        lines[0].whole(0, "the number of jobs"),
        lines[0].whole(1, "the number of stages"),
    )
    counts = _machine_counts(lines[1], jobs, stages)
    return from_arrays(np.array(_matrix(lines[0], lines[2:], stages, jobs)).T, counts, name=name)


Route = list[dict[int, int | Decimal]]  # each operation's times, by machine


def _route(line: _Line, machines: int) -> Route:
    route, at = [], 1
    for _ in range(line.whole(0, "the number of operations")):
        times: dict[int, int | Decimal] = {}
        for _ in range(line.whole(at, "an operation's number of machines")):
            machine = line.whole(at + 1, "a machine", least=0)
            if machine > machines or machine in times:
                raise line.error(f"machine {machine} is repeated, or not one of {machines}", at + 1)
            times[machine] = line.time(at + 2)
            at += 2
        route.append(times)
        at += 1
    line.require_length(at, "numbers")
    return route


def _stages_of(routes: list[Route]) -> list[list[int]] | None:
    """The machines of each stage in flow order, or None if this is no flow shop."""
    if len(set(map(len, routes))) == 1:
        by_position = [sorted(set().union(*steps)) for steps in zip(*routes, strict=True)]
        if sum(map(len, by_position)) == len(set().union(*by_position)):
            return by_position
    group: dict[int, frozenset[int]] = {}
    for choice in {frozenset(times) for route in routes for times in route}:
        joined = choice.union(*{group.get(machine, choice) for machine in choice})
        group.update(dict.fromkeys(joined, joined))
    stages = sorted(set(group.values()), key=min)
    index = {machine: at for at, stage in enumerate(stages) for machine in stage}
    paths = [[index[min(times)] for times in route] for route in routes]
    flow = flow_order(len(stages), {step for p in paths for step in pairwise(p)})
    return None if flow is None else [sorted(stages[stage]) for stage in flow]


def _fjsplib(lines: list[_Line], name: str, options: ReadOptions) -> Instance:
    head = lines[0]
    jobs, machines = head.whole(0, "the number of jobs"), head.whole(1, "the number of machines")
    require_size(jobs, 1, machines)
    if len(lines) != jobs + 1:
        raise head.error(f"the header promises {jobs:,} jobs, but {len(lines) - 1:,} rows follow")
    routes = [_route(line, machines) for line in lines[1:]]
    stages = _stages_of(routes)
    if stages is None:
        raise InputError(
            f"{head.source}: this FJSPLIB file is not a flow shop: its machines cannot be grouped "
            "into stages that every job passes in the same order"
        )
    order = [machine for stage in stages for machine in stage]
    merged = [{m: time for times in route for m, time in times.items()} for route in routes]
    table = np.array([[times.get(machine) for machine in order] for times in merged], object)
    names = [str(machine + (0 in order)) for machine in order]
    return from_arrays(table, list(map(len, stages)), machines=names, zero=options.zero, name=name)


_READERS: dict[str, Callable[[list[_Line], str, ReadOptions], Instance]] = {
    "job-rows": _job_rows,
    "stage-rows": _stage_rows,
    "fjsplib": _fjsplib,
}
