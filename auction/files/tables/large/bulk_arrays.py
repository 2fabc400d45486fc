"""From the values of a column's distinct cells, and its plain floats, to an exact array with an entry for each row."""

from __future__ import annotations

from collections.abc import Iterable
from math import lcm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from auction.domain.series.decimals import Decimals
from auction.files import limits
from auction.files.cells import times
from auction.files.tables.columns import ColumnSpec, Number, Time

_INT64 = 2**63 - 1
_BATCH = 50_000  # rows whose working arrays stay in the cache


class Coded(NamedTuple):
    """A column of few distinct values. Each row's is `values[code]`, and no value is there twice."""

    codes: NDArray[np.int32]
    values: list[Any]


def coded(values: Iterable[Any]) -> Coded:
    """These values, numbered in the order in which each first comes."""
    code_of: dict[Any, int] = {}
    codes = np.array([code_of.setdefault(value, len(code_of)) for value in values], np.int32)
    return Coded(codes, list(code_of))


def column_array(column: ColumnSpec, codes: NDArray[np.int32], values: list[Any]) -> Any:
    """A column as its kind is held: seconds for times, `Decimals` for numbers, and `Coded` for the rest.

    Args:
        column: Its declaration.
        codes: For each row, the place of its value.
        values: The value of each distinct cell.
    """
    if isinstance(column.kind, Time):
        moments = (value.summer if isinstance(value, times.Repeated) else value for value in values)
        seconds = [0 if moment is None else moment.timestamp() for moment in moments]
        return np.array(seconds, np.int64)[codes]
    if type(column.kind) is Number:
        return _decimals(codes, values)

    distinct = coded(values)  # two cells may have one value, as "yes" and "Y" do
    if len(distinct.values) == len(values):
        return Coded(codes, distinct.values)
    return Coded(distinct.codes[codes], distinct.values)


def _decimals(codes: NDArray[np.int32], values: list[Any], places: int = 0) -> Decimals:
    """Fractions as decimals with at least this many places. A code of -1 gives 0."""
    denominator = lcm(*{value.denominator for value in values if value is not None})
    while 10**places % denominator and places < 2 * limits.PLACES:
        places += 1

    values = [*values, 0]
    scaled = [0 if value is None else value.numerator * 10**places // value.denominator for value in values]
    fits = max(map(abs, scaled)) <= _INT64
    blank = np.array([value is None for value in values])
    return Decimals(np.array(scaled, np.int64 if fits else object)[codes], places, blank[codes])


def with_other_cells(plain: Decimals, codes: NDArray[np.int32], values: list[Any]) -> Decimals:
    """A column of plain numbers, with its other cells put in.

    Args:
        plain: The plain numbers, with 0 in every other row.
        codes: For each row, the place of its value, or -1 for a plain number.
        values: The value of each distinct cell that is not a plain number.
    """
    if not values:
        return plain
    others = _decimals(codes, values, plain.places)
    factor = 10 ** (others.places - plain.places)
    scaled = plain.values
    if factor > 1 and max(1, int(np.abs(scaled).max())) * factor > _INT64:
        scaled = scaled.astype(object)
    return others._replace(values=scaled * factor + others.values)


def float_decimals(floats: NDArray[np.float64]) -> Decimals:
    """Floats as decimals of the fewest places, rounded as `numbers.exact` rounds."""
    largest = float(max(floats.max(initial=0), -floats.min(initial=0)))
    scaled, places = _scaled_exactly(floats, largest) or _scaled_by_rounding(floats, largest)
    return Decimals(scaled, places, np.zeros(len(scaled), np.bool_))


def _scaled_exactly(floats: NDArray[np.float64], largest: float) -> tuple[NDArray[Any], int] | None:
    """Whole numbers, and the fewest places that hold every float as it is. None if no number of places does."""
    trial = floats[:: max(1, len(floats) // 1000)]  # a few, to rule most choices out quickly
    for places in range(limits.PLACES + 1):
        unit = 10.0**places
        if not (largest * unit < 10**limits.DIGITS and (np.rint(trial * unit) / unit == trial).all()):
            continue
        scaled = np.empty(len(floats), np.int64)
        for start in range(0, len(floats), _BATCH):
            batch = floats[start : start + _BATCH]
            whole = np.rint(batch * unit)
            scaled[start : start + _BATCH] = whole
            trial = batch[whole / unit != batch]  # those that need more places
            if len(trial):
                break
        else:
            return scaled, places
    return None


def _scaled_by_rounding(floats: NDArray[np.float64], largest: float) -> tuple[NDArray[Any], int]:
    """The same for floats with noise, or too many digits. Each is rounded at its own last significant digit."""
    powers = 10.0 ** np.arange(limits.DIGITS - limits.PLACES, limits.DIGITS)
    places_dropped = np.searchsorted(powers, np.abs(floats), side="right")
    digits = np.rint(floats * 10.0 ** (limits.PLACES - places_dropped)).astype(np.int64)
    scaled = digits.astype(np.int64 if largest < 9e6 else object) * 10**places_dropped

    common_factor = int(np.gcd.reduce(scaled))
    places = limits.PLACES
    while places and common_factor % 10 ** (limits.PLACES - places + 1) == 0:
        places -= 1
    scaled //= 10 ** (limits.PLACES - places)
    if largest * 10**places < 9e18:
        scaled = scaled.astype(np.int64)
    return scaled, places
