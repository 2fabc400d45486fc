"""The bids that `auction.bid` recommends, and what they earn."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from auction.domain.bidders.caps import cap_of
from auction.domain.money import euro, mw
from auction.domain.problems import Problem
from auction.domain.reportable import Reportable, Rows
from auction.domain.scenario import Scenario
from auction.study.answer import frame
from auction.study.bid import findings
from auction.study.bid.figures import BidFigures, UnitFigures
from auction.study.bid.portfolio import Portfolio
from auction.study.bidding.bids import cost_of
from auction.study.cases import scenario_files
from auction.study.draws import wording
from auction.study.draws.keeping import of_kept
from auction.study.draws.plan import Study, shown

FORMAT = 1


@dataclass(frozen=True, repr=False, eq=False)
class Recommendation(Reportable):
    """The outcome of `auction.bid`. With draws, every figure comes from others than those that chose the bids."""

    kind = "bid"

    counts: dict[str, int]  # of `clearings`, of bids `tried`, and of clearings that reached the `time_limit`
    warnings: tuple[Problem, ...]
    _study: Study
    _portfolio: Portfolio
    _figures: BidFigures
    _run: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Recommendation for {self._portfolio.owner!r}: {self.status}>"

    @property
    def status(self) -> str:
        """`optimal` if every clearing was proven, or else `time-limit`."""
        return "time-limit" if self.counts["time_limit"] else "optimal"

    @property
    def margin(self) -> dict[str, float | None]:
        """The participant's margin with these bids: its `mean` and, where there are draws, its percentiles."""
        return dict(self._figures.margin)

    @property
    def margin_as_offered(self) -> dict[str, float | None]:
        return dict(self._figures.margin_as_offered)

    @property
    def findings(self) -> list[str]:
        """The conclusions, in plain words."""
        study, figures = self._study, self._figures
        return [
            *[findings.of_unproven(self.counts["time_limit"], self.counts["clearings"])] * (self.status != "optimal"),
            *findings.of_portfolio(self._portfolio.owner, figures, study.draws if study.is_random else None),
            *findings.of_units(study.central, figures.units),
            *findings.of_costs(figures.units),
            *of_kept(study, figures.share_kept),
            findings.INCENTIVES_ONLY,
        ]

    @cached_property
    def scenario(self) -> Scenario:
        """The auction with these bids, and with rivals as in the central case."""
        central, own = self._study.central, [pair for unit in self._figures.units for pair in unit.chosen.offer]
        rivals = (pair for pair in central.pairs if pair.unit.name not in self._portfolio.units)
        return replace(central, pairs=(*rivals, *own), warnings=())

    bids = frame("bids", "The price and duration recommended for each pair.")
    units = frame("units", "Each unit's chance and margin, and what its bid does to the owner's other units.")
    curves = frame("curves", "The owner's margin at every bid of each unit, with the others as recommended.")
    draws = frame("draws", "The margin and the clearing price in each draw, with these bids and as offered.")

    def tables(self) -> dict[str, Rows]:
        units, by_draw = self._figures.units, self._figures.by_draw
        names = ("margin", "clearing_price", "margin_as_offered", "clearing_price_as_offered")
        draws = enumerate(zip(*by_draw.values(), strict=True), 1)
        return {
            "bids": [row for unit in units for row in self._pair_rows(unit)],
            "units": list(map(self._unit_row, units)),
            "curves": [row for unit in units for row in _curve_rows(unit)],
            "draws": [{"draw": draw, **dict(zip(names, row, strict=True))} for draw, row in draws],
            "assumed": wording.assumptions(self._study),
        }

    def to_dict(self) -> dict[str, Any]:
        study, figures, choices = self._study, self._figures, self._portfolio.choices
        return {
            "format": FORMAT,
            "name": study.name,
            "description": study.description,
            "participant": self._portfolio.owner,
            "rules": study.central.rules.name,
            "reading": study.central.reading,
            "status": self.status,
            "findings": self.findings,
            "margin": self.margin,
            "margin_as_offered": self.margin_as_offered,
            "gain": dict(figures.gain),
            "clearing_price": dict(figures.price),
            "clearing_price_as_offered": dict(figures.price_as_offered),
            "share_kept": figures.share_kept,
            "counts": dict(self.counts),
            "assumptions": {
                "step": shown(choices.step),
                "durations": bool(choices.shorter),
                "discount_rate": float(study.outlook.discount_rate),
                "replacement_price": shown(study.outlook.replacement_price),
            },
            **self.tables(),
            "run": self._run,
        }

    def other_files(self) -> dict[str, bytes]:
        files = scenario_files(self.scenario)
        return {"offers.csv": files["offers.csv"], **{f"scenario/{name}": data for name, data in files.items()}}

    def _pair_rows(self, unit: UnitFigures) -> Iterator[dict[str, Any]]:
        central = self._study.central
        for number, (pair, was) in enumerate(zip(unit.chosen.offer, unit.kept.offer, strict=True), 1):
            yield {
                "unit": unit.name,
                "pair": number,
                "price": float(pair.price),
                "years": pair.years,
                "mw": mw(pair.kw),
                "price_as_offered": float(was.price),
                "years_as_offered": was.years,
                "cost": euro(cost_of(was)),
                "cap": euro(cap_of(central, was)),
                "price_gbp": euro(central.local_price(pair.unit, pair.price)) if pair.unit.currency == "GBP" else None,
            }

    def _unit_row(self, unit: UnitFigures) -> dict[str, Any]:
        chosen, kept, above, (low, high) = unit.chosen, unit.kept, unit.step_up, unit.flat
        return {
            "unit": unit.name,
            "changed": unit.is_changed,
            "level": None if chosen.bid is None else float(chosen.bid.level),
            "years": chosen.years,
            "chance": chosen.chance,
            **dict(zip(("low", "high"), unit.chance_interval, strict=True)),
            "mw": chosen.mw,
            "annual_payment": unit.annual_payment,
            "margin": chosen.own_margin,
            **dict(zip(("chance_as_offered", "mw_as_offered", "margin_as_offered"), unit.as_offered, strict=True)),
            "own_change": round(chosen.own_margin - kept.own_margin, 2),
            "others_change": round(chosen.others_margin - kept.others_margin, 2),
            "flat_from": euro(low.offer[0].price),
            "flat_to": euro(high.offer[0].price),
            "step_up_change": above and round(above.margin - chosen.margin, 2),
        }


def _curve_rows(unit: UnitFigures) -> Iterator[dict[str, Any]]:
    for point in unit.curve:
        yield {
            "unit": unit.name,
            "level": None if point.bid is None else float(point.bid.level),
            "years": point.years,
            "price": float(point.offer[0].price),
            "margin": point.margin,
            "margin_p5": point.margin_p5,
            "own_margin": point.own_margin,
            "others_margin": point.others_margin,
            "chance": point.chance,
            "mw": point.mw,
        }
