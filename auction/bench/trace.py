"""The incumbent and the bound over time, from a run's log. The worker marks in the log where each solve begins.

A log has only the digits that were printed. For solvers other than HiGHS, SCIP, CBC and GLPK, only the end is known.
Under `direct`, a solve's incumbent can be too high until cuts on the demand curve are added for the next.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from auction.clearing.milp.standalone.logs import progress, stated_seconds
from auction.domain.reportable import Rows

START = "sem-auction: the clock starts"
MOST_POINTS = 200
_SOLVE = re.compile(r"sem-auction: a solve for \w+(?:, which is (?P<scale>\S+) \* objective \+ (?P<offset>\S+) euro)?")


def solve_mark(stage: str, scale: float, offset: float) -> str:
    """The line that marks the start of a solve in a log.

    Args:
        stage: what the solve is for.
        scale: the euro of welfare in one unit of the solver's objective. It is negative if the solver minimises.
        offset: the welfare at an objective of zero.
    """
    worth = f", which is {scale:g} * objective + {offset!r} euro" if stage == "welfare" else ""
    return f"sem-auction: a solve for {stage}{worth}"


def trace(solver: str, lines: Iterable[tuple[float, str]]) -> Rows:
    """A point wherever either figure moves, in euro of welfare, from a solver's lines and the time that each came."""
    points: Rows = []
    run_started = 0.0
    solve_started = 0.0
    solves = 0
    scale = 0.0  # zero outside a solve for welfare
    offset = 0.0
    figures: dict[str, Any] = {}
    for time, line in lines:
        mark = _SOLVE.match(line)
        if line.startswith(START):
            run_started = time
        elif mark:
            solve_started = time
            solves += 1
            scale = float(mark["scale"] or 0)
            offset = float(mark["offset"] or 0)
            figures = {"incumbent": None, "bound": None}
        elif scale:
            updated = figures | _welfare_figures(solver, line, scale, offset)
            if updated != figures:
                figures = updated
                stated = stated_seconds(solver, line)
                when = time if stated is None else min(time, solve_started + stated)
                points.append({"solve": solves, "seconds": round(when - run_started, 4), **figures})
    return _thinned(points)


def _welfare_figures(solver: str, line: str, scale: float, offset: float) -> dict[str, float]:
    """Whichever of the incumbent and the bound a line states."""
    stated = progress(solver, line, maximising=scale > 0)._asdict()
    return {name: round(scale * value + offset, 2) for name, value in stated.items() if value is not None}


def _thinned(points: Rows) -> Rows:
    """The first points are all kept, since most happens there, and so is the last."""
    keep = MOST_POINTS // 2
    later_from_the_end = list(reversed(points[keep:]))
    stride = 1 + len(later_from_the_end) // keep
    return [*points[:keep], *reversed(later_from_the_end[::stride])]
