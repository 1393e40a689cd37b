"""Joining a Ray cluster, and finding how many workers it can give."""

import logging
import socket
import time
from collections import Counter
from pathlib import Path

from ihfpso.errors import InputError, RunError
from ihfpso.io.uris import without_credentials
from ihfpso.runtime.autoscaler import can_grow
from ihfpso.runtime.machine import in_ray_job, usable_cores
from ihfpso.runtime.shipping import package_folder

log = logging.getLogger("ihfpso")
_BUSY_PATIENCE = 30.0
NODE_PATIENCE = 900.0  # a new node has to boot, and may have to install packages and compile
_CLIENT_ATTEMPTS = 3


def join(address: str) -> None:
    shown = without_credentials(address)
    if address.startswith(("http://", "https://")):
        raise InputError(
            f"{shown} is a dashboard's address, which is for `ray job submit`: give the head's "
            "HOST:PORT (usually 6379), or unset RAY_ADDRESS"
        )
    try:
        _require_listener(address)
        with package_folder() as package:
            _connect(address, package)
    except Exception as error:
        cause = without_credentials(str(error))
        raise InputError(f"cannot join a Ray cluster at {shown}: {cause}") from None


def _connect(address: str, package: Path) -> None:
    import ray

    # A job's workers get what the job has. Otherwise they may lack this package, so ship it.
    shipped = {"py_modules": [str(package)], "excludes": ["__pycache__"]}
    # A busy head can take too long to start a client's server, and is quicker the next time.
    attempts = _CLIENT_ATTEMPTS if address.startswith("ray://") else 1
    for left in reversed(range(attempts)):
        try:
            ray.init(
                address=address,
                runtime_env=None if in_ray_job() else dict(shipped),
                logging_level=logging.ERROR,
                log_to_driver=False,
            )
            return
        except (ConnectionError, RuntimeError):
            if not left:
                raise
            ray.shutdown()


def _require_listener(address: str) -> None:
    """Ray itself would retry a dead address for minutes, in silence."""
    if address != "auto":
        host, _, port = address.removeprefix("ray://").rpartition(":")
        socket.create_connection((host.strip("[]"), int(port)), timeout=5).close()


def free_cpus() -> int:
    import ray

    return int(ray.available_resources().get("CPU", 0))


def _total_cpus() -> int:
    import ray

    return int(ray.cluster_resources().get("CPU", 0))


def workers_on_offer(wanted: int | None) -> int:
    """How many workers to ask for. Those that the cluster has yet to bring up count too."""
    total = _total_cpus()
    if (wanted or 1) > total:
        if not can_grow():
            raise InputError(
                f"the Ray cluster has {total} CPUs, too few for {wanted or 1} workers, and no "
                "autoscaler: lower --workers, or add nodes"
            )
        log.info("The cluster has %d CPUs; its autoscaler is asked for %d.", total, wanted or 1)
        return wanted or _first_node()
    began, told = time.monotonic(), False
    # CPUs that the last run has just let go take a moment to show as free.
    while (free := free_cpus()) < (wanted or total):
        waited = time.monotonic() - began
        if waited > 1 and free:
            return wanted or free
        if waited > _BUSY_PATIENCE and not can_grow():
            raise RunError(f"none of the cluster's {total} CPUs is free: try later")
        if waited > _BUSY_PATIENCE:
            return wanted or 1
        if waited > 1 and not told:
            log.warning("Waiting for a free CPU: the cluster's %d are busy.", total)
            told = True
        time.sleep(0.1)
    return wanted or total


def _first_node() -> int:
    """Wake a cluster that has scaled down to nothing. Gives its CPUs."""
    import ray

    call = ray.remote(num_cpus=1)(lambda: None).remote()
    if not ray.wait([call], timeout=NODE_PATIENCE)[0]:
        ray.cancel(call)
        raise RunError(f"the cluster's autoscaler brought up no node in {NODE_PATIENCE:.0f} s")
    return max(1, _total_cpus())


def cores_in_reach() -> int:
    """The real cores behind the connected Ray. Nodes on one machine may claim more than it has."""
    import ray

    claimed: Counter[str] = Counter()
    for node in ray.nodes():
        if node["Alive"]:
            claimed[node["NodeManagerHostname"]] += int(node["Resources"].get("CPU", 0))
    here = socket.gethostname()
    return sum(
        min(cpus, usable_cores()) if host == here else cpus for host, cpus in claimed.items()
    )
