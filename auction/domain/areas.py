"""Locational Capacity Constraints: areas that nest."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from auction.domain.money import KW_PER_MW, Money, Price

DEFAULT_VIOLATION_PRICE = Fraction(1_000_000)


@dataclass(frozen=True, slots=True)
class Area:
    """Quantities are net of earlier awards."""

    name: str
    parent: str | None = None
    required_kw: int = 0
    maximum_kw: int | None = None
    shortfall_price: Price = DEFAULT_VIOLATION_PRICE
    excess_price: Price = DEFAULT_VIOLATION_PRICE

    def shortfall_kw(self, cleared_kw: int) -> int:
        return max(0, self.required_kw - cleared_kw)

    def excess_kw(self, cleared_kw: int) -> int:
        return 0 if self.maximum_kw is None else max(0, cleared_kw - self.maximum_kw)

    def violation_cost(self, cleared_kw: int) -> Money:
        """F.8.2.3(i): each violation's quantity times its price."""
        short, over = self.shortfall_kw(cleared_kw), self.excess_kw(cleared_kw)
        return (self.shortfall_price * short + self.excess_price * over) / KW_PER_MW if short or over else Fraction(0)


def chains(areas: Iterable[Area]) -> dict[str | None, tuple[Area, ...]]:
    """For each area, itself and those around it, innermost first. `None`, for no area, has an empty chain."""
    by_name = {area.name: area for area in areas}
    found: dict[str | None, tuple[Area, ...]] = {None: ()}
    for name, area in by_name.items():
        chain = [area]
        while (parent := chain[-1].parent) is not None:
            chain.append(by_name[parent])
        found[name] = tuple(chain)
    return found
