"""Who is paid, and how cents are shared out so that none is lost."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction

from auction.domain.offers import Unit


def payee(unit: Unit) -> str:
    """Who is paid for a unit: its participant, or the unit itself if it has none."""
    return unit.participant or unit.name


def apportion(total: int, weights: Mapping[str, int | Fraction]) -> dict[str, int]:
    """Share `total` cents in proportion to `weights`, of which at least one is above zero.

    The shares are whole, and sum to the total: odd cents go by largest remainder, then by name.
    """
    if total < 0:
        return {name: -share for name, share in apportion(-total, weights).items()}

    total_weight = sum(weights.values())
    shares = {}
    remainders = {}
    for name, weight in weights.items():
        shares[name], remainders[name] = divmod(Fraction(total * weight), total_weight)

    odd_cents = total - sum(shares.values())
    by_remainder = sorted(shares, key=lambda name: (-remainders[name], name))
    for name in by_remainder[:odd_cents]:
        shares[name] += 1
    return shares


def in_euro(amounts: Iterable[int]) -> list[float]:
    """Whole cents as the euro that a table holds."""
    return [cents / 100 for cents in amounts]
