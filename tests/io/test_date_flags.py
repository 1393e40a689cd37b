"""The flags that say what a date means. The shop starts on 1 March 2027, and counts in hours."""

import pytest

import ihfpso
from ihfpso.errors import InputError


def due_days(tmp_path, *dates, **flags):
    rows = "".join(f"J{job},1,{date}\n" for job, date in enumerate(dates))
    (file := tmp_path / "shop.csv").write_text("job,saw (h),due\n" + rows)
    shop = ihfpso.read(file, start="2027-03-01 00:00", objective="tardiness", **flags)
    return (shop.due / 24).tolist()


@pytest.mark.parametrize(("order", "days"), [("day-first", 31 + 3), ("month-first", 4)])
def test_the_order_settles_an_ambiguous_date(tmp_path, order, days):
    assert due_days(tmp_path, "03/04/2027", dates=order) == [days]


def test_without_it_the_refusal_names_the_flag(tmp_path):
    with pytest.raises(InputError, match="--dates day-first or --dates month-first"):
        due_days(tmp_path, "03/04/2027")


def test_an_order_that_the_file_contradicts_is_refused(tmp_path):
    with pytest.raises(InputError, match="'25/03/2027' does not suit --dates month-first"):
        due_days(tmp_path, "03/04/2027", "25/03/2027", dates="month-first")


@pytest.mark.parametrize(("midnight", "first"), [(None, 3), ("start", 3), ("end", 4)])
def test_midnight_changes_only_a_due_date_that_says_it(tmp_path, midnight, first):
    dates = ("2027-03-04 00:00", "2027-03-04 12:00", "2027-03-04", "2027-03-04 24:00")
    assert due_days(tmp_path, *dates, midnight=midnight) == [first, 3.5, 4, 4]
