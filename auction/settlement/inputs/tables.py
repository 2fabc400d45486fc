"""The columns and tables that rules share."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from auction.files import limits
from auction.files.tables.columns import CURRENCY, ColumnSpec, Day, Number, TableSpec, Text, Time, Whole
from auction.settlement.rule import InputTable, Parameter

MOST_MW = limits.TOTAL_MW
MW = Number("MW", least=0, most=MOST_MW)
SIGNED_MW = Number("MW", least=-MOST_MW, most=MOST_MW)
PRICE = Number("EUR/MWh", least=-limits.PRICE, most=limits.PRICE)
SIGNED_MWH = Number("MWh", least=-MOST_MW, most=MOST_MW, half_hourly=True)
LOCAL_PRICE = replace(PRICE, sterling=True)
EURO = Number("EUR", least=-(10**12), most=10**12, dash_is_zero=True)  # every cent must survive in JSON
ENERGY = Number("MWh", least=0, dash_is_zero=True)

START = ColumnSpec(
    "start",
    Time(),
    aliases=("start_time", "period_start", "time", "timestamp", "datetime"),
    note="The period's start. Irish time, unless it has an offset or the heading says UTC.",
)
UNIT = ColumnSpec("unit", Text(), aliases=("unit_id", "unit_name", "resource_name", "cmu"))
OWNER = ColumnSpec("participant", Text(), default=None, aliases=("participant_name",), note="Who is paid for the unit.")
PARTICIPANT = ColumnSpec("participant", Text(), aliases=("participant_name",), last_resorts=("supplier",))
WEEK = ColumnSpec(
    "billing_period",
    Day(),
    default=None,
    aliases=("week", "billing_week"),
    last_resorts=("week ending", "billing_period_end"),
    qualifiers="settlement start date",
    note="Any date in the week.",
)
YEAR = ColumnSpec(
    "capacity_year",
    Text(),
    default=None,
    aliases=("delivery_year", "cy", "contract_year", "delivery_period", "first_capacity_year"),
    qualifiers="start",
    note="Such as 2026/27. Blank: every year.",
)
METERED = ColumnSpec(
    "metered_mwh",
    SIGNED_MWH,
    blank=True,
    aliases=("qm",),
    stand_ins=("generation", "actual"),
    last_resorts=("export",),
    qualifiers="reading net export exported average",
    is_expected=True,
)
PAID_IN = ColumnSpec("currency", CURRENCY, default=None, aliases=("ccy", "curr"), qualifiers="settlement payment")

HOUR = Parameter("day_start_hour", Whole(least=0, most=23), dated=False)
RATE = Parameter("gbp_per_eur", Number(least=Fraction(1, 100), most=100, sterling=True), "£ per €", optional=True)

METERS = InputTable(
    "meters",
    (START, UNIT, replace(METERED, last_resorts=("quantity", "reading", "export"))),
    series=("unit",),
    holds="Meter readings: a table, or SEMO's daily meter data as a file or a folder.",
)
PARTICIPANTS = InputTable("participants", (UNIT, PARTICIPANT, PAID_IN), holds="Each unit's participant.")
PARAMETERS = TableSpec(
    "parameters",
    (
        ColumnSpec("name", Text(), aliases=("parameter",), stand_ins=("setting", "item")),
        ColumnSpec("value", Number()),
        ColumnSpec("unit", Text(), default="", aliases=("units", "uom"), qualifiers="measure"),
        ColumnSpec("from", Day(), default=None, stand_ins=("effective", "start"), qualifiers="date valid applies"),
        ColumnSpec("source", Text(), default=""),
    ),
    states_model=True,
)
