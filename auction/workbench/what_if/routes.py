"""The routes of a what-if. Each tab has its own open auction."""

from __future__ import annotations

from typing import Any, NamedTuple

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.workbench.desks import Desks
from auction.workbench.inputs.record import inputs_from
from auction.workbench.messages import JSON, WORKBOOK, ZIP, asker_of, body_of, document_of
from auction.workbench.what_if import answers, downloads, opening
from auction.workbench.what_if.edits import Edit, edited, edits_from
from auction.workbench.what_if.opening import Opened, Start
from auction.workbench.worker import Asker, Cancelled, Worker


class _PageRequest(NamedTuple):
    """What the page asks about the open auction."""

    auction: Opened
    edits: tuple[Edit, ...]
    body: dict[str, Any]


class WhatIfRoutes:
    """The routes by which a page edits an auction, and follows or cancels any request that is slow.

    Args:
        desks: keeps each tab's auction and edits.
        clearing: answers edits, and nothing else, so that they never wait for anything slower.
        reasons: works out what follows an answer: a unit's reasons, and the verdict on cost.
        files: reads and writes files.
    """

    def __init__(self, desks: Desks, clearing: Worker, reasons: Worker, files: Worker) -> None:
        self._desks = desks
        self._clearing = clearing
        self._reasons = reasons
        self._files = files

    def routes(self) -> list[Route]:
        """Each route, with its path."""
        return [
            Route("/state", self._state),
            Route("/progress", self._progress),
            Route("/cancel", self._cancel, methods=["POST"]),
            Route("/open", self._open, methods=["POST"]),
            Route("/example", self._example, methods=["POST"]),
            Route("/upload", self._upload, methods=["POST"]),
            Route("/edits", self._edits, methods=["POST"]),
            Route("/answer", self._answer, methods=["POST"]),
            Route("/verdict", self._verdict, methods=["POST"]),
            Route("/unit", self._unit, methods=["POST"]),
            Route("/scenario.xlsx", self._scenario, methods=["POST"]),
            Route("/report.zip", self._report, methods=["POST"]),
        ]

    async def _state(self, request: Request) -> Response:
        auction = self._opened(request)
        return JSONResponse(auction.state() if auction else {"auction": None, "edits": []})

    async def _progress(self, request: Request) -> Response:
        asker = asker_of(request)
        auction = self._opened(request)
        doing = self._clearing.doing(asker) or self._reasons.doing(asker) or self._files.doing(asker)
        return JSONResponse({"doing": doing, "changes": auction.changes() if auction else []})

    async def _cancel(self, request: Request) -> Response:
        for worker in (self._clearing, self._reasons, self._files):
            worker.cancel(asker_of(request))
        return JSONResponse({})

    async def _open(self, request: Request) -> Response:
        body = await document_of(request)
        inputs = inputs_from(body.get("inputs"), self._desks.file)
        return await self._begin(request, await self._files.run(asker_of(request), opening.from_inputs, inputs))

    async def _example(self, request: Request) -> Response:
        name = request.query_params.get("name", "")
        return await self._begin(request, await self._files.run(asker_of(request), opening.example, name))

    async def _upload(self, request: Request) -> Response:
        name = request.query_params.get("name") or "workbook.xlsx"
        data = await body_of(request, limits.FILE_BYTES, name)
        return await self._begin(request, await self._files.run(asker_of(request), opening.upload, name, data))

    async def _begin(self, request: Request, start: Start) -> Response:
        self._desks.kept_for(asker_of(request).tab).opened = Opened(start)
        return await self._state(request)

    async def _edits(self, request: Request) -> Response:
        """Check some edits and keep them, with no clearing. So a change that is refused never disturbs another."""
        auction, edits, _ = await self._read(request)
        edited(auction.scenario, edits)
        auction.edits = edits
        return JSONResponse(auction.edit_state())

    async def _answer(self, request: Request) -> Response:
        auction, edits, body = await self._read(request)
        revision = body.get("revision", auction.revision)
        if not isinstance(revision, int) or revision < auction.revision:
            raise Cancelled  # it was overtaken on its way here
        edited(auction.scenario, edits)  # so that only sound edits are kept, and before a slow clearing
        asker = asker_of(request)
        if not asker.tab:  # a tab has sent them to /edits, and may have sent newer ones since
            auction.edits = edits
        auction.revision = revision

        for worker in (self._clearing, self._reasons):
            worker.cancel(Asker(asker.tab))  # whatever this tab asked of earlier edits
        if auction.starting_point is None:
            auction.starting_point = await self._clearing.run(asker, answers.starting_point, auction.start)
            if auction is not self._opened(request) or auction.revision != revision:
                raise Cancelled  # it was overtaken while it waited
        outcome = await self._clearing.run(asker, answers.outcome, auction.starting_point, edits)
        return Response(outcome, media_type=JSON)

    async def _verdict(self, request: Request) -> Response:
        auction, edits, _ = await self._read(request)
        asker = asker_of(request)
        starting = auction.starting_point or await self._reasons.run(asker, answers.starting_point, auction.start)
        return Response(await self._reasons.run(asker, answers.verdict, starting, edits), media_type=JSON)

    async def _unit(self, request: Request) -> Response:
        auction, edits, body = await self._read(request)
        name = str(body.get("unit"))
        reasons = await self._reasons.run(asker_of(request), answers.unit, auction.start, edits, name)
        return Response(reasons, media_type=JSON)

    async def _scenario(self, request: Request) -> Response:
        auction, edits, _ = await self._read(request)
        data = await self._files.run(asker_of(request), downloads.workbook, auction.scenario, auction.study, edits)
        return Response(data, media_type=WORKBOOK)

    async def _report(self, request: Request) -> Response:
        auction, edits, _ = await self._read(request)
        archive = await self._files.run(asker_of(request), downloads.report, auction.scenario, edits)
        return Response(archive, media_type=ZIP)

    def _opened(self, request: Request) -> Opened | None:
        return self._desks.seen_by(asker_of(request).tab).opened

    async def _read(self, request: Request) -> _PageRequest:
        """Read a request. Each holds all of its edits, so no answer depends on the order in which they arrive."""
        body = await document_of(request, limits.SETTINGS_BYTES)
        auction = self._opened(request)
        if auction is None or body.get("auction") != auction.id:
            raise InputError(Problem("another tab has opened another auction", "reload the page"))
        return _PageRequest(auction, edits_from(body.get("edits", [])), body)
