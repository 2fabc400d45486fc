"""The arithmetic of capacity payments, difference charges and earnings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

from auction.domain.money import cents
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import HALF_HOUR, CapacityYear, Instant, Span, iso
from auction.settlement.results.trace import Focus, Step, added, cited, eur, fig, rounded, term
from auction.settlement.rules.capacity.formula import ZERO, Charge, EnergyPrices, Month, by_day, capacity_payment
from auction.settlement.rules.capacity.positions import volumes
from auction.settlement.rules.shares import payee

DESIGN = "reliability option"  # stands where a paragraph would: the Code's text was not available
_PARTS = ("Day-ahead charge", "Balancing charge", "Non-performance charge")

Line: TypeAlias = tuple[str, str, str, str, str]  # figure, period, value, inputs and arithmetic


def capacity_steps(
    parameters: Parameters, version: str, market: EnergyPrices, months: Iterable[Month], focus: Focus
) -> Iterator[Step]:
    for month in months:
        if focus.on(month.unit.name, payee(month.unit)) and focus.during(parameters.calendar.month(month.first_day)):
            charges = list(by_day(month, market))
            days = (line for charge in charges for line in _day(parameters, market, month, charge, focus))
            for figure, period, value, inputs, arithmetic in (_payment(month), *days, *_totals(month, charges)):
                yield Step(figure, month.unit.name, period, value, DESIGN, version, "assumed", inputs, arithmetic)


def _payment(month: Month) -> Line:
    option, year = month.option, CapacityYear.of(month.first_day)
    awards = " + ".join(f"{fig(pair.mw)} MW × {fig(pair.price)}" for pair in option.pairs)
    inputs = f"{awards} = {fig(option.annual)} a year; {month.half_hours:,} half-hours of Capacity Year {year}"
    payment = capacity_payment(option.annual, month.half_hours, year)
    arithmetic = f"{fig(option.annual)} × {month.half_hours:,} / {year.half_hours:,} = {rounded(payment)}"
    return "Capacity payment", f"{month.first_day:%Y-%m}", eur(month.payment), inputs, arithmetic


def _day(parameters: Parameters, market: EnergyPrices, month: Month, charge: Charge, focus: Focus) -> Iterator[Line]:
    (priced,), owed = charge.days, charge.unlimited.non_performance
    day = priced.day
    if not focus.during(parameters.calendar.span(day)):
        return
    for start in priced.charged:
        if focus.during(Span(start, start + HALF_HOUR)):
            yield from _half_hour(market, month, start, priced.strike, cited(parameters["strike_price"].entry_on(day)))
    if charge.non_performance < owed:
        limits = [cited(parameters[name].entry_on(day)) for name in ("annual_stop_loss", "billing_stop_loss")]
        inputs = f"limits of {limits[0]} a year and {limits[1]} a week, times {fig(month.option.annual)}"
        arithmetic = (
            f"-min({fig(owed)} for the day, {fig(charge.left_in_year)} left in the year, "
            f"{fig(charge.left_in_week)} left in the week) = {fig(-charge.non_performance)}"
        )
        yield "Charge after stop-loss", str(day), fig(-charge.non_performance), inputs, arithmetic


def _half_hour(
    market: EnergyPrices, month: Month, start: Instant, strike: Fraction, strike_words: str
) -> Iterator[Line]:
    mw, price, share = month.option.mw, market.prices[start], market.load_following.get(start, Fraction(1))
    obliged = f"{fig(mw)} × 0.5" + f" × {fig(share)}" * (share != 1)
    if not market.positions:
        value = fig(-mw * share / 2 * (price - strike))
        inputs = (
            f"{fig(mw)} MW{f'; load following {fig(share)}' * (share != 1)}; price {fig(price)}; strike {strike_words}"
        )
        yield "Difference charge", iso(start), value, inputs, f"-{obliged} × ({fig(price)} − {term(strike)}) = {value}"
        return
    sold, metered = market.positions.at(month.unit.name, start)
    position = f"obligation {obliged} = {fig(mw * share / 2)} MWh; sold day-ahead {fig(sold)}; metered {fig(metered)}"
    prices = (("day-ahead", market.positions.prices[start]), ("imbalance", price), ("imbalance", price))
    for figure, mwh, (kind, its) in zip(_PARTS, volumes(mw * share / 2, sold, metered), prices, strict=True):
        if mwh:
            value = fig(-mwh * max(its - strike, ZERO))
            arithmetic = f"-{fig(mwh)} × max({fig(its)} − {term(strike)}, 0) = {value}"
            yield figure, iso(start), value, f"{position}; {kind} price {fig(its)}; strike {strike_words}", arithmetic


def _totals(month: Month, charges: Sequence[Charge]) -> Iterator[Line]:
    label = f"{month.first_day:%Y-%m}"
    for place in range(3) if month.earnings else [2]:
        amounts = {
            one.days[0].day: owed for one in charges if (owed := (*one.unlimited[:2], one.non_performance)[place])
        }
        inputs = ", ".join(f"{day} {fig(owed)}" for day, owed in amounts.items()) or "nothing was charged on any day"
        arithmetic = f"-({' + '.join(map(fig, amounts.values())) or 0}) = {rounded(-sum(amounts.values(), ZERO))}"
        figure = f"{_PARTS[place]}s" if month.earnings else "Difference charges"
        yield figure, label, eur(month.lines[place]), inputs, arithmetic
    if month.earnings:
        inputs = "day-ahead, balancing and non-performance"
        yield "Difference charges", label, eur(month.charge), inputs, f"{added(month.lines)} = {eur(month.charge)}"
        sums = ("sold × day-ahead price", "(metered − sold) × imbalance price")
        for figure, each, earned in zip(
            ("Day-ahead earnings", "Balancing earnings"), sums, month.earnings, strict=True
        ):
            inputs = f"its positions and the prices in {month.half_hours:,} half-hours"
            yield figure, label, eur(cents(earned)), inputs, f"the sum of {each} = {rounded(earned)}"
