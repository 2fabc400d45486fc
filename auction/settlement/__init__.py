"""Settlement rules of the Trading and Settlement Code, before and after four modifications.

The names in `__all__` are the public interface. Every module in this package is private.
"""

from auction.settlement.api import capacity, chain, compare, deferral, dop, scarcity, settle, teg
from auction.settlement.results import Settlement, SettlementComparison

__all__ = [
    "Settlement",
    "SettlementComparison",
    "capacity",
    "chain",
    "compare",
    "deferral",
    "dop",
    "scarcity",
    "settle",
    "teg",
]
