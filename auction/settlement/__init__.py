"""Settlement rules of the Trading and Settlement Code, before and after four modifications.

The names in `__all__` are the public interface. Every module in this package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from auction.settlement.api import capacity, chain, compare, deferral, dop, scarcity, settle, teg
    from auction.settlement.results.base import Settlement
    from auction.settlement.results.comparison import SettlementComparison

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


def __getattr__(name: str) -> Any:
    """Load a public name on its first use, so that `sem-auction --help` pays for none of them."""
    if name not in __all__:
        raise AttributeError(f"module 'auction.settlement' has no attribute {name!r}")
    return getattr(import_module("auction.settlement.api"), name)


def __dir__() -> list[str]:
    return __all__
