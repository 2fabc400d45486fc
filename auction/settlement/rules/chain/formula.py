"""From an auction's awards and market data to each participant's Settlement Document, and what is paid of it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from auction.domain.problems import Problem
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import DAY, HALF_HOUR, Calendar, Instant, Span, billing_period
from auction.domain.words import listed
from auction.settlement.rules.capacity import formula as capacity
from auction.settlement.rules.deferral import formula as deferral
from auction.settlement.rules.gaps import Log, during, stretches
from auction.settlement.rules.scarcity import formula as scarcity
from auction.settlement.rules.shares import apportion, payee
from auction.settlement.rules.teg import formula as teg

Weekly: TypeAlias = Mapping[date, Mapping[str, Fraction]]  # by Billing Period, then participant
Documents: TypeAlias = dict[date, defaultdict[str, Counter[str]]]  # cents, by Billing Period, participant and line

LINES = (
    "capacity_payment",
    "difference_charge",
    "capacity_charge",
    "difference_payment",
    "ctegac",
    "other_daily",
    "other",
)
FUNDS = {"capacity_charge": "capacity_payment", "difference_payment": "difference_charge"}  # a supplier's lines


class Versions(NamedTuple):
    scarcity: str = "after"
    teg: str = "after"
    deferral: str = "after"


class ChainInputs(NamedTuple):
    holdings: Sequence[capacity.Holding]
    market: capacity.EnergyPrices  # before any lift
    reserve: scarcity.Series | None
    teg: teg.TegInputs | None
    demand: Weekly
    other: Mapping[date, Mapping[str, int]]
    generation: Weekly  # where documents states it
    capital: Mapping[date, int | None]  # for every Billing Period that is settled
    is_monthly: bool  # whether capacity is settled by Capacity Period, and not weekly
    is_one_pot: bool


class ChainOutcome(NamedTuple):
    pricing: scarcity.Pricing | None
    prices: Mapping[Instant, scarcity.HalfHourPrice]
    market: capacity.EnergyPrices  # at the lifted prices
    months: Sequence[capacity.Month]
    compensation: teg.Compensation | None
    accruals: Sequence[Accrual]
    documents: Documents
    not_yet_due: Documents  # after the last Billing Period that is settled
    deferred: Sequence[deferral.Deferred]


class Accrual(NamedTuple):
    """The capacity lines that arise in one week and fall due in one Billing Period."""

    week: date
    due: date
    lines: Mapping[str, Counter[str]]  # by participant


def settle(inputs: ChainInputs, versions: Versions, parameters: Parameters, log: Log) -> ChainOutcome:
    calendar = parameters.calendar
    pricing = scarcity.price_series(inputs.reserve, versions.scarcity, parameters) if inputs.reserve else None
    prices = scarcity.half_hour_prices(pricing, inputs.market.prices)
    market = inputs.market._replace(prices={start: price.lifted for start, price in prices.items()})
    months = capacity.settle(inputs.holdings, market, parameters)
    compensation = None
    if inputs.teg:
        whole = Span(min(prices), max(prices) + HALF_HOUR)
        compensation = teg.compensate(inputs.teg, market.prices, versions.teg, calendar, log, also=whole)
    accruals = capacity_accruals(inputs, months)
    documents = settlement_documents(inputs, accruals, compensation.days if compensation else ())
    not_yet_due = {sunday: documents.pop(sunday) for sunday in sorted(documents.keys() - inputs.capital.keys())}
    weeks = [
        deferral.Week(
            str(sunday),
            calendar.span(sunday, 7),
            {name: its.total() for name, its in lines.items()},
            {},
            inputs.capital[sunday],
        )
        for sunday, lines in documents.items()
    ]
    weeks = list(deferral.drawn_down(weeks)) if inputs.is_one_pot else weeks
    for place, (sunday, week) in enumerate(zip(documents, weeks, strict=True)):
        if week.shortfall and versions.deferral == "before":
            weeks[place] = week._replace(generation=_generation(inputs, sunday, week.payments, calendar, log))
    log.raise_errors()
    deferred = deferral.defer(weeks, versions.deferral, log)
    return ChainOutcome(pricing, prices, market, months, compensation, accruals, documents, not_yet_due, deferred)


def falls_due(day: date) -> date:
    """A Capacity Period is a calendar month, due in the first Billing Period that starts after it [assumed]."""
    following = (day.replace(day=1) + DAY * 31).replace(day=1)
    return billing_period(following + DAY * 6)


def capacity_accruals(inputs: ChainInputs, months: Iterable[capacity.Month]) -> list[Accrual]:
    """Suppliers fund each week's capacity payments and receive its difference charges, by their demand [assumed]."""
    accrued: dict[tuple[date, date], defaultdict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for month in months:
        for part in capacity.by_week(month):
            lines = accrued[part.week, falls_due(month.first_day) if inputs.is_monthly else part.week]
            lines[payee(month.unit)].update(capacity_payment=part.payment, difference_charge=part.charge)
    for (week, _), lines in accrued.items():
        for line, funded in FUNDS.items() if inputs.demand else ():
            for supplier, share in apportion(-sum(its[funded] for its in lines.values()), inputs.demand[week]).items():
                lines[supplier][line] = share
    return [Accrual(week, due, lines) for (week, due), lines in accrued.items()]


def settlement_documents(inputs: ChainInputs, accruals: Iterable[Accrual], days: Iterable[teg.DayTotal]) -> Documents:
    documents: Documents = {sunday: defaultdict(Counter) for sunday in sorted(inputs.capital)}
    for week, due, accrued in accruals:
        for participant, lines in accrued.items():
            documents[week][participant].update()  # a document, even with nothing due
            documents.setdefault(due, defaultdict(Counter))[participant].update(lines)
    for total in days:
        lines = documents[billing_period(total.day)][payee(total.unit)]
        lines.update(ctegac=total.ctegac, other_daily=total.cday - total.ctegac)
    for sunday, amounts in inputs.other.items():
        for participant, cents in amounts.items():
            documents[sunday][participant]["other"] = cents
    return documents


def _generation(
    inputs: ChainInputs, sunday: date, due: Iterable[str], calendar: Calendar, log: Log
) -> dict[str, Fraction]:
    """G.2.7: the sum of a participant's positive meter readings, unless documents states that sum."""
    stated = inputs.generation.get(sunday, {})
    generation = {participant: stated.get(participant, Fraction(0)) for participant in due}
    wanted, metered = generation.keys() - stated.keys(), set()
    if inputs.teg:
        readings, week = inputs.teg.readings, calendar.span(sunday, 7)
        needed = [start for start in week.half_hours() if start in inputs.market.prices]
        read = np.flatnonzero(
            (readings.start >= week.start) & (readings.start < week.end) & ~readings.metered_mwh.blank
        )
        for number, unit in enumerate(readings.units):
            if payee(unit) in wanted:
                rows = read[readings.unit[read] == number]
                for span in stretches(np.setdiff1d(needed, readings.start[rows]).tolist()):
                    cure = "deferral 'before' needs it; or state its participant's generation_mwh in documents"
                    message = f"a gap: no meter reading for unit '{unit.name}' {during(span)}"
                    log.error(Problem(message, cure, readings.file))
                positive = sum(np.maximum(readings.metered_mwh.values[rows], 0).tolist())
                generation[payee(unit)] += Fraction(positive, 10**readings.metered_mwh.places)
                metered.add(payee(unit))
    if unknown := (wanted - metered) & {payee(holding.unit) for holding in inputs.holdings}:
        message = f"deferral 'before' needs the generation of {listed(sorted(unknown))} in Billing Period {sunday}"
        log.error(Problem(message, "add their readings to units, or state generation_mwh in documents, 0 if none"))
    read_units = {unit.name for unit in inputs.teg.readings.units} if inputs.teg else set()
    unread = {unit.name for unit, _ in inputs.holdings if payee(unit) in metered and unit.name not in read_units}
    if unread := unread | (wanted - metered - unknown - inputs.demand.get(sunday, {}).keys()):
        message = f"deferral 'before' counts no generation for {listed(sorted(unread))}, with no rows in units"
        log.warn(Problem(message, "if there was any, state the participant's generation_mwh in documents"))
    return generation
