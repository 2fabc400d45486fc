"""The trace of the Reserve Scarcity Price and the lifted imbalance price: each figure with its arithmetic."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby

from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import HALF_HOUR, PRICING_PERIOD, Instant, Span, half_hour_of, iso
from auction.settlement.results.trace import Focus, Step, cited, fig, term
from auction.settlement.rules.scarcity.formula import (
    DEFINITIONS,
    DEMAND_CONTROL,
    SIX,
    HalfHourPrice,
    PricedReserve,
    Pricing,
    is_on_curve,
    price_period,
)


def scarcity_steps(
    parameters: Parameters,
    pricing: Pricing,
    prices: Mapping[Instant, HalfHourPrice],
    focus: Focus,
    *,
    lifts_only: bool = False,
) -> Iterator[Step]:
    """Trace each half-hour in focus: its five-minute periods, and then their mean.

    Args:
        parameters: The curve and the price floor, with their sources.
        pricing: The reserve, priced under one version.
        prices: The half-hourly prices that came of it.
        focus: The times that are wanted.
        lifts_only: Whether to trace only the mean, and only where it was lifted.
    """
    series = pricing.series
    starts = series.start.tolist()
    for start, places in groupby(range(len(starts)), lambda place: half_hour_of(starts[place])):
        price = prices.get(start)
        is_lifted = price is not None and price.lifted > price.unlifted
        if not focus.during(Span(start, start + HALF_HOUR)) or (lifts_only and not is_lifted):
            continue

        periods = [price_period(series.period(place), pricing.version, parameters) for place in places]
        if not lifts_only:
            for period in periods:
                if focus.during(Span(period.reserve.start, period.reserve.start + PRICING_PERIOD)):
                    yield from _period_steps(parameters, pricing, period)
        if price:
            yield _mean_step(pricing.version, start, periods, price)


def _period_steps(parameters: Parameters, pricing: Pricing, period: PricedReserve) -> Iterator[Step]:
    yield _prs_step(parameters, pricing.version, period, pricing.series.assumed)
    if period.reserve.events:
        yield _affected_step(pricing.version, period)
    if period.reserve.price is not None or period.affected:
        yield _lift_step(pricing.version, period)


def _prs_step(parameters: Parameters, version: str, period: PricedReserve, assumed: Collection[str]) -> Step:
    day = parameters.calendar.day(period.reserve.start)
    curve = parameters["scarcity_curve"].entry_on(day)
    inputs = _quantities(version, period, assumed)
    reason = _comparison(period)

    if is_on_curve(period.qstr, period.qorr, curve.value):
        paragraph = "E.4.2.2(a)"
        standing, formula = _interpolation(period.qstr, curve.value)
        points = ", ".join(f"{fig(price)} at {_mw(kw)} MW" for kw, price in curve.value.corners)
        inputs += f"; curve {points} [{curve.standing}]"
    else:
        paragraph = "E.4.2.2(b)"
        standing = "text"
        formula = "PFLOOR"
        inputs += f"; PFLOOR {cited(parameters['price_floor'].entry_on(day))}"
        if period.qstr < period.qorr:
            reason += f", but beyond the curve's last {_mw(curve.value.end_kw)} MW"

    return Step(
        figure="PRS",
        subject=None,
        period=iso(period.reserve.start),
        value=fig(period.prs),
        paragraph=paragraph,
        version=version,
        standing=standing,
        inputs=inputs,
        arithmetic=f"{reason}, so {formula} = {fig(period.prs)}",
    )


def _quantities(version: str, period: PricedReserve, assumed: Collection[str]) -> str:
    """What qSTR and qORR are made of."""

    def stated(name: str) -> str:
        words = f"{name} {fig(period.reserve.mw[name])}"
        return f"{words} [assumed]" if name in assumed else words

    definition = DEFINITIONS[version]
    qstr = " + ".join(stated(name) for name in definition.qstr)
    return f"qSTR = {qstr}; qORR = {stated(definition.qorr)}"


def _comparison(period: PricedReserve) -> str:
    relation = "is below" if period.qstr < period.qorr else "is not below"
    return f"{fig(period.qstr)} {relation} {fig(period.qorr)}"


def _mw(kw: int) -> str:
    return fig(Fraction(kw, KW_PER_MW))


def _interpolation(qstr: Fraction, curve: Curve) -> tuple[str, str]:
    """The standing of the curve's price at qSTR, and its arithmetic in the order of E.4.2.2(a)."""
    first_kw, _ = curve.corners[0]
    if qstr * KW_PER_MW < first_kw:
        return "reading", "the curve's first price"
    for left_kw, left_price, right_kw, right_price in curve.segments():
        if qstr * KW_PER_MW <= right_kw:
            slope = f"({fig(right_price)} − {term(left_price)}) / ({_mw(right_kw)} − {_mw(left_kw)})"
            return "text", f"{slope} × ({fig(qstr)} − {_mw(left_kw)}) + {term(left_price)}"
    return "text", "the curve's price"


def _affected_step(version: str, period: PricedReserve) -> Step:
    events = [f"{event} ({DEMAND_CONTROL.get(event, 'by its volume')})" for event in period.reserve.events]
    return Step(
        figure="Affected",
        subject=None,
        period=iso(period.reserve.start),
        value="yes" if period.affected else "no",
        paragraph="E.4.3.1",
        version=version,
        standing="text",
        inputs=", ".join(events),
        arithmetic=f"Demand Control occurred, and {_comparison(period)}",
    )


def _lift_step(version: str, period: PricedReserve) -> Step:
    """The lifted price, or the administered price alone where there is no price to lift."""
    administered = fig(period.administered)
    source = "the curve's top price" if period.affected else "PRS"
    price = period.reserve.price
    if price is None or period.lifted is None:
        figure = "Administered price"
        value = administered
        inputs = "an Affected period"
        arithmetic = source
    else:
        figure = "Lifted price"
        value = fig(period.lifted)
        inputs = f"price {fig(price)}; administered price {administered}, which is {source}"
        arithmetic = f"max({fig(price)}, {administered}) = {value}"
    return Step(
        figure=figure,
        subject=None,
        period=iso(period.reserve.start),
        value=value,
        paragraph="Chapter E",
        version=version,
        standing="assumed",
        inputs=inputs,
        arithmetic=arithmetic,
    )


def _mean_step(version: str, start: Instant, periods: Sequence[PricedReserve], price: HalfHourPrice) -> Step:
    if len(periods) == SIX:
        inputs = f"six five-minute prices, whose mean before any lift is {fig(price.unlifted)}"
        lifted_prices = " + ".join(term(period.lifted or 0) for period in periods)
        mean = f"({lifted_prices}) / 6"
    else:
        inputs = f"the half-hour's price, and the lift in each of the {len(periods)} periods that have reserve"
        lifts = " + ".join(fig(period.lift) for period in periods)
        mean = f"{fig(price.unlifted)} + ({lifts}) / 6"
    return Step(
        figure="PIMB",
        subject=None,
        period=iso(start),
        value=fig(price.lifted),
        paragraph="Chapter E",
        version=version,
        standing="assumed",
        inputs=inputs,
        arithmetic=f"{mean} = {fig(price.lifted)}",
    )
