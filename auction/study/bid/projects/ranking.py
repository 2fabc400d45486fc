"""How a unit's options rank on the choosing draws, with the other units as advised.

The later price at which the choice changes is an estimate wherever a break-even falls between two levels.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from auction.study.bid.projects.offers import NOT_BUILT, OptionOffer, UnitProjects
from auction.study.bidding.bids import LEAST_GAIN

_SCAN_STEP = 250  # euro per MW a year, between the later prices that are tried before one is narrowed down


class TriedOffer(NamedTuple):
    """What one offer earns, as means over the choosing draws."""

    offer: OptionOffer
    owners_margin: float
    mw: float


class ChangeOfChoice(NamedTuple):
    """A later price, common to a unit's options, at which another choice is the better."""

    later_price: int  # in euro
    option: str | None  # None for not building


class OptionRanking(NamedTuple):
    """Each option's best offer, and how far the later price can move before the choice does."""

    best_offers: dict[str | None, OptionOffer]  # the best first. None is not building
    change_below: ChangeOfChoice | None
    change_above: ChangeOfChoice | None


def rank(projects: UnitProjects, chosen: OptionOffer, tried: Sequence[TriedOffer], top_price: int) -> OptionRanking:
    """Rank one unit's options.

    Args:
        projects: its options.
        chosen: the offer that is advised.
        tried: every offer that wins often enough, those below cost included. Of equals, the first prevails.
        top_price: the highest later price to try.
    """
    open_offers = {NOT_BUILT, *projects.offers}
    best_offers = {chosen.option: chosen}
    for candidate in sorted(tried, key=lambda candidate: -candidate.owners_margin):
        if candidate.offer in open_offers:
            best_offers.setdefault(candidate.offer.option, candidate.offer)

    with_later_years = [option for option in projects.options if option.later_years]
    if not with_later_years:
        return OptionRanking(best_offers, None, None)
    reference = next((option for option in with_later_years if option.name == chosen.option), with_later_years[0])
    start = round(reference.later_price)
    choice = _ChoiceByLaterPrice(projects, chosen.option, tried)
    return OptionRanking(best_offers, choice.first_change(start, 0), choice.first_change(start, max(start, top_price)))


class _MarginLine(NamedTuple):
    """The owner's margin under one offer, which is linear in the later price since the clearing ignores that."""

    option: str | None
    at_zero: float
    slope: float
    least_later_price: float  # below it, the option costs too much for this offer


class _ChoiceByLaterPrice:
    """Which option is the best at any later price. It needs no more clearings."""

    def __init__(self, projects: UnitProjects, chosen: str | None, tried: Sequence[TriedOffer]) -> None:
        self._chosen = chosen
        self._lines = [_line(projects, candidate) for candidate in tried]

    def first_change(self, start: int, end: int) -> ChangeOfChoice | None:
        """The first later price from `start` to `end`, to the euro, at which the choice is another."""
        step = _SCAN_STEP if end > start else -_SCAN_STEP
        same = start
        for other in [*range(start, end, step), end]:
            if self._choice(other) != self._chosen:
                break
            same = other
        else:
            return None

        while abs(other - same) > 1:
            middle = (same + other) // 2
            if self._choice(middle) == self._chosen:
                same = middle
            else:
                other = middle
        return ChangeOfChoice(other, self._choice(other))

    def _choice(self, later_price: int) -> str | None:
        """As in the search, another option must gain enough, but nothing is built that adds nothing."""
        margins: dict[str | None, float] = {}
        for line in self._lines:
            if later_price >= line.least_later_price:
                margin = line.at_zero + line.slope * later_price
                margins[line.option] = max(margin, margins.get(line.option, -inf))

        most = max(margins.values(), default=-inf)
        if margins.get(None, -inf) >= most > -inf:
            return None
        if margins.get(self._chosen, -inf) + LEAST_GAIN >= most:
            return self._chosen
        return max(margins, key=margins.__getitem__)


def _line(projects: UnitProjects, tried: TriedOffer) -> _MarginLine:
    name = tried.offer.option
    if name is None or not projects.option(name).later_years:
        return _MarginLine(option=name, at_zero=tried.owners_margin, slope=0, least_later_price=-inf)

    option = projects.option(name)
    slope = tried.mw * float(option.later_years)
    price = tried.offer.pairs[0].price
    if price >= option.least_price:
        # As the cost rises past this price, the offer stands in for one at cost, until the next level is reached.
        price = next((level for level in option.levels if level > price), price)
    above_cost = price - option.break_even
    return _MarginLine(
        option=name,
        at_zero=tried.owners_margin - slope * float(option.later_price),
        slope=slope,
        least_later_price=float(option.later_price - above_cost * option.contract_years / option.later_years),
    )
