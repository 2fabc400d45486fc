"""Reserve by five minutes, from a table or from published reports."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from auction.domain.periods import PRICING_PERIOD
from auction.domain.problems import Problem
from auction.files.formats.market_reports import FIVE_MINUTE, Published, read_reports
from auction.files.tables.table import Table
from auction.settlement.inputs.given import Given, instants
from auction.settlement.inputs.prices import in_order
from auction.settlement.rules.scarcity.formula import DEMAND_CONTROL, Reserve
from auction.settlement.rules.scarcity.rule import RESERVE

_NO_EVENT = {"", "no", "none", "n", "false", "0", "-"}
_COMPONENTS = ("rr_available_mw", "rr_required_mw", "tor2_available_mw", "tor2_required_mw")


class Submitted(NamedTuple):
    periods: list[Reserve]  # in order; there may be gaps, and a period may lack a figure
    rows: list[Published]  # where each was read
    columns: Collection[str]
    file: str | None


def read_submitted(given: Given, *, required: bool = True) -> Submitted | None:
    log = given.log
    events: dict[int, tuple[str, ...]]
    if folder := given.reports(RESERVE):
        errors, file, names = log.error_count, str(folder), ["qstr_mw", "qorr_mw"]
        rows = read_reports(folder, log)[FIVE_MINUTE]
        if not rows and log.error_count == errors and (required or given.find(RESERVE) is not None):
            cure = f"give reserve.csv, or the five-minute imbalance price report {FIVE_MINUTE}"
            log.error(Problem("no reserve quantities", cure, str(folder)))
        # The report does not say which of the six events it was.
        events = {row.start: ("demand-control",) for row in rows if row.figures.get("demand_control_volume")}
    elif (table := given.read(RESERVE, required=required)) is not None:
        file, starts = table.file, instants(table["start"])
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

    rows = in_order(rows, PRICING_PERIOD, log)
    periods = [
        Reserve(start, figures, events.get(start, ()), figures.get("price"), figures.get("administered_price"))
        for start, figures, *_ in rows
    ]
    return Submitted(periods, rows, names, file) if periods else None


def _events(text: str, table: Table, given: Given) -> tuple[str, ...]:
    """A text that is wrong is reported once, at its first row."""
    names = (re.sub(r"[_ ]+", "-", part.strip().casefold()) for part in re.split("[;,|+]", text))
    events = tuple(name for name in names if name not in _NO_EVENT)
    for event in (event for event in events if event not in DEMAND_CONTROL):
        cure = given.log.suggest(event, DEMAND_CONTROL)
        index = table["demand_control"].index(text)
        table.error(index, "demand_control", f"unknown Demand Control event '{event[:60]}'", cure)
    return events
