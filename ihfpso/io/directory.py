"""Finding a shop's jobs, stages or machines by the names that another table uses."""

from collections.abc import Sequence

from ihfpso.io.tables.grid import clean, folded, shown
from ihfpso.io.tables.writing import unescaped


class Directory:
    def __init__(self, what: str, names: Sequence[str]) -> None:
        self.what = what
        self._exact = {clean(name): index for index, name in enumerate(names)}
        self._loose: dict[str, int] = {}
        for name, index in self._exact.items():
            self._loose[folded(name)] = -1 if folded(name) in self._loose else index

    def find(self, name: str) -> int:
        """The name's index, or -1."""
        for spelling in (unescaped(name), name):
            if spelling in self._exact:
                return self._exact[spelling]
        return self._loose.get(folded(name), -1)

    def complaint(self, name: str) -> str:
        return f"the shop has no {self.what} named {shown(name)}"
