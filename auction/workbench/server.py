"""The workbench's server: its processes and routes, on the loopback address and behind the guard."""

from __future__ import annotations

import secrets
import socket
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import NamedTuple

import uvicorn
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from auction.domain.problems import ClearingError, InputError, Problem
from auction.domain.scenario import Scenario
from auction.workbench import page
from auction.workbench.desks import Desks
from auction.workbench.guard import LOOPBACK, Guard
from auction.workbench.inputs.record import UserInputs
from auction.workbench.inputs.routes import InputRoutes
from auction.workbench.messages import refused
from auction.workbench.questions.routes import QuestionRoutes
from auction.workbench.tabs import TabRoutes
from auction.workbench.what_if.opening import Opened, start_of
from auction.workbench.what_if.routes import WhatIfRoutes
from auction.workbench.worker import Cancelled, Worker


class _Workers(NamedTuple):
    """A process for each kind of job, so that none waits for a slower kind."""

    what_ifs: Worker
    reasons: Worker
    files: Worker
    questions: Worker


class _Server(uvicorn.Server):
    """Uvicorn waits for open requests as it stops, so whatever is slow is cancelled first."""

    workers: _Workers

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        for worker in self.workers:
            worker.cancel()
        await super().shutdown(sockets)


def serve(inputs: UserInputs | None, scenario: Scenario | None, port: int, announce: Callable[[str], None]) -> None:
    """Run the workbench until its page stops it, or Ctrl-C does.

    Args:
        inputs: those that each new tab starts with, if any.
        scenario: their auction, if they are one.
        port: on the loopback address. 0 is any free one.
        announce: called with the page's address, once it can be opened.
    """
    desks = Desks()
    if inputs is not None:
        first = desks.kept_for("")
        first.saved = {"inputs": {inputs.family: inputs.to_dict(desks.keep_file)}}
        first.opened = Opened(start_of(scenario, inputs)) if scenario else None

    def stop() -> None:
        server.should_exit = True

    with ExitStack() as stack:
        listener = stack.enter_context(_listen(port))
        _, port = listener.getsockname()
        token = secrets.token_urlsafe(24)
        modules = ("what_if.answers", "what_if.answers", "inputs.routes", "questions.asking")
        workers = _Workers(*(stack.enter_context(closing(Worker(f"{__package__}.{name}"))) for name in modules))
        config = uvicorn.Config(
            Guard(_application(desks, workers, token, stop), port, token),
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
            access_log=False,  # it would hold the token, and the names of files
            log_level="warning",
            server_header=False,
        )
        server = _Server(config)
        server.workers = workers
        announce(f"http://{LOOPBACK}:{port}/?token={token}")
        server.run([listener])


def _application(desks: Desks, workers: _Workers, token: str, stop: Callable[[], None]) -> Starlette:
    """The web application, which is to be served only behind a `Guard`."""

    async def stopping(_: Request) -> Response:
        stop()
        return JSONResponse({})

    def script(path: str) -> Route:
        return Route(path, lambda _: Response(page.scripts()[path], media_type="text/javascript"))

    routes = [
        Route("/", lambda _: HTMLResponse(page.page(token))),
        Route("/stop", stopping, methods=["POST"]),
        *map(script, page.scripts()),
        *TabRoutes(desks, workers.questions).routes(),
        *InputRoutes(desks, workers.files).routes(),
        *QuestionRoutes(desks, workers.questions, workers.files).routes(),
        *WhatIfRoutes(desks, workers.what_ifs, workers.reasons, workers.files).routes(),
    ]
    errors = (InputError, ClearingError, Cancelled, ClientDisconnect)
    return Starlette(routes=routes, exception_handlers=dict.fromkeys(errors, refused))


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cure = "give another --port, or none"
        raise InputError(Problem(f"cannot listen on port {port} ({error.strerror})", cure)) from error
    # Without this, each small answer waits about 40 ms behind its own headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
