"""Reading all the tables of the chain, and checking them against each other."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from auction.domain.problems import Problem
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import Calendar, Span, billing_period
from auction.domain.words import listed
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.prices import Prices, read_prices
from auction.settlement.job import Clear
from auction.settlement.rules.capacity.awards import read_awards
from auction.settlement.rules.capacity.holdings import Holding
from auction.settlement.rules.capacity.inputs import read_market
from auction.settlement.rules.chain.formula import ChainInputs, Weekly, falls_due
from auction.settlement.rules.chain.rule import CAPACITY_SETTLEMENT, SUPPLIERS
from auction.settlement.rules.deferral.by_week import ByWeek, amounts, generation, read_by_week
from auction.settlement.rules.deferral.capital import is_one_pot, read_capital, working_capital
from auction.settlement.rules.deferral.rule import DOCUMENTS
from auction.settlement.rules.gaps import Log
from auction.settlement.rules.scarcity.curves import with_curves
from auction.settlement.rules.scarcity.inputs import read_reserve
from auction.settlement.rules.scarcity.prices import with_prices
from auction.settlement.rules.teg.formula import TegInputs
from auction.settlement.rules.teg.inputs import read_teg
from auction.settlement.rules.teg.rule import DAILY, TEG, UNITS


def read_chain(
    given: Given, parameters: Parameters, scarcity_versions: Collection[str], clear: Clear
) -> tuple[ChainInputs, Parameters]:
    """The chain's inputs, and the parameters with the user's curves.

    Args:
        given: The run's tables and log.
        parameters: The parameters so far.
        scarcity_versions: The versions of the scarcity price that will be settled.
        clear: Clears the auction, if no awards are given.
    """
    log = given.log
    calendar = parameters.calendar

    awards = read_awards(given, clear)
    series = read_reserve(given, scarcity_versions, required=False)
    parameters = with_curves(given, parameters, series)
    prices = read_prices(given, required=series is None or bool(series.price.blank.all()))
    teg = None
    if any(given.find(spec) is not None for spec in (TEG, UNITS, DAILY)):
        teg = read_teg(given, awards.units if awards else None)
    capital = read_capital(given, required=False)
    # Without the suppliers' side, a shortfall would not be a true net.
    suppliers = read_by_week(given, SUPPLIERS, required=capital is not None)
    documents = read_by_week(given, DOCUMENTS, required=False)
    log.raise_errors()

    for table, consequence in (
        (series, "no reserve, so no price is lifted"),
        (teg, "no teg or units, so no TEG is paid"),
        (suppliers, "no suppliers, so nobody funds the capacity payments"),
        (capital, "no capital, so deferral is not worked out"),
    ):
        if table is None:
            log.warn(Problem(f"the input has {consequence}"))

    if series is not None:
        series, prices = with_prices(series, prices, given)
    assert awards and prices
    prices.require_whole(log)
    log.raise_errors()
    holdings, market = read_market(given, awards, prices)

    is_monthly = parameters[CAPACITY_SETTLEMENT.name].get() == "monthly"
    sundays = _billing_periods(prices, teg, documents, calendar, log, is_monthly=is_monthly)
    stated = {sunday: documents.of(sunday) if documents else [] for sunday in sundays}
    awca: dict[date, int | None] = dict.fromkeys(sundays)
    if capital is not None:
        awca.update(zip(sundays, working_capital(capital, sundays, given), strict=True))

    inputs = ChainInputs(
        holdings=_with_owners(holdings, teg),
        market=market,
        reserve=series,
        teg=teg,
        demand=_demand(suppliers, prices, calendar) if suppliers else {},
        other={sunday: amounts(rows) for sunday, rows in stated.items()},
        generation={sunday: generation(rows) for sunday, rows in stated.items()},
        capital=awca,
        is_monthly=is_monthly,
        is_one_pot=capital is not None and is_one_pot(parameters),
    )
    return inputs, parameters


def _billing_periods(
    prices: Prices, teg: TegInputs | None, documents: ByWeek | None, calendar: Calendar, log: Log, *, is_monthly: bool
) -> list[date]:
    """The Billing Periods to settle: those of any data, and any before the last of them in which capacity is due."""
    priced_days = _priced_days(prices, calendar)
    sundays = {billing_period(day) for day in priced_days | _teg_days(teg, calendar)}
    if documents:
        if documents.is_undated and len(sundays) > 1:
            message = f"the data covers {len(sundays)} Billing Periods, and documents names none"
            documents.table.error(None, "billing_period", message, "add the column")
        sundays.update(name for name in documents.rows if isinstance(name, date))

    if is_monthly:
        last_sunday = max(sundays)
        months_due = {day.replace(day=1) for day in priced_days if falls_due(day) <= last_sunday}
        sundays.update(falls_due(first_day) for first_day in months_due)
        periods = {f"Capacity Period {first_day:%Y-%m}": calendar.month(first_day) for first_day in months_due}
    else:
        periods = {f"Billing Period {sunday}": calendar.span(sunday, 7) for sunday in sundays}
    _warn_if_partly_priced(periods, prices, log)
    return sorted(sundays)


def _priced_days(prices: Prices, calendar: Calendar) -> set[date]:
    return {calendar.day(start) for start in prices.by_start}


def _teg_days(teg: TegInputs | None, calendar: Calendar) -> set[date]:
    """The days that have a reading or a daily amount."""
    if teg is None:
        return set()
    days_read = {calendar.day(start) for start in np.unique(teg.readings.start).tolist()}
    return days_read | {day for day, _ in teg.daily}


def _warn_if_partly_priced(periods: Mapping[str, Span], prices: Prices, log: Log) -> None:
    partly_priced = []
    for name, span in periods.items():
        if not all(start in prices.by_start for start in span.half_hours()):
            partly_priced.append(name)
    if partly_priced:
        message = f"{listed(sorted(partly_priced))} is not priced in full"
        log.warn(Problem(message, "capacity is settled only where there are prices"))


def _with_owners(holdings: Sequence[Holding], teg: TegInputs | None) -> list[Holding]:
    """The holdings, where a participant that only the table `units` names is paid for the unit's award too."""
    owners = {unit.name: unit.participant for unit in teg.readings.units} if teg else {}
    owned = []
    for unit, pairs in holdings:
        participant = unit.participant or owners.get(unit.name, "")
        owned.append(Holding(replace(unit, participant=participant), pairs))
    return owned


def _demand(suppliers: ByWeek, prices: Prices, calendar: Calendar) -> Weekly:
    """Each supplier's demand in each Billing Period that has prices."""
    demand = {}
    for sunday in sorted({billing_period(day) for day in _priced_days(prices, calendar)}):
        demand[sunday] = {row["participant"]: row["demand_mwh"] for row in suppliers.of(sunday)}
        if not any(demand[sunday].values()):
            message = f"no supplier has demand in Billing Period {sunday}"
            suppliers.table.error(None, "demand_mwh", message, "somebody must fund the capacity payments")
    return demand
