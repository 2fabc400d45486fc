"""What an award is worth to its owner, over the whole duration that the pair has in the scenario."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, groupby

from auction.clearing.rules.price import clearing_price
from auction.domain.awards import Award
from auction.domain.money import KW_PER_MW, Money, Price
from auction.domain.offers import MOST_YEARS, Pair
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study.bidding.bids import cost_of, pairs_of
from auction.study.costs import Outlook


@dataclass(frozen=True)
class Valuation:
    """Turns awards into margins: pay less cost in each year, discounted to the first."""

    annuities: tuple[Fraction, ...]  # the present value of one euro a year, for no years, one year and so on
    replacement_price: Price  # what a MW earns once a shortened contract has ended

    @staticmethod
    def of(outlook: Outlook, written: Scenario) -> Valuation:
        """The valuation under an outlook. If that has no replacement price, the written scenario's price serves."""
        discounts = [(1 + outlook.discount_rate) ** -year for year in range(MOST_YEARS)]
        annuities = tuple(accumulate(discounts, initial=Fraction(0)))
        if outlook.replacement_price is None:
            return Valuation(annuities, clearing_price(written))
        return Valuation(annuities, outlook.replacement_price)

    def line(self, written: Pair, years: int) -> tuple[Fraction, Money]:
        """The slope and the intercept of a MW's margin, which is linear in its paid price.

        Args:
            written: the pair as the scenario has it.
            years: the duration of its contract.
        """
        contracted = self.annuities[years]
        whole_life = self.annuities[written.years]
        earned_afterwards = self.replacement_price * (whole_life - contracted)
        return contracted, earned_afterwards - cost_of(written) * whole_life

    def margin(self, written: Pair, kw: int, paid_price: Price, years: int | None = None) -> Money:
        """The margin of one award.

        Args:
            written: the pair as the scenario has it.
            kw: what it clears.
            paid_price: what it is paid, in €/MW/year.
            years: the duration that it bid, if that is shorter.
        """
        slope, intercept = self.line(written, years or written.years)
        return (slope * paid_price + intercept) * kw / KW_PER_MW

    def by_unit(self, result: Result, written: Scenario | None = None) -> dict[str, Money]:
        """Every unit's margin in a result. Give the auction as `written` if a unit may have bid a shorter contract."""
        written = written or result.scenario
        margins = dict.fromkeys(written.units, Fraction(0))
        for pair, award in with_awards(written, result):
            if award.kw:
                margins[pair.unit.name] += self.margin(pair, award.kw, award.paid_price, award.pair.years)
        return margins


def with_awards(written: Scenario, result: Result) -> Iterator[tuple[Pair, Award]]:
    """Each pair as `written`, with its award in a `result` under some bids. A pair that was not offered is left out."""
    for unit, awards in groupby(result.outcome, lambda award: award.pair.unit.name):
        yield from zip(pairs_of(written, unit), awards, strict=False)
