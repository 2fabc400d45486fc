"""Whether an outcome goes with a factor more than chance would have it: a permutation test.

If the factor has no bearing on the outcome, every way of dealing the draws' outcomes to its levels is as likely as the
true one. That holds for any number of draws and any distribution, where an F test needs many draws or a normal one.
Bonferroni's correction shares the chance of a false alarm among all the tests of a study.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import ceil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

    Values = NDArray[float64]

FALSE_ALARMS = 0.05  # the most chance that a study calls any factor clear that has no bearing
_TOO_MANY_MATCHES = 5  # shuffles that part the levels as well as the true order does
_ROUNDING = 1e-9


def is_clear_of_chance(groups: Sequence[Sequence[float]], tests: int) -> bool:
    """Whether the means of some groups differ by more than chance.

    Args:
        groups: the outcome at each level of a factor, with one value for each draw.
        tests: how many such tests the study makes.
    """
    import numpy

    values = numpy.concatenate(groups, dtype=float)
    values -= values.mean()
    sizes = numpy.array([len(group) for group in groups])
    starts = sizes.cumsum() - sizes

    def squares_between(dealt: Values) -> float:
        sums = numpy.add.reduceat(dealt, starts)
        return float((sums**2 / sizes).sum())

    dice = numpy.random.RandomState(0)  # whose numbers are the same in every version of NumPy
    return _is_seldom_matched(squares_between(values), lambda: squares_between(dice.permutation(values)), tests)


def is_clear_within_draws(draws: Sequence[Sequence[float]], tests: int) -> bool:
    """Whether the means at the levels of a grid's factor differ by more than chance. Each draw is shuffled by itself.

    Args:
        draws: for each draw, the outcome at every level.
        tests: how many such tests the study makes.
    """
    import numpy

    if not draws:
        return False
    values = numpy.array(draws, dtype=float)
    values -= values.mean(axis=1, keepdims=True)
    dice = numpy.random.RandomState(0)

    def squares_between(dealt: Values) -> float:
        return float((dealt.sum(axis=0) ** 2).sum())

    def when_shuffled() -> float:
        orders = dice.random_sample(values.shape).argsort(axis=1)
        return squares_between(numpy.take_along_axis(values, orders, axis=1))

    return _is_seldom_matched(squares_between(values), when_shuffled, tests)


def _is_seldom_matched(observed: float, when_shuffled: Callable[[], float], tests: int) -> bool:
    """Whether the p-value, which is (matches + 1) / (shuffles + 1), is within this test's share of false alarms."""
    shuffles = ceil(_TOO_MANY_MATCHES * tests / FALSE_ALARMS) - 1
    matches = 0
    for _ in range(shuffles):
        if when_shuffled() >= observed * (1 - _ROUNDING):
            matches += 1
        if matches == _TOO_MANY_MATCHES:
            return False
    return True
