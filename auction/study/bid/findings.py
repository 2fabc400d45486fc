"""What the search for bids finds: the findings of `bid`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from auction.domain.finding import Certainty, Finding, Unproven
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, millions, money, moves, percent
from auction.study.bid.changes import BidChanges, shorter_breaks_even
from auction.study.bid.figures import BidFigures, UnitFigures
from auction.study.bid.prices import asks, price_words
from auction.study.bid.projects.decision import Decision
from auction.study.bid.projects.findings import (
    ProjectRisksLeftOut,
    WhatToBuild,
    is_unsure,
    of_projects,
    options_not_exempt,
)
from auction.study.bidding.bids import LEAST_GAIN
from auction.study.bidding.findings import BiddingPremise, ShowsIncentivesOnly, not_bid_at_a_loss
from auction.study.draws.plan import Study
from auction.study.draws.premises import caps_bind_in_first_draws, draws_kept, units_not_offered
from auction.study.sensitivity.findings import SignUntold, holds_then_turns
from auction.study.sensitivity.verdicts import Sensitivity

_MOST_UNITS = 5  # that get a sentence


class Advice(NamedTuple):
    """All that the findings are drawn from."""

    study: Study
    owner: str
    figures: BidFigures
    decisions: tuple[Decision, ...]
    sensitivities: tuple[Sensitivity, ...]  # that of the gain, and then each decision's
    min_chance: float
    short_of_chance: dict[str, float]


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
    """Which bids to change, and what that does to the owner's margin."""

    code = "change-bids"
    owner: str
    changes: BidChanges
    margin_as_offered: float
    margin: float
    is_mean: bool

    def sentence(self) -> str:
        return (
            f"Move {self.changes.words()}. That takes the {_margin_word(self.is_mean)} of {self.owner} "
            f"from {_about(self.margin_as_offered)} to {_about(self.margin)}. {self.changes.afterwards()}"
        ).strip()


@dataclass(frozen=True, kw_only=True)
class NoGainShown(Finding):
    """The bids that won the search do not clearly beat the offers on the fresh draws."""

    code = "no-gain-shown"
    owner: str
    changes: BidChanges
    did_worse: bool  # beyond what chance explains

    def sentence(self) -> str:
        verdict = "did worse on fresh draws" if self.did_worse else "is too close to call"
        return (
            f"No change is shown to beat the offers of {self.owner} as they stand. "
            f"The best that was found, to move {self.changes.words()}, {verdict}. {self.changes.afterwards()}"
        ).strip()


@dataclass(frozen=True, kw_only=True)
class ChangeForChance(Finding):
    """The best bids that win often enough, whose effect on the margin is too close to call."""

    code = "change-for-chance"
    owner: str
    changes: BidChanges
    min_chance: float

    def sentence(self) -> str:
        return (
            f"With a chance of at least {percent(self.min_chance)} asked for, {self.owner} should move "
            f"{self.changes.words()}. The effect on its margin is too close to call. {self.changes.afterwards()}"
        ).strip()


@dataclass(frozen=True, kw_only=True)
class GainUntold(SignUntold):
    """The sign of the gain does not hold under other assumptions."""

    changes: BidChanges

    def sentence(self) -> str:
        advice = f"Those bids move {self.changes.words()}. {self.changes.afterwards()}"
        return f"{super().sentence()} {advice}".strip()


@dataclass(frozen=True, kw_only=True)
class SafeBid(Finding):
    """A bid that wins more often than the advised one, for a mean margin that cannot be shown to be less."""

    code = "safe-bid"
    unit: UnitFigures
    central: Scenario

    def sentence(self) -> str:
        safe = self.unit.safe
        chosen = self.unit.chosen
        bid = asks(self.central, safe)
        if safe.option != chosen.option:
            bid += f" as '{safe.option}'"
        if safe.years != chosen.years:
            bid += f" for {count(safe.years, 'year')}"
        return (
            f"The safe bid for {self.unit.name} is {bid}. It wins in {percent(safe.chance or 0)} of draws, against "
            f"{percent(chosen.chance or 0)}, and these draws cannot show that it earns less."
        )


