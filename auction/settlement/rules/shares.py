"""Who is paid, and how cents are shared out so that none is lost."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from auction.domain.offers import Unit


def payee(unit: Unit) -> str:
    """A unit with no participant stands for itself."""
    return unit.participant or unit.name


def apportion(total: int, weights: Mapping[str, int | Fraction]) -> dict[str, int]:
    """Whole shares that sum to `total`: odd cents go by largest remainder, then by name. Some weight is above zero."""
    if total < 0:
        return {name: -share for name, share in apportion(-total, weights).items()}
    whole = sum(weights.values())
    exact = {name: divmod(Fraction(total * weight), whole) for name, weight in weights.items()}
    by_remainder = sorted(exact, key=lambda name: (-exact[name][1], name))
    rounded_up = set(by_remainder[: total - sum(share for share, _ in exact.values())])
    return {name: share + (name in rounded_up) for name, (share, _) in exact.items()}
