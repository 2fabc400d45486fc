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
EURO = Number("EUR", least=-(10**12), most=10**12)  # so that every cent survives as a JSON number
ENERGY = Number("MWh", least=0)

START = ColumnSpec(
    "start",
    Time(),
    aliases=("start_time", "period_start", "time", "timestamp", "datetime"),
    note="The period's start. Irish time, unless it has an offset or the heading says UTC.",
)
UNIT = ColumnSpec("unit", Text(), aliases=("unit_id", "unit_name", "resource_name", "cmu"))
OWNER = ColumnSpec("participant", Text(), default=None, aliases=("participant_name",), note="Who is paid for the unit.")
PARTICIPANT = ColumnSpec("participant", Text(), aliases=("participant_name",))
WEEK = ColumnSpec(
    "billing_period",
    Day(),
    default=None,
    aliases=("week", "billing_week"),
    stand_ins=("week_commencing", "week_starting"),
    note="Any date in the week.",
)
YEAR = ColumnSpec(
    "capacity_year",
    Text(),
    default=None,
    aliases=("delivery_year", "cy", "contract_year", "delivery_period", "first_capacity_year"),
    note="Such as 2026/27. Blank: every year.",
)
METERED = ColumnSpec(
    "metered_mwh",
    SIGNED_MWH,
    blank=True,
    aliases=("qm",),
    stand_ins=("metered_generation", "metered_output", "meter_reading"),
)
PAID_IN = ColumnSpec("currency", CURRENCY, default=None, aliases=("ccy", "curr"))

HOUR = Parameter("day_start_hour", Whole(least=0, most=23), dated=False)
RATE = Parameter("gbp_per_eur", Number(least=Fraction(1, 100), most=100, sterling=True), "£ per €", optional=True)

METERS = InputTable(
    "meters",
    (START, UNIT, METERED),
    series=("unit",),
    holds="Meter readings: a table, or SEMO's daily meter data as a file or a folder.",
)
PARTICIPANTS = InputTable("participants", (UNIT, PARTICIPANT, PAID_IN), holds="Each unit's participant.")
PARAMETERS = TableSpec(
    "parameters",
    (
        ColumnSpec("name", Text(), aliases=("parameter",)),
        ColumnSpec("value", Number()),
        ColumnSpec("unit", Text(), default="", aliases=("units", "uom")),
        ColumnSpec("from", Day(), default=None),
        ColumnSpec("source", Text(), default=""),
    ),
    states_model=True,
)
