"""All the tables of the chain, checked against each other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from datetime import date

import numpy as np

from auction.domain.dated import Parameters
from auction.domain.periods import HALF_HOUR, PRICING_PERIOD, Calendar, Span, billing_period, half_hour_of
from auction.domain.problems import Problem
from auction.domain.words import count, listed
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.prices import Prices, read_prices
from auction.settlement.job import Clear
from auction.settlement.rules.capacity.awards import Awards, check_years, read_awards
from auction.settlement.rules.capacity.formula import Holding
from auction.settlement.rules.chain.formula import Inputs, Weekly
from auction.settlement.rules.chain.rule import SUPPLIERS
from auction.settlement.rules.deferral import inputs as weeks
from auction.settlement.rules.deferral.rule import CAPITAL, DOCUMENTS
from auction.settlement.rules.gaps import during, stretches
from auction.settlement.rules.scarcity.formula import Reserve, half_hour_means
from auction.settlement.rules.scarcity.inputs import Series, read_reserve, with_curves
from auction.settlement.rules.teg import formula as teg
from auction.settlement.rules.teg.inputs import read_teg
from auction.settlement.rules.teg.rule import DAILY, TEG, UNITS


def read_chain(
    given: Given, parameters: Parameters, scarcity_versions: Collection[str], clear: Clear
) -> tuple[Inputs, Parameters, bool]:
    """The inputs, the parameters with the user's curves, and whether reserve gives qSTR and qORR themselves."""
    log, calendar = given.log, parameters.calendar
    awards = read_awards(given, clear)
    series = read_reserve(given, scarcity_versions, required=False)
    parameters = with_curves(given, parameters, series.periods if series else ())
    has_own_prices = series is not None and any(period.price is not None for period in series.periods)
    prices = read_prices(given, required=not has_own_prices)
    has_teg = any(given.find(spec) is not None for spec in (TEG, UNITS, DAILY))
    emergency = read_teg(given, awards and awards.units) if has_teg else None
    suppliers, capital = weeks.read_by_week(given, SUPPLIERS), weeks.read_by_week(given, CAPITAL)
    documents = weeks.read_by_week(given, DOCUMENTS, required=False)
    log.raise_errors()
    assert awards and suppliers and capital

    for table, lost in (
        (series, "no reserve, so no price is lifted"),
        (emergency, "no teg or units, so no TEG is paid"),
    ):
        if table is None:
            log.warn(Problem(f"the input has {lost}"))
    reserve, prices = _joined(series, prices, given)
    prices.require_whole(log)
    log.raise_errors()
    check_years(awards, prices.by_start, calendar, given)

    priced = Counter(billing_period(calendar.day(start)) for start in prices.by_start)
    sundays = {*priced, *_weeks_of(emergency, calendar)}
    if documents and None in documents.rows and len(sundays) > 1:
        message = f"the data covers {len(sundays)} Billing Periods, and documents names none"
        documents.table.error(None, "billing_period", message, "add the column")
    sundays |= {name for name in (documents.rows if documents else ()) if isinstance(name, date)}
    if short := [str(day) for day in sundays if priced[day] < len(calendar.span(day, 7).half_hours())]:
        message = f"Billing Period {listed(sorted(short))} is not priced in full"
        log.warn(Problem(message, "capacity is settled only where there are prices"))
    stated = {sunday: documents.of(sunday) if documents else [] for sunday in sundays}
    inputs = Inputs(
        _owned(awards, emergency),
        prices.by_start,
        reserve,
        emergency,
        _demand(suppliers, sorted(priced)),
        {sunday: weeks.amounts(rows) for sunday, rows in stated.items()},
        {sunday: weeks.generation(rows) for sunday, rows in stated.items()},
        {sunday: weeks.working_capital(capital, sunday) for sunday in sorted(sundays)},
    )
    return inputs, parameters, series is not None and series.is_as_given


def _joined(series: Series | None, prices: Prices | None, given: Given) -> tuple[list[Reserve], Prices]:
    """A five-minute period with no price of its own takes its half-hour's. Only whole half-hours can be lifted."""
    if series is None:
        assert prices
        return [], prices
    known = prices.by_start if prices else {}
    filled = [
        period if period.price is not None else period._replace(price=known.get(half_hour_of(period.start)))
        for period in series.periods
    ]
    means = half_hour_means((period.start, period.price) for period in filled)
    if differing := [start for start in sorted(means) if abs(known.get(start, means[start]) - means[start]) * 100 > 1]:
        first = during(stretches(differing)[0])
        message = f"its prices are used in {count(len(differing), 'half-hour')} in which prices differs, first {first}"
        given.log.warn(Problem(message, "give the price in only one of the two tables", series.file))
    counts = Counter(half_hour_of(period.start) for period in filled)
    for span in stretches(start for start in known if 0 < counts[start] < HALF_HOUR // PRICING_PERIOD):
        given.log.gap(span, "whole half-hour of reserve", series.file)
    if unreserved := [start for start in sorted(known) if not counts[start]]:
        first = during(stretches(unreserved)[0])
        message = f"{len(unreserved):,} half-hours have no reserve and are not lifted, first {first}"
        given.log.warn(Problem(message, "", series.file))
    span = Span(min(counts), max(counts) + HALF_HOUR)
    if prices:
        span = Span(min(span.start, prices.span.start), max(span.end, prices.span.end))
    return filled, Prices(known | means, span, prices.file if prices else series.file)


def _weeks_of(emergency: teg.Inputs | None, calendar: Calendar) -> set[date]:
    if emergency is None:
        return set()
    days = {*map(calendar.day, np.unique(emergency.readings.start).tolist()), *(day for day, _ in emergency.daily)}
    return set(map(billing_period, days))


def _owned(awards: Awards, emergency: teg.Inputs | None) -> list[Holding]:
    """A participant that only units names is paid for the unit's award too."""
    owner = {unit.name: unit.participant for unit in emergency.readings.units} if emergency else {}
    return [
        Holding(replace(unit, participant=unit.participant or owner.get(unit.name, "")), pairs)
        for unit, pairs in awards.holdings
    ]


def _demand(suppliers: weeks.ByWeek, sundays: Collection[date]) -> Weekly:
    demand = {sunday: {row["participant"]: row["demand_mwh"] for row in suppliers.of(sunday)} for sunday in sundays}
    for sunday in (sunday for sunday in sundays if not any(demand[sunday].values())):
        message = f"no supplier has demand in Billing Period {sunday}"
        suppliers.table.error(None, "demand_mwh", message, "somebody must fund the capacity payments")
    return demand
