"""Several machines in one cell, such as L1|L2|L3."""

import re
from dataclasses import replace

import numpy as np

from ihfpso.io.records import Records
from ihfpso.io.tables.grid import shown
from ihfpso.io.tables.numbers import looks_like_time

_WRAPPING = "[]{}()'\" "
_PUNCTUATION = re.compile(r"\s*[,;\uff0c\uff1b\u3001]\s*")
_CODE = re.compile(r"(\D{1,12}?)[-_]?\d{1,4}[A-Za-z]?")


def machines_in(text: str, known: frozenset[str] = frozenset()) -> list[str]:
    """The machines that a cell names. `known` holds the column's other cells."""
    wrapped = text[:1] in ("[", "{") and text[-1:] in ("]", "}")
    inner = text[1:-1] if wrapped else text
    if "|" in inner:
        parts = inner.split("|")
    elif _PUNCTUATION.search(re.sub(r"\([^()]*\)", "", inner)):
        parts = _PUNCTUATION.split(inner)
        # "Mill, large" is one machine with a remark.
        described = parts[0][:1].isupper() and any(part[:1].islower() for part in parts[1:])
        if described and not known.issuperset(parts):
            return [text]
    else:
        parts = re.split(r"\s*[/+&]\s*|\s+(?:or\s+)?", inner.strip())
        codes = [_CODE.fullmatch(part) for part in parts]
        alike = all(codes) and len({code[1].casefold() for code in codes if code}) == 1
        all_known = known.issuperset(parts)
        if not (alike or all_known or all(map(str.isdigit, parts))):
            return [inner.strip(_WRAPPING) or text] if wrapped else [text]
    names = [part.strip(_WRAPPING) if wrapped else part.strip() for part in parts]
    return [name for name in names if name] or [text]


def spread_lists(table: Records, role: str) -> Records:
    """The table with a row for each machine of a list. Its rows keep their places in the file."""
    grid, column = table.grid, table.columns[role]
    codes = grid.codes[table.rows, column]
    used = np.flatnonzero(np.bincount(codes)).tolist()
    known = frozenset(grid.texts[code] for code in used)
    lists = {code: machines_in(grid.texts[code], known) for code in used if code}
    lists = {code: names for code, names in lists.items() if names != [grid.texts[code]]}
    if not lists:
        return table
    table.findings.note(
        f"a cell such as {shown(grid.texts[next(iter(lists))])} lists machines to choose from; "
        f'--column "{table.title(role)}=one-machine" takes it for one name'
    )
    texts = list(grid.texts)
    size, first = np.ones(len(texts), np.int64), np.arange(len(texts))
    for code, names in lists.items():
        size[code], first[code] = len(names), len(texts)
        texts += names
    record = np.repeat(np.arange(len(codes)), size[codes])
    member = np.arange(len(record)) - (size[codes].cumsum() - size[codes])[record]
    rows = np.concatenate([np.arange(table.header + 1), table.rows[record]])
    spread = grid.codes[rows]
    body = spread[table.header + 1 :]
    body[:, column] = first[codes][record] + member
    for timed in ("time", "setup"):
        if timed in table.columns:
            _spread_times(body[:, table.columns[timed]], size[codes][record], member, texts)
    longer = replace(grid, codes=spread, texts=texts, rows=grid.rows[rows])
    return replace(table, grid=longer, rows=np.arange(table.header + 1, len(rows)))


def _spread_times(
    codes: np.ndarray, size: np.ndarray, member: np.ndarray, texts: list[str]
) -> None:
    """Where a cell has a time for each machine of the list, give each machine its own."""
    for code in np.unique(codes).tolist():
        text = texts[code]
        # A lone comma may be a decimal mark.
        parts = re.split(r"\s*[|;/\u3001]\s*|,\s+|\s+(?=\d)(?!\d{3}\b)", text.strip("[]"))
        if len(parts) == 1 and (text.count(",") > 1 or text[:1] == "["):
            parts = text.strip("[]").split(",")
        if text and (len(parts) > 1 or text[0] == "[") and all(map(looks_like_time, parts)):
            fitting = (codes == code) & (size == len(parts))
            codes[fitting] = len(texts) + member[fitting]
            texts += parts
