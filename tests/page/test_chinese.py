"""The Chinese for what Python says: on the page, and in the report that the page opens."""

import ast
import json
import re
from functools import cache
from pathlib import Path

import pytest
from playwright.sync_api import expect

import ihfpso

PACKAGE = Path(ihfpso.__file__).parent
CATALOGUES = sorted(PACKAGE.rglob("chinese*.js"))
PATIENCE = 200_000  # milliseconds, since a search may have to compile first
TEXT = r'"(?:[^"\\]|\\.)*"'
EDGE = "\0"  # stands before and after each of the source's texts
MOST_SEAMS = 4
# Python puts these together from parts too short to be followed.
ASSEMBLED = {"By machine, person or tool", "Machine, person or tool", "Weighted flow time"}

# Every name here is also a word of ours, or markup. A setter and an operator work the mill, which
# takes so long over the last order that it goes on overnight.
MARKUP = "<i>late</i>"
TRICKY_SHOP = {
    "times.csv": "job,stage,machine,time (min),setup (min)\n"
    f"late,tool,Start,60,10\nset up,tool,Start,60,10\n{MARKUP},tool,Start,900,10\n",
    "orders.csv": "job,due\n"
    f"late,2027-03-01 08:00\nset up,2027-03-01 10:00\n{MARKUP},2027-03-01 10:00\n",
    "people.csv": "person,task,machine\ncontinued,setup,Start\nMon,operate,Start\n",
    "shifts.csv": "days,from,to\nMon-Fri,06:00,18:00\n",
    "settings.csv": "name,value\nstart,2027-03-01 06:00\n",
}


def entries_of(catalogue):
    lines = re.findall(rf"^  ({TEXT}): ({TEXT}),$", catalogue.read_text("utf-8"), re.MULTILINE)
    return [(json.loads(english), json.loads(chinese)) for english, chinese in lines]


@cache
def source_texts():
    """Python's strings without its docstrings, and the scripts and pages as they are."""
    texts = []
    for file in PACKAGE.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        constants = (node for node in nodes if isinstance(node, ast.Constant))
        texts += [own.value for own in constants if own not in docstrings]
    for file in {*PACKAGE.rglob("*.js"), *PACKAGE.rglob("*.html")} - {*CATALOGUES}:
        texts.append(" ".join(file.read_text("utf-8").split()))
    joined = EDGE.join({text for text in texts if isinstance(text, str)})
    return re.sub("%[sr]", EDGE, f"{EDGE}{joined}{EDGE}")


def occurs(text, seams=MOST_SEAMS):
    """Within one of the source's texts, or where the end of one meets the start of another."""
    if text in source_texts():
        return True
    for at in range(1 + text.startswith(EDGE), len(text)) if seams else ():
        if text[:at] not in source_texts():
            break
        if text[at - 1 : at + 1].isalpha() and not re.match(r"s\b", text[at:]):
            continue  # only a plural is joined within a word
        if text[:at] + EDGE in source_texts() and occurs(EDGE + text[at:], seams - 1):
            return True
    return False


def is_in_the_source(key):
    """A single word may have been capitalised, or made plural, or come from Python's calendar."""
    pieces = [piece.strip() for piece in re.split(r"\{\d\}", key)]
    phrases = [piece for piece in pieces if len(re.findall("[A-Za-z]+", piece)) > 1]
    return all(occurs(own) or occurs(own[0].lower() + own[1:]) for own in phrases)


