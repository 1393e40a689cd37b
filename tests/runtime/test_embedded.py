import contextlib
import json
import os
import signal

import psutil
from waiting import searched, wait_until

import ihfpso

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
