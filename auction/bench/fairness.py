"""The options that a contender may not set: each would give it an easier task than the others, or do nothing."""

from __future__ import annotations

import re
from enum import Enum

from auction.clearing.milp.solver import Solver
from auction.domain.problems import InputError, Problem


class _Unfair(Enum):
    """Why an option is refused."""

    GAP = "all contenders share one gap"
    SCALE = "it rescales the objective or the bounds, and so the gap that all contenders share"
    SHARED = "all contenders share --time-limit and --threads"
    STOP = "it could stop a solve short of the proof that all must give"
    TOLERANCE = "it changes which answers count as lawful"
    HELP = "it changes the model, or tells the solver what the others are not told"
    OUTPUT = "its answer is read from its log"
    IDLE = "the solver would ignore it for a MILP"


# Patterns for a name in lower case, less its underscores. CBC takes any name from its shortest form up.
_REFUSED = {
    "highs": {
        _Unfair.GAP: "mip(rel|abs)gap",
        _Unfair.SCALE: "user.*scale",
        _Unfair.SHARED: "timelimit|threads",
        _Unfair.IDLE: "solver|ranging|(pdlp|qp|iis|testqp).*|blendmultiobjectives|mipmaxstartnodes",
        _Unfair.STOP: "objective(bound|target)|mipmax.*|miprootpresolveonly|.*iterationlimit",
        _Unfair.TOLERANCE: ".*tolerance",
        _Unfair.HELP: "solverelaxation|read.*|infinite.*|.*matrixvalue",
    },
    "scip": {
        _Unfair.GAP: "limits/(abs)?gap",
        _Unfair.SHARED: "limits/(soft)?time|timing/.*|lp/threads",
        _Unfair.IDLE: "parallel/.*|concurrent/.*",
        _Unfair.STOP: "limits/(?!.*restart|max).*",
        _Unfair.TOLERANCE: "numerics/.*",
    },
    "cbc": {
        _Unfair.GAP: "(allow|ratio|inc).*",
        _Unfair.SCALE: "(objective|reallyo|rhs|auto).*",
        _Unfair.SHARED: "(sec|timem|thread).*",
        _Unfair.STOP: "(cuto|maxn|maxso|maxit).*",
        _Unfair.TOLERANCE: "(dual|primal|integer|pre|zero)t.*",
        _Unfair.HELP: "direction|(fix|tighten|mips|prio).*",
        _Unfair.OUTPUT: "(log|mess).*",
    },
    "glpk": {_Unfair.GAP: "mipgap", _Unfair.SHARED: "tmlim", _Unfair.HELP: "nomip|min|max|objbnd"},
    "gurobi": {
        _Unfair.GAP: "mipgap(abs)?",
        _Unfair.SCALE: "objscale",
        _Unfair.SHARED: "timelimit|worklimit|threads|concurrent.*",
        _Unfair.STOP: "cutoff|best(obj|bd)stop|(node|solution|iteration|bariter)limit",
        _Unfair.TOLERANCE: ".*tol",
    },
    "cplex": {
        _Unfair.GAP: "miptolerances(abs)?mipgap",
        _Unfair.SHARED: "(det)?timelimit|threads|clocktype",
        _Unfair.STOP: "miplimits(nodes|solutions|.*objstop)|simplexlimits.*",
        _Unfair.TOLERANCE: ".*tolerances.*",
    },
}
_ANY_OTHER = {_Unfair.GAP: ".*gap.*", _Unfair.SCALE: ".*(obj|cost|bound|rhs).*scal.*"}
_RELATIVE_GAP = re.compile("(?!.*abs)(.*gap.*|ratio.*)(?<!allowablegap)")


def refuse_unfair(solver: Solver) -> None:
    """Raise `InputError` if a solver has been given one of these options."""
    family = solver.name.removeprefix("appsi_").partition("_")[0]  # Pyomo has several interfaces to some solvers
    patterns = _REFUSED.get(family, _ANY_OTHER)
    for option, value in solver.options.items():
        name = option.lower().replace("_", "")
        kind = next((kind for kind, pattern in patterns.items() if re.fullmatch(pattern, name)), None)
        if kind is None:
            continue
        if kind is _Unfair.GAP and value == 0 and _RELATIVE_GAP.fullmatch(name):
            continue  # which is what all have
        fault = "has no effect here" if kind is _Unfair.IDLE else "is the benchmark's to set"
        raise InputError(Problem(f"the option {option} of {solver.name} {fault}", f"{kind.value}; leave it out"))
