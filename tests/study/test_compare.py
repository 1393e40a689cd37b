import itertools
import json
import shutil
from types import SimpleNamespace

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy import stats

import ihfpso
from ihfpso.report.tables import as_latex, as_markdown
from ihfpso.study.rank_tests import all_alike, mann_whitney, wilcoxon
from ihfpso.study.records import RunRecord, ScalingRecord
from ihfpso.study.scaling_tables import scaling_tables
from ihfpso.study.statistics import holm, rank_tests, summary

FILES = "runs.parquet curves.parquet table.csv table.md table.tex tests.csv report.html"


def rows_of(samples, instance="shop"):
    common = {"instance": instance, "run": 1, "seed": 0, "lower_bound": 10}
    return [
        RunRecord(algorithm=name, value=value, makespan=value, **common)
        for name, values in samples.items()
        for value in values
    ]


@pytest.mark.slow
def test_with_no_options_it_is_the_papers_experiment(cli, tmp_path):
    ran = cli("compare", "--out", "study", "--workers", 1)
    runs = pq.read_table(tmp_path / "study/runs.parquet").to_pydict()
    assert ran.status == 0
    assert runs["algorithm"] == [
        a for a in ("pso", "mpso", "epso", "mfpso", "ihfpso") for _ in range(10)
    ]
    assert len(set(runs["seed"])) == 50
    assert max(runs["evaluations"]) == 20 * 500
    figures = [f"{name}.{kind}" for name in ("convergence", "boxplots") for kind in ("png", "svg")]
    assert all((tmp_path / "study" / name).stat().st_size for name in (*FILES.split(), *figures))
    again = ihfpso.solve(
        ihfpso.valve_shop(), algorithm="pso", iterations=500, islands=1, seed=runs["seed"][3]
    )
    assert again.makespan == runs["makespan"][3]


def test_resume_does_only_the_rest(cli, valve_file, tmp_path):
    cli(
        "compare",
        valve_file,
        "--runs",
        2,
        "--iterations",
        9,
        "--algorithms",
        "pso,epso",
        "--out",
        "s",
    )
    before = pq.read_table(tmp_path / "s/runs.parquet").to_pydict()
    (tmp_path / "s/finished/0-1-2.json").unlink()
    assert "already holds" in cli("compare", valve_file, "--out", "s").err
    assert (
        "runs was 2, and is now 3"
        in cli("compare", valve_file, "--out", "s", "--resume", "--runs", 3).err
    )
    assert (
        json.loads(cli("compare", valve_file, "--out", "s", "--resume", "--json").out)["failed"]
        == 0
    )
    after = pq.read_table(tmp_path / "s/runs.parquet").to_pydict()
    assert after["makespan"] == before["makespan"]
    assert [a == b for a, b in zip(after["seconds"], before["seconds"], strict=True)] == [
        1,
        1,
        1,
        0,
    ]


def test_a_failing_run_does_not_sink_the_study(valve, tmp_path):
    def broken(swarm):
        raise KeyError("oops")

    runs = ihfpso.compare(
        valve, algorithms=["pso", broken], runs=2, iterations=3, out=tmp_path
    ).runs
    assert runs["error"].to_pylist() == [None, None, "KeyError: 'oops'", "KeyError: 'oops'"]
    assert "Failed: broken on valve-8" in (tmp_path / "report.html").read_text()


def test_budgets(valve):
    runs = ihfpso.compare(valve, algorithms=["hybrid", "ihfpso"], runs=1, evaluations=20_000).runs
    assert runs["evaluations"].to_pylist() == [pytest.approx(20_000, rel=0.01), 20_000]
    timed = ihfpso.compare([valve, valve], algorithms=["cpsat", "pso"], runs=1, time_limit=0.1)
    assert timed.summary["instance"].to_pylist() == ["valve-8"] * 2 + ["valve-8 (2)"] * 2
    with pytest.raises(ihfpso.InputError, match="one budget"):
        ihfpso.compare(valve, iterations=5, time_limit=1)


