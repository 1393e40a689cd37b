"""What a reader has to tell the user."""

from collections.abc import Sequence
from typing import NamedTuple

from ihfpso.errors import InputError
from ihfpso.io.tables.grid import Grid, listed

MAX_FAULTS = 10
# Of a column's faulty records, so many are reported. That is more than a refusal lists, since
# records that were made of one cell give the same fault.
MOST_FAULTS = 2 * MAX_FAULTS
_MOST_EXCUSES = 3


class FaultyCell(NamedTuple):
    grid: Grid
    row: int
    column: int
    message: str  # the cell's place, and then the cause
    cause: str


class FaultyCellsError(InputError):
    """A table is refused. Some lines of the message, or all, are about `cells`."""

    def __init__(self, message: str, cells: Sequence[FaultyCell]) -> None:
        super().__init__(message)
        self.cells = cells

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)

    @property
    def causes(self) -> str:
        """Without the places, for a table that a program has made of the user's entries."""
        return "\n".join(cell.cause for cell in self.cells) or str(self)


class Findings:
    """Faults, gathered so that the user can mend several at once, and notes on what was assumed.

    A warning is a note on something that looks wrong, and is in both lists.
    """

    def __init__(self) -> None:
        self._faults: list[str] = []
        self.faulty_cells: list[FaultyCell] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.forgiving = True  # whether the shop can do without what `excuse` is told of
        self.left_out = False  # whether anything was, that another objective would insist on
        self.in_account: set[str] = set()  # notes that the account of columns says too
        self._excused: set[str] = set()

    def fault(self, grid: Grid, row: int, column: int, cause: str) -> None:
        if len(self._faults) == MAX_FAULTS:
            message = "\n".join([*self._faults, "... and more after these"])
            raise FaultyCellsError(message, self.faulty_cells)
        fault = f"{grid.source}, {grid.cell(row, column)}: {cause}"
        if fault not in self._faults:
            self._faults.append(fault)
            self.faulty_cells.append(FaultyCell(grid, row, column, fault, cause))

    def excuse(self, grid: Grid, row: int, column: int, cause: str) -> None:
        """A cell that cannot be used: a warning while forgiving, and else a fault."""
        if not self.forgiving:
            self.fault(grid, row, column, cause)
            return
        text = f"ignored {grid.source}, {grid.cell(row, column)}: {cause}"
        if len(self._excused) < _MOST_EXCUSES:
            self._excused.add(text)
        self.leave_out(text if text in self._excused else "ignored more cells that cannot be used")

    def leave_out(self, warning: str) -> None:
        self.left_out = True
        self.warn(warning)

    def note(self, text: str, in_account: bool = False) -> None:
        if in_account:
            self.in_account.add(text)
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str, in_account: bool = False) -> None:
        self.note(text, in_account)
        if text not in self.warnings:
            self.warnings.append(text)

    def note_ignored(self, what: str, names: Sequence[str], in_account: bool = False) -> None:
        if names:
            self.note(f"ignored {what}{'s' if len(names) > 1 else ''} {listed(names)}", in_account)

    def stop_on_faults(self) -> None:
        if self._faults:
            raise FaultyCellsError("\n".join(self._faults), self.faulty_cells)
