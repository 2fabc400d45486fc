"""Best-response dynamics: units and then participants take turns, until they settle, repeat or run out of rounds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from auction.domain.money import Money, Price
from auction.study.bidding.bids import Bids, Choices
from auction.study.bidding.market import Market

Ending: TypeAlias = Literal["settled", "cycle", "unsettled"]

LAST_ROUNDS = 3  # over which an unsettled ending gives its range


class Turn(NamedTuple):
    """Whose turn it is to change a bid."""

    owner: str
    unit: str | None  # None where a participant moves all its units to one level


class PlayedMove(NamedTuple):
    """A turn in which bids changed."""

    round: int  # from 1
    turn: Turn
    after: Bids  # of all units
    gain: Money  # to the owner


@dataclass(frozen=True, kw_only=True)
class Play:
    """One game, from its first bids to its ending."""

    start: Bids
    steps: list[PlayedMove]
    ending: Ending
    rounds: int
    first_round: int  # of the cycle, or of the last rounds

    @property
    def end(self) -> Bids:
        """The last bids."""
        return self.steps[-1].after if self.steps else self.start

    @property
    def states(self) -> dict[int, Bids]:
        """The bids after each move of the cycle, or of the last rounds, by its number. A settled play has one."""
        if self.ending == "settled":
            return {len(self.steps): self.end}
        return {number: step.after for number, step in enumerate(self.steps, 1) if step.round >= self.first_round}


class Game:
    """An auction in which owners take turns to change their bids.

    Args:
        market: the auction, and what each owner earns in it under any bids.
        choices: the bids that are open to units.
        after_turn: told the rounds played so far, with the part of the one in hand.
    """

    def __init__(self, market: Market, choices: Choices, after_turn: Callable[[float], None] | None = None) -> None:
        self.market = market
        self._choices = choices
        self._after_turn = after_turn
        scenario = market.scenario
        self._unit_moves = {unit: choices.unit_moves(scenario, unit) for unit in scenario.units}

        owner_of = {unit: owner for owner, units in market.owners.items() for unit in units}
        self._turns = [Turn(owner_of[unit], unit) for unit in scenario.units]
        self._turns += [Turn(owner, None) for owner, units in market.owners.items() if len(units) > 1]

    def play(self, start: Bids, most_rounds: int) -> Play:
        """Play from the bids `start`, until nobody moves, a round ends as an earlier one did, or `most_rounds` pass."""
        bids = start
        steps: list[PlayedMove] = []
        round_ending_in = {self._offers(start): 0}
        for number in range(1, most_rounds + 1):
            moves = self._play_round(number, bids)
            if not moves:
                return Play(start=start, steps=steps, ending="settled", rounds=number, first_round=number)
            steps += moves
            bids = moves[-1].after

            offers = self._offers(bids)
            if offers in round_ending_in:
                first_round = round_ending_in[offers] + 1
                return Play(start=start, steps=steps, ending="cycle", rounds=number, first_round=first_round)
            round_ending_in[offers] = number

        if self._is_settled(bids):  # the last round allowed may also be the last that was needed
            return Play(start=start, steps=steps, ending="settled", rounds=most_rounds, first_round=most_rounds)
        first_round = max(1, most_rounds - LAST_ROUNDS + 1)
        return Play(start=start, steps=steps, ending="unsettled", rounds=most_rounds, first_round=first_round)

    def regret(self, bids: Bids) -> Money:
        """The most that any owner could still gain by one move from these bids."""
        most = Fraction(0)
        for turn in self._turns:
            move = self.market.best_move(turn.owner, bids, self._open_moves(turn, bids), least_gain=most)
            if move is not None:
                most = move.gain
        return most

    def _is_settled(self, bids: Bids) -> bool:
        """Whether no owner would move from these bids."""
        moves = (self.market.best_move(turn.owner, bids, self._open_moves(turn, bids)) for turn in self._turns)
        return all(move is None for move in moves)

    def _play_round(self, number: int, bids: Bids) -> list[PlayedMove]:
        played = []
        for taken, turn in enumerate(self._turns, 1):
            move = self.market.best_move(turn.owner, bids, self._open_moves(turn, bids))
            if move is not None:
                bids = {**bids, **move.bids}
                played.append(PlayedMove(round=number, turn=turn, after=bids, gain=move.gain))
            if self._after_turn is not None:
                self._after_turn(number - 1 + taken / len(self._turns))
        return played

    def _open_moves(self, turn: Turn, bids: Bids) -> list[Bids]:
        if turn.unit is not None:
            return self._unit_moves[turn.unit]
        return self._choices.joint_moves(self.market.scenario, self.market.owners[turn.owner], bids)

    def _offers(self, bids: Bids) -> tuple[tuple[Price, int], ...]:
        """Each pair's price and years. Different bids can make the same offers, and then count as the same."""
        return tuple((pair.price, pair.years) for pair in self.market.scenario_with(bids).pairs)
