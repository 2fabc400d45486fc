"""A statement to reconcile: a table of period, unit or participant, line and amount."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from auction.files.cells.cell import Fault
from auction.files.cells.time_headings import time_heading
from auction.files.cells.zones import IRISH, Zone
from auction.files.formats.settings import Settings
from auction.files.tables.columns import ColumnSpec, Number, TableSpec, Text
from auction.files.tables.table import ReadTable, read_table
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.tables import OWNER, START, UNIT

STATEMENT = TableSpec(
    "statement",
    (
        ColumnSpec(
            "period",
            Text(dates=True),
            default=None,
            aliases=(
                *(START.name, *START.aliases, "trading_period", "settlement_period", "day", "date", "settlement_day"),
                *("settlement_date", "billing_period", "week", "month", "capacity_period", "capacity_year"),
            ),
        ),
        replace(UNIT, default=None),
        OWNER,
        ColumnSpec("subject", Text(), default=None, aliases=("unit_or_participant", "name")),
        ColumnSpec("line", Text(), aliases=("item", "component", "charge_type", "line_item")),
        ColumnSpec("amount", Number("EUR", least=-(10**12), most=10**12, sterling=True), aliases=("value",)),
    ),
)


class Statement(NamedTuple):
    table: ReadTable
    tolerance: Fraction  # a difference no larger than this is not listed
    zone: Zone  # of its times that have no offset


def read_statement(given: Given, source: Any, tolerance: object) -> Statement:
    log = given.log
    most = Settings({"tolerance": tolerance}, None, log).get("tolerance", Number("EUR", least=0), Fraction(0))
    given.used.append(source := Path(source) if isinstance(source, str) else source)
    table = read_table(source, STATEMENT, log)
    if table.ok and not len(table):
        table.error(None, None, "it has no rows", "add some beneath the headings")
    match = table.header.matches.get("period") if table.header else None
    zone = time_heading(table.header.texts[match.position]).zone if table.header and match else None
    if isinstance(zone, Fault):
        table.error(None, "period", zone.message, zone.cure)
    return Statement(table, most, zone if isinstance(zone, Zone) else IRISH)
