"""What Windows lacks, simulated."""

import os

WINDOWS = """
import os, pathlib, sys
import psutil  # its Linux build needs `resource`, and its Windows build does not
sys.modules["resource"] = None
del os.sched_getaffinity
read = pathlib.Path.read_text
def without_proc(path, *more, **options):
    if path.parts[1:2] in (("proc",), ("sys",)):
        raise FileNotFoundError(path)
    return read(path, *more, **options)
pathlib.Path.read_text = without_proc
from ihfpso.cli.main import main
main()
"""


def test_a_study_and_chinese_names_on_a_western_console(spawn, saved, tmp_path):
    path = saved("工件,锯,铣\n阀块甲,1,2\n阀块乙,3,4\n", "阀块.csv")
    console = {"env": os.environ | {"PYTHONIOENCODING": "cp1252"}, "errors": "replace"}
    for command in (["compare", "--runs", 1], ["solve"]):
        flags = ("--iterations", 2, "--out", command[0])
        process = spawn("-c", WINDOWS, *command, path, *flags, **console)
        _, err = process.communicate(timeout=200)
        assert process.returncode == 0 and "Failed" not in err, err
    assert "阀块甲" in (tmp_path / "solve/schedule.csv").read_text(encoding="utf-8-sig")
