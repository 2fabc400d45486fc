"""What each pair won, and why."""

from __future__ import annotations

from typing import NamedTuple

from auction.domain.money import KW_PER_MW, Money, Price
from auction.domain.offers import Pair

# Each code of the JSON, and its words in a report. `models/README.md` says when each holds.
REASONS = {
    "in-merit": "in merit",
    "marginal": "at the margin",
    "constraint": "area needs it",
    "opens-gate": "opens a gate",
    "welfare": "adds welfare",
    "barred": "barred",
    "behind-own-pair": "behind own pair",
    "no-ground": "no area can call on it",
    "gate-closed": "gate closed",
    "maximum": "held by a maximum",
    "tie-lost": "lost a tie",
    "passed-over": "passed over",
    "out-of-merit": "too dear",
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
        """What it is paid in each year of its contract, in euro."""
        return self.paid_price * self.kw / KW_PER_MW


class Flag(NamedTuple):
    """Something that follows from the rules and surprises people."""

    kind: str
    message: str
    unit: str | None = None
    area: str | None = None
