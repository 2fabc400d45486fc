"""The workers' jobs: what the edited auction comes to, whether its cost holds, and one unit's reasons."""

from __future__ import annotations

import json
import pickle
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from auction.api import clear_with_progress
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.processes import give_way
from auction.report.render.document import finite
from auction.report.render.page import chart_data, table_data
from auction.report.terms import Glossary
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views import what_if
from auction.study.explain.explanation import explain
from auction.workbench.what_if.edits import Edit, edited, sentences
from auction.workbench.worker import Tell

# Terms that the controls, the chart's legend and a unit's reasons use.
_ON_THE_PAGE = "exempt, gate, reading, de-rated, in merit, out of merit, passed over, barred"
# The bytes are always the server's own, and never the page's.
_unpickled = lru_cache(maxsize=2)(pickle.loads)


def starting_point(tell: Tell, start: bytes) -> bytes:
    """The outcome with no edits, pickled for the server to keep: this process ends whenever a job is cancelled."""
    return pickle.dumps(_cleared(tell, _unpickled(start)))


def outcome(tell: Tell, starting: bytes, edits: Sequence[Edit]) -> bytes:
    """The edited auction against its starting point, as JSON for the page.

    Args:
        tell: reports progress.
        starting: what `starting_point` gave.
        edits: the user's changes.
    """
    before: Result = _unpickled(starting)
    after = _cleared(tell, edited(before.scenario, edits)) if edits else before
    view = what_if.view(before, after)
    details = [detail for detail in view.built if isinstance(detail, Chart) or detail.rows]
    return _json(
        changes=sentences(before.scenario, edits),
        title=view.title,
        notices=view.notices,
        answer=[line for line in view.answer if line],
        figures=[_figure(figure, change) for figure, change in what_if.changes(before, after)],
        assumptions=view.assumptions,
        remarks=view.remarks,
        details={detail.name: _drawn(detail) for detail in details},
        terms=_terms(view, details),
    )


def verdict(tell: Tell, starting: bytes, edits: Sequence[Edit]) -> bytes:
    """What the edits cost consumers, and whether that holds under other assumptions, as JSON for the page.

    Args:
        tell: reports progress.
        starting: what `starting_point` gave.
        edits: the user's changes.
    """
    give_way()  # to newer edits
    before: Result = _unpickled(starting)
    after = _cleared(tell, edited(before.scenario, edits))
    return _json(findings=what_if.consumers(before, after))


def _figure(figure: KeyFigure, change: str) -> dict[str, Any]:
    return {
        "label": figure.label,
        "shown": figure.shown,
        "value": figure.value,
        "alarming": figure.alarming,
        "change": change,
    }


def _terms(view: View, details: list[Chart | Table]) -> Any:
    """The definitions of the terms that the page uses."""
    captions = [detail.caption for detail in details]
    return Glossary(view.terms).define([*view.opening, *view.remarks, *captions, _ON_THE_PAGE])


def unit(tell: Tell, start: bytes, edits: Sequence[Edit], name: str) -> bytes:
    """Why each of a unit's pairs fared as it did, and the prices at which it wins, as JSON for the page.

    Args:
        tell: reports progress.
        start: the starting scenario, pickled.
        edits: the user's changes.
        name: the unit's.
    """
    tell("finding the prices at which it wins")
    scenario = edited(_unpickled(start), edits)
    scenario.unit(name)  # raises for an area or a participant, which `explain` would take
    explained = explain(scenario, name).explained_unit
    assert explained
    return _json(pairs=[{"why": pair.why, "wins": what_if.wins(explained, pair, scenario)} for pair in explained.pairs])


def _cleared(tell: Tell, scenario: Scenario) -> Result:
    return clear_with_progress(scenario, None, "tuned", tell)


def _drawn(detail: Chart | Table) -> dict[str, Any]:
    """A chart or a table, as the page's script draws it."""
    heading = {"title": detail.title, "caption": detail.caption}
    if isinstance(detail, Chart):
        return {**heading, **chart_data(detail), "buttons": list(detail.views)}
    return {**heading, **table_data(detail)}


def _json(**document: Any) -> bytes:
    """A document as JSON. Looking for infinities is slow, so it is done only if there is one."""
    try:
        return json.dumps(document, allow_nan=False).encode()
    except ValueError:
        return json.dumps(finite(document)).encode()
