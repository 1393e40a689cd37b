import json
import os
import re
import shlex
import tomllib
from pathlib import Path

import jsonschema
import pyarrow.parquet as pq
import pytest
import ray
import yaml
from moto.server import ThreadedMotoServer
from pyarrow import fs
from ray.autoscaler._private.commands import _ships_local_auth_token
from waiting import searched, wait_until

import ihfpso
from ihfpso.io.claim import claimed
from ihfpso.io.storage import Location


@pytest.fixture
def ray_job(spawn, cluster, root):
    def start(*arguments):
        environment = os.environ | {"RAY_API_SERVER_ADDRESS": cluster.state["dashboard"]}
        return spawn("-m", "ray.scripts.scripts", "job", *arguments, env=environment, cwd=root)

    return start


def finished(job):
    out, err = job.communicate(timeout=300)
    return job.returncode, out + err


@pytest.fixture(scope="module")
def bucket():
    """Gives the URI of a key in a local S3."""
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    query = (
        f"?endpoint_override=127.0.0.1:{server.get_host_and_port()[1]}&scheme=http&region=us-east-1"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        fs.FileSystem.from_uri(f"s3://key:hush@shop{query}&allow_bucket_creation=true")[
            0
        ].create_dir("shop")
        yield lambda key, name="shop": f"s3://key:hu/sh+#hush@{name}/{key}{query}"
    server.stop()


def test_input_results_and_resume_on_s3(cli, bucket, valve):
    ihfpso.write(valve, bucket("in.csv"))
    ran = cli("solve", bucket("in.csv"), "--iterations", 2, "--out", bucket("run"))
    assert (ran.status, "hush" in ran.out + ran.err) == (0, False)
    assert cli("check", bucket("in.csv"), bucket("run/schedule.csv")).status == 0
    assert cli("solve", bucket("in.csv"), "--out", bucket("run"), "--resume").status == 0
    assert cli("report", bucket("run")).status == 0
    assert "already holds" in cli("solve", bucket("in.csv"), "--out", bucket("run")).err
    for key in ("阀块.csv", "my shop.csv", "line#2.csv", "50%.csv"):
        ihfpso.write(valve, bucket(key))
        assert ihfpso.read(bucket(key)).name == key.removesuffix(".csv")
    assert (
        b"hush"
        not in Location(bucket("run/run.json")).read() + Location(bucket("run/report.html")).read()
    )
    refused = cli("solve", bucket("in.csv"), "--out", bucket("run", name="no-such-bucket"))
    assert (refused.status, "cannot be written" in refused.err) == (2, True)
    assert "hush" not in refused.err


def test_a_claim_on_s3(cli, bucket, valve_file):
    solve = ("solve", valve_file, "--algorithm", "pso", "--iterations", 1, "--out", bucket("busy"))
    with claimed(Location(bucket("busy"))):
        (claim,) = Location(bucket("busy")).names()
        assert (Location(bucket("busy")) / claim).modified() is not None
        refused = cli(*solve)
    assert (refused.status, "s3://shop/busy is in use" in refused.err) == (2, True)
    assert cli(*solve).status == 0
    assert not any(name.startswith(".") for name in Location(bucket("busy")).names())


def test_the_readmes_command(ray_job, root, tmp_path, valve):
    command = re.search(
        r"^ray job (submit .*jobs/solve.py.*)$", (root / "README.md").read_text(), re.M
    )[1]
    status, log = finished(
        ray_job(*shlex.split(re.sub(r"s3://\S+", str(tmp_path), command)), "--iterations", 5)
    )
    assert status == 0, log
    assert "2 islands on 2 workers" in log
    assert (
        len({p["node"] for p in json.loads((tmp_path / "run.json").read_text())["placements"]}) == 2
    )
    assert ihfpso.check(valve, tmp_path / "schedule.csv") == []


def test_compare_as_a_job_warns_of_the_temporary_folder(ray_job):
    entry = ("python", "jobs/compare.py", "--runs", 2, "--iterations", 20)
    status, log = finished(ray_job("submit", "--working-dir", ".", "--", *entry))
    assert status == 0, log
    assert "the job's temporary folder" in log
    assert "mfpso" in log


def test_scale_as_a_job(ray_job, cli, tmp_path):
    design = "--sizes 8,16 --islands 1,2 --blocks 16 --runs 1 --iterations 5 --algorithms hybrid"
    entry = ("python", "jobs/scale.py", *design.split(), "--out", tmp_path / "s")
    status, log = finished(ray_job("submit", "--working-dir", ".", "--", *entry))
    assert status == 0, log
    runs = pq.read_table(tmp_path / "s/runs.parquet").to_pydict()
    parts = [name for name in ("size", "islands", "strong", "weak") for _ in "12"]
    assert runs["study"] == [*parts, *["time"] * 6]
    assert runs["makespan"][4] == runs["makespan"][5]
    assert runs["oversubscribed"][-1] == (len(os.sched_getaffinity(0)) < 2)
    assert (tmp_path / "s/report.html").read_text().count("<img") == 6
    assert cli("scale", "--out", "s", "--resume").status == 0
    assert pq.read_table(tmp_path / "s/runs.parquet").to_pydict() == runs


@pytest.mark.parametrize("command", ["solve", "replan", "compare", "scale"])
def test_each_script_runs_its_command(spawn, root, command):
    out, err = spawn(root / f"jobs/{command}.py", "--help").communicate(timeout=60)
    assert out.startswith(f"Usage: ihfpso {command} "), err


def test_a_failed_job_says_so(ray_job):
    status, log = finished(ray_job("submit", "--", "ihfpso", "solve", "missing.csv"))
    assert (status, "missing.csv: no such file" in log) == (1, True)


def test_ray_job_stop_saves_the_best_and_leaves_no_actors(ray_job, cluster, tmp_path):
    ihfpso.write(shop := ihfpso.random_shop(40, 8), file := tmp_path / "shop.json")
    entry = ("ihfpso", "solve", file, "--time-limit", 500, "--out", tmp_path)
    finished(ray_job("submit", "--no-wait", "--submission-id", "long", "--", *entry))
    wait_until(lambda: searched(tmp_path))
    finished(ray_job("stop", "long"))
    record = json.loads((tmp_path / "run.json").read_text())
    assert (record["stop_reason"], record["search_seconds"]) == ("interrupted", searched(tmp_path))
    assert ihfpso.check(shop, tmp_path / "schedule.csv") == []
    cluster.await_no_actors()


def test_the_launcher_file_fits_rays_schema(root):
    schema = json.loads((Path(ray.__file__).parent / "autoscaler/ray-schema.json").read_text())
    config = yaml.safe_load((root / "ray_config.yaml").read_text())
    jsonschema.validate(config, schema)
    assert config["head_node_type"] in config["available_node_types"]
    # With none, Ray would pick an Ubuntu that is past its end of life.
    assert all("ImageId" in kind["node_config"] for kind in config["available_node_types"].values())


def test_the_launcher_file_leaves_the_token_to_ray(root):
    assert _ships_local_auth_token(yaml.safe_load((root / "ray_config.yaml").read_text()))


def test_the_kuberay_job_asks_for_what_it_starts(root):
    spec = yaml.safe_load((root / "cluster/rayjob.yaml").read_text())["spec"]
    (group,) = spec["rayClusterSpec"]["workerGroupSpecs"]
    cpus = int(group["template"]["spec"]["containers"][0]["resources"]["limits"]["cpu"])
    assert spec["entrypoint"].endswith(f"--workers {cpus * group['maxReplicas']}")


def test_no_cluster_file_leaves_a_job_on_the_pacific_time_of_rays_images(root):
    launcher, job, environment = (
        yaml.safe_load((root / name).read_text())
        for name in ("ray_config.yaml", "cluster/rayjob.yaml", "jobs/runtime-env.yaml")
    )
    (head,) = job["spec"]["rayClusterSpec"]["headGroupSpec"]["template"]["spec"]["containers"]
    assert {"name": "TZ", "value": "Etc/UTC"} in head["env"]
    assert "--env TZ=Etc/UTC" in launcher["docker"]["run_options"]
    assert environment["env_vars"]["TZ"] == "Etc/UTC"
    assert "ENV TZ=Etc/UTC" in (root / "cluster/Dockerfile").read_text().splitlines()


def test_the_runtime_environment_lists_our_dependencies(root):
    needed = tomllib.loads((root / "pyproject.toml").read_text())["project"]["dependencies"]
    shipped = yaml.safe_load((root / "jobs/runtime-env.yaml").read_text())["pip"]
    assert shipped == [package for package in needed if not package.startswith("ray")]
