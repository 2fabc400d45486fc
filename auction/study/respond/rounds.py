"""Best-response dynamics: units and then participants take turns, until they settle, repeat or run out of rounds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from auction.domain.money import Money
from auction.study.bidding.bids import Bids, Choices
from auction.study.bidding.market import Market

Ending: TypeAlias = Literal["settled", "cycle", "unsettled"]

LAST_ROUNDS = 3  # over which an unsettled ending gives its range


class Turn(NamedTuple):
    owner: str
    unit: str | None  # None where a participant moves all its units to one level


class MadeMove(NamedTuple):
    """A move that was made."""

    round: int  # from 1
    turn: Turn
    before: Bids
    after: Bids
    gain: Money


@dataclass(frozen=True)
class Play:
    start: Bids
    steps: list[MadeMove]
    ending: Ending
    rounds: int
    first_round: int  # of the cycle, or of the last rounds

    @property
    def end(self) -> Bids:
        return self.steps[-1].after if self.steps else self.start

    @property
    def states(self) -> dict[int, Bids]:
        """The bids after each move of the cycle, or of the last rounds, by its number. A settled play has one."""
        last = {number: step.after for number, step in enumerate(self.steps, 1) if step.round >= self.first_round}
        return last or {len(self.steps): self.end}


class Game:
    def __init__(self, market: Market, choices: Choices) -> None:
        self.market, self._choices = market, choices
        scenario, owners = market.scenario, market.owners
        owner_of = {unit: owner for owner, units in owners.items() for unit in units}
        self._unit_moves = {unit: choices.unit_moves(scenario, unit) for unit in scenario.units}
        self._turns = [Turn(owner_of[unit], unit) for unit in scenario.units]
        self._turns += [Turn(owner, None) for owner, units in owners.items() if len(units) > 1]

    def play(self, start: Bids, most_rounds: int) -> Play:
        bids, steps = start, list[MadeMove]()
        seen = {self._offers(start): 0}
        for number in range(1, most_rounds + 1):
            made = list(self._round(number, bids))
            if not made:
                return Play(start, steps, "settled", number, number)
            steps += made
            bids = made[-1].after
            if (first := seen.setdefault(self._offers(bids), number)) < number:
                return Play(start, steps, "cycle", number, first + 1)
        return Play(start, steps, "unsettled", most_rounds, max(1, most_rounds - LAST_ROUNDS + 1))

    def regret(self, bids: Bids) -> Money:
        """The most that any owner could still gain by one move."""
        most = Fraction(0)
        for turn in self._turns:
            if move := self.market.best_move(turn.owner, bids, self._moves(turn, bids), least_gain=most):
                most = move.gain
        return most

    def _round(self, number: int, bids: Bids) -> Iterator[MadeMove]:
        for turn in self._turns:
            if move := self.market.best_move(turn.owner, bids, self._moves(turn, bids)):
                before, bids = bids, {**bids, **move.bids}
                yield MadeMove(number, turn, before, bids, move.gain)

    def _moves(self, turn: Turn, bids: Bids) -> list[Bids]:
        if turn.unit is not None:
            return self._unit_moves[turn.unit]
        return self._choices.joint_moves(self.market.scenario, self.market.owners[turn.owner], bids)

    def _offers(self, bids: Bids) -> tuple[tuple[Fraction, int], ...]:
        """Different bids can make the same offers."""
        return tuple((pair.price, pair.years) for pair in self.market.scenario_with(bids).pairs)
