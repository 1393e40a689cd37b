"""How quickly the planner's page answers, in Chromium.

python benchmarks/page.py FILE [--start DATE]    the first plan, and some drags
python benchmarks/page.py --orders 5000          the same on a generated week, with its frames
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

COMMAND, DRAGS, PATIENCE = [sys.executable, "-m", "ihfpso"], 8, 300_000
# The middle of a bar, so far down the machines and so far along its row.
A_BAR = """async (share) => {
    const {chart} = await import("chart/screen.js"), {plan} = await import("chart/plan.js");
    const rows = chart.frame.rows.filter((row) => "machine" in row && !(row.lanes?.[0] > 1));
    const row = rows[Math.floor(share * rows.length)];
    const op = row.operations[Math.floor(share * row.operations.length)];
    const box = document.getElementById("gantt").getBoundingClientRect();
    const middle = (plan.setup_start[op] + plan.end[op]) / 2;
    return [box.x + chart.frame.x(middle), box.y + row.top + row.height / 2]}"""
# The milliseconds from one frame to the next, while each brings a turn of the wheel or a scroll.
FRAMES = """async (isZoom) => {
    const canvas = document.getElementById("gantt"), times = [];
    const scroller = document.getElementById("scroller");
    const frame = () => new Promise(requestAnimationFrame), box = canvas.getBoundingClientRect();
    for (let step = 0, last = await frame(); step < 60; step++) {
        const wheel = {ctrlKey: true, deltaY: step < 30 ? -1 : 1, clientX: box.x + box.width / 2};
        if (isZoom) canvas.dispatchEvent(new WheelEvent("wheel", wheel));
        else scroller.scrollTop += 40;
        const now = await frame();
        times.push(now - last);
        last = now;
    }
    return times}"""
# Playwright's own waiting looks only twice a second.
UNTIL_DRAWN = """async (selector) => {
    while (!document.querySelector(selector)) await new Promise((go) => setTimeout(go, 10));
    await new Promise(requestAnimationFrame)}"""


def seconds_until(page, selector, action):
    began = time.perf_counter()
    action()
    page.evaluate(UNTIL_DRAWN, selector)
    return time.perf_counter() - began


def drags(page):
    """Each is undone, so that all start from the same plan."""
    for number in range(DRAGS):
        page.locator("#gantt").scroll_into_view_if_needed()
        x, y = page.evaluate(A_BAR, (number + 0.5) / DRAGS)
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 30, y, steps=2)
        yield seconds_until(page, ":is(#outcome, #trouble):not([hidden])", page.mouse.up)
        if page.is_visible("#trouble"):
            print(f"Refused: {page.inner_text('#trouble-text')}")
        page.click("#dismiss" if page.is_visible("#trouble") else "#undo")
        page.wait_for_selector("#outcome", state="hidden")


def measure(page):
    page.click("#to-plan", timeout=PATIENCE)
    first = seconds_until(page, "#figures b", lambda: page.click("#make-plan"))
    print(f"The first plan shows after {first:.2f} s.")
    page.wait_for_selector("#downloads a", timeout=PATIENCE)
    for title, view, is_zoom in (
        ("Zooming by machine", "machine", True),
        ("Zooming by job", "job", True),
        ("Scrolling by job", "job", False),
    ):
        page.select_option("#view", view)
        page.click("#zoom-fit")
        times = page.evaluate(FRAMES, is_zoom)
        print(f"{title}: frames of {statistics.median(times):.0f} ms, at most {max(times):.0f}.")
    page.select_option("#view", "machine")
    page.click("#zoom-fit")
    print("Drags are answered in", ", ".join(f"{seconds:.2f}" for seconds in drags(page)), "s.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("file", nargs="?", type=lambda text: Path(text).resolve())
    parser.add_argument("--orders", default="5000")
    parser.add_argument("--start")
    options = parser.parse_args()
    flags = ["--start", options.start] if options.start else []
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        if options.file is None:
            subprocess.run(
                [*COMMAND, "generate", "--orders", options.orders, "--out", "week.json"],
                cwd=folder,
                check=True,
            )
        line = [
            *COMMAND,
            "open",
            options.file or "week.json",
            "--no-browser",
            "--port",
            "0",
            *flags,
        ]
        with subprocess.Popen(line, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
            try:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1280, "height": 1400})
                page.goto(server.stdout.readline().split()[-1])
                measure(page)
            finally:
                server.terminate()
