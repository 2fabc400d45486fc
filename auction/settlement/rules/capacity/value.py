"""The present value of each unit's awards over their life, if one year of prices were repeated [assumed]."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from auction.domain.money import cents
from auction.domain.offers import Unit
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import DAY, HALF_HOUR, CapacityYear, Instant, Span
from auction.settlement.rules.capacity.formula import Cleared, EnergyPrices, Holding, settle


class YearOfValue(NamedTuple):
    payment: int  # signed cents
    charge: int


class Value(NamedTuple):
    unit: Unit
    first: CapacityYear | None
    years: Sequence[YearOfValue]
    present: YearOfValue  # discounted to the first of those years


def repeated_year(prices: Sequence[Instant], parameters: Parameters) -> Span | None:
    """The first twelve months of these half-hours, which are in order, if they reach so far."""
    if not prices:
        return None
    first = parameters.calendar.day(prices[0])
    length = first.replace(year=first.year + 1, day=1) - first.replace(day=1)
    year = Span(prices[0], prices[0] + length // DAY * 48 * HALF_HOUR)
    return year if prices[-1] + HALF_HOUR >= year.end else None


def present_values(
    holdings: Sequence[Holding], market: EnergyPrices, year: Span, parameters: Parameters, *, stop_loss: bool
) -> Iterator[Value]:
    """Of the units whose awards have a stated life, and whose positions, if there are any, cover the year."""
    market = market._replace(prices={start: price for start, price in market.prices.items() if start < year.end})
    whole = market.positions.whole(market.prices) if market.positions else None
    lives = {
        unit: _life(pairs)
        for unit, pairs in holdings
        if all(pair.year or pair.years for pair in pairs) and (whole is None or unit.name in whole)
    }
    # A unit's awards change a few times at most, so all units are settled together for each change.
    distinct = {unit: list(dict.fromkeys(filter(None, life))) for unit, life in lives.items()}
    charges: Counter[tuple[Unit, tuple[Cleared, ...]]] = Counter()
    for change in range(max(map(len, distinct.values()), default=0)):
        held = [Holding(unit, its[change]) for unit, its in distinct.items() if change < len(its)]
        for month in settle(held, market, parameters, stop_loss=stop_loss, one_year=True):
            charges[month.unit, month.option.pairs] += month.charge
    growth = 1 + parameters["discount_rate"].on(date.max)
    for unit, pairs in (
        holding for holding in sorted(holdings, key=lambda one: one.unit.name) if holding.unit in lives
    ):
        years = [
            YearOfValue(cents(sum((one.mw * one.price for one in its), Fraction(0))), charges[unit, its])
            for its in lives[unit]
        ]
        present = (
            sum(amount / growth**later for later, amount in enumerate(line)) for line in zip(*years, strict=True)
        )
        first = min((pair.year for pair in pairs if pair.year), default=None)
        yield Value(unit, first, years, YearOfValue(*(cents(Fraction(total) / 100) for total in present)))


def _life(pairs: Sequence[Cleared]) -> list[tuple[Cleared, ...]]:
    """The pairs that hold in each year from the first, freed of their dates."""
    first = min((pair.year.year for pair in pairs if pair.year), default=0)
    terms = [range(opens := pair.year.year - first if pair.year else 0, opens + (pair.years or 1)) for pair in pairs]
    return [
        tuple(pair._replace(year=None, years=None) for pair, term in zip(pairs, terms, strict=True) if later in term)
        for later in range(max(term.stop for term in terms))
    ]
