"""The workbench's routes. The open auction and its edits are kept in memory, and nowhere else."""

from __future__ import annotations

import json
import secrets
import socket
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from auction.domain.problems import ClearingError, InputError, Problem, problem_rows
from auction.domain.scenario import Scenario
from auction.files import limits
from auction.workbench import answers, opening
from auction.workbench.edits import Edit, edited, edits_from
from auction.workbench.guard import LOOPBACK, Guard
from auction.workbench.opening import Opened
from auction.workbench.page import page
from auction.workbench.worker import Cancelled, Worker

T = TypeVar("T")

_JSON = "application/json"
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class _PageRequest(NamedTuple):
    """What the page asks about the open auction."""

    auction: Opened
    edits: tuple[Edit, ...]
    body: dict[str, Any]


class Workbench:
    """The open auction, and the routes by which the page asks about it. The worker does whatever may be slow."""

    def __init__(self, worker: Worker, scenario: Scenario | None) -> None:
        self._worker = worker
        self._open = None if scenario is None else Opened(scenario)

    def app(self) -> Starlette:
        """The web application, which is to be served only behind a `Guard`."""
        routes = [
            Route("/", lambda _: HTMLResponse(page())),
            Route("/state", self._state),
            Route("/progress", self._progress),
            Route("/cancel", self._cancel, methods=["POST"]),
            Route("/example", self._example, methods=["POST"]),
            Route("/upload", self._upload, methods=["POST"]),
            Route("/answer", self._answer, methods=["POST"]),
            Route("/unit", self._unit, methods=["POST"]),
            Route("/scenario.xlsx", self._scenario, methods=["POST"]),
            Route("/report.zip", self._report, methods=["POST"]),
        ]
        errors = (InputError, ClearingError, Cancelled, ClientDisconnect)
        return Starlette(routes=routes, exception_handlers=dict.fromkeys(errors, _refused))

    async def _state(self, _: Request) -> Response:
        return JSONResponse(self._open.state() if self._open else {"auction": None, "edits": []})

    async def _progress(self, _: Request) -> Response:
        return JSONResponse({"doing": self._worker.doing, "changes": self._open.changes() if self._open else []})

    async def _cancel(self, _: Request) -> Response:
        self._worker.cancel()
        return JSONResponse({})

    async def _example(self, request: Request) -> Response:
        self._open = Opened(await self._run(opening.example, request.query_params.get("name", "")))
        return await self._state(request)

    async def _upload(self, request: Request) -> Response:
        name = request.query_params.get("name") or "workbook.xlsx"
        data = await _body(request, limits.FILE_BYTES, name)
        self._open = Opened(await self._run(opening.upload, name, data))
        return await self._state(request)

    async def _answer(self, request: Request) -> Response:
        auction, edits, body = await self._read(request)
        revision = body.get("revision", auction.revision)
        if not isinstance(revision, int) or revision < auction.revision:
            raise Cancelled  # it was overtaken on its way here
        edited(auction.scenario, edits)  # so that only sound edits are kept, and before a slow clearing
        auction.edits = edits
        auction.revision = revision

        if auction.starting_point is None:
            auction.starting_point = await self._run(answers.starting_point, auction.start)
            if auction is not self._open or auction.revision != revision:
                raise Cancelled  # it was overtaken while it waited
        outcome = await self._run(answers.outcome, auction.starting_point, edits)
        return Response(outcome, media_type=_JSON)

    async def _unit(self, request: Request) -> Response:
        auction, edits, body = await self._read(request)
        reasons = await self._run(answers.unit, auction.start, edits, str(body.get("unit")))
        return Response(reasons, media_type=_JSON)

    async def _scenario(self, request: Request) -> Response:
        auction, edits, _ = await self._read(request)
        workbook = await self._run(answers.workbook, auction.start, edits)
        return Response(workbook, media_type=_WORKBOOK)

    async def _report(self, request: Request) -> Response:
        auction, edits, _ = await self._read(request)
        archive = await self._run(answers.report, auction.start, edits)
        return Response(archive, media_type="application/zip")

    async def _read(self, request: Request) -> _PageRequest:
        """Read a request. Each holds all of its edits, so no answer depends on the order in which they arrive."""
        data = await _body(request, limits.SETTINGS_BYTES, None)
        try:
            body = json.loads(data)
        except (ValueError, RecursionError):
            body = None
        if not isinstance(body, dict):
            raise InputError(Problem("the request is not understood", "reload the page"))
        if self._open is None or body.get("auction") != self._open.id:
            raise InputError(Problem("another tab has opened another auction", "reload the page"))
        return _PageRequest(self._open, edits_from(body.get("edits", [])), body)

    async def _run(self, job: Callable[..., T], *arguments: Any) -> T:
        return await run_in_threadpool(self._worker.run, job, *arguments)


async def _body(request: Request, most_bytes: int, file: str | None) -> bytes:
    """A request's body, which is refused as soon as it passes the limit."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_bytes:
            raise InputError(Problem(f"it is larger than {most_bytes // limits.MB} MB", "that is the limit", file))
    return bytes(body)


def _refused(_: Request, error: Exception) -> Response:
    """The response to bad input, to a fault of ours, or to a job that was cancelled."""
    if isinstance(error, InputError):
        return JSONResponse({"errors": problem_rows(error.problems)}, 400)
    if isinstance(error, ClearingError):
        fault = Problem(str(error), "this is a fault of sem-auction and not of your input; please report it")
        return JSONResponse({"errors": problem_rows([fault])}, 500)
    return JSONResponse({"cancelled": True}, 409)


class _Server(uvicorn.Server):
    """Uvicorn waits for open requests as it stops, so a slow clearing is cancelled first."""

    worker: Worker

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.worker.cancel()
        await super().shutdown(sockets)


def serve(scenario: Scenario | None, port: int, announce: Callable[[str], None]) -> None:
    """Run the workbench until Ctrl-C.

    Args:
        scenario: the auction to start from, if any.
        port: on the loopback address. 0 is any free one.
        announce: called with the page's address, once it can be opened.
    """
    listener = _listen(port)
    _, port = listener.getsockname()
    token = secrets.token_urlsafe(24)
    worker = Worker()
    try:
        config = uvicorn.Config(
            Guard(Workbench(worker, scenario).app(), port, token),
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
            access_log=False,  # it would hold the token, and the names of files
            log_level="warning",
            server_header=False,
        )
        server = _Server(config)
        server.worker = worker
        announce(f"http://{LOOPBACK}:{port}/?token={token}")
        server.run([listener])
    finally:
        worker.close()
        listener.close()


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cure = "give another --port, or none"
        raise InputError(Problem(f"cannot listen on port {port} ({error.strerror})", cure)) from error
    # Without this, each small answer waits about 40 ms behind its own headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
