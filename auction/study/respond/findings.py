"""What comes of letting bidders respond: the findings of `respond`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from auction.domain.finding import Certainty, Finding
from auction.domain.money import Money, mw
from auction.domain.words import count, listed, megawatts, millions, money, more_or_less, moves, number
from auction.study.bidding.findings import not_bid_at_a_loss
from auction.study.delivery import EXPECTED_SHORTFALL, ExpectedShortfall
from auction.study.respond.records import Direction, EndFigure, Response, ResponseCase, ResponseDifference
from auction.study.respond.rounds import Ending
from auction.study.respond.settings import FREEDOMS, NewCapacity, new_capacity
from auction.study.sensitivity.findings import UNTESTED, holds_then_turns
from auction.study.sensitivity.verdicts import FIRST_YEAR, Sensitivity


@dataclass(frozen=True)
class ShortfallOnceBiddersRespond(Finding):
    """The change in shortfall over all areas, with one kind of freedom."""

    code = "shortfall-once-bidders-respond"
    difference: ResponseDifference

    def sentence(self) -> str:
        difference = self.difference
        shortfall = difference.shortfall
        change = moves(shortfall.value, "MW")
        if shortfall.is_range:
            change = f"changes by {megawatts(shortfall.low, signed=True)} to {megawatts(shortfall.high, signed=True)}"
        return (
            f"When bidders choose {FREEDOMS[difference.choices]}, shortfall {change} under {difference.rules} against "
            f"{difference.against}. Buying less is no saving."
        )


@dataclass(frozen=True)
class StillMoving(Finding):
    """Some play behind a difference was stopped by the limit on rounds."""

    code = "still-moving"
    freedoms: tuple[str, ...]

    def sentence(self) -> str:
        chosen = ", or ".join(FREEDOMS[freedom] for freedom in self.freedoms)
        return f"With {chosen} chosen, bids were still moving when play stopped, so those figures may not last."


@dataclass(frozen=True)
class PayOnceBiddersRespond(Finding):
    """Whether consumers pay more in the first year under one rule set than under the first."""

    code = "pay-once-bidders-respond"
    rules: str
    against: str
    direction: Direction | None  # None if it depends on what bidders choose
    is_tested: bool = False  # whether sensitivity was worked out, and found the two freedoms at odds

    def sentence(self) -> str:
        start = "Once bidders respond,"
        between = f"in the first year under {self.rules} than under {self.against}"
        if self.direction is None:
            text = f"Whether consumers pay more {between} depends on how bidders respond"
            return f"{text}." if self.is_tested else f"{text}, {UNTESTED}."
        if self.direction == "same":
            alike = f"in the first year under {self.rules} as under {self.against}"
            return f"{start} consumers pay the same {alike}, {UNTESTED}."
        if self.direction == "either":
            return f"{start} it is too close to call whether consumers pay more {between}, {UNTESTED}."
        return f"{start} consumers pay {self.direction} {between}, {UNTESTED}."


@dataclass(frozen=True)
class PaymentByFreedom(Finding):
    """One rule set's change in first-year cost: as offered, and with each kind of freedom."""

    code = "payment-by-freedom"
    differences: tuple[ResponseDifference, ...]

    def sentence(self) -> str:
        parts = [f"As offered, they pay {more_or_less(self.differences[0].payment.as_offered)}."]
        for difference in self.differences:
            payment = difference.payment
            amount = more_or_less(payment.value)
            if payment.is_range:
                amount = f"from {more_or_less(payment.low)} to {more_or_less(payment.high)}"
            if payment.direction == "either":
                amount += ", which is too close to call"
            parts.append(f"When bidders choose {FREEDOMS[difference.choices]}, they pay {amount}.")
            if difference.is_unsettled:
                parts.append("Those bids were still moving when play stopped, so that may not last.")
        return " ".join(parts)


@dataclass(frozen=True)
class LockInByFreedom(Finding):
    """One rule set's change in lock-in: as offered, and with each kind of freedom."""

    code = "lock-in-by-freedom"
    differences: tuple[ResponseDifference, ...]

    def sentence(self) -> str:
        parts = [f"{number(self.differences[0].lock_in.as_offered, 0, signed=True)} as offered"]
        for difference in self.differences:
            lock_in = difference.lock_in
            amount = number(lock_in.low, 0, signed=True)
            if round(lock_in.low) != round(lock_in.high):
                amount += f" to {number(lock_in.high, 0, signed=True)}"
            parts.append(f"{amount} with {FREEDOMS[difference.choices]} chosen")
        return f"The change in lock-in, in MW-years, is {'; '.join(parts)}."


