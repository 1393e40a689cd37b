"""What the planner has brought or entered lasts as long as it should, and no longer."""

import pytest

RUSH = {"kind": "order", "name": "R", "like": "A"}
C_WAITS = {"job": "C", "step": "1", "status": "not started"}


def orders_of(client):
    return client.get("reading")["shop"]["jobs"]


def with_job(shop, name):
    return {"times.csv": shop["times.csv"] + f"{name},saw,S1,10\n"}


def news_of(state):
    return [event["name"] for event in state["inputs"]["events"]]


def test_running_the_command_again_keeps_a_newer_drop(serving, small_shop, tmp_path):
    (folder := tmp_path / "week").mkdir()
    for name, text in small_shop.items():
        (folder / name).write_text(text)
    with serving(folder) as client:
        client.drop(with_job(small_shop, "D"))
    with serving(folder) as client:
        assert orders_of(client) == list("ABCD")
    (folder / "times.csv").write_text(with_job(small_shop, "E")["times.csv"])
    with serving(folder) as client:
        assert orders_of(client) == list("ABCE")


def test_a_rush_order_that_was_exported_and_shipped_does_not_come_back(empty, small_shop):
    empty.drop(small_shop)
    empty.do("add-event", event=RUSH)
    empty.drop(with_job(small_shop, "R"))
    empty.drop(small_shop)
    assert orders_of(empty) == list("ABC")


@pytest.mark.parametrize("stray", ["R,saw,S1,10\n", "no shop at all"])
def test_a_stray_drop_can_be_undone(empty, small_shop, stray):
    empty.drop(small_shop)
    before = empty.do("add-event", event=RUSH)["inputs"]
    empty.drop({"times (1).csv": "job,stage,machine,time\n" + stray})
    assert empty.do("go-back")["inputs"] == before


def test_a_file_that_was_kept_is_named_and_can_be_removed(empty, small_shop):
    empty.drop(small_shop)
    del small_shop["orders.csv"]
    assert empty.drop(small_shop)["inputs"]["kept_files"] == ["orders.csv"]
    assert empty.do("remove-file", name="orders.csv")["inputs"]["kept_files"] == []
    assert empty.get("reading")["shop"]["objective"] == "makespan"


def test_a_guessed_start_and_aim_give_way_to_a_later_file(empty, small_shop):
    settings = small_shop.pop("settings.csv") + "objective,late-jobs\n"
    start = empty.drop(small_shop)["inputs"]["options"]["start"]
    untouched = {"start": start.replace(" ", "T"), "unit": "min"}
    assert empty.do("set-options", options=untouched)["inputs"]["guessed"] == ["objective", "start"]
    empty.drop(small_shop | {"settings.csv": settings})
    shop = empty.get("reading")["shop"]
    assert (shop["start"], shop["objective"]) == ("2027-03-01 06:00", "late-jobs")


def test_the_examples_own_map_can_be_dropped(empty):
    empty.do("use-example")
    assert empty.drop({"map.toml": empty.http.get("/map.toml").text})["inputs"]["data"]
    assert orders_of(empty)


def test_a_rush_order_whose_product_is_gone_is_left_out_with_a_warning(empty):
    routings = "product,stage,machine,time (min)\nP,saw,S1,10\n"
    orders = "job,product\nA,P\n"
    empty.drop({"routings.csv": routings + "Q,saw,S1,20\n", "orders.csv": orders})
    refusal = empty.post("add-event", event=RUSH | {"like": "Z"}).json()["error"]
    assert "'Z'" in refusal and "row" not in refusal
    empty.do("add-event", event=RUSH | {"like": "Q"})
    empty.drop({"routings.csv": routings})
    (warning,) = empty.do("plan", seconds=1)["plans"][0]["warnings"]
    assert warning.startswith("Warning: the news about 'R' is left out")


@pytest.mark.slow
def test_a_promised_order_is_in_the_news_once_with_any_plan_that_has_it(planned):
    planned.do("promise", event=RUSH)
    planned.do("promise", event=RUSH | {"like": "B"})
    assert [news_of(planned.do("choose", plan=number)) for number in (2, 3)] == [["R"], ["R"]]
    planned.do("keep-going", seconds=0.1)
    assert [news_of(planned.do("choose", plan=at)) for at in (3, 1, 4)] == [["R"], [], ["R"]]


