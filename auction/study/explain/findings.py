"""The findings of `explain`, for a unit, a participant or an area."""

from __future__ import annotations

from dataclasses import dataclass
from math import fsum

from auction.domain.finding import Finding
from auction.domain.money import mw
from auction.domain.words import count, listed, megawatts, millions, money, moves
from auction.study.bidding.findings import BiddingPremise
from auction.study.explain.best_bid import best_bid_findings
from auction.study.explain.records import Earnings, ExplainedPair, ExplainedUnit, NextMW, Pivotal

_MOST_PAIRS = 5  # of a participant's, that get a sentence
_MOST_RANGES = 8  # in one sentence


@dataclass(frozen=True, kw_only=True)
class UnitClears(Finding):
    """How much of a unit's offer clears."""

    code = "unit-clears"
    unit: str
    cleared_mw: float
    offered_mw: float
    clearing_price: float

    def sentence(self) -> str:
        return (
            f"{self.unit} clears {megawatts(self.cleared_mw)} of {megawatts(self.offered_mw)}. "
            f"The clearing price is {money(self.clearing_price)}."
        )


@dataclass(frozen=True)
class WinsAboveALoss(Finding):
    """A pair loses at one price and wins at a higher one."""

    code = "wins-above-a-loss"
    pair: ExplainedPair
    names_unit: bool

    def sentence(self) -> str:
        award = self.pair.award
        name = f"{award.pair.unit.name} pair {award.number}" if self.names_unit else f"Pair {award.number}"
        return (
            f"{name} can lose at one price and win at a higher one: "
            f"for {count(award.pair.years, 'year')}, it wins {wins_at(self.pair)}."
        )


@dataclass(frozen=True, kw_only=True)
class WhetherPivotal(Finding):
    """Whether a unit is pivotal, and what it clears at the highest bid."""

    code = "whether-pivotal"
    unit: str
    pivotal: Pivotal
    durations: tuple[int, ...]  # of its pairs, rising
    highest_bid: int

    def sentence(self) -> str:
        cleared_mw = self.pivotal.cleared_mw_at_highest_bid
        clears = megawatts(cleared_mw) if cleared_mw else "nothing"
        at_highest = f"At the highest bid, {money(self.highest_bid)} for {self._years()}, it clears {clears}."
        if self.pivotal.is_pivotal:
            return f"{self.unit} is pivotal: {self._reasons()}. {at_highest}"
        return f"{self.unit} is not pivotal: no area falls short without it, and no gate makes it clear. {at_highest}"

    def _years(self) -> str:
        *shorter, longest = self.durations
        return listed([*map(str, shorter), count(longest, "year")])

    def _reasons(self) -> str:
        pivotal = self.pivotal
        reasons = []
        if pivotal.short_without:
            short = [f"{area} is {megawatts(gap)} short" for area, gap in pivotal.short_without.items()]
            reasons.append(f"without it {listed(short)}")
        if pivotal.holds_gate:
            gates = listed(pivotal.holds_gate)
            reasons.append(
                f"offered for {self._years()}, it holds the gate of {gates} against {listed(pivotal.holds_back)}"
            )
        return ", and ".join(reasons)


@dataclass(frozen=True)
class CostIsItsPrice(BiddingPremise):
    """A unit has no cost given."""

    code = "cost-is-its-price"
    mean_price: float

    def sentence(self) -> str:
        return (
            f"No cost was given, so margins are only over its own offer price, {money(self.mean_price)} on average. "
            "For true margins, give its cost in the offers, or by the option 'cost'."
        )


@dataclass(frozen=True)
class NeedsOwnCap(BiddingPremise):
    """An existing unit's curve goes past the cap for existing capacity."""

    code = "needs-own-cap"
    existing_price_cap: float

    def sentence(self) -> str:
        return f"An existing unit needs a cap of its own to bid above {money(self.existing_price_cap)}."


@dataclass(frozen=True, kw_only=True)
class ParticipantClears(Finding):
    """How much of a participant's offers clears."""

    code = "participant-clears"
    participant: str
    cleared_mw: float
    offered_mw: float
    winning_units: int
    units: int
    clearing_price: float

    def sentence(self) -> str:
        return (
            f"{self.participant} clears {megawatts(self.cleared_mw)} of {megawatts(self.offered_mw)}, with "
            f"{self.winning_units:,} of its {count(self.units, 'unit')}. "
            f"The clearing price is {money(self.clearing_price)}."
        )


@dataclass(frozen=True)
class ParticipantEarns(Finding):
    """What a participant is paid, and its margin."""

    code = "participant-earns"
    annual_payment: float
    margin: float

    def sentence(self) -> str:
        return (
            f"It is paid {millions(self.annual_payment)} in the first year, "
            f"and its margin over all its units is {millions(self.margin)}."
        )


