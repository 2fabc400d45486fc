"""The welfare stage as a file for another solver."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path

import pyomo.repn.plugins
from pyomo.core import Objective, maximize

from auction.clearing.book import Book
from auction.clearing.milp.formulation import Formulation
from auction.clearing.milp.model import MONEY_UNIT
from auction.domain.result import Result

COMMENT_MARKS = {".lp": "\\", ".mps": "*"}


def export(result: Result, path: Path, suffix: str) -> None:
    """The whole model, its violation cost bounded by the result's. Its optimum is the result's objective, in euro.

    Every cut lies above the area under the demand curve. So they are added until the model's optimum is at a total
    where one touches it, and then that optimum is the auction's.
    """
    book = Book(result.scenario)
    model = Formulation(book, book.bounds)
    model.impose(model.least_violation, result.totals.violation_cost)
    model.impose(model.demand_cut, _final_cuts(book, result.totals.cleared_kw))
    settled = float(-book.rank(book.bounds.low).net_cost)
    model.pyomo.welfare = Objective(expr=MONEY_UNIT * model.welfare() + settled, sense=maximize)

    pyomo.repn.plugins.load()
    model.pyomo.write(str(path), format=suffix[1:], io_options={"symbolic_solver_labels": True})
    legend = "".join(f"{COMMENT_MARKS[suffix]} {line}\n" for line in _legend(model))
    path.write_text(legend + path.read_text(encoding="ascii"), encoding="ascii")


def _final_cuts(book: Book, total_kw: int) -> list[int]:
    return [total_kw - 1, total_kw]


def _legend(model: Formulation) -> Iterator[str]:
    """Names appear only here, in comments, quoted as in JSON and cut short of any reader's line limit."""
    book = model.book
    yield "F.8.4.4, welfare stage. x(i) is the share of pair i that clears; the goal is in euro a year."
    for name, number in model.numbers.items():
        yield f"area {number}: {json.dumps(name)[:200]}"
    for i, pair in enumerate(book.pairs):
        settled = "" if i in model.shares else f", settled at {model.share(i):g}"
        yield f"x({i + 1}): pair {i - book.offer_of[i].start + 1} of {json.dumps(pair.unit.name)[:200]}{settled}"
