"""The welfare stage as a file for another solver.

A file needs straight lines in place of the area under the demand curve, and either of two kinds keeps the optimum.
*Cuts* lie above it, so the file is also a check of the result, but finding them takes a whole solve. *Chords* lie
below it and meet it at the result's total, so they take none, and suit a model that is too hard for HiGHS.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pyomo.repn.plugins
from pyomo.core import minimize
from pyomo.opt import WriterFactory

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp.formulation import Formulation
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.model import MONEY_UNIT, Model
from auction.clearing.milp.stages import Effort, Stages
from auction.clearing.rules.book import Book
from auction.domain.money import KW_PER_MW
from auction.domain.result import Result

COMMENT_MARKS = {".lp": "\\", ".mps": "*"}
# Near the optimum, chords are short, so that the file's landscape there is the auction's.
_CHORD_ENDS_KW = (0, *(side * 16 * 4**k for k in range(6) for side in (-1, 1)))
_CHORDS_ON_A_SLOPE = 16


def with_cuts(result: Result, clock: Clock) -> tuple[Formulation, bool]:
    """Cuts are added until HiGHS proves that the model's optimum is no higher. False if the time limit came first."""
    book = Book(result.scenario)
    best = Incumbent(book)
    best.offer([award.kw for award in result.outcome])
    best.least_violation_cost = result.totals.violation_cost
    stages = Stages(best, book.bounds, Highs(), clock, Effort())
    stages.least_violation()
    try:
        stages.most_welfare()
    except OutOfTime:
        return stages.model, False
    return stages.model, result.status == "optimal"


def with_chords(result: Result) -> Formulation:
    """No outcome is worth more here than in the auction, and the result is worth the same."""
    book = Book(result.scenario)
    model = Formulation(book, book.bounds, [award.kw for award in result.outcome])
    model.impose(model.least_violation)
    curve, least, most = book.curve, model.least_kw[None], model.most_kw[None]
    ends = {least, max(most, least + 1), curve.end_kw}
    for q0, p0, q1, p1 in curve.segments():
        ends.add(q0)
        if p0 > p1:
            ends.update(q0 + (q1 - q0) * k // _CHORDS_ON_A_SLOPE for k in range(_CHORDS_ON_A_SLOPE))
            ends.update(kw for offset in _CHORD_ENDS_KW if q0 < (kw := result.totals.cleared_kw + offset) < q1)
    for start, end in pairwise(sorted(kw for kw in ends if least <= kw <= max(most, least + 1))):
        slope = (curve.area_to(end) - curve.area_to(start)) / Fraction(end - start, KW_PER_MW)
        height = curve.area_to(start) - curve.area_to(least) - slope * Fraction(start - least, KW_PER_MW)
        line = float(height / MONEY_UNIT) + float(slope / MONEY_UNIT) * model.extra[None]
        model.add("demand_chord", start, model.worth <= line)
    return model


def write(model: Formulation, path: Path, *, minimise: bool) -> None:
    """In the format of the path's suffix. The objective is welfare in euro a year or, to minimise, its negative."""
    book, suffix = model.book, path.suffix.lower()
    model.maximise(MONEY_UNIT * model.welfare() + float(-book.rank(book.bounds.low).net_cost))
    write_bare(model, path, minimise=minimise)
    legend = "".join(f"{COMMENT_MARKS[suffix]} {line}\n" for line in _legend(model, minimise))
    path.write_text(legend + path.read_text(encoding="ascii"), encoding="ascii", newline="\n")


def write_bare(model: Model, path: Path, *, minimise: bool) -> dict[int, str]:
    """The model with the goal that it has. Gives the name of each column, by the `id` of its variable.

    CBC ignores the sense of an .mps file and GLPK refuses it, so one that minimises states none.
    """
    kind, goal = path.suffix.lower()[1:], model.pyomo.goal
    options, gain = {"symbolic_solver_labels": True}, goal.expr
    if minimise:
        goal.expr, goal.sense = -gain, minimize
        options |= {"skip_objective_sense": True} if kind == "mps" else {}
    pyomo.repn.plugins.load()
    _, symbols = WriterFactory(kind)(model.pyomo, str(path), lambda _: True, options)
    model.maximise(gain)
    return dict(symbols.byObject)


def _legend(model: Formulation, minimise: bool) -> Iterator[str]:
    """Names appear only here, in comments, quoted as in JSON and cut short of any reader's line limit."""
    book = model.book
    yield "F.8.4.4, welfare stage. x(i) is the share of pair i that clears; the goal is in euro a year."
    sense = "Minimise: welfare = -objective" if minimise else "Maximise: welfare = objective"
    yield f"{sense}, at the rule set's costs."
    yield f"auction: {json.dumps(book.scenario.name)[:200]}"
    for name, number in model.numbers.items():
        yield f"area {number}: {json.dumps(name)[:200]}"
    for i, pair in enumerate(book.pairs):
        settled = "" if i in model.shares else f", settled at {model.share(i):g}"
        yield f"x({i + 1}): pair {i - book.offer_of[i].start + 1} of {json.dumps(pair.unit.name)[:200]}{settled}"
