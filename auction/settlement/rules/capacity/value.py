"""The present value of each unit's awards over their life, if one year of prices were repeated [assumed]."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from auction.domain.money import cents
from auction.domain.offers import Unit
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import DAY, HALF_HOUR, CapacityYear, Instant, Span
from auction.settlement.rules.capacity.formula import EnergyPrices, settle
from auction.settlement.rules.capacity.holdings import Cleared, Holding, annual_payment, first_year

_YearsAwards: TypeAlias = tuple[Cleared, ...]  # the pairs that a unit holds in one year, with no dates


class YearOfValue(NamedTuple):
    """A capacity payment and a difference charge, in signed cents."""

    payment: int
    charge: int


class PresentValue(NamedTuple):
    """What one unit's awards are worth in each year of their life, and in all."""

    unit: Unit
    first: CapacityYear | None
    years: Sequence[YearOfValue]
    present: YearOfValue  # discounted to the first of those years


def repeated_year(starts: Sequence[Instant], parameters: Parameters) -> Span | None:
    """The first twelve months of these half-hours, which are in order. None if they do not reach so far."""
    if not starts:
        return None
    first_month = parameters.calendar.day(starts[0]).replace(day=1)
    days = (first_month.replace(year=first_month.year + 1) - first_month) // DAY
    year = Span(starts[0], starts[0] + days * 48 * HALF_HOUR)
    return year if starts[-1] + HALF_HOUR >= year.end else None


def present_values(
    holdings: Sequence[Holding], market: EnergyPrices, year: Span, parameters: Parameters, *, stop_loss: bool
) -> Iterator[PresentValue]:
    """The value of each unit whose awards have a stated life, and whose positions, if there are any, cover the year.

    Args:
        holdings: The units and their awards.
        market: The prices, load following and any positions.
        year: The twelve months of the market that are repeated.
        parameters: The strike price, the stop-loss limits and the discount rate.
        stop_loss: Whether the stop-loss limits apply.
    """
    prices = {start: price for start, price in market.prices.items() if start < year.end}
    market = market._replace(prices=prices)

    valued = [holding for holding in holdings if all(pair.year or pair.years for pair in holding.pairs)]
    if market.positions:
        complete = market.positions.complete_units(prices)
        valued = [holding for holding in valued if holding.unit.name in complete]

    lives = {holding.unit: _life(holding.pairs) for holding in valued}
    charges = _annual_charges(lives, market, parameters, stop_loss=stop_loss)
    rate = parameters["discount_rate"].on(date.max)

    for unit, pairs in sorted(valued, key=lambda holding: holding.unit.name):
        years = [YearOfValue(cents(annual_payment(awards)), charges[unit, awards]) for awards in lives[unit]]
        present = YearOfValue(
            payment=_discounted([value.payment for value in years], rate),
            charge=_discounted([value.charge for value in years], rate),
        )
        yield PresentValue(unit=unit, first=first_year(pairs), years=years, present=present)


def _discounted(yearly_cents: Sequence[int], rate: Fraction) -> int:
    """The sum of amount / (1 + rate)^n, where n is 0 in the first year."""
    total = sum(amount / (1 + rate) ** years_later for years_later, amount in enumerate(yearly_cents))
    return cents(Fraction(total) / 100)


def _life(pairs: Sequence[Cleared]) -> list[_YearsAwards]:
    """The pairs that hold in each year from the first. A pair that names no year starts in the first."""
    first = first_year(pairs)
    life: list[list[Cleared]] = []
    for pair in pairs:
        opens = pair.year.year - first.year if pair.year and first else 0
        closes = opens + (pair.years or 1)
        while len(life) < closes:
            life.append([])
        undated = pair._replace(year=None, years=None)
        for awards in life[opens:closes]:
            awards.append(undated)
    return [tuple(awards) for awards in life]


def _annual_charges(
    lives: Mapping[Unit, Sequence[_YearsAwards]], market: EnergyPrices, parameters: Parameters, *, stop_loss: bool
) -> Counter[tuple[Unit, _YearsAwards]]:
    """A year's difference charge, for each unit and each set of awards that it ever holds.

    A unit's awards change a few times at most. So all units' first sets are settled together, then their second sets.
    """
    batches: list[list[Holding]] = []
    for unit, life in lives.items():
        distinct = dict.fromkeys(awards for awards in life if awards)
        for number, awards in enumerate(distinct):
            if number == len(batches):
                batches.append([])
            batches[number].append(Holding(unit, awards))

    charges: Counter[tuple[Unit, _YearsAwards]] = Counter()
    for batch in batches:
        for month in settle(batch, market, parameters, stop_loss=stop_loss, one_year=True):
            charges[month.unit, month.option.pairs] += month.charge
    return charges
