"""What `bid` finds of projects."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from auction.domain.finding import Certainty, Finding
from auction.domain.money import mw
from auction.domain.scenario import Scenario
from auction.domain.words import capital, count, listed, megawatts, millions, percent
from auction.study.bid.changes import BidChanges
from auction.study.bid.prices import asks, price_words
from auction.study.bid.projects.decision import Decision
from auction.study.bid.projects.ranking import ChangeOfChoice
from auction.study.bidding.bids import LEAST_GAIN
from auction.study.bidding.findings import BiddingPremise
from auction.study.sensitivity.verdicts import Sensitivity

_MOST_IN_LEAD = 4  # units


@dataclass(frozen=True, kw_only=True)
class WhatToBuild(Finding):
    """The option and the price for each unit with projects."""

    code = "what-to-build"
    owner: str
    decisions: tuple[Decision, ...]
    central: Scenario
    unsure_units: tuple[str, ...]  # whose choice cannot be told from the next best
    other_changes: BidChanges  # to the units that have no projects

    def sentence(self) -> str:
        offered = [decision for decision in self.decisions if decision.unit.chosen.offer]
        unbuilt = [decision.unit.name for decision in self.decisions if not decision.unit.chosen.offer]
        steps = []
        if offered:
            steps.append(f"offer {listed(map(self._offer, offered), _MOST_IN_LEAD)}")
        if unbuilt:
            steps.append(f"not build {listed(unbuilt)}")
        text = f"{self.owner} should {', and '.join(steps)}"
        if self.unsure_units:
            text += f", though for {listed(self.unsure_units)} the next best choice may do as well"
        sentences = [f"{text}."]
        if self.other_changes.units:
            sentences.append(f"It should rebid {listed(self.other_changes.names, 2)} too.")
        sentences += [self._later_price(), self.other_changes.afterwards()]
        return " ".join(filter(None, sentences))

    def _offer(self, decision: Decision) -> str:
        chosen = decision.unit.chosen
        name = decision.unit.name
        if chosen.option is None:
            return f"{name} as it stands"
        return f"{name} as '{chosen.option}' for {count(chosen.years, 'year')} at {asks(self.central, chosen)}"

    def _later_price(self) -> str:
        """The later price, where the table left it to the replacement price."""
        for decision in self.decisions:
            for option in decision.projects.options:
                if option.later_years and option.project.later_price is None:
                    price = price_words(self.central, option.pair.unit, [option.later_price])
                    return f"That assumes {price} a MW a year after a contract ends, where no later price is given."
        return ""


@dataclass(frozen=True, kw_only=True)
class OptionsWorth(Finding):
    """What one unit's chosen option wins, and its value against the next best."""

    code = "options-worth"
    decision: Decision
    sensitivity: Sensitivity | None  # of that value

    def sentence(self) -> str:
        return f"{self._worth()}{self._against_next_best()}"

    def _worth(self) -> str:
        chosen = self.decision.unit.chosen
        option = self.decision.option
        name = self.decision.unit.name
        if option is None:
            if not any(option.can_break_even for option in self.decision.projects.options):
                return f"No option of {name} breaks even within its cap."
            return f"No bid that is open to {name} adds to the margin."

        subject = f"{name} ({megawatts(mw(option.project.kw))})"
        if not chosen.mw:
            return f"{subject} loses at that price."
        worth = f"{millions(round(chosen.own_margin))} over {count(option.project.life, 'year')}"
        if chosen.chance is None:
            return f"{subject} wins, for a margin of {worth}."
        return f"{subject} wins in {percent(chosen.chance)} of draws, for a mean margin of {worth}."

    def _against_next_best(self) -> str:
        advantage = self.decision.advantage
        if advantage is None or (self.decision.option is None and not advantage.mean):
            return ""
        other = choice_words(advantage.next_best.option)
        if self.sensitivity is not None and self.sensitivity.turned_by:
            return f" Whether it beats {other} turns with {listed(self.sensitivity.turned_by, 2)}."
        if self.sensitivity is not None and self.sensitivity.verdict == "turns":
            return f" Whether it beats {other} was not shown under every other assumption."
        if advantage.is_too_close:
            return f" Against {other} it is too close to call."
        if advantage.mean <= 0:
            return f" {capital(other)} does as well."
        units_share = self.decision.unit.chosen.own_margin - advantage.next_best.own_margin
        if abs(advantage.mean - units_share) > LEAST_GAIN:
            return f" It beats {other} by {millions(round(advantage.mean))}, with its effect on the other units."
        if advantage.next_best.option is None:
            return " The next best is not to build."
        return f" It beats {other} by {millions(round(advantage.mean))}."


