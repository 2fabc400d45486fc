"""The result of `bid`: the bids that it recommends, and what they earn."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from auction.domain.bidders.caps import cap_of
from auction.domain.finding import Certainty, Finding, Unproven
from auction.domain.money import euro, mw
from auction.domain.reportable import Rows
from auction.domain.scenario import Scenario
from auction.study.answer import frame
from auction.study.bid.figures import BidFigures, BidPoint, ByDraw, UnitFigures
from auction.study.bid.findings import ChangeBids, UnprovenBids, find
from auction.study.bid.portfolio import Portfolio
from auction.study.bidding.bids import cost_of
from auction.study.cases import scenario_files
from auction.study.draws import wording
from auction.study.draws.plan import Study, shown
from auction.study.sensitivity.findings import holds_then_turns
from auction.study.sensitivity.result import VariedAnswer


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Recommendation(VariedAnswer):
    """The outcome of `auction.bid`. With draws, every figure comes from others than those that chose the bids."""

    kind = "bid"

    study: Study
    portfolio: Portfolio
    earnings: BidFigures
    bids_tried: int

    bids = frame("bids", "The price and duration recommended for each pair.")
    units = frame("units", "Each unit's chance and margin, and what its bid does to the owner's other units.")
    curves = frame("curves", "The owner's margin at every bid of each unit, with the others as recommended.")
    draws = frame("draws", "The margin and the clearing price in each draw, with these bids and as offered.")

    def __repr__(self) -> str:
        return f"<Recommendation for {self.portfolio.owner!r}: {self.status}>"

    @property
    def counts(self) -> dict[str, int]:
        """The number of `clearings`, of bids `tried`, and of clearings that reached the `time_limit`."""
        return {"clearings": self.run.clearings, "tried": self.bids_tried, "time_limit": self.run.unproven_clearings}

    @property
    def margin(self) -> dict[str, float | None]:
        """The participant's margin with these bids: its `mean` and, where there are draws, its percentiles."""
        return dict(self.earnings.margin)

    @property
    def margin_as_offered(self) -> dict[str, float | None]:
        """The same figures, with its offers as they stand."""
        return dict(self.earnings.margin_as_offered)

    @cached_property
    def scenario(self) -> Scenario:
        """The auction with these bids, and with rivals as in the central case."""
        central = self.study.central
        pairs = [pair for pair in central.pairs if pair.unit.name not in self.portfolio.units]
        for unit in self.earnings.units:
            pairs += unit.chosen.offer
        return replace(central, pairs=tuple(pairs), warnings=())

    @property
    def conclusions(self) -> list[Finding]:
        """The findings as data. The warning of unproven clearings says how many there were."""
        counted = UnprovenBids(self.run.unproven_clearings, self.run.clearings)
        return [counted if isinstance(finding, Unproven) else finding for finding in super().conclusions]

    def own_conclusions(self) -> list[Finding]:
        findings = find(self.study, self.portfolio.owner, self.earnings)
        if not self.sensitivities or not isinstance(findings[0], ChangeBids):
            return findings
        lead, *others = findings
        certainty = Certainty.ESTIMATED if self.study.is_random else Certainty.EXACT
        under_variants = holds_then_turns(self.sensitivities, certainty=certainty)
        if self.sensitivities[0].is_sure:
            return [lead, *under_variants, *others]
        return [*under_variants, *others]

    def facts(self) -> dict[str, Any]:
        study = self.study
        choices = self.portfolio.choices
        return {
            "description": study.description,
            "participant": self.portfolio.owner,
            "rules": study.central.rules.name,
            "reading": study.central.reading,
            "price_rule": study.central.price_rule,
            "margin": self.margin,
            "margin_as_offered": self.margin_as_offered,
            "gain": dict(self.earnings.gain),
            "clearing_price": dict(self.earnings.price),
            "clearing_price_as_offered": dict(self.earnings.price_as_offered),
            "share_kept": self.earnings.share_kept,
            "counts": self.counts,
            "assumptions": {
                "step": shown(choices.step),
                "durations": bool(choices.shorter),
                "discount_rate": float(study.outlook.discount_rate),
                "replacement_price": shown(study.outlook.replacement_price),
            },
        }

    def tables(self) -> dict[str, Rows]:
        bids: Rows = []
        curves: Rows = []
        for unit in self.earnings.units:
            bids += _pair_rows(self.study.central, unit)
            curves += [_curve_row(unit.name, point) for point in unit.curve]
        return {
            "bids": bids,
            "units": [_unit_row(unit) for unit in self.earnings.units],
            "curves": curves,
            "draws": _draw_rows(self.earnings.by_draw),
            "assumed": wording.assumptions(self.study),
            **self.sensitivity_tables(),
        }

    def other_files(self) -> dict[str, bytes]:
        """The auction with these bids, as a folder, and its offers alone."""
        files = scenario_files(self.scenario)
        in_folder = {f"scenario/{name}": data for name, data in files.items()}
        return {"offers.csv": files["offers.csv"], **in_folder}


