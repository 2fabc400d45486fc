"""Reserve by five minutes, and the Reserve Scarcity Price Curve."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from auction.domain.curve import Curve
from auction.domain.dated import YOURS, Dated, Entry, Parameters
from auction.domain.periods import PRICING_PERIOD, CapacityYear, gaps, iso
from auction.domain.problems import Problem
from auction.files.formats.market_reports import FIVE_MINUTE, Published, read_reports
from auction.files.tables.table import Table
from auction.settlement.inputs.given import Given, instants
from auction.settlement.inputs.parameters import disorder, refuse_curve_below_floor
from auction.settlement.inputs.prices import in_order
from auction.settlement.inputs.tables import CURVE, RESERVE
from auction.settlement.rules.scarcity import AS_GIVEN, DEFINITIONS, DEMAND_CONTROL, Reserve

_NO_EVENT = {"", "no", "none", "n", "false", "0", "-"}
_COMPONENTS = ("rr_available_mw", "rr_required_mw", "tor2_available_mw", "tor2_required_mw")


class Series(NamedTuple):
    periods: list[Reserve]
    is_as_given: bool  # it holds qSTR and qORR themselves
    file: str | None


def read_reserve(given: Given, versions: Collection[str], *, required: bool = True) -> Series | None:
    """Every period has each figure that these versions need."""
    log = given.log
    events: dict[int, tuple[str, ...]]
    if folder := given.reports(RESERVE):
        errors, file, as_given = log.error_count, str(folder), True
        rows = read_reports(folder, log)[FIVE_MINUTE]
        if not rows and log.error_count == errors and (required or given.find(RESERVE) is not None):
            cure = f"give reserve.csv, or the five-minute imbalance price report {FIVE_MINUTE}"
            log.error(Problem("no reserve quantities", cure, str(folder)))
        # The report does not say which of the six events it was.
        events = {row.start: ("demand-control",) for row in rows if row.figures.get("demand_control_volume")}
    elif (table := given.read(RESERVE, required=required)) is not None:
        file, starts = table.file, instants(table["start"])
        as_given = table.has("qstr_mw") and not all(map(table.has, _columns(versions)))
        if absent := [name for name in _columns([AS_GIVEN] if as_given else versions) if not table.has(name)]:
            cure = "add it; or give qstr_mw and qorr_mw in place of the reserves"
            for name in absent:
                table.error(None, name, f"no column '{name}'", cure)
            return None
        names = [name for name in (*_COMPONENTS, "qstr_mw", "qorr_mw", "price") if table.has(name)]
        rows = [
            Published(start, {n: x for n, x in zip(names, cells, strict=True) if x is not None}, file, table.row(index))
            for index, (start, *cells) in enumerate(zip(starts, *(table[name] for name in names), strict=True))
        ]
        texts = table["demand_control"]
        named = {text: _events(text, table, given) for text in dict.fromkeys(texts) if text}
        events = {start: named[text] for start, text in zip(starts, texts, strict=True) if text}
    else:
        return None

    needed, periods = _columns([AS_GIVEN] if as_given else versions), []
    for start, figures, in_file, row in in_order(rows, PRICING_PERIOD, log):
        for name in (name for name in needed if name not in figures):
            log.error(Problem(f"no {name} for {iso(start)}", "give it a value", in_file, row, name))
        price, published = figures.get("price"), figures.get("administered_price")
        periods.append(Reserve(start, figures, events.get(start, ()), price, published))
    for gap in gaps((period.start for period in periods), PRICING_PERIOD):
        log.gap(gap, "reserve", file)
    return Series(periods, as_given, file) if periods else None


def _columns(versions: Collection[str]) -> list[str]:
    return sorted({name for version in versions for name in (*DEFINITIONS[version].qstr, DEFINITIONS[version].qorr)})


def _events(text: str, table: Table, given: Given) -> tuple[str, ...]:
    """A text that is wrong is reported once, at its first row."""
    names = (re.sub(r"[_ ]+", "-", part.strip().casefold()) for part in re.split("[;,|+]", text))
    events = tuple(name for name in names if name not in _NO_EVENT)
    for event in (event for event in events if event not in DEMAND_CONTROL):
        cure = given.log.suggest(event, DEMAND_CONTROL)
        index = table["demand_control"].index(text)
        table.error(index, "demand_control", f"unknown Demand Control event '{event[:60]}'", cure)
    return events


def capacity_years(table: Table) -> list[CapacityYear | None]:
    years = [CapacityYear.named(name) if name else None for name in table["capacity_year"]]
    for index, name in enumerate(table["capacity_year"]):
        if name and years[index] is None:
            table.error(index, "capacity_year", f"'{name[:60]}' is not a Capacity Year", "write it as 2026/27")
    return years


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
        if any(entry.standing == YOURS for entry in parameters.scarcity_curve.entries):
            table.warn(None, None, "this curve is used, and not the parameter scarcity_curve", "give only one")
        if entries:
            parameters = replace(parameters, scarcity_curve=Dated(tuple(entries)))
    if given.log.error_count == errors:
        refuse_curve_below_floor(parameters, given.log)
    return parameters
