"""The bid on a unit's curve that adds most to its owner's margin, and the findings that tell of it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from auction.domain.finding import Finding
from auction.domain.words import count, millions, money, moves
from auction.study.bidding.bids import LEAST_GAIN
from auction.study.bidding.findings import ShowsIncentivesOnly
from auction.study.explain.records import CurvePoint, ExplainedUnit


class EqualBids(NamedTuple):
    """Neighbouring bids of one duration that all earn the same."""

    lowest: CurvePoint
    highest: CurvePoint

    def in_words(self) -> str:
        """As they follow "a bid"."""
        years = count(self.lowest.years, "year")
        if self.lowest.bid == self.highest.bid:
            return f"of {money(self.lowest.bid)} for {years}"
        return f"from {money(self.lowest.bid)} to {money(self.highest.bid)} for {years}"


@dataclass(frozen=True, kw_only=True)
class BestBid(Finding):
    """The bids that add most to the owner's margin, if every other offer stays as it is."""

    code = "best-bid"
    bids: EqualBids | None  # None if none adds to it
    cost: float
    participant: str
    owners_units: int
    held_years: int | None = None  # its own duration, where a shorter one would earn more

    def sentence(self) -> str:
        at_cost = f"At a cost of {money(self.cost)}"
        if self.held_years:
            at_cost += f", and with its duration held at {count(self.held_years, 'year')}"
        margin = "its margin"
        if self.owners_units > 1:
            margin = f"the margin of {self.participant}, over its {self.owners_units:,} units"
        if self.bids is None:
            return f"{at_cost}, no bid on its curve adds to {margin}, if every other offer stays as it is."

        point = self.bids.lowest
        gain = millions(point.owner_change)
        said = f"{at_cost}, a bid {self.bids.in_words()} adds most to {margin}: {gain}, discounted."
        if self.owners_units > 1:
            said += (
                f" That is {millions(point.own_change, signed=True)} for this unit "
                f"and {millions(point.others_change, signed=True)} for the others."
            )
        return f"{said} That takes every other offer as known and unchanged."


@dataclass(frozen=True)
class BestBidIsBelowCost(Finding):
    """The best bid is below the unit's cost."""

    code = "best-bid-is-below-cost"

    def sentence(self) -> str:
        return "That is below its cost, so it pays only while others hold the clearing price up."


@dataclass(frozen=True)
class BestBidSetsPrice(Finding):
    """The best bid loses, and pays by setting the price for the owner's other units."""

    code = "best-bid-sets-price"

    def sentence(self) -> str:
        return "It loses there, and yet sets the clearing price. This rests on the assumed price rule."


@dataclass(frozen=True)
class ShorterBidEarnsMore(Finding):
    """A bid for fewer years would add more, on an assumed price for the years that follow."""

    code = "shorter-bid-earns-more"
    bids: EqualBids

    def sentence(self) -> str:
        return (
            f"A bid {self.bids.in_words()} would add more, {millions(self.bids.lowest.owner_change)}, "
            "but that rests on the price assumed for its later years."
        )


@dataclass(frozen=True)
class BestBidAlone(Finding):
    """The bids that would be best for the unit alone are worse for its owner."""

    code = "best-bid-alone"
    bids: EqualBids

    def sentence(self) -> str:
        point = self.bids.lowest
        return (
            f"A bid {self.bids.in_words()} would add most to this unit alone, {millions(point.own_change)}, "
            f"but the margin of the other units {moves(point.others_change)} with it."
        )


def best_bid_findings(explained: ExplainedUnit, owners_units: int) -> list[Finding]:
    """What a unit should bid, given that its bid can move the price for all of its owner's so many units."""
    candidates = _equal_bids(_open_bids(explained))
    if not candidates:
        return []
    best = max(candidates, key=lambda bids: bids.lowest.owner_change)
    best_alone = max(candidates, key=lambda bids: bids.lowest.own_change)
    gains = best.lowest.owner_change > LEAST_GAIN
    shorter = _better_if_shorter(explained, best)

    findings: list[Finding] = [
        BestBid(
            bids=best if gains else None,
            cost=explained.cost,
            participant=explained.unit.participant,
            owners_units=owners_units,
            held_years=best.lowest.years if shorter else None,
        )
    ]
    if gains:
        if best.highest.bid < explained.cost:
            findings.append(BestBidIsBelowCost())
        elif not best.lowest.cleared_mw and best.lowest.clearing_price == best.lowest.bid:
            findings.append(BestBidSetsPrice())
    if shorter:
        findings.append(ShorterBidEarnsMore(shorter))
    if gains or shorter:
        findings.append(ShowsIncentivesOnly())

    is_worse_for_owner = best_alone.lowest.owner_change < best.lowest.owner_change - LEAST_GAIN
    if best_alone.lowest.own_change > LEAST_GAIN and is_worse_for_owner:
        findings.append(BestBidAlone(best_alone))
    return findings


def _better_if_shorter(explained: ExplainedUnit, best: EqualBids) -> EqualBids | None:
    """The best bids for fewer years than `best`, if they add more than both it and the offer as it stands."""
    points = [point for point in explained.bid_curve if point.bid <= explained.cap and point.years < best.lowest.years]
    shorter = max(_equal_bids(points), key=lambda bids: bids.lowest.owner_change, default=None)
    if shorter is None or shorter.lowest.owner_change <= max(0, best.lowest.owner_change) + LEAST_GAIN:
        return None
    return shorter


def _open_bids(explained: ExplainedUnit) -> list[CurvePoint]:
    """The points of its curve that it may bid. A shorter contract rests on later prices, so its own comes first."""
    longest = max(pair.award.pair.years for pair in explained.pairs)
    allowed = [point for point in explained.bid_curve if point.bid <= explained.cap and point.years <= longest]
    at_own_duration = [point for point in allowed if point.years == longest]
    return at_own_duration or allowed


def _equal_bids(curve: list[CurvePoint]) -> list[EqualBids]:
    """Under the clearing price many bids earn the same, and to name only the lowest would advise bidding nothing."""

    def earns(point: CurvePoint) -> tuple[float, ...]:
        return point.years, point.cleared_mw, point.own_change, point.others_change

    stretches = []
    for _, run in groupby(curve, key=earns):
        points = list(run)
        stretches.append(EqualBids(points[0], points[-1]))
    return stretches