@dataclass(frozen=True)
class ShortOfChance(Finding):
    """Some units have no bid that wins as often as was asked."""

    code = "short-of-chance"
    min_chance: float
    best_chances: dict[str, float]  # by unit, on the choosing draws

    def sentence(self) -> str:
        named = []
        for unit, chance in self.best_chances.items():
            why = f"{percent(chance)} at best" if chance < self.min_chance else "without another unit falling short"
            named.append(f"{unit} ({why})")
        return f"No bid wins in at least {percent(self.min_chance)} of draws for {listed(named, len(named))}."


@dataclass(frozen=True, kw_only=True)
class ShorterContractBreaksEven(Finding):
    """The replacement price below which a shortened contract earns less than the best bid at full length."""

    code = "shorter-contract-breaks-even"
    unit: str
    years: int  # its full length
    price: int
    central: Scenario

    def sentence(self) -> str:
        price = price_words(self.central, self.central.units[self.unit], [self.price])
        return f"If {self.unit} earns under {price} afterwards, a bid for {count(self.years, 'year')} does better."


@dataclass(frozen=True)
class RivalsKnown(BiddingPremise):
    """Nothing was drawn."""

    code = "rivals-known"

    def sentence(self) -> str:
        return "Every rival's offer is taken as known. For chances, give a study with beliefs."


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
        start = f"The bids were chosen on {count(self.draws, 'draw')} and judged on {self.draws:,} others, where the"
        interval = f"{_signed(self.low)} to {_signed(self.high)}"
        if self.low <= 0 <= self.high:
            return f"{start} change in margin has a 95% interval of {interval}."
        return f"{start} margin {moves(round(self.gain))} (95% interval {interval})."


@dataclass(frozen=True, kw_only=True)
class UnitsBid(Finding):
    """One unit's recommended bid, and what it does."""

    code = "units-bid"
    unit: UnitFigures
    central: Scenario  # for its exchange rate
    has_other_units: bool

    def sentence(self) -> str:
        chosen = self.unit.chosen
        if not chosen.offer:
            return f"{self.unit.name} is not offered, since its cap is below its cost. {self._effects()}."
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


def find(advice: Advice) -> list[Finding]:
    """The findings: first what to do, then what each unit's bid does, then the premises."""
    study = advice.study
    figures = advice.figures
    plain_units = [unit for unit in figures.units if not unit.has_projects]
    if advice.decisions:
        lead, *details = _of_projects(advice, plain_units)
    else:
        lead, *details = _of_owner(advice)

    findings = [*units_not_offered(study.base, advice.owner), lead]
    if advice.short_of_chance:
        findings.append(ShortOfChance(advice.min_chance, advice.short_of_chance, certainty=_certainty(study)))
    findings += details
    findings += _of_units(study, plain_units, figures.units)
    findings += not_bid_at_a_loss(study.central, [unit.name for unit in plain_units])
    findings += caps_bind_in_first_draws(study)

    without_cost = [unit.name for unit in plain_units if any(pair.cost is None for pair in unit.kept.offer)]
    if without_cost:
        findings.append(NoLowerBidTried(tuple(without_cost), len(figures.units)))
    if not study.is_random:
        findings.append(RivalsKnown())
    if advice.decisions:
        findings += options_not_exempt(advice.decisions)
        findings.append(ProjectRisksLeftOut())
    findings += draws_kept(study, figures.share_kept)
    findings.append(ShowsIncentivesOnly())
    return findings


def _of_projects(advice: Advice, plain_units: list[UnitFigures]) -> list[Finding]:
    study = advice.study
    certainty = _certainty(study)
    by_unit = {sensitivity.case: sensitivity for sensitivity in advice.sensitivities[1:]}
    unsure = [
        decision.unit.name for decision in advice.decisions if is_unsure(decision, by_unit.get(decision.unit.name))
    ]
    lead = WhatToBuild(
        owner=advice.owner,
        decisions=advice.decisions,
        central=study.central,
        unsure_units=tuple(unsure),
        other_changes=BidChanges.of(study, plain_units),
        certainty=Certainty.TOO_CLOSE if unsure else certainty,
    )
    worth, later = of_projects(advice.decisions, by_unit, study.central, certainty)
    return [lead, *worth, *_safe_bids(advice), *later, *_shorter_contracts(study, plain_units)]


