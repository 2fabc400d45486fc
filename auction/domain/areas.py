"""Locational Capacity Constraints: areas that nest."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from auction.domain.money import KW_PER_MW, Money, Price

DEFAULT_VIOLATION_PRICE = Fraction(1_000_000)


@dataclass(frozen=True, slots=True)
class Area:
    """An area with a Locational Capacity Constraint. Its quantities are net of earlier awards."""

    name: str
    parent: str | None = None
    required_kw: int = 0
    maximum_kw: int | None = None
    shortfall_price: Price = DEFAULT_VIOLATION_PRICE
    excess_price: Price = DEFAULT_VIOLATION_PRICE

    def shortfall_kw(self, cleared_kw: int) -> int:
        """How far this total is below the Net Required Quantity."""
        return max(0, self.required_kw - cleared_kw)

    def excess_kw(self, cleared_kw: int) -> int:
        """How far this total is above the Net Maximum Quantity."""
        if self.maximum_kw is None:
            return 0
        return max(0, cleared_kw - self.maximum_kw)

    def violation_cost(self, cleared_kw: int) -> Money:
        """F.8.2.3(i): each violation's quantity times its price."""
        shortfall_kw = self.shortfall_kw(cleared_kw)
        excess_kw = self.excess_kw(cleared_kw)
        if not shortfall_kw and not excess_kw:  # the usual case, and fractions are slow
            return Fraction(0)
        return (self.shortfall_price * shortfall_kw + self.excess_price * excess_kw) / KW_PER_MW


def chains(areas: Iterable[Area]) -> dict[str | None, tuple[Area, ...]]:
    """For each area, itself and those around it, innermost first. `None`, for no area, has an empty chain."""
    by_name = {area.name: area for area in areas}
    chain_of: dict[str | None, tuple[Area, ...]] = {None: ()}
    for name, area in by_name.items():
        chain = [area]
        parent = area.parent
        while parent is not None:
            chain.append(by_name[parent])
            parent = by_name[parent].parent
        chain_of[name] = tuple(chain)
    return chain_of
