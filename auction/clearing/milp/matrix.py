"""A Pyomo model as plain arrays, for the solvers that we call directly. Made afresh for each solve, so never stale."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from auction.clearing.milp.model import Model


@dataclass
class Matrix:
    """Maximise `gains` · x + `offset`, within the bounds of columns and rows. Rows are compressed."""

    column_low: list[float]
    column_high: list[float]
    integer: list[bool]
    gains: list[float]
    offset: float
    row_low: list[float] = field(default_factory=list)
    row_high: list[float] = field(default_factory=list)
    starts: list[int] = field(default_factory=lambda: [0])
    columns: list[int] = field(default_factory=list)
    values: list[float] = field(default_factory=list)


def matrix(model: Model) -> Matrix:
    """A model's goal and active rows, as they stand."""
    from pyomo.repn.standard_repn import generate_standard_repn  # a solver's process needs only `Matrix`

    column = {id(variable): k for k, variable in enumerate(model.variables)}
    bounds = [variable.bounds for variable in model.variables]
    goal = generate_standard_repn(model.pyomo.goal.expr, quadratic=False)
    arrays = Matrix(
        column_low=[-inf if low is None else low for low, _ in bounds],
        column_high=[inf if high is None else high for _, high in bounds],
        integer=[variable.is_integer() for variable in model.variables],
        gains=[0.0] * len(column),
        offset=goal.constant,
    )
    for variable, gain in zip(goal.linear_vars, goal.linear_coefs, strict=True):
        arrays.gains[column[id(variable)]] = gain
    for row in model.rows:
        if row.active:
            low, body, high = row.to_bounded_expression(evaluate_bounds=True)
            terms = generate_standard_repn(body, quadratic=False)
            arrays.row_low.append(-inf if low is None else low - terms.constant)
            arrays.row_high.append(inf if high is None else high - terms.constant)
            arrays.columns += [column[id(variable)] for variable in terms.linear_vars]
            arrays.values += terms.linear_coefs
            arrays.starts.append(len(arrays.columns))
    return arrays
