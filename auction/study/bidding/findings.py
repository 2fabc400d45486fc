"""The premises that every answer about bids states."""

from __future__ import annotations

from dataclasses import dataclass, field

from auction.domain.finding import Certainty, Finding


@dataclass(frozen=True)
class BiddingPremise(Finding):
    """A finding that says what was taken as given."""

    certainty: Certainty = field(default=Certainty.ASSUMED, kw_only=True)


@dataclass(frozen=True)
class ShowsIncentivesOnly(BiddingPremise):
    """What a bidder would gain by is not what it is allowed to do."""

    code = "incentives-only"

    def sentence(self) -> str:
        return "This shows incentives. It does not say what the Code or market abuse law allows a bidder to do."
