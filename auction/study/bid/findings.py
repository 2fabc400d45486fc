"""What the search for bids finds: the findings of `bid`."""

from __future__ import annotations

from dataclasses import dataclass

from auction.domain.finding import Certainty, Finding, Unproven
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, millions, money, moves, percent
from auction.study.bid.figures import BidFigures, BidPoint, UnitFigures
from auction.study.bidding.bids import LEAST_GAIN
from auction.study.bidding.findings import BiddingPremise, ShowsIncentivesOnly
from auction.study.draws.plan import Study
from auction.study.draws.premises import draws_kept, units_not_offered

_MOST_UNITS = 5  # that get a sentence


@dataclass(frozen=True)
class UnprovenBids(Unproven):
    """The time limit stopped some of the search's clearings."""

    unproven: int
    clearings: int

    def sentence(self) -> str:
        return (
            f"{self.unproven:,} of {count(self.clearings, 'clearing')} reached the time limit. Each counts with the "
            "best outcome found by then, so these bids and figures may be wrong."
        )


@dataclass(frozen=True, kw_only=True)
class KeepOffers(Finding):
    """No bid that was tried does better than the offers."""

    code = "keep-offers"
    owner: str
    margin: float
    is_mean: bool

    def sentence(self) -> str:
        return (
            f"{self.owner} should keep its offers as they stand, for a {_margin_word(self.is_mean)} of "
            f"{_about(self.margin)}: no other bid that was tried gains over {money(LEAST_GAIN)}."
        )


@dataclass(frozen=True, kw_only=True)
class ChangeBids(Finding):
    """What the recommended bids do to the owner's margin."""

    code = "change-bids"
    owner: str
    units: tuple[str, ...]  # those whose bids change
    margin_as_offered: float
    margin: float
    is_mean: bool

    def sentence(self) -> str:
        bids = "bids" if len(self.units) > 1 else "bid"
        said = (
            f"Changing the {bids} of {listed(self.units)} takes the {_margin_word(self.is_mean)} of {self.owner} "
            f"from {_about(self.margin_as_offered)} to {_about(self.margin)}."
        )
        if self.is_mean and self.margin < self.margin_as_offered:
            said += " So the bids that won the search did worse on fresh draws: keep the offers, or use more draws."
        return said


@dataclass(frozen=True)
class RivalsKnown(BiddingPremise):
    """Nothing was drawn."""

    code = "rivals-known"

    def sentence(self) -> str:
        return "That takes every rival's offer as known. For chances, give a study with beliefs."


@dataclass(frozen=True)
class LowMargin(Finding):
    """The 5th percentile of the owner's margin."""

    code = "low-margin"
    margin: float
    margin_as_offered: float | None  # None if no bid changes

    def sentence(self) -> str:
        if self.margin_as_offered is None:
            return f"The 5th percentile is {_about(self.margin)}."
        return f"The 5th percentile is {_about(self.margin)}, against {_about(self.margin_as_offered)} as offered."


@dataclass(frozen=True, kw_only=True)
class GainOnFreshDraws(Finding):
    """The mean gain, with its 95% interval, over the draws that did not choose the bids."""

    code = "gain-on-fresh-draws"
    draws: int
    gain: float
    low: float
    high: float

    def sentence(self) -> str:
        said = (
            f"The bids were chosen on {count(self.draws, 'draw')} and judged on {self.draws:,} others, where the "
            f"margin {moves(round(self.gain))} (95% interval {_signed(self.low)} to {_signed(self.high)})."
        )
        if self.low <= 0 <= self.high:
            said += " It is too close to call whether they beat the offers as they stand."
        return said


@dataclass(frozen=True, kw_only=True)
class UnitsBid(Finding):
    """One unit's recommended bid, and what it does."""

    code = "units-bid"
    unit: UnitFigures
    central: Scenario  # for its exchange rate
    has_other_units: bool

    def sentence(self) -> str:
        chosen = self.unit.chosen
        bid = f"{asks(self.central, chosen)} for {count(chosen.years, 'year')}"
        return f"{self.unit.name} asks {bid}, and {self._fate()}. {self._effects()}.{self._warning()}"

    def _fate(self) -> str:
        chosen = self.unit.chosen
        if chosen.chance is not None:
            return f"wins in {percent(chosen.chance)} of draws"
        return "wins" if chosen.mw else "loses"

    def _effects(self) -> str:
        chosen = self.unit.chosen
        kept = self.unit.kept
        effects = f"Its own margin {moves(round(chosen.own_margin - kept.own_margin))}"
        if self.has_other_units:
            effects += f", and that of the other units {moves(round(chosen.others_margin - kept.others_margin))}"
        return effects

    def _warning(self) -> str:
        """A warning, where one step too far loses more than the change gains."""
        above = self.unit.step_up
        if above is None:
            return ""
        loss = self.unit.chosen.margin - above.margin
        gain = self.unit.chosen.margin - self.unit.kept.margin
        if loss <= abs(gain):
            return ""
        return f" Asking {asks(self.central, above)} would lose {_about(loss)}."


