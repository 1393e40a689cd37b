"""A shop as plain text, for a look before solving."""

from collections.abc import Sequence

from rich.cells import cell_len

from ihfpso.shop.instance import Instance
from ihfpso.shop.ticks import to_text

_JOBS, _STAGES, _MACHINES = 6, 30, 8  # how many are shown


def overview(shop: Instance) -> str:
    stages = range(min(len(shop.stages), _STAGES))
    flow = [
        [f"{s + 1}.", shop.stages[s], _some(shop.machines[shop.machines_of(s)])] for s in stages
    ]
    more = [f"  ... and {len(shop.stages) - _STAGES} more"] if len(shop.stages) > _STAGES else []
    unit = f" in {shop.unit}" if shop.unit else ""
    which = f"the first {_JOBS} jobs" if len(shop.jobs) > _JOBS else "the jobs"
    legend = ", as setup+time" if shop.setup is not None else ""
    return "\n".join(
        [
            "Stages in order, with their machines:",
            *_aligned(flow, names=3),
            *more,
            "",
            f"Times{unit} of {which}{legend} (- where a machine does not take the job):",
            *_aligned(_times(shop, stages), names=1),
        ]
    )


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MACHINES} more" if len(names) > _MACHINES else ""
    return ", ".join(names[:_MACHINES]) + more


def _times(shop: Instance, stages: range) -> list[list[str]]:
    jobs = range(min(len(shop.jobs), _JOBS))

    def cell(job: int, machine: int) -> str:
        if shop.processing[job, machine] < 0:
            return "-"
        setup = 0 if shop.setup is None else shop.setup[job, machine]
        time = to_text(shop.processing[job, machine], shop.decimals)
        return f"{to_text(setup, shop.decimals)}+{time}" if setup else time

    rows = [["", *shop.jobs[: len(jobs)]]]
    for stage in stages:
        machines = range(len(shop.machines))[shop.machines_of(stage)]
        if len(machines) > 1 and shop.alike[stage]:
            label = f"{shop.stages[stage]} (each of {len(machines)})"
            rows.append([label, *(cell(job, machines[0]) for job in jobs)])
        else:
            rows += [
                [shop.machines[m], *(cell(job, m) for job in jobs)] for m in machines[:_MACHINES]
            ]
    if shop.release is not None:
        rows.append(["(release)", *(to_text(shop.release[job], shop.decimals) for job in jobs)])
    return rows


def _aligned(rows: list[list[str]], names: int) -> list[str]:
    """The first `names` columns are set left, and the figures after them right."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        gaps = [" " * (width - cell_len(text)) for text, width in zip(row, widths, strict=True)]
        cells = [t + gaps[at] if at < names else gaps[at] + t for at, t in enumerate(row)]
        lines.append(f"  {'  '.join(cells)}".rstrip())
    return lines
