"""The reductions choose a method by how hard a branch is. These settings send small auctions down every route."""

from contextlib import ExitStack
from unittest.mock import patch

EAGER = {
    "FEWEST_MARGINAL": 2,
    "MANY_TOTALS": 2,
    "FIRST_BUDGET": 1,
    "FIRST_BEAM": 2,
    "BEAM_GROWTH": 2,
}
IMPATIENT = {"QUICK_STEPS": 0, "QUICK_STEPS_PER_PAIR": 0}
ROUTES = {
    "as shipped": {},
    "narrow beams and small margins": EAGER,
    "groups of two": {**IMPATIENT, "GROUP": 2, "LARGE": 10**9, "WIDE_HOLE_KW": 2},
    "splitting on every pair": {**EAGER, **IMPATIENT, "LARGE": 0},
    "the MILP takes what is left": {"STEPS": 700, "STEPS_PER_PAIR": 0},
}


def route(name):
    stack = ExitStack()
    for setting, value in ROUTES[name].items():
        stack.enter_context(patch(f"auction.clearing.search.tuning.{setting}", value))
    return stack
