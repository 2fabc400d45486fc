"""What the reports of studies share: their words, and what they assume."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from auction.domain.columns import Column
from auction.domain.reportable import Rows
from auction.domain.words import money, percent
from auction.report import terms
from auction.report.view import Table
from auction.report.views.shared import story
from auction.study.costs import Outlook
from auction.study.draws.plan import Study
from auction.study.evidence import Certified

TERMS = terms.TERMS | {
    "draw": "One auction that could happen, with everything uncertain picked at random.",
    "margin": "What an award earns above its cost, over all its years, discounted to the first.",
    "contract value": "What an award is paid over all its years, undiscounted.",
    "5th percentile": "One draw in twenty comes out below it.",
    "grid": "The values that the study tries in turn. Each combination of them is a point.",
}
_ASSUMED = (Column("what", "What"), Column("range", "Range"), Column("distribution", "Distribution"))


def assumed_notice(study: Study) -> list[str]:
    """The notice that a study's offers are assumed, if they are."""
    if study.beliefs:
        return ["Rivals' prices are assumed. They are drawn from the beliefs listed below, and are no one's offers."]
    return story.assumed_notice(study.base)


def assumptions(rows: Rows) -> Table:
    """The table of what a study assumes, from its rows. The terminal shows them all."""
    return Table("assumed", "What the study assumes", rows, _ASSUMED, brief=rows, lines=_assumption)


def _assumption(row: dict[str, Any]) -> list[str]:
    return [f"{row['what']}: {row['range']} ({row['distribution']})."]


def margin_basis(outlook: Outlook) -> tuple[str, str]:
    """What a margin rests on, under this outlook."""
    price = outlook.replacement_price
    afterwards = "the clearing price as offered" if price is None else money(price)
    return (
        "Margin",
        "Assumed: MW times pay less cost, in each year that the pair has in the scenario, discounted at "
        f"{percent(outlook.discount_rate)}. A pair with no cost given is taken to cost its offer price. After a "
        f"shortened contract it earns {afterwards}.",
    )


def evidence_basis(run: Mapping[str, Any], which: str) -> tuple[str, str]:
    """The evidence in a document's `run`. `which` says what outcomes were put to the test, if any were."""
    certified = Certified(**run.get("certified", {}))
    if not certified.outcomes:
        return "Evidence", str(certified)
    return "Evidence", f"{which}. {certified}"
