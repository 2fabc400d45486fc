"""Who takes part in a benchmark: a solver, its options and a formulation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from auction.bench.fairness import refuse_unfair
from auction.clearing.engine import FORMULATIONS
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.other_solvers import OtherSolver, interfaces
from auction.clearing.milp.scip import Scip
from auction.clearing.milp.solver import Options, Solver
from auction.clearing.milp.standalone.cbc import Cbc
from auction.clearing.milp.standalone.glpk import Glpk
from auction.clearing.milp.standalone.libraries import reads_files
from auction.domain.problems import InputError, Problem, suggest

USUAL_SOLVERS = ("highs", "scip", "gurobi", "cplex", "cbc")
_OWN: dict[str, Callable[[Options, int], Solver]] = {"highs": Highs, "scip": Scip, "cbc": Cbc, "glpk": Glpk}


class Contender(NamedTuple):
    solver: Solver
    formulation: str  # one of the engine's, or "file"

    @property
    def options(self) -> str:
        return ",".join(f"{name}={value}" for name, value in self.solver.options.items())

    @property
    def name(self) -> str:
        return " ".join(filter(None, (self.solver.name, self.formulation, self.options)))

    @property
    def threads(self) -> int | None:
        """How many it really searches with. None where we cannot set them."""
        solver = self.solver
        if not solver.limits:
            return None
        if isinstance(solver, Cbc):
            return solver.threads_used()
        return 1 if isinstance(solver, Scip | Glpk) or solver.options.get("parallel") == "off" else solver.threads


class Field(NamedTuple):
    contenders: list[Contender]
    versions: dict[str, str]  # of the solvers that are installed
    absent: list[str]


def field(solvers: Sequence[str], formulations: Sequence[str], threads: int) -> Field:
    """Each installed solver, given as NAME or NAME:OPTION=VALUE,..., under each formulation."""
    for name in formulations:
        if name not in (known := (*FORMULATIONS, "file")):
            raise InputError(Problem(f"unknown formulation '{name}'", suggest(name, known)))
    asked = [_solver(text, threads) for text in solvers or USUAL_SOLVERS]
    versions = {solver.name: version for solver in asked if (version := solver.version())}
    absent = list(dict.fromkeys(solver.name for solver in asked if solver.name not in versions))
    if not versions:
        raise InputError(Problem(f"no solver to run: {', '.join(absent)} not installed", "add --solver highs"))
    installed = [solver for solver in asked if solver.name in versions]
    for solver in installed:
        solver.check_options()
        if "file" in formulations and not reads_files(solver):
            cure = "use highs, scip, cbc or glpk, or gurobi or cplex with its Python package"
            raise InputError(Problem(f"{solver.name} cannot be run on a model file", cure))
    contenders = [Contender(solver, one) for solver in installed for one in formulations or FORMULATIONS]
    return Field(list({contender.name: contender for contender in contenders}.values()), versions, absent)


def _solver(text: str, threads: int) -> Solver:
    name, _, listed = (part.strip() for part in text.partition(":"))
    name, options = name.lower(), dict(_option(part) for part in listed.split(",") if part.strip())
    if name not in (known := [*_OWN, *interfaces()]):
        raise InputError(Problem(f"unknown solver '{name}'", suggest(name, known)))
    solver = _OWN.get(name, partial(OtherSolver, name))(options, threads)
    refuse_unfair(solver)
    return solver


def _option(text: str) -> tuple[str, bool | int | float | str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise InputError(Problem(f"the solver option '{text}' is incomplete", "write NAME=VALUE, as in presolve=off"))
    for kind in (int, float):
        with suppress(ValueError):
            return name, kind(value)
    return name, {"true": True, "false": False}.get(value.lower(), value)
