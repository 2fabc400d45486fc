"""The report of a settlement: one version of a rule, or before against after, by participant and over time."""

from __future__ import annotations

from functools import partial

from auction.domain.words import capital, count
from auction.report.charts import settlement as charts
from auction.report.view import KeyFigure, LazyDetail, View
from auction.report.views.settle import sentences, tables
from auction.report.views.settle.basis import basis
from auction.report.views.shared import story
from auction.settlement.results.base import Settlement
from auction.settlement.results.comparison import SettlementComparison

_MANY_ROWS = 5_000  # more than a page shows, so those that differ get a table of their own
_TERMS = {
    "strike": "The energy price above which the holder of an award pays the difference back.",
    "difference charge": "What the holder of an award pays back when the energy price is above the strike price.",
    "imbalance price": "The price, in each half-hour, of energy that was not traded in advance.",
    "obligation": "The energy that a unit's award covers in a half-hour.",
    "non-performance": "The part of its obligation that a unit neither sold day-ahead nor produced.",
    "stop-loss": "A limit on what a unit is charged for not delivering, in a week and in a year.",
    "Billing Period": "A week from Sunday, for which each participant gets one Settlement Document.",
    "Capacity Year": "A year from 1 October.",
    "credit note": "The market operator's promise to pay the rest of a reduced payment later.",
    "Activation Period": "The half-hours in which Temporary Emergency Generation (TEG) runs.",
    "TOR2": "Tertiary Operating Reserve band 2, which is quicker than Replacement Reserve (RR).",
    "present value": "Future amounts, each discounted to one year and then added up.",
}


def view(result: Settlement | SettlementComparison) -> View:
    """The report of one version of a rule, or of several side by side."""
    if isinstance(result, Settlement):
        return _one_version(result)
    return _side_by_side(result)


def _one_version(result: Settlement) -> View:
    rows = result.tables()
    shown = tables.for_reading(result, rows)

    details: list[LazyDetail] = []
    if "differences" in shown:
        details.append(shown.pop("differences"))
    details.append(partial(charts.of_one_version, result, rows))
    details += shown.values()
    return _view(result, result, sentences.of_one_version(result, rows), details)


def _side_by_side(result: SettlementComparison) -> View:
    rows = result.tables()
    shown = tables.for_reading(result, rows)

    details: list[LazyDetail] = []
    if len(result.versions) > 2 and rows["participants"]:
        details.append(tables.by_version(result, rows["participants"]))
    details.append(partial(charts.side_by_side, result, rows))
    if len(rows["rows"]) > _MANY_ROWS:
        details.append(tables.changed_rows(result, rows["rows"]))
    details.append(shown.pop("participants"))
    details.append(shown.pop("units"))
    details += shown.values()
    return _view(result, result.main, sentences.side_by_side(result, rows), details)


def _view(
    result: Settlement | SettlementComparison, main: Settlement, answer: list[str], details: list[LazyDetail]
) -> View:
    """What both kinds of report share. `main` is the result itself, or a comparison's proposed version."""
    about_input = story.synthetic_notice(result.description)
    if result.name:
        about_input = [f"Input: {result.name}.", *about_input]
    notices = [" ".join(about_input), main.run.rule.status]

    flags = []
    gaps = len(result.table("skipped").rows)
    if gaps:
        flags.append(f"{count(gaps, 'gap')} in the data went unsettled.")

    return View(
        subject="Settlement",
        title=result.title,
        notices=[notice for notice in notices if notice],
        answer=answer,
        figures=[KeyFigure(label, value, measure, exact=True) for label, value, measure in result.headline],
        flags=flags,
        warnings=[_as_sentence(str(warning)) for warning in result.warnings],
        details=details,
        basis=basis(result, main),
        terms=_TERMS,
    )


def _as_sentence(warning: str) -> str:
    """A warning with a capital, if it starts with a plain word. One that starts with a file's name stays as it is."""
    first_word, _, _ = warning.partition(" ")
    if first_word.isalpha() and first_word.islower():
        return capital(warning)
    return warning
