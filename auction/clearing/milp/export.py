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
from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW
from auction.domain.result import Result

COMMENT_MARKS = {".lp": "\\", ".mps": "*"}
# Near the optimum, chords are short, so that the file's landscape there is the auction's.
_CHORD_DISTANCES_KW = (0, 16, 64, 256, 1024, 4096, 16384)
_CHORDS_ON_A_SLOPE = 16


def with_cuts(result: Result, clock: Clock) -> tuple[Formulation, bool]:
    """The model with cuts, and whether HiGHS proved within the clock's limit that its optimum is the result's."""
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
    """The model with chords. No outcome is worth more in it than in the auction, and the result is worth the same."""
    book = Book(result.scenario)
    curve = book.curve
    model = Formulation(book, book.bounds, [award.kw for award in result.outcome])
    model.impose(model.least_violation)

    least = model.least_kw[None]
    most = max(model.most_kw[None], least + 1)
    ends = {least, most, *_chord_ends(curve, result.totals.cleared_kw)}
    for start, end in pairwise(sorted(kw for kw in ends if least <= kw <= most)):
        slope = (curve.area_to(end) - curve.area_to(start)) / Fraction(end - start, KW_PER_MW)
        height = curve.area_to(start) - curve.area_to(least) - slope * Fraction(start - least, KW_PER_MW)
        line = float(height / MONEY_UNIT) + float(slope / MONEY_UNIT) * model.extra[None]
        model.add("demand_chord", start, model.worth <= line)
    return model


def _chord_ends(curve: Curve, cleared_kw: int) -> Iterator[int]:
    """The corners of the curve, and points on each slope: some evenly spaced, and some near the total that cleared."""
    yield curve.end_kw
    for start_kw, start_price, end_kw, end_price in curve.segments():
        yield start_kw
        if start_price > end_price:
            for k in range(_CHORDS_ON_A_SLOPE):
                yield start_kw + (end_kw - start_kw) * k // _CHORDS_ON_A_SLOPE
            for distance in _CHORD_DISTANCES_KW:
                for kw in (cleared_kw - distance, cleared_kw + distance):
                    if start_kw < kw < end_kw:
                        yield kw


def write(model: Formulation, path: Path, *, minimise: bool) -> None:
    """Write the welfare stage, with a legend. Its objective is welfare in euro a year.

    Args:
        model: the model, with its cuts or chords.
        path: where to write. Its suffix gives the format.
        minimise: whether to minimise the negative of welfare instead.
    """
    book = model.book
    suffix = path.suffix.lower()
    model.maximise(MONEY_UNIT * model.welfare() + float(-book.rank(book.bounds.low).net_cost))
    write_bare(model, path, minimise=minimise)
    legend = "".join(f"{COMMENT_MARKS[suffix]} {line}\n" for line in _legend(model, minimise))
    path.write_text(legend + path.read_text(encoding="ascii"), encoding="ascii", newline="\n")


def write_bare(model: Model, path: Path, *, minimise: bool) -> dict[int, str]:
    """Write a model with the goal that it has. Gives the name of each column, by the `id` of its variable.

    Args:
        model: the model.
        path: where to write. Its suffix gives the format.
        minimise: whether to minimise the negative of the goal. CBC ignores the sense of an .mps file and GLPK
            refuses it, so such a file then states none.
    """
    kind = path.suffix.lower().removeprefix(".")
    goal = model.pyomo.goal
    options = {"symbolic_solver_labels": True}
    gain = goal.expr
    if minimise:
        goal.expr = -gain
        goal.sense = minimize
        if kind == "mps":
            options["skip_objective_sense"] = True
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
