"""The `serve` command, which starts the workbench."""

import contextlib
import importlib.util
import secrets
import socket
from collections.abc import Callable
from dataclasses import field
from pathlib import Path
from typing import Annotated

from campaigns.commands.typed import command
from campaigns.options.base import Options
from campaigns.options.common import Workers
from campaigns.options.shapes import File
from campaigns.refusals import named
from campaigns.results.named_dict import NamedDict
from propagation.settings import Setting

_LOOPBACK = "127.0.0.1"


class Serving(NamedDict):
    link: str
    folder: str


class ServeRequest(Options):
    folder: Annotated[File, Setting("It holds the cases and their files.", metavar="FOLDER")] = (
        field(default=".", kw_only=False)
    )
    port: Annotated[int, Setting("The port to listen on; 0 takes a free one.", 0, 65535)] = 0
    no_browser: Annotated[bool, Setting("Only give the link, and open no browser.")] = False
    workers: Workers = None
    on_ready: Annotated[Callable[[Serving], None] | None, Setting(incidental=True)] = None


@command("serve", ServeRequest)
def serve(request: ServeRequest) -> None:
    """Serve the workbench on this machine until it is interrupted. It needs the extra `web`.

    `on_ready` is called with the link, which is otherwise printed. The process works in the folder
    meanwhile, and can serve only once.

    >>> serve("example/results.h5")
    Traceback (most recent call last):
    ValueError: example/results.h5 is a file; give the folder that holds your cases
    """
    if not all(map(importlib.util.find_spec, ("nicegui", "tomlkit"))):
        raise ValueError("the workbench needs the web extra: pip install 'coexsim[web]'")
    path = Path(request.folder).resolve()
    if path.exists() and not path.is_dir():
        raise ValueError(f"{request.folder} is a file; give the folder that holds your cases")
    with _listening(request.port) as listener:
        path.mkdir(parents=True, exist_ok=True)
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        serving = Serving(link=f"http://{_LOOPBACK}:{port}/?token={token}", folder=str(path))

        def ready() -> None:
            (request.on_ready or _print_link)(serving)
            if not request.no_browser:
                import threading
                import webbrowser

                # A browser in the terminal would not return while it waits for the page.
                threading.Thread(target=webbrowser.open, args=[serving.link], daemon=True).start()

        from campaigns.workbench.app import run_app

        # Errors and memos then name each file as the command line would in that folder.
        with contextlib.chdir(path):
            run_app(listener, token, request.workers, ready)


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError:
        raise ValueError(
            f"port {port} is in use or not allowed: give another {named('port')}, or 0 for any"
        ) from None


def _print_link(serving: Serving) -> None:
    print(serving.link, flush=True)
