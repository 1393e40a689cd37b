"""A study's runs as Arrow tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ihfpso.solver.history import history_columns
from ihfpso.study.records import RunRecord

if TYPE_CHECKING:
    import pyarrow as pa

_FIGURES = {
    "makespan": "double",
    "lower_bound": "double",
    "optimal": "bool",
    "evaluations": "int64",
    "seconds": "double",
    "peak_mb": "double",
}


def objective_of(records: Sequence[RunRecord]) -> str:
    """All runs of a study have the same one."""
    return records[0].objective if records else "makespan"


def runs_table(records: Sequence[RunRecord]) -> "pa.Table":
    """A row a run. One that failed has no figures."""
    import pyarrow as pa

    labels = records[0].LABELS if records else ()
    kinds = _FIGURES
    if objective_of(records) != "makespan":
        labels, kinds = (*labels, "objective"), {"value": "double", **_FIGURES}
    columns = {name: pa.array([getattr(record, name) for record in records]) for name in labels}
    for name, kind in kinds.items():
        figures = [None if record.error else getattr(record, name) for record in records]
        columns[name] = pa.array(figures, kind)
    return pa.table(columns | {"error": pa.array([record.error for record in records], "string")})


def curves_table(records: Sequence[RunRecord]) -> "pa.Table":
    import pyarrow as pa

    owners = [record for record in records for _ in record.curve]
    labels = {name: [getattr(record, name) for record in owners] for name in RunRecord.LABELS}
    rows = [row for record in records for row in record.curve]
    return pa.table(labels | history_columns(rows, objective_of(records)))
