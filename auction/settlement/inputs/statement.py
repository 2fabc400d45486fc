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
from auction.files.tables.crossed import read_long_or_crossed
from auction.files.tables.table import ReadTable
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.tables import OWNER, START, UNIT

_PERIOD_NAMES = (
    START.name,
    *START.aliases,
    "trading_period",
    "settlement_period",
    "day",
    "date",
    "settlement_day",
    "settlement_date",
    "billing_period",
    "week",
    "month",
    "capacity_period",
    "capacity_year",
)
STATEMENT = TableSpec(
    "statement",
    (
        ColumnSpec(
            "period",
            Text(dates=True),
            default=None,
            aliases=_PERIOD_NAMES,
        ),
        replace(UNIT, default=None),
        OWNER,
        ColumnSpec("subject", Text(), default=None, aliases=("unit_or_participant", "name"), may_be_reworded=False),
        ColumnSpec(
            "line",
            Text(),
            aliases=("item", "component", "charge_type", "line_item"),
            last_resorts=("description", "type", "charge"),
            qualifiers="statement settlement payment or description",
        ),
        ColumnSpec(
            "amount",
            Number("EUR", least=-(10**12), most=10**12, sterling=True, dash_is_zero=True),
            aliases=("value",),
            qualifiers="statement settlement net total invoiced excl ex vat",
        ),
    ),
)


class Statement(NamedTuple):
    """Someone else's figures, to set beside ours."""

    table: ReadTable
    tolerance: Fraction  # a difference no larger than this is not listed
    zone: Zone  # of its times that have no offset


def read_statement(given: Given, source: Any, tolerance: object) -> Statement:
    """Read a statement. Its faults go to the log.

    Args:
        given: the run's tables, whose digest takes the statement in.
        source: a path or a DataFrame.
        tolerance: the largest difference that is not listed, as the user gave it.
    """
    settings = Settings({"tolerance": tolerance}, None, given.log)
    allowed = settings.get("tolerance", Number("EUR", least=0), Fraction(0))

    if isinstance(source, str):
        source = Path(source)
    given.used.append(source)
    table = read_long_or_crossed(source, STATEMENT, "line", "amount", given.log)
    if table.ok and len(table) == 0:
        table.error(None, None, "it has no rows", "add some beneath the headings")
    return Statement(table, allowed, _zone(table))


def _zone(table: ReadTable) -> Zone:
    """The time zone that the heading of the periods names, or else Irish time."""
    if not table.header or "period" not in table.header.matches:
        return IRISH
    heading = table.header.texts[table.header.matches["period"].position]
    zone = time_heading(heading).zone
    if isinstance(zone, Fault):
        table.error(None, "period", zone.message, zone.cure)
    return zone if isinstance(zone, Zone) else IRISH
