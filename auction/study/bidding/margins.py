"""What an award is worth to its owner, over the whole duration that the pair has in the scenario."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from auction.clearing.rules.price import clearing_price
from auction.domain.money import KW_PER_MW, Money, Price
from auction.domain.offers import MOST_YEARS, Pair
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study.bidding.bids import cost_of
from auction.study.costs import Outlook


@dataclass(frozen=True)
class Valuation:
    annuities: tuple[Fraction, ...]  # the present value of one euro a year, for no years, one year and so on
    replacement_price: Price  # what a MW earns once a shortened contract has ended

    @staticmethod
    def of(outlook: Outlook, written: Scenario) -> Valuation:
        discounts = ((1 + outlook.discount_rate) ** -year for year in range(MOST_YEARS))
        price = clearing_price(written) if outlook.replacement_price is None else outlook.replacement_price
        return Valuation(tuple(accumulate(discounts, initial=Fraction(0))), price)

    def line(self, written: Pair, years: int) -> tuple[Fraction, Money]:
        """A MW's margin under a contract of these years is linear in its paid price: the slope, and the intercept."""
        contracted, whole = self.annuities[years], self.annuities[written.years]
        return contracted, self.replacement_price * (whole - contracted) - cost_of(written) * whole

    def margin(self, written: Pair, kw: int, paid_price: Price, years: int | None = None) -> Money:
        """`written` is the pair as the scenario has it, and `years` the duration that it bid, if shorter."""
        slope, intercept = self.line(written, years or written.years)
        return (slope * paid_price + intercept) * kw / KW_PER_MW

    def by_unit(self, result: Result, written: Scenario | None = None) -> dict[str, Money]:
        """Every unit's margin. Give the auction as `written` if a unit may have bid a shorter contract."""
        found = dict.fromkeys(result.scenario.units, Fraction(0))
        for pair, award in zip((written or result.scenario).pairs, result.outcome, strict=True):
            if award.kw:
                found[pair.unit.name] += self.margin(pair, award.kw, award.paid_price, award.pair.years)
        return found
