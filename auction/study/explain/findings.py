"""What an explanation finds, in figures and in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from math import fsum
from typing import NamedTuple

from auction.domain.awards import Award
from auction.domain.money import mw
from auction.domain.offers import Unit
from auction.domain.words import count, listed, megawatts, millions, money, moves
from auction.study.bid.findings import INCENTIVES_ONLY
from auction.study.bidding.bids import LEAST_GAIN


class PairFindings(NamedTuple):
    award: Award
    why: str
    blocked_by: list[str]
    searched: tuple[int, int]  # the bids that keep its place in its offer
    winning: list[tuple[int, int]]


class CurvePoint(NamedTuple):
    years: int
    bid: int
    cleared_mw: float
    paid_price: float
    clearing_price: float
    annual_margin: float
    contract_margin: float
    # Against the offer as it stands, and discounted: its own margin, that of its owner's other units, and both.
    own_change: float
    others_change: float
    owner_change: float


class Earnings(NamedTuple):
    unit: str
    offered_mw: float
    cleared_mw: float
    annual_payment: float
    margin: float
    has_cost: bool


class Pivotal(NamedTuple):
    short_without: dict[str, float]  # MW, by area
    holds_gate: list[str]
    holds_back: list[str]
    cleared_mw_at_highest_bid: float
    clearing_price_without: float

    @property
    def is_pivotal(self) -> bool:
        return bool(self.short_without or self.holds_back)


class UnitFindings(NamedTuple):
    unit: Unit
    cost: float
    cost_is_its_price: bool  # none was given
    highest_bid: int
    existing_price_cap: float | None
    cap: float  # its own
    pivotal: Pivotal
    pairs: list[PairFindings]
    bid_curve: list[CurvePoint]


class NextMW(NamedTuple):
    area: str
    required_mw: float
    cleared_mw: float
    extra_mw: float
    cleared_mw_change: float
    shortfall_mw_change: float
    violation_cost_change: float
    welfare_change: float
    annual_payment_change: float
    contract_payment_change: float
    gainers: str
    losers: str


def of_unit(found: UnitFindings, clearing_price: float, siblings: int) -> Iterator[str]:
    cleared, offered = sum(one.award.kw for one in found.pairs), sum(one.award.pair.kw for one in found.pairs)
    yield (
        f"{found.unit.name} clears {megawatts(mw(cleared))} of {megawatts(mw(offered))}. "
        f"The clearing price is {money(clearing_price)}."
    )
    for pair in found.pairs:
        if any(low > pair.searched[0] for low, _ in pair.winning):
            yield f"Pair {pair.award.number} {_wins_higher(pair)}."
    yield _pivotal(found)
    yield from _best_bid(found, siblings)
    if found.cost_is_its_price:
        yield (
            f"No cost was given, so margins are only over its own offer price, {money(found.cost)} on average. "
            "For true margins, give its cost in the offers, or with --cost."
        )
    if found.existing_price_cap is not None:
        yield f"An existing unit needs a cap of its own to bid above {money(found.existing_price_cap)}."


def of_participant(name: str, units: list[Earnings], pairs: list[PairFindings], clearing_price: float) -> Iterator[str]:
    offered, cleared, paid, margin = map(fsum, list(zip(*units, strict=True))[1:5])
    winners = sum(one.cleared_mw > 0 for one in units)
    yield (
        f"{name} clears {megawatts(cleared)} of {megawatts(offered)}, with {winners:,} of its "
        f"{count(len(units), 'unit')}. The clearing price is {money(clearing_price)}."
    )
    yield f"It is paid {millions(paid)} in the first year, and its margin over all its units is {millions(margin)}."
    if bare := [one.unit for one in units if not one.has_cost]:
        which = "any unit" if len(bare) == len(units) else listed(bare)
        yield f"No cost is given for {which}, so the offer price stands for it."
    for pair in [pair for pair in pairs if any(low > pair.searched[0] for low, _ in pair.winning)][:5]:
        yield f"{pair.award.pair.unit.name} pair {pair.award.number} {_wins_higher(pair)}."
    yield "For the bids that earn most over all its units, use the command bid."


def _wins_higher(pair: PairFindings) -> str:
    years = count(pair.award.pair.years, "year")
    return f"can lose at one price and win at a higher one: for {years}, it wins {wins_at(pair)}"


def _best_bid(found: UnitFindings, siblings: int) -> Iterator[str]:
    """Among the bids that it may make. One unit's bid can move the price for its owner's others, so they count."""
    longest = max(pair.award.pair.years for pair in found.pairs)
    curve = [point for point in found.bid_curve if point.bid <= found.cap and point.years <= longest]
    curve = [point for point in curve if point.years == longest] or curve  # a shorter one rests on later prices
    # Under the clearing price many bids earn the same, and to name only the lowest would advise bidding nothing.
    stretches = [
        list(points) for _, points in groupby(curve, lambda p: (p.years, p.cleared_mw, p.own_change, p.others_change))
    ]
    if not stretches:
        return
    best = max(stretches, key=lambda points: points[0].owner_change)
    alone = max(stretches, key=lambda points: points[0].own_change)
    whose = f"the margin of {found.unit.participant}, over its {siblings + 1:,} units" if siblings else "its margin"
    over = f"At a cost of {money(found.cost)}"
    if (point := best[0]).owner_change > LEAST_GAIN:
        own, others = (millions(change, signed=True) for change in (point.own_change, point.others_change))
        parts = f" That is {own} for this unit and {others} for the others."
        yield (
            f"{over}, a bid {_bids(best)} adds most to {whose}: {millions(point.owner_change)}, discounted."
            f"{parts * bool(siblings)} That takes every other offer as known and unchanged."
        )
        if best[-1].bid < found.cost:
            yield "That is below its cost, so it pays only while others hold the clearing price up."
        elif not point.cleared_mw and point.clearing_price == point.bid:
            yield "It loses there, and yet sets the clearing price. This rests on the assumed price rule."
        yield INCENTIVES_ONLY
    else:
        yield f"{over}, no bid on its curve adds to {whose}, if every other offer stays as it is."
    if (point := alone[0]).own_change > LEAST_GAIN and point.owner_change < best[0].owner_change - LEAST_GAIN:
        yield (
            f"A bid {_bids(alone)} would add most to this unit alone, {millions(point.own_change)}, but the margin of "
            f"the other units {moves(point.others_change)} with it."
        )


def _bids(points: list[CurvePoint]) -> str:
    first, last = points[0], points[-1]
    span = f"of {money(last.bid)}" if first is last else f"from {money(first.bid)} to {money(last.bid)}"
    return f"{span} for {count(first.years, 'year')}"


def wins_at(pair: PairFindings) -> str:
    """A pair's winning ranges: from €0 to €45,000, and at €149,000."""
    ranges = [f"from {money(a)} to {money(b)}" if a < b else f"at {money(a)}" for a, b in pair.winning]
    return listed(ranges, 8) or "at no price"


