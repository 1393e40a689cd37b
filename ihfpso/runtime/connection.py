"""Starting an embedded Ray, or joining a cluster."""

import importlib
import logging
import math
import os
import socket
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Any
from unittest import mock

from ihfpso.shop.errors import InputError, RunError

log = logging.getLogger("ihfpso")
RAY_PAYS_AFTER = 8.0  # seconds of search; a shorter run is over before Ray has repaid its start
_BUSY_CLUSTER_PATIENCE = 30.0


def usable_cores() -> int:
    """The cores that this process may use, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores or 1, math.ceil(int(quota) / int(period)))
    return cores or 1


def in_ray_job() -> bool:
    return "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ


def _connected() -> bool:
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


@contextmanager
def workers_for(
    workers: int | None, address: str | None, seconds: float, always_ray: bool = False
) -> Iterator[int | None]:
    """Connect as asked, for work of about `seconds` on one core. Gives the number of Ray workers,
    or None to stay in this process."""
    address = address or os.environ.get("RAY_ADDRESS")
    has_cluster = bool(address and address != "local") or _connected()
    if workers is None and not has_cluster:
        workers = usable_cores() if seconds >= RAY_PAYS_AFTER else 1
    if workers == 1 and not always_ray:
        yield None
        return
    if _connected():
        yield _cluster_workers(workers)
        return
    with ExitStack() as stack:
        # Ray reads some of these on import. The caller gets its own environment back afterwards.
        stack.enter_context(mock.patch.dict(os.environ, RAY_USAGE_STATS_ENABLED="0"))
        import ray

        stack.callback(ray.shutdown)
        if has_cluster:
            # Now, since nodes that share a temporary folder unpack a job's files anew on connect.
            importlib.import_module("ihfpso.runtime.actors")
            _join(str(address))
            yield _cluster_workers(workers)
        else:
            _start_embedded(workers or 1, stack)
            yield workers


def _init(**options: Any) -> None:
    import ray

    with redirect_stdout(sys.stderr):
        ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)


def _start_embedded(workers: int, stack: ExitStack) -> None:
    from ray._private import node, ray_constants

    if workers > usable_cores():
        log.warning("%d workers will share %d cores.", workers, usable_cores())
    log.info("Starting Ray with %d workers.", workers)
    # Ray's switch for a single machine: with it off, every part listens on loopback alone.
    os.environ[ray_constants.ENABLE_RAY_CLUSTERS_ENV_VAR] = "0"
    stack.enter_context(mock.patch.object(ray_constants, "ENABLE_RAY_CLUSTER", False))
    # The API server asks cloud metadata addresses where it runs, even with the dashboard and usage
    # statistics off. No option leaves it out, and nothing here needs it, nor the two monitors.
    unneeded = dict.fromkeys(
        ("start_api_server", "start_monitor", "start_log_monitor"), mock.DEFAULT
    )
    with mock.patch.multiple(node.Node, **unneeded):
        try:
            _init(
                address="local",
                num_cpus=workers,
                num_gpus=0,
                include_dashboard=False,
                object_store_memory=2**29,
            )
        except Exception as error:
            raise RunError(f"Ray did not start (--workers 1 needs none): {error}") from error


def _join(address: str) -> None:
    if address.startswith(("http://", "https://")):
        raise InputError(
            f"{address} is a dashboard's address, which is for `ray job submit`: give the head's "
            "HOST:PORT (usually 6379), or unset RAY_ADDRESS"
        )
    host, _, port = address.removeprefix("ray://").rpartition(":")
    try:
        if address != "auto":
            # Ray itself would retry a dead address for minutes, in silence.
            socket.create_connection((host.strip("[]"), int(port)), timeout=5).close()
        # A job's workers get what the job has. Otherwise they may lack this package, so ship it.
        package = {"py_modules": [str(Path(__file__).parents[1])], "excludes": ["__pycache__"]}
        _init(address=address, runtime_env=None if in_ray_job() else package)
    except Exception as error:
        raise InputError(f"cannot join a Ray cluster at {address}: {error}") from None


def _cluster_workers(wanted: int | None) -> int:
    import ray

    total = int(ray.cluster_resources().get("CPU", 0))
    if (wanted or 1) > total:
        raise InputError(
            f"the Ray cluster has {total} CPUs, too few for {wanted or 1} workers: "
            "lower --workers, or add nodes"
        )
    began, told = time.monotonic(), False
    while (free := int(ray.available_resources().get("CPU", 0))) < (wanted or total):
        waited = time.monotonic() - began
        if waited > 1 and free and wanted is None:
            return free
        if waited > _BUSY_CLUSTER_PATIENCE:
            raise RunError(
                f"only {free} of the cluster's {total} CPUs are free: lower --workers, or try later"
            )
        if waited > 1 and not told:
            log.warning("Waiting for %d free CPUs: the cluster has %d.", wanted or 1, free)
            told = True
        time.sleep(0.1)
    return wanted or total


def cores_in_reach() -> int:
    """The real cores behind the connected Ray. Nodes on one machine may claim more than it has."""
    import ray

    claimed: Counter[str] = Counter()
    for node in ray.nodes():
        claimed[node["NodeManagerHostname"]] += int(node["Resources"].get("CPU", 0)) * node["Alive"]
    here = socket.gethostname()
    return sum(
        min(cpus, usable_cores()) if host == here else cpus for host, cpus in claimed.items()
    )


def ship_by_value(function: object) -> None:
    """Send a user's own module along with its function, since the nodes may not have it."""
    from ray import cloudpickle

    module = sys.modules.get(getattr(function, "__module__", ""))
    file = getattr(module, "__file__", None)
    if (
        module
        and file
        and "site-packages" not in file
        and not module.__name__.startswith("ihfpso.")
    ):
        cloudpickle.register_pickle_by_value(module)


def describe_fault(error: BaseException) -> str:
    """One line on what went wrong, here or on a worker."""
    cause = getattr(error, "cause", None) or error
    text = " ".join(str(cause).split())
    if "ray" in type(cause).__module__.split("."):
        return f"its process or node died ({type(cause).__name__})"
    return f"{type(cause).__name__}: {text[:500]}"
