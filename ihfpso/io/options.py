"""What the user can say about a file where it is ambiguous."""

import codecs
import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ihfpso.errors import InputError
from ihfpso.io.headers import CHOSEN, FINER_ROLES, ROLES, Meaning, meaning
from ihfpso.io.tables.grid import folded
from ihfpso.io.tables.units import unit_of
from ihfpso.shop.build import SETUP_RULES, ZERO_MEANINGS
from ihfpso.shop.hours import ShopClock
from ihfpso.shop.limits import MAX_MACHINES, MAX_PEOPLE
from ihfpso.shop.objectives import OBJECTIVES
from ihfpso.shop.ticks import SECONDS_IN
from ihfpso.validation import require_choice, require_count, require_known

TABLE_LAYOUTS = ("long", "wide", "transposed")
CLASSIC_LAYOUTS = ("job-rows", "stage-rows", "fjsplib", "taillard", "pairs")
FORMATS = (*TABLE_LAYOUTS, *CLASSIC_LAYOUTS, "json", "setups-json", "csv", "xlsx", "parquet")
# These say how a user writes, so they hold for their plans and their progress as for their shop.
OF_ALL_FILES = ("encoding", "decimal", "durations", "dates", "columns")


def require_timezone(name: str) -> None:
    ShopClock(dt.datetime.min, name)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    format: str | None = None
    sheet: str | None = None
    instance: int | str | None = None
    encoding: str | None = None
    decimal: str | None = None
    durations: str | None = None
    dates: str | None = None
    midnight: str | None = None
    zero: str | None = None
    times: str | None = None
    setups: str | None = None
    stages: Sequence[str] | None = None
    machines: Sequence[int] | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # a role, or "ignore", by header
    start: str | dt.date | None = None
    unit: str | None = None  # of times that name none
    timezone: str | None = None
    objective: str | None = None
    operators: int | None = None
    no_wait: bool = False
    blocking: bool = False
    # Orders besides those of the file, each with its cells by role.
    more_orders: Sequence[Mapping[str, str]] = ()
    progress_roles: Mapping[str, str] = field(default_factory=dict)  # by title, in such a file

    def __post_init__(self) -> None:
        if isinstance(self.unit, str) and unit_of(self.unit) in SECONDS_IN:
            object.__setattr__(self, "unit", unit_of(self.unit))
        if self.timezone is not None:
            # A ZoneInfo prints as its name.
            object.__setattr__(self, "timezone", str(self.timezone))
            require_timezone(str(self.timezone))
        for name, choices in (
            ("format", FORMATS),
            ("decimal", ("point", "comma")),
            ("durations", ("h:mm", "m:ss")),
            ("dates", ("day-first", "month-first")),
            ("midnight", ("start", "end")),
            ("zero", ZERO_MEANINGS),
            ("times", ("per-piece", "total")),
            ("setups", SETUP_RULES),
            ("unit", tuple(SECONDS_IN)),
            ("objective", tuple(OBJECTIVES)),
        ):
            if getattr(self, name) is not None:
                require_choice(name, getattr(self, name), choices)
        require_known("column role", self.columns.values(), (*ROLES, "ignore"))
        for count in self.machines or ():
            require_count("a stage's number of machines", count, most=MAX_MACHINES)
        if self.operators is not None:
            require_count("the number of operators", self.operators, most=MAX_PEOPLE)
        for name in ("no_wait", "blocking"):
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} has to be True or False, not {getattr(self, name)!r}")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise InputError(f"unknown encoding {self.encoding!r}") from None

    def meaning(self, header: str) -> Meaning:
        """What the user says that a header means, or else what its words say."""
        own = meaning(header)
        for name, role in self.columns.items():
            if folded(name) == folded(header):
                kind = own.kind if role == own.role == "time" else ""
                chosen = FINER_ROLES.get(role, Meaning(role, kind=kind))
                return chosen._replace(rank=CHOSEN, unit=own.unit)
        return own

    def role(self, header: str) -> str | None:
        """The role of a header that is chosen, or known as a whole."""
        found = self.meaning(header)
        return found.role if found.known_whole else None
