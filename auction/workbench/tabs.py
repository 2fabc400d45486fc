"""The routes by which a tab saves its work, finds it again, or takes up another's."""

from __future__ import annotations

from typing import Any

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from auction.workbench.desks import Desk, Desks
from auction.workbench.messages import asker_of, document_of
from auction.workbench.worker import Asker, Worker


class TabRoutes:
    """The routes under /tab.

    Args:
        desks: keeps each tab's work.
        asking: the worker whose jobs outlast a request, and are cancelled with their tab.
    """

    def __init__(self, desks: Desks, asking: Worker) -> None:
        self._desks = desks
        self._asking = asking

    def routes(self) -> list[Route]:
        """Each route, with its path."""
        return [
            Route("/tab", self._saved),
            Route("/tab/save", self._save, methods=["POST"]),
            Route("/tab/copy", self._copy, methods=["POST"]),
            Route("/tab/discard", self._discard, methods=["POST"]),
        ]

    async def _saved(self, request: Request) -> Response:
        tab = asker_of(request).tab
        others = [_described(name, desk) for name, desk in self._desks.by_tab.items() if name not in ("", tab)]
        return JSONResponse({"saved": self._desks.seen_by(tab).saved, "others": others})

    async def _save(self, request: Request) -> Response:
        saved = await document_of(request)
        self._desks.kept_for(asker_of(request).tab).saved = saved
        return JSONResponse({})

    async def _copy(self, request: Request) -> Response:
        """Give a new tab a copy of another's work, or with no other, of what `serve` was given."""
        original = self._desks.seen_by(request.query_params.get("from", ""))
        if original.saved:
            tab = asker_of(request).tab
            self._desks.kept_for(tab)
            self._desks.by_tab[tab] = original.copied()
        return await self._saved(request)

    async def _discard(self, request: Request) -> Response:
        other = request.query_params.get("other", "")
        if other:
            self._asking.cancel(Asker(other))
            self._desks.by_tab.pop(other, None)
        return await self._saved(request)


def _described(tab: str, desk: Desk) -> dict[str, Any]:
    names = [inputs.get("name") for inputs in desk.inputs().values() if isinstance(inputs, dict)]
    return {"tab": tab, "names": [name for name in names if name], "results": len(desk.results)}
