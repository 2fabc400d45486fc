"""Capacity auctions of the Single Electricity Market, cleared to a proven optimum.

The names in `__all__`, here and in `auction.settlement`, are the public interface. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from auction.api import clear, load
    from auction.domain.problems import InputError
    from auction.domain.result import Result
    from auction.domain.scenario import Scenario
    from auction.study.bid.bidding import bid
    from auction.study.compare.comparison import compare
    from auction.study.compare.result import Comparison
    from auction.study.explain.explanation import explain
    from auction.study.explain.result import Explanation
    from auction.study.power.market_power import power
    from auction.study.respond.responding import respond
    from auction.study.sequence.sequencing import sequence
    from auction.study.sweep.result import Sweep
    from auction.study.sweep.sweeping import sweep

__all__ = [
    "Comparison",
    "Explanation",
    "InputError",
    "Result",
    "Scenario",
    "Sweep",
    "bid",
    "clear",
    "compare",
    "explain",
    "load",
    "power",
    "respond",
    "sequence",
    "sweep",
]

# Each name loads on first use, so that `sem-auction --help` pays for none of them.
_HOMES = {
    "InputError": "auction.domain.problems",
    "Result": "auction.domain.result",
    "Scenario": "auction.domain.scenario",
    "clear": "auction.api",
    "load": "auction.api",
    "Comparison": "auction.study.compare.result",
    "compare": "auction.study.compare.comparison",
    "Explanation": "auction.study.explain.result",
    "explain": "auction.study.explain.explanation",
    "Sweep": "auction.study.sweep.result",
    "sweep": "auction.study.sweep.sweeping",
    "bid": "auction.study.bid.bidding",
    "sequence": "auction.study.sequence.sequencing",
    "power": "auction.study.power.market_power",
    "respond": "auction.study.respond.responding",
}


def __getattr__(name: str) -> Any:
    if name == "settlement":
        return import_module("auction.settlement")
    if name not in _HOMES:
        raise AttributeError(f"module 'auction' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "settlement"])
