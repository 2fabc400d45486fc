"""The search chooses a method by how hard a branch is. These settings send small auctions down every route."""

from unittest.mock import patch

from auction.clearing.search import tuning

NARROW = {"MANY_TOTALS": 2, "FIRST_BUDGET": 1, "FIRST_BEAM": 2, "BEAM_GROWTH": 2, "MANY_SUMS": 3}
IMPATIENT = {"QUICK_STEPS": 0, "QUICK_STEPS_PER_PAIR": 0}
APART = {"CONFLICTING_AREAS": 1, "MANY_AREAS": 0}
ROUTES = {
    "as shipped": {},
    "narrow beams": NARROW,
    "groups of two": {"GROUP": 2},
    "groups of one, and narrow beams": {**NARROW, **IMPATIENT, "GROUP": 1, "LARGE": 10**9},
    "splitting on every pair": {**NARROW, **IMPATIENT, "LARGE": 0},
    "sibling areas apart": APART,
    "sibling areas apart, with little patience": {**APART, **NARROW, **IMPATIENT, "SOME_STEPS": 60, "GROUP": 2},
    "the MILP takes what is left": {"STEPS": 700, "STEPS_PER_PAIR": 0},
}


def route(name):
    return patch.multiple(tuning, HEAD_START=600, **ROUTES[name])
