"""A Ray of our own, which listens on loopback alone and contacts nothing.

A stock head starts an API server that asks cloud metadata addresses where it runs, even with the
dashboard and usage statistics off. No option leaves it out, so we reach into Ray, and check each
thing that we rely on there.
"""

import logging
import os
import secrets
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest import mock

from ihfpso.runtime.shipping import zipped_import_path
from ihfpso.runtime.surroundings import environment_with

_UNNEEDED = ("start_api_server", "start_monitor", "start_log_monitor")
_NEEDED_PROCESSES = ("gcs_server", "raylet", "reaper")
_OBJECT_STORE_BYTES = 2**29


class UnfamiliarRayError(Exception):
    """This version of Ray cannot be kept to itself in the way that we know."""


def start_embedded(workers: int, stack: ExitStack) -> None:
    """`stack` undoes the changes to the environment, and shuts Ray down."""
    stack.enter_context(environment_with(_environment()))
    import ray

    stack.callback(ray.shutdown)
    with ExitStack() as starting:
        try:
            _keep_to_itself(stack, starting)
        except (ImportError, AttributeError) as error:
            raise UnfamiliarRayError(f"Ray {ray.__version__} has changed inside: {error}") from None
        ray.init(
            address="local",
            num_cpus=workers,
            num_gpus=0,
            include_dashboard=False,
            object_store_memory=_OBJECT_STORE_BYTES,
            logging_level=logging.ERROR,
            log_to_driver=False,
        )


def _environment() -> dict[str, str]:
    environment = {
        # Ray's switch for a single machine: with it off, every part listens on loopback alone.
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        # Under `uv run`, Ray would upload the current folder and have uv start each worker.
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    }
    if (zipped := zipped_import_path()) is not None:
        # Ray tells its workers of the script's folder, but not of a zip file on our path.
        paths = filter(None, (zipped, os.environ.get("PYTHONPATH")))
        environment["PYTHONPATH"] = os.pathsep.join(paths)
    has_token = {"RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH"} & set(os.environ)
    if not has_token and not _can_keep_a_token():
        environment["RAY_AUTH_TOKEN"] = secrets.token_hex(32)
    return environment


def _can_keep_a_token() -> bool:
    try:
        folder = Path.home() / ".ray"
        if not os.access(folder / "auth_token", os.R_OK):
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return False
    return True


def _keep_to_itself(running: ExitStack, starting: ExitStack) -> None:
    """A patch fails here if what it replaces is gone."""
    from ray._private import node, ray_constants, services

    # Ray has read the environment already, if the caller imported it first.
    for switch in ("ENABLE_RAY_CLUSTER", "RAY_ENABLE_UV_RUN_RUNTIME_ENV"):
        running.enter_context(mock.patch.object(ray_constants, switch, False))
    for method in _UNNEEDED:
        starting.enter_context(mock.patch.object(node.Node, method))
    guard = _only_needed(services.start_ray_process)
    starting.enter_context(mock.patch.object(services, "start_ray_process", guard))


def _only_needed(start: Callable[..., Any]) -> Callable[..., Any]:
    """Catches a Ray that has found another way to start its API server."""

    def guarded(command: Any, process_type: str, *more: Any, **options: Any) -> Any:
        if process_type not in _NEEDED_PROCESSES:
            raise UnfamiliarRayError(f"this Ray would start a {process_type} process")
        return start(command, process_type, *more, **options)

    return guarded
