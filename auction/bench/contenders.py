"""Who takes part in a benchmark: a solver, its options and a formulation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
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
_CALLED_DIRECTLY: dict[str, Callable[[Options, int], Solver]] = {"highs": Highs, "scip": Scip, "cbc": Cbc, "glpk": Glpk}


class Contender(NamedTuple):
    """A solver with its options, under one formulation."""

    solver: Solver
    formulation: str  # one of the engine's, or "file"

    @property
    def options(self) -> str:
        return ",".join(f"{name}={value}" for name, value in self.solver.options.items())

    @property
    def name(self) -> str:
        name = f"{self.solver.name} {self.formulation}"
        return f"{name} {self.options}" if self.options else name

    @property
    def threads(self) -> int | None:
        """How many it really searches with. None where we cannot set them."""
        solver = self.solver
        if not solver.limits:
            return None
        if isinstance(solver, Cbc):
            return solver.threads_used()
        if isinstance(solver, Scip | Glpk) or solver.options.get("parallel") == "off":
            return 1
        return solver.threads


class Entrants(NamedTuple):
    """Who runs in a benchmark, and which solvers were asked for but are not installed."""

    contenders: list[Contender]
    versions: dict[str, str]  # of the solvers that are installed
    absent: list[str]


def field(solvers: Sequence[str], formulations: Sequence[str], threads: int) -> Entrants:
    """The field of a benchmark: each installed solver under each formulation.

    Args:
        solvers: each as NAME or NAME:OPTION=VALUE,... If there are none, the usual ones.
        formulations: if there are none, the engine's.
        threads: for each solver.
    """
    known = (*FORMULATIONS, "file")
    for name in formulations:
        if name not in known:
            raise InputError(Problem(f"unknown formulation '{name}'", suggest(name, known)))

    asked = [_solver(text, threads) for text in solvers or USUAL_SOLVERS]
    versions = {}
    for solver in asked:
        version = solver.version()
        if version:
            versions[solver.name] = version
    absent = list(dict.fromkeys(solver.name for solver in asked if solver.name not in versions))
    if not versions:
        raise InputError(Problem(f"no solver to run: {', '.join(absent)} not installed", "add --solver highs"))

    contenders = {}  # by name, since one may be asked for twice
    for solver in asked:
        if solver.name in versions:
            _check_can_run(solver, formulations)
            for formulation in formulations or FORMULATIONS:
                contender = Contender(solver, formulation)
                contenders[contender.name] = contender
    return Entrants(list(contenders.values()), versions, absent)


def _check_can_run(solver: Solver, formulations: Sequence[str]) -> None:
    solver.check_options()
    if "file" in formulations and not reads_files(solver):
        cure = "use highs, scip, cbc or glpk, or gurobi or cplex with its Python package"
        raise InputError(Problem(f"{solver.name} cannot be run on a model file", cure))


def _solver(text: str, threads: int) -> Solver:
    name, _, listed = text.partition(":")
    name = name.strip().lower()
    options = dict(_option(part) for part in listed.strip().split(",") if part.strip())

    known = [*_CALLED_DIRECTLY, *interfaces()]
    if name not in known:
        raise InputError(Problem(f"unknown solver '{name}'", suggest(name, known)))
    if name in _CALLED_DIRECTLY:
        solver = _CALLED_DIRECTLY[name](options, threads)
    else:
        solver = OtherSolver(name, options, threads)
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
