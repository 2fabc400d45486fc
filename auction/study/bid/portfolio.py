"""One participant's units, and the bids that are open to them."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from auction.domain.money import cents
from auction.domain.offers import MOST_YEARS
from auction.domain.scenario import Scenario
from auction.study.bidding.bids import Bids, Choices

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


def in_draw(central: Scenario, drawn: Scenario, bids: Bids) -> Bids:
    """Bids at a draw's exchange rate. A sterling unit's bid is the same in sterling at every rate.

    Args:
        central: the study's central auction.
        drawn: the auction of one draw.
        bids: in euro, at the central rate.
    """
    if not central.gbp_per_eur or not drawn.gbp_per_eur or central.gbp_per_eur == drawn.gbp_per_eur:
        return bids

    factor = central.gbp_per_eur / drawn.gbp_per_eur
    converted = dict(bids)
    for unit, bid in bids.items():
        if bid is not None and central.units[unit].currency == "GBP":
            converted[unit] = bid._replace(level=Fraction(cents(bid.level * factor), 100))
    return converted
