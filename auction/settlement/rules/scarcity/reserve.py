"""Reserve by five minutes, from a table or from published reports."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from auction.domain.problems import Problem
from auction.domain.series.decimals import Decimals
from auction.domain.series.periods import PRICING_PERIOD
from auction.files.formats.market_reports import FIVE_MINUTE, HALF_HOURLY, read_reports, unsupported
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.half_hours import keys_of
from auction.settlement.inputs.prices import in_order
from auction.settlement.rules.scarcity.formula import DEMAND_CONTROL, Series
from auction.settlement.rules.scarcity.rule import RESERVE

if TYPE_CHECKING:
    from auction.files.tables.bulk import Bulk

_NO_EVENT = {"", "no", "none", "n", "false", "0", "-"}
_QUANTITIES = ("rr_available_mw", "rr_required_mw", "tor2_available_mw", "tor2_required_mw", "qstr_mw", "qorr_mw")
_UNNAMED = ("demand-control",)  # a volume does not say which of the six events it was


def read_series(given: Given, *, required: bool = True) -> Series | None:
    """There may be gaps, and a period may lack a figure."""
    if folder := given.reports(RESERVE):
        return _from_reports(given, folder, required or given.find(RESERVE) is not None)
    if (table := given.read_bulk(RESERVE, required=required)) is None:
        return None
    start = keys_of(table, PRICING_PERIOD).start
    order = np.argsort(start, kind="stable")
    codes, texts = table.coded("demand_control")
    named = [_events(text, table, int(np.argmax(codes == code))) if text else () for code, text in enumerate(texts)]
    by_volume = table.numbers("demand_control_volume").values != 0
    rows = np.flatnonzero(np.array(list(map(bool, named)))[codes] | by_volume).tolist()
    price = given.converted(table.numbers("price"), table.sterling("price"), start, table.file)
    return Series(
        start[order],
        {name: table.numbers(name).take(order) for name in _QUANTITIES if table.has(name)},
        {int(start[row]): named[codes[row]] or _UNNAMED for row in rows},
        price.take(order),
        table.numbers("administered_price").take(order),
        table.file,
        lambda place: (table.file, table.row(order[place])),
    )


def _from_reports(given: Given, folder: Path, required: bool) -> Series | None:
    log, errors = given.log, given.log.error_count
    reports = read_reports(folder, log)
    if not (rows := in_order(reports.pop(FIVE_MINUTE), PRICING_PERIOD, log)):
        if required and log.error_count == errors:
            cure = f"give reserve.csv, or the five-minute imbalance price report {FIVE_MINUTE}"
            others = [name for name, periods in reports.items() if periods or name != HALF_HOURLY]
            log.error(Problem("no reserve quantities" + f": {unsupported(others)}" * bool(others), cure, str(folder)))
        return None

    def column(name: str) -> Decimals:
        return Decimals.of([row.figures.get(name) for row in rows])

    return Series(
        np.array([row.start for row in rows]),
        {name: column(name) for name in ("qstr_mw", "qorr_mw")},
        {row.start: _UNNAMED for row in rows if row.figures.get("demand_control_volume")},
        column("price"),
        column("administered_price"),
        str(folder),
        lambda place: (rows[place].file, rows[place].row),
    )


def _events(text: str, table: Bulk, index: int) -> tuple[str, ...]:
    """A text that is wrong is reported once, at its first row."""
    names = (re.sub(r"[_ ]+", "-", part.strip().casefold()) for part in re.split("[;,|+]", text))
    events = tuple(name for name in names if name not in _NO_EVENT)
    for event in (event for event in events if event not in DEMAND_CONTROL):
        cure = table.log.suggest(event, DEMAND_CONTROL)
        table.error(index, "demand_control", f"unknown Demand Control event '{event[:60]}'", cure)
    return events
