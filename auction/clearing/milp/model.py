"""The variables of the MILP, and a Pyomo model to hang its constraints on.

Only open pairs get a variable. A pair whose bounds meet is a number, so one formulation serves both the whole
auction and the few pairs that the search leaves. Indices are numbers too: no user's text enters the model.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

from pyomo.core import Binary, ConcreteModel, Constraint, Objective, Reals, Var, maximize, quicksum
from pyomo.core.base.set import Any as AnyIndex

from auction.clearing.rules.book import Book, Bounds
from auction.domain.money import mw

Term: TypeAlias = Any  # a Pyomo expression, or a plain number
Index: TypeAlias = int | tuple[int, ...]

# Welfare is in thousands of euro, which keeps coefficients near those of the MW rows.
MONEY_UNIT = 1000


class Infeasible(Exception):
    """No outcome lies within the bounds."""


class Model:
    """The variables and rows for the outcomes of an auction's `book` that lie within some `bounds`."""

    def __init__(self, book: Book, bounds: Bounds) -> None:
        self.book = book
        self.bounds = bounds
        self.pyomo = ConcreteModel("auction")
        self.variables: list[Term] = []
        self.rows: list[Term] = []
        self.numbers = {area.name: k for k, area in enumerate(book.scenario.areas, 1)}  # the island is 0
        self.least_kw = book.area_kw(bounds.low)
        self.most_kw = book.area_kw(bounds.high)
        self.shares: dict[int, Term] = {}  # the variable of each open pair
        for i in bounds.open():
            least = bounds.low[i] / book.sizes[i]
            most = bounds.high[i] / book.sizes[i]
            self.shares[i] = self.variable("x", i + 1, least, most, binary=not book.flexible[i])

    def variable(self, name: str, index: Index, low: float | None, high: float | None, binary: bool = False) -> Term:
        """Add a variable.

        Args:
            name: that of its family.
            index: its place in the family.
            low: its lower bound, if any.
            high: its upper bound, if any.
            binary: whether it is 0 or 1.
        """
        family = getattr(self.pyomo, name, None)
        if family is None:
            family = Var(AnyIndex, dense=False)
            self.pyomo.add_component(name, family)
        variable = family[index]
        variable.domain = Binary if binary else Reals
        variable.bounds = (low, high)
        self.variables.append(variable)
        return variable

    def binary(self, name: str, index: Index) -> Term:
        """Add a variable that is 0 or 1, at an index of the named family."""
        return self.variable(name, index, 0, 1, binary=True)

    def add(self, name: str, index: Index, relation: Term) -> None:
        """Add a row.

        Args:
            name: that of its family.
            index: its place in the family.
            relation: the row. One with no variable in it is simply true or false, and Pyomo refuses both.
        """
        if relation is True:
            return
        if relation is False:
            raise Infeasible
        family = getattr(self.pyomo, name, None)
        if family is None:
            family = Constraint(AnyIndex)
            self.pyomo.add_component(name, family)
        family[index] = relation
        self.rows.append(family[index])

    def maximise(self, goal: Term) -> None:
        """Make this the goal, in place of any other."""
        self.pyomo.del_component("goal")
        self.pyomo.goal = Objective(expr=goal, sense=maximize)

    def integer_count(self) -> int:
        """How many variables are binary or integer."""
        return len([variable for variable in self.variables if variable.is_integer()])

    def share(self, i: int) -> Term:
        """The part of a pair that clears, from 0 to 1."""
        return self.shares[i] if i in self.shares else self.bounds.low[i] / self.book.sizes[i]

    def extra_mw(self, pairs: Iterable[int]) -> Term:
        """The MW that these pairs clear above their lower bounds. Leaving out what is settled keeps rows small."""
        sizes = self.book.sizes
        low = self.bounds.low
        open_pairs = [i for i in pairs if i in self.shares]
        return quicksum(mw(sizes[i]) * self.shares[i] for i in open_pairs) - mw(sum(low[i] for i in open_pairs))

    def cleared(self) -> list[int]:
        """The solver's outcome on the kW grid. A binary of 0.9999999 is 1, and an unused variable its lower bound."""
        cleared = self.bounds.low.copy()
        for i, share in self.shares.items():
            if share.value is not None:
                size = self.book.sizes[i]
                kw = round(share.value * size) if self.book.flexible[i] else round(share.value) * size
                cleared[i] = min(max(kw, self.bounds.low[i]), self.bounds.high[i])
        return cleared
