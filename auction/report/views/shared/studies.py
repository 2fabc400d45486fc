"""What the reports of studies share: their words, and what they assume."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from auction.domain.columns import Column
from auction.domain.finding import Certainty, Unproven
from auction.domain.reportable import Rows
from auction.domain.scenario import Scenario
from auction.domain.words import money, percent
from auction.report import terms
from auction.report.view import Table
from auction.report.views.shared import story
from auction.study.answer import Answer
from auction.study.costs import Outlook
from auction.study.draws.plan import Study
from auction.study.draws.premises import UnitsNotOffered
from auction.study.evidence import Certified

TERMS = terms.STUDY_TERMS
_ASSUMED = (Column("what", "What"), Column("range", "Range"), Column("distribution", "Distribution"))


def results(answer: Answer) -> list[str]:
    """An answer's findings in words, without its premises. What qualifies them all is joined to the first."""
    cautions = []
    sentences = []
    for finding in answer.conclusions:
        if isinstance(finding, Unproven | UnitsNotOffered):
            cautions.append(finding.sentence())
        elif finding.certainty is not Certainty.ASSUMED:
            sentences.append(finding.sentence())
    if not sentences:
        return cautions
    first, *others = sentences
    return [" ".join([*cautions, first]), *others]


def premises(answer: Answer) -> list[str]:
    """The rest of an answer's findings, which state what it takes as given, in words."""
    stated = [finding for finding in answer.conclusions if finding.certainty is Certainty.ASSUMED]
    return [finding.sentence() for finding in stated if not isinstance(finding, UnitsNotOffered)]


def assumed_notice(study: Study) -> list[str]:
    """The notice that a study's offers are assumed, if they are."""
    if study.beliefs:
        return ["Rivals' prices are assumed. They are drawn from the study's beliefs, and are no one's offers."]
    return story.assumed_notice(study.base)


def assumptions(rows: Rows) -> Table:
    """The table of what a study assumes, from its rows."""
    return Table("assumed", "What the study assumes", rows, _ASSUMED, brief=rows, lines=_assumption)


def _assumption(row: dict[str, Any]) -> list[str]:
    return [f"{row['what']}: {row['range']} ({row['distribution']})."]


def margin_years(scenario: Scenario) -> dict[str, int]:
    """The years over which each unit's margin runs: the longest duration that it has in the scenario."""
    years: dict[str, int] = {}
    for pair in scenario.pairs:
        years[pair.unit.name] = max(pair.years, years.get(pair.unit.name, 0))
    return years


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
