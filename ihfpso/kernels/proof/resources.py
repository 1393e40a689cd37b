"""Operations that have to lie within a window of time have to fit on their machine there.

This is edge finding (Carlier and Pinson, 1989). Each resource is there twice, once
with time running backwards.
"""

from ihfpso.kernels.jit import helper
from ihfpso.kernels.proof.store import Records, Store
from ihfpso.kernels.proof.trail import add_reason, deduce


@helper
def _sort_by_earliest(store: Store, tasks: Records) -> None:
    """They are nearly in order from the last time."""
    spare = store.tasks[-1:]
    for at in range(len(tasks)):
        task = tasks[at]
        task.earliest, task.latest = store.bound[task.begin], -store.bound[task.end]
        task.is_present = store.bound[task.condition] >= task.threshold
        if at == 0 or tasks[at - 1].earliest <= task.earliest:
            continue
        spare[0], place = task, at
        while place > 0 and tasks[place - 1].earliest > spare[0].earliest:
            tasks[place] = tasks[place - 1]
            place -= 1
        tasks[place] = spare[0]


@helper
def _push_out(store: Store, tasks: Records, opener: int, at: int, deadline: int, work: int) -> bool:
    """With the task at `at`, `work` is too much between the opener's begin and the deadline."""
    task, opens = tasks[at], tasks[opener].earliest
    closes = opens + work - 1  # the latest deadline for which that is so
    side, value = task.end ^ 1, closes + 1
    if not task.is_present:
        if task.latest > closes:
            return True
        side, value = task.condition ^ 1, 1 - task.threshold
    elif task.latest > closes:  # it comes after all the others
        side, value = task.begin, opens + work - task.length
    if store.bound[side] >= value:
        return True
    first = store.tally[0].reasons
    for place in range(opener, len(tasks)):
        other = tasks[place]
        if place != at and other.is_present and other.latest <= deadline:
            add_reason(store, other.begin, opens)
            add_reason(store, other.end, -closes)
            add_reason(store, other.condition, other.threshold)
    add_reason(store, task.begin, opens)
    if task.is_present:
        add_reason(store, task.condition, task.threshold)
    else:
        add_reason(store, task.end, -closes)
    return deduce(store, side, value, first)


@helper
def _propagate_deadline(store: Store, tasks: Records, deadline: int) -> bool:
    work = 0
    for at in range(len(tasks) - 1, -1, -1):
        task = tasks[at]
        if task.is_present and task.latest <= deadline:
            work += task.length
        task.work = work  # of those from here on that have to keep the deadline
    opener, fullest = 0, tasks[0].earliest + work
    for at in range(len(tasks)):
        task = tasks[at]
        if task.work and task.earliest + task.work > fullest:
            opener, fullest = at, task.earliest + task.work
        more = 0 if task.is_present and task.latest <= deadline else task.length
        if fullest + more > deadline:
            work = tasks[opener].work + more
            if not _push_out(store, tasks, opener, at, deadline, work):
                return False
    return True


@helper
def propagate_resource(store: Store, index: int) -> bool:
    resource = store.resources[index]
    tasks = store.tasks[resource.first : resource.last]
    _sort_by_earliest(store, tasks)
    for at in range(len(tasks)):
        if tasks[at].is_present:
            store.tally[0].work += len(tasks)
            if not _propagate_deadline(store, tasks, tasks[at].latest):
                return False
    return True
