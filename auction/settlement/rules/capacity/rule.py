"""Capacity payments and difference charges: its descriptor, and its tables."""

from dataclasses import replace
from fractions import Fraction

from auction.files import limits
from auction.files.tables.columns import Choice, ColumnSpec, Number, Text, Whole
from auction.settlement.inputs.series import PRICES
from auction.settlement.inputs.tables import (
    LOCAL_PRICE,
    METERED,
    METERS,
    MW,
    OWNER,
    PAID_IN,
    PARTICIPANTS,
    PRICE,
    SIGNED_MWH,
    START,
    UNIT,
    YEAR,
)
from auction.settlement.rule import InputTable, Parameter, Rule

NO_STOP_LOSS = "no-stop-loss"

_YEARLY = Number("EUR/MW/yr", least=0, most=limits.PRICE, sterling=True)

AWARDS = InputTable(
    "awards",
    (
        replace(UNIT, aliases=(*UNIT.aliases, "capacity_market_unit", "cmu_id")),
        ColumnSpec(
            "cleared_mw",
            MW,
            aliases=("awarded_capacity", "awarded", "awarded_quantity", "cleared_quantity", "cleared_capacity"),
            last_resorts=("quantity", "capacity"),
            qualifiers="total obligation",
        ),
        ColumnSpec(
            "paid_price",
            _YEARLY,
            blank=True,
            aliases=("capacity_payment_price", "payment_price", "award_price", "awarded_price"),
            stand_ins=("price", "capacity_price", "contract_price"),
            note="In euro, where paid_price_local is given too.",
        ),
        OWNER,
        ColumnSpec("pair", Text(), default=None, may_be_reworded=False),
        PAID_IN,
        ColumnSpec("paid_price_local", _YEARLY, default=None),
        YEAR,
        ColumnSpec(
            "years",
            Whole("years", least=1, most=100),
            default=None,
            aliases=("duration", "capacity_duration", "term", "contract_length", "contract_years"),
            note="For how many Capacity Years it holds, from capacity_year.",
        ),
        ColumnSpec(
            "start_date", Text(dates=True), default=None, stand_ins=("from date", "valid from"), qualifiers="delivery"
        ),
        ColumnSpec(
            "end_date",
            Text(dates=True),
            default=None,
            stand_ins=("to date", "valid to", "expiry"),
            qualifiers="delivery",
        ),
    ),
    about="awarded cleared contract reliability option ro",
    holds="A table, or the JSON or folder of `clear`.",
    other_options=("--result",),
)
POSITIONS = InputTable(
    "positions",
    (
        START,
        UNIT,
        ColumnSpec(
            "day_ahead_mwh",
            SIGNED_MWH,
            blank=True,
            aliases=("da_mwh", "dam_mwh"),
            last_resorts=("sold",),
            qualifiers="market sold sales position traded trades cleared schedule contracted net average",
            note="Sold is positive.",
        ),
        replace(METERED, default=None),
    ),
    series=("unit",),
    holds="What units sold day-ahead and metered: a table, or SEMOpx results beside --meters.",
)
DAY_AHEAD = InputTable(
    "day_ahead",
    (
        START,
        ColumnSpec(
            "price",
            LOCAL_PRICE,
            blank=True,
            aliases=("day_ahead_price", "dam_price", "da_price"),
            qualifiers="semopx auction clearing spot hour",
        ),
    ),
    holds="Day-ahead prices: a table, or SEMOpx or ENTSO-E files.",
)
TRADES = (POSITIONS, DAY_AHEAD, METERS)

STRIKE_AND_LIMITS = (
    Parameter("strike_price", PRICE, "€/MWh"),
    Parameter("annual_stop_loss", Number(least=0)),
    Parameter("billing_stop_loss", Number(least=0)),
)
AWARDS_HOLD = Parameter("awards_hold", Choice(("for-their-years", "always")), optional=True, dated=False)

RULE = Rule(
    name="capacity",
    title="Capacity payments and difference charges",
    measure="Capacity payments net of difference charges",
    status="These rules follow the market's design as it is commonly described, and not the operative text.",
    noun="unit-month",
    assumes=(
        "What was not sold day-ahead is charged at the imbalance price. Other trades are left out.",
        "Stop-loss limits are each unit's, and count only the periods that are settled.",
    ),
    notes=(
        "[assumed] An award is a reliability option, which holds for its years. With positions, what a unit sold "
        "day-ahead is charged at the day-ahead price, and the rest of its obligation at the imbalance price. With "
        "none, all is charged at the imbalance price. Intraday trades, secondary trades and indexation are left out.",
        "[assumed] The stop-loss limits are each unit's. They bound only the non-performance charge, and count only "
        "the periods that are settled.",
    ),
    tables=(PRICES, AWARDS, *TRADES, PARTICIPANTS),
    known_by=(AWARDS, POSITIONS),
    versions=("before", "after", NO_STOP_LOSS),
    compared=(NO_STOP_LOSS, "after"),
    parameters=(
        *STRIKE_AND_LIMITS,
        AWARDS_HOLD,
        Parameter("discount_rate", Number(least=0, most=Fraction(999, 1000)), optional=True, dated=False),
    ),
)
