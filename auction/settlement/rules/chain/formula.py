"""From an auction's awards and market data to each participant's Settlement Document, and what is paid of it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from auction.domain.dated import Parameters
from auction.domain.money import Price
from auction.domain.periods import HALF_HOUR, Calendar, Instant, Span, billing_period
from auction.domain.problems import Problem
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


class Inputs(NamedTuple):
    holdings: Sequence[capacity.Holding]
    prices: Mapping[Instant, Price]  # before any lift
    reserve: Sequence[scarcity.Reserve]  # whole half-hours, each period with its price
    teg: teg.Inputs | None
    demand: Weekly
    other: Mapping[date, Mapping[str, int]]
    generation: Weekly  # where documents states it
    capital: Mapping[date, int]  # for every Billing Period that is settled


class Outcome(NamedTuple):
    priced: Sequence[scarcity.Priced]
    prices: Mapping[Instant, scarcity.HalfHourPrice]
    months: Sequence[capacity.Month]
    compensation: teg.Compensation | None
    documents: Documents
    deferred: Sequence[deferral.Deferred]


def settle(inputs: Inputs, versions: Versions, parameters: Parameters, log: Log) -> Outcome:
    calendar = parameters.calendar
    priced = scarcity.price_periods(inputs.reserve, versions.scarcity, parameters)
    prices = {start: scarcity.HalfHourPrice(price, price) for start, price in inputs.prices.items()}
    prices |= scarcity.half_hour_prices(priced)
    lifted = {start: price.lifted for start, price in prices.items()}
    months = capacity.settle(inputs.holdings, lifted, parameters)
    compensation = None
    if inputs.teg:
        whole = Span(min(prices), max(prices) + HALF_HOUR)
        compensation = teg.compensate(inputs.teg, lifted, versions.teg, calendar, log, also=whole)
    documents = settlement_documents(inputs, months, compensation.days if compensation else ())
    weeks = []
    for sunday, lines in documents.items():
        amounts = {participant: sum(its.values()) for participant, its in lines.items()}
        week = deferral.Week(str(sunday), calendar.span(sunday, 7), amounts, {}, inputs.capital[sunday])
        if week.shortfall and versions.deferral == "before":
            week = week._replace(generation=_generation(inputs, sunday, week.payments, calendar, log))
        weeks.append(week)
    log.raise_errors()
    return Outcome(priced, prices, months, compensation, documents, deferral.defer(weeks, versions.deferral, log))


def settlement_documents(inputs: Inputs, months: Iterable[capacity.Month], days: Iterable[teg.DayTotal]) -> Documents:
    """Suppliers fund the capacity payments and receive the difference charges, in proportion to demand [assumed]."""
    documents: Documents = {sunday: defaultdict(Counter) for sunday in sorted(inputs.capital)}
    for month in months:
        for part in month.parts:
            documents[part.week][payee(month.unit)].update(capacity_payment=part.payment, difference_charge=part.charge)
    for total in days:
        lines = documents[billing_period(total.day)][payee(total.unit)]
        lines.update(ctegac=total.ctegac, other_daily=total.cday - total.ctegac)
    for sunday, demand in inputs.demand.items():
        for line, funded in FUNDS.items():
            cents = sum(lines[funded] for lines in documents[sunday].values())
            for supplier, share in apportion(-cents, demand).items():
                documents[sunday][supplier][line] = share
    for sunday, amounts in inputs.other.items():
        for participant, cents in amounts.items():
            documents[sunday][participant]["other"] = cents
    return documents


def _generation(inputs: Inputs, sunday: date, due: Iterable[str], calendar: Calendar, log: Log) -> dict[str, Fraction]:
    """G.2.7: the sum of a participant's positive meter readings, unless documents states that sum."""
    stated = inputs.generation.get(sunday, {})
    generation = {participant: stated.get(participant, Fraction(0)) for participant in due}
    wanted, metered = generation.keys() - stated.keys(), set()
    if inputs.teg:
        readings, week = inputs.teg.readings, calendar.span(sunday, 7)
        needed = [start for start in week.half_hours() if start in inputs.prices]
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
