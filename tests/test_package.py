import os
import re
import shutil
import zipfile

import pytest

import ihfpso


def test_the_readmes_python_example(spawn, root, tmp_path):
    code = re.search(r"```python\n(.*?)```", (root / "README.md").read_text(), re.DOTALL)[1]
    shutil.copytree(root / "examples", tmp_path / "examples")
    out, err = spawn("-c", code).communicate(timeout=200)
    assert out == "567 optimal\n", err


@pytest.fixture
def from_the_wheel(spawn, root, tmp_path):
    """Starts the command, which first prints where it comes from."""
    build = spawn("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=root)
    assert build.wait() == 0, build.communicate()
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    program = "import ihfpso.cli.main as cli; print(cli.__file__, flush=True); cli.main()"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    return lambda *arguments: spawn("-c", program, *arguments, env=environment)


def test_the_wheel_has_the_page_and_its_example(from_the_wheel, tmp_path, browser):
    child, page = from_the_wheel("open", "--no-browser", "--port", 0), browser.new_page()
    assert child.stdout.readline().startswith(str(tmp_path / "site"))
    page.goto(child.stdout.readline().split()[-1])
    page.click("#use-example")
    page.click("#to-plan")
    page.select_option("#seconds", "2")
    page.click("#make-plan")
    page.wait_for_selector("#downloads a", timeout=200_000)
    assert page.is_visible("#gantt")
    assert (tmp_path / "ihfpso-workspace/plan-1/schedule.xlsx").is_file()


def test_the_wheel_solves_from_any_folder(from_the_wheel, tmp_path, valve_file):
    child = from_the_wheel("solve", valve_file, "--iterations", 1, "--out", "run")
    out, err = child.communicate(timeout=200)
    assert out.startswith(str(tmp_path / "site")), err
    assert "chart/bars.js" in (tmp_path / "run/report.html").read_text()


def test_every_public_name_is_there_and_documented(root):
    manual = (root / "docs/python.md").read_text()
    for name in ihfpso.__all__:
        assert getattr(ihfpso, name).__name__ == name
        assert f"`{name}" in manual
