"""From an auction's awards and market data to each participant's Settlement Document, and what is paid of it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from auction.domain.problems import Problem
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import DAY, HALF_HOUR, Calendar, Instant, Span, billing_period
from auction.domain.words import listed
from auction.settlement.rules.capacity import formula as capacity
from auction.settlement.rules.capacity.holdings import Holding
from auction.settlement.rules.deferral import formula as deferral
from auction.settlement.rules.gaps import Log, during, stretches
from auction.settlement.rules.scarcity import formula as scarcity
from auction.settlement.rules.shares import apportion, payee
from auction.settlement.rules.teg import formula as teg

Weekly: TypeAlias = Mapping[date, Mapping[str, Fraction]]  # by Billing Period, then participant
WeekOfDocuments: TypeAlias = defaultdict[str, Counter[str]]  # cents, by participant, then line
Documents: TypeAlias = dict[date, WeekOfDocuments]  # by Billing Period

# The lines of a Settlement Document.
CAPACITY_LINES = ("capacity_payment", "difference_charge", "capacity_charge", "difference_payment")
LINES = (*CAPACITY_LINES, "ctegac", "other_daily", "other")
# Each line of a supplier, and the holders' line that it balances.
FUNDS = {"capacity_charge": "capacity_payment", "difference_payment": "difference_charge"}


class Versions(NamedTuple):
    """The version of each rule in the chain."""

    scarcity: str = "after"
    teg: str = "after"
    deferral: str = "after"


class ChainInputs(NamedTuple):
    """All that the chain is worked out from. It is the same under every version."""

    holdings: Sequence[Holding]
    market: capacity.EnergyPrices  # before any lift
    reserve: scarcity.ReserveSeries | None
    teg: teg.TegInputs | None
    demand: Weekly  # of suppliers
    other: Mapping[date, Mapping[str, int]]  # the amounts in the table `documents`
    generation: Weekly  # where that table states it
    capital: Mapping[date, int | None]  # for every Billing Period that is settled
    is_monthly: bool  # whether capacity is settled by Capacity Period, and not weekly
    is_one_pot: bool


class Accrual(NamedTuple):
    """The capacity lines that arise in one week and fall due in one Billing Period."""

    week: date
    due: date
    lines: Mapping[str, Counter[str]]  # by participant


class ChainOutcome(NamedTuple):
    """What each link of the chain gave, under one version."""

    pricing: scarcity.Pricing | None
    prices: Mapping[Instant, scarcity.HalfHourPrice]
    market: capacity.EnergyPrices  # at the lifted prices
    months: Sequence[capacity.Month]
    compensation: teg.Compensation | None
    accruals: Sequence[Accrual]
    documents: Documents
    not_yet_due: Documents  # after the last Billing Period that is settled
    deferred: Sequence[deferral.Deferred]


def settle(inputs: ChainInputs, versions: Versions, parameters: Parameters, log: Log) -> ChainOutcome:
    """Apply each rule in turn: scarcity, capacity, TEG, the Settlement Documents, and deferral.

    Args:
        inputs: The awards and the market's data.
        versions: The version of each rule.
        parameters: The parameters of all the rules.
        log: Gets an error for anything that these versions need and lack.
    """
    calendar = parameters.calendar
    pricing = None
    if inputs.reserve:
        pricing = scarcity.price_series(inputs.reserve, versions.scarcity, parameters)
    prices = scarcity.half_hour_prices(pricing, inputs.market.prices)

    market = inputs.market._replace(prices={start: price.lifted for start, price in prices.items()})
    months = capacity.settle(inputs.holdings, market, parameters)

    compensation = None
    if inputs.teg:
        priced = Span(min(prices), max(prices) + HALF_HOUR)
        compensation = teg.compensate(inputs.teg, market.prices, versions.teg, calendar, log, also=priced)

    accruals = capacity_accruals(inputs, months)
    documents = settlement_documents(inputs, accruals, compensation.days if compensation else ())
    not_yet_due = {}
    for sunday in sorted(documents):
        if sunday not in inputs.capital:
            not_yet_due[sunday] = documents.pop(sunday)

    weeks = _weeks_to_defer(inputs, documents, versions.deferral, calendar, log)
    log.raise_errors()
    return ChainOutcome(
        pricing=pricing,
        prices=prices,
        market=market,
        months=months,
        compensation=compensation,
        accruals=accruals,
        documents=documents,
        not_yet_due=not_yet_due,
        deferred=deferral.defer(weeks, versions.deferral, log),
    )


def falls_due(day: date) -> date:
    """The Billing Period in which a day's capacity is due: the first that starts after its month ends [assumed]."""
    first_of_next_month = (day.replace(day=1) + DAY * 31).replace(day=1)
    return billing_period(first_of_next_month + DAY * 6)


def capacity_accruals(inputs: ChainInputs, months: Iterable[capacity.Month]) -> list[Accrual]:
    """The capacity lines of each week, for the holders in `months` and the suppliers in `inputs`.

    Suppliers fund each week's capacity payments and receive its difference charges, by their demand [assumed].
    """
    accrued: dict[tuple[date, date], WeekOfDocuments] = defaultdict(lambda: defaultdict(Counter))
    for month in months:
        for part in capacity.by_week(month):
            due = falls_due(month.first_day) if inputs.is_monthly else part.week
            lines = accrued[part.week, due][payee(month.unit)]
            lines["capacity_payment"] += part.payment
            lines["difference_charge"] += part.charge

    accruals = []
    for (week, due), documents in accrued.items():
        if inputs.demand:
            _add_suppliers_lines(documents, inputs.demand[week])
        accruals.append(Accrual(week, due, documents))
    return accruals


