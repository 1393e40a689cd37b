"""`ihfpso open`."""

import threading
from contextlib import suppress
from pathlib import Path

import click

from ihfpso.cli import flags


@click.command(name="open")
@click.argument("file", required=False, type=click.Path(path_type=Path))
@click.option(
    "--workspace",
    type=click.Path(file_okay=False, path_type=Path),
    default="ihfpso-workspace",
    metavar="DIR",
    help="The folder for the data and the plans. [ihfpso-workspace]",
)
@click.option("--port", type=int, help="On this machine. [8765, or any that is free]")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
@flags.workers_flag
@click.option("--address", metavar="HOST:PORT", help="A Ray cluster to search on. [RAY_ADDRESS]")
@click.option(
    "--map",
    "map_file",
    type=click.Path(path_type=Path),
    metavar="FILE.toml",
    help="What each sheet and column holds.",
)
@click.option("--start", metavar="DATE", help="Time 0. The page can set it too.")
@click.option(
    "--objective", metavar="NAME", help="Likewise. [tardiness, where there are due dates]"
)
def open_page(
    file: Path | None,
    workspace: Path,
    port: int | None,
    no_browser: bool,
    workers: int | None,
    address: str | None,
    map_file: Path | None,
    **options: str | None,
) -> None:
    """Plan in the browser, with the shop in FILE or one that you drop on the page."""
    import webbrowser

    from ihfpso.page.actions import Cores
    from ihfpso.page.server import opened

    given = {key: value for key, value in options.items() if value is not None}
    with opened(workspace, Cores(workers, address), port, file, map_file, **given) as server:
        click.echo(f"The page is at {server.address}")
        click.echo(f"Plans are kept in {workspace.resolve()}. Press Ctrl-C to close.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.serve_until_stopped()
