"""Capacity Market Units and their price-quantity pairs."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias

from auction.domain.money import Currency, Price

Kind: TypeAlias = Literal["existing", "new", "refurbished"]

MOST_YEARS = 10


@dataclass(frozen=True, slots=True)
class Unit:
    """A Capacity Market Unit."""

    name: str
    area: str | None = None  # the innermost area that it lies in
    currency: Currency = "EUR"
    participant: str = ""
    technology: str = ""
    price_cap: Price | None = None  # its own, in euro


@dataclass(frozen=True, slots=True)
class Pair:
    """One price-quantity pair. A unit's pairs, in rising price, are its offer."""

    unit: Unit
    kw: int  # this pair's own de-rated quantity
    price: Price  # in euro, whatever the unit's currency
    flexible: bool
    years: int = 1
    exempt: bool = False  # holds an exemption under F.4.1.9
    kind: Kind = "existing"
    clean: bool = False
    cost: Price | None = None  # what it needs a year to break even, in euro. No clearing reads it
    delivery: Fraction | None = None  # the chance that it is delivered on time if it wins. Nor this
    cost_is_unknown: bool = field(default=False, compare=False)  # its price, and any `cost`, only stand in for one
