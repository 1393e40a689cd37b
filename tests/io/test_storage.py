import os
import threading
from pathlib import Path

import pytest

import ihfpso
from ihfpso.io.claim import Claim
from ihfpso.io.storage import Location
from ihfpso.io.uris import Uri
from ihfpso.solver.outputs import save_somewhere

SHOP = ihfpso.random_shop(40, 8)


@pytest.mark.parametrize("password", ["a/b+c", "a%2Fb", "p@ss", "x?y=z", "#1:2", "123/456"])
def test_a_password_may_hold_anything(password):
    uri = Uri.parse(f"s3://KEY:{password}@shop/my 阀块#2.csv?region=eu&sig=SIGNED")
    assert (uri.login, uri.label) == (f"KEY:{password}", "s3://shop/my 阀块#2.csv")
    assert (
        uri.hiding_secrets(f"{uri.encoded()}: KEY, {password}, SIGNED")
        == f"{uri.label}: ***, ***, ***"
    )


def test_an_at_sign_in_a_path_is_no_login():
    assert Uri.parse("s3://shop/kim@works/a.csv").label == "s3://shop/kim@works/a.csv"
    assert Uri.parse(str(Path("s3://key:secret@shop/run"))).label == "s3://shop/run"


@pytest.mark.parametrize(
    "uri", ["s3://k:secret@shop/run@v2/a", "s3://k:se@cr/et@shop", "hdfs://k:1/secret@host/a"]
)
def test_an_at_sign_that_could_end_the_login_in_two_places_is_refused(uri):
    with pytest.raises(ihfpso.InputError, match="write it as %40") as caught:
        Uri.parse(uri)
    assert "et" not in str(caught.value)


@pytest.mark.parametrize(
    "arguments",
    [
        ["nosuch://key:top/secret@shop/a.csv"],
        ["other:/key:top/secret@shop/a.csv"],
        ["a.csv", "s3://key:top secret@shop/b.csv"],
        ["a.csv", "--gantt", "s3://shop/a.gif?access-key=secret"],
    ],
)
def test_no_message_shows_a_credential(cli, arguments):
    ran = cli("solve", *arguments)
    assert ran.status == 2 and "secret" not in ran.err and "shop/" in ran.err


@pytest.mark.parametrize("name", ["line#2.csv", "my shop.csv", "阀块?.csv", "50%.csv", "a%20b.csv"])
def test_a_file_uri_as_people_type_it(saved, name):
    path = saved("x", name)
    assert Location(f"file://{path}").read() == Location(path.as_uri()).read() == b"x"


def test_a_windows_file_uri():
    assert Uri.parse("file:///C:/my%20shop/a.csv").local_path() == "C:/my shop/a.csv"


def test_a_file_that_is_open_elsewhere_is_waited_for(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(13, "Access is denied")] * 2, Path.replace

    def as_on_windows(draft, target):
        if refusals:
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    Location(tmp_path / "a").write("new")
    refusals += [PermissionError(13, "Access is denied")] * 9
    with pytest.raises(ihfpso.RunError, match="is it open in a program"):
        Location(tmp_path / "a").write("newer")
    assert os.listdir(tmp_path) == ["a"] and (tmp_path / "a").read_text() == "new"


@pytest.fixture
def outage(monkeypatch):
    """Has the folder "store" refuse so many writes, once it has been tested."""
    write = Location.write

    def begin(writes):
        left = iter(range(writes))

        def unreliable(place, data):
            spared = place.name.startswith((".write-test", ".claim-", "study.json"))
            if str(place).startswith("store") and not spared and next(left, None) is not None:
                raise ihfpso.RunError(f"{place}: cannot be written: no answer")
            write(place, data)

        monkeypatch.setattr(Location, "write", unreliable)

    ihfpso.write(SHOP, "shop.json")
    return begin


@pytest.mark.slow
def test_a_run_outlasts_an_outage(cli, outage):
    outage(1)
    ran = cli("solve", "shop.json", "--time-limit", 2, "--out", "store")
    assert ran.status == 0 and "Warning: store/checkpoint.npz: cannot be written" in ran.err
    assert ihfpso.check(SHOP, "store/schedule.csv") == []


@pytest.mark.parametrize("command", [["solve"], ["compare", "--runs", 1, "--algorithms", "pso"]])
def test_results_that_the_store_refuses_are_kept_here(cli, outage, command):
    outage(1000)
    ran = cli(*command, "shop.json", "--iterations", 2, "--out", "store")
    (refuge,) = Path("runs").resolve().iterdir()
    assert ran.status == 1 and f"The results are in {refuge}" in ran.err
    assert cli("report", refuge).status == 0


def test_a_store_that_stalls_does_not_hold_the_only_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("ihfpso.solver.outputs._HURRIED", 0)
    store, copied = Location("store"), threading.Event()
    claim = Claim(store)
    claim.take()
    store._remote = object()
    saved = save_somewhere(claim, lambda to: copied.wait(60) if to is store else copied.set(), True)
    assert saved == (store, "") and copied.is_set()
