"""What a unit could be built or run as, in the terms that a board knows: capital and running costs."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from auction.domain.money import KW_PER_MW
from auction.domain.offers import Kind


@dataclass(frozen=True, kw_only=True)
class ProjectOption:
    """One option of one unit. A unit's options exclude one another. Money is in the unit's currency."""

    unit: str
    name: str
    kw: int
    years: int  # of its contract
    kind: Kind
    exempt: bool
    life: int  # the years that it runs
    capex: Fraction = Fraction(0)  # paid at once, if it wins
    fixed_cost: Fraction = Fraction(0)  # in each year of its life
    other_income: Fraction = Fraction(0)  # likewise
    later_price: Fraction | None = None  # per MW a year after the contract. None for the replacement price
    if_lost: Fraction = Fraction(0)  # what the unit is worth if it wins nothing
    qualified_kw: int | None = None  # where that is not what the unit offers

    def break_even(self, discount_rate: Fraction, later_price: Fraction) -> Fraction:
        """The contract price at which winning is worth as much as losing [assumed]. It may be below zero.

        Args:
            discount_rate: a share a year.
            later_price: what a MW earns in each year from the contract's end to its life's.
        """
        size = Fraction(self.kw, KW_PER_MW)
        running_cost = (self.fixed_cost - self.other_income) * annuity(discount_rate, self.life)
        earned_later = size * later_price * self.later_years(discount_rate)
        to_recover = self.capex + self.if_lost + running_cost - earned_later
        return to_recover / (size * annuity(discount_rate, self.years))

    def later_years(self, discount_rate: Fraction) -> Fraction:
        """The years from its contract's end to its life's, each discounted."""
        return annuity(discount_rate, self.life) - annuity(discount_rate, self.years)


def annuity(discount_rate: Fraction, years: int) -> Fraction:
    """The present value of one a year for so many `years`, at this `discount_rate`. The first is not discounted."""
    return sum(((1 + discount_rate) ** -year for year in range(years)), Fraction(0))
