"""The report of a settlement: one version of a rule, or before against after, by participant and over time."""

from __future__ import annotations

from functools import partial

from auction.domain.words import capital, count
from auction.report.charts import settlement as charts
from auction.report.terms import SETTLEMENT_TERMS
from auction.report.view import KeyFigure, LazyDetail, View
from auction.report.views.settle import sentences, tables
from auction.report.views.settle.basis import basis
from auction.report.views.shared import story
from auction.report.views.shared.basis import chief_assumptions
from auction.settlement.results.base import Settlement
from auction.settlement.results.comparison import SettlementComparison

_MANY_ROWS = 5_000  # more than a page shows, so those that differ get a table of their own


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
    notices = [" ".join(about_input), main.run.rule.status, sentences.version(result)]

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
        terms=SETTLEMENT_TERMS,
        assumptions=_assumptions(result, main),
    )


def _assumptions(result: Settlement | SettlementComparison, main: Settlement) -> list[str]:
    """Every caveat of this input, and then as many of the rule's own assumptions as there is room for."""
    versions = [main] if isinstance(result, Settlement) else result.results.values()
    caveats = list(dict.fromkeys(caveat for version in versions for caveat in version.caveats()))
    return chief_assumptions(caveats, main.run.rule.assumes)


def _as_sentence(warning: str) -> str:
    """A warning with a capital, if it starts with a plain word. One that starts with a file's name stays as it is."""
    first_word, _, _ = warning.partition(" ")
    if first_word.isalpha() and first_word.islower():
        return capital(warning)
    return warning
