"""The incumbent and the bound over time, from a run's log. The worker marks in the log where each solve begins."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from auction.clearing.milp.standalone.logs import progress, stated_seconds
from auction.domain.reportable import Rows

START = "sem-auction: the clock starts"
MOST_POINTS = 200
_SOLVE = re.compile(r"sem-auction: a solve for \w+(?:, which is (\S+) \* objective \+ (\S+) euro)?")


def solve_mark(stage: str, scale: float, offset: float) -> str:
    worth = f", which is {scale:g} * objective + {offset!r} euro" if stage == "welfare" else ""
    return f"sem-auction: a solve for {stage}{worth}"


def trace(solver: str, lines: Iterable[tuple[float, str]]) -> Rows:
    """A point wherever either figure moves, in euro of welfare. Each line comes with the time at which it was read."""
    points: Rows = []
    started, solve_started, solves, scale, offset = 0.0, 0.0, 0, 0.0, 0.0
    now: dict[str, Any] = {}
    for time, line in lines:
        if line.startswith(START):
            started = time
        elif mark := _SOLVE.match(line):
            solve_started, solves, scale, offset = time, solves + 1, float(mark[1] or 0), float(mark[2] or 0)
            now = {"incumbent": None, "bound": None}
        elif scale:
            said = progress(solver, line, maximising=scale > 0)._asdict()
            new = now | {name: round(scale * value + offset, 2) for name, value in said.items() if value is not None}
            if new != now:
                stated = stated_seconds(solver, line)
                when = time if stated is None else min(time, solve_started + stated)
                points.append({"solve": solves, "seconds": round(when - started, 4), **(now := new)})
    return _thinned(points)


def _thinned(points: Rows) -> Rows:
    """The first points are all kept, since most happens there, and so is the last."""
    keep = MOST_POINTS // 2
    later = points[keep:][::-1]
    return points[:keep] + later[:: 1 + len(later) // keep][::-1]
