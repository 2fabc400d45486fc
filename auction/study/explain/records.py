"""What `explain` works out about a pair, a unit and an area. Most of these are rows of its tables."""

from __future__ import annotations

from typing import NamedTuple

from auction.domain.awards import Award
from auction.domain.offers import Unit


class ExplainedPair(NamedTuple):
    """Why one pair fared as it did, and the bids at which it wins."""

    award: Award
    why: str
    blocked_by: list[str]
    searched_from: int  # from here to `searched_to`, a bid keeps its place in its offer
    searched_to: int
    winning: list[tuple[int, int]]  # each range's first and last bid

    @property
    def wins_above_a_loss(self) -> bool:
        """Whether it loses at some bid, and wins at a higher one."""
        return any(first > self.searched_from for first, _ in self.winning)


class CurvePoint(NamedTuple):
    """What a unit's whole MW would earn as one pair, at one bid and duration."""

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
    """What one unit clears and earns, as offered."""

    unit: str
    offered_mw: float
    cleared_mw: float
    annual_payment: float
    margin: float
    has_cost: bool


class Pivotal(NamedTuple):
    """Whether the auction could do without a unit."""

    short_without: dict[str, float]  # MW, by area
    holds_gate: list[str]  # of these areas
    holds_back: list[str]  # these units
    cleared_mw_at_highest_bid: float
    clearing_price_without: float

    @property
    def is_pivotal(self) -> bool:
        """Whether an area falls short without it, or other units must wait behind it."""
        return bool(self.short_without or self.holds_back)


class ExplainedUnit(NamedTuple):
    """All that is worked out about the one unit that was asked about."""

    unit: Unit
    cost: float
    cost_is_its_price: bool  # none was given
    highest_bid: int
    existing_price_cap: float | None
    cap: float  # its own
    pivotal: Pivotal
    pairs: list[ExplainedPair]
    bid_curve: list[CurvePoint]


class NextMW(NamedTuple):
    """What changes if one area requires more."""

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
