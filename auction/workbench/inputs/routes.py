"""The routes by which the page brings, checks, edits and takes away its inputs."""

from __future__ import annotations

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from auction.files import limits
from auction.workbench.desks import Desks
from auction.workbench.inputs import checking, editing, placing, starting, workbook
from auction.workbench.inputs.record import UserInputs, files_from, inputs_from
from auction.workbench.messages import WORKBOOK, asker_of, body_of, document_of
from auction.workbench.worker import Worker


class InputRoutes:
    """The routes under /inputs.

    Args:
        desks: keeps the files.
        worker: reads and writes them.
    """

    def __init__(self, desks: Desks, worker: Worker) -> None:
        self._desks = desks
        self._worker = worker

    def routes(self) -> list[Route]:
        """Each route, with its path."""
        handlers = {
            "file": self._file,
            "place": self._place,
            "example": self._example,
            "check": self._check,
            "cells": self._cells,
            "study": self._study,
            "workbook": self._workbook,
        }
        return [Route(f"/inputs/{path}", handler, methods=["POST"]) for path, handler in handlers.items()]

    async def _file(self, request: Request) -> Response:
        data = await body_of(request, limits.FILE_BYTES, request.query_params.get("name"))
        return JSONResponse({"id": self._desks.keep_file(data)})

    async def _place(self, request: Request) -> Response:
        body = await document_of(request)
        inputs = inputs_from(body.get("inputs"), self._desks.file)
        dropped = files_from(body.get("dropped"), self._desks.file)
        may_change_family = bool(body.get("may_change_family"))
        expected = request.query_params.get("expected", "").split(",")
        placed = await self._worker.run(asker_of(request), placing.place, inputs, dropped, may_change_family, expected)
        return self._as_json(placed)

    async def _example(self, request: Request) -> Response:
        name = request.query_params.get("name", "")
        return self._as_json(await self._worker.run(asker_of(request), starting.example, name))

    async def _check(self, request: Request) -> Response:
        return JSONResponse(await self._worker.run(asker_of(request), checking.check, await self._inputs(request)))

    async def _cells(self, request: Request) -> Response:
        name = request.query_params.get("table", "")
        inputs = await self._inputs(request)
        return JSONResponse(await self._worker.run(asker_of(request), editing.for_editing, inputs, name))

    async def _study(self, request: Request) -> Response:
        inputs = await self._inputs(request)
        return self._as_json(await self._worker.run(asker_of(request), starting.study_from_list, inputs))

    async def _workbook(self, request: Request) -> Response:
        data = await self._worker.run(asker_of(request), workbook.inputs_workbook, await self._inputs(request))
        return Response(data, media_type=WORKBOOK)

    async def _inputs(self, request: Request) -> UserInputs:
        body = await document_of(request)
        return inputs_from(body.get("inputs"), self._desks.file)

    def _as_json(self, inputs: UserInputs) -> Response:
        return JSONResponse(inputs.to_dict(self._desks.keep_file))
