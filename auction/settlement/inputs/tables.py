"""The columns and tables that rules share."""

from __future__ import annotations

from auction.files import limits
from auction.files.tables.columns import Column, Day, Number, TableSpec, Text, Time
from auction.settlement.rule import InputTable

MOST_MW = limits.TOTAL_MW
MW = Number("MW", least=0, most=MOST_MW)
SIGNED_MW = Number("MW", least=-MOST_MW, most=MOST_MW)
PRICE = Number("EUR/MWh", least=-limits.PRICE, most=limits.PRICE)
EURO = Number("EUR", least=-(10**12), most=10**12)  # so that every cent survives as a JSON number
ENERGY = Number("MWh", least=0)

START = Column(
    "start",
    Time(),
    aliases=("start_time", "period_start", "time", "timestamp", "datetime"),
    note="The period's start. Irish time, unless it has an offset or the heading says UTC.",
)
UNIT = Column("unit", Text(), aliases=("unit_id", "unit_name", "resource_name", "cmu"))
OWNER = Column("participant", Text(), default=None, aliases=("participant_name",), note="Who is paid for the unit.")
PARTICIPANT = Column("participant", Text(), aliases=("participant_name",))
WEEK = Column("billing_period", Day(), default=None, aliases=("week", "billing_week"), note="Any date in the week.")
YEAR = Column("capacity_year", Text(), default=None, note="Such as 2026/27. Blank: every year.")

PARTICIPANTS = InputTable("participants", (UNIT, PARTICIPANT), quiet=True, holds="Each unit's participant.")
PARAMETERS = TableSpec(
    "parameters",
    (
        Column("name", Text(), aliases=("parameter",)),
        Column("value", Number()),
        Column("from", Day(), default=None),
        Column("source", Text(), default=""),
    ),
)