@dataclass(frozen=True)
class UnitsWithoutCost(BiddingPremise):
    """Some of a participant's units have no cost given."""

    code = "units-without-cost"
    without_cost: tuple[str, ...]
    units: int

    def sentence(self) -> str:
        which = "any unit" if len(self.without_cost) == self.units else listed(self.without_cost)
        return f"No cost is given for {which}, so the offer price stands for it."


@dataclass(frozen=True)
class BidsNotChosen(BiddingPremise):
    """A participant's offers are taken as they stand: another question chooses its bids."""

    code = "bids-not-chosen"

    def sentence(self) -> str:
        return "For the bids that earn most over all its units, use the command bid."


@dataclass(frozen=True)
class CostOfMoreRequired(Finding):
    """What it costs for an area to require more."""

    code = "cost-of-more-required"
    step: NextMW

    def sentence(self) -> str:
        step = self.step
        more = f"{megawatts(step.extra_mw)} more required in {step.area}"
        if step.shortfall_mw_change == step.extra_mw and not step.cleared_mw_change:
            return f"{more} would go unmet."
        unmet = megawatts(step.shortfall_mw_change)
        if not (step.cleared_mw_change or step.welfare_change or step.annual_payment_change):
            spare = megawatts(step.cleared_mw - step.required_mw)
            if step.shortfall_mw_change > 0:
                return f"With {more}, {unmet} would go unmet: it has only {spare} to spare."
            return f"{more} costs nothing: it has {spare} to spare."
        said = (
            f"With {more}, what clears there {moves(step.cleared_mw_change, 'MW')}, first-year cost "
            f"{moves(step.annual_payment_change)} and welfare {moves(step.welfare_change)}."
        )
        if step.shortfall_mw_change > 0:
            said += f" A further {unmet} would go unmet."
        return said


def of_unit(explained: ExplainedUnit, clearing_price: float, owners_units: int) -> list[Finding]:
    """The findings about one unit.

    Args:
        explained: what was worked out about it.
        clearing_price: as offered.
        owners_units: how many units its owner has, with this one.
    """
    name = explained.unit.name
    awards = [pair.award for pair in explained.pairs]
    findings: list[Finding] = [
        UnitClears(
            unit=name,
            cleared_mw=mw(sum(award.kw for award in awards)),
            offered_mw=mw(sum(award.pair.kw for award in awards)),
            clearing_price=clearing_price,
        )
    ]
    findings += [WinsAboveALoss(pair, names_unit=False) for pair in explained.pairs if pair.wins_above_a_loss]

    durations = tuple(sorted({award.pair.years for award in awards}))
    findings.append(
        WhetherPivotal(unit=name, pivotal=explained.pivotal, durations=durations, highest_bid=explained.highest_bid)
    )
    findings += best_bid_findings(explained, owners_units)

    if explained.cost_is_its_price:
        findings.append(CostIsItsPrice(explained.cost))
    if explained.existing_price_cap is not None:
        findings.append(NeedsOwnCap(explained.existing_price_cap))
    return findings


def of_participant(
    name: str, units: list[Earnings], pairs: list[ExplainedPair], clearing_price: float
) -> list[Finding]:
    """The findings about one participant.

    Args:
        name: the participant's.
        units: what each of its units earns.
        pairs: all their pairs.
        clearing_price: as offered.
    """
    findings: list[Finding] = [
        ParticipantClears(
            participant=name,
            cleared_mw=fsum(unit.cleared_mw for unit in units),
            offered_mw=fsum(unit.offered_mw for unit in units),
            winning_units=len([unit for unit in units if unit.cleared_mw]),
            units=len(units),
            clearing_price=clearing_price,
        ),
        ParticipantEarns(
            annual_payment=fsum(unit.annual_payment for unit in units),
            margin=fsum(unit.margin for unit in units),
        ),
    ]
    without_cost = tuple(unit.unit for unit in units if not unit.has_cost)
    if without_cost:
        findings.append(UnitsWithoutCost(without_cost, len(units)))

    surprising = [pair for pair in pairs if pair.wins_above_a_loss]
    findings += [WinsAboveALoss(pair, names_unit=True) for pair in surprising[:_MOST_PAIRS]]
    findings.append(BidsNotChosen())
    return findings


def wins_at(pair: ExplainedPair) -> str:
    """A pair's winning ranges in words: from €0 to €45,000, and at €149,000."""
    if not pair.winning:
        return "at no price"
    ranges = []
    for first, last in pair.winning:
        ranges.append(f"at {money(first)}" if first == last else f"from {money(first)} to {money(last)}")
    return listed(ranges, _MOST_RANGES)