def _pair_rows(central: Scenario, unit: UnitFigures) -> Rows:
    rows = []
    for number, (pair, offered) in enumerate(zip(unit.chosen.offer, unit.kept.offer, strict=True), 1):
        is_sterling = pair.unit.currency == "GBP"
        rows.append(
            {
                "unit": unit.name,
                "pair": number,
                "price": float(pair.price),
                "years": pair.years,
                "mw": mw(pair.kw),
                "price_as_offered": float(offered.price),
                "years_as_offered": offered.years,
                "cost": euro(cost_of(offered)),
                "cap": euro(cap_of(central, offered)),
                "price_gbp": euro(central.local_price(pair.unit, pair.price)) if is_sterling else None,
            }
        )
    return rows


def _unit_row(unit: UnitFigures) -> dict[str, Any]:
    chosen = unit.chosen
    chance_low, chance_high = unit.chance_interval
    flat_from, flat_to = unit.flat
    above = unit.step_up
    return {
        "unit": unit.name,
        "changed": unit.is_changed,
        "level": _level(chosen),
        "years": chosen.years,
        "chance": chosen.chance,
        "low": chance_low,
        "high": chance_high,
        "mw": chosen.mw,
        "annual_payment": unit.annual_payment,
        "margin": chosen.own_margin,
        "chance_as_offered": unit.as_offered.chance,
        "mw_as_offered": unit.as_offered.mw,
        "margin_as_offered": unit.as_offered.margin,
        "own_change": round(chosen.own_margin - unit.kept.own_margin, 2),
        "others_change": round(chosen.others_margin - unit.kept.others_margin, 2),
        "flat_from": euro(flat_from.offer[0].price),
        "flat_to": euro(flat_to.offer[0].price),
        "step_up_change": None if above is None else round(above.margin - chosen.margin, 2),
    }


def _curve_row(unit: str, point: BidPoint) -> dict[str, Any]:
    return {
        "unit": unit,
        "level": _level(point),
        "years": point.years,
        "price": float(point.offer[0].price),
        "margin": point.margin,
        "margin_p5": point.margin_p5,
        "own_margin": point.own_margin,
        "others_margin": point.others_margin,
        "chance": point.chance,
        "mw": point.mw,
    }


def _draw_rows(by_draw: ByDraw) -> Rows:
    return [
        {
            "draw": place + 1,
            "margin": by_draw.margin[place],
            "clearing_price": by_draw.clearing_price[place],
            "margin_as_offered": by_draw.margin_as_offered[place],
            "clearing_price_as_offered": by_draw.clearing_price_as_offered[place],
        }
        for place in range(len(by_draw.margin))
    ]


def _level(point: BidPoint) -> float | None:
    return None if point.bid is None else float(point.bid.level)
