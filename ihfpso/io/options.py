"""What the user can say about a file where it is ambiguous."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ihfpso.io.headers import ROLES
from ihfpso.shop.build import ZERO_MEANINGS
from ihfpso.shop.errors import InputError
from ihfpso.shop.options import require_choice, require_known

TABLE_LAYOUTS = ("long", "wide", "transposed")
BENCHMARK_LAYOUTS = ("job-rows", "stage-rows", "fjsplib")
FORMATS = (*TABLE_LAYOUTS, *BENCHMARK_LAYOUTS, "json", "setups-json", "csv", "xlsx", "parquet")


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    durations: str | None = None
    zero: str | None = None
    stages: Sequence[str] | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # a role, or "ignore", by header

    def __post_init__(self) -> None:
        for name, choices in (
            ("format", FORMATS),
            ("decimal", ("point", "comma")),
            ("durations", ("h:mm", "m:ss")),
            ("zero", ZERO_MEANINGS),
        ):
            if getattr(self, name) is not None:
                require_choice(name, getattr(self, name), choices)
        require_known("column role", self.columns.values(), (*ROLES, "ignore"))
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise InputError(f"unknown encoding {self.encoding!r}") from None
