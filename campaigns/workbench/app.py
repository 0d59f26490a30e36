"""The workbench's addresses, and its server."""

import socket
import urllib.parse
from collections.abc import Callable
from importlib import resources

import uvicorn
from fastapi import FastAPI
from fastapi.responses import PlainTextResponse, Response
from nicegui import app, ui

from campaigns.refusals import one_line
from campaigns.workbench import folder, memos
from campaigns.workbench.guard import Guard
from campaigns.workbench.screens.case import CaseScreen
from campaigns.workbench.screens.comparison import show_comparison
from campaigns.workbench.screens.frame import STYLE, VIEW_SCRIPT, show_refusal
from campaigns.workbench.screens.home import show_home
from campaigns.workbench.workshop import Workshop, open_workshop

# A kernel that is being compiled can keep the server from answering for some seconds.
_PATIENCE_SECONDS = 60.0
_ASSETS = {
    VIEW_SCRIPT: ("text/javascript", ["report/maps/templates/map_view.js"]),
    STYLE: (
        "text/css",
        ["report/memo/templates/blocks.css", "workbench/screens/static/workbench.css"],
    ),
}
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><circle cx="8" cy="8" r="6" '
    'fill="none" stroke="#0072b2" stroke-width="3"/></svg>'
)


def run_app(
    listener: socket.socket, token: str, workers: int | None, on_ready: Callable[[], None]
) -> None:
    with open_workshop(workers) as workshop:
        outer = FastAPI(openapi_url=None)
        _add_files(outer)
        _add_screens(workshop)
        app.on_startup(on_ready)
        ui.run_with(
            outer,
            title="coexsim",
            favicon=_ICON,
            language="en-GB",
            tailwind=False,
            reconnect_timeout=_PATIENCE_SECONDS,
            binding_refresh_interval=None,
            show_welcome_message=False,
            gzip_middleware_factory=None,
            cache_control_directives="private, no-cache",
        )
        guarded = Guard(outer, listener.getsockname()[1], token)
        settings = uvicorn.Config(
            guarded, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2
        )
        uvicorn.Server(settings).run([listener])


def _add_files(outer: FastAPI) -> None:
    def add_asset(address: str, kind: str, files: list[str]) -> None:
        package = resources.files("campaigns")
        text = "\n".join(package.joinpath(file).read_text("utf-8") for file in files)
        outer.get(address)(lambda: Response(text, media_type=kind))

    for address, (kind, files) in _ASSETS.items():
        add_asset(address, kind, files)

    @outer.get("/memo/{case}/{file}")
    def memo(case: str, file: str) -> Response:
        try:
            folder.require_case(case)
            content = memos.download(case, file)
        except (ValueError, OSError) as error:
            return PlainTextResponse(one_line(error), 404)
        name = urllib.parse.quote(f"{case.removesuffix(folder.CASE_SUFFIX)}-{file}")
        headers = {"Content-Disposition": f"attachment; filename*=utf-8''{name}"}
        headers["Cache-Control"] = "no-store"
        return Response(content, media_type="application/octet-stream", headers=headers)


def _add_screens(workshop: Workshop) -> None:
    def refusing(show: Callable[[], object]) -> None:
        try:
            show()
        except (ValueError, OSError) as error:
            show_refusal(one_line(error))

    @ui.page("/")
    def home() -> None:
        refusing(lambda: show_home(workshop))

    @ui.page("/case/{name}")
    def case(name: str) -> None:
        refusing(lambda: CaseScreen(workshop, name))

    @ui.page("/compare/{first}/{second}")
    def comparison(first: str, second: str) -> None:
        refusing(lambda: show_comparison(workshop, first, second))
