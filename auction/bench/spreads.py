"""When two times are too close to call."""

from __future__ import annotations

from collections.abc import Iterable
from statistics import geometric_mean
from typing import NamedTuple

SHIFT_SECONDS = 0.1  # keeps the quickest runs, whose times are mostly noise, from ruling a mean or a verdict
# A few repeats can agree by chance, and one shows no spread at all. So a time may always be out by this factor.
DOUBT = 1.1
DOUBT_OF_ONE_RUN = 1.5


class Spread(NamedTuple):
    """The range of seconds that noise allows a time."""

    least: float
    most: float

    @staticmethod
    def around(middle: float, least: float, most: float, repeats: int) -> Spread:
        """The range of the repeats, widened to the doubt that any time has.

        Args:
            middle: the median or mean time.
            least: the shortest of the repeats.
            most: the longest.
            repeats: how many there were.
        """
        doubt = DOUBT if repeats > 1 else DOUBT_OF_ONE_RUN
        shifted = middle + SHIFT_SECONDS
        low = shifted / doubt - SHIFT_SECONDS
        high = shifted * doubt - SHIFT_SECONDS
        return Spread(max(0, min(least, low)), max(most, high))

    def overlaps(self, other: Spread) -> bool:
        return self.least <= other.most and other.least <= self.most


def shifted_mean(times: Iterable[float]) -> float:
    """The geometric mean of some times, each shifted by `SHIFT_SECONDS`, and shifted back."""
    return geometric_mean(time + SHIFT_SECONDS for time in times) - SHIFT_SECONDS
