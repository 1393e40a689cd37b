"""What a header means: by its whole name where that is known, and else by its words."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ihfpso.io.tables.grid import folded
from ihfpso.io.tables.units import BRACKETED, unit_of
from ihfpso.io.words import (
    AFTERWARDS,
    AWAY_FOR_DAYS,
    RULE_COLUMNS,
    RULE_SHEETS,
    SHEET_TITLES,
    VAGUE_WAITS,
    WHOLE_NAMES,
    WORDS,
    WORKING_DAYS,
)
from ihfpso.shop.ticks import SECONDS_IN

IGNORE = "ignore"  # in place of a role, for a column or a sheet that is not used
# Ranks. --column beats whole names, those beat single words, and those a link to another sheet.
CHOSEN, BY_WORDS, BY_LINK = -1, 10, 100
_LONGEST_HEADER, _MOST_WORDS = 200, 8


class Meaning(NamedTuple):
    role: str | None
    rank: int = 0  # of two columns in one role, the lower rank wins
    unit: str | None = None
    # A job may be a "product", a stage an "operation", "step", "task" or "centre", a machine
    # "plural" or "single", a time "per piece" or "per lot", and a lag "vague".
    kind: str = ""

    @property
    def known_whole(self) -> bool:
        return self.role is not None and self.rank < BY_WORDS


_OF_RULES = (
    *("person", "task", "tool", "recipe", "send ahead", "max wait", "working days", "size", "load"),
    *("blocking", "begins on", "current step", "done", "on machine", "back"),
)
# What --column accepts beside the roles themselves.
FINER_ROLES = {
    "product": Meaning("job", kind="product"),
    "step": Meaning("stage", kind="step"),
    "one-machine": Meaning("machine", kind="single"),
    "time-per-piece": Meaning("time", kind="per piece"),
    "time-per-lot": Meaning("time", kind="per lot"),
    "speed": Meaning("rate"),
    "base-quantity": Meaning("base quantity"),
    "shift-pattern": Meaning("shift pattern"),
} | {role.replace(" ", "-"): Meaning(role) for role in _OF_RULES}
_BY_ONE_WORD = ("breaks", "version", "efficiency", "share", "rate")
_ASIDES = ("total", "remark", "priority")
ROLES = (
    *(role for role in WHOLE_NAMES if role not in _ASIDES),
    *("count", "days", "alternative", "breaks", "carry", *FINER_ROLES),
)


def role_in_map(found: Meaning) -> str:
    """What a map calls a meaning."""
    for flag, own in FINER_ROLES.items():
        if (own.role, own.kind) == (found.role, found.kind):
            return role_of_flag(flag)
    return str(found.role)


def role_of_flag(flag: str) -> str:
    """What a map calls a role that --column takes."""
    return "machine" if flag == "one-machine" else flag.replace("-", " ")


def _plain(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", text.casefold().replace("\u0131", "i"))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", decomposed))


_RANKED = {
    word: (role, rank)
    for role, lines in WHOLE_NAMES.items()
    for rank, line in enumerate(lines)
    for word in line.split()
}
_TOPICS = {_plain(word): topic for topic, words in WORDS.items() for word in words.split()}
_SUFFIX = re.compile("(name|id|no|nr|number|code|s|名称|名稱|编号|編號|名|号|號)$")
_TRAILING = re.compile(r"(.+?)(?: in |[ _/,]+)([^ _/,]+)")
_IDEOGRAPHS = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
_WORD = re.compile(rf"[{_IDEOGRAPHS}]+|[^\W\d_{_IDEOGRAPHS}]+|\d+|[/#]")
_SPELLINGS = {
    r"set[ _-]up": "setup",
    r"set(?=[ _-](hours|hrs|time))": "setup",
    r"m/c": "machine",
    r"make[ _-]?ready": "setup",
    r"change[ _-]over": "changeover",
    r"machine[ _-]tool": "machine",
    r"tool[ _-]?group": "machine group",
    r"(number|no|num)[ _.]*(of[ _])?tools": "number of machines",
    r"(second|2nd)[ _-]choice": "alternative",
    r"(raw[ _-])?(materials?|matl|mat|stock|castings?)[ _.-]+(due|available|avail|date|eta|in|"
    r"expected|delivery|arrives?)([ _-](date|from|on))?$|not[ _-]before|materialtermin": "release",
    r"(ship|need|needed|required)[ _-](by|date)": "due",
    r"(n°|no|numero)[ _]of$": "order",
    r"base[ _-]?(quantity|qty)|basismenge|bmsch": "basequantity",
    r"(centro|posto?e?|puesto)( de)? (trabalho|trabajo|travail)": "work centre",
}


def words_of(text: str) -> list[str]:
    """The words of PlannedRunTime, work_centre_id, Rüstzeit or 单件工时."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text[:_LONGEST_HEADER])
    text = _plain(text)
    for spelling, word in _SPELLINGS.items():
        text = re.sub(rf"\b{spelling}(?![a-z])", word, text)
    return [word for run in _WORD.findall(text) for word in _parts(run)]