def _add_suppliers_lines(documents: WeekOfDocuments, demand: Mapping[str, Fraction]) -> None:
    for suppliers_line, holders_line in FUNDS.items():
        holders_total = sum(lines[holders_line] for lines in documents.values())
        for supplier, share in apportion(-holders_total, demand).items():
            documents[supplier][suppliers_line] = share


def settlement_documents(inputs: ChainInputs, accruals: Iterable[Accrual], days: Iterable[teg.DayTotal]) -> Documents:
    """Each participant's lines in each Billing Period, with later ones in which capacity falls due.

    Args:
        inputs: Has the Billing Periods that are settled, and the amounts in the table `documents`.
        accruals: The capacity lines.
        days: Each unit's TEG compensation and other daily amounts.
    """
    documents: Documents = {sunday: defaultdict(Counter) for sunday in sorted(inputs.capital)}
    for accrual in accruals:
        for participant, lines in accrual.lines.items():
            documents[accrual.week].setdefault(participant, Counter())  # a document, even with nothing due
            documents.setdefault(accrual.due, defaultdict(Counter))
            documents[accrual.due][participant].update(lines)

    for total in days:
        lines = documents[billing_period(total.day)][payee(total.unit)]
        lines["ctegac"] += total.ctegac
        lines["other_daily"] += total.cday - total.ctegac

    for sunday, amounts in inputs.other.items():
        for participant, cents in amounts.items():
            documents[sunday][participant]["other"] = cents
    return documents


def _weeks_to_defer(
    inputs: ChainInputs, documents: Documents, version: str, calendar: Calendar, log: Log
) -> list[deferral.Week]:
    """The documents as deferral takes them. Generation is worked out only where 'before' needs it."""
    weeks = []
    for sunday, by_participant in documents.items():
        week = deferral.Week(
            name=str(sunday),
            span=calendar.span(sunday, 7),
            amounts={participant: lines.total() for participant, lines in by_participant.items()},
            generation={},
            capital=inputs.capital[sunday],
        )
        weeks.append(week)
    if inputs.is_one_pot:
        weeks = list(deferral.drawn_down(weeks))

    for place, sunday in enumerate(documents):
        week = weeks[place]
        if week.shortfall and version == "before":
            weeks[place] = week._replace(generation=_generation(inputs, sunday, week.payments, calendar, log))
    return weeks


def _generation(
    inputs: ChainInputs, sunday: date, participants: Collection[str], calendar: Calendar, log: Log
) -> dict[str, Fraction]:
    """G.2.7: the sum of each participant's positive meter readings, unless the table `documents` states that sum."""
    stated = inputs.generation.get(sunday, {})
    unstated = {participant for participant in participants if participant not in stated}
    metered = _metered_generation(inputs, calendar.span(sunday, 7), unstated, log)
    _report_unmetered(inputs, sunday, unstated, metered, log)

    known = {**stated, **metered}
    return {participant: known.get(participant, Fraction(0)) for participant in participants}


def _metered_generation(
    inputs: ChainInputs, week: Span, participants: Collection[str], log: Log
) -> dict[str, Fraction]:
    """The week's positive meter readings, for each of these participants that has a unit in the table `units`."""
    if inputs.teg is None:
        return {}
    readings = inputs.teg.readings
    meters = readings.metered_mwh
    needed = [start for start in week.half_hours() if start in inputs.market.prices]
    rows_of_week = np.flatnonzero((readings.start >= week.start) & (readings.start < week.end) & ~meters.blank)

    generation: dict[str, Fraction] = defaultdict(Fraction)
    for number, unit in enumerate(readings.units):
        if payee(unit) not in participants:
            continue
        rows = rows_of_week[readings.unit[rows_of_week] == number]
        for span in stretches(np.setdiff1d(needed, readings.start[rows]).tolist()):
            message = f"a gap: no meter reading for unit '{unit.name}' {during(span)}"
            cure = "deferral 'before' needs it; or state its participant's generation_mwh in documents"
            log.error(Problem(message, cure, readings.file))
        positive = np.maximum(meters.values[rows], 0)
        generation[payee(unit)] += Fraction(sum(positive.tolist()), 10**meters.places)
    return dict(generation)


def _report_unmetered(
    inputs: ChainInputs, sunday: date, unstated: set[str], metered: Collection[str], log: Log
) -> None:
    """A holder with no readings at all is an error. Other missing readings count as zero, with a warning."""
    unmetered = unstated.difference(metered)
    holders = {payee(holding.unit) for holding in inputs.holdings}
    unmetered_holders = sorted(unmetered & holders)
    if unmetered_holders:
        message = f"deferral 'before' needs the generation of {listed(unmetered_holders)} in Billing Period {sunday}"
        log.error(Problem(message, "add their readings to units, or state generation_mwh in documents, 0 if none"))

    suppliers = set(inputs.demand.get(sunday, {}))
    uncounted = unmetered - holders - suppliers
    units_read = {unit.name for unit in inputs.teg.readings.units} if inputs.teg else set()
    for holding in inputs.holdings:
        if payee(holding.unit) in metered and holding.unit.name not in units_read:
            uncounted.add(holding.unit.name)
    if uncounted:
        message = f"deferral 'before' counts no generation for {listed(sorted(uncounted))}, with no rows in units"
        log.warn(Problem(message, "if there was any, state the participant's generation_mwh in documents"))
