"""The reserve that each version needs, and the Reserve Scarcity Price Curve."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

from auction.domain.curve import Curve
from auction.domain.dated import YOURS, Dated, Entry, Parameters
from auction.domain.periods import PRICING_PERIOD, CapacityYear, gaps, iso
from auction.domain.problems import Problem
from auction.files.problem_log import ProblemLog
from auction.settlement.inputs.given import Given, capacity_years
from auction.settlement.inputs.parameters import disorder
from auction.settlement.rules.scarcity.formula import AS_GIVEN, DEFINITIONS, Reserve
from auction.settlement.rules.scarcity.reserve import read_submitted
from auction.settlement.rules.scarcity.rule import CURVE


class Series(NamedTuple):
    periods: list[Reserve]
    is_as_given: bool  # it holds qSTR and qORR themselves
    file: str | None


def read_reserve(given: Given, versions: Collection[str], *, required: bool = True) -> Series | None:
    """Every period has each figure that these versions need."""
    if (submitted := read_submitted(given, required=required)) is None:
        return None
    log, (periods, rows, columns, file) = given.log, submitted
    as_given = "qstr_mw" in columns and not all(name in columns for name in _columns(versions))
    needed = _columns([AS_GIVEN] if as_given else versions)
    if absent := [name for name in needed if name not in columns]:
        cure = "add it; or give qstr_mw and qorr_mw in place of the reserves"
        for name in absent:
            log.error(Problem(f"no column '{name}'", cure, file, None, name))
        return None
    for name in needed:
        for row in (row for row in rows if name not in row.figures):
            log.error(Problem(f"no {name} for {iso(row.start)}", "give it a value", row.file, row.row, name))
    for gap in gaps((period.start for period in periods), PRICING_PERIOD):
        log.gap(gap, "reserve", file)
    return Series(periods, as_given, file)


def _columns(versions: Collection[str]) -> list[str]:
    return sorted({name for version in versions for name in (*DEFINITIONS[version].qstr, DEFINITIONS[version].qorr)})


def with_curves(given: Given, parameters: Parameters, periods: Sequence[Reserve]) -> Parameters:
    """The parameters, with the curves of the table `curve` where there is one. It must cover every year."""
    errors = given.log.error_count
    if given.find(CURVE) is not None and (table := given.read(CURVE)) is not None:
        rows = defaultdict(list)
        for index, year in enumerate(capacity_years(table)):
            rows[year].append(index)
        curves = {year: Curve(tuple((table["mw"][i], table["price"][i]) for i in its)) for year, its in rows.items()}
        for year, curve in curves.items():
            for place, column, message, cure in disorder(curve.corners):
                table.error(rows[year][place], column, message, cure)
        entries: list[Entry[Curve]] = []
        for year in sorted({CapacityYear.of(parameters.calendar.day(period.start)) for period in periods}):
            if (its_curve := curves.get(year) or curves.get(None)) is None:
                cure = "add its points, or points with no capacity_year for every other year"
                table.error(None, "capacity_year", f"no curve for Capacity Year {year}", cure)
            else:
                entries.append(Entry(its_curve, year.first_day if entries else date.min, source=table.file or ""))
        if any(entry.standing == YOURS for entry in parameters["scarcity_curve"].entries):
            table.warn(None, None, "this curve is used, and not the parameter scarcity_curve", "give only one")
        if entries:
            parameters = parameters.replaced("scarcity_curve", Dated(tuple(entries)))
    if given.log.error_count == errors:
        _refuse_curve_below_floor(parameters, given.log)
    return parameters


def _refuse_curve_below_floor(found: Parameters, log: ProblemLog) -> None:
    """Otherwise the price would rise with reserve, where the curve gives way to the floor."""
    days = {entry.since for entry in found["price_floor"].entries} | {
        one.since for one in found["scarcity_curve"].entries
    }
    for day in sorted(days):
        lowest = found["scarcity_curve"].on(day).corners[-1][1]
        if lowest < (floor := found["price_floor"].on(day)):
            message = f"the scarcity curve falls to {float(lowest):g}, below the price floor of {float(floor):g}"
            log.error(Problem(message, "raise the curve or lower price_floor"))
