"""The `ihfpso` command. Subcommands import what they need as they run, so --help is quick."""

import atexit
import gc
import io
import logging
import sys
from collections.abc import Sequence

import click

from ihfpso import __version__
from ihfpso.cli.opening import open_page
from ihfpso.cli.questions import promise, what_if, why
from ihfpso.cli.shops import check, generate, show
from ihfpso.cli.solving import replan, report, solve
from ihfpso.cli.studies import compare, scale
from ihfpso.errors import InputError, RunError
from ihfpso.io.uris import without_credentials

_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000


@click.group(
    commands=[
        open_page,
        solve,
        replan,
        why,
        promise,
        what_if,
        show,
        check,
        report,
        generate,
        compare,
        scale,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="ihfpso")
def commands() -> None:
    """Schedule hybrid flow shops around shifts and due dates, to finish early or on time."""


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time, since a live progress line takes over sys.stderr.
        print(self.format(record), file=sys.stderr, flush=True)


def _spare_the_collector() -> None:
    """Imports and long tables make many objects and few cycles. Looking for those took seconds."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:  # the process is ours
        _spare_the_collector()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    log = logging.getLogger("ihfpso")
    log.handlers, log.propagate = [_ToStandardError()], False
    log.setLevel(logging.INFO)
    try:
        status = commands.main(arguments, prog_name="ihfpso", standalone_mode=False)
    except click.ClickException as error:
        error.show(complaint := io.StringIO())
        log.error("%s", without_credentials(complaint.getvalue()).rstrip())
        status = error.exit_code
    except (InputError, RunError) as error:
        log.error("Error: %s", without_credentials(str(error)))
        status = 2 if isinstance(error, InputError) else 1
    except click.Abort as error:
        if isinstance(error.__context__, EOFError):  # click takes that for Ctrl-D at a prompt
            raise error.__context__ from None
        log.error("Interrupted.")
        status = 130
    sys.exit(status or 0)
