"""Reading the Reserve Scarcity Price Curve of each Capacity Year from the table `curve`."""

from __future__ import annotations

from collections import defaultdict
from datetime import date

import numpy as np

from auction.domain.curve import Curve
from auction.domain.problems import Problem
from auction.domain.series.dated import YOURS, Dated, DatedValue, Parameters
from auction.domain.series.periods import Calendar, CapacityYear
from auction.files.problem_log import ProblemLog
from auction.files.tables.table import ReadTable
from auction.settlement.inputs.given import Given, capacity_years
from auction.settlement.inputs.parameters import disorder
from auction.settlement.rules.scarcity.formula import ReserveSeries
from auction.settlement.rules.scarcity.rule import CURVE

_HOUR = 3600  # seconds


def with_curves(given: Given, parameters: Parameters, series: ReserveSeries | None) -> Parameters:
    """The parameters, with the curves of the table `curve` where there is one.

    Args:
        given: The run's tables and log.
        parameters: The parameters so far.
        series: The reserve. The table must have a curve for each of its Capacity Years.
    """
    errors_before = given.log.error_count
    table = given.read(CURVE) if given.find(CURVE) is not None else None
    if table is not None:
        entries = _dated_curves(table, _years_of(series, parameters.calendar))
        if any(entry.standing == YOURS for entry in parameters["scarcity_curve"].entries):
            table.warn(None, None, "this curve is used, and not the parameter scarcity_curve", "give only one")
        if entries:
            parameters = parameters.replaced("scarcity_curve", Dated(tuple(entries)))

    if given.log.error_count == errors_before:
        _refuse_curve_below_floor(parameters, given.log)
    return parameters


def _years_of(series: ReserveSeries | None, calendar: Calendar) -> list[CapacityYear]:
    if series is None:
        return []
    hours = np.unique(series.start // _HOUR * _HOUR).tolist()  # a day starts on the hour
    return sorted({CapacityYear.of(calendar.day(hour)) for hour in hours})


def _dated_curves(table: ReadTable, years: list[CapacityYear]) -> list[DatedValue[Curve]]:
    """The curve of each of these years: its own, or else the one that names no year."""
    curves = _curves_by_year(table)
    entries: list[DatedValue[Curve]] = []
    for year in years:
        curve = curves.get(year) or curves.get(None)
        if curve is None:
            cure = "add its points, or points with no capacity_year for every other year"
            table.error(None, "capacity_year", f"no curve for Capacity Year {year}", cure)
        else:
            since = year.first_day if entries else date.min
            entries.append(DatedValue(curve, since, source=table.file or ""))
    return entries


def _curves_by_year(table: ReadTable) -> dict[CapacityYear | None, Curve]:
    rows_of_year = defaultdict(list)
    for index, year in enumerate(capacity_years(table)):
        rows_of_year[year].append(index)

    curves = {}
    for year, rows in rows_of_year.items():
        curves[year] = Curve(tuple((table["mw"][row], table["price"][row]) for row in rows))
        for place, column, message, cure in disorder(curves[year].corners):
            table.error(rows[place], column, message, cure)
    return curves


def _refuse_curve_below_floor(parameters: Parameters, log: ProblemLog) -> None:
    """A curve may not fall below the floor, or the price would rise with reserve where the curve ends."""
    curves = parameters["scarcity_curve"]
    floors = parameters["price_floor"]
    days_of_change = {entry.since for entry in (*floors.entries, *curves.entries)}
    for day in sorted(days_of_change):
        _, lowest = curves.on(day).corners[-1]
        floor = floors.on(day)
        if lowest < floor:
            message = f"the scarcity curve falls to {float(lowest):g}, below the price floor of {float(floor):g}"
            log.error(Problem(message, "raise the curve or lower price_floor"))
