"""Days of the week as people list them: Mon-Fri, "Sat, Sun", daily, 周一至周五."""

import re

from ihfpso.io.tables.grid import folded

_WEEK = 7
_NAMES = (
    "monday montag lundi lunes mo 一 1",
    "tuesday dienstag mardi martes tu di 二 2",
    "wednesday mittwoch mercredi miércoles we weds mi 三 3",
    "thursday donnerstag jeudi jueves th do 四 4",
    "friday freitag vendredi viernes fr 五 5",
    "saturday samstag samedi sábado sa 六 6",
    "sunday sonntag dimanche domingo su so 日 天 七 7",
)
_DAYS = {
    name[:letters]: day
    for day, names in enumerate(_NAMES)
    for name in names.split()
    for letters in (3, 4, 5, None)
}
_SPANS = {
    r"daily|every ?day|all( days| week)?|täglich|每天|每日|全周|^\*$": "mon-sun",
    r"(week|work|working) ?days?|工作日|平日|^m ?- ?f$": "mon-fri",
    r"weekends?|wochenende|[周週]末|双休日?": "sat-sun",
}
_THROUGH = re.compile(r" ?(?:[-\u2013\u2014~至到]+|\.\.+) ?| (?:to|through|thru|bis|à|a) ")


def weekdays_in(text: str) -> set[int] | None:
    """With Monday as 0, or None if the text is no list of days. Sat-Mon passes through Sunday."""
    text = folded(text)
    for words, span in _SPANS.items():
        text = re.sub(words, f" {span} ", text)
    text = re.sub("每?(?:星期|礼拜|禮拜|周|週)", " ", text)
    text = re.sub("[一二三四五六七日天]", r" \g<0> ", text)
    days: set[int] = set()
    text = _THROUGH.sub("-", " ".join(text.split()))
    for item in filter(None, re.split(r"\band\b|\bund\b|[ ,;/|&+、和]", text)):
        ends = [_day(name.rstrip(".")) for name in item.split("-")]
        if len(ends) > 2 or min(ends) < 0:
            return None
        length = (ends[-1] - ends[0]) % _WEEK + 1
        days.update((ends[0] + step) % _WEEK for step in range(length))
    return days or None


def _day(name: str) -> int:
    return _DAYS.get(name, _DAYS.get(name.removesuffix("s"), -1))
