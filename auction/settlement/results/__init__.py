"""What a rule's outcome looks like to a reader: its tables, its headline, and the trace of each figure."""

from auction.settlement.results.base import Settlement
from auction.settlement.results.comparison import SettlementComparison

__all__ = ["Settlement", "SettlementComparison"]
