"""Who may talk to the workbench: the holder of its link, from its own pages.

Other sites can make a browser send requests to this machine. Their Host or Origin gives them away.
"""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from campaigns.workbench.folder import MAX_UPLOAD_BYTES, TOO_LARGE

_FORM_BYTES = 100_000  # that the browser may put around an uploaded file
_ONLY_READ = ("GET", "HEAD")
# The framework builds its pages with inline scripts, and compiles their templates in the browser.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; img-src 'self' data:; "
    "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)


class Guard:
    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self._token = app, token
        names = "127.0.0.1", "localhost"
        self._hosts = {f"{name}:{port}" for name in names} | set(names if port == 80 else ())
        self._cookie = f"coexsim-{port}"  # A browser shares its cookies among all ports.

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        request = HTTPConnection(scope)
        if refusal := self._refusal(request):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close"})
            return await PlainTextResponse(refusal[1], refusal[0])(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = _POLICY
                headers["X-Content-Type-Options"] = "nosniff"
                headers["Referrer-Policy"] = "same-origin"
                if "token" in request.query_params:
                    cookie = f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        return await self.app(scope, receive, send_with_headers)

    def _refusal(self, request: HTTPConnection) -> tuple[int, str] | None:
        headers, in_link = request.headers, request.query_params.get("token")
        only_reads = request.scope.get("method") in _ONLY_READ
        if (host := headers.get("host")) not in self._hosts:
            return 403, "The workbench answers only at the address in its link."
        origin = headers.get("origin")
        # A browser names no origin for a plain request, but says whether another site made it.
        is_own = origin == f"http://{host}" if origin or not only_reads else True
        if not in_link and headers.get("sec-fetch-site") in ("same-site", "cross-site"):
            is_own = False
        if not is_own:
            return 403, "The workbench answers only its own pages."
        token = request.cookies.get(self._cookie, "") if in_link is None else in_link
        if not secrets.compare_digest(token.encode(errors="replace"), self._token.encode()):
            return 403, "Open the link that `coexsim serve` printed. It is new at each start."
        if "transfer-encoding" in headers:
            return 411, "A request must state its length."
        if int(headers.get("content-length", 0)) > MAX_UPLOAD_BYTES + _FORM_BYTES:
            return 413, TOO_LARGE
        return None
