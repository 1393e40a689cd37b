"""The server's addresses."""

import json
import secrets
from collections.abc import Callable
from importlib import resources
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import (
    FileResponse,
    HTMLResponse,
    JSONResponse,
    PlainTextResponse,
    Response,
)
from starlette.routing import Route

from ihfpso.errors import InputError, RunError
from ihfpso.io import run_folder
from ihfpso.io.storage import MAX_FILE_BYTES
from ihfpso.page import views
from ihfpso.page.actions import FREE, MOVE
from ihfpso.page.commands import OutOfDateError, carry_out
from ihfpso.page.planning import Planning
from ihfpso.page.progress import checked_progress
from ihfpso.page.reading import account_for, reading_of
from ihfpso.page.uploads import TooLargeError
from ihfpso.report.gantt import chart_section
from ihfpso.report.html import asset
from ihfpso.report.modules import CHART, module_scripts
from ihfpso.runtime.faults import describe_fault

_LARGEST_FORM = 2**20  # bytes
_PATIENCE = 2.0  # seconds for which a command waits for a short task, to answer with its outcome
_DOWNLOADS = (run_folder.SCHEDULE_XLSX, run_folder.REPORT, run_folder.PROGRESS)
_STATUS: dict[type, int] = {OutOfDateError: 409, TooLargeError: 413}


def _own_text(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _document(request: Request) -> Response:
    """All of the page in one answer, so that nothing is served without the token."""
    nonce = secrets.token_urlsafe(16)
    parts = {
        "<!-- style -->": f"<style>{asset('chart.css')}{_own_text('page.css')}</style>",
        "<!-- chart -->": chart_section(),
        "<!-- scripts -->": module_scripts(
            "scripts/main.js", CHART | {"scripts": "ihfpso.page"}, nonce
        ),
    }
    text = _own_text("page.html")
    for mark, part in parts.items():
        text = text.replace(mark, part)
    policy = (
        f"default-src 'none'; script-src 'nonce-{nonce}'; style-src 'unsafe-inline'; "
        "img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'"
    )
    return HTMLResponse(text, headers={"content-security-policy": policy})


async def _form_of(request: Request) -> dict[str, Any]:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LARGEST_FORM:
            raise InputError("the page sent too much")
    try:
        form = json.loads(body)
    except (ValueError, RecursionError):
        form = None
    if not isinstance(form, dict):
        raise InputError("the page sent something that is not a form")
    return form


def application(planning: Planning) -> Starlette:
    workspace = planning.workspace

    def view(show: Callable[..., Any], *query: str) -> Callable[[Request], Response]:
        """`show` is given the path's parameters, and then those that `query` names."""

        def answer(request: Request) -> Response:
            asked = (request.query_params.get(name, "") for name in query)
            return JSONResponse(show(planning, *request.path_params.values(), *asked))

        return answer

    def reading(request: Request) -> Response:
        return JSONResponse(reading_of(workspace.state.inputs, planning.shops, workspace))

    async def command(request: Request) -> Response:
        name, form = request.path_params["name"], await _form_of(request)
        await run_in_threadpool(carry_out, planning, name, form)
        if (task := planning.task) is not None and name in (MOVE, FREE):
            await run_in_threadpool(task.wait_for_its_plan, _PATIENCE)
        return JSONResponse(views.state(planning))

    async def upload(request: Request) -> Response:
        if int(request.headers.get("content-length", 0)) > MAX_FILE_BYTES:
            raise TooLargeError
        files = planning.uploads.named(request.path_params["upload"])
        await files.receive(request.query_params.get("name", ""), request.stream())
        return JSONResponse({})

    def download(request: Request) -> Response:
        number, name = request.path_params.values()
        if (
            name not in _DOWNLOADS
            or not (path := workspace.path_of(f"plan-{number}/{name}")).is_file()
        ):
            return JSONResponse({"error": "this plan has no such file"}, 404)
        return FileResponse(
            path, filename=None if name == run_folder.REPORT else f"plan-{number}-{name}"
        )

    def shop_map(request: Request) -> Response:
        if (account := account_for(planning.inputs, planning.shops)) is None:
            raise InputError("this file has no tables, and so no map")
        saved_as = {"content-disposition": 'attachment; filename="map.toml"'}
        return PlainTextResponse(account.map_text, headers=saved_as)

    def refusal(request: Request, error: Exception) -> Response:
        message = workspace.without_its_path(getattr(error, "cause", None) or str(error))
        return JSONResponse({"error": message}, _STATUS.get(type(error), 400))

    def failure(request: Request, error: Exception) -> Response:
        return JSONResponse({"error": f"something went wrong: {describe_fault(error)}"}, 500)

    routes = [
        Route("/", _document),
        Route("/api/state", view(views.state)),
        Route("/api/reading", reading),
        Route("/api/route", view(views.route, "job")),
        Route("/api/progress", view(checked_progress, "now")),
        Route("/api/live", view(views.live_plan)),
        Route("/api/plans/{plan:int}", view(views.plan)),
        Route("/api/plans/{plan:int}/why/{job:int}", view(views.why)),
        Route("/api/plans/{plan:int}/operations/{place:int}", view(views.operation)),
        Route("/api/plans/{plan:int}/against/{other:int}", view(views.comparison)),
        Route("/api/uploads/{upload}", upload, methods=["PUT"]),
        Route("/api/commands/{name}", command, methods=["POST"]),
        Route("/map.toml", shop_map),
        Route("/plans/{plan:int}/{name}", download),
    ]
    return Starlette(
        routes=routes,
        exception_handlers={InputError: refusal, RunError: refusal, Exception: failure},
    )
