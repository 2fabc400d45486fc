"""The table of imbalance prices."""

from auction.files.tables.columns import ColumnSpec, Number
from auction.settlement.inputs.tables import LOCAL_PRICE, START
from auction.settlement.rule import InputTable

DAY_AHEAD_NAMES = ("day_ahead_price", "dam_price", "da_price", "spot_price")
_NAMES = ("price", "prices", "pimb", "imbalance_settlement_price", "settlement_price", "hourly_price")
_STAND_INS = (*DAY_AHEAD_NAMES, "balancing_price", "balancing_market_price", "bm_price")

PRICES = InputTable(
    "prices",
    (
        START,
        ColumnSpec(
            "imbalance_price",
            LOCAL_PRICE,
            blank=True,
            aliases=_NAMES,
            stand_ins=_STAND_INS,
            last_resorts=DAY_AHEAD_NAMES,
            qualifiers="isp average system",
        ),
        ColumnSpec(
            "load_following",
            Number(least=0, most=10),
            default=None,
            aliases=("load_following_factor", "fsqc"),
            note="The share of each award that is obliged in this period.",
        ),
    ),
    holds="Imbalance prices: a table, or published files, one or a folder.",
)
