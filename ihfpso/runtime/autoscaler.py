"""Telling a cluster that can add nodes from a fixed one.

Every head runs an autoscaler, which Ray calls its monitor. Given no configuration, it only reports
on the nodes. Version 2 publishes nothing that tells the two apart, so we look at how the monitor
was started. An autoscaling KubeRay cluster has none on its head: it runs in a container of its own.
"""

from contextlib import suppress
from pathlib import PurePath

_ON_THE_HEAD = {"node:__internal_head__": 0.001}
_ANSWER_SECONDS = 30.0


def can_grow() -> bool:
    """In doubt it can, so that the run may ask for more."""
    import ray
    from ray.exceptions import RayError

    call = ray.remote(num_cpus=0, resources=_ON_THE_HEAD)(_monitor_only_reports).remote()
    with suppress(RayError):
        return not ray.get(call, timeout=_ANSWER_SECONDS)
    ray.cancel(call)
    return True


def _monitor_only_reports() -> bool:
    import psutil
    import ray

    # A machine may have the heads of several clusters.
    of_this_cluster = f"--gcs-address={ray.get_runtime_context().gcs_address}"
    for process in psutil.process_iter(["cmdline"]):
        words = process.info["cmdline"] or []
        if of_this_cluster in words and any(PurePath(word).name == "monitor.py" for word in words):
            return not any(word.startswith("--autoscaling-config") for word in words)
    return False
