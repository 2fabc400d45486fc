"""Seeded random numbers that are the same on every machine and in every version of Python."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from statistics import NormalDist
from typing import TypeVar

T = TypeVar("T")


class Dice:
    """A stream named by its labels. Python promises to keep only `random()` stable, so all else is built on it."""

    def __init__(self, *labels: object) -> None:
        name = ":".join(map(str, labels))
        self._random = Random(name.encode(errors="backslashreplace")).random

    def share(self) -> float:
        """A number from 0 to 1."""
        return self._random()

    def between(self, low: float, high: float) -> float:
        """A number from `low` to `high`, all as likely."""
        return low + (high - low) * self._random()

    def whole(self, low: int, high: int) -> int:
        """A whole number from `low` to `high`, both included."""
        return low + int((high - low + 1) * self._random())

    def normal(self, mean: float, deviation: float) -> float:
        """A number from the normal distribution with this mean and standard deviation."""
        return mean + deviation * NormalDist().inv_cdf(self._random() or 0.5)

    def chance(self, probability: float) -> bool:
        """Yes, with this probability."""
        return self._random() < probability

    def pick(self, choices: Sequence[T]) -> T:
        """One of these choices, all as likely."""
        return choices[self.whole(0, len(choices) - 1)]
