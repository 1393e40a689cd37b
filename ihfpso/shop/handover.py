"""What a plan hands on to the next replan, besides its times."""

from typing import Any, NamedTuple

Names = tuple[str, str, str]  # of an operation: its job, its stage and its step


class Pinned(NamedTuple):
    """The machine and the time are those that the plan has for the operation."""

    key: Names
    to_machine: bool
    to_time: bool


class FewerPieces(NamedTuple):
    """An operation that has less to do than its shop says, as after scrap or a breakdown."""

    key: Names
    share: float  # of its pieces
    of_pieces: float  # that the shop had for it then, or 0 if it did not say
    decimals: int  # its times are rounded up to so many


class Handover(NamedTuple):
    pins: tuple[Pinned, ...] = ()
    fewer_pieces: tuple[FewerPieces, ...] = ()
    finished: tuple[str, ...] = ()  # orders that have left the shop, and were not cancelled

    @classmethod
    def from_plain(cls, stored: dict[str, Any]) -> "Handover":
        """`stored` is `_asdict()` after a trip through JSON. Older runs have an empty one."""
        return cls(
            tuple(Pinned(tuple(key), *rest) for key, *rest in stored.get("pins", ())),
            tuple(FewerPieces(tuple(key), *rest) for key, *rest in stored.get("fewer_pieces", ())),
            tuple(stored.get("finished", ())),
        )


NOTHING = Handover()
