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

_ZERO = Fraction(0)


class ChargeParts(NamedTuple, Generic[T]):
    """The three parts of a difference charge, as MWh or as money."""

    day_ahead: T
    balancing: T
    non_performance: T


class EnergyEarnings(NamedTuple, Generic[T]):
    """What a unit earned for its energy."""

    day_ahead: T  # MWh sold, at the day-ahead price
    balancing: T  # MWh metered less those, at the imbalance price; below zero for a unit that fell short


def volumes(obligation: Any, sold: Any, metered: Any) -> ChargeParts[Any]:
    """Split an obligation into the MWh sold day-ahead, those metered beyond that, and the rest.

    Args:
        obligation: The MWh that are obliged. All three are single figures, or arrays of one shape.
        sold: The MWh sold day-ahead.
        metered: The MWh metered.
    """
    day_ahead = np.minimum(np.maximum(sold, 0), obligation)
    delivered = np.minimum(np.maximum(metered, day_ahead), obligation)
    return ChargeParts(day_ahead=day_ahead, balancing=delivered - day_ahead, non_performance=obligation - delivered)


@dataclass(frozen=True)
class Positions:
    """What units sold and metered, as arrays with a row for each half-hour and a column for each unit."""

    rows: Mapping[Instant, int]
    columns: Mapping[str, int]
    sold: Integers
    metered: Integers
    per_mwh: int  # what one MWh is in those two
    missing: Any  # true where either figure or the day-ahead price is; both are then 0
    prices: Mapping[Instant, Price]  # day-ahead
    file: str | None

    def at(self, unit: str, start: Instant) -> tuple[Fraction, Fraction]:
        """The MWh that a unit sold, and those that it metered, in one half-hour."""
        cell = (self.rows[start], self.columns[unit])
        sold = Fraction(self.sold.item(cell), self.per_mwh)
        metered = Fraction(self.metered.item(cell), self.per_mwh)
        return sold, metered

    def complete_units(self, starts: Iterable[Instant]) -> set[str]:
        """The units that lack nothing in these half-hours."""
        rows = [self.rows[start] for start in starts]
        lacking = self.missing[rows].any(axis=0)
        return {unit for unit, column in self.columns.items() if not lacking[column]}

    def charges(
        self,
        mws: Mapping[str, Fraction],
        starts: Sequence[Instant],
        obliged_hours: Sequence[Fraction],
        imbalance_excess: Sequence[Price],
        strike: Price,
    ) -> list[ChargeParts[Money]]:
        """Each unit's difference charge, before any limit.

        Args:
            mws: Each unit's awarded MW, by name. The result is in the same order.
            starts: The half-hours to charge.
            obliged_hours: For each half-hour, the MWh that one awarded MW is obliged to deliver.
            imbalance_excess: For each half-hour, how far the imbalance price is above the strike, or zero.
            strike: The strike price.
        """
        units = list(mws)
        cells = self._cells(units, starts)
        self._refuse_missing(cells, units, starts)

        # All three volumes go over one denominator, `per_mwh`.
        power, per_mw = _over_one_denominator(list(mws.values()))
        hours, per_hour = _over_one_denominator(obliged_hours)
        per_mwh = lcm(self.per_mwh, per_mw * per_hour)
        power = times(power, per_mwh // (per_mw * per_hour))
        hours = hours.astype(kind_for(largest(hours) * largest(power)))
        mwh = volumes(
            obligation=np.outer(hours, power),
            sold=times(self.sold[cells], per_mwh // self.per_mwh),
            metered=times(self.metered[cells], per_mwh // self.per_mwh),
        )

        day_ahead_excess = [max(self.prices[start] - strike, _ZERO) for start in starts]
        day_ahead = _valued(mwh.day_ahead, day_ahead_excess, per_mwh)
        balancing = _valued(mwh.balancing, imbalance_excess, per_mwh)
        non_performance = _valued(mwh.non_performance, imbalance_excess, per_mwh)
        return [ChargeParts(*parts) for parts in zip(day_ahead, balancing, non_performance, strict=True)]

    def earnings(
        self, units: Sequence[str], starts: Sequence[Instant], imbalance: Mapping[Instant, Price]
    ) -> list[EnergyEarnings[Money]]:
        """What each unit earned for its energy.

        Args:
            units: Their names. The result is in the same order.
            starts: The half-hours to count.
            imbalance: The imbalance price of each half-hour.
        """
        cells = self._cells(units, starts)
        sold = self.sold[cells]
        beyond_sold = self.metered[cells] - sold

        day_ahead = _valued(sold, [self.prices.get(start, _ZERO) for start in starts], self.per_mwh)
        balancing = _valued(beyond_sold, [imbalance[start] for start in starts], self.per_mwh)
        return [EnergyEarnings(*parts) for parts in zip(day_ahead, balancing, strict=True)]

    def _cells(self, units: Sequence[str], starts: Sequence[Instant]) -> Any:
        """The index that picks these half-hours and units from each array."""
        return np.ix_([self.rows[start] for start in starts], [self.columns[unit] for unit in units])

    def _refuse_missing(self, cells: Any, units: Sequence[str], starts: Sequence[Instant]) -> None:
        missing = np.argwhere(self.missing[cells])
        if len(missing):
            row, column = missing[0].tolist()
            message = f"no position or day-ahead price for unit '{units[column]}' at {iso(starts[row])}"
            raise InputError(Problem(message, "a price is above the strike then, so it cannot be skipped", self.file))


def _over_one_denominator(numbers: Sequence[Fraction]) -> tuple[Integers, int]:
    """The numerators of these numbers over their common denominator, and that denominator."""
    denominator = lcm(*{number.denominator for number in numbers})
    numerators = [number.numerator * (denominator // number.denominator) for number in numbers]
    return np.array(numerators, kind_for(max(map(abs, numerators)))), denominator


def _valued(mwh: Integers, prices: Sequence[Price], per_mwh: int) -> list[Money]:
    """For each unit's column, the sum over half-hours of MWh × price."""
    whole_prices, per_euro = _over_one_denominator(prices)
    kind = kind_for(largest(whole_prices) * largest(mwh) * len(prices))
    totals = whole_prices.astype(kind) @ mwh.astype(kind, copy=False)
    # Most totals are zero, and making a fraction is slow.
    return [Fraction(total, per_euro * per_mwh) if total else _ZERO for total in totals.tolist()]
