"""The result of `settle teg`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from auction.domain.columns import Column, Measure
from auction.domain.series.periods import HALF_HOUR, Span, iso
from auction.domain.table import Table
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, HeadlineFigure, Settlement
from auction.settlement.results.tables import (
    DAY,
    END,
    HALF_HOURS,
    IMBALANCE_PRICE,
    PARTICIPANT,
    START,
    UNIT,
    amount,
    bulk_table,
    largest,
    lazy_table,
)
from auction.settlement.results.trace import Focus, Step, added, eur, fig, rounded, term
from auction.settlement.results.traceable import table_property
from auction.settlement.rules.shares import payee
from auction.settlement.rules.teg.activation import Activation
from auction.settlement.rules.teg.formula import Compensation, DayTotal, cday
from auction.settlement.rules.teg.readings import Readings
from auction.settlement.rules.teg.rule import COMPONENTS

CTEGAC = amount("ctegac", "TEG compensation, CTEGAC")


class TegSettlement(Settlement):
    key_columns = ("day", "unit")
    compared_column = "ctegac"

    def __init__(self, run: Run, readings: Readings, compensation: Compensation) -> None:
        super().__init__(run)
        self._readings, self._compensation = readings, compensation

    activations = table_property("activations", "The Activation Periods.")
    half_hours = table_property("half_hours", "Each unit's compensation in each half-hour of an Activation Period.")

    @property
    def headline(self) -> list[HeadlineFigure]:
        activations, totals = self._compensation.activations, self.totals()
        return [
            HeadlineFigure("Activation Periods", len(activations)),
            HeadlineFigure("Half-hours in them", sum(len(activation.span.half_hours()) for activation in activations)),
            HeadlineFigure("TEG compensation", totals["ctegac"], Measure.MONEY),
            HeadlineFigure("Total daily amounts", totals["cday"], Measure.MONEY),
        ]

    def totals(self) -> dict[str, Any]:
        days = self._compensation.days
        return {"ctegac": sum(day.ctegac for day in days) / 100, "cday": sum(day.cday for day in days) / 100}

    def rule_tables(self) -> dict[str, Table]:
        return {
            "rows": daily_table(self._compensation.days),
            "activations": activation_table(self._compensation.activations),
            "half_hours": half_hour_table(self._readings, self._compensation),
        }

    def amounts(self) -> Iterator[Amount]:
        for day, unit, ctegac, _ in self._compensation.days:
            yield Amount(str(day), payee(unit), unit.name, ctegac)

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        return teg_steps(self.run, self.rules, self._readings, self._compensation, focus)


def daily_table(days: Sequence[DayTotal]) -> Table:
    given = next((total.others for total in days if total.others), {})
    others = [name for name in COMPONENTS if name in given]
    written = cache(str)
    records = (
        (written(day), unit.name, payee(unit))
        + (tuple(its.get(name, 0) / 100 for name in others) if others else ())
        + (ctegac / 100, cday(ctegac, its) / 100)
        for day, unit, ctegac, its in days
    )
    amounts = (*(amount(name, name.upper()) for name in others), CTEGAC, amount("cday", "Daily total, CDAY"))
    columns = (DAY, UNIT, PARTICIPANT, *amounts)
    return lazy_table("Each unit's days", columns, records, ("day", "unit", "ctegac", "cday"), largest("ctegac"))


def activation_table(activations: Iterable[Activation]) -> Table:
    records = (
        (iso(span.start), iso(span.end), len(span.half_hours()), closed_by is None)
        for span, _, closed_by in activations
    )
    return lazy_table("Activation Periods", (START, END, HALF_HOURS, Column("open", "Open")), records, ("start", "end"))


def half_hour_table(readings: Readings, compensation: Compensation) -> Table:
    def records() -> Iterator[tuple[Any, ...]]:
        order = np.lexsort((readings.unit[compensation.rows], readings.start[compensation.rows]))
        rows, written = compensation.rows[order], cache(iso)
        prices = {start: float(price) for start, price in compensation.prices.items()}
        figures = (
            column.take(rows).floats()
            for column in (readings.available_mw, readings.metered_mwh, readings.first_inc_price)
        )
        starts, units, cents = readings.start[rows].tolist(), readings.unit[rows].tolist(), compensation.cents[order]
        for start, unit, paid, *read in zip(starts, units, cents.tolist(), *figures, strict=True):
            yield (written(start), readings.units[unit].name, *read, prices[start], paid / 100)

    read = (
        Column("available_mw", "Available", Measure.MW),
        Column("metered_mwh", "Metered", Measure.MWH),
        Column("first_inc_price", "First incremental price", Measure.ENERGY_PRICE),
    )
    return bulk_table("Half-hours", (START, UNIT, *read, IMBALANCE_PRICE, CTEGAC), records, len(compensation.rows))


def teg_steps(run: Run, version: str, readings: Readings, compensation: Compensation, focus: Focus) -> Iterator[Step]:
    calendar = run.parameters.calendar
    chosen = [number for number, unit in enumerate(readings.units) if focus.on(unit.name, payee(unit))]
    if not chosen:
        return
    yield from (_activation_step(version, one) for one in compensation.activations if focus.during(one.span))

    wanted = {day for day in {total.day for total in compensation.days} if focus.during(calendar.span(day))}
    day_of = {start: day for start in compensation.prices if (day := calendar.day(start)) in wanted}
    starts = readings.start[compensation.rows]
    places = np.flatnonzero(np.isin(readings.unit[compensation.rows], chosen) & np.isin(starts, list(day_of)))
    half_hours = defaultdict(list)
    for place in sorted(places.tolist(), key=starts.__getitem__):
        half_hours[day_of[int(starts[place])], readings.units[readings.unit[compensation.rows[place]]]].append(place)

    for total in compensation.days:
        if total.day in wanted and focus.on(total.unit.name, payee(total.unit)):
            its = half_hours[total.day, total.unit]
            for place in its:
                if focus.during(Span(start := int(starts[place]), start + HALF_HOUR)):
                    yield _half_hour_step(version, readings, compensation, place)
            yield from _day_steps(version, total, compensation.cents[its].tolist())


def _activation_step(version: str, activation: Activation) -> Step:
    (start, end), opened_by, closed_by = activation
    inputs = f"{opened_by.unit}, not under test, is dispatched to {fig(opened_by.mw)} MW at {iso(opened_by.time)}; "
    inputs += f"all TEG is at zero from {iso(closed_by.time)}" if closed_by else "TEG still runs at the end of the data"
    standing = "text" if closed_by and closed_by.time < end else "reading"
    arithmetic = f"out to whole half-hours: {iso(start)} to {iso(end)}"
    length = f"{len(activation.span.half_hours()) / 2:g} h"
    return Step("Activation Period", None, iso(start), length, "F.23.1", version, standing, inputs, arithmetic)


def _half_hour_step(version: str, readings: Readings, compensation: Compensation, place: int) -> Step:
    row = int(compensation.rows[place])
    start, name = int(readings.start[row]), readings.units[readings.unit[row]].name
    pimb, zero = compensation.prices[start], Fraction(0)
    qaa, qm = readings.available_mw.at(row) or zero, readings.metered_mwh.at(row) or zero
    pinc = zero if version == "v1" else readings.first_inc_price.at(row) or zero
    margin, unused = max(pimb - pinc, zero), max(qaa / 2 - qm, zero)
    stated, less = ("", "") if version == "v1" else (f"; PINC1 {fig(pinc)}", f" − {term(pinc)}")
    inputs = f"PIMB {fig(pimb)}{stated}; qAA {fig(qaa)} MW; QM {fig(qm)} MWh"
    arithmetic = (
        f"max({fig(pimb)}{less}, 0) × max(0, {fig(qaa)} × 0.5 − {term(qm)}) = {fig(margin)} × {fig(unused)} "
        f"= {rounded(margin * unused)}"
    )
    value = eur(int(compensation.cents[place]))
    return Step("CTEGAC", name, iso(start), value, "F.23.2.1", version, "reading", inputs, arithmetic)


def _day_steps(version: str, total: DayTotal, half_hours: Sequence[int]) -> Iterator[Step]:
    name, day, ctegac, whole = total.unit.name, str(total.day), eur(total.ctegac), eur(total.cday)
    inputs = f"half-hours in an Activation Period: {len(half_hours)}"
    if version == "before":
        inputs = "the Code had no such payment"
    yield Step("CTEGAC", name, day, ctegac, "F.23.3.1", version, "text", inputs, f"{added(half_hours)} = {ctegac}")
    parts = {**total.others, "ctegac": total.ctegac}
    inputs = "; ".join(f"{part.upper()} {eur(cents)}" for part, cents in parts.items())
    yield Step("CDAY", name, day, whole, "G.4.11.1", version, "text", inputs, f"{added(parts.values())} = {whole}")
