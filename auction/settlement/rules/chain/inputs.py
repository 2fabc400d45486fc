"""All the tables of the chain, checked against each other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from auction.domain.problems import Problem
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import Calendar, billing_period
from auction.domain.words import listed
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.prices import read_prices
from auction.settlement.job import Clear
from auction.settlement.rules.capacity.awards import read_awards
from auction.settlement.rules.capacity.formula import Holding
from auction.settlement.rules.capacity.inputs import read_market
from auction.settlement.rules.chain.formula import ChainInputs, Weekly, falls_due
from auction.settlement.rules.chain.rule import CAPACITY_SETTLEMENT, SUPPLIERS
from auction.settlement.rules.deferral import inputs as weeks
from auction.settlement.rules.deferral.rule import DOCUMENTS
from auction.settlement.rules.scarcity.inputs import read_reserve, with_curves, with_prices
from auction.settlement.rules.teg import formula as teg
from auction.settlement.rules.teg.inputs import read_teg
from auction.settlement.rules.teg.rule import DAILY, TEG, UNITS


def read_chain(
    given: Given, parameters: Parameters, scarcity_versions: Collection[str], clear: Clear
) -> tuple[ChainInputs, Parameters]:
    """The inputs, and the parameters with the user's curves."""
    log, calendar = given.log, parameters.calendar
    awards = read_awards(given, clear)
    series = read_reserve(given, scarcity_versions, required=False)
    parameters = with_curves(given, parameters, series)
    prices = read_prices(given, required=series is None or bool(series.price.blank.all()))
    has_teg = any(given.find(spec) is not None for spec in (TEG, UNITS, DAILY))
    emergency = read_teg(given, awards and awards.units) if has_teg else None
    capital = weeks.read_capital(given, required=False)
    # Without the suppliers' side, a shortfall would not be a true net.
    suppliers = weeks.read_by_week(given, SUPPLIERS, required=capital is not None)
    documents = weeks.read_by_week(given, DOCUMENTS, required=False)
    log.raise_errors()
    assert awards

    for table, lost in (
        (series, "no reserve, so no price is lifted"),
        (emergency, "no teg or units, so no TEG is paid"),
        (suppliers, "no suppliers, so nobody funds the capacity payments"),
        (capital, "no capital, so deferral is not worked out"),
    ):
        if table is None:
            log.warn(Problem(f"the input has {lost}"))
    series, prices = with_prices(series, prices, given)
    prices.require_whole(log)
    log.raise_errors()
    holdings, market = read_market(given, awards, prices)

    days = Counter(map(calendar.day, prices.by_start))
    sundays = {*map(billing_period, days), *_weeks_of(emergency, calendar)}
    if documents and None in documents.rows and len(sundays) > 1:
        message = f"the data covers {len(sundays)} Billing Periods, and documents names none"
        documents.table.error(None, "billing_period", message, "add the column")
    sundays |= {name for name in (documents.rows if documents else ()) if isinstance(name, date)}
    if is_monthly := parameters[CAPACITY_SETTLEMENT.name].get() == "monthly":
        months = {day.replace(day=1): calendar.month(day) for day in days if falls_due(day) <= max(sundays)}
        sundays |= set(map(falls_due, months))
        spans = {f"Capacity Period {first:%Y-%m}": span for first, span in months.items()}
    else:
        spans = {f"Billing Period {sunday}": calendar.span(sunday, 7) for sunday in sundays}
    if short := [
        name for name, span in spans.items() if not all(start in prices.by_start for start in span.half_hours())
    ]:
        log.warn(
            Problem(f"{listed(sorted(short))} is not priced in full", "capacity is settled only where there are prices")
        )
    settled = sorted(sundays)
    stated = {sunday: documents.of(sunday) if documents else [] for sunday in settled}
    awca = [None] * len(settled) if capital is None else weeks.working_capital(capital, settled, given)
    inputs = ChainInputs(
        _owned(holdings, emergency),
        market,
        series,
        emergency,
        _demand(suppliers, sorted(set(map(billing_period, days)))) if suppliers else {},
        {sunday: weeks.amounts(rows) for sunday, rows in stated.items()},
        {sunday: weeks.generation(rows) for sunday, rows in stated.items()},
        dict(zip(settled, awca, strict=True)),
        is_monthly,
        capital is not None and weeks.is_one_pot(parameters),
    )
    return inputs, parameters


def _weeks_of(emergency: teg.TegInputs | None, calendar: Calendar) -> set[date]:
    if emergency is None:
        return set()
    days = {*map(calendar.day, np.unique(emergency.readings.start).tolist()), *(day for day, _ in emergency.daily)}
    return set(map(billing_period, days))


def _owned(holdings: Sequence[Holding], emergency: teg.TegInputs | None) -> list[Holding]:
    """A participant that only units names is paid for the unit's award too."""
    owner = {unit.name: unit.participant for unit in emergency.readings.units} if emergency else {}
    return [
        Holding(replace(unit, participant=unit.participant or owner.get(unit.name, "")), pairs)
        for unit, pairs in holdings
    ]


def _demand(suppliers: weeks.ByWeek, sundays: Collection[date]) -> Weekly:
    demand = {sunday: {row["participant"]: row["demand_mwh"] for row in suppliers.of(sunday)} for sunday in sundays}
    for sunday in (sunday for sunday in sundays if not any(demand[sunday].values())):
        message = f"no supplier has demand in Billing Period {sunday}"
        suppliers.table.error(None, "demand_mwh", message, "somebody must fund the capacity payments")
    return demand
