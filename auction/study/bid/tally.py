"""Adds up the records of the fresh draws as each comes, so that none need be held."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import fsum
from typing import Any

from auction.domain.money import KW_PER_MW
from auction.study.bid.figures import AsOffered, BidFigures, BidPoint, ByDraw, Summary, UnitFigures
from auction.study.bid.portfolio import Portfolio
from auction.study.bid.trials import BidInDraw, UnitInDraw
from auction.study.bidding.bids import Bid, ExplicitOffer, Offers, offer_for, pairs_of
from auction.study.draws.plan import Study
from auction.study.running.runner import Record
from auction.study.statistics import percentile, share_interval, spread


@dataclass
class _UnitSums:
    """How one unit fares under one set of bids, summed over the draws. Money is in cents."""

    margin: int = 0
    kw: int = 0
    wins: int = 0
    annual_payment: int = 0
    sets_price: int = 0

    def add_award(self, margin: int, kw: int) -> None:
        self.margin += margin
        self.kw += kw
        if kw:
            self.wins += 1


@dataclass
class _BidSums:
    """What one bid of one unit earns. The owner's margin is kept for each draw, since a percentile needs them all."""

    bid: Bid | ExplicitOffer | None
    unit: _UnitSums = field(default_factory=_UnitSums)
    owners_margins: array[float] = field(default_factory=lambda: array("d"))

    def add(self, earned: BidInDraw) -> None:
        self.owners_margins.append(earned.owners_margin / 100)
        self.unit.add_award(earned.units_margin, earned.kw)


class _PortfolioSums:
    """How all the owner's units fare under one set of bids."""

    def __init__(self, units: Sequence[str]) -> None:
        self.margins = array("d")
        self.prices = array("d")
        self.units = {unit: _UnitSums() for unit in units}

    def add(self, state: dict[str, Any]) -> None:
        self.margins.append(state["margin"] / 100)
        self.prices.append(state["price"])
        for sums, saved in zip(self.units.values(), state["units"], strict=True):
            fared = UnitInDraw(*saved)
            sums.add_award(fared.margin, fared.kw)
            sums.annual_payment += fared.annual_payment
            if fared.sets_price:
                sums.sets_price += 1


def gather(study: Study, portfolio: Portfolio, bids: Offers, records: Iterable[Record]) -> BidFigures:
    """The figures of a recommendation.

    Args:
        study: what was drawn.
        portfolio: the owner's units.
        bids: those that were chosen.
        records: one for each draw, as `trials.outcomes` makes them.
    """
    tally = _DrawTally(study, portfolio, bids)
    for record in records:
        tally.add(record)
    return tally.figures()


class _DrawTally:
    """The sums over the draws so far, and the means that they give."""

    def __init__(self, study: Study, portfolio: Portfolio, bids: Offers) -> None:
        self._study = study
        self._portfolio = portfolio
        self._bids = bids
        self._attempts = 0
        self._chosen = _PortfolioSums(portfolio.units)
        self._offered = _PortfolioSums(portfolio.units)
        self._curves: dict[str, list[_BidSums]] = {}
        for unit in portfolio.units:
            self._curves[unit] = [_BidSums(move[unit]) for move in portfolio.reported_moves(study.central, unit)]

    def add(self, record: Record) -> None:
        self._attempts += record["attempts"]
        self._chosen.add(record["chosen"])
        self._offered.add(record["offered"])
        for curve, saved_curve in zip(self._curves.values(), record["curves"], strict=True):
            for sums, saved in zip(curve, saved_curve, strict=True):
                sums.add(BidInDraw(*saved))

    def figures(self) -> BidFigures:
        chosen = self._chosen
        offered = self._offered
        gains = [after - before for after, before in zip(chosen.margins, offered.margins, strict=True)]
        return BidFigures(
            units=[self._unit(name) for name in self._curves],
            by_draw=ByDraw(
                margin=chosen.margins,
                clearing_price=chosen.prices,
                margin_as_offered=offered.margins,
                clearing_price_as_offered=offered.prices,
            ),
            margin=self._summary(chosen.margins),
            margin_as_offered=self._summary(offered.margins),
            gain=self._summary(gains),
            price=self._summary(chosen.prices),
            price_as_offered=self._summary(offered.prices),
            share_kept=round(self._study.draws / self._attempts, 6) if self._study.kept else None,
        )

    def _unit(self, name: str) -> UnitFigures:
        sums = self._chosen.units[name]
        offered = self._offered.units[name]
        chosen = self._point(name, _BidSums(self._bids.get(name), sums, self._chosen.margins))
        independent_draws = self._study.draws if self._study.is_random else 0
        return UnitFigures(
            name=name,
            curve=[self._point(name, bid_sums) for bid_sums in self._curves[name]],
            chosen=chosen,
            chance_interval=share_interval(chosen.chance or 0, independent_draws),
            annual_payment=self._mean_euro(sums.annual_payment),
            sets_price=sums.sets_price / self._study.draws,
            as_offered=AsOffered(
                chance=self._chance(offered.wins),
                mw=self._mean_mw(offered.kw),
                margin=self._mean_euro(offered.margin),
            ),
            margin_years=self._margin_years(name, chosen),
        )

    def _margin_years(self, unit: str, chosen: BidPoint) -> int:
        projects = self._portfolio.projects_of(unit)
        if projects is not None and chosen.option is not None:
            return projects.option(chosen.option).project.life
        return max(pair.years for pair in pairs_of(self._study.central, unit))

    def _point(self, unit: str, sums: _BidSums) -> BidPoint:
        central = self._study.central
        if isinstance(sums.bid, ExplicitOffer):
            offer = sums.bid.as_asked()
        else:
            offer = offer_for(central, pairs_of(central, unit), sums.bid)
        margin_p5 = None
        if self._study.is_random:
            margin_p5 = round(percentile(sorted(sums.owners_margins), 0.05), 2)
        return BidPoint(
            bid=sums.bid,
            offer=offer,
            margin=round(fsum(sums.owners_margins) / self._study.draws, 2),
            margin_p5=margin_p5,
            own_margin=self._mean_euro(sums.unit.margin),
            chance=self._chance(sums.unit.wins),
            mw=self._mean_mw(sums.unit.kw),
            margin_by_draw=sums.owners_margins,
        )

    def _summary(self, values: Sequence[float]) -> Summary:
        summary: Summary = {}
        for name, value in spread(values).items():
            has_meaning = self._study.is_random or name == "mean"
            summary[name] = round(value, 2) if has_meaning and value is not None else None
        return summary

    def _chance(self, wins: int) -> float | None:
        return round(wins / self._study.draws, 6) if self._study.is_random else None

    def _mean_mw(self, kw: int) -> float:
        return round(kw / self._study.draws / KW_PER_MW, 3)

    def _mean_euro(self, cents: int) -> float:
        return round(cents / self._study.draws / 100, 2)
