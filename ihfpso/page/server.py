"""Serving the page on this machine alone, until Ctrl-C."""

import secrets
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import uvicorn

from ihfpso.errors import InputError
from ihfpso.io.claim import claimed
from ihfpso.io.storage import Location
from ihfpso.page.actions import Cores
from ihfpso.page.commands.data import bring_from_the_command
from ihfpso.page.guard import LOOPBACK, Guard
from ihfpso.page.planning import Planning
from ihfpso.page.routes import application
from ihfpso.page.workspace import Workspace

_USUAL_PORT = 8765
_SECONDS_TO_SAVE = 30
_IF_IN_USE = "use the page that is open already, or give another --workspace"


def _listening(port: int | None) -> socket.socket:
    if port is None:
        with suppress(OSError):
            return socket.create_server((LOOPBACK, _USUAL_PORT))
    try:
        return socket.create_server((LOOPBACK, port or 0))
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on port {port}: {error}") from None


class PageServer(uvicorn.Server):
    def __init__(self, planning: Planning, listening: socket.socket) -> None:
        token, port = secrets.token_urlsafe(24), listening.getsockname()[1]
        self.planning, self._listening = planning, listening
        self.address = f"http://{LOOPBACK}:{port}/?token={token}"
        guarded = Guard(application(planning), token, port)
        super().__init__(
            uvicorn.Config(
                guarded,
                log_config=None,
                access_log=False,
                lifespan="off",
                ws="none",
                proxy_headers=False,
                timeout_graceful_shutdown=2,
            )
        )

    def serve_until_stopped(self) -> None:
        self.run([self._listening])

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """A running search ends first, and saves the best that it has."""
        if (task := self.planning.task) is not None:
            task.stop()
            task.wait(_SECONDS_TO_SAVE if task.live is not None else 0)
        await super().shutdown(sockets)


@contextmanager
def opened(
    folder: Path,
    cores: Cores,
    port: int | None,
    file: Path | None = None,
    map_file: Path | None = None,
    **options: str,
) -> Iterator[PageServer]:
    """The files are copied into the workspace, and `options` are flags for reading them."""
    for path in (file, map_file):
        if path is not None and not path.exists():
            raise InputError(f"{path}: there is no such file")
    Location(folder).require_writable()
    folder.mkdir(parents=True, exist_ok=True)
    with claimed(Location(folder), _IF_IN_USE), _listening(port) as listening:
        planning = Planning(Workspace(folder), cores)
        bring_from_the_command(planning, file, map_file, options)
        yield PageServer(planning, listening)
