"""A table of figures as aligned text, Markdown or LaTeX."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from rich.cells import cell_len

Cells = list[list[str]]  # the header, and then the rows
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
# A wider gap is given as a multiple of the bound, and a greater multiple is not given at all.
WIDEST_PERCENTAGE, _WIDEST_MULTIPLE = 1.0, 100
_STYLES = {
    "efficiency": ".0%",
    "evaluations": ",",
    "seconds": ".3f",
    "peak_mb": ".0f",
}


def _gap_text(gap: float | None) -> str:
    if gap is None or gap >= _WIDEST_MULTIPLE - 1:
        return "weak bound"
    return f"{gap:.2%}" if gap <= WIDEST_PERCENTAGE else f"{1 + gap:.1f}x bound"


def _shown(column: str, value: Any) -> str:
    if column == "gap":
        return _gap_text(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else ""
    if column in _STYLES:
        return format(value, _STYLES[column])
    if isinstance(value, float):
        return f"{value:.10g}" if column in ("best", "worst") else f"{value:.2f}"
    return str(value)


def some_of(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def cells_of(rows: Sequence[NamedTuple]) -> Cells:
    header = [column.replace("_", " ") for column in (rows[0]._fields if rows else ())]
    return [header, *([_shown(*item) for item in row._asdict().items()] for row in rows)]


def as_text(cells: Cells, names: int) -> str:
    """The first `names` columns are set left, and the rest right."""
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(at: int, cell: str) -> str:
        space = " " * (widths[at] - cell_len(cell))
        return cell + space if at < names else space + cell

    return "\n".join("  ".join(padded(*item) for item in enumerate(row)).rstrip() for row in cells)


def as_markdown(cells: Cells, names: int) -> str:
    rows = [[re.sub(r"([\\|*_<>`\[\]&])", r"\\\1", cell) for cell in row] for row in cells]
    rule = ["---" if at < names else "--:" for at in range(len(cells[0]))]
    return "".join(f"| {' | '.join(row)} |\n" for row in (rows[0], rule, *rows[1:]))


def as_latex(cells: Cells, names: int) -> str:
    def plain(cell: str) -> str:
        return re.sub(r"[\\~^<>|\[*&%$#_{}]", lambda m: _LATEX.get(m[0], f"\\{m[0]}"), cell)

    head, *body = (" & ".join(map(plain, row)) + r" \\" for row in cells)
    begin = rf"\begin{{tabular}}{{{'l' * names}{'r' * (len(cells[0]) - names)}}}"
    return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", ""])
