"""Short names for narrow bars, which still tell the jobs apart."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from os.path import commonprefix

_WORDS = re.compile(r"\d+|[^\W\d_]+")
_LONGEST = 10  # characters


def _candidates(words: list[str], uses: Counter[str], jobs: int) -> list[str]:
    """The best first: its last number, any other, and then its rarest words."""
    numbers = [word.lstrip("0") or "0" for word in words if word.isdecimal()]
    rare = [word for word in words if uses[word] < jobs]
    texts = sorted((word for word in words if not word.isdecimal()), key=uses.__getitem__)
    found = [*reversed(numbers), "-".join(numbers[-2:]), " ".join(rare), *texts[:1]]
    return [text for text in found if 0 < len(text) <= _LONGEST]


def short_names(names: Sequence[str]) -> list[str]:
    """Such as "17" for "WO-0017". A name that has no short form of its own stays as it is."""
    words = list(map(_WORDS.findall, names))
    uses = Counter(chain.from_iterable(map(set, words)))
    candidates, short = [_candidates(own, uses, len(names)) for own in words], list(names)
    # Long names that differ within a word are told by what follows their common beginning.
    shared = len(commonprefix([name for name in names if len(name) > _LONGEST]))  # noqa: RUF071
    for name, own in zip(names, candidates, strict=True):
        own += [name[shared : shared + _LONGEST]] if len(name) > max(shared, _LONGEST) else []
    waiting, taken = [job for job, own in enumerate(candidates) if own], set(names)
    while waiting:
        wanted = {job: candidates[job].pop(0) for job in waiting}
        claims = Counter(wanted.values())
        for job, text in wanted.items():
            if claims[text] == 1 and (text not in taken or text == names[job]):
                short[job], candidates[job] = text, []
        taken.update(claims)
        waiting = [job for job in waiting if candidates[job]]
    return short