@dataclass(frozen=True)
class PlayEnds(Finding):
    """How one play ends, and what the first year then costs."""

    code = "play-ends"
    rules: str
    choices: str
    ending: Ending
    moves: int
    rounds: int
    last_rounds: int  # the length of the cycle, or the rounds that an unsettled range covers
    regret: Money
    payment: EndFigure
    gives_cost: bool = True  # not where two plays' costs, side by side, would give a sign that does not hold

    def sentence(self) -> str:
        text = f"Under {self.rules} with {FREEDOMS[self.choices]} chosen, {self._ending()}"
        return f"{text}{self._cost()}." if self.gives_cost else f"{text}."

    def _ending(self) -> str:
        if self.ending == "settled":
            return f"bids settle after {count(self.moves, 'move')}" if self.moves else "nobody moves"
        if self.ending == "cycle":
            return f"bids never settle: they repeat every {count(self.last_rounds, 'round')}"
        return (
            f"play stops unsettled after {count(self.rounds, 'round')}, when one move could still gain "
            f"{money(round(self.regret))}"
        )

    def _cost(self) -> str:
        cost = millions(self.payment.value)
        spread = f"from {millions(self.payment.low)} to {millions(self.payment.high)}"
        as_offered = f"({millions(self.payment.as_offered)} as offered)"
        if self.ending == "settled":
            return f", and the first year costs {cost} {as_offered}"
        if self.ending == "cycle":
            return f". The first year costs {spread}, with a mean of {cost} {as_offered}"
        last_rounds = count(self.last_rounds, "round")
        return f". The first year then costs {cost}, and {spread} over the last {last_rounds} {as_offered}"


@dataclass(frozen=True)
class ShorterContracts(Finding):
    """Under which rule sets some new capacity that wins asks for less than its longest contract."""

    code = "shorter-contracts"
    by_rules: dict[str, NewCapacity]  # empty if under none

    def sentence(self) -> str:
        if not self.by_rules:
            return "With durations free, all the new capacity that wins in the end still asks for its longest contract."
        parts = []
        for rules, new in self.by_rules.items():
            shortened = megawatts(mw(new.shortened_kw))
            cleared = megawatts(mw(new.cleared_kw))
            parts.append(f"under {rules}, {shortened} of the {cleared} that win ask for less")
        return f"New capacity does not always ask for its longest contract: {'; '.join(parts)}."


@dataclass(frozen=True)
class LoserSetsPrice(Finding):
    """In some end state, an offer that loses sets the clearing price, which its owner's winners are paid."""

    code = "loser-sets-price"
    rules: str
    choices: str
    units: tuple[str, ...]

    def sentence(self) -> str:
        return (
            f"Under {self.rules} with {FREEDOMS[self.choices]} chosen, the clearing price is set by an offer that "
            f"loses, to its owner's gain: that of {listed(self.units)}. This rests on the assumed price rule."
        )


def find(
    cases: Sequence[ResponseCase], differences: Sequence[ResponseDifference], sensitivities: Sequence[Sensitivity]
) -> list[Finding]:
    """The findings: any change in shortfall, what holds, what turns, and then how each play ends.

    Args:
        cases: all of them.
        differences: each rule set against the first, with the same freedom.
        sensitivities: theirs, or none if they were not worked out.
    """
    findings: list[Finding] = []
    by_rules: dict[str, list[ResponseDifference]] = {}
    for difference in differences:
        by_rules.setdefault(difference.rules, []).append(difference)
        if difference.shortfall.direction != "same":
            findings.append(ShortfallOnceBiddersRespond(difference, certainty=_certainty(difference.is_settled)))

    if sensitivities:
        findings += _with_sensitivity(differences, sensitivities)
    else:
        for of_one_rule_set in by_rules.values():
            findings += _against_the_first(tuple(of_one_rule_set))
    findings += _expected_shortfalls(cases)
    gives_cost = all(sensitivity.is_sure for sensitivity in sensitivities if sensitivity.quantity == FIRST_YEAR)
    findings += [_play_ends(case, gives_cost) for case in cases]
    findings += _shorter_contracts([case.response for case in cases])
    written = cases[0].response.as_offered.scenario
    findings += not_bid_at_a_loss(written, written.units)
    return findings


def find_price_setters(cases: Sequence[ResponseCase]) -> list[LoserSetsPrice]:
    """A finding for each of these cases in which an offer that loses sets the price."""
    findings = []
    for response, _figures in cases:
        if response.price_setters:
            units = tuple(response.price_setters)
            certainty = _certainty(response.ending == "settled")
            findings.append(LoserSetsPrice(response.rules, response.choices, units, certainty=certainty))
    return findings


