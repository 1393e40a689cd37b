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
    wait_until(lambda: searched(tmp_path / "run"))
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


def solve_with(spawn, valve_file, prelude="", flags=(), **variables):
    """A short default solve, with Ray thought to pay even so."""
    code = "import ihfpso.runtime.connection as c; c.RAY_PAYS_AFTER = 0; c.usable_cores = lambda: 2"
    code += "; c.MOST_THREADS = 1"
    code += f"\n{prelude}\nimport ihfpso.cli.main as m; m.main()"
    arguments = ("solve", valve_file, "--iterations", 2, "--json", *flags)
    driver = spawn("-c", code, *arguments, env=os.environ | variables)
    out, err = driver.communicate(timeout=200)
    return out and json.loads(out)["workers"], err


def test_a_home_that_cannot_be_written_and_a_run_under_uv(spawn, valve_file):
    under_uv = (
        "from ray._private.runtime_env import uv_runtime_env_hook as hook\n"
        "hook._get_uv_run_cmdline = lambda: ['uv', 'run', '--project', '..', 'ihfpso']"
    )
    cache = str(cache_folder().parents[1])
    workers, err = solve_with(spawn, valve_file, under_uv, HOME="/proc", NUMBA_CACHE_DIR=cache)
    assert workers == 2, err


def test_a_ray_that_cannot_start_is_needed_only_if_workers_were_asked_for(spawn, valve_file):
    no_ray = "import sys; sys.modules['ray'] = None"
    workers, err = solve_with(spawn, valve_file, no_ray)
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
    assert workers == 1 and "Warning: searching in one process" in err, err
    assert not {host for host in watched[1]() if "169.254" in host or "metadata" in host}
