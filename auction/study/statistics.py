"""Shares and percentiles with 95% confidence intervals that assume no distribution.

`independent` is the number of separate random draws behind the values. Points of a grid share their draws, so counting
each draw once keeps an interval on the wide side. It is 0 where nothing is random, and then there is no interval.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, floor, sqrt

Interval = tuple[float | None, float | None]

_Z = 1.959964


def share_interval(share: float, independent: int) -> Interval:
    """Wilson's score interval, which also holds near 0 and 1."""
    if not independent:
        return None, None
    spread = _Z * _Z / independent
    half = sqrt(spread * share * (1 - share) + spread * spread / 4)
    low, high = ((share + spread / 2 + side) / (1 + spread) for side in (-half, half))
    return max(0.0, round(low, 6)), min(1.0, round(high, 6))


def percentile(ordered: Sequence[float], share: float) -> float:
    """Between ranks it is linear, as in a spreadsheet's PERCENTILE.INC."""
    place = share * (len(ordered) - 1)
    below, above = ordered[floor(place)], ordered[ceil(place)]
    return round(below + (above - below) * (place - floor(place)), 3)


def percentile_interval(ordered: Sequence[float], share: float, independent: int) -> Interval:
    """The values at the ranks between which the true percentile lies. An end is None if draws are too few for it."""
    if not independent:
        return None, None
    middle, half = independent * share + 0.5, _Z * sqrt(independent * share * (1 - share))
    first, last = floor(middle - half), ceil(middle + half)  # ranks from 1, among the independent draws
    per_draw = len(ordered) / independent
    return (
        ordered[floor((first - 1) * per_draw)] if first >= 1 else None,
        ordered[min(len(ordered), ceil(last * per_draw)) - 1] if last <= independent else None,
    )
