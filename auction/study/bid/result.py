"""The result of `bid`: the bids that it recommends, and what they earn."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from auction.domain.bidders.caps import cap_of
from auction.domain.finding import Finding, Unproven
from auction.domain.money import euro, mw
from auction.domain.offers import Pair
from auction.domain.reportable import Rows
from auction.domain.scenario import Scenario
from auction.study.answer import frame
from auction.study.bid.figures import BidFigures, BidPoint, ByDraw, UnitFigures
from auction.study.bid.findings import Advice, UnprovenBids, find
from auction.study.bid.portfolio import AdvisedOffers, Portfolio
from auction.study.bid.prices import in_sterling
from auction.study.bid.projects.decision import Decision, decision_row, option_rows
from auction.study.bidding.bids import Bid, cost_of, pairs_of
from auction.study.cases import scenario_files
from auction.study.draws import wording
from auction.study.draws.plan import Study, shown
from auction.study.sensitivity.result import VariedAnswer

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Recommendation(VariedAnswer):
    """The outcome of `auction.bid`. With draws, every figure comes from others than those that chose the bids."""

    kind = "bid"

    study: Study
    portfolio: Portfolio
    earnings: BidFigures
    bids_tried: int
    unit_decisions: tuple[Decision, ...] = ()  # one for each unit with projects
    short_of_chance: dict[str, float] = field(default_factory=dict)  # units that miss `min_chance`, and their best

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
        return self._with_offers(self.study.central, [unit.chosen.offer for unit in self.earnings.units])

    @cached_property
    def typical(self) -> Scenario:
        """The auction with these bids, and with rivals as in the draw that has the median margin."""
        draw = self.earnings.by_draw.draw_at(50)
        advised = AdvisedOffers(self.study, draw)
        offers = advised.of({unit.name: unit.chosen.bid for unit in self.earnings.units})
        drawn = advised.trial.scenarios[0]
        scenario = self._with_offers(
            drawn, [pairs_of(drawn, unit) if offer is None else offer.as_asked() for unit, offer in offers.items()]
        )
        if not self.study.is_random:
            return scenario
        description = f"Draw {draw + 1} of {self.study.name}, which has the median margin. {scenario.description}"
        return replace(scenario, name=f"{self.study.name}, a typical draw", description=description.strip())

    def _with_offers(self, scenario: Scenario, offers: list[list[Pair]]) -> Scenario:
        """An auction with these offers in place of the owner's. A table of offers holds no cost below zero."""
        pairs = [pair for pair in scenario.pairs if pair.unit.name not in self.portfolio.units]
        for offer in offers:
            pairs += [replace(pair, cost=Fraction(0)) if cost_of(pair) < 0 else pair for pair in offer]
        return replace(scenario, pairs=tuple(pairs), warnings=())

    @property
    def options(self) -> DataFrame:
        """Each option of the table `projects`: its break-even price and its best bid, with the rest as advised."""
        from pandas import DataFrame

        return DataFrame(self.tables().get("options", []))

    @property
    def conclusions(self) -> list[Finding]:
        """The findings as data. The warning of unproven clearings says how many there were."""
        counted = UnprovenBids(self.run.unproven_clearings, self.run.clearings)
        return [counted if isinstance(finding, Unproven) else finding for finding in super().conclusions]

    def own_conclusions(self) -> list[Finding]:
        return find(
            Advice(
                study=self.study,
                owner=self.portfolio.owner,
                figures=self.earnings,
                decisions=self.unit_decisions,
                sensitivities=self.sensitivities,
                min_chance=float(self.portfolio.min_chance or 0),
                short_of_chance=self.short_of_chance,
            )
        )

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
            "short_of_chance": list(self.short_of_chance),
            "typical_draw": self.earnings.by_draw.draw_at(50) + 1,
            "counts": self.counts,
            "assumptions": {
                "step": shown(choices.step),
                "durations": bool(choices.shorter),
                "discount_rate": float(study.outlook.discount_rate),
                "replacement_price": shown(study.outlook.replacement_price),
                "min_chance": shown(self.portfolio.min_chance),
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
            "units": [_unit_row(self.study.central, unit) for unit in self.earnings.units],
            "curves": curves,
            "draws": _draw_rows(self.earnings.by_draw),
            "assumed": wording.assumptions(self.study),
            **self._project_tables(),
            **self.sensitivity_tables(),
        }

    def _project_tables(self) -> dict[str, Rows]:
        if not self.unit_decisions:
            return {}
        options: Rows = []
        for decision in self.unit_decisions:
            options += option_rows(self.study.central, decision)
        return {"options": options, "decisions": [decision_row(decision) for decision in self.unit_decisions]}

    def other_files(self) -> dict[str, bytes]:
        """The central auction and a typical draw with these bids, each as a folder, and the former's offers alone."""
        central = scenario_files(self.scenario)
        files = {"offers.csv": central["offers.csv"]}
        files |= {f"scenario/{name}": data for name, data in central.items()}
        files |= {f"typical/{name}": data for name, data in scenario_files(self.typical).items()}
        return files