@dataclass(frozen=True)
class LosersSetPrice(Finding):
    """Some of the owner's units set the clearing price with a pair that loses."""

    code = "losers-set-price"
    shares: dict[str, float]  # of the draws in which each does so
    is_drawn: bool

    def sentence(self) -> str:
        named = list(self.shares)
        if self.is_drawn:
            named = [f"{unit} (in {percent(share)} of draws)" for unit, share in self.shares.items()]
        return (
            f"An offer that loses sets the clearing price: that of {listed(named)}. "
            "This rests on the assumed price rule."
        )


@dataclass(frozen=True)
class NoLowerBidTried(BiddingPremise):
    """Some units have no cost given."""

    code = "no-lower-bid-tried"
    without_cost: tuple[str, ...]
    units: int

    def sentence(self) -> str:
        is_every_unit = self.units > 1 and len(self.without_cost) == self.units
        which = "any unit" if is_every_unit else listed(self.without_cost)
        return f"No cost is given for {which}, so the offer price stands for it, and no lower bid was tried."


def find(study: Study, owner: str, figures: BidFigures) -> list[Finding]:
    """The findings: first the owner's margin, then each unit's bid, then the premises.

    Args:
        study: what was drawn.
        owner: the participant.
        figures: what its bids earn.
    """
    findings = [*_of_owner(study, owner, figures), *_of_units(study, figures.units)]

    without_cost = [unit.name for unit in figures.units if any(pair.cost is None for pair in unit.kept.offer)]
    if without_cost:
        findings.append(NoLowerBidTried(tuple(without_cost), len(figures.units)))
    findings += draws_kept(study, figures.share_kept)
    findings.append(ShowsIncentivesOnly())
    return units_not_offered(study.base, owner) + findings


def asks(central: Scenario, point: BidPoint) -> str:
    """A bid's first and last prices, in its unit's own currency at the central auction's rate."""
    unit = point.offer[0].unit
    first = money(round(central.local_price(unit, point.offer[0].price)), unit.currency)
    last = money(round(central.local_price(unit, point.offer[-1].price)), unit.currency)
    return first if first == last else f"{first} to {last}"


def _of_owner(study: Study, owner: str, figures: BidFigures) -> list[Finding]:
    changed = tuple(unit.name for unit in figures.units if unit.is_changed)
    margin = figures.margin
    offered = figures.margin_as_offered
    gain = figures.gain

    lead: Finding
    if changed:
        lead = ChangeBids(
            owner=owner,
            units=changed,
            margin_as_offered=offered["mean"],
            margin=margin["mean"],
            is_mean=study.is_random,
            certainty=_certainty_of_gain(study, figures),
        )
    else:
        lead = KeepOffers(owner=owner, margin=margin["mean"], is_mean=study.is_random, certainty=_certainty(study))
    if not study.is_random:
        return [lead, RivalsKnown()]

    low_as_offered = offered["p5"] if changed else None
    findings: list[Finding] = [lead, LowMargin(margin["p5"], low_as_offered, certainty=Certainty.ESTIMATED)]
    if changed and gain["mean_low"] is not None:
        findings.append(
            GainOnFreshDraws(
                draws=study.draws,
                gain=gain["mean"],
                low=gain["mean_low"],
                high=gain["mean_high"],
                certainty=lead.certainty,
            )
        )
    return findings


def _of_units(study: Study, units: list[UnitFigures]) -> list[Finding]:
    """The changed bids that gain most, and then any losing offers that set the price for the owner's other units."""
    certainty = _certainty(study)
    has_several = len(units) > 1
    changed = [unit for unit in units if unit.is_changed]
    changed.sort(key=lambda unit: unit.kept.margin - unit.chosen.margin)
    findings: list[Finding] = [
        UnitsBid(unit=unit, central=study.central, has_other_units=has_several, certainty=certainty)
        for unit in changed[:_MOST_UNITS]
    ]
    shares = {unit.name: unit.sets_price for unit in units if unit.sets_price}
    if shares and has_several:
        findings.append(LosersSetPrice(shares, study.is_random, certainty=certainty))
    return findings


def _certainty(study: Study) -> Certainty:
    return Certainty.ESTIMATED if study.is_random else Certainty.EXACT


def _certainty_of_gain(study: Study, figures: BidFigures) -> Certainty:
    """A mean gain is too close to call if its interval takes in zero, or if one draw leaves it with no interval."""
    if not study.is_random:
        return Certainty.EXACT
    low = figures.gain["mean_low"]
    high = figures.gain["mean_high"]
    if low is None or low <= 0 <= high:
        return Certainty.TOO_CLOSE
    return Certainty.ESTIMATED


def _margin_word(is_mean: bool) -> str:
    return "mean margin" if is_mean else "margin"


def _signed(change: float) -> str:
    return millions(round(change), signed=True)


def _about(amount: float) -> str:
    return millions(round(amount))
