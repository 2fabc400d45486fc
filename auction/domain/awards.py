"""What each pair won, and why."""

from __future__ import annotations

from typing import NamedTuple

from auction.domain.money import KW_PER_MW, Money, Price
from auction.domain.offers import Pair

REASONS = {
    "in-merit": "cleared in full at or below the clearing price",
    "marginal": "cleared in part, up to where one more kW would cost more than it is worth",
    "constraint": "cleared above the clearing price, because an area would fall short without it",
    "opens-gate": "cleared above the clearing price only so that a later tier could clear",
    "welfare": "cleared above the clearing price, because it adds to Net Social Welfare",
    "barred": "a multi-year pair above the clearing price with no exemption, or a pair behind one",
    "behind-own-pair": "a cheaper pair of its own offer did not clear in full",
    "no-ground": "an exempt pair that no area with a requirement can call on",
    "gate-closed": "an exempt pair that waits behind lower tiers, which did not all clear",
    "maximum": "at or below the clearing price, but it would take an area past its maximum",
    "tie-lost": "at or below the clearing price, but other pairs at the same cost were taken",
    "passed-over": "at or below the clearing price, but the outcome is better without it",
    "out-of-merit": "above the clearing price, and the outcome is better without it",
}


class Award(NamedTuple):
    """One pair's part in an outcome, cleared or not."""

    pair: Pair
    number: int  # from 1, in rising price within its offer
    kw: int
    paid_price: Price  # zero where nothing cleared
    tier: int | None  # None if barred
    ground: str | None  # the area that called on a cleared pair of tier 1 or above
    reason: str  # a key of REASONS

    @property
    def annual_payment(self) -> Money:
        return self.paid_price * self.kw / KW_PER_MW


class Flag(NamedTuple):
    """Something that follows from the rules and surprises people."""

    kind: str
    message: str
    unit: str | None = None
    area: str | None = None
