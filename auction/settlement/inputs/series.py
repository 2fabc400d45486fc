"""The table of imbalance prices."""

from auction.files.tables.columns import Column
from auction.settlement.inputs.tables import PRICE, START
from auction.settlement.rule import InputTable

PRICES = InputTable(
    "prices",
    (START, Column("imbalance_price", PRICE, blank=True, aliases=("price", "pimb", "imbalance_settlement_price"))),
    quiet=True,
    holds="Imbalance prices: a table, an XML report or a folder.",
)
