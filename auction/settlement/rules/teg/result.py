"""The result of `settle teg`, and the tables that the chain shares with it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from auction.domain.columns import Column, Measure
from auction.domain.series.periods import iso
from auction.domain.table import Record, Table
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
from auction.settlement.results.trace import Focus, Step
from auction.settlement.results.traceable import table_property
from auction.settlement.rules.shares import payee
from auction.settlement.rules.teg.activation import Activation
from auction.settlement.rules.teg.formula import Compensation, DayTotal
from auction.settlement.rules.teg.readings import UnitReadings
from auction.settlement.rules.teg.rule import COMPONENTS
from auction.settlement.rules.teg.steps import teg_steps

_CTEGAC = amount("ctegac", "TEG compensation, CTEGAC")
_HALF_HOUR_COLUMNS = (
    START,
    UNIT,
    Column("available_mw", "Available", Measure.MW),
    Column("metered_mwh", "Metered", Measure.MWH),
    Column("first_inc_price", "First incremental price", Measure.ENERGY_PRICE),
    IMBALANCE_PRICE,
    _CTEGAC,
)


class TegSettlement(Settlement):
    """Each market unit's compensation while Temporary Emergency Generation runs, by day."""

    key_columns = ("day", "unit")
    compared_column = "ctegac"

    activations = table_property("activations", "The Activation Periods.")
    half_hours = table_property("half_hours", "Each unit's compensation in each half-hour of an Activation Period.")

    def __init__(self, run: Run, readings: UnitReadings, compensation: Compensation) -> None:
        super().__init__(run)
        self._readings = readings
        self._compensation = compensation

    @property
    def headline(self) -> list[HeadlineFigure]:
        activations = self._compensation.activations
        half_hours = sum(len(activation.span.half_hours()) for activation in activations)
        totals = self.totals()
        return [
            HeadlineFigure("Activation Periods", len(activations)),
            HeadlineFigure("Half-hours in them", half_hours),
            HeadlineFigure("TEG compensation", totals["ctegac"], Measure.MONEY),
            HeadlineFigure("Total daily amounts", totals["cday"], Measure.MONEY),
        ]

    def totals(self) -> dict[str, Any]:
        days = self._compensation.days
        return {
            "ctegac": sum(day.ctegac for day in days) / 100,
            "cday": sum(day.cday for day in days) / 100,
        }

    def rule_tables(self) -> dict[str, Table]:
        return {
            "rows": daily_table(self._compensation.days),
            "activations": activation_table(self._compensation.activations),
            "half_hours": half_hour_table(self._readings, self._compensation),
        }

    def amounts(self) -> Iterator[Amount]:
        for day, unit, ctegac, _ in self._compensation.days:
            yield Amount(str(day), payee(unit), unit.name, ctegac)  # keywords are slower, 100,000 times

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        return teg_steps(self.run.parameters.calendar, self.rules, self._readings, self._compensation, focus)


def daily_table(days: Sequence[DayTotal]) -> Table:
    """The table of each unit's days, with a column for each other component of CDAY that was given."""
    given = next((total.others for total in days if total.others), {})
    components = [name for name in COMPONENTS if name in given]
    component_columns = [amount(name, name.upper()) for name in components]
    return lazy_table(
        "Each unit's days",
        (DAY, UNIT, PARTICIPANT, *component_columns, _CTEGAC, amount("cday", "Daily total, CDAY")),
        _daily_records(days, components),
        essential=("day", "unit", "ctegac", "cday"),
        notable=largest("ctegac"),
    )


def _daily_records(days: Iterable[DayTotal], components: Sequence[str]) -> Iterator[Record]:
    day_as_text = cache(str)  # each day comes once for every unit
    for total in days:
        others = [total.others.get(name, 0) / 100 for name in components] if components else ()
        yield day_as_text(total.day), total.unit.name, payee(total.unit), *others, total.ctegac / 100, total.cday / 100


def activation_table(activations: Iterable[Activation]) -> Table:
    """The table of Activation Periods."""
    columns = (START, END, HALF_HOURS, Column("open", "Open"))
    return lazy_table("Activation Periods", columns, map(_activation_record, activations), essential=("start", "end"))


def _activation_record(activation: Activation) -> Record:
    span = activation.span
    return iso(span.start), iso(span.end), len(span.half_hours()), activation.closed_by is None


def half_hour_table(readings: UnitReadings, compensation: Compensation) -> Table:
    """The table of each compensated half-hour of each unit, by time and then unit."""

    def records() -> Iterator[Record]:
        order = np.lexsort((readings.unit[compensation.rows], readings.start[compensation.rows]))
        rows = compensation.rows[order]
        names = [unit.name for unit in readings.units]
        start_as_text = {start: iso(start) for start in compensation.prices}
        prices = {start: float(price) for start, price in compensation.prices.items()}
        for start, unit, available, metered, first_price, cents in zip(
            readings.start[rows].tolist(),
            readings.unit[rows].tolist(),
            readings.available_mw.take(rows).floats(),
            readings.metered_mwh.take(rows).floats(),
            readings.first_inc_price.take(rows).floats(),
            compensation.cents[order].tolist(),
            strict=True,
        ):
            yield start_as_text[start], names[unit], available, metered, first_price, prices[start], cents / 100

    return bulk_table("Half-hours", _HALF_HOUR_COLUMNS, records, len(compensation.rows))
