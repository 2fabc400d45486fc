"""The Dispatch Offer Price: its descriptor, and its tables."""

from auction.files.tables.columns import Column, Day, Number
from auction.settlement.inputs.tables import LOCAL_PRICE, MW, OWNER, PARTICIPANTS, SIGNED_MW, START, UNIT
from auction.settlement.rule import InputTable, Parameter, Rule

PERIODS = InputTable(
    "periods",
    (
        START,
        UNIT,
        Column("aolf_mw", SIGNED_MW, note="Loss-adjusted actual output."),
        Column("msqlf_mw", SIGNED_MW, note="Loss-adjusted market schedule quantity."),
        Column("dq_mw", SIGNED_MW, note="Dispatch quantity."),
        Column("availability_mw", MW),
        Column("smp", LOCAL_PRICE, note="System Marginal Price."),
        Column("dqlf_mw", SIGNED_MW, default=None, note="Loss-adjusted dispatch quantity."),
        Column("tolerance_mw", MW, default=None),
        OWNER,
    ),
    series=("unit",),
    holds="Trading Periods, for dop.",
)
BIDS = InputTable(
    "bids",
    (
        UNIT,
        Column("mw", SIGNED_MW, aliases=("cumulative_mw",), note="Cumulative, and rising."),
        Column("price", LOCAL_PRICE),
        Column("day", Day(), default=None, aliases=("date",), note="Blank: every day that has no pairs of its own."),
    ),
    holds="Price-quantity pairs.",
)

RULE = Rule(
    name="dop",
    title="Dispatch Offer Price (Part A, 5.30 and 4.134)",
    measure="Uninstructed imbalances",
    status="This rule belongs to the market before October 2018.",
    noun="unit-period",
    notes=(
        "[text] Up to the market schedule, DOP is the System Marginal Price. Above it 4.134 applies; before the "
        "modification there was no price, and totals leave those periods out.",
        "[reading] Where 4.134(a) and (b) both hold we take (a), and where neither does, the first price. Both are "
        "flagged.",
        "[assumed] The uninstructed imbalance, with its tolerance, discount and premium.",
    ),
    tables=(PERIODS, BIDS, PARTICIPANTS),
    known_by=(PERIODS,),
    parameters=(
        Parameter("over_generation_discount", Number(least=0, most=1)),
        Parameter("under_generation_premium", Number(least=0, most=1)),
    ),
)
