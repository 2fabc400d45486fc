"""TEG Activation Compensation Payments: F.23.2, F.23.3 and G.4.11.1 of Mod_07_24 v2.

A year of 300 units is millions of readings, so this rule works on whole columns of exact integers.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from math import lcm
from typing import NamedTuple

import numpy as np

from auction.domain.money import Price
from auction.domain.offers import Unit
from auction.domain.problems import Problem
from auction.domain.series.decimals import Integers
from auction.domain.series.periods import DAY, HALF_HOUR, Calendar, Instant, Span
from auction.domain.words import listed
from auction.settlement.rules.gaps import Log, during, stretches
from auction.settlement.rules.teg.activation import Activation, Dispatch, activation_periods
from auction.settlement.rules.teg.readings import UnitReadings, require_readings

_BATCH = 250_000  # rows worked at a time, which bounds memory
_SAFE = 2**63 // 64  # the most that is kept in 64 bits, which leaves room to add up a day's 50 half-hours


class TegInputs(NamedTuple):
    """All that TEG compensation is worked out from, but for the imbalance prices."""

    dispatches: Sequence[Dispatch]
    readings: UnitReadings
    daily: Mapping[tuple[date, str], Mapping[str, int]]  # the other components, in cents, by day and unit


class DayTotal(NamedTuple):
    """One unit's amounts for one Settlement Day, in cents."""

    day: date
    unit: Unit
    ctegac: int  # F.23.3.1: the sum of the day's half-hours
    others: Mapping[str, int]  # the other components of CDAY

    @property
    def cday(self) -> int:
        """The Total Daily Amount, G.4.11.1."""
        return self.ctegac + sum(self.others.values())


class Compensation(NamedTuple):
    """TEG compensation under one version, by half-hour and by day."""

    activations: Sequence[Activation]
    prices: Mapping[Instant, Price]  # of the half-hours that were compensated
    rows: Integers  # the readings that were compensated
    cents: Integers  # for each of those
    days: Sequence[DayTotal]


def ctegac(pimb: Integers, pinc: Integers, qaa: Integers, qm: Integers, denominator: int) -> Integers:
    """CTEGAC, F.23.2.1, in cents with halves rounded up. Each half-hour counts once, and qAA is in MWh [reading].

    Args:
        pimb: The imbalance price of each row.
        pinc: The price of the unit's first offer pair.
        qaa: The MWh that the unit was available for.
        qm: The MWh that it metered.
        denominator: What one euro is, in the product of a price and a quantity as they are scaled here.
    """
    amount = np.maximum(pimb - pinc, 0) * np.maximum(qaa - qm, 0)
    # This is floor(100 × amount / denominator + 1/2), in whole numbers.
    cents: Integers = (200 * amount + denominator) // (2 * denominator)
    return cents


