"""A column of exact numbers, for tables too long to hold as fractions."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[Any]  # int64, or Python's own numbers where 64 bits might not do

_SAFE = 2**62
_MOST_PLACES = 9


class Decimals(NamedTuple):
    """A column in which each number is exactly `values / 10**places`."""

    values: Integers  # 0 where blank. Fractions stand among them only for numbers that no decimal gives
    places: int
    blank: NDArray[np.bool_]

    @staticmethod
    def of(numbers: Sequence[Fraction | None]) -> Decimals:
        """A column of these numbers. None is a blank."""
        blank = np.array([number is None for number in numbers], np.bool_)
        common = lcm(*{number.denominator for number in numbers if number})
        places = _places_for(common)
        if places is None:
            return Decimals(np.array([number or 0 for number in numbers], object), 0, blank)
        whole = [number.numerator * 10**places // number.denominator if number else 0 for number in numbers]
        kind = kind_for(max(map(abs, whole), default=0))
        return Decimals(np.array(whole, kind), places, blank)

    def at(self, row: int) -> Fraction | None:
        """The number in one row, or None if it is blank."""
        if self.blank[row]:
            return None
        return Fraction(self.values.item(row), 10**self.places)

    def take(self, rows: Any) -> Decimals:
        """The column of these rows, given as NumPy indexes them."""
        return Decimals(self.values[rows], self.places, self.blank[rows])

    def scaled(self, places: int) -> Integers:
        """The values at this many places, which is no fewer than it has."""
        return times(self.values, 10 ** (places - self.places))

    def plus(self, other: Decimals) -> Decimals:
        """The sum, row by row. It is blank where either is."""
        places = max(self.places, other.places)
        return Decimals(self.scaled(places) + other.scaled(places), places, self.blank | other.blank)

    def minus(self, other: Decimals) -> Decimals:
        """The difference, row by row. It is blank where either is."""
        return self.plus(other._replace(values=-other.values))

    def by(self, other: Decimals) -> Decimals:
        """The product, row by row. It is blank where either is."""
        kind = kind_for(largest(self.values) * largest(other.values))
        values = self.values.astype(kind) * other.values
        return Decimals(values, self.places + other.places, self.blank | other.blank)

    def otherwise(self, other: Decimals) -> Decimals:
        """This column, with the other's number in each blank."""
        places = max(self.places, other.places)
        values = np.where(self.blank, other.scaled(places), self.scaled(places))
        return Decimals(values, places, self.blank & other.blank)

    def floats(self) -> list[float | None]:
        """The numbers as floats, with None for a blank."""
        floats: list[float | None] = (self.values / 10**self.places).astype(float).tolist()
        for row in np.flatnonzero(self.blank).tolist():
            floats[row] = None
        return floats


def _places_for(denominator: int) -> int | None:
    """The fewest decimal places that give a fraction with this denominator exactly. None if it takes too many."""
    for places in range(_MOST_PLACES + 1):
        if 10**places % denominator == 0:
            return places
    return None


def kind_for(largest: int) -> Any:
    """The type of array that can hold this number, and the sum of two such."""
    return np.int64 if largest < _SAFE else object


def largest(values: Integers) -> int:
    """A whole number above the size of every value."""
    return int(max(values.max(initial=0), -values.min(initial=0))) + 1


def times(values: Integers, factor: int) -> Integers:
    """Each value times a factor, with no overflow."""
    if factor == 1:
        return values
    if values.dtype == object:
        return values * factor
    product: Integers = values.astype(kind_for(largest(values) * factor)) * factor
    return product
