"""Who may ask. Offers are commercially secret, and any web page can send requests to the loopback address."""

from __future__ import annotations

from dataclasses import dataclass
from secrets import compare_digest

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
_POLICY = (
    "default-src 'none'; script-src 'self' 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:; "
    "connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"cache-control", b"no-store"),
    (b"referrer-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
]


@dataclass(frozen=True)
class Guard:
    """Passes only requests that name this server, come from its own page, and hold its token."""

    app: ASGIApp
    port: int
    token: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        refusal = self._refusal(HTTPConnection(scope))
        responder = PlainTextResponse(refusal, 403) if refusal else self.app
        await responder(scope, receive, with_headers)

    def _refusal(self, request: HTTPConnection) -> str:
        """Why a request is refused. Empty if it may pass."""
        host = request.headers.get("host", "")
        port = "" if self.port == 80 else f":{self.port}"
        # Another site's name can be made to resolve to the loopback address.
        if host not in (LOOPBACK + port, "localhost" + port):
            return "The workbench answers only at the address that it printed."
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The workbench answers only its own page."
        token = request.query_params.get("token", "")
        if not compare_digest(token.encode(errors="replace"), self.token.encode()):
            return "Open the whole address that the workbench printed, with its token. Each start has a new one."
        return ""
