"""Choose the prices at which to clear, so that one clearing serves many bids.

An outcome holds wherever its losers ask more and its winners less. So a clearing takes each loser at the lowest price
that it has asked. It takes at its highest each winner that is above the clearing price, or in a gate that is in use.
That is only a guess that they will fare as before. Whether the outcome holds at the true prices is for `dominance.py`
to say. A unit that spoils it is moved less from then on.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from auction.study.bidding.asks import AskTable, Cutoffs, Scaled, UnitAsks, scaled
from auction.study.bidding.bids import ExplicitOffer


class Widening:
    """Moves the prices of one auction's units, whose asks are in `table`."""

    def __init__(self, table: AskTable) -> None:
        self._table = table
        gate_cap = table.scenario.rules.gate_cap
        self._gate_cap = None if gate_cap is None else scaled(gate_cap, table.price_scale)
        self._keeps_roles: set[str] = set()  # units that won once they were lowered into another role
        self._stays: set[str] = set()  # and those that fared otherwise even so
        self._moved: dict[tuple[UnitAsks, tuple[Scaled, ...]], UnitAsks] = {}

    def widened(
        self, asks: UnitAsks, cleared: Sequence[int], before: UnitAsks, in_open_gate: bool, cutoffs: Cutoffs
    ) -> UnitAsks:
        """A unit's asks, with their prices moved.

        Args:
            asks: the true ones.
            cleared: the kW that its pairs cleared before the move, and are expected to clear again.
            before: its asks before the move.
            in_open_gate: whether an area around it is expected to call on an exempt pair.
            cutoffs: those of the clearing.
        """
        lowest, highest = self._table.price_range(asks)
        if lowest == highest or asks.unit in self._stays or before.shape != asks.shape:
            return asks

        prices = asks.prices.copy()
        for i, price in enumerate(asks.prices):
            if not cleared[i]:
                limits = [
                    lowest[i],
                    cutoffs.block_price,
                    cutoffs.must_clear_below,
                    *self._role_limits(asks, i, cutoffs),
                ]
                if i > 0:
                    limits.append(prices[i - 1] + 1)
                prices[i] = min(price, max(limits))

        for i in reversed(range(len(prices))):
            holds_gate = in_open_gate and asks.pairs[i].years == 1 and prices[i] >= cutoffs.block_price
            if cleared[i] == asks.sizes[i] and (
                holds_gate or min(prices[i], before.prices[i]) > cutoffs.clearing_price
            ):
                limits = [highest[i]]
                if i + 1 < len(prices):
                    limits.append(prices[i + 1] - 1)
                if self._gate_cap is not None and prices[i] <= self._gate_cap:
                    limits.append(self._gate_cap)
                prices[i] = max(prices[i], min(limits))
        return self._at(asks, prices)

    def restrain(self, unit: str, changed_roles: bool) -> None:
        """Note that a unit's moved prices spoilt a clearing, and whether they `changed_roles` of its pairs."""
        if changed_roles and unit not in self._keeps_roles:
            self._keeps_roles.add(unit)
        else:
            self._stays.add(unit)

    def _role_limits(self, asks: UnitAsks, i: int, cutoffs: Cutoffs) -> list[Scaled]:
        """The prices below which a pair may not go, lest it take another role."""
        edges = []
        if self._gate_cap is not None:
            edges.append(self._gate_cap)
        if asks.unit in self._keeps_roles and asks.pairs[i].years > 1:
            edges.append(cutoffs.clearing_price)
        return [edge + 1 for edge in edges if asks.prices[i] > edge]

    def _at(self, asks: UnitAsks, prices: list[Scaled]) -> UnitAsks:
        if prices == asks.prices:
            return asks
        key = (asks, tuple(prices))
        if key not in self._moved:
            pairs = []
            for pair, price in zip(asks.pairs, prices, strict=True):
                pairs.append(replace(pair, price=Fraction(price, self._table.price_scale)))
            self._moved[key] = UnitAsks(self._table, asks.unit, ExplicitOffer(tuple(pairs)))
        return self._moved[key]
