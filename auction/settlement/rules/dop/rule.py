"""The Dispatch Offer Price: its descriptor, and its tables."""

from auction.files.tables.columns import ColumnSpec, Day, Number
from auction.settlement.inputs.tables import LOCAL_PRICE, MW, OWNER, PARTICIPANTS, SIGNED_MW, START, UNIT
from auction.settlement.rule import InputTable, Parameter, Rule

PERIODS = InputTable(
    "periods",
    (
        START,
        UNIT,
        ColumnSpec(
            "aolf_mw",
            SIGNED_MW,
            stand_ins=("loss_adjusted_metered",),
            qualifiers="output",
            note="Loss-adjusted actual output.",
        ),
        ColumnSpec("msqlf_mw", SIGNED_MW, qualifiers="market", note="Loss-adjusted market schedule quantity."),
        ColumnSpec("dq_mw", SIGNED_MW, note="Dispatch quantity."),
        ColumnSpec("availability_mw", MW, qualifiers="actual declared"),
        ColumnSpec("smp", LOCAL_PRICE, aliases=("system_marginal_price",), note="System Marginal Price."),
        ColumnSpec("dqlf_mw", SIGNED_MW, default=None, note="Loss-adjusted dispatch quantity."),
        ColumnSpec("tolerance_mw", MW, default=None),
        OWNER,
    ),
    series=("unit",),
    holds="Trading Periods, for dop.",
)
BIDS = InputTable(
    "bids",
    (
        UNIT,
        ColumnSpec(
            "mw", SIGNED_MW, aliases=("cumulative_mw", "quantity"), qualifiers="up to", note="Cumulative, and rising."
        ),
        ColumnSpec("price", LOCAL_PRICE, qualifiers="incremental"),
        ColumnSpec(
            "day",
            Day(),
            default=None,
            aliases=("date",),
            qualifiers="trading",
            note="Blank: every day that has no pairs of its own.",
        ),
    ),
    about="offer pair",
    may_be_wide=True,
    holds="Price-quantity pairs.",
)

RULE = Rule(
    name="dop",
    title="Dispatch Offer Price (Part A, 5.30 and 4.134)",
    measure="Uninstructed imbalances",
    status="This rule belongs to the market before October 2018.",
    noun="unit-period",
    assumes=(
        "Where 4.134(a) and (b) both hold we take (a), and where neither does, the first price.",
        "The form of the uninstructed imbalance, with its tolerance, discount and premium.",
    ),
    modification="The modification gives a price to dispatch above the market schedule, which had none.",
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
