"""What the page asks to see. None of it changes anything."""

import hashlib
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from ihfpso.errors import InputError
from ihfpso.page.figures import changes_of, figures_of, operation_of, orders_of
from ihfpso.page.inputs import Inputs
from ihfpso.page.planning import Planning
from ihfpso.page.task import Task
from ihfpso.report.comparison import compared
from ihfpso.report.gantt import chart_data
from ihfpso.report.why import Explainer
from ihfpso.shop.changes import Changes
from ihfpso.shop.schedule import Schedule


def _is_up_to_date(plan: Inputs, latest: Inputs) -> bool:
    """Whether a plan was made of all that there is to know. Its start is its own."""

    def news(inputs: Inputs) -> str:
        return replace(
            inputs, options={key: own for key, own in inputs.options.items() if key != "start"}
        ).key

    return news(plan) == news(latest) and not latest.has_progress


def _task(task: Task, planning: Planning) -> dict[str, Any]:
    tidy, live = planning.workspace.without_its_path, task.live
    found: dict[str, Any] = {
        "action": task.action,
        "plan": task.plan,
        "revision": task.revision,
        "isOver": task.is_over,
        "isStopping": task.is_stopping,
        "hasItsPlan": task.has_its_plan,
    }
    found |= {"error": tidy(task.error), "notes": list(map(tidy, task.notes)), "progress": None}
    if live is not None and (progress := live.progress) is not None:
        hosts = {island: own.host for own in live.placements for island in own.islands}
        islands = [
            {"value": value, "host": hosts.get(at, ""), "hasFound": at in progress.found_by}
            for at, value in enumerate(progress.island_values)
        ]
        found["progress"] = {
            "seconds": progress.seconds,
            "share": progress.share_done,
            "value": progress.value,
            "islands": islands,
        }
    return found


def state(planning: Planning) -> dict[str, Any]:
    """Every tab asks for it again and again, so it is small, and waits for no lock."""
    latest = planning.task
    task = latest and _task(latest, planning)  # first, so that the rest is no older
    workspace = planning.workspace
    own, plans = workspace.state, workspace.plans
    inputs, current = own.inputs, plans.get(own.current or 0)
    return {
        "revision": own.revision,
        "workspace": str(workspace.folder),
        "damaged": workspace.damaged,
        "inputs": inputs.to_plain()
        | {
            "data": PurePosixPath(inputs.data).name,
            "progress": PurePosixPath(inputs.progress).name,
        },
        "shopKey": hashlib.sha256(f"{inputs.key}{inputs.checked_columns}".encode()).hexdigest(),
        "progressFile": inputs.progress,  # two with one name differ in this
        "canGoBack": own.earlier is not None,
        "current": own.current,
        "isBehind": current is not None and not _is_up_to_date(current.inputs, inputs),
        "plans": [
            {
                "number": number,
                "action": each.action,
                "parent": each.parent,
                "made": each.made,
                "figures": each.figures,
                "warnings": each.warnings,
            }
            for number, each in sorted(plans.items(), reverse=True)
        ],
        "answers": own.answers,
        "task": task,
        "isOnACluster": planning.cores.address is not None,
    }


def _shown(schedule: Schedule, changes: Changes | None) -> dict[str, Any]:
    return {
        "figures": figures_of(schedule),
        "changes": changes_of(changes),
        "orders": orders_of(schedule),
        "chart": chart_data(schedule, changes),
    }


def plan(planning: Planning, number: int) -> dict[str, Any]:
    return _shown(*planning.plan(number))


def live_plan(planning: Planning) -> dict[str, Any] | None:
    """The running search's best so far."""
    live = None if (task := planning.task) is None else task.live
    if live is None or (progress := live.progress) is None:
        return None
    if (result := live.unsaved) is not None:
        return _shown(result.schedule, result.changes)
    return _shown(progress.schedule(), None)


def why(planning: Planning, number: int, job: int) -> dict[str, Any]:
    schedule = planning.plan(number).schedule
    if not 0 <= job < len(schedule.instance.jobs) or not schedule.instance.has_work[job]:
        raise InputError("that order has no work in this plan")
    return Explainer(schedule).answer(job)._asdict()


def operation(planning: Planning, number: int, place: int) -> dict[str, Any]:
    schedule = planning.plan(number).schedule
    if not 0 <= place < len(schedule):
        raise InputError("this plan has no such operation")
    return operation_of(schedule, place)


def comparison(planning: Planning, first: int, second: int) -> dict[str, Any]:
    plans = (planning.plan(number).schedule for number in (first, second))
    return compared(next(plans), next(plans), (f"Plan {first}", f"Plan {second}"))._asdict()


def route(planning: Planning, name: str) -> list[dict[str, Any]]:
    """An order's steps, for entering its progress."""
    shop = planning.shops.of(planning.inputs).shop
    own = shop.operations
    return [
        {
            "step": own.step_name(step) or str(own.position[step] + 1),
            "stage": shop.stages[own.stage[step]],
            "machines": [shop.machines[own.machine[choice]] for choice in own.choices_of(step)],
        }
        for step in (shop.route_of(shop.jobs.index(name)) if name in shop.jobs else ())
    ]