def test_a_study_saved_in_format_1_still_opens(cli, root, tmp_path, valve_file):
    shutil.copytree(root / "tests/data/format-1/study", tmp_path / "s")
    assert cli("report", "s").status == 0
    assert pq.read_table(tmp_path / "s/runs.parquet").num_rows == 1
    assert cli("compare", valve_file, "--out", "s", "--resume").status == 0
    assert pq.read_table(tmp_path / "s/runs.parquet").num_rows == 2


def test_the_summary_by_hand():
    (row,) = summary(rows_of({"a": [10, 12, 14]}))
    assert [getattr(row, key) for key in ("best", "mean", "worst", "deviation", "gap")] == [
        10,
        12,
        14,
        2,
        0.2,
    ]


def test_holm_by_hand():
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_rank_tests_by_hand():
    # Of the 20 ways to split six values in threes, two are as extreme as these.
    (tests,) = rank_tests(rows_of({"a": [1, 2, 3], "b": [4, 5, 6]}))
    assert tests.pairs[0][2:] == pytest.approx((0.1, 0.1, 1))
    shops = [row for k in range(1, 6) for row in rows_of({"a": [100 + k], "b": [100]}, f"s{k}")]
    assert rank_tests(shops)[0].pairs[0][2:] == pytest.approx((2 / 32, 2 / 32, -1))
    (tied,) = rank_tests(rows_of({"a": [5, 5], "b": [5, 5], "c": [5, 5]}))
    assert (tied.overall, {pair.adjusted for pair in tied.pairs}) == (1, {1})


def test_names_stay_text_in_markdown_and_latex():
    cells = [["name"], [r"a_b|\input{x}%"]]
    assert r"a\_b\|\\input{x}%" in as_markdown(cells, 1)
    assert r"a\_b\textbar{}\textbackslash{}input\{x\}\%" in as_latex(cells, 1)


def test_efficiency_by_hand():
    def row(study, workers, islands, seconds):
        point = {
            "study": study,
            "workers": workers,
            "islands": islands,
            "seconds": seconds,
            "blocks": 8,
        }
        return ScalingRecord(**vars(rows_of({"a": [10]})[0]) | point)

    tables = scaling_tables(
        [
            row("strong", 1, 4, 12),
            row("strong", 4, 4, 4),
            row("weak", 1, 1, 3),
            row("weak", 4, 4, 6),
        ],
        SimpleNamespace(unit_of=lambda shop: "min"),
    )
    assert [(t[1].speed_up, t[1].efficiency) for t in tables.values()] == [
        (3, 0.75),
        (2, 0.5),
    ]


def share_of_splits(first, second):
    """The two-sided p-value of the rank sum, by trying every split."""
    ranks = stats.rankdata([*first, *second])
    lead = [
        abs(sum(s) - len(first) * ranks.mean()) for s in itertools.combinations(ranks, len(first))
    ]
    return sum(value >= lead[0] - 1e-9 for value in lead) / len(lead)


def test_p_values_are_exact_on_ties():
    assert mann_whitney([500] * 3, [510] * 3) == pytest.approx((0.1, 1))
    rng = np.random.default_rng(0)
    for _ in range(30):
        first, second = (rng.integers(0, 4, rng.integers(1, 7)).tolist() for _ in "ab")
        assert mann_whitney(first, second)[0] == pytest.approx(share_of_splits(first, second))
    assert mann_whitney([510, 500, 500], [500] * 198)[0] == pytest.approx(3 / 201, abs=0.003)
    assert wilcoxon([1, 1, 1, 1]) == pytest.approx((2 / 16, 1))
    assert wilcoxon([1, 1, -1, 2])[0] == pytest.approx(8 / 16)
    assert all_alike([[1, 1], [2, 2], [3, 3]], paired=False) == pytest.approx(6 / 90)
    assert all_alike([[1, 1], [2, 2], [3, 3]], paired=True) == pytest.approx(6 / 36)
