"""A planner's steps, through the server. Times are minutes from 06:00, worked out by hand."""

from dataclasses import replace

import pytest

import ihfpso
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.progress_columns import ROLES, progress_columns
from ihfpso.io.storage import Location
from ihfpso.page import planning
from ihfpso.shop.resources import Person

MILL_STOPS = {
    "kind": "stoppage",
    "scope": "machine",
    "name": "M1",
    "begins": "2027-03-01T09:00",
    "ends": "2027-03-01T10:00",
}


def test_the_pages_example_is_the_documented_one(root):
    assert (root / "ihfpso/page/example.xlsx").read_bytes() == (
        root / "examples/week.xlsx"
    ).read_bytes()


def test_a_plan_is_an_ordinary_run_aimed_at_the_due_dates(planned, tmp_path, cli):
    # A saws on S2 and B follows it there, so that C can have S1 from the start.
    assert planned.get("plans/1")["figures"]["value"] == "120 min"
    assert cli("why", tmp_path / "workspace/plan-1", "C").out.startswith(
        "C is complete at Mon 1 Mar 12:00"
    )


def test_the_planners_file_is_copied_and_left_alone(serving, root, tmp_path):
    (file := tmp_path / "week.xlsx").write_bytes(
        before := (root / "examples/week.xlsx").read_bytes()
    )
    with serving(file) as client:
        client.do("correct", sheet="Orders", column="weight", role="ignore")
        assert client.get("reading")["shop"]["counts"]["Orders"] == len(ihfpso.read(file).jobs)
    assert file.read_bytes() == before


def test_a_corrected_column_changes_the_shop_and_holds_for_the_next_export(empty, small_shop):
    small_shop["orders.csv"] = small_shop["orders.csv"].replace("due", "zzq")
    empty.drop(small_shop)
    assert empty.get("reading")["shop"]["objective"] == "makespan"
    (sheet,) = (own for own in empty.get("reading")["sheets"] if "orders" in own["title"])
    if not sheet["kinds"]:
        empty.do("correct", sheet=sheet["title"], kind="orders")
    empty.do("correct", sheet=sheet["title"], column="zzq", role="due")
    empty.drop(
        {"orders.csv": small_shop["orders.csv"].replace("C,2027-03-01 10", "C,2027-03-01 12")}
    )
    assert empty.do("plan", seconds=1)["plans"][0]["figures"]["late"] == 0


def test_a_fault_points_at_its_cell(empty, small_shop):
    empty.drop(small_shop | {"times.csv": small_shop["times.csv"].replace("180", "soon")})
    excerpt = empty.get("reading")["faults"][0]["excerpt"]
    row = excerpt["rows"][excerpt["row"]]
    assert (row[0], excerpt["columns"][excerpt["column"]], row[excerpt["column"] + 1]) == (
        8,
        "D",
        "soon",
    )


def test_a_move_becomes_a_pin_that_later_moves_keep_and_undo_returns(planned):
    planned.do(
        "move", operation=planned.operations()["A", "mill"][0], machine="M1", start="600 min"
    )
    assert planned.operations()["A", "mill"][1:] == ("M1", 600, 660)
    assert planned.get("plans/2")["changes"]["fates"]["Now late"] == ["A"]
    planned.do("move", operation=planned.operations()["A", "saw"][0], machine="S1", start="400 min")
    assert [planned.operations()["A", stage][2] for stage in ("saw", "mill")] == [400, 600]
    planned.do("choose", plan=1)
    assert planned.operations()["A", "mill"][2] == 60


def test_a_place_that_cannot_work_says_why_and_leaves_no_plan(planned):
    saw, mill = (planned.operations()["C", stage][0] for stage in ("saw", "mill"))
    refusal = planned.post("move", operation=saw, machine="M1", start="0 min").json()["error"]
    assert refusal.endswith("cannot be done on 'M1'")
    state = planned.do("move", operation=mill, machine="M1", start="0 min")
    assert state["task"]["error"].endswith("nor before 2027-03-01 09:00")
    assert (state["current"], len(state["plans"])) == (1, 1)


def test_a_breakdown_is_replanned_around(planned):
    assert planned.do("add-event", event=MILL_STOPS)["isBehind"]
    assert not planned.do("replan", now="2027-03-01T08:30", seconds=1)["isBehind"]
    # B and C both reach the mill as it stops, and B is the shorter.
    assert [planned.operations()[job, "mill"][2:] for job in "BC"] == [(240, 300), (300, 420)]
    assert planned.get("plans/1/against/2")["sentences"] == [
        "Orders that end sooner in Plan 2: 0. Later: 2."
    ]


