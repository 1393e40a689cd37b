"""A shop as plain text, for a look before solving."""

import numpy as np
from rich.cells import cell_len

from ihfpso.errors import counted
from ihfpso.io.shops.write_hours import WEEKDAYS, Affected, downtime_rows, exact_date, shift_rows
from ihfpso.io.shops.write_sheets import parts_by_job
from ihfpso.io.tables.grid import shown
from ihfpso.report.rules import rules_of
from ihfpso.report.tables import as_text, some_of
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.hours import Hours, date_text, deadline_of
from ihfpso.shop.instance import NO_DUE, Instance
from ihfpso.shop.ticks import to_text

_JOBS, _STAGES, _STEPS, _MACHINES, _HOURS = 6, 30, 12, 8, 12  # how many are shown


def overview(shop: Instance) -> str:
    stages = range(min(len(shop.stages), _STAGES))
    flow = [
        [
            f"{s + 1}.",
            shop.stages[s],
            some_of(shop.machines[shop.machines_of(s)]) or "(none of its own)",
        ]
        for s in stages
    ]
    more = [f"  ... and {len(shop.stages) - _STAGES} more"] if len(shop.stages) > _STAGES else []
    unit = f" in {shop.unit}" if shop.unit else ""
    which = f"the first {_JOBS} jobs" if len(shop.jobs) > _JOBS else "the jobs"
    legend = ", as setup+time" if shop.operations.setup is not None else ""
    if shop.is_flow_shop and shop.operations.rules is None:
        title = f"Times{unit} of {which}{legend} (- where a machine does not take the job):"
        work = [title, *_aligned(_times(shop, stages), names=1)]
    else:
        title = f"Routes of {which}, with each step's machines and times{unit}{legend}:"
        work = [title, *_aligned(_routes(shop), names=4)]
    heading = f"Stages{' in order' if shop.is_flow_shop else ''}, with their machines:"
    if rules := rules_of(shop):
        work += ["", "Rules:", *_aligned([list(rule) for rule in rules], names=2)]
    return "\n".join([heading, *_aligned(flow, names=3), *more, "", *work, *_week(shop)])


def _routes(shop: Instance) -> list[list[str]]:
    own, rows = shop.operations, []

    def choice(at: int, shared: list[str]) -> str:
        text = to_text(own.processing[at], shop.decimals)
        if own.setup is not None and own.setup[at]:
            text = f"{to_text(own.setup[at], shop.decimals)}+{text}"
        if own.lag is not None and own.lag[at]:
            text += f" (lag {to_text(own.lag[at], shop.decimals)})"
        if needs := [need for need in _needs(shop, at) if need not in shared]:
            text += f" ({', '.join(needs)})"
        return f"{shop.machines[own.machine[at]]}: {text}"

    for job, name in enumerate(shop.jobs[:_JOBS]):
        route = shop.route_of(job)
        for position, at in enumerate(route[:_STEPS]):
            step, stage = own.step_name(at) or str(position + 1), shop.stages[own.stage[at]]
            first, *others = (_needs(shop, one) for one in own.choices_of(at))
            shared = [need for need in first if all(need in other for other in others)]
            choices = some_of([choice(one, shared) for one in own.choices_of(at)])
            rows.append(["" if position else name, step, stage, "; ".join([choices, *shared])])
        if len(route) > _STEPS:
            rows.append(["", "...", "", f"and {counted(len(route) - _STEPS, 'more step')}"])
        if not route:
            rows.append([name, "", "", "no work"])
    return rows


def _needs(shop: Instance, choice: int) -> list[str]:
    """What the whole shop's rules ask of one step on one machine."""
    if shop.operations.rules is None:
        return []
    tool, recipe, size, wait, first_pieces, _ = shop.operations.rules.take(choice)
    needs = [
        tool != UNSET and shop.tools[int(tool)].name,
        recipe != UNSET and f"recipe {shop.recipes[int(recipe)]}",
        size != UNSET and f"size {to_text(int(size), shop.size_decimals)}",
        first_pieces != UNSET and f"sends ahead after {to_text(int(first_pieces), shop.decimals)}",
        wait != UNSET and f"max wait {to_text(int(wait), shop.decimals)}",
    ]
    return [text for text in needs if text]


