"""The reductions choose a method by how hard a branch is. These settings send small auctions down every route."""

from contextlib import ExitStack
from unittest.mock import patch

EAGER = {
    "margin.FEWEST": 2,
    "margin.MANY_TOTALS": 2,
    "zones.FIRST_BUDGET": 1,
    "zones.FIRST_BEAM": 2,
    "zones.BEAM_GROWTH": 2,
}
IMPATIENT = {"lumps.QUICK_STEPS": 0, "lumps.QUICK_STEPS_PER_PAIR": 0}
ROUTES = {
    "as shipped": {},
    "narrow beams and small margins": EAGER,
    "crowds of two": {**IMPATIENT, "crowds.CROWD": 2, "lumps.LARGE": 10**9, "lumps.WIDE_HOLE_KW": 2},
    "splitting on every lump": {**EAGER, **IMPATIENT, "lumps.LARGE": 0},
    "the MILP takes what is left": {"search.STEPS": 700, "search.STEPS_PER_PAIR": 0},
}


def route(name):
    stack = ExitStack()
    for setting, value in ROUTES[name].items():
        stack.enter_context(patch(f"auction.clearing.search.{setting}", value))
    return stack
