"""Who takes part in a benchmark: a solver, its options and a formulation."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from auction.clearing.engine import FORMULATIONS, Formulation, formulation_named
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.other_solvers import DIALECTS, OtherSolver, interfaces
from auction.clearing.milp.scip import Scip
from auction.clearing.milp.solver import Solver
from auction.domain.problems import InputError, Problem, suggest

USUAL_SOLVERS = ("highs", "scip", *DIALECTS)


class Contender(NamedTuple):
    solver: Solver
    formulation: Formulation

    @property
    def options(self) -> str:
        return ",".join(f"{name}={value}" for name, value in self.solver.options.items())

    @property
    def name(self) -> str:
        return " ".join(filter(None, (self.solver.name, self.formulation, self.options)))


class Field(NamedTuple):
    contenders: list[Contender]
    versions: dict[str, str]  # of the solvers that are installed
    absent: list[str]


def field(solvers: Sequence[str], formulations: Sequence[str], threads: int) -> Field:
    """Each installed solver, given as NAME or NAME:OPTION=VALUE,..., under each formulation."""
    chosen = [formulation_named(name) for name in formulations or FORMULATIONS]
    asked = [_solver(text, threads) for text in solvers or USUAL_SOLVERS]
    versions = {solver.name: version for solver in asked if (version := solver.version())}
    absent = list(dict.fromkeys(solver.name for solver in asked if solver.name not in versions))
    if not versions:
        raise InputError(Problem(f"no solver to run: {', '.join(absent)} not installed", "add --solver highs"))
    installed = [solver for solver in asked if solver.name in versions]
    for solver in installed:
        solver.check_options()
    contenders = [Contender(solver, formulation) for solver in installed for formulation in chosen]
    return Field(list({contender.name: contender for contender in contenders}.values()), versions, absent)


def _solver(text: str, threads: int) -> Solver:
    name, _, listed = (part.strip() for part in text.partition(":"))
    name, options = name.lower(), dict(_option(part) for part in listed.split(",") if part.strip())
    solver: Solver
    if name == "highs":
        solver = Highs(options, threads)
    elif name == "scip":
        solver = Scip(options, threads)
    elif name in interfaces():
        solver = OtherSolver(name, options, threads)
    else:
        raise InputError(Problem(f"unknown solver '{name}'", suggest(name, [*USUAL_SOLVERS, *interfaces()])))
    for option in options:
        if option.casefold() in map(str.casefold, solver.limits):
            cure = "all contenders share one gap, --time-limit and --threads; leave it out"
            raise InputError(Problem(f"the option {option} of {name} is the benchmark's to set", cure))
    return solver


def _option(text: str) -> tuple[str, bool | int | float | str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise InputError(Problem(f"the solver option '{text}' is incomplete", "write NAME=VALUE, as in presolve=off"))
    for kind in (int, float):
        with suppress(ValueError):
            return name, kind(value)
    return name, {"true": True, "false": False}.get(value.lower(), value)
