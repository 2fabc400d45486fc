"""The premises that every answer about bids states."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from auction.domain.finding import Certainty, Finding
from auction.domain.money import mw
from auction.domain.scenario import Scenario
from auction.domain.words import listed, megawatts
from auction.study.bidding.bids import left_out_of_bids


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


@dataclass(frozen=True)
class NotBidAtALoss(Finding):
    """Some pairs are in no bid, since it would have to ask less than their cost or that of a pair before them."""

    code = "not-bid-at-a-loss"
    units: tuple[str, ...]
    left_mw: float

    def sentence(self) -> str:
        return (
            f"No bid offers {megawatts(self.left_mw)} of {listed(self.units)}, since a cap is below cost. "
            "Those MW leave unless the offer is kept as it stands."
        )


def not_bid_at_a_loss(scenario: Scenario, units: Iterable[str]) -> list[Finding]:
    """The finding on the pairs that the bids of some `units` of a `scenario` leave out, or none if there are none."""
    pairs = left_out_of_bids(scenario, units)
    if not pairs:
        return []
    names = tuple(dict.fromkeys(pair.unit.name for pair in pairs))
    return [NotBidAtALoss(names, mw(sum(pair.kw for pair in pairs)))]
