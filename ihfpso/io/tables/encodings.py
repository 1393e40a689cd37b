"""Telling a text file's encoding."""

import codecs
import re
from collections.abc import Callable

from ihfpso.errors import InputError
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import shown

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"gb18030": "GBK", "cp950": "Big5", "cp1252": "Windows-1252"}
_OTHER_PAGES = {"cp1250": "Central European", "cp1251": "Cyrillic", "cp1254": "Turkish"}
_SAMPLE = 200_000
IsHeader = Callable[[str], bool]  # whether a text is a header that the caller knows


def decode(
    source: str, data: bytes, encoding: str | None, findings: Findings, is_header: IsHeader
) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if not marked and head.count(0) > len(head) / 5:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(marked or encoding or "utf-8").lstrip("\ufeff")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        trouble = f"{source}, row {line}: the text is not valid {marked or encoding or 'UTF-8'}"
    if marked or encoding:
        raise InputError(trouble)
    return _decode_code_page(data, trouble, findings, is_header)


def _decode_code_page(data: bytes, trouble: str, findings: Findings, is_header: IsHeader) -> str:
    as_utf8 = data[:_SAMPLE].decode(errors="replace")
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
        raise InputError(f"{trouble}, though the rest is: retype that row, or give --encoding")
    readings = {}
    for page in _CODE_PAGES:
        try:
            readings[page] = data.decode(page)
        except UnicodeError:
            continue
    scores = {page: _plausibility(page, text, is_header) for page, text in readings.items()}
    ranked = [*sorted(scores.values(), reverse=True), 0.0, 0.0]
    best = max(scores, key=scores.__getitem__, default="")
    rival = _other_language(data) if ranked[0] <= 1 and best != "cp1252" else None
    if ranked[0] >= 0.75 and ranked[0] - ranked[1] >= 0.1 and rival is None:
        example = _foreign_words(readings[best])[0]
        findings.note(f"read as {_CODE_PAGES[best]} ({example}); --encoding sets another")
        return readings[best]
    choices = [f"{page} ({shown(_foreign_words(text)[0])})" for page, text in readings.items()]
    choices += [f"{page} ({language})" for page, language in _OTHER_PAGES.items() if page != rival]
    raise InputError(
        f"{trouble}, and its encoding is unclear: save it as UTF-8, or give --encoding, such as "
        f"{', '.join([rival, *choices] if rival else choices)}"
    )


def _foreign_words(text: str) -> list[str]:
    first = re.search("[^\0-\x7f]", text)
    start = max(0, first.start() - 20) if first else 0
    words = re.findall("[A-Za-z\x80-\U0010ffff]{1,30}", text[start : start + _SAMPLE])
    return list(dict.fromkeys(word for word in words if not word.isascii())) or [""]


def _plausibility(page: str, text: str, is_header: IsHeader) -> float:
    """The share of the text that is everyday writing in this code page; 2 with a known header."""
    words = _foreign_words(text)
    if page == "cp1252":
        # Western words have an accent or two among plain letters; misread Chinese has long runs.
        odd = (
            "[^\0-\x7f]{3}|^[^\0-\x7f]{2}[^a-z]?$|[^\0-\x7fÀ-ÿŠšŒœŽžŸ°µ²³€§ºªØ½¼¾\xa0\u2013-\u2026]"
        )
        return sum(not re.search(odd, word) for word in words) / len(words)
    if any(is_header(word) for word in words[:200]):
        return 2.0
    letters = {letter for word in words for letter in word if not letter.isascii()}
    codes = [letter.encode(page, "replace") for letter in letters]
    if page == "cp950":
        common = sum(
            b"\xa1\x40" <= code <= b"\xa1\x7e" or b"\xa4" <= code < b"\xc7" for code in codes
        )
    else:
        usual = [code for code in codes if len(code) == 2 and code[1] > 0xA0]
        common = sum(b"\xb0" <= code < b"\xd8" or code[0] in b"\xa1\xa3" for code in usual)
    return common / max(1, len(codes))


def _other_language(data: bytes) -> str | None:
    """Korean, Japanese and Russian bytes can pass for Chinese; ask a detector about those."""
    from charset_normalizer import from_bytes

    sample = b" ".join(dict.fromkeys(re.findall(rb"(?:[\x80-\xff][@-\xff]?)+", data[:_SAMPLE])))
    pages = ["gb18030", "cp950", "cp949", "cp932", "cp1251"]
    guess = from_bytes(sample, cp_isolation=pages).best()
    return guess.encoding if guess and guess.coherence and guess.encoding in pages[2:] else None
