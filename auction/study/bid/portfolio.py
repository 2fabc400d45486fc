"""One participant's units, and the bids that are open to them."""

from __future__ import annotations

from dataclasses import dataclass, replace

from auction.domain.offers import MOST_YEARS
from auction.domain.scenario import Scenario
from auction.study.bidding.bids import Bid, Bids, Choices, ExplicitOffer, Offers
from auction.study.draws.plan import Study

ALL = ""  # in place of a unit's name: all of them, moved to one level


@dataclass(frozen=True)
class Portfolio:
    """The units for which bids are chosen. Its fields are part of what names a saved run."""

    owner: str
    units: tuple[str, ...]
    choices: Choices

    @property
    def turns(self) -> list[str]:
        """Each unit, and then `ALL` if there are several."""
        if len(self.units) > 1:
            return [*self.units, ALL]
        return list(self.units)

    def moves(self, central: Scenario, turn: str, bids: Bids) -> list[Bids]:
        """The moves of one turn.

        Args:
            central: the study's central auction, for its caps.
            turn: a unit, or `ALL`.
            bids: as they stand.
        """
        if turn != ALL:
            return self.choices.unit_moves(central, turn)

        at_present_durations = self.choices.joint_moves(central, self.units, bids)
        is_shortened = any(bid is not None and bid.years < MOST_YEARS for bid in bids.values())
        if not is_shortened:
            return at_present_durations
        at_full_durations = self.choices.joint_moves(central, self.units, {})
        return at_full_durations + at_present_durations


class AdvisedOffers:
    """Turns bids into the very offers that would be advised, as one draw has them.

    A bid's prices come from the central auction's costs and caps, so no draw's higher cap can raise them.

    Args:
        study: with the participant's offers fixed.
        number: the draw's, from 0.
    """

    def __init__(self, study: Study, number: int) -> None:
        self.trial = replace(study, costed=study.fixed).trial(number)  # costs are as a sweep has them
        self._study = study
        self._number = number
        self._drawn: dict[ExplicitOffer, ExplicitOffer] = {}

    def of(self, bids: Offers) -> Offers:
        """These bids as the draw's market takes them. An explicit offer is given as the central auction has it."""
        offers: dict[str, ExplicitOffer | None] = {}
        for unit, bid in bids.items():
            if isinstance(bid, Bid):
                bid = self._study.central_offers.of_unit(unit, bid)
            offers[unit] = None if bid is None else self._in_draw(bid)
        return offers

    def _in_draw(self, offer: ExplicitOffer) -> ExplicitOffer:
        if offer not in self._drawn:
            pairs = self._study.offer_in_trial(offer.pairs, self._number, self.trial)
            self._drawn[offer] = ExplicitOffer(pairs, offer.years)
        return self._drawn[offer]
