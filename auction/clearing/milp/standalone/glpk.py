"""GLPK, as the program `glpsol`. It has one thread, no absolute gap, and tolerances that cannot be set."""

from __future__ import annotations

from math import ceil
from pathlib import Path

from auction.clearing.milp.solver import Ending, Options
from auction.clearing.milp.standalone.logs import last_progress
from auction.clearing.milp.standalone.program import Report, StandaloneSolver
from auction.domain.problems import InputError, Problem, suggest

_SWITCHES = (
    "first", "last", "mostf", "drtom", "pcost", "dfs", "bfs", "bestp", "bestb", "intopt", "nointopt", "binarize",
    "fpump", "gomory", "mir", "cover", "clique", "cuts", "primal", "dual", "std", "adv", "bib", "steep", "nosteep",
    "relax", "norelax", "flip", "presol", "nopresol", "scale", "noscale", "luf", "btf", "ft", "cbg", "cgr",
)  # fmt: skip
_NUMBERS = ("mipgap", "proxy")


class Glpk(StandaloneSolver):
    name, executable, version_flag = "glpk", "glpsol", "--version"
    limits = ("absolute gap", "tmlim", "threads")

    def check_options(self) -> None:
        for name, value in self.options.items():
            if name not in (*_SWITCHES, *_NUMBERS):
                cure = suggest(name, [*_SWITCHES, *_NUMBERS])
            elif name in _SWITCHES and value is not True:
                cure = f"write {name}=true, or leave it out"
            elif name in _NUMBERS and (isinstance(value, bool | str) or value < 0):
                cure = "give a number"
            else:
                continue
            raise InputError(Problem(f"GLPK does not take the option {name}={value} for a MILP", cure))

    def arguments(self, model: Path, solution: Path, limits: Options) -> list[str]:
        words = ["--lp" if model.suffix == ".lp" else "--freemps", str(model), "--write", str(solution)]
        seconds = max(1, ceil(float(limits["tmlim"]) - 0.3))  # whole ones, that end before it would be stopped
        for name, value in {**self.options, "tmlim": seconds}.items():
            words += [f"--{name}"] if value is True else [f"--{name}", str(value)]
        return words

    def report(self, log: str, solution: Path) -> Report | None:
        if "HAS NO PRIMAL FEASIBLE" in log or "HAS NO INTEGER FEASIBLE" in log:
            return Report(Ending.INFEASIBLE, None, None)
        if not solution.exists():
            return None
        lines = [line.split() for line in solution.read_text(encoding="ascii").splitlines()]
        _, kind, _, _, *status, objective = next(line for line in lines if line[0] == "s")
        # A model with no integers has a basic solution, whose lines hold a status before the value.
        values = tuple(float(line[2 if kind == "mip" else 3]) for line in lines if line[0] == "j")
        if status in (["o"], ["f", "f"]):
            return Report(Ending.OPTIMAL, float(objective), float(objective), values=values)
        if "TIME LIMIT EXCEEDED" not in log:
            return None
        bound = last_progress(self.name, log).bound
        if status == ["f"]:
            return Report(Ending.TIME_LIMIT, float(objective), bound, values=values)
        return Report(Ending.TIME_LIMIT, None, bound)
