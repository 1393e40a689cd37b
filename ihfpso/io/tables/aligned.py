"""Text whose columns are parted by spaces alone."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.tables.numbers import looks_like_time
from ihfpso.io.tables.units import unit_of

Row = list[str]
_RULE = re.compile(r"[-=+_\s]*[-=_]{3}[-=+_\s]*")
_MOST_CHARACTERS = 50_000_000  # in the rectangle that is searched for gutters


def aligned_rows(source: str, lines: list[str]) -> list[Row]:
    """A row of cells for each line. A line that is no part of the table stays one cell."""
    lines = ["" if _RULE.fullmatch(line) else line.rstrip().expandtabs() for line in lines]
    rows = [[line] for line in lines]
    body = _body(lines)
    if not body:
        return rows
    cells = _split_evenly([lines[at] for at in body])
    if cells is None:
        widths = [len(lines[at].split()) for at in body]
        usual = Counter(widths).most_common(1)[0][0]
        odd = next((at for at, width in enumerate(widths) if width != usual), 0)
        raise InputError(
            f"{source}, row {body[odd] + 1}: this row has {widths[odd]} cells where most have "
            f"{usual}, and the spaces do not show which is missing: write - for an empty cell"
        )
    for at, row in zip(body, cells, strict=True):
        rows[at] = row
    above = [at for at in range(body[0]) if lines[at].strip()]
    if above:
        rows[above[-1]] = _header(lines[above[-1]], cells)
    return rows


def _body(lines: list[str]) -> list[int]:
    """The lines from the first that is made like the last ones, to the last with numbers."""
    words = {at: line.split() for at, line in enumerate(lines) if len(line.split()) > 1}
    numbers = {at: sum(map(looks_like_time, row)) for at, row in words.items()}
    usual = Counter(count for count in numbers.values() if count).most_common(1)
    if not usual:
        return []
    full = [at for at, count in numbers.items() if 2 * count >= usual[0][0]]
    last_like = [at for at in full if numbers[at] == usual[0][0]][-1]
    width = len(words[last_like])

    def is_heading(at: int) -> bool:
        row = words[at]
        mostly_words = len(row) - numbers[at] > width - numbers[last_like] + 1
        return mostly_words or _joined_numbers(row) != row or row[0].endswith(("#", ":"))

    first = next((at for at in full if not is_heading(at)), full[0])
    return [at for at in words if first <= at <= full[-1] and numbers[at]]


def _split_evenly(lines: list[str]) -> list[Row] | None:
    ways: list[Callable[[list[str]], list[Row]]] = [_by_wide_gaps, _by_words, _by_gutters]
    for way in ways:
        rows = way(lines)
        fused = any(re.match(r"[\d.,:-]+\s+[\d.,:-]+(\s|$)", cell) for row in rows for cell in row)
        if len(set(map(len, rows))) == 1 and len(rows[0]) > 1 and not fused:
            return rows
    return None


def _wide_gaps(line: str) -> Row:
    return re.split(r"\s{2,}", line.strip())


def _by_wide_gaps(lines: list[str]) -> list[Row]:
    rows = list(map(_wide_gaps, lines))
    # In "gear 12   5", a single space parts a name from a time.
    ends = [row[0].split()[-1] for row in rows if " " in row[0]]
    numbering = [end for end in ends if looks_like_time(end)]
    labels = {row[0].split()[0] for row in rows}
    return [] if numbering and len(labels) == len(numbering) == len(rows) > 1 else rows


def _by_words(lines: list[str]) -> list[Row]:
    rows = [_joined_units(line.split()) for line in lines]
    if len({row[0] for row in rows}) == 1 and len(rows) > 1 and not looks_like_time(rows[0][0]):
        return [[" ".join(row[:2]), *row[2:]] for row in rows]  # Job 1, Job 2, ...
    if len(set(map(len, rows))) == 1:
        return rows
    names = [next((at for at, word in enumerate(row) if looks_like_time(word)), 1) for row in rows]
    return [[" ".join(row[:end]), *row[end:]] for row, end in zip(rows, names, strict=True)]


def _by_gutters(lines: list[str]) -> list[Row]:
    """Cut where every line has a space, which keeps empty cells in their places."""
    width = max(map(len, lines))
    if width * len(lines) > _MOST_CHARACTERS:
        return []
    inked = np.zeros(width + 2, bool)
    for line in lines:
        inked[1 : len(line) + 1] |= np.array([character != " " for character in line])
    spans = np.flatnonzero(np.diff(inked)).reshape(-1, 2)
    if not any("   " in line.strip() for line in lines):
        return []  # nothing was lined up, so a short row could lack any of its cells
    return [[line[start:end].strip() for start, end in spans] for line in lines]


def _joined_units(words: Row) -> Row:
    joined: Row = []
    for word in words:
        bracketed = word[0] in "([" and unit_of(word)
        follows_number = joined and looks_like_time(joined[-1]) and len(word) > 1 and unit_of(word)
        if joined and (bracketed or follows_number):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def _joined_numbers(words: Row) -> Row:
    """Take "Machine 1 Machine 2" for two titles."""
    numbered = Counter(
        word
        for word, following in pairwise(words)
        if not looks_like_time(word) and (following.isdigit() or len(following) == 1)
    )
    joined: Row = []
    for word in words:
        if joined and numbered[joined[-1]] > 1:
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def _header(line: str, body: list[Row]) -> Row:
    """The titles above the body, with an empty corner if that is what they lack."""
    width, words = len(body[0]), _joined_units(line.split())
    ways = [_wide_gaps(line), _joined_units(_joined_numbers(line.split())), words]
    for titles in ways:
        if len(titles) == width:
            return titles
        if len(titles) == width - 1 and titles[0] != " ".join(words):
            return ["", *titles]
    return [line]
