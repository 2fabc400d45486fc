"""The four solvers that a set of models must open in. Each is skipped where it is absent."""

import pytest

from auction.clearing.milp.highs import Highs
from auction.clearing.milp.scip import Scip
from auction.clearing.milp.standalone.cbc import Cbc
from auction.clearing.milp.standalone.glpk import Glpk

KINDS = {"highs": Highs, "scip": Scip, "cbc": Cbc, "glpk": Glpk}


def installed(name):
    solver = KINDS[name]()
    if not solver.version():
        pytest.skip(f"{name} is not installed")
    return solver
