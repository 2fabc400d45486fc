"""Shares and percentiles with 95% confidence intervals that assume no distribution.

`independent` is the number of separate random draws behind the values. Points of a grid share their draws, so counting
each draw once keeps an interval on the wide side. It is 0 where nothing is random, and then there is no interval.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, floor, fsum, sqrt

Interval = tuple[float | None, float | None]

PERCENTILES = (5, 25, 50, 75, 95)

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


def mean_interval(values: Sequence[float]) -> Interval:
    """By Student's t, for values from separate draws. It takes their mean to be near normal."""
    if (freedom := len(values) - 1) < 1:
        return None, None
    mean = fsum(values) / len(values)
    error = sqrt(fsum((value - mean) ** 2 for value in values) / freedom / len(values))
    # Exact for few draws, and then the Cornish-Fisher expansion, which is within 1%.
    t = {1: 12.706, 2: 4.303, 3: 3.182, 4: 2.776}.get(freedom) or _Z + 2.372 / freedom + 2.823 / freedom**2
    return round(mean - t * error, 3), round(mean + t * error, 3)


def spread(values: Sequence[float]) -> dict[str, float | None]:
    """The mean with its interval, and the percentiles, of values from separate draws."""
    ordered, (low, high) = sorted(values), mean_interval(values)
    ranks = {f"p{rank}": percentile(ordered, rank / 100) for rank in PERCENTILES}
    return {"mean": round(fsum(values) / len(values), 3), "mean_low": low, "mean_high": high, **ranks}
