"""Reading reserve by five minutes, from a table or from published reports."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from auction.domain.problems import Problem
from auction.domain.series.decimals import Decimals, Integers
from auction.domain.series.periods import PRICING_PERIOD, Instant
from auction.files.formats.market_reports import FIVE_MINUTE, HALF_HOURLY, read_reports, unsupported
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.half_hours import keys_of
from auction.settlement.inputs.prices import in_order
from auction.settlement.rules.scarcity.formula import DEMAND_CONTROL, ReserveSeries
from auction.settlement.rules.scarcity.rule import RESERVE

if TYPE_CHECKING:
    from auction.files.tables.bulk import Bulk

_NO_EVENT = {"", "no", "none", "n", "false", "0", "-"}
_QUANTITIES = ("rr_available_mw", "rr_required_mw", "tor2_available_mw", "tor2_required_mw", "qstr_mw", "qorr_mw")
_UNNAMED = ("demand-control",)  # a volume does not say which of the six events it was


def read_series(given: Given, *, required: bool = True) -> ReserveSeries | None:
    """The reserve as given: there may be gaps, and a period may lack a figure. To lack a `required` one is an error."""
    folder = given.reports(RESERVE)
    if folder:
        return _from_reports(given, folder, required=required or given.find(RESERVE) is not None)
    table = given.read_bulk(RESERVE, required=required)
    if table is None:
        return None
    return _from_table(given, table)


def _from_table(given: Given, table: Bulk) -> ReserveSeries:
    start = keys_of(table, PRICING_PERIOD).start
    order = np.argsort(start, kind="stable")
    events = _events_by_start(table, start)
    price = given.converted(table.numbers("price"), table.sterling("price"), start, table.file)
    return ReserveSeries(
        start=start[order],
        mw={name: table.numbers(name).take(order) for name in _QUANTITIES if table.has(name)},
        events=events,
        price=price.take(order),
        published=table.numbers("administered_price").take(order),
        file=table.file,
        row=lambda place: (table.file, table.row(order[place])),
    )


def _from_reports(given: Given, folder: Path, *, required: bool) -> ReserveSeries | None:
    log = given.log
    errors_before = log.error_count
    reports = read_reports(folder, log)
    rows = in_order(reports.pop(FIVE_MINUTE), PRICING_PERIOD, log)
    if not rows:
        if required and log.error_count == errors_before:
            message = "no reserve quantities"
            others = [name for name, periods in reports.items() if periods or name != HALF_HOURLY]
            if others:
                message += f": {unsupported(others)}"
            cure = f"give reserve.csv, or the five-minute imbalance price report {FIVE_MINUTE}"
            log.error(Problem(message, cure, str(folder)))
        return None

    def column(name: str) -> Decimals:
        return Decimals.of([row.figures.get(name) for row in rows])

    return ReserveSeries(
        start=np.array([row.start for row in rows]),
        mw={"qstr_mw": column("qstr_mw"), "qorr_mw": column("qorr_mw")},
        events={row.start: _UNNAMED for row in rows if row.figures.get("demand_control_volume")},
        price=column("price"),
        published=column("administered_price"),
        file=str(folder),
        row=lambda place: (rows[place].file, rows[place].row),
    )


def _events_by_start(table: Bulk, start: Integers) -> dict[Instant, tuple[str, ...]]:
    """The Demand Control events of each period that names any, or that has a volume."""
    # Each distinct text is read once, so one that is wrong is reported once, at its first row.
    codes, texts = table.coded("demand_control")
    events_of_code = []
    for code, text in enumerate(texts):
        if text:
            first_row = int(np.argmax(codes == code))
            events_of_code.append(_events_named(text, table, first_row))
        else:
            events_of_code.append(())

    names_an_event = np.array([bool(events) for events in events_of_code])[codes]
    has_volume = table.numbers("demand_control_volume").values != 0
    rows = np.flatnonzero(names_an_event | has_volume).tolist()
    return {int(start[row]): events_of_code[codes[row]] or _UNNAMED for row in rows}


def _events_named(text: str, table: Bulk, index: int) -> tuple[str, ...]:
    """The events in one cell, however they are spelt and parted."""
    events = []
    for part in re.split("[;,|+]", text):
        event = re.sub(r"[_ ]+", "-", part.strip().casefold())
        if event in _NO_EVENT:
            continue
        if event not in DEMAND_CONTROL:
            cure = table.log.suggest(event, DEMAND_CONTROL)
            table.error(index, "demand_control", f"unknown Demand Control event '{event[:60]}'", cure)
        events.append(event)
    return tuple(events)
