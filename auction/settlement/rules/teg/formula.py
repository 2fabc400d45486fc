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
from auction.settlement.rules.teg.readings import Readings, require_readings

_BATCH = 250_000  # rows worked at a time, which bounds memory
_SAFE = 2**63 // 64  # leaves room to add up a day's 50 half-hours


class TegInputs(NamedTuple):
    dispatches: Sequence[Dispatch]
    readings: Readings
    daily: Mapping[tuple[date, str], Mapping[str, int]]  # the other components, in cents, by day and unit


class DayTotal(NamedTuple):
    day: date
    unit: Unit
    ctegac: int  # F.23.3.1: the sum of the day's half-hours
    others: Mapping[str, int]

    @property
    def cday(self) -> int:
        return cday(self.ctegac, self.others)


class Compensation(NamedTuple):
    activations: Sequence[Activation]
    prices: Mapping[Instant, Price]
    rows: Integers  # the readings that were compensated
    cents: Integers  # for each of those
    days: Sequence[DayTotal]


def ctegac(pimb: Integers, pinc: Integers, could_mwh: Integers, qm: Integers, denominator: int) -> Integers:
    """F.23.2.1, in cents with halves rounded up. Each half-hour counts once, and qAA is in MWh here [reading]."""
    amount = np.maximum(pimb - pinc, 0) * np.maximum(could_mwh - qm, 0)
    rounded: Integers = (200 * amount + denominator) // (2 * denominator)
    return rounded


def cday(ctegac: int, others: Mapping[str, int]) -> int:
    """The Total Daily Amount, G.4.11.1."""
    return sum(others.values(), ctegac)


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
    """Settle the days from the first that the readings, the daily amounts or `also` touch, to the last."""
    readings = inputs.readings
    first, end = int(readings.start.min()), int(readings.start.max()) + HALF_HOUR
    if also:
        first, end = min(first, also.start), max(end, also.end)
    days = {calendar.day(first), calendar.day(end - 1), *(day for day, _ in inputs.daily)}
    settled = Span(calendar.opens(min(days)), calendar.opens(max(days) + DAY))
    activations = activation_periods(inputs.dispatches, end)
    active = _active_half_hours(activations, settled, log)
    if version == "before":
        active = []
    for span in stretches(start for start in active if start not in prices):
        log.gap(span, f"imbalance price to compensate {listed((u.name for u in readings.units), 3)}", price_file)
    active = [start for start in active if start in prices]

    slot = readings.start - settled.start
    slot //= HALF_HOUR
    place = np.full(len(settled.half_hours()), -1, np.int32)  # each half-hour's place in `active`
    place[(np.array(active, np.int64) - settled.start) // HALF_HOUR] = np.arange(len(active))
    rows = np.flatnonzero((place >= 0)[slot])
    require_readings(readings, rows, active, version, log)
    log.raise_errors()
    cents = _amounts(readings, rows, place[slot[rows]], [prices[start] for start in active], version)
    totals = _day_totals(inputs, slot, rows, cents, settled, calendar)
    if inputs.daily and (bare := [total for total in totals if (total.day, total.unit.name) not in inputs.daily]):
        example = f"{len(bare):,} in all, the first unit '{bare[0].unit.name}' on {bare[0].day}"
        log.warn(Problem(f"CDAY is CTEGAC alone where daily has no row: {example}"))
    return Compensation(activations, {start: prices[start] for start in active}, rows, cents, totals)


def _active_half_hours(activations: Sequence[Activation], settled: Span, log: Log) -> list[Instant]:
    active: list[Instant] = []
    for span, _, closed_by in activations:
        active += range(max(span.start, settled.start), min(span.end, settled.end), HALF_HOUR)
        if closed_by is None:
            message = f"TEG is still running at the end of the data, so an Activation Period runs {during(span)}"
            log.warn(Problem(message, "add the row in which its dispatch falls to zero"))
        if span.start < settled.start or span.end > settled.end:
            message = f"the Activation Period {during(span)} is not compensated on days outside those of units"
            log.warn(Problem(message))
    return active


def _amounts(readings: Readings, rows: Integers, place: Integers, prices: Sequence[Price], version: str) -> Integers:
    """Put prices over one denominator and energy over another, then apply F.23.2.1."""
    available, metered, inc = readings.available_mw, readings.metered_mwh, readings.first_inc_price
    per_euro = lcm(10**inc.places, *(price.denominator for price in prices))
    per_mwh = 2 * 10 ** max(available.places, metered.places)
    whole_prices = [int(price * per_euro) for price in prices]
    scales = (
        (inc, 0 if version == "v1" else per_euro // 10**inc.places),  # v1 has no PINC term [reading]
        (available, per_mwh // 2 // 10**available.places),  # MW for half an hour
        (metered, per_mwh // 10**metered.places),
    )
    batches = [np.zeros(0, np.int64)]
    for at in range(0, len(rows), _BATCH):
        columns = [(figures.values[rows[at : at + _BATCH]], scale) for figures, scale in scales]
        most_inc, most_available, most_metered = ((int(abs(values).max()) + 1) * (by or 1) for values, by in columns)
        most = (max(map(abs, whole_prices)) + most_inc + 1) * (most_available + most_metered)
        kind = np.int64 if 200 * most + 2 * per_euro * per_mwh < _SAFE else object
        kind = object if inc.values.dtype == object else kind  # converted from sterling, and so not whole
        pimb = np.array(whole_prices, kind)[place[at : at + _BATCH]]
        pinc, could_mwh, qm = (values.astype(kind) * scale for values, scale in columns)
        cents = ctegac(pimb, pinc, could_mwh, qm, per_euro * per_mwh)
        batches.append(cents.astype(np.int64) if cents.max() < _SAFE else cents)
    return np.concatenate(batches)


def _day_totals(
    inputs: TegInputs, slot: Integers, rows: Integers, cents: Integers, settled: Span, calendar: Calendar
) -> list[DayTotal]:
    """A total for each unit on each day for which it has a reading or another amount."""
    units = inputs.readings.units
    starts = settled.start + HALF_HOUR * np.flatnonzero(np.bincount(slot))
    day_of = {start: calendar.day(start) for start in starts.tolist()}
    days = sorted({*day_of.values(), *(day for day, _ in inputs.daily)})
    first_cell = {day: index * len(units) for index, day in enumerate(days)}
    cell_of_slot = np.zeros(len(settled.half_hours()), np.int64)
    cell_of_slot[(starts - settled.start) // HALF_HOUR] = [first_cell[day] for day in day_of.values()]
    cell = cell_of_slot[slot]
    cell += inputs.readings.unit

    sums, present = np.zeros(len(days) * len(units), cents.dtype), np.zeros(len(days) * len(units), bool)
    np.add.at(sums, cell[rows], cents)
    present[cell] = True
    number = {unit.name: index for index, unit in enumerate(units)}
    others = {first_cell[day] + number[name]: amounts for (day, name), amounts in inputs.daily.items()}
    present[list(others)] = True
    none: dict[str, int] = {}
    return [
        DayTotal(days[at // len(units)], units[at % len(units)], total, others.get(at, none))
        for at, total in zip(np.flatnonzero(present).tolist(), sums[present].tolist(), strict=True)
    ]