@dataclass(frozen=True)
class LaterPriceChangesChoice(Finding):
    """The later prices, common to a unit's options, at which another choice is the better."""

    code = "later-price-changes-choice"
    decision: Decision
    central: Scenario

    def sentence(self) -> str:
        changes = later_price_changes(self.central, self.decision)
        return f"For {self.decision.unit.name}, the choice changes with the later price: {changes}."


@dataclass(frozen=True)
class ProjectRisksLeftOut(BiddingPremise):
    """What a project's margin does not count."""

    code = "project-risks-left-out"

    def sentence(self) -> str:
        return "Delay, termination charges and indexation are left out."


@dataclass(frozen=True)
class OptionsNotExempt(BiddingPremise):
    """Some units have an option of several years that holds no exemption (F.4.1.9)."""

    code = "options-not-exempt"
    units: tuple[str, ...]

    def sentence(self) -> str:
        return f"With no exemption, {listed(self.units)} cannot win several years above the clearing price."


def options_not_exempt(decisions: Sequence[Decision]) -> list[Finding]:
    """The finding on units of these `decisions` that lack an exemption for some option, if there are any."""
    units = []
    for decision in decisions:
        if any(option.pair.years > 1 and not option.pair.exempt for option in decision.projects.options):
            units.append(decision.unit.name)
    return [OptionsNotExempt(tuple(units))] if units else []


def choice_words(option: str | None) -> str:
    """An option's name in a sentence."""
    return "not building" if option is None else f"'{option}'"


def later_price_changes(central: Scenario, decision: Decision) -> str:
    """Where a `decision` changes with the later price, at the `central` exchange rate. Empty if it never does."""
    unit = central.units[decision.unit.name]

    def words(change: ChangeOfChoice, side: str) -> str:
        return f"{choice_words(change.option)} at {price_words(central, unit, [change.later_price])} {side}"

    below = decision.ranking.change_below
    above = decision.ranking.change_above
    if below is not None and below == above:
        return words(below, "for every option alike")
    changes = []
    if below is not None:
        changes.append(words(below, "or less"))
    if above is not None:
        changes.append(words(above, "or more"))
    return "; ".join(changes)


def is_unsure(decision: Decision, sensitivity: Sensitivity | None) -> bool:
    """Whether a `decision` cannot be told from the next best, by chance or by its `sensitivity`."""
    advantage = decision.advantage
    if advantage is None:
        return False
    return advantage.is_too_close or (sensitivity is not None and sensitivity.verdict == "turns")


def of_projects(
    decisions: Sequence[Decision], sensitivities: dict[str, Sensitivity], central: Scenario, certainty: Certainty
) -> tuple[list[Finding], list[Finding]]:
    """The findings on each unit's worth, and those on the later price.

    Args:
        decisions: one for each unit with projects.
        sensitivities: of each one's advantage, by unit.
        central: the study's central auction.
        certainty: of a figure that is not too close to call.
    """
    worth: list[Finding] = []
    later: list[Finding] = []
    for decision in decisions:
        sensitivity = sensitivities.get(decision.unit.name)
        how_sure = Certainty.TOO_CLOSE if is_unsure(decision, sensitivity) else certainty
        worth.append(OptionsWorth(decision=decision, sensitivity=sensitivity, certainty=how_sure))
        if decision.ranking.change_below or decision.ranking.change_above:
            later.append(LaterPriceChangesChoice(decision, central, certainty=certainty))
    return worth, later
