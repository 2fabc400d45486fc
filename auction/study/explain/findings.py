"""What an explanation finds, in figures and in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from auction.domain.awards import Award
from auction.domain.money import mw
from auction.domain.offers import Unit
from auction.domain.words import count, listed, megawatts, millions, money, moves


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


def of_unit(found: UnitFindings, clearing_price: float) -> Iterator[str]:
    cleared, offered = sum(one.award.kw for one in found.pairs), sum(one.award.pair.kw for one in found.pairs)
    yield (
        f"{found.unit.name} clears {megawatts(mw(cleared))} of {megawatts(mw(offered))}. "
        f"The clearing price is {money(clearing_price)}."
    )
    for pair in found.pairs:
        if any(low > pair.searched[0] for low, _ in pair.winning):
            yield f"Pair {pair.award.number} can lose at one price and win at a higher one: it wins {wins_at(pair)}."
    yield _pivotal(found.unit.name, found.pivotal, found.highest_bid)
    yield from _best_bid(found.bid_curve, found.cost)
    if found.cost_is_its_price:
        yield (
            f"No cost was given, so margins are only over its own offer price, {money(found.cost)} on average. "
            "For true margins, give its cost with --cost."
        )
    if found.existing_price_cap is not None:
        yield f"An existing unit needs a cap of its own to bid above {money(found.existing_price_cap)}."


def _best_bid(curve: list[CurvePoint], cost: float) -> Iterator[str]:
    """Under the clearing price many bids earn the same, and to name only the lowest would advise bidding nothing."""
    stretches = (list(points) for _, points in groupby(curve, lambda p: (p.years, p.cleared_mw, p.contract_margin)))
    best = max(stretches, key=lambda points: points[0].contract_margin)
    first, last = best[0], best[-1]
    if first.contract_margin > 0:
        bids = money(last.bid) if first is last else f"any from {money(first.bid)} to {money(last.bid)}"
        yield (
            f"Of the bids on its curve, {bids} for {count(first.years, 'year')} earns most over a cost of "
            f"{money(cost)}: {millions(first.contract_margin)} in all, undiscounted. That takes every other offer "
            "as known and unchanged."
        )


def wins_at(pair: PairFindings) -> str:
    """A pair's winning ranges: from €0 to €45,000, and at €149,000."""
    ranges = [f"from {money(a)} to {money(b)}" if a < b else f"at {money(a)}" for a, b in pair.winning]
    return listed(ranges, 8) or "at no price"


def _pivotal(unit: str, pivotal: Pivotal, highest_bid: int) -> str:
    at_cap = pivotal.cleared_mw_at_highest_bid
    dearest = f"At the highest bid, {money(highest_bid)}, it clears {megawatts(at_cap) if at_cap else 'nothing'}."
    if not pivotal.is_pivotal:
        return f"{unit} is not pivotal: no area falls short without it, and no gate makes it clear. {dearest}"
    short = [f"{area} is {megawatts(by)} short" for area, by in pivotal.short_without.items()]
    parts = [f"without it {listed(short)}"] if short else []
    if pivotal.holds_gate:
        parts.append(f"it holds the gate of {listed(pivotal.holds_gate)} against {listed(pivotal.holds_back)}")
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
