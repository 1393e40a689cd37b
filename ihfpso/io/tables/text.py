"""Text with separators as a grid."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from ihfpso.errors import InputError
from ihfpso.io.tables.aligned import aligned_rows
from ihfpso.io.tables.arrow import rectangular_grid
from ihfpso.io.tables.encodings import IsHeader
from ihfpso.io.tables.grid import Grid, encode_rows

_SAMPLE, _SAMPLE_ROWS = 200_000, 60
_LARGE = 2_000_000  # characters, from which PyArrow repays the time to load it
_LONGEST_LINE = 4_000_000
_LABELLED = re.compile(r"^([^,;:\t\n]+): +(?=[\d.]+,)", re.MULTILINE)  # Mill: 5, 7, 4
_RULE = re.compile(r":?[-=+]{3,}:?")  # as under the header of a Markdown table


def text_grid(source: str, text: str, is_header: IsHeader, aligned: bool = False) -> Grid:
    """With `aligned`, text that no separator splits is taken for columns parted by spaces."""
    if declared := re.match(r'"?sep=(.)"?[^\S\r\n]*[,;]*(?=[\r\n])', text, re.IGNORECASE):
        return _separated_grid(source, text[declared.end() :], declared[1])
    if aligned and len(_LABELLED.findall(text[:_SAMPLE])) > max(1, text[:_SAMPLE].count("\n") / 2):
        text = _LABELLED.sub(r"\1,", text)
    sample = text[:_SAMPLE]
    separator = max(",;\t|", key=lambda mark: _merit(sample, mark, is_header))
    if aligned and _parted_by_spaces(sample, separator):
        codes, texts = encode_rows(source, aligned_rows(source, list(_lines(source, text))))
        return Grid.of(source, codes, texts, separator=" ")
    return _separated_grid(source, text, separator)


def _separated_grid(source: str, text: str, separator: str) -> Grid:
    if separator in '"\r\0':
        raise InputError(f"{source}, row 1: {separator!r} cannot be a separator")
    if len(text) > _LARGE and (grid := rectangular_grid(source, text, separator)):
        return grid
    reader = csv.reader(_lines(source, text), delimiter=separator, skipinitialspace=True)
    try:
        codes, texts = encode_rows(source, reader)
    except csv.Error as error:
        raise InputError(
            f"{source}, row {reader.line_num}: is a quote left open? {error}"
        ) from None
    for code, cell in enumerate(texts):
        if "\n" in cell and any(line.count(separator) > 1 for line in cell.splitlines()[1:]):
            row = int((codes == code).any(axis=1).argmax()) + 1
            raise InputError(f"{source}, row {row}: a quote is left open, and swallows later rows")
    texts = ["" if cell.startswith("```") else cell for cell in texts]  # a Markdown fence
    if separator == "|":
        texts = ["" if _RULE.fullmatch(cell.strip()) else cell for cell in texts]
    return Grid.of(source, codes, texts, separator=separator)


def _lines(source: str, text: str) -> Iterator[str]:
    # From bytes, since a StringIO would hold four bytes for each character.
    file = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline=None)
    for line in iter(lambda: file.readline(_LONGEST_LINE), ""):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"{source}: a row is longer than {_LONGEST_LINE:,} characters")
        yield line


def _first_rows(sample: str, separator: str) -> list[list[str]]:
    lines = io.StringIO(sample, newline=None)
    try:
        return list(itertools.islice(csv.reader(lines, delimiter=separator), _SAMPLE_ROWS))
    except csv.Error:
        return []


def _merit(sample: str, separator: str, is_header: IsHeader) -> tuple[int, int, bool]:
    """The best separator uncovers most known headers in a row, or splits the rows most evenly."""
    rows = [row for row in _first_rows(sample, separator) if len(row) > 1]
    known = max((len({cell for cell in row[:50] if is_header(cell)}) for row in rows), default=0)
    even = max(Counter(map(len, rows)).values(), default=0)
    return (known, even, separator != "," and bool(rows))


def _parted_by_spaces(sample: str, separator: str) -> bool:
    """Whether spaces do more than the separator, which may be in a title or be a decimal comma."""
    rows = [
        [cell.strip() for cell in row if cell.strip()] for row in _first_rows(sample, separator)
    ]
    spaced = [row for row in rows if any(re.search(r"\S\s+[\d.,:]+$", cell) for cell in row)]
    unsplit = sum(len(row) == 1 for row in spaced)
    two_numbers = re.compile(r"[\d.]+\s+(?!\d{3}\b)[\d.]+(\s|$)")
    fused = sum(len(row) > 1 and any(map(two_numbers.match, row[1:])) for row in spaced)
    split = sum(len(row) > 1 for row in rows)
    return unsplit > split or (separator in ",\t" and 2 * fused > split and _no_titles(rows))


def _no_titles(rows: list[list[str]]) -> bool:
    """Whether no row is split into words alone, as a header would be."""
    return not any(len(row) > 1 and all(cell[0].isalpha() for cell in row) for row in rows)
