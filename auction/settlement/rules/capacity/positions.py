"""What units sold day-ahead and metered, and so the price at which each MWh of an obligation is charged [assumed].

A year of 300 units is millions of positions, so this works on whole arrays of exact integers.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from auction.domain.money import Money, Price
from auction.domain.problems import InputError, Problem
from auction.domain.series.decimals import Integers, kind_for, largest, times
from auction.domain.series.periods import Instant, iso

T = TypeVar("T")


class Parts(NamedTuple, Generic[T]):
    day_ahead: T
    balancing: T
    non_performance: T


class EnergyEarnings(NamedTuple, Generic[T]):
    day_ahead: T  # MWh sold, at the day-ahead price
    balancing: T  # MWh metered less those, at the imbalance price; below zero for a unit that fell short


def volumes(obligation: Any, sold: Any, metered: Any) -> Parts[Any]:
    """MWh sold day-ahead, then those metered beyond that, both up to the obligation; then the rest of it."""
    day_ahead = np.minimum(np.maximum(sold, 0), obligation)
    delivered = np.minimum(np.maximum(metered, day_ahead), obligation)
    return Parts(day_ahead, delivered - day_ahead, obligation - delivered)


@dataclass(frozen=True)
class Positions:
    """Arrays with a row for each half-hour and a column for each unit."""

    rows: Mapping[Instant, int]
    columns: Mapping[str, int]
    sold: Integers
    metered: Integers
    per_mwh: int  # what one MWh is in those two
    missing: Any  # true where either figure or the day-ahead price is; both are then 0
    prices: Mapping[Instant, Price]  # day-ahead
    file: str | None

    def at(self, unit: str, start: Instant) -> tuple[Fraction, Fraction]:
        cell = self.rows[start], self.columns[unit]
        return Fraction(self.sold.item(cell), self.per_mwh), Fraction(self.metered.item(cell), self.per_mwh)

    def whole(self, starts: Iterable[Instant]) -> set[str]:
        """The units that lack nothing in these half-hours."""
        lacking = self.missing[[self.rows[start] for start in starts]].any(axis=0)
        return {unit for unit, column in self.columns.items() if not lacking[column]}

    def charges(
        self,
        mws: Mapping[str, Fraction],
        starts: Sequence[Instant],
        hours: Sequence[Fraction],
        excess: Sequence[Price],
        strike: Price,
    ) -> list[Parts[Money]]:
        """Each unit's, before any limit. In each half-hour its obligation is its MW times `hours`."""
        cells = self._cells(list(mws), starts)
        for row, column in np.argwhere(self.missing[cells])[:1].tolist():
            message = f"no position or day-ahead price for unit '{list(mws)[column]}' at {iso(starts[row])}"
            raise InputError(Problem(message, "a price is above the strike then, so it cannot be skipped", self.file))
        (power, per_mw), (time, per_hour) = _whole(list(mws.values())), _whole(hours)
        per_mwh = lcm(self.per_mwh, per_mw * per_hour)
        power = times(power, per_mwh // (per_mw * per_hour))
        obligation = np.outer(time.astype(kind_for(largest(time) * largest(power))), power)
        sold, metered = (times(figures[cells], per_mwh // self.per_mwh) for figures in (self.sold, self.metered))
        mwh = volumes(obligation, sold, metered)
        traded = [max(self.prices[start] - strike, Fraction(0)) for start in starts]
        amounts = (_valued(its, prices, per_mwh) for its, prices in zip(mwh, (traded, excess, excess), strict=True))
        return list(map(Parts, *amounts))

    def earnings(
        self, units: Sequence[str], starts: Sequence[Instant], imbalance: Mapping[Instant, Price]
    ) -> list[EnergyEarnings[Money]]:
        cells = self._cells(units, starts)
        sold, traded = self.sold[cells], [self.prices.get(start, Fraction(0)) for start in starts]
        balancing = _valued(self.metered[cells] - sold, [imbalance[start] for start in starts], self.per_mwh)
        return list(map(EnergyEarnings, _valued(sold, traded, self.per_mwh), balancing))

    def _cells(self, units: Sequence[str], starts: Sequence[Instant]) -> Any:
        return np.ix_([self.rows[start] for start in starts], [self.columns[unit] for unit in units])


def _whole(numbers: Sequence[Fraction]) -> tuple[Integers, int]:
    """Numerators over one denominator."""
    common = lcm(*{number.denominator for number in numbers})
    whole = [number.numerator * (common // number.denominator) for number in numbers]
    return np.array(whole, kind_for(max(map(abs, whole)))), common


def _valued(mwh: Integers, prices: Sequence[Price], per_mwh: int) -> list[Money]:
    """The sum of each column, with each row at its price."""
    whole, per_euro = _whole(prices)
    kind = kind_for(largest(whole) * largest(mwh) * len(prices))
    zero, sums = Fraction(0), (whole.astype(kind) @ mwh.astype(kind, copy=False)).tolist()
    return [Fraction(total, per_euro * per_mwh) if total else zero for total in sums]
