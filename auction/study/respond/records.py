"""What came of letting bidders respond, in figures."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from auction.domain.money import Money
from auction.domain.result import Result
from auction.study.bidding.market import Clearings
from auction.study.respond.rounds import Ending

MoveReason: TypeAlias = Literal[
    "raises-price",
    "holds-gate",
    "wins-more",
    "makes-room",
    "paid-more",
    "others-paid-more",
    "avoids-loss",
    "moves-with-others",  # this and the next are said only of a unit that clears nothing in the end
    "won-at-first",
]
Direction: TypeAlias = Literal["more", "less", "same", "either"]

FIGURES = (  # those of `Costs.figures` that are followed from the offers to the end
    "annual_payment",
    "annual_premium",
    "clearing_price",
    "out_of_merit_mw_years",
    "present_value",
    "cleared_mw",
    "shortfall_mw",
    "expected_shortfall_mw",  # where chances of delivery are given
)


class ExplainedMove(NamedTuple):
    """A row of the table of moves: who moved, to what bid, and why it paid."""

    move: int  # from 1
    round: int
    participant: str
    unit: str | None  # None where all its units go to one level
    level: float | None  # None for a return to the offer as written
    years: int | None
    gain: float
    why: MoveReason
    clearing_price: float  # this and the payment are after the move
    annual_payment: float


@dataclass(frozen=True, kw_only=True)
class Response:
    """How bidders respond under one rule set, with one kind of freedom."""

    choices: str
    ending: Ending
    rounds: int
    last_rounds: int  # the length of the cycle, or the rounds that an unsettled range covers
    regret: Money
    as_offered: Result
    states: dict[int, Result]  # after each move of those rounds, by its number
    moves: list[ExplainedMove]
    price_setters: list[str]  # units that lose, and yet set the price for their owner, in any of those states
    clearings: Clearings
    bids_tried: int
    offers_tried: int  # bids that make the same offer count once

    @property
    def rules(self) -> str:
        """The rule set's name."""
        return self.as_offered.scenario.rules.name

    @property
    def end(self) -> Result:
        """The outcome after the last move."""
        return self.states[max(self.states)]


class EndFigure(NamedTuple):
    """A figure before and after bidders respond."""

    as_offered: float
    value: float  # settled, the mean over a cycle, or the last of an unsettled play
    low: float  # this and `high` are over the cycle or the last rounds
    high: float

    def less(self, other: EndFigure) -> EndFigure:
        """This figure less another. Two plays do not keep step, so any state of one may meet any state of the other."""
        return EndFigure(
            as_offered=round(self.as_offered - other.as_offered, 3),
            value=round(self.value - other.value, 3),
            low=round(self.low - other.high, 3),
            high=round(self.high - other.low, 3),
        )

    @property
    def is_range(self) -> bool:
        """Whether it differs between the end states."""
        return self.low != self.high

    @property
    def direction(self) -> Direction:
        """The sign of a difference: `either` if its range reaches zero."""
        if self.low > 0:
            return "more"
        if self.high < 0:
            return "less"
        return "either" if self.is_range else "same"


class ResponseCase(NamedTuple):
    """A response, with its costs like for like."""

    response: Response
    figures: dict[str, EndFigure]  # by the names in `FIGURES`

    @property
    def payment(self) -> EndFigure:
        """What consumers pay in the first year."""
        return self.figures["annual_payment"]


class ResponseDifference(NamedTuple):
    """One rule set less the first, with the same freedom."""

    rules: str
    against: str
    choices: str
    figures: dict[str, EndFigure]
    is_unsettled: bool  # whether either play is
    is_settled: bool  # whether both are. After a cycle, this and the last are both false

    @property
    def payment(self) -> EndFigure:
        """The change in what consumers pay in the first year."""
        return self.figures["annual_payment"]

    @property
    def lock_in(self) -> EndFigure:
        """The change in MW-years above the clearing price."""
        return self.figures["out_of_merit_mw_years"]

    @property
    def shortfall(self) -> EndFigure:
        """The change in shortfall, over all areas."""
        return self.figures["shortfall_mw"]
