"""The edited auction as files to pass on: its workbook of inputs, and its certified report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from io import BytesIO
from typing import Any

from auction.api import clear_with_progress
from auction.domain.scenario import Scenario
from auction.files.output.templates import new_workbook
from auction.files.scenario.loading import RULES_SHEET
from auction.files.scenario.rule_sets import is_bundled
from auction.files.scenario.tables import TABLES
from auction.files.scenario.writer import add_scenario_sheets, workbook_bytes
from auction.report.render.folder import folder_files
from auction.report.views import view_of
from auction.study.draws.study_file import read_study
from auction.workbench.inputs.opened import opened
from auction.workbench.inputs.record import UserInputs
from auction.workbench.inputs.workbook import add_sheets
from auction.workbench.questions.asking import zipped
from auction.workbench.what_if.edits import Edit, edited, offer_of, sentences
from auction.workbench.worker import Tell

_NOTE = "Set in a what-if."


def workbook(_: Tell, start: Scenario, study: UserInputs | None, edits: Sequence[Edit]) -> bytes:
    """The edited auction, as a workbook of inputs.

    Args:
        start: the auction as it was opened.
        study: the inputs that it is from, if they are a study.
        edits: the user's changes.
    """
    changed = _described(start, edits)
    if study is None:
        return workbook_bytes(changed)

    data = BytesIO()
    with opened(study) as ready, new_workbook(data) as book:
        plan = read_study(ready.path)
        # Beliefs override a rival's offer, so an edit to one is also stated as a belief, which is the last.
        targets = dict.fromkeys(edit.target for edit in edits if edit.target in start.units and not edit.is_of_area)
        rivals = [name for name in targets if plan.beliefs and name in start.assumed]
        beliefs = [_belief(name, changed, edits) for name in rivals]

        rewritten = [name for name in targets if name in changed.units or name not in rivals]
        pairs = [pair for pair in plan.base.pairs if pair.unit.name not in rewritten]
        pairs += [pair for pair in changed.pairs if pair.unit.name in rewritten]
        leaving_out = [*TABLES, "settings"]
        if not is_bundled(changed.rules):
            leaving_out.append(RULES_SHEET.name)
        add_sheets(book, ready, leaving_out, {"beliefs": beliefs})
        add_scenario_sheets(book, replace(changed, pairs=tuple(pairs)))
    return data.getvalue()


def _belief(rival: str, changed: Scenario, edits: Sequence[Edit]) -> dict[str, Any]:
    """The row of beliefs that holds a rival to its edits."""
    if rival not in changed.units:
        return {"unit": rival, "takes_part": 0, "note": _NOTE}
    offer = offer_of(changed, rival)
    kinds = {edit.what for edit in edits if edit.target == rival}
    row: dict[str, Any] = {"unit": rival, "note": _NOTE}
    if "price" in kinds:
        row |= dict.fromkeys(("low", "likely", "high"), round(offer[0].price, 2))
    if "exempt" in kinds:
        row["exempt"] = 1 if any(pair.exempt for pair in offer) else 0
    return row


def report(tell: Tell, start: Scenario, edits: Sequence[Edit]) -> bytes:
    """All that `clear --out` would write for the edited auction, zipped, with the changes at the head of its page.

    Args:
        tell: reports progress.
        start: the auction as it was opened.
        edits: the user's changes.
    """
    result = clear_with_progress(_described(start, edits), None, "tuned", tell, certify=True)
    view = view_of(result)
    if edits:
        view = replace(view, notices=[_changes(start, edits), *view.notices])
    return zipped(folder_files(result, view))


def _described(start: Scenario, edits: Sequence[Edit]) -> Scenario:
    """The edited auction, with a name and a description that say how it was changed, since a file is passed on."""
    if not edits:
        return start
    description = f"{start.description}\n{_changes(start, edits)}".strip()
    name = f"{start.name.removesuffix(' (changed)')} (changed)"
    return replace(edited(start, edits), name=name, description=description)


def _changes(start: Scenario, edits: Sequence[Edit]) -> str:
    return f"Changed from {start.name}: {' '.join(sentences(start, edits))}"
