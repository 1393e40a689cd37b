"""What a scaling study says of due dates, for runs whose values are made up."""

import csv
import re

import pytest

from ihfpso.io.storage import Location
from ihfpso.study.records import ScalingDesign, ScalingRecord
from ihfpso.study.scaling_page import publish_scaling
from ihfpso.study.scaling_tables import scaling_tables, shown_cells
from ihfpso.study.scaling_verdict import verdicts


def design_for(runs, objective="tardiness", algorithms=("hybrid",)):
    return ScalingDesign(
        algorithms=list(algorithms),
        runs=runs,
        seed=0,
        instances=[("week", "digest")],
        objective=objective,
        sizes=[8],
        islands=[1, 4],
        workers=[1],
        blocks=8,
        iterations=8,
        budgets=[2, 8],
        is_weighted=True,
        units={"week": "min"},
    )


def point(cores, values, iterations=8, study="time", algorithm="hybrid", bound=1):
    """The islands take turns on one core, and each needs a second an iteration."""
    where = {"study": study, "instance": "week", "blocks": 200, "islands": cores, "workers": 1}
    work = {"iterations": iterations, "seconds": cores * iterations, "lower_bound": bound}
    return [
        ScalingRecord(**where, **work, algorithm=algorithm, run=run, seed=run, value=value)
        for run, value in enumerate(values, 1)
    ]


def test_a_point_is_judged_by_the_best_run_of_any_part():
    records = point(1, [11_000, 13_000]) + point(4, [10_000, 60_000_000], study="islands")
    tables = scaling_tables(records, design := design_for(2))
    header, row = shown_cells(tables["time"], design)
    assert dict(zip(header[4:9], row[4:9], strict=True)) == {
        "weighted tardiness": "12,000 min",
        "ratio to best": "1.200",
        "best seed": "11,000 min",
        "worst seed": "13,000 min",
        "spread": "18.2%",
    }
    assert "gap" not in header
    assert "6,000.0x" in shown_cells(tables["islands"], design)[1]


def test_the_whole_verdict():
    records = [
        *point(1, [3000, 3000], iterations=2),
        *point(1, [1900, 2100]),
        *point(4, [2000, 2000], iterations=2),
        *point(4, [1400, 1600]),
    ]
    assert verdicts(scaling_tables(records, design := design_for(2)), design) == [
        "On week, 4 cores cut the mean weighted tardiness from 2,000 min on 1 core to 1,500 min "
        "(25.0% less), with the same work on each core. Each of 2 seeds did better than every "
        "seed on 1 core. The 4 cores matched the best mean of 1 core at least 4.0 times as fast, "
        "as projected from islands that took turns on one."
    ]


@pytest.mark.parametrize(
    ("one", "four", "bound", "words"),
    [
        ([90, 110], [85, 95], 1, "ranges overlap, so that may be luck"),
        ([100], [90], 1, "With one run a point, that may be luck"),
        ([100, 100], [110, 120], 1, "raised .* \\(15.0% more\\).* 2 seeds did worse"),
        ([1, 1], [1, 9999], 0, "\\(5,000.0 times as much\\)"),
        ([50, 50], [50, 50], 1, "left the mean weighted tardiness at the 50 min of 1 core"),
        ([0, 0], [0, 0], 0, "more cores had nothing to gain"),
        ([10, 10], [0, 0], 0, "to 0 min \\(100.0% less\\)"),
        ([-10, -10], [-30, -30], -99, "from -10 min on 1 core to -30 min, with"),
    ],
)
def test_a_verdict_claims_no_more_than_the_seeds_show(one, four, bound, words):
    design, records = design_for(len(one)), point(1, one, bound=bound) + point(4, four, bound=bound)
    (verdict,) = verdicts(scaling_tables(records, design), design)
    assert re.search(words, verdict), verdict


@pytest.mark.parametrize("least", [1000, 0, -1000])
def test_the_page_and_its_files_beside_an_algorithm_that_is_far_worse(tmp_path, least):
    design = design_for(2, "max-lateness", ("ihfpso", "hybrid"))
    records = [
        record
        for algorithm, worse in (("hybrid", 0), ("ihfpso", 500_000))
        for study, cores, more in (("size", 1, 300), ("time", 1, 200), ("time", 4, 0))
        for values in [[least + worse + more, least + worse + more + 100]]
        for record in point(cores, values, study=study, algorithm=algorithm, bound=-5000)
    ]
    publish_scaling(Location(tmp_path), design, records)
    page = re.sub(r"<img[^>]*>", "", (tmp_path / "report.html").read_text())
    assert "</h1><p><b>On week, for hybrid, 4 cores cut the mean maximum lateness" in page
    assert "weak bound" not in page
    assert ("ratio to the best found" in (tmp_path / "time.svg").read_text()) == (least > 0)
    assert "mathdefault" not in (tmp_path / "size.svg").read_text()  # a tick's raw formula
    first, *_ = csv.DictReader((tmp_path / "time.csv").read_text("utf-8-sig").splitlines())
    # Scripts may read the first ten columns by their places.
    assert ",".join(first) == (
        "algorithm,cores,iterations,seconds,makespan,value,gap,projected,oversubscribed,instance,"
        "unit,ratio,best,worst,spread"
    )
    assert (first["unit"], first["ratio"]) == ("min", "1.25" if least > 0 else "")