def _is_word(text: str) -> bool:
    return text in _TOPICS or (unit_of(text) is not None and (len(text) > 2 or not text.isascii()))


def _parts(run: str) -> list[str]:
    if _is_word(run):
        return [run]
    if not re.match(f"[{_IDEOGRAPHS}]", run):
        return _glued_words(run) or _compound(run)
    parts = []
    while run:
        size = next((size for size in range(min(5, len(run)), 1, -1) if _is_word(run[:size])), 1)
        parts.append(run[:size])
        run = run[size:]
    return parts


@lru_cache(maxsize=4096)
def _glued_words(run: str) -> list[str]:
    """The known words that make up all of `run`, as in workcenterid. Only the last may be short."""
    if _is_word(run) and len(run) > 1:
        return [run]
    for size in range(min(len(run) - 2, 16), 1, -1):
        head, rest = run[:size], run[size:]
        if _is_word(head) and (size > 2 or head in ("op", "wc", "wo")):
            linked = rest[0] == "s" and size > 5  # Bearbeitung-s-zeit
            if tail := _glued_words(rest) or (_glued_words(rest[1:]) if linked else []):
                return [head, *tail]
    return []


def _compound(run: str) -> list[str]:
    ending = re.fullmatch("(.{3,})(zeit|zeiten|dauer|tijd|menge|nummer)", run)
    return list(ending.groups()) if ending else [run]


def topics_of(text: str) -> list[str]:
    """What each word of a label speaks of: "digit" for numbering, and "" for an unknown word."""
    return [
        _TOPICS.get(word) or {"/": "per", "#": "number"}.get(word) or _unlisted(word)
        for word in words_of(text)
    ]


def speaks_of(text: str, *topics: str) -> bool:
    return any(topic in topics for topic in topics_of(text))


def has_word(text: str, words: str) -> bool:
    """`words` are parted by spaces, as in the lists of `ihfpso.io.words`."""
    return not set(words.split()).isdisjoint(words_of(text))


def letters_of(text: str) -> str:
    """A name as the lists of whole names spell it: folded, and with only letters and digits."""
    return re.sub(r"[\W_]", "", folded(text))


def _unlisted(word: str) -> str:
    if unit_of(word) in SECONDS_IN:
        return "time unit"
    return "digit" if word.isdigit() or (len(word) == 1 and word.isascii()) else ""


def _by_name(header: str) -> Meaning:
    text, unit = folded(header[:_LONGEST_HEADER]), None
    if (match := BRACKETED.fullmatch(text)) or (
        (match := _TRAILING.fullmatch(text)) and unit_of(match[2])
    ):
        text, unit = match[1], unit_of(match[2])
    word = re.sub(r"[\W_]", "", text)
    if word in _RANKED:
        role, rank = _RANKED[word]
        return Meaning(role, 2 * rank, unit or (unit_of(word) if role == "time" else None))
    if (stem := _SUFFIX.sub("", word)) in _RANKED:
        role, rank = _RANKED[stem]
        return Meaning(role, 2 * rank + 1, unit)
    return Meaning(None, 0, unit)


def pieces_per(header: str) -> str:
    """The 100 of "hours per 100" or "min/100 pcs", and else nothing."""
    match = re.search(r"(?i)(?:per|pro|por|/)[ _]?(10{1,4})(?![\d.,])", header[:_LONGEST_HEADER])
    return match[1] if match else ""


def _by_words(header: str) -> Meaning:
    words, topics = words_of(header), topics_of(header)
    units = [word for word, topic in zip(words, topics, strict=True) if topic == "time unit"]
    if topics[:2] == ["time unit", "time"] and words[0] == "min":
        units = units[1:]  # the least time
    # The m of "Machine M" is no unit; that of "time (m)" is.
    lettered = any(len(word) == 1 and word.isascii() and word != "h" for word in units)
    numbered = "digit" in topics or (lettered and not {"time", "setup", "per"} & set(topics))
    unit = unit_of(units[0]) if units and not numbered else None
    if (count := pieces_per(header)) and "rate" not in topics:
        return _by_words(header.replace(count, " piece"))
    if "basequantity" in words:
        return Meaning("base quantity", BY_WORDS)
    if (numbered and "alternative" not in topics) or len(words) > _MOST_WORDS:
        return Meaning(None)
    role, kind = _time_role(words, topics) or _name_role(words, topics)
    rank = BY_WORDS + topics.count("") + (0 if "work" in topics and role == "time" else 1)
    rank += 3 * topics.count("second choice") + 2 * topics.count("description")
    return Meaning(role, rank, unit, kind)


