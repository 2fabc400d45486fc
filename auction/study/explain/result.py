"""The result of `explain`."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import Any

from auction.domain.finding import Finding
from auction.domain.money import mw
from auction.domain.reportable import Rows
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study.answer import Answer, frame
from auction.study.costs import Outlook
from auction.study.draws.premises import units_not_offered
from auction.study.explain.findings import CostOfMoreRequired, of_participant, of_unit
from auction.study.explain.records import Earnings, ExplainedPair, ExplainedUnit, NextMW
from auction.study.explain.taken_away import CostOfRequirement, WithoutExemption, WithoutRequirement, of_auction


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Explanation(Answer):
    """The outcome of `auction.explain`: of a unit if it has one, or else a participant, an area or the auction."""

    kind = "explain"

    result: Result  # the auction as it was offered
    outlook: Outlook
    explained_unit: ExplainedUnit | None
    participant: str | None  # the one explained, or the unit's
    area: str | None  # the one explained, or the unit's
    explained_pairs: list[ExplainedPair]  # of the unit or the participant
    earnings: list[Earnings]  # of each of the participant's units
    next_mw_rows: list[NextMW]
    requirement_rows: list[WithoutRequirement]
    exemption_rows: list[WithoutExemption]

    pairs = frame("pairs", "Each pair of the unit or the participant, and why it cleared or did not.")
    winning_prices = frame("winning_prices", "The ranges of price in which each pair clears something.")
    bid_curve = frame("bid_curve", "What the unit's whole MW would earn as one pair, by duration and bid.")
    units = frame("units", "What each of the participant's units clears and earns.")
    next_mw = frame("next_mw", "What more requirement would cost in each area.")
    requirements = frame("requirements", "What changes if each area's requirement alone is taken away.")
    exemptions = frame("exemptions", "What changes if each winner's exemption alone is taken away.")

    def __repr__(self) -> str:
        return f"<Explanation of {self.subject or 'the auction'}>"

    @property
    def subject(self) -> str | None:
        """The name of what was explained. The whole auction has none."""
        if self.explained_unit is not None:
            return self.explained_unit.unit.name
        return self.participant or self.area

    def own_conclusions(self) -> list[Finding]:
        if self.subject is None:
            return of_auction(self.requirement_rows, self.exemption_rows)

        price = self.result.clearing_price
        findings = units_not_offered(self.result.scenario, self.participant)
        if self.explained_unit is not None:
            findings += of_unit(self.explained_unit, price, owners_units=len(self.earnings))
        elif self.participant:
            findings += of_participant(self.participant, self.earnings, self.explained_pairs, price)
        findings += [CostOfMoreRequired(step) for step in self.next_mw_rows]
        findings += [CostOfRequirement(row) for row in self.requirement_rows]
        return findings

    def facts(self) -> dict[str, Any]:
        return {
            "rules": self.result.scenario.rules.name,
            "reading": self.result.scenario.reading,
            "price_rule": self.result.scenario.price_rule,
            "clearing_price": self.result.clearing_price,
            "area": self.area,
            "participant": self.participant,
            **_unit_facts(self.explained_unit),
        }

    def tables(self) -> dict[str, Rows]:
        ranges: Rows = []
        for pair in self.explained_pairs:
            ranges += _range_rows(self.result.scenario, pair)
        curve = [] if self.explained_unit is None else self.explained_unit.bid_curve
        of_offers = {
            "pairs": [_pair_row(pair) for pair in self.explained_pairs],
            "winning_prices": ranges,
            "bid_curve": [point._asdict() for point in curve],
            "units": [unit._asdict() for unit in self.earnings],
        }
        of_areas = {"next_mw": [step._asdict() for step in self.next_mw_rows]}
        of_rules = {
            "requirements": [row._asdict() for row in self.requirement_rows],
            "exemptions": [row._asdict() for row in self.exemption_rows],
        }
        if self.explained_pairs:  # the main table comes first
            return of_offers | of_areas | of_rules
        if self.area:
            return of_areas | of_offers | of_rules
        return of_rules | of_areas | of_offers

    def document_tables(self) -> dict[str, Any]:
        """The tables, with each pair's winning ranges in its own row too."""
        tables = self.tables()
        for row, pair in zip(tables["pairs"], self.explained_pairs, strict=True):
            row["winning_prices"] = [[low, high] for low, high in pair.winning]
        return tables


def _unit_facts(explained: ExplainedUnit | None) -> dict[str, Any]:
    if explained is None:
        return {"unit": None, "cost": None, "pivotal": None}
    pivotal = explained.pivotal
    return {
        "unit": explained.unit.name,
        "currency": explained.unit.currency,
        "cost": explained.cost,
        "highest_bid": explained.highest_bid,
        "existing_price_cap": explained.existing_price_cap,
        "pivotal": {
            "is_pivotal": pivotal.is_pivotal,
            "short_without": [{"area": area, "shortfall_mw": gap} for area, gap in pivotal.short_without.items()],
            "holds_gate": list(pivotal.holds_gate),
            "holds_back": list(pivotal.holds_back),
            "cleared_mw_at_highest_bid": pivotal.cleared_mw_at_highest_bid,
            "clearing_price_without": pivotal.clearing_price_without,
        },
    }


def _pair_row(explained: ExplainedPair) -> dict[str, Any]:
    award = explained.award
    return {
        "unit": award.pair.unit.name,
        "pair": award.number,
        "offered_mw": mw(award.pair.kw),
        "cleared_mw": mw(award.kw),
        "offer_price": float(award.pair.price),
        "paid_price": float(award.paid_price),
        "years": award.pair.years,
        "tier": award.tier,
        "ground": award.ground,
        "reason": award.reason,
        "why": explained.why,
        "blocked_by": "; ".join(explained.blocked_by),
        "searched_from": explained.searched_from,
        "searched_to": explained.searched_to,
    }


def _range_rows(scenario: Scenario, explained: ExplainedPair) -> Rows:
    award = explained.award
    unit = award.pair.unit
    rows = []
    for low, high in explained.winning:
        row = {"unit": unit.name, "pair": award.number, "years": award.pair.years, "low": low, "high": high}
        if unit.currency == "GBP":
            # Rounded inwards to the penny, so that both ends still win.
            row["low_gbp"] = ceil(scenario.local_price(unit, Fraction(low)) * 100) / 100
            row["high_gbp"] = floor(scenario.local_price(unit, Fraction(high)) * 100) / 100
        rows.append(row)
    return rows
