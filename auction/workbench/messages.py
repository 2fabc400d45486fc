"""Reading the page's requests, and refusing them."""

from __future__ import annotations

import json
from typing import Any

from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from auction.domain.problems import ClearingError, InputError, Problem, problem_rows
from auction.files import limits
from auction.workbench.inputs.record import NOT_UNDERSTOOD
from auction.workbench.worker import Asker

JSON = "application/json"
WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ZIP = "application/zip"

_DOCUMENT_BYTES = 10 * limits.MB  # it may hold tables that were edited in the page
_LONGEST_ID = 40


def asker_of(request: Request) -> Asker:
    """The tab that a request comes from, and its name for the request. A program may give neither."""
    query = request.query_params
    return Asker(query.get("tab", "")[:_LONGEST_ID], query.get("job", "")[:_LONGEST_ID])


async def body_of(request: Request, most_bytes: int, file: str | None) -> bytes:
    """A request's body, which is refused as soon as it passes the limit.

    Args:
        request: any.
        most_bytes: the limit.
        file: the name of the file that it holds, for the message.
    """
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_bytes:
            raise InputError(Problem(f"it is larger than {most_bytes // limits.MB} MB", "that is the limit", file))
    return bytes(body)


async def document_of(request: Request, most_bytes: int = _DOCUMENT_BYTES) -> dict[str, Any]:
    """The JSON object in a `request`, of at most so many bytes."""
    data = await body_of(request, most_bytes, None)
    try:
        document = json.loads(data, parse_constant=str)
        json.dumps(document, ensure_ascii=False).encode()  # half of a surrogate pair could never be sent back
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise InputError(NOT_UNDERSTOOD)
    return document


def our_fault(error: ClearingError) -> Problem:
    """A fault of ours, as the user is told of it."""
    return Problem(str(error), "this is a fault of sem-auction and not of your input; please report it")


def refused(_: Request, error: Exception) -> Response:
    """The response to bad input, to a fault of ours, or to a job that was cancelled."""
    if isinstance(error, InputError):
        return JSONResponse({"errors": problem_rows(error.problems)}, 400)
    if isinstance(error, ClearingError):
        return JSONResponse({"errors": problem_rows([our_fault(error)])}, 500)
    return JSONResponse({"cancelled": True}, 409)
