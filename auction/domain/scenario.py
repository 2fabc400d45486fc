"""Everything that one auction is cleared from."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from auction.domain.areas import Area
from auction.domain.curve import Curve
from auction.domain.identity import digest, digest_of_rows
from auction.domain.money import Price
from auction.domain.offers import Kind, Pair, Unit
from auction.domain.problems import InputError, Problem, TableRead, suggest
from auction.domain.rules import DEFAULT_PRICE_RULE, DEFAULT_READING, Reading, RuleSet

if TYPE_CHECKING:
    from pandas import DataFrame

    from auction.files.formats.grid import TableSource

ChancesByKind: TypeAlias = tuple[tuple[Kind, Fraction], ...]

# [assumed] We do not know whether a refurbishment may ask the auction's cap, or is held as an existing pair is.
DEFAULT_REFURBISHED_CAP = "auction"
REFURBISHED_CAPS = (DEFAULT_REFURBISHED_CAP, "existing")

# [assumed] What a pair does when it may not ask as much as its cost.
DEFAULT_BELOW_COST = "exit"
BELOW_COST = (DEFAULT_BELOW_COST, "offer")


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
    price_rule: str = DEFAULT_PRICE_RULE  # one of `PRICE_RULE_NAMES`
    refurbished_cap: str = DEFAULT_REFURBISHED_CAP  # one of `REFURBISHED_CAPS`
    delivery: ChancesByKind = ()  # for pairs that state no chance of their own
    below_cost: str = DEFAULT_BELOW_COST  # one of `BELOW_COST`. A study sets it
    left: tuple[Pair, ...] = dataclasses.field(default=(), compare=False)  # not offered, since a study lowered a cap

    def __post_init__(self) -> None:
        in_order = sorted(self.pairs, key=lambda pair: (pair.unit.name, pair.price))
        object.__setattr__(self, "pairs", tuple(in_order))  # the way to set a field of a frozen dataclass

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.pairs)} pairs, {len(self.areas)} areas, {self.rules.name}>"

    @staticmethod
    def from_frames(
        offers: DataFrame, demand: DataFrame, constraints: DataFrame | None = None, **settings: Any
    ) -> Scenario:
        """A scenario from tables with the columns of the files.

        Args:
            offers: one row for each price-quantity pair.
            demand: the corners of the demand curve.
            constraints: one row for each area, if there are any.
            settings: those of `auction.toml`, as keywords.
        """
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
        """A copy with some tables or settings changed, checked as a file would be.

        Args:
            offers: a table to use in place of the offers, as a DataFrame or a file.
            constraints: likewise, for the areas.
            demand: likewise, for the demand curve.
            settings: those of `auction.toml` that are to change, as keywords.
        """
        from auction.files.scenario.frames import replaced

        changed = replaced(self, offers, demand, constraints, settings)
        return dataclasses.replace(changed, assumed=self.assumed)

    def without(self, *units: str | Iterable[str]) -> Scenario:
        """A copy in which these units make no offer.

        Args:
            units: their names, or lists of them.
        """
        withdrawn: set[Unit] = set()
        for given in units:
            if isinstance(given, Iterable) and not isinstance(given, str):
                withdrawn.update(self.unit(name) for name in given)
            else:
                withdrawn.add(self.unit(given))
        remaining = tuple(pair for pair in self.pairs if pair.unit not in withdrawn)
        return dataclasses.replace(self, pairs=remaining)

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
        """The units that make an offer, by name."""
        return {pair.unit.name: pair.unit for pair in self.pairs}

    def unit(self, name: str) -> Unit:
        """The unit of this name. Raises `InputError` if there is none."""
        if not isinstance(name, str):
            raise InputError(Problem(f"a unit's name is text, not {type(name).__name__}", "give it in quotation marks"))
        if name not in self.units:
            raise InputError(Problem(f"unknown unit '{name}'", suggest(name, self.units)))
        return self.units[name]

    def local_price(self, unit: Unit, price: Price) -> Price:
        """A euro price in the unit's own currency."""
        if unit.currency == "GBP" and self.gbp_per_eur:
            return price * self.gbp_per_eur
        return price

    @cached_property
    def digest(self) -> str:
        """SHA-256 of all that can change a result, however the files were laid out.

        Labels are blanked, and every other field counts, so a field that is added later cannot be forgotten.
        """
        settings = dataclasses.replace(
            self,
            pairs=(),
            areas=tuple(sorted(self.areas, key=lambda area: area.name)),
            rules=dataclasses.replace(self.rules, name="", description="", source=""),
            name="",
            description="",
            capacity_year=None,
        )
        return digest(settings=settings, pairs=digest_of_rows(self.pairs))