def test_progress_of_one_order_leaves_the_others_as_planned(planned):
    planned.do("report", row={"job": "C", "step": "1", "status": "not started"})
    state = planned.do("replan", now="2027-03-01T07:30", seconds=1)
    operations = planned.operations()
    assert (operations["C", "saw"][2], operations["A", "mill"][2], state["inputs"]["reported"]) == (
        90,
        60,
        [],
    )


def test_a_promised_order_joins_the_shop_only_when_it_is_taken(planned):
    state = planned.do("promise", event={"kind": "order", "name": "D", "like": "A"})
    answer = state["answers"]["promise"]
    assert (state["current"], state["inputs"]["events"]) == (1, [])
    assert answer["sentences"][0].startswith("D can be promised for Mon 1 Mar")
    assert not planned.do("choose", plan=answer["plan"])["isBehind"]
    promised = planned.operations()["D", "mill"][3]
    planned.do("replan", now="2027-03-01T06:00", seconds=1)
    assert planned.get("plans/3")["chart"]["due"][-1] == promised


def test_what_would_help_is_answered(planned):
    rows = planned.do("what-if", seconds=0.1)["answers"]["what-if"]["rows"]
    assert any(row[0].startswith("One more machine like M1") for row in rows)


def test_a_tab_that_is_behind_changes_nothing(planned):
    old = planned.get("state")["revision"]
    planned.do("add-event", event=MILL_STOPS)
    assert planned.post("remove-event", event=0, revision=old).status_code == 409
    assert len(planned.get("state")["inputs"]["events"]) == 1


def test_a_search_that_fails_leaves_the_page_and_the_plan(planned, monkeypatch):
    monkeypatch.setattr(planning, "live_solve", lambda *_: 1 / 0)
    state = planned.do("keep-going", seconds=1)
    assert state["task"]["error"].startswith("the search failed")
    assert (state["current"], len(state["plans"])) == (1, 1)


def test_all_is_there_when_the_server_starts_again(serving, small_shop):
    with serving() as client:
        client.drop(small_shop)
        client.do("plan", seconds=1)
        before, operations = client.do("add-event", event=MILL_STOPS), client.operations()
    with serving() as client:
        assert (client.get("state"), client.operations()) == (before | {"task": None}, operations)


def test_undoing_a_promise_drops_its_order(planned):
    planned.do("promise", event={"kind": "order", "name": "D", "like": "A"})
    planned.do("choose", plan=2)
    assert planned.do("choose", plan=1)["inputs"]["events"] == []


def test_a_replans_warnings_are_kept_with_its_plan(planned):
    planned.drop({"progress.csv": "job,step,status\nC,1,running\n"}, "use-progress")
    (warning,) = planned.do("replan", now="2027-03-01T07:30", seconds=1)["plans"][0]["warnings"]
    assert warning.endswith("planned anew: 'A', 'B'.")


def test_what_was_taken_from_the_plan_gives_way_to_a_report(planned):
    planned.do("report", row={"job": "C", "step": "1", "status": "running"})
    planned.do("replan", now="2027-03-01T08:30", seconds=1)
    planned.do("report", row={"job": "A", "step": "1", "status": "not started"})
    assert planned.do("replan", now="2027-03-01T08:45", seconds=1)["task"]["error"] == ""
    assert planned.operations()["A", "saw"][2] >= 165


def test_removing_a_pin_wins_back_what_it_cost(planned):
    planned.do("move", operation=planned.operations()["C", "saw"][0], machine="S1", start="70 min")
    state = planned.do("free", operation=planned.operations()["C", "saw"][0])
    assert [own["figures"]["value"] for own in state["plans"]] == ["120 min", "130 min", "120 min"]


def test_another_shop_can_start_without_the_old_ones_news(planned, valve_file):
    planned.do("add-event", event=MILL_STOPS)
    planned.drop({"valve.csv": valve_file.read_text()})
    planned.do("forget-all")
    assert planned.get("reading")["shop"]["counts"]["Orders"] == 8


def test_a_planners_own_file_may_have_the_examples_name(empty, root):
    files = {"example.xlsx": (root / "examples/week.xlsx").read_bytes()}
    empty.do("use-example")
    empty.do("set-options", options={"timezone": "Asia/Shanghai"})
    assert "timezone" not in empty.drop(files)["inputs"]["options"]
    empty.do("set-options", options={"timezone": "Asia/Shanghai"})
    assert empty.drop(files)["inputs"]["options"]["timezone"] == "Asia/Shanghai"


