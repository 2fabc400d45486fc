"""What came of letting bidders respond, in figures and in plain words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from auction.domain.money import Money, mw
from auction.domain.result import Result
from auction.domain.words import count, listed, megawatts, millions, money, more_or_less, number
from auction.study.bidding.market import Clearings
from auction.study.respond.moves import MoveMade
from auction.study.respond.question import FREEDOMS, new_kw
from auction.study.respond.rounds import Ending


@dataclass(frozen=True)
class Response:
    """One rule set, with one kind of freedom."""

    choices: str
    ending: Ending
    rounds: int
    last_rounds: int  # the length of the cycle, or the rounds that an unsettled range covers
    regret: Money
    as_offered: Result
    states: dict[int, Result]  # after each move of those rounds, by its number
    moves: list[MoveMade]
    price_setters: list[str]  # units that lose, and yet set the price for their owner, in any of those states
    clearings: Clearings
    bids_tried: int
    offers_tried: int  # bids that make the same offer count once

    @property
    def rules(self) -> str:
        return self.as_offered.scenario.rules.name

    @property
    def end(self) -> Result:
        return self.states[max(self.states)]


class EndFigure(NamedTuple):
    """A figure once bidders have responded: settled, the mean over a cycle, or the last of an unsettled play."""

    as_offered: float
    value: float
    low: float
    high: float

    def less(self, other: EndFigure) -> EndFigure:
        """Two plays do not keep step, so any state of one may meet any state of the other."""
        ends = (
            self.as_offered - other.as_offered,
            self.value - other.value,
            self.low - other.high,
            self.high - other.low,
        )
        return EndFigure(*(round(end, 3) for end in ends))

    @property
    def verdict(self) -> str:
        """Of a difference."""
        return "more" if self.low > 0 else "less" if self.high < 0 else "same" if self.low == self.high else "either"


class ResponseCase(NamedTuple):
    response: Response
    spans: dict[str, EndFigure]  # by the names of `Costs.figures`


class ResponseDifference(NamedTuple):
    rules: str
    against: str
    choices: str
    spans: dict[str, EndFigure]
    is_unsettled: bool  # either play is


def findings(cases: Sequence[ResponseCase], differences: Sequence[ResponseDifference]) -> Iterator[str]:
    for rules in dict.fromkeys(one.rules for one in differences):
        yield from _contrast([one for one in differences if one.rules == rules])
    yield from map(_ending, cases)
    if shortened := [said for case in cases if (said := _shortened(case.response))]:
        yield f"New capacity does not always ask for its longest contract: {'; '.join(shortened)}."
    elif any(case.response.choices != "prices" and _new_kw(case.response)[0] for case in cases):
        yield "With durations free, all the new capacity that wins in the end still asks for its longest contract."


def price_setters(cases: Sequence[ResponseCase]) -> Iterator[str]:
    for response, _ in cases:
        if units := response.price_setters:
            yield (
                f"Under {response.rules} with {FREEDOMS[response.choices]} chosen, the clearing price is set by an "
                f"offer that loses, to its owner's gain: that of {listed(units)}. This rests on the assumed price rule."
            )


def _contrast(differences: Sequence[ResponseDifference]) -> Iterator[str]:
    rules, against, _, spans, _ = differences[0]
    verdicts = {one.spans["annual_payment"].verdict for one in differences}
    between = f"in the first year under {rules} than under {against}"
    if verdicts in ({"more"}, {"less"}):
        yield f"Once bidders respond, consumers pay {verdicts.pop()} {between}."
    elif verdicts == {"same"}:
        yield f"Once bidders respond, consumers pay the same in the first year under {rules} as under {against}."
    elif verdicts == {"either"}:
        yield f"Once bidders respond, it is too close to call whether consumers pay more {between}."
    else:
        yield f"Whether consumers pay more {between} depends on how bidders respond."
    parts = [f"As offered, they pay {more_or_less(spans['annual_payment'].as_offered)}."]
    for one in differences:
        span, start = one.spans["annual_payment"], f"When bidders choose {FREEDOMS[one.choices]}, they pay"
        if span.low == span.high:
            parts.append(f"{start} {more_or_less(span.value)}.")
        else:
            close = ", which is too close to call" * (span.verdict == "either")
            parts.append(f"{start} from {more_or_less(span.low)} to {more_or_less(span.high)}{close}.")
        parts += ["Those bids were still moving when play stopped, so that may not last."] * one.is_unsettled
    yield " ".join(parts)
    locked = [one.spans["out_of_merit_mw_years"] for one in differences]
    if any(map(any, locked)):
        told = (
            f"{_mw_years(span.low, span.high)} with {FREEDOMS[one.choices]} chosen"
            for one, span in zip(differences, locked, strict=True)
        )
        yield f"The change in lock-in, in MW-years, is {_mw_years(locked[0].as_offered)} as offered; {'; '.join(told)}."


def _mw_years(*ends: float) -> str:
    return " to ".join(dict.fromkeys(number(end, 0, signed=True) for end in ends))


def _ending(case: ResponseCase) -> str:
    response, (before, value, low, high) = case.response, case.spans["annual_payment"]
    start, moves = f"Under {response.rules} with {FREEDOMS[response.choices]} chosen,", len(response.moves)
    was, spread = f"{millions(before)} as offered", f"from {millions(low)} to {millions(high)}"
    if response.ending == "settled":
        how = f"bids settle after {count(moves, 'move')}" if moves else "nobody moves"
        return f"{start} {how}, and the first year costs {millions(value)} ({was})."
    if response.ending == "cycle":
        return (
            f"{start} bids never settle: they repeat every {count(response.last_rounds, 'round')}. The first year "
            f"costs {spread}, with a mean of {millions(value)} ({was})."
        )
    gain = money(round(response.regret))
    return (
        f"{start} play stops unsettled after {count(response.rounds, 'round')}, when one move could still gain {gain}. "
        f"The first year then costs {millions(value)}, and {spread} over the last "
        f"{count(response.last_rounds, 'round')} ({was})."
    )


def _new_kw(response: Response) -> tuple[int, int]:
    return new_kw(response.as_offered.scenario, response.end)


def _shortened(response: Response) -> str:
    cleared, shortened = _new_kw(response)
    if not shortened:
        return ""
    return f"under {response.rules}, {megawatts(mw(shortened))} of the {megawatts(mw(cleared))} that win ask for less"