def _pair_rows(central: Scenario, unit: UnitFigures) -> Rows:
    """An option stands in place of the unit's whole offer, so no pair of that is its earlier self."""
    rows = []
    for place, pair in enumerate(unit.chosen.offer):
        offered = None if unit.has_projects else unit.kept.offer[place]
        cost = cost_of(offered or pair)
        cap = cap_of(central, offered or pair)
        rows.append(
            {
                "unit": unit.name,
                "pair": place + 1,
                "price": float(pair.price),
                "years": pair.years,
                "mw": mw(pair.kw),
                "price_as_offered": None if offered is None else float(offered.price),
                "years_as_offered": None if offered is None else offered.years,
                "cost": euro(cost),
                "cap": euro(cap),
                "price_gbp": in_sterling(central, pair.unit, pair.price),
                "price_as_offered_gbp": None if offered is None else in_sterling(central, pair.unit, offered.price),
                "cost_gbp": in_sterling(central, pair.unit, cost),
                "cap_gbp": in_sterling(central, pair.unit, cap),
            }
        )
    return rows


def _unit_row(central: Scenario, unit: UnitFigures) -> dict[str, Any]:
    chosen = unit.chosen
    chance_low, chance_high = unit.chance_interval
    flat_from, flat_to = unit.flat
    above = unit.step_up
    safe = unit.safe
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
        "flat_from": _first_price(flat_from),
        "flat_to": _first_price(flat_to),
        "step_up_change": None if above is None else round(above.margin - chosen.margin, 2),
        "option": chosen.option,
        "price": _first_price(chosen),
        "margin_years": unit.margin_years if chosen.offer else None,
        "safe_price": _first_price(safe),
        "safe_chance": safe.chance,
        "safe_option": safe.option,
        "safe_years": safe.years,
        "safe_change": round(safe.margin - chosen.margin, 2),
        "price_gbp": _first_price_gbp(central, chosen),
        "safe_price_gbp": _first_price_gbp(central, safe),
        "flat_from_gbp": _first_price_gbp(central, flat_from),
        "flat_to_gbp": _first_price_gbp(central, flat_to),
    }


def _first_price(point: BidPoint) -> float | None:
    return euro(point.offer[0].price) if point.offer else None


def _first_price_gbp(central: Scenario, point: BidPoint) -> float | None:
    if not point.offer:
        return None
    return in_sterling(central, point.offer[0].unit, point.offer[0].price)


def _curve_row(unit: str, point: BidPoint) -> dict[str, Any]:
    return {
        "unit": unit,
        "level": _level(point),
        "years": point.years,
        "price": float(point.offer[0].price) if point.offer else None,
        "margin": point.margin,
        "margin_p5": point.margin_p5,
        "own_margin": point.own_margin,
        "others_margin": point.others_margin,
        "chance": point.chance,
        "mw": point.mw,
        "option": point.option,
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
    if isinstance(point.bid, Bid):
        return float(point.bid.level)
    return None if point.bid is None else _first_price(point)