def test_machines_per_stage_are_a_setting(empty):
    empty.drop({"times.csv": "job,saw,mill\nA,3,4\nB,5,6\n"})
    empty.do("set-options", options={"machines": "2, 3"})
    assert empty.get("reading")["shop"]["counts"]["Machines"] == 5
    assert "2,3,1" in empty.post("set-options", options={"machines": "two"}).json()["error"]


def test_progress_is_checked_and_corrected_before_the_replan(planned):
    def checked():
        found = planned.get("progress?now=2027-03-01T07:30")
        return [own["role"] for own in found["columns"]], found["faults"]

    planned.drop({"erp.csv": "Ref,step,Zq\nA,1,finished\nC,1,dunno\n"}, "use-progress")
    roles, faults = checked()
    assert (roles[::2], "the header needs job" in faults[0]["message"]) == (["ignore"] * 2, True)
    planned.do("correct-progress", column="Ref", role="job")
    planned.do("correct-progress", column="Zq", role="status")
    roles, (fault,) = checked()
    assert roles == ["job", "step", "status"]
    assert fault["message"].startswith("erp.csv, row 3, column 3 (C): is 'dunno' finished")
    assert fault["excerpt"]["rows"][fault["excerpt"]["row"]] == [3, "C", "1", "dunno"]

    planned.drop({"erp.csv": "REF,step,zq\nA,1,finished\n"}, "use-progress")
    assert checked() == (["job", "step", "status"], [])
    planned.do("replan", now="2027-03-01T07:30", seconds=1)
    assert [planned.operations()[job, "saw"][2] for job in "AC"] == [0, 90]


def test_a_role_goes_to_one_column_of_the_progress(planned):
    planned.drop({"erp.csv": "job,step,status,Zq\nA,1,odd,finished\n"}, "use-progress")
    planned.do("correct-progress", column="Zq", role="status")
    found = planned.get("progress?now=2027-03-01T07:30")
    assert [own["role"] for own in found["columns"]] == ["job", "step", "ignore", "status"]
    assert found["faults"] == []


@pytest.mark.parametrize("role", ROLES)
def test_each_role_of_progress_is_known_by_its_own_name(role, tmp_path):
    shop = replace(ihfpso.from_arrays([[1, 2]], [1, 1]), people=(Person("Ann", (0,), (0,)),))
    titles = list(dict.fromkeys(["job", "machine", role]))
    (file := tmp_path / "progress.csv").write_text(f"{','.join(titles)}\n{'x,' * len(titles)}\n")
    assert [own.role for own in progress_columns(Location(file), shop, ReadOptions())] == titles


def test_a_refused_move_names_its_cause_and_no_table(planned):
    planned.do("add-event", event=MILL_STOPS)
    planned.do("replan", now="2027-03-01T06:00", seconds=1)
    operation = planned.operations()["A", "mill"][0]
    errors = [
        planned.do("move", operation=operation, machine="M1", start=start)["task"]["error"]
        for start in ("200 min", "-5 min")
    ]
    assert errors[0].endswith("is pinned to a time when 'M1' is closed or down")
    assert "pins" not in errors[1] and "-5" in errors[1]


def test_a_stopped_what_if_gives_no_answer_and_no_error(planned):
    planned.drop(
        {"orders.csv": "job,due\nA,2027-03-01 07:00\nB,2027-03-01 07:00\nC,2027-03-01 07:00\n"}
    )
    planned.post("what-if", seconds=2)
    state = planned.do("stop")
    assert (state["answers"], state["task"]["error"]) == ({}, "")


def test_a_longer_repair_makes_the_same_move_from_the_same_plan(planned):
    assert "not come of a move" in planned.post("repair-longer").json()["error"]
    planned.do("move", operation=planned.operations()["C", "saw"][0], machine="S1", start="70 min")
    latest = planned.do("repair-longer")["plans"][0]
    assert (latest["number"], latest["parent"], latest["figures"]["value"]) == (3, 1, "130 min")
    assert planned.operations()["C", "saw"][2] == 70


def test_the_map_can_be_edited_as_text_and_dropped(empty, small_shop):
    empty.drop(small_shop)
    text = empty.http.get("/map.toml").text
    assert '= "due"' in text
    empty.drop({"map.toml": text.replace('= "due"', '= "release"')})
    sheets = empty.get("reading")["sheets"]
    assert "release" in [column["role"] for sheet in sheets for column in sheet["columns"]]
