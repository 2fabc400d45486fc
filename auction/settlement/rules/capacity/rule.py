"""Capacity payments and difference charges: its descriptor, and its tables."""

from auction.files import limits
from auction.files.tables.columns import Choice, Column, Number, Text
from auction.settlement.inputs.series import PRICES
from auction.settlement.inputs.tables import MW, OWNER, PARTICIPANTS, PRICE, UNIT, YEAR
from auction.settlement.rule import InputTable, Parameter, Rule

NO_STOP_LOSS = "no-stop-loss"

AWARDS = InputTable(
    "awards",
    (
        UNIT,
        Column("cleared_mw", MW),
        Column("paid_price", Number("EUR/MW/yr", least=0, most=limits.PRICE), blank=True, note="In euro."),
        OWNER,
        Column("pair", Text(), default=None),
        Column("currency", Choice(("EUR", "GBP"), {"€": "EUR", "£": "GBP"}), default="EUR"),
        Column("paid_price_local", Number("EUR/MW/yr", least=0, most=limits.PRICE, sterling=True), default=None),
        YEAR,
    ),
    quiet=True,
    holds="A table, or the JSON or folder of `clear`.",
    other_options=("--result",),
)

RULE = Rule(
    name="capacity",
    title="Capacity payments and difference charges",
    measure="Capacity payments net of difference charges",
    status="These rules follow the market's design as it is commonly described, and not the operative text.",
    noun="unit-month",
    notes=(
        "[assumed] An award is a reliability option, settled on the imbalance price in every period of the prices. "
        "Ex-ante trades and load following are ignored.",
        "[assumed] The stop-loss limits are each unit's, and count only the charges in the periods that are settled.",
    ),
    tables=(PRICES, AWARDS, PARTICIPANTS),
    versions=("before", "after", NO_STOP_LOSS),
    compared=(NO_STOP_LOSS, "after"),
    parameters=(
        Parameter("strike_price", PRICE, "€/MWh"),
        Parameter("annual_stop_loss", Number(least=0)),
        Parameter("billing_stop_loss", Number(least=0)),
    ),
)
