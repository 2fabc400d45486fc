"""The options that a contender may not set: each would give it an easier task than the others, or do nothing."""

from __future__ import annotations

import re

from auction.clearing.milp.solver import Solver
from auction.domain.problems import InputError, Problem

GAP = "all contenders share one gap; leave it out"
SCALE = "it rescales the objective or the bounds, and so the gap that all contenders share; leave it out"
SHARED = "all contenders share --time-limit and --threads; leave it out"
STOP = "it could stop a solve short of the proof that all must give; leave it out"
TOLERANCE = "it changes which answers count as lawful; leave it out"
HELP = "it changes the model, or tells the solver what the others are not told; leave it out"
OUTPUT = "its answer is read from its log; leave it out"
IDLE = "the solver would ignore it for a MILP; leave it out"

# Patterns for a name in lower case, less its underscores. CBC takes any name from its shortest form up.
_REFUSED = {
    "highs": {
        GAP: "mip(rel|abs)gap",
        SCALE: "user.*scale",
        SHARED: "timelimit|threads",
        IDLE: "solver|ranging|(pdlp|qp|iis|testqp).*|blendmultiobjectives|mipmaxstartnodes",
        STOP: "objective(bound|target)|mipmax.*|miprootpresolveonly|.*iterationlimit",
        TOLERANCE: ".*tolerance",
        HELP: "solverelaxation|read.*|infinite.*|.*matrixvalue",
    },
    "scip": {
        GAP: "limits/(abs)?gap",
        SHARED: "limits/(soft)?time|timing/.*|lp/threads",
        IDLE: "parallel/.*|concurrent/.*",
        STOP: "limits/(?!.*restart|max).*",
        TOLERANCE: "numerics/.*",
    },
    "cbc": {
        GAP: "(allow|ratio|inc).*",
        SCALE: "(objective|reallyo|rhs|auto).*",
        SHARED: "(sec|timem|thread).*",
        STOP: "(cuto|maxn|maxso|maxit).*",
        TOLERANCE: "(dual|primal|integer|pre|zero)t.*",
        HELP: "direction|(fix|tighten|mips|prio).*",
        OUTPUT: "(log|mess).*",
    },
    "glpk": {GAP: "mipgap", SHARED: "tmlim", HELP: "nomip|min|max|objbnd"},
    "gurobi": {
        GAP: "mipgap(abs)?",
        SCALE: "objscale",
        SHARED: "timelimit|worklimit|threads|concurrent.*",
        STOP: "cutoff|best(obj|bd)stop|(node|solution|iteration|bariter)limit",
        TOLERANCE: ".*tol",
    },
    "cplex": {
        GAP: "miptolerances(abs)?mipgap",
        SHARED: "(det)?timelimit|threads|clocktype",
        STOP: "miplimits(nodes|solutions|.*objstop)|simplexlimits.*",
        TOLERANCE: ".*tolerances.*",
    },
}
_ANY_OTHER = {GAP: ".*gap.*", SCALE: ".*(obj|cost|bound|rhs).*scal.*"}
_RELATIVE_GAP = re.compile("(?!.*abs)(.*gap.*|ratio.*)(?<!allowablegap)")


def refuse_unfair(solver: Solver) -> None:
    patterns = _REFUSED.get(solver.name.removeprefix("appsi_").partition("_")[0], _ANY_OTHER)
    for option, value in solver.options.items():
        name = option.lower().replace("_", "")
        cure = next((cure for cure, pattern in patterns.items() if re.fullmatch(pattern, name)), None)
        is_common = cure == GAP and value == 0 and _RELATIVE_GAP.fullmatch(name)
        if cure and not is_common:
            fault = "has no effect here" if cure == IDLE else "is the benchmark's to set"
            raise InputError(Problem(f"the option {option} of {solver.name} {fault}", cure))
