"""One participant's units, and the bids that are open to them."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from auction.domain.offers import MOST_YEARS
from auction.domain.scenario import Scenario
from auction.study.bid.projects.offers import OptionOffer, PricedOption, UnitProjects
from auction.study.bidding.bids import Bid, Choices, ExplicitOffer, Offers
from auction.study.draws.plan import Study

ALL = ""  # in place of a unit's name: all of them, moved to one level


@dataclass(frozen=True)
class Portfolio:
    """The units for which bids are chosen. Its fields are part of what names a saved run."""

    owner: str
    units: tuple[str, ...]
    choices: Choices
    projects: tuple[UnitProjects, ...] = ()
    min_chance: Fraction | None = None  # the least share of the choosing draws in which a bid must win

    @property
    def turns(self) -> list[str]:
        """Each unit, and then `ALL` if there are several."""
        if len(self.units) > 1:
            return [*self.units, ALL]
        return list(self.units)

    @property
    def first_bids(self) -> Offers:
        """Where the search starts. A unit that is not among them offers as it stands."""
        return {projects.unit: projects.first_offer for projects in self.projects}

    def projects_of(self, unit: str) -> UnitProjects | None:
        """A unit's options, if it has any."""
        return next((projects for projects in self.projects if projects.unit == unit), None)

    def moves(self, central: Scenario, turn: str, bids: Offers) -> list[Offers]:
        """The moves of one turn. A unit's last move takes it back to where the search starts.

        Args:
            central: the study's central auction, for its caps.
            turn: a unit, or `ALL`.
            bids: as they stand.
        """
        if turn == ALL:
            return self._joint_moves(central, bids)
        projects = self.projects_of(turn)
        if projects is None:
            return list(self.choices.unit_moves(central, turn))
        return [{turn: offer} for offer in (*projects.offers, projects.first_offer)]

    def reported_moves(self, central: Scenario, unit: str) -> list[Offers]:
        """Each bid of one `unit` of the `central` auction, and last its offer as it stands."""
        moves = self.moves(central, unit, {})
        projects = self.projects_of(unit)
        if projects is None:
            return moves
        if projects.must_offer:
            moves.pop()  # its first offer is among the others
        return [*moves, {unit: None}]

    def _joint_moves(self, central: Scenario, bids: Offers) -> list[Offers]:
        """Every unit at one level. One with projects keeps its option, or stays unbuilt."""
        options: dict[str, PricedOption] = {}
        for projects in self.projects:
            offer = bids.get(projects.unit)
            if isinstance(offer, OptionOffer) and offer.option is not None:
                options[projects.unit] = projects.option(offer.option)
        others = [unit for unit in self.units if self.projects_of(unit) is None]

        levels = set(self.choices.levels(central, others))
        for option in options.values():
            levels.update(option.levels)

        shortened = {unit: bid.years for unit, bid in bids.items() if bid is not None and bid.years < MOST_YEARS}
        durations: list[dict[str, int]] = [{}, shortened] if shortened else [{}]
        moves: list[Offers] = []
        for years in durations:
            for level in sorted(levels):
                move: dict[str, Bid | OptionOffer] = {unit: Bid(level, years.get(unit, MOST_YEARS)) for unit in others}
                move |= {unit: option.at_level(level) for unit, option in options.items()}
                moves.append(move)
        return moves


class AdvisedOffers:
    """Turns bids into the very offers that would be advised, as one draw has them.

    A bid's prices come from the central auction's costs and caps, so no draw's higher cap can raise them.

    Args:
        study: with the participant's offers fixed.
        number: the draw's, from 0.
    """

    def __init__(self, study: Study, number: int) -> None:
        self.trial = study.bidders_trial(number)
        self._study = study
        self._number = number
        self._drawn: dict[ExplicitOffer, ExplicitOffer] = {}

    def of(self, bids: Offers) -> dict[str, ExplicitOffer | None]:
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