@pytest.mark.parametrize(
    "catalogue", CATALOGUES, ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_each_key_is_still_in_the_source(catalogue):
    """If this fails, a message was reworded. Reword its key too, or it will stay English."""
    keys = [english for english, _ in entries_of(catalogue)]
    assert keys
    assert [key for key in keys if key not in ASSEMBLED and not is_in_the_source(key)] == []


def test_a_reworded_message_is_noticed():
    assert is_in_the_source("{0} is not a number of tools")
    assert not is_in_the_source("{0} is not a count of tools")


def test_a_translation_has_its_keys_places_and_no_other_flags():
    for english, chinese in (entry for own in CATALOGUES for entry in entries_of(own)):
        assert {*re.findall(r"\{(\d)", chinese)} == {*re.findall(r"\{(\d)", english)}, english
        assert {*re.findall("--[a-z]+", chinese)} <= {*re.findall("--[a-z]+", english)}, english


def english_in(text, names=""):
    return set(re.findall("[A-Za-z]{2,}", text)) - set(re.findall("[A-Za-z]{2,}", names))


def unfolded(page, selector):
    page.evaluate("document.querySelectorAll('details').forEach((own) => (own.open = true))")
    return page.inner_text(selector)


def report_of(client, tab, language="zh"):
    page = tab(f"{client.address}&lang={language}")
    page.wait_for_selector("#downloads a", timeout=PATIENCE)
    page.goto(page.get_attribute("#downloads a[target]", "href"))
    return page


def test_the_examples_data_tab_has_no_english_but_its_own_names(empty, tab):
    empty.do("use-example")
    reading = empty.get("reading")
    page = tab(empty.address + "&lang=zh#data")
    expect(page.locator("#overview")).to_contain_text("各工段")
    shop, sheets = reading["shop"], reading["sheets"]
    names = [shop[key] for key in ("name", "jobs", "stages", "machines", "people", "products")]
    names += [sheet["title"] for sheet in sheets]
    names += [(own["title"], own["sample"]) for sheet in sheets for own in sheet["columns"]]
    names += re.findall("^Families: (.*)", shop["overview"], re.MULTILINE)
    assert english_in(unfolded(page, "#reading"), str(names)) == set()


def test_a_faulty_cell_is_told_in_chinese(empty, tab):
    empty.drop({"times.csv": "job,stage,time\nA,saw,3\nB,saw,is negative: row 1\nC,saw,4\n"})
    fault = tab(empty.address + "&lang=zh").locator("#faults p")
    expect(fault).to_contain_text("times.csv，第 3 行，第 3 列（C）")  # noqa: RUF001
    expect(fault).to_contain_text("工时 'is negative: row 1' 不是数字")


def test_a_flag_in_a_chinese_message_is_a_link(empty, tab):
    empty.drop({"times.csv": "job,saw,mill\nA,3,4\nB,5,6\n"})
    page = tab(empty.address + "&lang=zh")
    expect(page.locator("#notes")).to_contain_text("工段")
    unfolded(page, "#notes")
    page.click("#notes >> text=“各工段设备数”")
    expect(page.locator("[name=machines]")).to_be_focused()


def test_a_refused_replan_is_told_in_chinese(planned, tab):
    page = tab(planned.address + "&lang=zh#news")
    expect(page.locator("#replan [name=now]")).not_to_have_value("", timeout=PATIENCE)
    page.fill("#replan [name=now]", "2027-02-01T06:00")
    page.click("#replan button")
    expect(page.locator("#trouble")).to_contain_text("“当前时间” 早于计划的开始时间")


def test_the_report_translates_our_words_and_never_the_names(empty, tab):
    empty.drop(TRICKY_SHOP)
    empty.do("plan", seconds=1)
    page = report_of(empty, tab)
    page.emulate_media(media="print")
    names = f"late set up tool Start continued Mon shop {MARKUP}"
    assert english_in(unfolded(page, "#work"), names) == set()
    titles = set(page.locator("#days h4.machine").all_text_contents())
    assert titles == {"Start (tool)", "continued (人员)", "Mon (人员)"}
    assert page.text_content("#days h4.day") == "2027年3月1日 周一"
    cells = set(page.locator("#days td").all_text_contents())
    assert {"late", "set up", f"{MARKUP} 延误", f"{MARKUP} 延误 续", "调机", "操作"} <= cells
    page.emulate_media(media="screen")
    assert english_in(unfolded(page, "body"), f"{names} Ctrl") == set()
    assert set(page.locator("#orders [data-job]").all_text_contents()) == {"late", "set up", MARKUP}


def test_a_plant_with_every_rule_is_described_in_chinese(serving, tab):
    with serving(PACKAGE.parent / "examples/plant.xlsx") as client:
        page = tab(client.address + "&lang=zh#data")
        expect(page.locator("#overview")).to_contain_text("规则")
        # The plant's own names begin with capitals.
        told = unfolded(page, "#overview") + page.inner_text("#notes")
        assert re.findall(r"\b[a-z]{2,}\b", re.sub("'[^']*'", "", told)) == []


def test_a_replans_report_has_no_english_and_its_changes_can_be_filtered(planned, tab):
    down = {"kind": "stoppage", "scope": "machine", "name": "M1"}
    planned.do("add-event", event=down | {"begins": "2027-03-01T09:00", "ends": "2027-03-01T10:00"})
    planned.do("replan", now="2027-03-01T07:30", seconds=1)
    page = report_of(planned, tab)
    assert english_in(unfolded(page, "body"), "shop saw mill Ctrl") == set()
    page.select_option("#change-kind", "later")
    expect(page.locator("#changes tbody tr").first).to_contain_text("推后")