@pytest.mark.parametrize("command", ["plan", "replan"])
def test_progress_comes_back_with_undo_and_goes_again_with_its_plan(planned, command):
    planned.do("report", row=C_WAITS)
    assert planned.do(command, now="2027-03-01T07:30", seconds=1)["inputs"]["reported"] == []
    assert planned.do("choose", plan=1)["inputs"]["reported"] == [C_WAITS]
    assert planned.do("choose", plan=2)["inputs"]["reported"] == []


def test_a_file_of_progress_does_not_replace_what_was_entered(planned):
    planned.do("report", row=C_WAITS)
    planned.http.put("/api/uploads/one", params={"name": "erp.csv"}, content="job,step,status\n")
    assert "entered already" in planned.post("use-progress", upload="one").json()["error"]


def test_progress_obeys_the_settings_and_a_correction_below_a_banner(planned):
    planned.do("set-options", options={"durations": "m:ss"})
    planned.drop({"erp.csv": "Filter,Zq,all\njob,step,Zq\nC,1,30:00\n"}, "use-progress")
    planned.do("correct-progress", column="Zq", role="remaining")
    planned.do("replan", now="2027-03-01T07:00", seconds=1)
    assert planned.operations()["C", "saw"][3] == 90


def test_a_move_in_a_plan_that_is_no_longer_current_is_refused(planned):
    planned.do("keep-going", seconds=0.1)
    assert planned.post("move", plan=1, operation=0, machine="S1").status_code == 400


def test_forgetting_all_can_be_undone(empty, small_shop):
    empty.drop(small_shop)
    empty.do("set-options", options={"timezone": "Asia/Shanghai"})
    before = empty.do("add-event", event=RUSH)["inputs"]
    empty.do("forget-all")
    assert empty.do("go-back")["inputs"] == before


def test_settling_one_doubt_leaves_the_others(empty, small_shop):
    def doubts():
        sheets = empty.get("reading")["sheets"]
        return [
            (s["title"], c["title"], c["role"])
            for s in sheets
            for c in s["columns"]
            if c["isDoubt"]
        ]

    orders = "job,Promised Date,Priority\nA,2027-03-01,High\nB,2027-03-02,Low\nC,2027-03-02,Low\n"
    empty.drop(small_shop | {"orders.csv": orders})
    (sheet, column, role), *others = doubts()
    empty.do("correct", sheet=sheet, column=column, role=role)
    assert others and doubts() == others


def test_rows_of_an_order_that_has_left_the_export_are_its_old_operations(empty):
    rows = "job,step,machine,start,end\nA,0010,S1,0,60\nA,0020,M1,60,120\n"
    times = "job,stage,machine,time (min)\n"
    routes = [f"{job},saw,S1,60\n{job},mill,M1,60\n" for job in "AB"]
    empty.drop({"times.csv": times + "".join(routes)})
    empty.do("plan", seconds=1)
    for now, jobs in (("130", routes), ("140", routes[1:])):
        empty.drop({"times.csv": times + "".join(jobs)})
        empty.drop({"erp.csv": rows}, "use-progress")
        assert empty.do("replan", now=now, seconds=1)["task"]["error"] == ""
    assert [empty.operations()["A", stage][2:] for stage in ("saw", "mill")] == [(0, 60), (60, 120)]


@pytest.mark.parametrize(("high", "weights"), [("3", [3, 1, 5]), ("9", None)])
def test_a_new_priority_is_weighed_unless_the_map_has_its_own_scale(
    empty, small_shop, high, weights
):
    orders = "job,due,Priority\nA,2027-03-01,High\nB,2027-03-02,Low\nC,2027-03-02,"
    empty.drop(small_shop | {"orders.csv": orders + "Low"})
    text = empty.http.get("/map.toml").text
    assert 'High = "3"' in text
    empty.drop(
        {
            "map.toml": text.replace('High = "3"', f'High = "{high}"'),
            "orders.csv": orders + "Urgent",
        }
    )
    if weights is None:
        assert "'Urgent'" in empty.get("reading")["faults"][0]["message"]
    else:
        assert empty.planning.shops.of(empty.planning.inputs).shop.weight.tolist() == weights


def test_a_faulty_due_date_is_shown_and_does_not_change_the_aim(empty):
    state = empty.drop({"shop.csv": "job,saw (min),due\nA,5,30\nB,6,40\nC,7,soon\n"})
    assert state["inputs"]["options"]["objective"] == "tardiness"
    assert "'soon'" in empty.get("reading")["faults"][0]["message"]
