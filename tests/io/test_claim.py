"""One run at a time in a folder, and no dead run in the way of the next."""

import json
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import click
import pytest
from waiting import searched, wait_until

import ihfpso
from ihfpso.cli.flags import results_folder
from ihfpso.io import claim as claims
from ihfpso.io.claim import claimed
from ihfpso.io.storage import Location

SHOP = ihfpso.random_shop(20, 4)
BRIEF = {"algorithm": "pso", "iterations": 2, "workers": 1}


@pytest.fixture
def hasty(monkeypatch):
    monkeypatch.setattr(claims, "RENEW_SECONDS", 0.02)
    monkeypatch.setattr(claims, "_LONGEST_PAUSE", 0.02)


def claims_in(folder):
    return list(Path(folder).glob(".claim-*"))


@pytest.mark.parametrize(
    "command",
    [
        ["solve", "--algorithm", "pso"],
        ["replan", "--plan", "old", "--now", 0, "--algorithm", "pso"],
        ["compare", "--runs", 1, "--algorithms", "pso"],
    ],
    ids=lambda command: command[0],
)
def test_a_command_keeps_out_of_a_folder_in_use(cli, command):
    ihfpso.write(SHOP, "shop.json")
    ihfpso.solve(SHOP, out="old", **BRIEF)
    with claimed(Location("run")):
        ran = cli(*command, "shop.json", "--iterations", 1, "--out", "run")
        assert len(os.listdir("run")) == 1
    assert ran.status == 2 and f"in use by another run (process {os.getpid()} on" in ran.err


def test_a_solve_holds_its_folder_until_it_ends_however_it_ends(tmp_path):
    def intrude(_):
        wait_until((tmp_path / "checkpoint.npz").exists)
        ihfpso.solve(SHOP, out=tmp_path, resume=True)

    with pytest.raises(ihfpso.RunError, match="is in use by another run"):
        ihfpso.solve(SHOP, out=tmp_path, on_progress=intrude, **BRIEF)
    assert claims_in(tmp_path) == []
    assert ihfpso.solve(SHOP, out=tmp_path, resume=True).stop_reason == "iterations"


def test_of_many_that_ask_at_once_exactly_one_gets_it(tmp_path, hasty):
    count = 6
    together = threading.Barrier(count, timeout=60)

    def ask(folder):
        together.wait()
        try:
            with claimed(Location(folder)):
                together.wait()
                return True
        except ihfpso.InputError:
            together.wait()
            return False

    with ThreadPoolExecutor(count) as threads:
        for attempt in range(10):
            folder = tmp_path / str(attempt)
            assert sum(threads.map(ask, [folder] * count)) == 1
            assert claims_in(folder) == []


def test_a_killed_run_is_resumed_without_a_wait(spawn, tmp_path, monkeypatch):
    ihfpso.write(SHOP, tmp_path / "shop.json")
    flags = ("--algorithm", "pso", "--workers", 1, "--time-limit", 500, "--out", "run")
    run = spawn("-m", "ihfpso", "solve", "shop.json", *flags)
    wait_until(lambda: searched(tmp_path / "run"))
    run.kill()
    run.wait()
    assert len(claims_in(tmp_path / "run")) == 1
    monkeypatch.setattr(claims, "_LONGEST_PAUSE", None)  # a pause would fail
    ihfpso.solve(SHOP, out=tmp_path / "run", resume=True, workers=1, on_progress=lambda _: True)
    assert claims_in(tmp_path / "run") == [] and ihfpso.check(SHOP, tmp_path / "run") == []


@pytest.mark.parametrize("age", [3600, claims.LAPSE_SECONDS - 0.3])
@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_claim_from_another_host_lapses(tmp_path, hasty, age, is_damaged):
    holder = {"host": "node-7", "namespace": "", "pid": 1, "started": 0.0, "has_folder": True}
    path = tmp_path / ".claim-other.json"
    path.write_text("{" if is_damaged else json.dumps(holder))
    written = time.time() - age
    os.utime(path, (written, written))
    with claimed(Location(tmp_path)):
        assert not path.exists() and time.time() - written > claims.LAPSE_SECONDS


def test_a_claim_that_is_dated_ahead_lapses_while_it_is_watched(tmp_path, hasty, monkeypatch):
    monkeypatch.setattr(claims, "LAPSE_SECONDS", 0.1)
    path = tmp_path / ".claim-other.json"
    path.write_text("{")
    os.utime(path, (time.time() + 3600,) * 2)
    with claimed(Location(tmp_path)):
        assert not path.exists()


def test_a_claim_that_another_host_renews_is_kept(tmp_path, hasty, monkeypatch):
    with claimed(Location(tmp_path)):
        monkeypatch.setattr("socket.gethostname", lambda: "node-7")
        with pytest.raises(ihfpso.InputError, match="in use"), claimed(Location(tmp_path)):
            pass
        assert len(list(tmp_path.glob(".claim-*.json"))) == 1


def test_a_run_that_has_lost_its_folder_saves_elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def take_over(_):
        for path in claims_in("run"):
            path.unlink()

    with pytest.raises(ihfpso.RunError, match="another run has taken the folder") as caught:
        ihfpso.solve(SHOP, out="run", on_progress=take_over, **BRIEF)
    assert not Path("run/schedule.csv").exists()
    assert ihfpso.check(SHOP, caught.value.result.out) == []


def test_commands_that_begin_in_one_second_get_folders_of_their_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("time.strftime", lambda _: "20270304-100000")
    with click.Context(click.Command("solve")):
        folders = [results_folder(None, "shop", resume=False) for _ in range(2)]
    assert folders == ["runs/shop-20270304-100000", "runs/shop-20270304-100000-2"]
    assert os.listdir() == []
