"""Whether an outcome goes with a random factor more than chance would have it: a permutation test.

If the factor has no bearing on the outcome, every way of dealing the draws' outcomes to its levels is as likely as the
true one. That holds for any number of draws and any distribution, where an F test needs many draws or a normal one.
Bonferroni's correction shares the chance of a false alarm among all the tests of a study.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil

FALSE_ALARMS = 0.05  # the most chance that a study calls any factor clear that has no bearing
_RIVALS = 5  # it fails once this many shuffles have parted the levels as well as the true order does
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

    def squares_between() -> float:
        sums = numpy.add.reduceat(values, starts)
        return float((sums**2 / sizes).sum())

    # With the true order counted too, the p-value is (rivals + 1) / (shuffles + 1).
    shuffles = ceil(_RIVALS * tests / FALSE_ALARMS) - 1
    to_match = squares_between() * (1 - _ROUNDING)
    dice = numpy.random.RandomState(0)  # whose numbers are the same in every version of NumPy
    rivals = 0
    for _ in range(shuffles):
        dice.shuffle(values)
        if squares_between() >= to_match:
            rivals += 1
        if rivals == _RIVALS:
            return False
    return True
