"""Units of time, as people write them."""

import re

from ihfpso.io.tables.grid import folded

_WORDS = {
    "s": "s sec secs second seconds sek sekunden seg segundos secondes secondi сек 秒 秒钟 초",
    "min": "m min mins minute minutes minuten minutos minuti minuty menit dakika dk phút "
    "мин минуты 分 分钟 分鐘 분",
    "h": "h hr hrs hour hours stunden horas heures ore uur godz jam saat ч часы 时 時 小时 小時",
    "d": "d day days tage días dias jours giorni hari дни 天",
    "h:mm": "h:mm hh:mm h:mm:ss hh:mm:ss",
    "m:ss": "m:ss mm:ss",
}
_UNITS = {word: unit for unit, words in _WORDS.items() for word in words.split()}
BRACKETED = re.compile(r"(.*?)\s*[(\[\uff08【]([^()\[\]]*)[)\]\uff09】]")
_LONGEST_TITLE = 200


def unit_of(text: str) -> str | None:
    return _UNITS.get(folded(text).strip("()[]. ").removeprefix("in "))


def without_unit(text: str) -> tuple[str, str | None]:
    """Split "Mill 1 (min)" into its name and its unit."""
    match = BRACKETED.fullmatch(text) if len(text) < _LONGEST_TITLE else None
    # "Mill (S)" and "Line (D)" are names; of the single letters, only h is a unit here.
    if match and unit_of(match[2]) and not re.fullmatch("[A-Zsmd]", match[2]):
        return match[1], unit_of(match[2])
    return text, None
