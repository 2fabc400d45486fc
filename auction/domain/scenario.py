"""Everything that one auction is cleared from."""

from __future__ import annotations

import dataclasses
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from auction.domain.areas import Area
from auction.domain.curve import Curve
from auction.domain.money import Price
from auction.domain.offers import Pair, Unit
from auction.domain.problems import InputError, Problem, TableRead, suggest
from auction.domain.rules import DEFAULT_READING, Reading, RuleSet

if TYPE_CHECKING:
    from pandas import DataFrame

    from auction.files.formats.grid import TableSource


@dataclass(frozen=True, repr=False)
class Scenario:
    """An immutable auction. Make one with `auction.load` or `from_frames`; derive one with `replace` or `without`."""

    pairs: tuple[Pair, ...]  # kept in order of unit name, then price, so that row order decides nothing
    areas: tuple[Area, ...]
    curve: Curve
    rules: RuleSet
    reading: Reading = DEFAULT_READING
    name: str = ""
    description: str = ""
    capacity_year: str | None = None
    clearance_ratio: Fraction = Fraction(0)
    seed: int = 0
    gbp_per_eur: Fraction | None = None
    price_cap: Price | None = None
    existing_price_cap: Price | None = None
    warnings: tuple[Problem, ...] = dataclasses.field(default=(), compare=False)
    tables_read: tuple[TableRead, ...] = dataclasses.field(default=(), compare=False)  # how each table was read
    assumed: frozenset[str] = dataclasses.field(default=frozenset(), compare=False)  # units whose prices are beliefs
    price_rule: str = "last-offer"  # a name in `clearing.rules.price.PRICE_RULES`

    def __post_init__(self) -> None:
        object.__setattr__(self, "pairs", tuple(sorted(self.pairs, key=lambda pair: (pair.unit.name, pair.price))))

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.pairs)} pairs, {len(self.areas)} areas, {self.rules.name}>"

    @staticmethod
    def from_frames(
        offers: DataFrame, demand: DataFrame, constraints: DataFrame | None = None, **settings: Any
    ) -> Scenario:
        """A scenario from tables with the columns of the files. Keywords are the settings of `auction.toml`."""
        from auction.files.scenario.frames import replaced

        return replaced(None, offers, demand, constraints, settings)

    def replace(
        self,
        *,
        offers: TableSource | None = None,
        constraints: TableSource | None = None,
        demand: TableSource | None = None,
        **settings: Any,
    ) -> Scenario:
        """A copy with some tables or settings changed, checked as a file would be."""
        from auction.files.scenario.frames import replaced

        changed = replaced(self, offers, demand, constraints, settings)
        return dataclasses.replace(changed, assumed=self.assumed, price_rule=self.price_rule)

    def without(self, *units: str | Iterable[str]) -> Scenario:
        """A copy in which these units make no offer. Give their names, or lists of them."""
        groups = (given if isinstance(given, Iterable) and not isinstance(given, str) else [given] for given in units)
        gone = {self.unit(name) for group in groups for name in group}
        return dataclasses.replace(self, pairs=tuple(pair for pair in self.pairs if pair.unit not in gone))

    @property
    def offers(self) -> DataFrame:
        """A copy of the offers table, to edit and give to `replace`."""
        return self._frame("offers")

    @property
    def constraints(self) -> DataFrame:
        """A copy of the constraints table, net of earlier awards."""
        return self._frame("constraints")

    @property
    def demand(self) -> DataFrame:
        """A copy of the demand curve's corners."""
        return self._frame("demand")

    def _frame(self, table: str) -> DataFrame:
        from auction.files.scenario.frames import to_frame

        return to_frame(self, table)

    @cached_property
    def units(self) -> dict[str, Unit]:
        return {pair.unit.name: pair.unit for pair in self.pairs}

    def unit(self, name: str) -> Unit:
        if not isinstance(name, str):
            raise InputError(Problem(f"a unit's name is text, not {type(name).__name__}", "give it in quotation marks"))
        if name not in self.units:
            raise InputError(Problem(f"unknown unit '{name}'", suggest(name, self.units)))
        return self.units[name]

    def local_price(self, unit: Unit, price: Price) -> Price:
        """A euro price in the unit's own currency."""
        return price * self.gbp_per_eur if unit.currency == "GBP" and self.gbp_per_eur else price

    @cached_property
    def digest(self) -> str:
        """SHA-256 of all that can change a result, however the files were laid out."""
        pairs = [
            f"{len(u.name)}:{u.name}|{u.area}|{u.currency}|{u.participant}|{u.technology}|{p.kw}|"
            f"{p.price.as_integer_ratio()}|{p.flexible}|{p.years}|{p.exempt}|{p.kind}|{p.clean}"
            + ("" if p.cost is None and u.price_cap is None else f"|{p.cost}|{u.price_cap}")
            for p in self.pairs
            for u in (p.unit,)
        ]
        rules = dataclasses.replace(self.rules, name="", description="", source="")
        areas = sorted(self.areas, key=lambda area: area.name)
        rest = (areas, self.curve, rules, self.reading, self.clearance_ratio, self.seed, self.gbp_per_eur)
        return hashlib.sha256("\n".join([*pairs, repr(rest)]).encode(errors="backslashreplace")).hexdigest()