def _pivotal(found: UnitFindings) -> str:
    unit, pivotal, at_cap = found.unit.name, found.pivotal, found.pivotal.cleared_mw_at_highest_bid
    durations = sorted({pair.award.pair.years for pair in found.pairs})
    years = listed([*map(str, durations[:-1]), count(durations[-1], "year")])
    clears = megawatts(at_cap) if at_cap else "nothing"
    dearest = f"At the highest bid, {money(found.highest_bid)} for {years}, it clears {clears}."
    if not pivotal.is_pivotal:
        return f"{unit} is not pivotal: no area falls short without it, and no gate makes it clear. {dearest}"
    short = [f"{area} is {megawatts(by)} short" for area, by in pivotal.short_without.items()]
    parts = [f"without it {listed(short)}"] if short else []
    if pivotal.holds_gate:
        gates, waiting = listed(pivotal.holds_gate), listed(pivotal.holds_back)
        parts.append(f"offered for {years}, it holds the gate of {gates} against {waiting}")
    return f"{unit} is pivotal: {', and '.join(parts)}. {dearest}"


def of_area(step: NextMW) -> str:
    more = f"{megawatts(step.extra_mw)} more required in {step.area}"
    if step.shortfall_mw_change == step.extra_mw and not step.cleared_mw_change:
        return f"{more} would go unmet."
    if not (step.cleared_mw_change or step.welfare_change or step.annual_payment_change):
        return f"{more} costs nothing: it has {megawatts(step.cleared_mw - step.required_mw)} to spare."
    return (
        f"With {more}, what clears there {moves(step.cleared_mw_change, 'MW')}, first-year cost "
        f"{moves(step.annual_payment_change)} and welfare {moves(step.welfare_change)}."
    )