def _week(shop: Instance) -> list[str]:
    """Start, hours, due dates and families, as far as the shop has any."""
    lines = []
    if (clock := shop.clock) is not None:
        zone = f" ({clock.timezone})" if clock.timezone else ""
        assumed = ", which is now: give --start for another" if clock.assumed else ""
        lines.append(
            f"Start: {WEEKDAYS[clock.start.weekday()]} {date_text(clock.start)}{zone}{assumed}"
        )
    if shop.objective != "makespan":
        lines.append(f"Objective: {shop.objective}")
    lines += _hours(shop)
    if shop.due is not None:
        due = shop.due[shop.due != NO_DUE]
        first, last = _moment(shop, due.min(), is_due=True), _moment(shop, due.max(), is_due=True)
        past = f"; {np.count_nonzero(due <= 0)} already past" if (due <= 0).any() else ""
        lines.append(
            f"Due: {len(due)} of {counted(len(shop.jobs), 'job')}, from {first} to {last}{past}"
        )
    waits = zip(shop.jobs, parts_by_job(shop), strict=True)
    if waiting := [f"{job} (after {some_of(parts)})" for job, parts in waits if parts]:
        lines.append(f"Waiting for other jobs: {some_of(waiting)}")
    if shop.weight is not None:
        least, most = (
            to_text(w, shop.weight_decimals) for w in (shop.weight.min(), shop.weight.max())
        )
        lines.append(f"Weights: from {least} to {most}")
    if shop.family is not None:
        sizes = zip(
            shop.families, np.bincount(shop.family, minlength=len(shop.families)), strict=True
        )
        lines.append(f"Families: {some_of([f'{name} ({size})' for name, size in sizes])}")
    return ["", *lines] if lines else []


def _hours(shop: Instance) -> list[str]:
    if not shop.has_hours:
        return []
    spans: dict[tuple[str, str], list[str]] = {}
    for row in shift_rows(shop):
        spans.setdefault((_whose(row.scope), str(row.days)), []).append(f"{row.begins}-{row.ends}")
    shifts = [[whose, days, ", ".join(times)] for (whose, days), times in spans.items()]
    downtime = [
        [_whose(scope), f"{date_text(stop.begins)} to {date_text(stop.ends)}"]
        for scope, stop in downtime_rows(shop)
    ]
    lines, whose = [], "a machine's or a person's" if shop.people else "a machine's"
    most = _HOURS + 2 * min(len(shop.people), _HOURS)
    for title, rows in ((f"Shifts ({whose} own come first):", shifts), ("Downtime:", downtime)):
        if rows:
            lines += [title, *_aligned(rows[:most], names=3)]
        if len(rows) > most:
            lines.append(f"  ... and {len(rows) - most} more")
    machines = list(zip(shop.machines, shop.hours or [Hours()] * len(shop.machines), strict=True))
    if shiftless := [name for name, hours in machines if shifts and not hours.is_weekly]:
        lines.append(f"Open day and night: {some_of(shiftless)}")
    if always_in := [own.name for own in shop.people if shifts and not own.hours.is_weekly]:
        lines.append(f"At work day and night: {some_of(always_in)}")
    if unbroken := [name for name, hours in machines if not hours.pause]:
        lines.append(f"Cannot pause: {some_of(unbroken)}")
    return lines


def _whose(scope: Affected) -> str:
    return scope.person or scope.machine or (f"stage {scope.stage}" if scope.stage else "the shop")


def _moment(shop: Instance, ticks: int, is_due: bool = False) -> str:
    if (date := exact_date(shop, int(ticks))) is None:
        return to_text(ticks, shop.decimals)
    return str(day) if is_due and (day := deadline_of(date)) != date else date_text(date)


def _times(shop: Instance, stages: range) -> list[list[str]]:
    jobs = range(min(len(shop.jobs), _JOBS))

    def cell(job: int, machine: int) -> str:
        if shop.by_stage.processing[job, machine] < 0:
            return "-"
        setup = 0 if shop.by_stage.setup is None else shop.by_stage.setup[job, machine]
        time = to_text(shop.by_stage.processing[job, machine], shop.decimals)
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
        if (
            shop.by_stage.lag is not None
            and (lags := shop.by_stage.lag[: len(jobs), machines].max(axis=1)).any()
        ):
            rows.append(["(lag)", *(to_text(lag, shop.decimals) for lag in lags)])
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


def account_text(shop: Instance) -> str:
    """Each sheet and column of its file: the role and a sample, or why it is left out."""
    parts = []
    for sheet in shop.account.sheets if shop.account else ():
        name = f"Sheet {shown(sheet.title)}" if sheet.title else "The table"
        fate = f"read as {sheet.read_as}" if sheet.read_as else f"left out, as {sheet.why}"
        rows = [
            [own.title, own.role or "left out", shown(own.sample) if own.sample else "", own.why]
            for own in sheet.columns
        ]
        lines = as_text(rows, names=4).splitlines() if rows else []
        parts.append("\n".join([f"{name}: {fate}", *(f"  {line}".rstrip() for line in lines)]))
    return "\n\n".join(parts)
