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
    from auction.study.comparison import Comparison, compare
    from auction.study.explanation import Explanation, explain
    from auction.study.summary import Sweep
    from auction.study.sweeping import sweep

__all__ = [
    "Comparison",
    "Explanation",
    "InputError",
    "Result",
    "Scenario",
    "Sweep",
    "clear",
    "compare",
    "explain",
    "load",
    "sweep",
]

# Each name loads on first use, so that `sem-auction --help` pays for none of them.
_HOMES = {
    "InputError": "auction.domain.problems",
    "Result": "auction.domain.result",
    "Scenario": "auction.domain.scenario",
    "clear": "auction.api",
    "load": "auction.api",
    "Comparison": "auction.study.comparison",
    "compare": "auction.study.comparison",
    "Explanation": "auction.study.explanation",
    "explain": "auction.study.explanation",
    "Sweep": "auction.study.summary",
    "sweep": "auction.study.sweeping",
}


def __getattr__(name: str) -> Any:
    if name == "settlement":
        return import_module("auction.settlement")
    if name not in _HOMES:
        raise AttributeError(f"module 'auction' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "settlement"])
