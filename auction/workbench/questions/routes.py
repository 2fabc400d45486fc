"""The routes by which the page asks a question, follows it, and takes its result away."""

from __future__ import annotations

import io
import threading
import zipfile
from typing import Any

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from auction.domain.problems import ClearingError, InputError, Problem, problem_rows
from auction.workbench.desks import Desks
from auction.workbench.inputs.placing import place
from auction.workbench.inputs.record import NOT_UNDERSTOOD, UserInputs, inputs_from
from auction.workbench.messages import ZIP, asker_of, document_of, our_fault
from auction.workbench.questions import asking, forms
from auction.workbench.questions.results import Asked, Finished
from auction.workbench.questions.topics import OFFERED
from auction.workbench.worker import Cancelled, Ticket, Worker

_FILES = ("report.html", "report.xlsx", "result.json")  # that can be had apart from the rest


class QuestionRoutes:
    """The routes under /results. A question goes on when its request has been answered, and its tab closed.

    Args:
        desks: keeps the results.
        worker: answers one question at a time.
        files: reads files.
    """

    def __init__(self, desks: Desks, worker: Worker, files: Worker) -> None:
        self._desks = desks
        self._worker = worker
        self._files = files

    def routes(self) -> list[Route]:
        """Each route, with its path."""
        return [
            Route("/results", self._list),
            Route("/results/inputs", self._inputs),
            Route("/results/file", self._file),
            Route("/results/typical", self._typical, methods=["POST"]),
            Route("/results/ask", self._ask, methods=["POST"]),
            Route("/results/cancel", self._cancel, methods=["POST"]),
            Route("/results/remove", self._remove, methods=["POST"]),
        ]

    async def _list(self, request: Request) -> Response:
        desk = self._desks.seen_by(asker_of(request).tab)
        return JSONResponse([asked.to_dict(desk.inputs().get(asked.inputs["family"])) for asked in desk.results])

    async def _inputs(self, request: Request) -> Response:
        return JSONResponse(self._asked(request).inputs)

    async def _file(self, request: Request) -> Response:
        """One of a result's files, or with no name, all of them zipped."""
        archive = self._asked(request).archive
        name = request.query_params.get("name")
        if not archive or name not in (None, *_FILES):
            raise InputError(NOT_UNDERSTOOD)
        if name is None:
            return Response(archive, media_type=ZIP)
        return Response(zipfile.ZipFile(io.BytesIO(archive)).read(name), media_type="application/octet-stream")

    async def _typical(self, request: Request) -> Response:
        """A result's typical draw, as inputs."""
        asked = self._asked(request)
        if not (asked.finished and asked.finished.typical):
            raise InputError(NOT_UNDERSTOOD)
        empty = UserInputs(name=f"{asked.inputs['name']} (typical draw)")
        inputs = await self._files.run(asker_of(request), place, empty, asked.finished.typical, False)
        return JSONResponse(inputs.to_dict(self._desks.keep_file))

    async def _ask(self, request: Request) -> Response:
        body = await document_of(request)
        key = str(body.get("question"))
        inputs = inputs_from(body.get("inputs"), self._desks.file)
        if key not in OFFERED or OFFERED[key].family != inputs.family:
            raise InputError(NOT_UNDERSTOOD)
        filled = body.get("filled", {})
        values = forms.values_from(OFFERED[key].question, filled)

        self._desks.check_room_for_result()
        tab = asker_of(request).tab
        desk = self._desks.kept_for(tab)
        asked = Asked(tab, key, body["inputs"], filled)
        ticket = self._worker.enqueue(asked.asker, asked.note)
        desk.results.insert(0, asked)
        threading.Thread(target=self._answer, args=(asked, ticket, inputs, values), daemon=True).start()
        return JSONResponse({"id": asked.id})

    def _answer(self, asked: Asked, ticket: Ticket, inputs: UserInputs, values: dict[str, Any]) -> None:
        try:
            finished = self._worker.run_in_turn(ticket, asking.ask, asked.key, inputs, values)
            self._desks.check_room(len(finished.archive))
        except InputError as error:
            finished = Finished(problems=problem_rows(error.problems))
        except ClearingError as error:
            finished = Finished(problems=problem_rows([our_fault(error)]))
        except Cancelled:
            finished = Finished()
        asked.finished = finished

    async def _cancel(self, request: Request) -> Response:
        self._worker.cancel(self._asked(request).asker)
        return await self._list(request)

    async def _remove(self, request: Request) -> Response:
        asked = self._asked(request)
        tab = asker_of(request).tab
        if asked.asker.tab == tab:  # a copy of a tab leaves the first one's questions running
            self._worker.cancel(asked.asker)
        self._desks.seen_by(tab).results.remove(asked)
        return await self._list(request)

    def _asked(self, request: Request) -> Asked:
        for asked in self._desks.seen_by(asker_of(request).tab).results:
            if asked.id == request.query_params.get("id"):
                return asked
        raise InputError(Problem("that result has been removed", "ask the question again"))
