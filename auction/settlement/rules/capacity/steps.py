"""The trace of capacity payments, difference charges and earnings: each figure with its arithmetic."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from auction.domain.money import Money, cents
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import HALF_HOUR, CapacityYear, Instant, Span, iso
from auction.settlement.results.trace import Focus, Step, added, cited, eur, fig, rounded, term
from auction.settlement.rules.capacity.formula import ZERO, Charge, EnergyPrices, Month, by_day, capacity_payment
from auction.settlement.rules.capacity.positions import EnergyEarnings, Positions, volumes
from auction.settlement.rules.shares import payee

DESIGN = "reliability option"  # stands where a paragraph would: the Code's text was not available


class _CapacityLine(NamedTuple):
    """A step of the trace, without what all of a unit's steps share."""

    figure: str
    period: str
    value: str
    inputs: str
    arithmetic: str


def capacity_steps(
    parameters: Parameters,
    version: str,
    market: EnergyPrices,
    months: Iterable[Month],
    focus: Focus,
    *,
    with_payments: bool = True,
) -> Iterator[Step]:
    """Trace each month in focus: its payment, its charges by half-hour and day, and its totals.

    Args:
        parameters: The strike price and the stop-loss limits, with their sources.
        version: The version of the rules that was settled.
        market: What the months were settled against.
        months: The settled months.
        focus: The units and times that are wanted.
        with_payments: Whether to trace the capacity payments too.
    """
    for month in months:
        if not focus.on(month.unit.name, payee(month.unit)):
            continue
        if not focus.during(parameters.calendar.month(month.first_day)):
            continue

        lines = []
        if with_payments:
            lines.append(_payment(month))
        charges = list(by_day(month, market))
        for charge in charges:
            lines += _day(parameters, market, month, charge, focus)
        lines += _totals(month, charges)

        for line in lines:
            yield Step(
                figure=line.figure,
                subject=month.unit.name,
                period=line.period,
                value=line.value,
                paragraph=DESIGN,
                version=version,
                standing="assumed",
                inputs=line.inputs,
                arithmetic=line.arithmetic,
            )


def _payment(month: Month) -> _CapacityLine:
    annual = month.option.annual
    year = CapacityYear.of(month.first_day)
    awards = " + ".join(f"{fig(pair.mw)} MW × {fig(pair.price)}" for pair in month.option.pairs)
    payment = capacity_payment(annual, month.half_hours, year)
    return _CapacityLine(
        figure="Capacity payment",
        period=month.label,
        value=eur(month.payment),
        inputs=f"{awards} = {fig(annual)} a year; {month.half_hours:,} half-hours of Capacity Year {year}",
        arithmetic=f"{fig(annual)} × {month.half_hours:,} / {year.half_hours:,} = {rounded(payment)}",
    )


def _day(
    parameters: Parameters, market: EnergyPrices, month: Month, charge: Charge, focus: Focus
) -> Iterator[_CapacityLine]:
    """One day's charge in each half-hour, and then its limit if it met one."""
    day = charge.days[0]
    if not focus.during(parameters.calendar.span(day.day)):
        return

    strike_words = cited(parameters["strike_price"].entry_on(day.day))
    for start in day.charged:
        if not focus.during(Span(start, start + HALF_HOUR)):
            continue
        if market.positions:
            yield from _half_hour_in_parts(market, market.positions, month, start, day.strike, strike_words)
        else:
            yield _half_hour(market, month, start, day.strike, strike_words)

    if charge.non_performance < charge.unlimited.non_performance:
        yield _stop_loss(parameters, month, charge)


def _stop_loss(parameters: Parameters, month: Month, charge: Charge) -> _CapacityLine:
    day = charge.days[0].day
    annual_limit = cited(parameters["annual_stop_loss"].entry_on(day))
    weekly_limit = cited(parameters["billing_stop_loss"].entry_on(day))
    value = fig(-charge.non_performance)
    return _CapacityLine(
        figure="Charge after stop-loss",
        period=str(day),
        value=value,
        inputs=f"limits of {annual_limit} a year and {weekly_limit} a week, times {fig(month.option.annual)}",
        arithmetic=(
            f"-min({fig(charge.unlimited.non_performance)} for the day, {fig(charge.left_in_year)} left in the year, "
            f"{fig(charge.left_in_week)} left in the week) = {value}"
        ),
    )


def _obligation(mw: Fraction, load_following: Fraction) -> tuple[Fraction, str]:
    """A half-hour's obligation in MWh, and its arithmetic."""
    words = f"{fig(mw)} × 0.5"
    if load_following != 1:
        words += f" × {fig(load_following)}"
    return mw * load_following / 2, words


