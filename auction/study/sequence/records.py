"""What consecutive auctions come to, in figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from auction.study.sequence.accounts import Account, CostSplit
from auction.study.sequence.contracts import AuctionYear

# A change in cost, by the first year without an area's requirement. Years rise, and None, for never, is last.
ByLiftYear: TypeAlias = Mapping[int | None, float]


class SequenceCase(NamedTuple):
    """The auctions under one rule set and reading."""

    label: str
    rules: str
    account: Account  # over several draws, the mean
    auctions: Sequence[AuctionYear] = ()  # none over several draws


class Removal(NamedTuple):
    """One difference again, with an area's requirement removed in each year in turn."""

    case: str
    against: str
    area: str
    splits: dict[int | None, CostSplit]  # in the order of `ByLiftYear`

    @property
    def overall(self) -> ByLiftYear:
        """The change in present value, with premiums after the last year."""
        return {year: split.overall_change for year, split in self.splits.items()}

    @property
    def on_premiums(self) -> ByLiftYear:
        """The part of that which is premiums."""
        return {year: split.from_premiums + split.outlasting_premium_change for year, split in self.splits.items()}


class SequenceDifference(NamedTuple):
    """One case against its baseline."""

    case: SequenceCase
    against: SequenceCase
    split: CostSplit
    low: float | None = None  # this and `high` are the 95% interval of the mean change in present value over draws
    high: float | None = None
    removals: Sequence[Removal] = ()  # one for each area that was tried
    premium_interval: tuple[float, float] | None = None  # the same interval, for the part that is from premiums

    @property
    def interval(self) -> tuple[float, float] | None:
        """`low` and `high`, where there are draws."""
        if self.low is None or self.high is None:
            return None
        return self.low, self.high

    @property
    def is_too_close(self) -> bool:
        """Whether chance alone could give the change in present value either sign."""
        return self.low is not None and self.high is not None and self.low < 0 < self.high


def paying_years(changes: ByLiftYear) -> list[int | None]:
    """The years of removal with which these changes are savings."""
    return [year for year, change in changes.items() if change < 0]


def deadline(changes: ByLiftYear) -> int | None:
    """The year by which the requirement must go for these changes to be savings, if it is as simple as that."""
    paying = paying_years(changes)
    earliest = list(changes)[: len(paying)]
    if paying and paying == earliest:
        return paying[-1]
    return None
