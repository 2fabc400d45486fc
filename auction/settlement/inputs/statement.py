"""A statement to reconcile: a table of period, unit or participant, line and amount."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from auction.files.formats.settings import Settings
from auction.files.tables.columns import Column, Number, TableSpec, Text
from auction.files.tables.table import Table, read_table
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.tables import OWNER, UNIT

STATEMENT = TableSpec(
    "statement",
    (
        Column(
            "period",
            Text(),
            default=None,
            aliases=("start", "time", "day", "date", "billing_period", "week", "month", "capacity_year"),
        ),
        replace(UNIT, default=None),
        OWNER,
        Column("subject", Text(), default=None, aliases=("unit_or_participant", "name")),
        Column("line", Text(), aliases=("item", "component", "charge_type", "line_item")),
        Column("amount", Number("EUR", least=-(10**12), most=10**12, sterling=True), aliases=("value",)),
    ),
)


class Statement(NamedTuple):
    table: Table
    tolerance: Fraction  # a difference no larger than this is not listed


def read_statement(given: Given, source: Any, tolerance: object) -> Statement:
    log = given.log
    most = Settings({"tolerance": tolerance}, None, log).get("tolerance", Number("EUR", least=0), Fraction(0))
    given.used.append(source := Path(source) if isinstance(source, str) else source)
    table = read_table(source, STATEMENT, log)
    if table.ok and not len(table):
        table.error(None, None, "it has no rows", "add some beneath the headings")
    return Statement(table, most)
