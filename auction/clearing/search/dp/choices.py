"""The order in which an area's program makes its choices. It changes the number of states, and never the answer."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from auction.clearing.search.dp.convex import ConvexLoss, cone, of_merit_order
from auction.clearing.search.dp.deviations import Deviation
from auction.clearing.search.dp.marginal_pairs import MarginalPairs


class BoundedMoves(NamedTuple):
    """Some moves, of which an outcome takes one, and a convex bound under them."""

    convex: ConvexLoss
    moves: list[Deviation]


class OwnChoices:
    """The choices among an area's own pairs.

    The cheapest offers go first. What is left can then only repair a shift dearly, which drops most states.

    Args:
        offers: the moves of each offer in which an inflexible pair might change.
        margin: the pooled pairs, if there are any.
        merit_order: the moves of the other flexible pairs.
        spare: the most that they may lose.
    """

    def __init__(
        self, offers: Iterable[list[Deviation]], margin: MarginalPairs | None, merit_order: list[Deviation], spare: int
    ) -> None:
        self.margin = margin
        self.merit_order = BoundedMoves(of_merit_order(merit_order), merit_order)
        self.unsettled: list[BoundedMoves] = []  # offers that have no choice, or cannot stay as the relaxation has them
        self.early: list[BoundedMoves] = []  # before the pooled pairs
        self.late: list[BoundedMoves] = []
        for choice in sorted([BoundedMoves(cone(moves), moves) for moves in offers], key=_cheapest_rate):
            if len(choice.moves) == 1 or all(move.shift and not move.width for move in choice.moves):
                self.unsettled.append(choice)
            elif margin is not None and margin.comes_after(choice.convex, spare):
                self.early.append(choice)
            else:
                self.late.append(choice)

    def in_order(self, inner: list[BoundedMoves]) -> list[BoundedMoves | MarginalPairs]:
        """These and the inner areas' choices. Those with few moves go first, since their bounds hide the most."""
        inner = sorted(inner, key=lambda choice: len(choice.moves))
        margin = [] if self.margin is None else [self.margin]
        return [*self.unsettled, *inner, *self.early, *margin, *self.late, self.merit_order]


def _cheapest_rate(choice: BoundedMoves) -> tuple[int, ...]:
    return min(choice.convex.below + choice.convex.above, default=(0,))
