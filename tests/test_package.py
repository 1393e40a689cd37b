import os
import re
import shutil
import zipfile

import ihfpso


def test_the_readmes_python_example(spawn, root, tmp_path):
    code = re.search(r"```python\n(.*?)```", (root / "README.md").read_text(), re.DOTALL)[1]
    shutil.copytree(root / "examples", tmp_path / "examples")
    out, err = spawn("-c", code).communicate(timeout=200)
    assert out == "567 optimal\n", err


def test_the_wheel_solves_from_any_folder(spawn, root, tmp_path, valve_file):
    build = spawn("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=root)
    assert build.wait() == 0, build.communicate()
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    program = "import ihfpso.cli.main as cli; print(cli.__file__); cli.main()"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    child = spawn(
        "-c", program, "solve", valve_file, "--iterations", 1, "--out", "run", env=environment
    )
    out, err = child.communicate(timeout=200)
    assert out.startswith(str(tmp_path / "site")), err
    assert "drawBars" in (tmp_path / "run/report.html").read_text()


def test_every_public_name_is_there_and_documented(root):
    manual = (root / "docs/python.md").read_text()
    for name in ihfpso.__all__:
        assert getattr(ihfpso, name).__name__ == name
        assert f"`{name}" in manual