def _time_role(words: list[str], topics: list[str]) -> tuple[str, str] | None:
    """The role of a header that is about times or amounts."""
    for role in ("remark", "due", "release", "family", "weight", "priority", *_BY_ONE_WORD):
        if role in topics:
            return role, ""
    if "shift" in topics:
        is_name = set(topics) <= {"shift", "name", "number", "group", "product", "work"}
        return "shift pattern" if is_name and "shifts" not in words else "hours", ""
    if "alternative" in topics and {"routing", "route", "bom"} & set(words):
        return "version", ""
    if "alternative" in topics and not {"job", "product", "operation", "setup"} & set(topics):
        return "alternative time" if "time" in topics else "alternative", ""
    for role in ("limit", "measure"):
        # A "Pressure test" is a stage, and an "Oven temperature" none.
        if role in topics and "time" not in topics and topics[-1] != "trade":
            return role, ""
    after_per = topics[topics.index("per") + 1 :] if "per" in topics else []
    timed = "time" in topics or "time unit" in topics
    if after_per[:1] == ["time unit"] and "time" not in topics:
        return "hours" if "time unit" in topics[: topics.index("per")] else "rate", ""
    if "moment" in topics:
        return "moment", ""
    if topics[-1:] == ["unit"] and not after_per and set(topics) <= {"unit", "time", "name"}:
        return "unit", ""
    for role in ("setup", "lag"):
        if role in topics and (timed or not {"group", "number", "machine", ""} & set(topics)):
            return role, "vague" if role == "lag" and _is_vague_wait(words, topics) else ""
    if not timed and "piece" not in topics:
        return None
    if timed and {"available", "可用"} & set(words):
        return "available", ""
    if timed and (after_per[:1] == ["job"] or "fixed" in words) and "total" not in words:
        return "time", "per lot"
    each = bool({"piece", "unit"} & set(topics) or {"product", "quantity"} & set(after_per))
    if not timed and not after_per and "cycle" not in words:
        return None
    return "time", "per piece" if each and "total" not in words else ""


def _is_vague_wait(words: list[str], topics: list[str]) -> bool:
    """Whether a header leaves open that it is a least wait after the whole operation."""
    if {"second choice", "per", "piece"} & set(topics) or {"before", "pre", "前"} & set(words):
        return True
    return bool(set(words) & set(VAGUE_WAITS.split())) and not set(words) & set(AFTERWARDS.split())


def _name_role(words: list[str], topics: list[str]) -> tuple[str | None, str]:
    """The role of a header that is about jobs, stages or machines."""
    has = set(topics)
    if has & {"machine", "machines"}:
        if has & {"count", "quantity"} or ("machines" in has and has & {"number", "per"}):
            return "count", ""
        if "line" in words and "job" in has:
            return None, ""  # a line of an order
        if "group" in has:
            return "stage", "centre"
        if "step" in has:
            return "position", ""
        return "machine", "single" if "single" in words else "plural" if "machines" in has else ""
    if "quantity" in has:
        return "quantity", ""
    if "count" in has:
        is_bare = has <= {"count", "number", "name", "centre", "stage"}
        return "count" if is_bare else None, ""
    if "group" in has and has & {"job", "product"}:
        return "family", ""
    if "group" in has and has & {"operation", "stage"}:
        return "stage", ""
    if words[:2] == ["process", "order"]:
        return "job", ""
    for kind in ("centre", "step", "stage", "operation", "task"):
        if kind in has:
            is_step = kind != "centre" and topics[-1] == "job" and "order" in words  # op order
            return "stage", "step" if is_step else "" if kind == "stage" else kind
    if "job" in has:
        return "job", ""
    return ("job", "product") if has & {"product", "piece"} else (None, "")


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning:
    whole, loose = _by_name(header), _by_words(header)
    unit = whole.unit or loose.unit
    machine_hours = whole.role == "machine" and loose.role == "time"
    if whole.role is None or loose.role == "count" or machine_hours:
        return loose._replace(unit=unit)
    agree = loose.role == whole.role or whole.role == "remark"
    return whole._replace(unit=unit, kind=loose.kind if agree else "")


def role_of(header: str) -> str | None:
    """The role of a header that is known as a whole."""
    return _by_name(header).role


def is_header(text: str) -> bool:
    return role_of(text) is not None


def names_jobs(text: str) -> bool:
    return meaning(text).role == "job"


def _rule_letters(title: str) -> str:
    return re.sub(r"[(\[\uff08].*|[\W\d_]", "", _plain(title[:_LONGEST_HEADER]))


@lru_cache(maxsize=4096)
def rule_of(title: str) -> str | None:
    """The role of a header that speaks of people, tools, loads, waits or work in progress.

    It stands apart from `meaning`, since a plan has a "Load" too, and a stage may be "Tooling".
    """
    letters, text = _rule_letters(title), folded(title[:_LONGEST_HEADER])
    roles = (role for role, words in RULE_COLUMNS.items() if re.fullmatch(words, letters))
    role = next(roles, None)
    is_in_days = re.search(rf"(?<![a-z])({WORKING_DAYS})(?![a-z])", text)
    is_in_days = is_in_days or re.fullmatch(AWAY_FOR_DAYS, letters_of(text))
    is_work = role in (None, "unclear") and meaning(title).role in (None, "time", "remark")
    return "working days" if is_in_days and is_work else role


def sheet_kind(title: str) -> str | None:
    text = letters_of(title)
    whole = (
        kind for kind, words in RULE_SHEETS.items() if re.fullmatch(words, _rule_letters(title))
    )
    in_part = (kind for kind, words in SHEET_TITLES.items() if re.search(words, text))
    return next(whole, None) or next(in_part, None)
