"""What a unit holds from its auctions, and the reliability option that this makes in each Capacity Year."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from auction.domain.money import Money, Price
from auction.domain.offers import Unit
from auction.domain.series.periods import CapacityYear


class Cleared(NamedTuple):
    """One pair's award."""

    mw: Fraction
    price: Price  # in euro
    local_price: Price  # in the unit's own currency
    year: CapacityYear | None = None  # its first. None: every year that is settled
    years: int | None = None  # None: not stated, and so only that one

    def holds_in(self, year: CapacityYear) -> bool:
        """Whether the award is in force in this Capacity Year."""
        if self.year is None:
            return True
        years_since_first = year.year - self.year.year
        return 0 <= years_since_first < (self.years or 1)


class ReliabilityOption(NamedTuple):
    """All of a unit's awards in one Capacity Year. Its limits are the unit's, not each pair's."""

    pairs: tuple[Cleared, ...]
    mw: Fraction
    annual: Money  # the payment for a whole year, in euro
    annual_local: Money  # the same, in the unit's own currency


class Holding(NamedTuple):
    """A unit, and its awards of all years."""

    unit: Unit
    pairs: tuple[Cleared, ...]

    def option(self, year: CapacityYear) -> ReliabilityOption:
        """The awards that are in force in this Capacity Year, added up."""
        pairs = tuple(pair for pair in self.pairs if pair.holds_in(year))
        return ReliabilityOption(
            pairs=pairs,
            mw=sum((pair.mw for pair in pairs), Fraction(0)),
            annual=annual_payment(pairs),
            annual_local=sum((pair.mw * pair.local_price for pair in pairs), Fraction(0)),
        )


def annual_payment(pairs: Iterable[Cleared]) -> Money:
    """What these awards pay in a whole year, in euro: the sum of MW × price."""
    return sum((pair.mw * pair.price for pair in pairs), Fraction(0))


def first_year(pairs: Iterable[Cleared]) -> CapacityYear | None:
    """The earliest Capacity Year that these awards name, if any names one."""
    return min((pair.year for pair in pairs if pair.year), default=None)
