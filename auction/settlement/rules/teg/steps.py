"""The trace of Activation Periods, TEG compensation and daily totals: each figure with its arithmetic."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from fractions import Fraction

import numpy as np

from auction.domain.offers import Unit
from auction.domain.series.periods import HALF_HOUR, Calendar, Span, iso
from auction.settlement.results.trace import Focus, Step, added, eur, fig, rounded, term
from auction.settlement.rules.shares import payee
from auction.settlement.rules.teg.activation import Activation
from auction.settlement.rules.teg.formula import Compensation, DayTotal
from auction.settlement.rules.teg.readings import UnitReadings

_ZERO = Fraction(0)


def teg_steps(
    calendar: Calendar, version: str, readings: UnitReadings, compensation: Compensation, focus: Focus
) -> Iterator[Step]:
    """Trace the Activation Periods in focus, and then each unit's half-hours and days.

    Args:
        calendar: Says which Settlement Day a half-hour is in.
        version: The version that was settled.
        readings: The market units' readings.
        compensation: What was worked out from them.
        focus: The units and times that are wanted.
    """
    unit_numbers = [number for number, unit in enumerate(readings.units) if focus.on(unit.name, payee(unit))]
    if not unit_numbers:
        return
    for activation in compensation.activations:
        if focus.during(activation.span):
            yield _activation_step(version, activation)

    all_days = {total.day for total in compensation.days}
    days = {day for day in all_days if focus.during(calendar.span(day))}
    places_of = _places_by_day_and_unit(calendar, readings, compensation, days, unit_numbers)

    for total in compensation.days:
        if total.day in days and focus.on(total.unit.name, payee(total.unit)):
            places = places_of[total.day, total.unit]
            for place in places:
                start = int(readings.start[compensation.rows[place]])
                if focus.during(Span(start, start + HALF_HOUR)):
                    yield _half_hour_step(version, readings, compensation, place)
            yield _day_step(version, total, compensation.cents[places].tolist())
            yield _cday_step(version, total)


def _places_by_day_and_unit(
    calendar: Calendar,
    readings: UnitReadings,
    compensation: Compensation,
    days: Collection[date],
    unit_numbers: list[int],
) -> defaultdict[tuple[date, Unit], list[int]]:
    """Where the half-hours of these days and units are in the compensation's arrays, in order of time."""
    day_of = {start: calendar.day(start) for start in compensation.prices}
    starts_wanted = [start for start, day in day_of.items() if day in days]
    starts = readings.start[compensation.rows]
    is_wanted = np.isin(readings.unit[compensation.rows], unit_numbers) & np.isin(starts, starts_wanted)

    places_of = defaultdict(list)
    for place in sorted(np.flatnonzero(is_wanted).tolist(), key=lambda place: starts[place]):
        unit = readings.unit_of(compensation.rows[place])
        places_of[day_of[int(starts[place])], unit].append(place)
    return places_of


def _activation_step(version: str, activation: Activation) -> Step:
    span, opened_by, closed_by = activation
    opening = f"{opened_by.unit}, not under test, is dispatched to {fig(opened_by.mw)} MW at {iso(opened_by.time)}"
    closing = f"all TEG is at zero from {iso(closed_by.time)}" if closed_by else "TEG still runs at the end of the data"
    closes_within_a_half_hour = closed_by is not None and closed_by.time < span.end
    return Step(
        figure="Activation Period",
        subject=None,
        period=iso(span.start),
        value=f"{len(span.half_hours()) / 2:g} h",
        paragraph="F.23.1",
        version=version,
        standing="text" if closes_within_a_half_hour else "reading",
        inputs=f"{opening}; {closing}",
        arithmetic=f"out to whole half-hours: {iso(span.start)} to {iso(span.end)}",
    )


def _half_hour_step(version: str, readings: UnitReadings, compensation: Compensation, place: int) -> Step:
    row = int(compensation.rows[place])
    start = int(readings.start[row])
    pimb = compensation.prices[start]
    qaa = readings.available_mw.at(row) or _ZERO
    qm = readings.metered_mwh.at(row) or _ZERO

    if version == "v1":
        margin = max(pimb, _ZERO)
        prices = f"PIMB {fig(pimb)}"
        margin_words = fig(pimb)
    else:
        pinc = readings.first_inc_price.at(row) or _ZERO
        margin = max(pimb - pinc, _ZERO)
        prices = f"PIMB {fig(pimb)}; PINC1 {fig(pinc)}"
        margin_words = f"{fig(pimb)} − {term(pinc)}"
    unused_mwh = max(qaa / 2 - qm, _ZERO)

    return Step(
        figure="CTEGAC",
        subject=readings.unit_of(row).name,
        period=iso(start),
        value=eur(int(compensation.cents[place])),
        paragraph="F.23.2.1",
        version=version,
        standing="reading",
        inputs=f"{prices}; qAA {fig(qaa)} MW; QM {fig(qm)} MWh",
        arithmetic=(
            f"max({margin_words}, 0) × max(0, {fig(qaa)} × 0.5 − {term(qm)}) = {fig(margin)} × {fig(unused_mwh)} "
            f"= {rounded(margin * unused_mwh)}"
        ),
    )


def _day_step(version: str, total: DayTotal, half_hour_cents: Sequence[int]) -> Step:
    if version == "before":
        inputs = "the Code had no such payment"
    else:
        inputs = f"half-hours in an Activation Period: {len(half_hour_cents)}"
    return Step(
        figure="CTEGAC",
        subject=total.unit.name,
        period=str(total.day),
        value=eur(total.ctegac),
        paragraph="F.23.3.1",
        version=version,
        standing="text",
        inputs=inputs,
        arithmetic=f"{added(half_hour_cents)} = {eur(total.ctegac)}",
    )


def _cday_step(version: str, total: DayTotal) -> Step:
    components = {**total.others, "ctegac": total.ctegac}
    return Step(
        figure="CDAY",
        subject=total.unit.name,
        period=str(total.day),
        value=eur(total.cday),
        paragraph="G.4.11.1",
        version=version,
        standing="text",
        inputs="; ".join(f"{name.upper()} {eur(cents)}" for name, cents in components.items()),
        arithmetic=f"{added(components.values())} = {eur(total.cday)}",
    )
