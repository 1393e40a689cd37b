import contextlib
import json
import os
import signal

import psutil
import pytest
from waiting import searched, wait_until

import ihfpso
from ihfpso.kernels.jit import cache_folder

SHOP = ihfpso.random_shop(40, 8)


def running(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def test_an_embedded_ray_keeps_to_itself_and_ctrl_c_leaves_nothing(
    spawn, watched, cluster, tmp_path
):
    ihfpso.write(SHOP, tmp_path / "shop.json")
    arguments = (
        "solve",
        "shop.json",
        "--workers",
        2,
        "--time-limit",
        500,
        "--out",
        "run",
        "--json",
    )
    driver = spawn("-m", "ihfpso", *arguments, env=os.environ | watched[0], start_new_session=True)
    assert any("take over" in line for line in driver.stderr)
    assert searched(tmp_path / "run"), "the search should have begun without Ray"
    family = [psutil.Process(driver.pid), *psutil.Process(driver.pid).children(recursive=True)]
    listening = {
        c.laddr.ip
        for p in filter(running, family)
        for c in p.net_connections()
        if c.status == "LISTEN"
    }
    assert listening and listening <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    assert cluster.actors() == []
    os.killpg(driver.pid, signal.SIGINT)  # as a terminal does
    summary = json.loads(driver.communicate(timeout=60)[0])
    assert (driver.returncode, summary["stop_reason"], summary["workers"]) == (
        130,
        "interrupted",
        2,
    )
    assert ihfpso.check(SHOP, tmp_path / "run/schedule.csv") == []
    wait_until(lambda: not any(map(running, family)), seconds=20)
    assert not {host for host in watched[1]() if "169.254" in host or "metadata" in host}


def test_the_example_rule_gives_the_same_table_on_ray(spawn, root):
    def table(workers):
        out, err = spawn(root / "examples/own_rule.py", workers).communicate(timeout=200)
        assert "follow_the_mean" in out, err
        return [line.split()[:-1] for line in out.splitlines()]

    assert table(2) == table(1)


def start_solving(spawn, file, prelude="", flags=(), **options):
    """With Ray thought to pay, however short the search."""
    code = "import ihfpso.runtime.executors as e; e.RAY_PAYS_AFTER = 0; e.usable_cores = lambda: 2"
    code += "; e.MOST_THREADS = 1; import ihfpso.runtime.handover as h; h._WITHOUT_RAY = 0"
    code += f"\n{prelude}\nimport ihfpso.cli.main as m; m.main()"
    return spawn("-c", code, "solve", file, "--json", *flags, **options)


def solve_with(spawn, valve_file, prelude="", flags=(), **variables):
    flags = ("--iterations", 20, *flags)
    driver = start_solving(spawn, valve_file, prelude, flags, env=os.environ | variables)
    out, err = driver.communicate(timeout=200)
    return out and json.loads(out)["workers"], err


# An early epoch waits for Ray, so that the handover comes mid-run on any machine.
AWAIT_RAY = """
import concurrent.futures
merge = h.HandoverExecutor.merge
def patient(self, reports, budget):
    if self._starting and budget.progress[0] > 0.2:
        concurrent.futures.wait([self._starting])
    return merge(self, reports, budget)
h.HandoverExecutor.merge = patient
"""


def test_a_handover_changes_no_schedule(spawn, tmp_path):
    ihfpso.write(SHOP, tmp_path / "shop.json")
    ihfpso.solve(SHOP, iterations=60, workers=1, out=tmp_path / "alone")
    driver = start_solving(spawn, "shop.json", AWAIT_RAY, ("--iterations", 60, "--out", "run"))
    out, err = driver.communicate(timeout=200)
    assert json.loads(out)["workers"] == 2 and "take over" in err, err
    placements = json.loads((tmp_path / "run/run.json").read_text())["placements"]
    assert len({placement["pid"] for placement in placements} - {driver.pid}) == 2
    alone, run = ((tmp_path / name / "schedule.csv").read_bytes() for name in ("alone", "run"))
    assert alone == run


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_while_ray_starts_keeps_the_plan_and_leaves_nothing(spawn, tmp_path, number):
    ihfpso.write(SHOP, tmp_path / "shop.json")
    flags = ("--time-limit", 500, "--out", "run")
    driver = start_solving(spawn, "shop.json", flags=flags, start_new_session=True)
    wait_until(lambda: len(psutil.Process(driver.pid).children()) > 1)
    family = psutil.Process(driver.pid).children(recursive=True)
    driver.send_signal(number)
    out, err = driver.communicate(timeout=100)
    assert (driver.returncode, json.loads(out)["stop_reason"]) == (128 + number, "interrupted"), err
    assert ihfpso.check(SHOP, tmp_path / "run/schedule.csv") == []
    wait_until(lambda: not any(map(running, family)), seconds=20)


def test_a_home_that_cannot_be_written_and_a_run_under_uv(spawn, valve_file):
    under_uv = (
        "from ray._private.runtime_env import uv_runtime_env_hook as hook\n"
        "hook._get_uv_run_cmdline = lambda: ['uv', 'run', '--project', '..', 'ihfpso']"
    )
    cache = str(cache_folder().parents[1])
    workers, err = solve_with(
        spawn, valve_file, under_uv + AWAIT_RAY, HOME="/proc", NUMBA_CACHE_DIR=cache
    )
    assert workers == 2, err


def test_a_ray_that_cannot_start_is_needed_only_for_counted_work_on_given_workers(
    spawn, valve_file
):
    no_ray = "import sys; sys.modules['ray'] = None"
    workers, err = solve_with(spawn, valve_file, no_ray + AWAIT_RAY)
    assert workers == 1 and "Warning: searching in one process" in err
    workers, err = solve_with(spawn, valve_file, no_ray, ("--workers", 2))
    assert not workers and "Error: Ray did not start" in err


@pytest.mark.parametrize(
    "change",
    [
        "del Node.start_api_server",
        "old, head = Node.start_api_server, Node.start_head_processes\n"
        "Node.start_head_processes = lambda self: "
        "(head(self), old(self, include_dashboard=False, raise_on_failure=True))",
    ],
    ids=["renamed", "started another way"],
)
def test_a_ray_that_our_patches_do_not_fit_is_left_out(spawn, valve_file, watched, change):
    prelude = f"from ray._private.node import Node\n{change}"
    workers, err = solve_with(spawn, valve_file, prelude, ("--workers", 2), **watched[0])
    assert workers == 2 and "Warning: searching in one process" in err, err
    assert not {host for host in watched[1]() if "169.254" in host or "metadata" in host}
