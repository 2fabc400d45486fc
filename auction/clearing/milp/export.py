"""The welfare stage as a file for another solver."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path

import pyomo.repn.plugins
from pyomo.opt import WriterFactory

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp.formulation import Formulation
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.model import MONEY_UNIT
from auction.clearing.milp.stages import Effort, Stages
from auction.clearing.rules.book import Book
from auction.domain.result import Result

COMMENT_MARKS = {".lp": "\\", ".mps": "*"}


def export(result: Result, path: Path, suffix: str, clock: Clock) -> bool:
    """The whole model, its violation cost bounded by the result's. Its optimum is the result's objective, in euro.

    Every cut lies above the area under the demand curve, so a model with too few has a higher optimum. They are added
    until HiGHS proves that it has not. False if the time limit came first.
    """
    book = Book(result.scenario)
    best = Incumbent(book)
    best.offer([award.kw for award in result.outcome])
    best.least_violation_cost = result.totals.violation_cost
    stages = Stages(best, book.bounds, Highs(), clock, Effort())
    stages.least_violation()
    try:
        stages.most_welfare()
        proven = result.status == "optimal"
    except OutOfTime:
        proven = False

    model, settled = stages.model, float(-book.rank(book.bounds.low).net_cost)
    model.maximise(MONEY_UNIT * model.welfare() + settled)
    pyomo.repn.plugins.load()
    WriterFactory(suffix[1:])(model.pyomo, str(path), lambda _: True, {"symbolic_solver_labels": True})
    legend = "".join(f"{COMMENT_MARKS[suffix]} {line}\n" for line in _legend(model))
    path.write_text(legend + path.read_text(encoding="ascii"), encoding="ascii")
    return proven


def _legend(model: Formulation) -> Iterator[str]:
    """Names appear only here, in comments, quoted as in JSON and cut short of any reader's line limit."""
    book = model.book
    yield "F.8.4.4, welfare stage. x(i) is the share of pair i that clears; the goal is in euro a year."
    for name, number in model.numbers.items():
        yield f"area {number}: {json.dumps(name)[:200]}"
    for i, pair in enumerate(book.pairs):
        settled = "" if i in model.shares else f", settled at {model.share(i):g}"
        yield f"x({i + 1}): pair {i - book.offer_of[i].start + 1} of {json.dumps(pair.unit.name)[:200]}{settled}"
