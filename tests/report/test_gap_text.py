"""How tables give a gap, whatever the bound is worth."""

from typing import NamedTuple

from ihfpso.report.tables import cells_of


class Row(NamedTuple):
    gap: float | None


def test_a_wide_gap_is_a_multiple_of_the_bound_or_no_figure():
    shown = {0: "0.00%", 0.375: "37.50%", 2.3: "3.3x bound", 5948.62: "weak bound"}
    shown |= {None: "weak bound"}
    assert cells_of([Row(gap) for gap in shown])[1:] == [[text] for text in shown.values()]
