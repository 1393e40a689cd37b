"""Which worker runs which island. Moving one is dear, so as few move as can."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

Home = TypeVar("Home", bound=Hashable)


def rehoused(
    islands: int, workers: Sequence[Home], old: Mapping[Home, list[int]]
) -> dict[Home, list[int]]:
    """Each worker's islands. No worker has two more than another."""
    least, with_more = divmod(islands, len(workers))
    fullest_first = sorted(workers, key=lambda worker: -len(old.get(worker, ())))
    room = {worker: least + (rank < with_more) for rank, worker in enumerate(fullest_first)}
    homes = {worker: old.get(worker, [])[: room[worker]] for worker in workers}
    homeless = sorted(set(range(islands)).difference(*homes.values()), reverse=True)
    for worker, own in homes.items():
        own += [homeless.pop() for _ in range(room[worker] - len(own))]
        own.sort()
    return homes
