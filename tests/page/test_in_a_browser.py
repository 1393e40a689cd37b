"""The page itself, in Chromium."""

import re

from chart_probes import place
from playwright.sync_api import expect
from waiting import wait_until

PATIENCE = 200_000  # milliseconds, since a search may have to compile first
S1, S2, M1 = range(3)  # the rows of the small shop


def with_plan(page):
    page.wait_for_selector("#downloads a", timeout=PATIENCE)
    return page


def choose_files(page, files):
    page.set_input_files(
        "#files",
        [
            {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
            for name, text in files.items()
        ],
    )


def drag(page, start, end):
    corner = page.locator("#gantt").bounding_box()
    for point, action in (
        (place(page, *start), page.mouse.down),
        (place(page, *end), page.mouse.up),
    ):
        page.mouse.move(corner["x"] + point["x"], corner["y"] + point["y"], steps=4)
        action()


def test_from_files_to_a_plan_and_its_workbook(empty, tab, small_shop):
    page = tab(empty.address)
    expect(page.locator("h1")).to_have_text("Plan your week")
    choose_files(page, small_shop)
    expect(page.locator("#counts")).to_contain_text("3Orders")
    page.click("#to-plan")
    page.click("#make-plan")
    expect(with_plan(page).locator("#figures")).to_contain_text("1 of 3")
    with page.expect_download() as download:
        page.click("#downloads >> text=Workbook")
    assert download.value.suggested_filename == "plan-1-schedule.xlsx"
    page.go_back()
    expect(page.locator("#tables")).to_be_visible()


def test_a_drag_pins_and_undo_returns(planned, tab):
    page = with_plan(tab(planned.address))
    drag(page, (S2, 30), (S1, 210))
    expect(page.locator("#outcome")).to_contain_text("Now late: A", timeout=PATIENCE)
    planned.planning.task.wait()
    assert planned.operations()["A", "saw"][1:3] == ("S1", 180)
    page.click("#undo")
    expect(page.locator("#outcome")).to_be_hidden()
    assert planned.get("state")["current"] == 1


def test_a_drag_to_a_machine_that_cannot_do_it_says_so(planned, tab):
    page = with_plan(tab(planned.address))
    drag(page, (S1, 30), (S2, 30))
    expect(page.locator("#trouble")).to_contain_text("S2")


def test_the_keyboard_moves_an_operation(planned, tab):
    page = with_plan(tab(planned.address))
    page.get_by_role("button", name="A", exact=True).press("Enter")
    expect(page.locator("#moving")).to_be_visible()
    for key in ("ArrowUp", "Shift+ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#outcome")).to_contain_text("Moved A to S1", timeout=PATIENCE)
    planned.planning.task.wait()
    assert planned.operations()["A", "saw"][1:3] == ("S1", 255)


def test_a_breakdown_is_entered_and_a_second_tab_follows(planned, tab):
    other, page = with_plan(tab(planned.address)), tab(planned.address + "#news")
    page.select_option("#period-news [name=target]", label="M1")
    page.fill("[name=begins]", "2027-03-01T09:00")
    page.fill("[name=ends]", "2027-03-01T10:00")
    page.click("#period-news button")
    expect(page.locator("#events")).to_contain_text("M1: down")
    expect(other.locator("#behind")).to_be_visible()
    page.click("#replan button")
    expect(other.locator("#outcome")).to_contain_text("Now late: B", timeout=PATIENCE)


def test_names_stay_text(empty, tab, small_shop):
    name = "<img src=x onerror=alert(1)>"
    empty.drop({file: text.replace("\nC,", f"\n{name},") for file, text in small_shop.items()})
    empty.do("plan", seconds=1)
    page = with_plan(tab(empty.address))
    page.get_by_role("button", name=name).click()
    expect(page.locator("#why h3")).to_have_text(f"Why {name} is late")
    assert page.locator("img").count() == 0


def test_in_chinese_no_english_is_left_on_a_small_shops_tabs(planned, tab):
    planned.do("promise", event={"kind": "order", "name": "D", "like": "A", "due": "2027-03-03"})
    planned.do("what-if", seconds=0.1)
    page = with_plan(tab(planned.address + "&lang=zh"))
    page.get_by_role("button", name="C", exact=True).click()
    expect(page.locator("#why h3")).to_have_text("C 为什么延误")
    for name in ("plan", "news", "questions"):
        page.click(f"nav [href='#{name}']")
        expect(page.locator(f"#{name}-tab")).to_be_visible()
        assert set(re.findall("[A-Za-z]{3,}", page.inner_text("main"))) <= {"saw", "mill", "Ctrl"}


def test_a_killed_search_goes_on_and_stop_keeps_its_plan(spawn, tab, tmp_path, cli):
    def start():
        child = spawn(
            "-m", "ihfpso", "open", "week.json", "--no-browser", "--port", 0, "--workers", 1
        )
        return child, tab(child.stdout.readline().split()[-1] + "#plan")

    cli("generate", "--orders", 100, "--out", "week.json")
    child, page = start()
    page.select_option("#seconds", "600")
    page.click("#make-plan")
    expect(page.locator("#figures")).to_contain_text("of 100", timeout=PATIENCE)
    wait_until(lambda: list((tmp_path / "ihfpso-workspace/plan-1").glob("checkpoint*")))
    child.kill()
    child.wait()
    expect(page.locator("#lost")).to_be_visible()
    page = start()[1]
    page.click("text=Go on with it")
    page.click("#stop")
    expect(with_plan(page).locator("#figures")).to_contain_text("of 100")


def test_the_lists_print_without_their_controls(planned, tab):
    page = with_plan(tab(planned.address))
    page.goto(page.get_attribute("text=Lists to print", "href"))
    page.emulate_media(media="print")
    assert (page.is_visible("#list-of"), page.inner_text("#source")) == (False, "shop, plan 1")


def test_a_flag_in_a_message_is_a_link_to_its_setting(empty, tab):
    empty.drop({"times.csv": "job,saw,mill\nA,3,4\nB,5,6\n"})
    page = tab(empty.address)
    page.click("#shop >> text=“Machines per stage”")
    expect(page.locator("[name=machines]")).to_be_focused()
    assert "--" not in page.inner_text("#shop")
    page.keyboard.type("2,3\n")
    expect(page.locator("#counts")).to_contain_text("5Machines")


def test_a_file_of_progress_is_corrected_on_the_page(planned, tab):
    planned.drop({"erp.csv": "job,step,Zq\nA,1,2027-03-01 07:00\n"}, "use-progress")
    page = tab(planned.address + "#news")
    page.get_by_label("Zq").select_option("end")
    expect(page.locator("#progress-check")).to_contain_text("work after “Time now”")
    page.fill("#replan [name=now]", "2027-03-01T07:30")
    expect(page.locator("#progress-check")).to_contain_text("It can be used")


def test_the_token_is_out_of_the_address_while_printing(planned, tab):
    page = with_plan(tab(planned.address))
    address = "name => { dispatchEvent(new Event(name)); return location.href }"
    assert planned.token not in page.evaluate(address, "beforeprint")
    assert planned.token in page.evaluate(address, "afterprint")