def _half_hour(
    market: EnergyPrices, month: Month, start: Instant, strike: Fraction, strike_words: str
) -> _CapacityLine:
    """With no positions, the whole obligation is charged at the imbalance price."""
    price = market.prices[start]
    load_following = market.load_following.get(start, Fraction(1))
    obligation, obligation_words = _obligation(month.option.mw, load_following)
    value = fig(-obligation * (price - strike))

    awarded = f"{fig(month.option.mw)} MW"
    if load_following != 1:
        awarded += f"; load following {fig(load_following)}"
    return _CapacityLine(
        figure="Difference charge",
        period=iso(start),
        value=value,
        inputs=f"{awarded}; price {fig(price)}; strike {strike_words}",
        arithmetic=f"-{obligation_words} × ({fig(price)} − {term(strike)}) = {value}",
    )


def _half_hour_in_parts(
    market: EnergyPrices, positions: Positions, month: Month, start: Instant, strike: Fraction, strike_words: str
) -> Iterator[_CapacityLine]:
    """With positions, each part of the obligation is charged at its own price."""
    obligation, obligation_words = _obligation(month.option.mw, market.load_following.get(start, Fraction(1)))
    sold, metered = positions.at(month.unit.name, start)
    position = (
        f"obligation {obligation_words} = {fig(obligation)} MWh; sold day-ahead {fig(sold)}; metered {fig(metered)}"
    )

    def line(figure: str, mwh: Fraction, price_name: str, price: Fraction) -> _CapacityLine:
        value = fig(-mwh * max(price - strike, ZERO))
        return _CapacityLine(
            figure=figure,
            period=iso(start),
            value=value,
            inputs=f"{position}; {price_name} price {fig(price)}; strike {strike_words}",
            arithmetic=f"-{fig(mwh)} × max({fig(price)} − {term(strike)}, 0) = {value}",
        )

    parts = volumes(obligation, sold, metered)
    if parts.day_ahead:
        yield line("Day-ahead charge", parts.day_ahead, "day-ahead", positions.prices[start])
    if parts.balancing:
        yield line("Balancing charge", parts.balancing, "imbalance", market.prices[start])
    if parts.non_performance:
        yield line("Non-performance charge", parts.non_performance, "imbalance", market.prices[start])


def _totals(month: Month, charges: Sequence[Charge]) -> Iterator[_CapacityLine]:
    """The month's charges as the sum of its days, and then any earnings."""
    by_date = {charge.days[0].day: charge.limited for charge in charges}
    non_performance = {day: parts.non_performance for day, parts in by_date.items()}
    if month.earnings is None:
        yield _sum_of_days("Difference charges", month, non_performance, month.lines.non_performance)
        return

    day_ahead = {day: parts.day_ahead for day, parts in by_date.items()}
    balancing = {day: parts.balancing for day, parts in by_date.items()}
    yield _sum_of_days("Day-ahead charges", month, day_ahead, month.lines.day_ahead)
    yield _sum_of_days("Balancing charges", month, balancing, month.lines.balancing)
    yield _sum_of_days("Non-performance charges", month, non_performance, month.lines.non_performance)
    yield _CapacityLine(
        figure="Difference charges",
        period=month.label,
        value=eur(month.charge),
        inputs="day-ahead, balancing and non-performance",
        arithmetic=f"{added(month.lines)} = {eur(month.charge)}",
    )
    yield from _earnings(month, month.earnings)


def _sum_of_days(figure: str, month: Month, by_date: Mapping[date, Money], total_cents: int) -> _CapacityLine:
    charged = {day: owed for day, owed in by_date.items() if owed}
    if charged:
        inputs = ", ".join(f"{day} {fig(owed)}" for day, owed in charged.items())
        terms = " + ".join(fig(owed) for owed in charged.values())
    else:
        inputs = "nothing was charged on any day"
        terms = "0"
    return _CapacityLine(
        figure=figure,
        period=month.label,
        value=eur(total_cents),
        inputs=inputs,
        arithmetic=f"-({terms}) = {rounded(-sum(charged.values(), ZERO))}",
    )


def _earnings(month: Month, earnings: EnergyEarnings[Money]) -> Iterator[_CapacityLine]:
    for figure, formula, earned in (
        ("Day-ahead earnings", "sold × day-ahead price", earnings.day_ahead),
        ("Balancing earnings", "(metered − sold) × imbalance price", earnings.balancing),
    ):
        yield _CapacityLine(
            figure=figure,
            period=month.label,
            value=eur(cents(earned)),
            inputs=f"its positions and the prices in {month.half_hours:,} half-hours",
            arithmetic=f"the sum of {formula} = {rounded(earned)}",
        )
