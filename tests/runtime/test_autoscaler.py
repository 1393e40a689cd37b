"""Ray's own autoscaler, with its fake provider, which starts nodes on this machine."""

import json

import pytest
from ray.autoscaler._private.fake_multi_node import node_provider as fake
from waiting import wait_until

import ihfpso

SHOP = ihfpso.random_shop(40, 8, unrelated=0.3)


def autoscaling_config(address):
    cpu = {"CPU": 1, "object_store_memory": 2**27}
    provider = {
        # By its module, since Ray's wheel lacks a file that the type fake_multinode needs.
        "type": "external",
        "module": f"{fake.__name__}.FakeMultiNodeProvider",
        "gcs_address": address,
        "head_node_id": fake.FAKE_HEAD_NODE_ID,
        **dict.fromkeys(("use_node_id_as_ip", "disable_node_updaters", "launch_multiple"), True),
        "disable_launch_config_check": True,
    }
    lists = ["initialization_commands", "setup_commands", "cluster_synced_files"]
    lists += [
        f"{node}_{what}_commands" for node in ("head", "worker") for what in ("setup", "start_ray")
    ]
    return {
        "cluster_name": "test",
        "max_workers": 2,
        "idle_timeout_minutes": 10,
        "upscaling_speed": 1,
        "provider": provider,
        "head_node_type": fake.FAKE_HEAD_NODE_TYPE,
        "available_node_types": {
            fake.FAKE_HEAD_NODE_TYPE: {
                "resources": {"CPU": 0},
                "node_config": {},
                "max_workers": 0,
            },
            "cpu": {"resources": cpu, "node_config": {}, "min_workers": 1, "max_workers": 2},
        },
        **{name: [] for name in lists},
        **{name: {} for name in ("auth", "docker", "file_mounts")},
    }


@pytest.fixture
def growing(local_cluster, tmp_path):
    """A cluster that has one CPU, and can grow to two."""
    nodes = local_cluster.LocalCluster.plan(local_cluster.free_port(), local_cluster.free_port())
    (tmp_path / "nodes.json").write_text(json.dumps(autoscaling_config(nodes.state["address"])))
    try:
        nodes.start(
            0,
            0,
            f"--autoscaling-config={tmp_path / 'nodes.json'}",
            RAY_FAKE_CLUSTER="1",
            RAY_enable_autoscaler_v2="1",
            RAY_CLOUD_INSTANCE_ID=fake.FAKE_HEAD_NODE_ID,
            AUTOSCALER_UPDATE_INTERVAL_S="1",
        )
        wait_until(lambda: nodes.alive_nodes() == 2, seconds=60)
        yield nodes
    finally:
        nodes.stop()


def test_a_run_starts_on_what_is_there_and_takes_in_new_nodes(growing, spawn, tmp_path):
    ihfpso.write(SHOP, tmp_path / "shop.json")
    solve = ("-m", "ihfpso", "solve", "shop.json", "--address", growing.state["address"], "--json")
    driver = spawn(*solve, "--workers", 3, "--iterations", 400, "--islands", 3, "--out", "run")
    out, err = driver.communicate(timeout=300)
    assert json.loads(out)["workers"] == 2 and "gave only 2 of 3 workers" in err, err
    placements = json.loads((tmp_path / "run/run.json").read_text())["placements"]
    assert all(place["islands"] for place in placements) and len(placements) == 2
    ihfpso.solve(SHOP, iterations=400, islands=3, workers=1, out=tmp_path / "alone")
    assert (tmp_path / "run/schedule.csv").read_text() == (
        tmp_path / "alone/schedule.csv"
    ).read_text()


def test_a_fixed_cluster_with_version_2_refuses_more_workers_than_cpus(
    local_cluster, spawn, valve_file
):
    nodes = local_cluster.LocalCluster.plan(local_cluster.free_port(), local_cluster.free_port())
    # KubeRay sets these on every head, whether or not its cluster scales.
    kuberay = {"RAY_NODE_TYPE_NAME": "headgroup", "RAY_CLOUD_INSTANCE_ID": "head-pod"}
    try:
        nodes.start(1, 1, RAY_enable_autoscaler_v2="1", **kuberay)
        flags = ("--address", nodes.state["address"], "--workers", 4, "--algorithm", "pso")
        driver = spawn("-m", "ihfpso", "solve", valve_file, *flags, "--iterations", 1)
        _, err = driver.communicate(timeout=200)
    finally:
        nodes.stop()
    assert driver.returncode == 2 and "too few for 4 workers, and no autoscaler" in err, err
