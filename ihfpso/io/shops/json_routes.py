"""The routes of a JSON shop, and the jobs that wait for others."""

from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.shops.json_step_rules import STEP_RULES, ListedChoice
from ihfpso.io.shops.json_values import (
    list_at,
    number_of,
    numbered,
    object_with,
    optional_list,
    text_at,
)
from ihfpso.shop.instance import Ints
from ihfpso.shop.limits import require_choices
from ihfpso.shop.parts import PARTS, Choices

BY_MACHINE = ("times", *(part.json_key for part in PARTS if len(part.axes) == 2))


def _steps_of(job: dict[str, Any], path: str) -> list[tuple[str, dict[str, Any]]]:
    """Each step with its path."""
    for key in BY_MACHINE:
        if key in job:
            raise InputError(f'{path}.{key} belongs in its steps, since a job has a "route"')
    route = list_at(job, "route", f"{path}.", may_be_empty=True)
    paths = [f"{path}.route[{at}]" for at in range(len(route))]
    for own, step in zip(paths, route, strict=True):
        object_with(step, own, "step", "stage", *BY_MACHINE, *STEP_RULES)
        if not isinstance(step.get("times"), dict) or not step["times"]:
            raise InputError(f"{own}.times must be an object with a time for one or more machines")
        for key in filter(step.__contains__, (*BY_MACHINE, *STEP_RULES)):
            if key in BY_MACHINE or isinstance(step[key], dict):
                object_with(step[key], f"{own}.{key}", *step["times"])
    return list(zip(paths, route, strict=True))


def routes_in(
    jobs: list[Any], stages: list[str], machines: list[str]
) -> tuple[Choices, dict[str, list[Any]], list[ListedChoice]]:
    """The choices; their times, setups and lags, under those keys; and where each stands."""
    stage_number, machine_number = numbered(stages), numbered(machines)
    rows, names, listed, has_names = [], [], [], False
    values: dict[str, list[Any]] = {key: [] for key in BY_MACHINE}
    operation = 0
    for job, own in enumerate(jobs):
        seen = set()
        for position, (path, step) in enumerate(_steps_of(own, f"jobs[{job}]"), 1):
            stage = number_of(step.get("stage"), stage_number, f"{path}.stage", "stage")
            name = text_at(step, "step", f"{path}.", str(position)).strip()
            if not name or name in seen:
                raise InputError(f"{path}.step needs a name that no other step of the job has")
            seen.add(name)
            has_names |= "step" in step
            for machine in sorted(
                number_of(key, machine_number, f"{path}.times", "machine") for key in step["times"]
            ):
                rows.append((operation, job, stage, machine))
                names.append(name)
                listed.append(ListedChoice(path, step, machines[machine]))
                for key in BY_MACHINE:
                    values[key].append(step.get(key, {}).get(machines[machine], 0))
            operation += 1
    require_choices(len(rows))
    operations, of_job, at_stage, on_machine = np.array(rows, np.int64).reshape(-1, 4).T
    steps = np.array(names, object) if has_names else None
    return Choices(operations, of_job, at_stage, on_machine, steps), values, listed


def links_in(jobs: list[Any], names: tuple[str, ...]) -> Ints | None:
    """Pairs of a job and one that waits for it, as `Instance.after` holds them."""
    number = numbered(names)
    links = [
        (number_of(part, number, f"jobs[{at}].after", "job"), at)
        for at, job in enumerate(jobs)
        for part in optional_list(job, "after", f"jobs[{at}].")
    ]
    return np.array(links, np.int64) if links else None