def compensate(
    inputs: TegInputs,
    prices: Mapping[Instant, Price],
    version: str,
    calendar: Calendar,
    log: Log,
    *,
    price_file: str | None = None,
    also: Span | None = None,
) -> Compensation:
    """Settle the days from the first that the readings, the daily amounts or `also` touch, to the last.

    Args:
        inputs: TEG's dispatch, and market units' readings and daily amounts.
        prices: The imbalance prices.
        version: "before", in which nothing is paid; "after"; or "v1", which has no PINC term.
        calendar: Says which Settlement Day a half-hour is in.
        log: Gets an error for anything that an Activation Period needs and lacks.
        price_file: Where the prices came from, for a message.
        also: More time that is settled, such as that of the chain's prices.
    """
    readings = inputs.readings
    data = Span(int(readings.start.min()), int(readings.start.max()) + HALF_HOUR)
    if also:
        data = Span(min(data.start, also.start), max(data.end, also.end))
    settled = _whole_days(data, inputs, calendar)

    activations = activation_periods(inputs.dispatches, data.end)
    _warn_of_unfinished(activations, settled, log)
    active = [] if version == "before" else _active_half_hours(activations, settled)
    for span in stretches(start for start in active if start not in prices):
        names = listed((unit.name for unit in readings.units), 3)
        log.gap(span, f"imbalance price to compensate {names}", price_file)
    active_prices = {start: prices[start] for start in active if start in prices}
    active = list(active_prices)

    # Half-hours are numbered from the start of the first day. Dividing in place saves a copy of a long column.
    half_hour_of_row = readings.start - settled.start
    half_hour_of_row //= HALF_HOUR
    place_in_active = np.full(len(settled.half_hours()), -1, np.int32)
    place_in_active[(np.array(active, np.int64) - settled.start) // HALF_HOUR] = np.arange(len(active))
    is_active = place_in_active >= 0
    rows = np.flatnonzero(is_active[half_hour_of_row])
    require_readings(readings, rows, active, version, log)
    log.raise_errors()

    price_of_row = place_in_active[half_hour_of_row[rows]]
    cents = _amounts(readings, rows, list(active_prices.values()), price_of_row, version)
    days = _day_totals(inputs, half_hour_of_row, rows, cents, settled, calendar)
    _warn_of_days_without_amounts(days, inputs, log)
    return Compensation(activations=activations, prices=active_prices, rows=rows, cents=cents, days=days)


def _whole_days(data: Span, inputs: TegInputs, calendar: Calendar) -> Span:
    """The Settlement Days that cover this span and every daily amount."""
    days = {day for day, _ in inputs.daily}
    days.add(calendar.day(data.start))
    days.add(calendar.day(data.end - 1))
    return Span(calendar.opens(min(days)), calendar.opens(max(days) + DAY))


def _active_half_hours(activations: Sequence[Activation], settled: Span) -> list[Instant]:
    active: list[Instant] = []
    for activation in activations:
        start = max(activation.span.start, settled.start)
        end = min(activation.span.end, settled.end)
        active += range(start, end, HALF_HOUR)
    return active


def _warn_of_unfinished(activations: Sequence[Activation], settled: Span, log: Log) -> None:
    """Warn of each Activation Period that is still open, or that runs outside the days that are settled."""
    for activation in activations:
        span = activation.span
        if activation.closed_by is None:
            message = f"TEG is still running at the end of the data, so an Activation Period runs {during(span)}"
            log.warn(Problem(message, "add the row in which its dispatch falls to zero"))
        if span.start < settled.start or span.end > settled.end:
            message = f"the Activation Period {during(span)} is not compensated on days outside those of units"
            log.warn(Problem(message))


def _warn_of_days_without_amounts(days: Sequence[DayTotal], inputs: TegInputs, log: Log) -> None:
    if not inputs.daily:
        return
    lacking = [total for total in days if (total.day, total.unit.name) not in inputs.daily]
    if lacking:
        example = f"{len(lacking):,} in all, the first unit '{lacking[0].unit.name}' on {lacking[0].day}"
        log.warn(Problem(f"CDAY is CTEGAC alone where daily has no row: {example}"))


def _amounts(
    readings: UnitReadings, rows: Integers, prices: Sequence[Price], price_of_row: Integers, version: str
) -> Integers:
    """CTEGAC for each of `rows`, whose imbalance prices are at the places `price_of_row` in `prices`."""
    offered = readings.first_inc_price
    available = readings.available_mw
    metered = readings.metered_mwh

    # Prices go over one denominator, and energy over another.
    per_euro = lcm(10**offered.places, *(price.denominator for price in prices))
    per_mwh = 2 * 10 ** max(available.places, metered.places)
    whole_prices = [int(price * per_euro) for price in prices]
    pinc_scale = 0 if version == "v1" else per_euro // 10**offered.places  # v1 has no PINC term [reading]
    qaa_scale = per_mwh // 2 // 10**available.places  # MW for half an hour
    qm_scale = per_mwh // 10**metered.places

    batches = [np.zeros(0, np.int64)]
    for first in range(0, len(rows), _BATCH):
        batch = slice(first, first + _BATCH)
        pinc = offered.values[rows[batch]]
        qaa = available.values[rows[batch]]
        qm = metered.values[rows[batch]]

        # 64-bit integers are quick. Python's own numbers are used where those could overflow, and where prices were
        # converted from sterling and so are not whole.
        most_margin = max(map(abs, whole_prices)) + _bound(pinc, pinc_scale) + 1
        most_mwh = _bound(qaa, qaa_scale) + _bound(qm, qm_scale)
        fits = 200 * most_margin * most_mwh + 2 * per_euro * per_mwh < _SAFE
        kind = np.int64 if fits and pinc.dtype != object else object

        cents = ctegac(
            pimb=np.array(whole_prices, kind)[price_of_row[batch]],
            pinc=pinc.astype(kind) * pinc_scale,
            qaa=qaa.astype(kind) * qaa_scale,
            qm=qm.astype(kind) * qm_scale,
            denominator=per_euro * per_mwh,
        )
        batches.append(cents.astype(np.int64) if cents.max() < _SAFE else cents)
    return np.concatenate(batches)


def _bound(values: Integers, scale: int) -> int:
    """A number greater in size than any of these values, scaled or not."""
    return (int(abs(values).max()) + 1) * max(scale, 1)


def _day_totals(
    inputs: TegInputs, half_hour_of_row: Integers, rows: Integers, cents: Integers, settled: Span, calendar: Calendar
) -> list[DayTotal]:
    """F.23.3.1: a total for each unit on each day for which it has a reading or another amount."""
    units = inputs.readings.units
    half_hours_read = np.flatnonzero(np.bincount(half_hour_of_row))
    days_read = [calendar.day(start) for start in (settled.start + HALF_HOUR * half_hours_read).tolist()]
    days = sorted(set(days_read) | {day for day, _ in inputs.daily})

    # Each day and unit has a cell in one flat array: all the units of the first day, then those of the next.
    cells = len(days) * len(units)
    first_cell_of_day = {day: index * len(units) for index, day in enumerate(days)}
    first_cell_of_half_hour = np.zeros(len(settled.half_hours()), np.int64)
    first_cell_of_half_hour[half_hours_read] = [first_cell_of_day[day] for day in days_read]
    cell_of_row = first_cell_of_half_hour[half_hour_of_row]
    cell_of_row += inputs.readings.unit

    sums = np.zeros(cells, cents.dtype)
    np.add.at(sums, cell_of_row[rows], cents)

    number_of_unit = {unit.name: number for number, unit in enumerate(units)}
    others = {}
    for (day, name), amounts in inputs.daily.items():
        others[first_cell_of_day[day] + number_of_unit[name]] = amounts

    has_total = np.zeros(cells, bool)
    has_total[cell_of_row] = True
    has_total[list(others)] = True

    no_others: dict[str, int] = {}
    totals = []
    for cell, total in zip(np.flatnonzero(has_total).tolist(), sums[has_total].tolist(), strict=True):
        day = days[cell // len(units)]
        unit = units[cell % len(units)]
        totals.append(DayTotal(day, unit, total, others.get(cell, no_others)))  # keywords are slower, 100,000 times
    return totals