def _of_owner(advice: Advice) -> list[Finding]:
    study = advice.study
    figures = advice.figures
    changes = BidChanges.of(study, figures.units)
    margin = figures.margin
    gain = figures.gain

    findings: list[Finding]
    if changes.units:
        findings = _of_changes(advice, changes)
    else:
        is_mean = study.is_random
        findings = [KeepOffers(owner=advice.owner, margin=margin["mean"], is_mean=is_mean, certainty=_certainty(study))]
    findings += _shorter_contracts(study, figures.units)
    if not study.is_random:
        return findings

    if changes.units and gain["mean_low"] is not None:
        findings.append(
            GainOnFreshDraws(
                draws=study.draws,
                gain=gain["mean"],
                low=gain["mean_low"],
                high=gain["mean_high"],
                certainty=_certainty_of_gain(study, figures),
            )
        )
    low_as_offered = figures.margin_as_offered["p5"] if changes.units else None
    return [*findings, *_safe_bids(advice), LowMargin(margin["p5"], low_as_offered, certainty=Certainty.ESTIMATED)]


def _of_changes(advice: Advice, changes: BidChanges) -> list[Finding]:
    """The lead, which gives the gain only if its sign is sure, and then what the variants show."""
    study = advice.study
    figures = advice.figures
    certainty = _certainty_of_gain(study, figures)
    under_variants = holds_then_turns(advice.sensitivities, certainty=_certainty(study))
    others = [finding for finding in under_variants if not isinstance(finding, SignUntold)]
    if advice.sensitivities and advice.sensitivities[0].verdict == "turns":
        return [GainUntold(advice.sensitivities[0], changes=changes), *others]

    is_too_close = certainty is Certainty.TOO_CLOSE
    did_worse = not is_too_close and figures.gain["mean"] < 0
    is_for_chance = advice.min_chance > 0  # the change may then be advised at a loss
    if (is_too_close or did_worse) and not is_for_chance:
        return [NoGainShown(owner=advice.owner, changes=changes, did_worse=did_worse, certainty=certainty)]
    if is_too_close:
        return [ChangeForChance(owner=advice.owner, changes=changes, min_chance=advice.min_chance, certainty=certainty)]

    lead = ChangeBids(
        owner=advice.owner,
        changes=changes,
        margin_as_offered=figures.margin_as_offered["mean"],
        margin=figures.margin["mean"],
        is_mean=study.is_random,
        certainty=certainty,
    )
    return [lead, *others]


def _safe_bids(advice: Advice) -> list[Finding]:
    """The safe bids that differ from the advised ones, those of the largest awards first."""
    units = [unit for unit in advice.figures.units if unit.safe is not unit.chosen]
    units.sort(key=lambda unit: -unit.safe.mw)
    central = advice.study.central
    return [SafeBid(unit=unit, central=central, certainty=Certainty.ESTIMATED) for unit in units[:_MOST_UNITS]]


def _shorter_contracts(study: Study, units: list[UnitFigures]) -> list[Finding]:
    findings: list[Finding] = []
    for unit in units:
        price = shorter_breaks_even(study, unit)
        if price is not None:
            findings.append(
                ShorterContractBreaksEven(
                    unit=unit.name,
                    years=unit.kept.years,
                    price=price,
                    central=study.central,
                    certainty=_certainty(study),
                )
            )
    return findings


def _of_units(study: Study, plain_units: list[UnitFigures], units: list[UnitFigures]) -> list[Finding]:
    """The changed bids that gain most, and then any losing offers that set the price for the owner's other units."""
    certainty = _certainty(study)
    has_several = len(units) > 1
    findings: list[Finding] = [
        UnitsBid(unit=unit, central=study.central, has_other_units=has_several, certainty=certainty)
        for unit in BidChanges.of(study, plain_units).units[:_MOST_UNITS]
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
