"""The tables of settlement, and their columns."""

from __future__ import annotations

from auction.files import limits
from auction.files.tables.columns import Choice, Column, Day, Kilowatts, Number, TableSpec, Text, Time, YesNo
from auction.settlement.rules.teg import COMPONENTS

_MOST_MW = limits.TOTAL_MW
MW = Number("MW", least=0, most=_MOST_MW)
SIGNED_MW = Number("MW", least=-_MOST_MW, most=_MOST_MW)
PRICE = Number("EUR/MWh", least=-limits.PRICE, most=limits.PRICE)
EURO = Number("EUR", least=-(10**12), most=10**12)  # so that every cent survives as a JSON number
ENERGY = Number("MWh", least=0)

_START = Column(
    "start",
    Time(),
    aliases=("start_time", "period_start", "time", "timestamp", "datetime"),
    note="The period's start. Irish time, unless it has an offset or the heading says UTC.",
)
_UNIT = Column("unit", Text(), aliases=("unit_id", "unit_name", "resource_name", "cmu"))
_OWNER = Column("participant", Text(), default=None, aliases=("participant_name",), note="Who is paid for the unit.")
_PARTICIPANT = Column("participant", Text(), aliases=("participant_name",))
_WEEK = Column("billing_period", Day(), default=None, aliases=("week", "billing_week"), note="Any date in the week.")
_YEAR = Column("capacity_year", Text(), default=None, note="Such as 2026/27. Blank: every year.")

RESERVE = TableSpec(
    "reserve",
    (
        _START,
        Column("rr_available_mw", MW, default=None, note="Replacement Reserve available."),
        Column("rr_required_mw", MW, default=None, note="Replacement Reserve required."),
        Column("tor2_available_mw", MW, default=None, note="Tertiary Operating Reserve band 2 available."),
        Column("tor2_required_mw", MW, default=None, note="Tertiary Operating Reserve band 2 required."),
        Column("qstr_mw", MW, default=None, aliases=("short_term_reserve_quantity", "available_reserve_quantity")),
        Column(
            "qorr_mw",
            MW,
            default=None,
            aliases=(
                "operating_reserve_requirement",
                "operating_reserve_requirement_quantity",
                "required_reserve_quantity",
            ),
        ),
        Column("demand_control", Text(), default=None, note="The event, such as ie-demand-control. Part several by ;"),
        Column("price", PRICE, default=None, aliases=("imbalance_price",), note="The imbalance price before any lift."),
    ),
)
CURVE = TableSpec(
    "curve", (Column("mw", Kilowatts(), note="Reserve, rising."), Column("price", PRICE), _YEAR), most_rows=10_000
)
PRICES = TableSpec(
    "prices",
    (_START, Column("imbalance_price", PRICE, blank=True, aliases=("price", "pimb", "imbalance_settlement_price"))),
    quiet=True,
)
TEG = TableSpec(
    "teg",
    (
        Column("time", Time(), aliases=("start", "timestamp"), note="Each row holds until that unit's next."),
        _UNIT,
        Column("dispatch_mw", MW),
        Column("under_test", YesNo(), default=False),
    ),
    series=("unit",),
)
UNITS = TableSpec(
    "units",
    (
        _START,
        _UNIT,
        Column("available_mw", MW, blank=True, aliases=("availability_mw", "qaa")),
        Column("metered_mwh", Number("MWh", least=-_MOST_MW, most=_MOST_MW), blank=True, aliases=("qm",)),
        Column("first_inc_price", PRICE, blank=True, aliases=("pinc", "pinc1"), note="Of its first offer pair."),
        _OWNER,
    ),
    series=("unit",),
)
DAILY = TableSpec(
    "daily",
    (Column("day", Day(), aliases=("date",)), _UNIT, *(Column(name, EURO, default=None) for name in COMPONENTS)),
)
DOCUMENTS = TableSpec(
    "documents",
    (
        _WEEK,
        _PARTICIPANT,
        Column("amount", EURO, note="Positive to the participant, and negative from it."),
        Column("generation_mwh", ENERGY, default=None, note="The sum of its units' positive meter readings."),
    ),
)
CAPITAL = TableSpec("capital", (_WEEK, Column("available_working_capital", EURO, aliases=("awca",))))
PERIODS = TableSpec(
    "periods",
    (
        _START,
        _UNIT,
        Column("aolf_mw", SIGNED_MW, note="Loss-adjusted actual output."),
        Column("msqlf_mw", SIGNED_MW, note="Loss-adjusted market schedule quantity."),
        Column("dq_mw", SIGNED_MW, note="Dispatch quantity."),
        Column("availability_mw", MW),
        Column("smp", PRICE, note="System Marginal Price."),
        Column("dqlf_mw", SIGNED_MW, default=None, note="Loss-adjusted dispatch quantity."),
        Column("tolerance_mw", MW, default=None),
        _OWNER,
    ),
    series=("unit",),
)
BIDS = TableSpec(
    "bids",
    (
        _UNIT,
        Column("mw", SIGNED_MW, aliases=("cumulative_mw",), note="Cumulative, and rising."),
        Column("price", PRICE),
        Column("day", Day(), default=None, aliases=("date",), note="Blank: every day that has no pairs of its own."),
    ),
)
AWARDS = TableSpec(
    "awards",
    (
        _UNIT,
        Column("cleared_mw", MW),
        Column("paid_price", Number("EUR/MW/yr", least=0, most=limits.PRICE), blank=True, note="In euro."),
        _OWNER,
        Column("pair", Text(), default=None),
        Column("currency", Choice(("EUR", "GBP"), {"€": "EUR", "£": "GBP"}), default="EUR"),
        Column("paid_price_local", Number("EUR/MW/yr", least=0, most=limits.PRICE, sterling=True), default=None),
        _YEAR,
    ),
    quiet=True,
)
SUPPLIERS = TableSpec(
    "suppliers",
    (
        _WEEK,
        Column("participant", Text(), aliases=("supplier",)),
        Column("demand_mwh", ENERGY, aliases=("demand_share", "share"), note="Only its share of the total matters."),
    ),
)
PARTICIPANTS = TableSpec("participants", (_UNIT, _PARTICIPANT), quiet=True)
PARAMETERS = TableSpec(
    "parameters",
    (
        Column("name", Text(), aliases=("parameter",)),
        Column("value", Number()),
        Column("from", Day(), default=None),
        Column("source", Text(), default=""),
    ),
)

SPECS = {
    spec.name: spec
    for spec in (
        *(RESERVE, CURVE, PRICES, TEG, UNITS, DAILY, DOCUMENTS, CAPITAL),
        *(PERIODS, BIDS, AWARDS, SUPPLIERS, PARTICIPANTS, PARAMETERS),
    )
}
