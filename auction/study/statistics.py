"""Shares and percentiles with 95% confidence intervals that assume no distribution.

`independent` is the number of separate random draws behind the values. Points of a grid share their draws, so counting
each draw once keeps an interval on the wide side. It is 0 where nothing is random, and then there is no interval.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, floor, fsum, sqrt

Interval = tuple[float | None, float | None]

PERCENTILES = (5, 25, 50, 75, 95)

_Z = 1.959964  # the 97.5th percentile of the normal distribution
_STUDENT_T = {1: 12.706, 2: 4.303, 3: 3.182, 4: 2.776}  # the same of Student's t, by degrees of freedom


def share_interval(share: float, independent: int) -> Interval:
    """The interval of a share, by Wilson's score method, which also holds near 0 and 1."""
    if not independent:
        return None, None
    spread = _Z * _Z / independent
    half = sqrt(spread * share * (1 - share) + spread * spread / 4)
    middle = share + spread / 2
    low = (middle - half) / (1 + spread)
    high = (middle + half) / (1 + spread)
    return max(0.0, round(low, 6)), min(1.0, round(high, 6))


def percentile(ordered: Sequence[float], share: float) -> float:
    """The value below which this share of the ordered values lies, as in a spreadsheet's PERCENTILE.INC."""
    place = share * (len(ordered) - 1)
    below = ordered[floor(place)]
    above = ordered[ceil(place)]
    return round(below + (above - below) * (place - floor(place)), 3)


def percentile_interval(ordered: Sequence[float], share: float, independent: int) -> Interval:
    """The values at the ranks between which the true percentile lies. An end is None if draws are too few for it.

    Args:
        ordered: the values, rising.
        share: which percentile, from 0 to 1.
        independent: the number of separate draws.
    """
    if not independent:
        return None, None
    middle = independent * share + 0.5
    half = _Z * sqrt(independent * share * (1 - share))
    first_rank = floor(middle - half)  # from 1, among the independent draws
    last_rank = ceil(middle + half)
    per_draw = len(ordered) / independent
    low = None
    if first_rank >= 1:
        low = ordered[floor((first_rank - 1) * per_draw)]
    high = None
    if last_rank <= independent:
        high = ordered[min(len(ordered), ceil(last_rank * per_draw)) - 1]
    return low, high


def mean_interval(values: Sequence[float]) -> Interval:
    """The interval of the mean of values from separate draws, by Student's t. It takes the mean to be near normal."""
    freedom = len(values) - 1
    if freedom < 1:
        return None, None
    mean = fsum(values) / len(values)
    error = sqrt(fsum((value - mean) ** 2 for value in values) / freedom / len(values))
    half = _student_t(freedom) * error
    return round(mean - half, 3), round(mean + half, 3)


def _student_t(freedom: int) -> float:
    """The 97.5th percentile of Student's t: from a table, and then by the Cornish-Fisher expansion, within 1%."""
    if freedom in _STUDENT_T:
        return _STUDENT_T[freedom]
    return _Z + 2.372 / freedom + 2.823 / freedom**2


def spread(values: Sequence[float]) -> dict[str, float | None]:
    """The mean with its interval, and the percentiles, of values from separate draws."""
    ordered = sorted(values)
    low, high = mean_interval(values)
    ranks = {f"p{rank}": percentile(ordered, rank / 100) for rank in PERCENTILES}
    return {"mean": round(fsum(values) / len(values), 3), "mean_low": low, "mean_high": high, **ranks}