def _expected_shortfalls(cases: Sequence[ResponseCase]) -> list[ExpectedShortfall]:
    """Each case beside the first that has the same freedom, if chances of delivery are given."""
    has_one_rule_set = len({case.response.rules for case in cases}) == 1
    baselines: dict[str, ResponseCase] = {}
    findings = []
    for case in cases:
        baseline = baselines.setdefault(case.response.choices, case)
        if EXPECTED_SHORTFALL not in case.figures or (baseline is case and not has_one_rule_set):
            continue
        is_settled = case.response.ending == baseline.response.ending == "settled"
        when = f"when bidders choose {FREEDOMS[case.response.choices]}"
        findings.append(
            ExpectedShortfall(
                case=case.response.rules,
                expected=case.figures[EXPECTED_SHORTFALL].value,
                against=None if baseline is case else baseline.response.rules,
                baseline=baseline.figures[EXPECTED_SHORTFALL].value,
                when=when if is_settled else f"{when} and do not settle",
                certainty=_certainty(is_settled),
            )
        )
    return findings


def _certainty(is_settled: bool) -> Certainty:
    return Certainty.EXACT if is_settled else Certainty.ESTIMATED


def _with_sensitivity(differences: Sequence[ResponseDifference], sensitivities: Sequence[Sensitivity]) -> list[Finding]:
    """What holds and what turns. If one freedom surely costs more and the other surely less, that comes first."""
    certainty = _certainty(all(difference.is_settled for difference in differences))
    sure_changes: dict[tuple[str, str], list[float]] = {}
    for sensitivity in sensitivities:
        if sensitivity.quantity == FIRST_YEAR and sensitivity.is_sure:
            sure_changes.setdefault((sensitivity.case, sensitivity.against), []).append(sensitivity.assumed.value)

    findings: list[Finding] = []
    for (rules, against), changes in sure_changes.items():
        if min(changes) < 0 < max(changes):
            findings.append(PayOnceBiddersRespond(rules, against, None, is_tested=True, certainty=certainty))
    findings += holds_then_turns(merged_if_alike(sensitivities), _premise, certainty)

    moving = dict.fromkeys(difference.choices for difference in differences if difference.is_unsettled)
    if moving:
        findings.append(StillMoving(tuple(moving), certainty=Certainty.ESTIMATED))
    return findings


def merged_if_alike(sensitivities: Sequence[Sensitivity]) -> Sequence[Sensitivity]:
    """If what bidders choose changes no figure, each sensitivity once and with no `choices`, to be told of once."""
    distinct = list(dict.fromkeys(replace(sensitivity, choices=None) for sensitivity in sensitivities))
    if len(distinct) * len(FREEDOMS) == len(sensitivities):
        return distinct
    return sensitivities


def _premise(sensitivity: Sensitivity) -> str:
    if sensitivity.choices is None:
        return "once bidders respond"
    return f"when bidders choose {FREEDOMS[sensitivity.choices]}"


def _against_the_first(differences: tuple[ResponseDifference, ...]) -> list[Finding]:
    """The findings on one rule set, which has a difference for each kind of freedom."""
    directions = {difference.payment.direction for difference in differences}
    direction = differences[0].payment.direction if len(directions) == 1 else None
    certainty = _certainty(all(difference.is_settled for difference in differences))
    of_payment = Certainty.TOO_CLOSE if "either" in directions else certainty

    findings: list[Finding] = [
        PayOnceBiddersRespond(differences[0].rules, differences[0].against, direction, certainty=of_payment),
        PaymentByFreedom(differences, certainty=of_payment),
    ]
    if any(any(difference.lock_in) for difference in differences):
        findings.append(LockInByFreedom(differences, certainty=certainty))
    return findings


def _play_ends(case: ResponseCase, gives_cost: bool) -> PlayEnds:
    response = case.response
    return PlayEnds(
        rules=response.rules,
        choices=response.choices,
        ending=response.ending,
        moves=len(response.moves),
        rounds=response.rounds,
        last_rounds=response.last_rounds,
        regret=response.regret,
        payment=case.payment,
        gives_cost=gives_cost,
        certainty=_certainty(response.ending == "settled"),
    )


def _shorter_contracts(responses: Sequence[Response]) -> list[ShorterContracts]:
    """The finding on durations, if they were free and any new capacity wins."""
    free = [response for response in responses if response.choices == "prices-and-durations"]
    by_rules = {response.rules: new_capacity(response.as_offered.scenario, response.end) for response in free}
    if not any(new.cleared_kw for new in by_rules.values()):
        return []
    shortened = {rules: new for rules, new in by_rules.items() if new.shortened_kw}
    certainty = _certainty(all(response.ending == "settled" for response in free))
    return [ShorterContracts(shortened, certainty=certainty)]
