"""The same shop in other ticks, with fewer jobs, or with cancelled orders put back."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.shop.instance import NO_DUE, Instance, Ints
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.operations import Operations

_BY_JOB = (
    "release",
    "due",
    "weight",
    "family",
    "under_way",
)  # the fields with an entry for each job
_TIMES = ("release", "available", "changeover")  # and those with times, besides the due dates


def times_in(shop: Instance) -> list[Ints]:
    """All its arrays of times but the due dates. CANNOT may be among them."""
    own = shop.operations.tables or shop.operations
    found = [own.processing, own.setup, own.lag, *(getattr(shop, name) for name in _TIMES)]
    found += shop.operations.rules.times if shop.operations.rules else ()
    return [times for times in found if times is not None]


def converted_times(shop: Instance, convert: Callable[[Ints], Ints]) -> dict[str, Any]:
    """What `replace` needs to count all the shop's times in other ticks."""
    fields = {name: convert(own) for name in _TIMES if (own := getattr(shop, name)) is not None}
    if shop.due is not None:
        fields["due"] = np.where(shop.due == NO_DUE, NO_DUE, convert(shop.due))
    return {**fields, "operations": shop.operations.with_times(convert)}


def with_decimals(shop: Instance, decimals: int) -> Instance:
    if decimals <= shop.decimals:
        return shop
    scale = 10 ** (decimals - shop.decimals)
    dues = [0] if shop.due is None else np.abs(shop.due[shop.due != NO_DUE]).tolist()
    if max(shop.horizon, *dues) * scale >= MAX_TICKS:
        raise InputError("the times have too many decimals for a shop this long")
    finer = converted_times(shop, lambda times: times * scale)
    return replace(shop, decimals=decimals, read_again=None, **finer)


def fields_for(shop: Instance, operations: Operations, after: Ints | None) -> dict[str, Any]:
    """What `replace` needs to leave only these operations in the shop, and only their jobs."""
    jobs, job = np.unique(operations.job, return_inverse=True)
    kept = {name: own[jobs] for name in _BY_JOB if (own := getattr(shop, name)) is not None}
    if shop.changeover is not None and shop.family is None:
        kept["changeover"] = shop.changeover[:, np.append(jobs, -1)][:, :, jobs]
    if after is not None:
        kept["after"] = jobs.searchsorted(after[np.isin(after, jobs).all(axis=1)])
    return {
        **kept,
        "jobs": tuple(shop.jobs[job] for job in jobs.tolist()),
        "operations": replace(operations, job=job, tables=None),
        "read_again": None,
        "details": {},
        "products": (),
        "quantities": (),
    }


def with_cancelled(shop: Instance, names: Sequence[str], leaving: Ints | None = None) -> Instance:
    """More jobs, which have no work left. `leaving` is [table, name, kind]: the changeover after
    each of them, or else none."""
    if not names:
        return shop
    count, blank = len(names), {"release": 0, "due": NO_DUE, "weight": 10**shop.weight_decimals}
    more: dict[str, Any] = {
        name: np.append(own, np.full(count, value))
        for name, value in blank.items()
        if (own := getattr(shop, name)) is not None
    }
    if shop.under_way is not None:
        more["under_way"] = np.append(shop.under_way, np.zeros(count, bool))
    if shop.changeover is not None:
        tables, _, kinds = shop.changeover.shape
        rows = np.zeros((tables, count, kinds), np.int64) if leaving is None else leaving
        taller = np.concatenate([shop.changeover[:, :-1], rows, shop.changeover[:, -1:]], axis=1)
        more["changeover"] = np.pad(taller, ((0, 0), (0, 0), (0, count)))
        if shop.family is not None:
            more["family"] = np.append(shop.family, kinds + np.arange(count))
            more["families"] = (*shop.families, *(f"{name} (cancelled)" for name in names))
    more["details"] = {title: (*texts, *[""] * count) for title, texts in shop.details.items()}
    more |= {
        name: (*texts, *[""] * count)
        for name in ("products", "quantities")
        if (texts := getattr(shop, name))
    }
    if (again := shop.read_again) is not None:
        more["read_again"] = lambda **changes: with_cancelled(again(**changes), names)
    return replace(shop, **{**more, "jobs": (*shop.jobs, *names)})


def with_machine_like(shop: Instance, model: int, name: str) -> Instance:
    """One more machine, right behind the `model`, and with its times, hours and people."""
    own, machines = shop.operations, np.insert(np.arange(len(shop.machines)), model, model)
    # Work that is under way cannot change its machine.
    is_doubled = (own.machine == model) & ~shop.is_under_way[own.owner]
    choice = np.repeat(np.arange(len(is_doubled)), 1 + is_doubled)
    is_new = np.diff(choice, prepend=-1) == 0
    operations = Operations(
        job=own.job,
        stage=own.stage,
        first_choice=choice.searchsorted(own.first_choice),
        machine=own.machine[choice] + (is_new | (own.machine[choice] > model)),
        step=own.step,
        **own.of_choices(choice),
    )

    def renumbered(skills: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(np.flatnonzero(np.isin(machines, skills)).tolist())

    fields: dict[str, Any] = {
        field: by_machine[machines]
        for field in ("machine_stage", "available", "changeover_of")
        if (by_machine := getattr(shop, field)) is not None
    }
    fields |= {
        field: tuple(by_machine[at] for at in machines)
        for field in ("hours", "machine_rules")
        if (by_machine := getattr(shop, field)) is not None
    }
    people = tuple(
        each._replace(sets_up=renumbered(each.sets_up), operates=renumbered(each.operates))
        for each in shop.people
    )
    names = (*shop.machines[: model + 1], name, *shop.machines[model + 1 :])
    return replace(shop, machines=names, operations=operations, people=people, **fields)


def with_job_like(shop: Instance, model: int, name: str, due: int, weight: int) -> Instance:
    """One more job, with the route, the times and the family of the `model`, and no release."""
    own, route, jobs = (
        shop.operations,
        shop.route_of(model),
        np.append(np.arange(len(shop.jobs)), model),
    )
    steps = np.append(np.arange(len(own)), route)
    choice = np.append(
        np.arange(len(own.machine)), np.arange(*own.first_choice[[route.start, route.stop]])
    )
    operations = Operations(
        job=np.append(own.job, np.full(len(route), len(shop.jobs))),
        stage=own.stage[steps],
        first_choice=np.append(0, np.diff(own.first_choice)[steps].cumsum()),
        machine=own.machine[choice],
        step=None if own.step is None else own.step[steps],
        **own.of_choices(choice),
    )
    stated = {"release": (0, 0), "due": (NO_DUE, due), "weight": (10**shop.weight_decimals, weight)}
    fields: dict[str, Any] = {
        field: np.append(
            np.full(len(shop.jobs), blank) if (values := getattr(shop, field)) is None else values,
            new,
        )
        for field, (blank, new) in stated.items()
    }
    fields |= {
        field: values[jobs]
        for field in ("family", "under_way")
        if (values := getattr(shop, field)) is not None
    }
    if shop.changeover is not None and shop.family is None:
        fields["changeover"] = shop.changeover[:, np.append(jobs, -1)][:, :, jobs]
    fields |= {
        field: (*texts, texts[model])
        for field in ("products", "quantities")
        if (texts := getattr(shop, field))
    }
    details = {title: (*texts, "") for title, texts in shop.details.items()}
    return replace(
        shop,
        jobs=(*shop.jobs, name),
        operations=operations,
        details=details,
        read_again=None,
        **fields,
    )
