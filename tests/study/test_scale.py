import json
import shutil

import pyarrow.parquet as pq
import pytest

import ihfpso
from ihfpso.study.scaling import ScalingStudy
from ihfpso.study.time_to_target import TimeRow, times_to_target


def ladder(cores, values):
    return [
        TimeRow("hybrid", cores, 4**at, 4.0**at, value, value, None, cores > 2, False, "shop")
        for at, value in enumerate(values)
    ]


def test_the_time_to_a_target_is_read_between_budgets():
    rows = [
        *ladder(1, [120, 110, 100]),
        *ladder(2, [115, 102, 98]),  # halfway from 4 s to 16 s, by their logarithms
        *ladder(4, [99, 97, 95]),
        *ladder(8, [130, 120, 110]),
    ]
    found = [(r.target, r.seconds, r.speed_up, r.at_least) for r in times_to_target(rows)]
    assert found == [
        (100, 16, 1, False),
        (100, 8, 2, False),
        (100, 1, 16, True),
        (100, None, None, False),
    ]


def test_there_is_no_speed_up_where_one_core_needs_no_more_than_the_shortest_budget():
    found = times_to_target([*ladder(1, [100, 100]), *ladder(2, [100, 100])])
    assert [(row.speed_up, row.at_least) for row in found] == [(None, False)] * 2


def test_flags_that_do_not_fit_the_shops_are_refused(cli, valve_file):
    ran = cli("scale", valve_file, "--sizes", "8,16")
    assert (ran.status, "--sizes is for generated shops" in ran.err) == (2, True)
    ran = cli("scale", valve_file, "--algorithms", "cpsat")
    assert (ran.status, "use compare" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("FILE --orders 20", "--orders is for generated shops"),
        ("FILE --rules all", "--rules is for generated shops"),
        ("--objective tardiness --sizes 8", "give their sizes as --orders"),
        ("--orders 20 --blocks 8", "give their sizes as --orders"),
        ("--orders 0", "each of orders"),
        ("--rules robots", "robots"),
        ("--orders 20 --objective soonest", "soonest"),
    ],
)
def test_faulty_requests_for_weeks_are_refused(cli, valve_file, flags, words):
    ran = cli("scale", *(valve_file if flag == "FILE" else flag for flag in flags.split()))
    assert (ran.status, words in ran.err) == (2, True), ran.err


def test_generated_weeks_are_those_of_generate():
    def design(**flags):
        return ScalingStudy([], None, False, None, **flags).design

    usual = design(objective="late-jobs")
    assert (usual.orders, usual.algorithms) == ([200, 1000], ["hybrid"])
    assert (usual.measure, usual.unit_of("week-200-seed0")) == ("weighted late jobs", "")
    plant = design(orders=[30], rules="all", seed=21)
    assert plant.instances == [
        ("plant-30-seed21", ihfpso.week_shop(30, rules="all", seed=21).digest)
    ]
    assert (plant.measure, plant.unit_of("plant-30-seed21")) == ("weighted tardiness", "min")
    assert (design().instances, design().algorithms) == ([], ["hybrid", "ihfpso"])


@pytest.mark.slow
def test_scale_on_generated_weeks_resumes_without_its_flags(spawn, cli, tmp_path):
    flags = "--orders 120 --algorithms pso --runs 1 --iterations 2 --islands 1,2 --workers 1"
    arguments = ("scale", *flags.split(), "--out", "s")
    out, err = spawn("-m", "ihfpso", *arguments).communicate(timeout=300)
    assert "On week-120-seed0, 2 cores" in out and "ratio to best" in out, err
    page = (tmp_path / "s/report.html").read_text()
    assert "weighted tardiness (min)" in (tmp_path / "s/time.svg").read_text()
    assert cli("report", "s").status == 0 and (tmp_path / "s/report.html").read_text() == page
    for flag, value in (("orders", "50"), ("rules", "people"), ("seed", "1")):
        refusal = cli("scale", "--out", "s", "--resume", f"--{flag}", value).err
        assert f"different study: {flag} was" in refusal
    resumed = ScalingStudy([], tmp_path / "s", True, None).design
    assert resumed.instances == [("week-120-seed0", ihfpso.week_shop(120).digest)]


@pytest.mark.slow
def test_scale_on_files_under_their_objective(spawn, tmp_path):
    times = ihfpso.random_shop(12, 3).by_stage.processing
    for name, due in (("tight", 100), ("$loose$ <b>", 10_000)):
        shop = ihfpso.from_arrays(times, [3] * 3, due=[due] * 12, name=name)
        ihfpso.write(shop, tmp_path / f"{due}.json")
    design = "--objective tardiness --algorithms pso --runs 1 --iterations 4 --islands 1,2"
    flags = (*design.split(), "--workers", 1, "--out", "s", "--json")

    def scale(*arguments):
        return spawn("-m", "ihfpso", "scale", *arguments).communicate(timeout=300)

    out, err = scale("100.json", "10000.json", *flags)
    assert out, err
    rows = [row for row in json.loads(out)["table"] if row["study"] == "time"]
    points = [(row["cores"], row["iterations"], row["projected"]) for row in rows]
    assert points == [(cores, work, cores == 2) for cores in (1, 2) for work in (1, 2, 4)] * 2
    assert [row["value"] > 0 for row in rows] == [True] * 6 + [False] * 6
    page = (tmp_path / "s/report.html").read_text()
    assert page.count("<img") == 6 and "$loose$ &lt;b&gt;" in page
    assert "mathdefault" not in (tmp_path / "s/time.svg").read_text()  # a tick's raw formula
    runs = pq.read_table(tmp_path / "s/runs.parquet")
    assert "it was given tight" in scale("--out", "s", "--resume")[1]
    refusal = scale("100.json", "--out", "s", "--resume")[1]
    assert "different study" in refusal and "the same flags for reading" in refusal
    assert "Results in" in scale("100.json", "10000.json", "--out", "s", "--resume")[0]
    assert pq.read_table(tmp_path / "s/runs.parquet") == runs


@pytest.mark.slow
def test_a_study_saved_in_format_1_goes_on_with_its_own_shops_and_parts(root, spawn, tmp_path):
    shutil.copytree(root / "tests/data/format-1-scale", tmp_path / "s")
    arguments = ("scale", "--out", "s", "--resume", "--json")
    out, err = spawn("-m", "ihfpso", *arguments).communicate(timeout=300)
    assert out, err
    table = json.loads(out)["table"]
    assert {row["study"] for row in table} == {"size", "islands", "strong", "weak"}
    # The second run was not saved. This is what that release found for it.
    assert [row["makespan"] for row in table if row["study"] == "size"] == [593, 728]
