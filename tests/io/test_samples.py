"""Made-up files in the shapes that people have, with optima from an independent CP-SAT model."""

import csv
import json
import shlex
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "data" / "inputs"
SAMPLES = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()))
each_sample = pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample["file"])


def solve(cli, sample, *flags):
    return cli("solve", FOLDER / sample["file"], "--json", "--iterations", 8, *flags)


def is_right(ran, sample):
    size = "{jobs} jobs, {stages} stages, {machines} machines".format(**sample)
    return (
        ran.status == 0
        and size in ran.err
        and json.loads(ran.out)["makespan"] == int(sample["optimum"])
    )


@pytest.mark.slow
@each_sample
def test_with_its_flags_a_sample_is_solved_rightly(cli, sample):
    ran = solve(cli, sample, *shlex.split(sample["flags"]))
    if sample["file"] == "formula-never-calculated.xlsx":
        assert ran.status == 2 and "never calculated" in ran.err
    else:
        assert is_right(ran, sample), ran.err


@each_sample
def test_without_flags_it_is_right_or_names_the_way_out(cli, sample):
    ran = solve(cli, sample)
    flags = [word for word in shlex.split(sample["flags"]) if word.startswith("--")] or ["save it"]
    way_out = any(flag in ran.err for flag in flags)
    if sample["asking"] == "never":
        assert is_right(ran, sample), ran.err
    elif sample["asking"] == "allowed":
        assert is_right(ran, sample) or (ran.status == 2 and way_out), ran.err
    else:
        assert way_out, ran.err


@pytest.mark.slow
@each_sample
def test_what_show_writes_is_the_same_shop(cli, sample):
    shown = cli("show", FOLDER / sample["file"], *shlex.split(sample["flags"]), "--out", "a.xlsx")
    if shown.status == 0:
        assert cli("show", "a.xlsx", "--out", "a.json").status == 0
        assert is_right(cli("solve", "a.json", "--json", "--iterations", 8), sample)
    else:
        assert not Path("a.xlsx").exists()
