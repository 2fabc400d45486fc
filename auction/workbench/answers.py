"""The worker's jobs: what the edited auction comes to, one unit's reasons, and the files to download."""

from __future__ import annotations

import io
import json
import pickle
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from auction.api import clear_with_progress
from auction.clearing.certify import certified
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.files.scenario.writer import workbook_bytes
from auction.report.render.document import finite
from auction.report.render.folder import folder_files
from auction.report.render.page import chart_data, table_data
from auction.report.terms import Glossary
from auction.report.view import Chart, Table
from auction.report.views import what_if
from auction.study.explain.explanation import explain
from auction.study.explain.findings import wins_at
from auction.workbench.edits import Edit, edited, sentence
from auction.workbench.worker import Tell

# Terms that the controls, the chart's legend and a unit's reasons use.
_ON_THE_PAGE = "exempt, gate, reading, de-rated, in merit, out of merit, passed over, barred"
# The bytes are always the server's own, and never the page's.
_unpickled = lru_cache(maxsize=2)(pickle.loads)


def starting_point(tell: Tell, start: bytes) -> bytes:
    """The outcome with no edits, for the server to keep: this process ends whenever a job is cancelled."""
    return pickle.dumps(_cleared(tell, _unpickled(start)))


def outcome(tell: Tell, starting: bytes, edits: Sequence[Edit]) -> bytes:
    before: Result = _unpickled(starting)
    after = _cleared(tell, edited(before.scenario, edits)) if edits else before
    view, changes = what_if.view(before, after), [sentence(before.scenario, edit) for edit in edits]
    shown = [one for one in view.built if isinstance(one, Chart) or one.rows]
    captions = [one.caption for one in shown]
    return _json(
        changes=changes,
        title=view.title,
        notices=view.notices,
        answer=[one for one in view.answer if one],
        figures=[
            {"label": one.label, "shown": one.shown, "value": one.value, "alarming": one.alarming, "change": change}
            for one, change in what_if.changes(view.figures, before)
        ],
        remarks=view.remarks,
        details={one.name: {"title": one.title, "caption": one.caption, **_drawn(one)} for one in shown},
        terms=Glossary(view.terms).define([*view.opening, *view.remarks, *captions, _ON_THE_PAGE]),
    )


def unit(tell: Tell, start: bytes, edits: Sequence[Edit], name: str) -> bytes:
    tell("finding the prices at which it wins")
    found = explain(edited(_unpickled(start), edits), name)._unit
    assert found
    return _json(pairs=[{"why": pair.why, "wins": f"It wins {wins_at(pair)}."} for pair in found.pairs])


def workbook(_: Tell, start: bytes, edits: Sequence[Edit]) -> bytes:
    return workbook_bytes(_described(start, edits))


def report(tell: Tell, start: bytes, edits: Sequence[Edit]) -> bytes:
    """All that `clear --out` writes, zipped."""
    result = _cleared(tell, _described(start, edits))
    tell("gathering the evidence")
    files, packed = folder_files(certified(result)), io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def _described(start: bytes, edits: Sequence[Edit]) -> Scenario:
    """A file that leaves the room says that it was changed, and how."""
    scenario: Scenario = _unpickled(start)
    if not edits:
        return scenario
    changes = " ".join(sentence(scenario, edit) for edit in edits)
    description = f"{scenario.description}\nChanged from {scenario.name}: {changes}".strip()
    return replace(edited(scenario, edits), name=f"{scenario.name} (changed)", description=description)


def _cleared(tell: Tell, scenario: Scenario) -> Result:
    return clear_with_progress(scenario, None, "tuned", tell)


def _drawn(detail: Chart | Table) -> dict[str, Any]:
    return {**chart_data(detail), "buttons": list(detail.views)} if isinstance(detail, Chart) else table_data(detail)


def _json(**document: Any) -> bytes:
    try:
        return json.dumps(document, allow_nan=False).encode()
    except ValueError:
        return json.dumps(finite(document)).encode()
