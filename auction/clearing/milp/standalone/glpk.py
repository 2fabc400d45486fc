"""GLPK, as the program `glpsol`. It has one thread, no absolute gap, and tolerances that cannot be set."""

from __future__ import annotations

from math import ceil
from pathlib import Path

from auction.clearing.milp.solver import Ending, Options
from auction.clearing.milp.standalone.logs import last_progress
from auction.clearing.milp.standalone.program import FileReport, StandaloneSolver
from auction.domain.problems import InputError, Problem, suggest

_SWITCHES = (
    "first", "last", "mostf", "drtom", "pcost", "dfs", "bfs", "bestp", "bestb", "intopt", "nointopt", "binarize",
    "fpump", "gomory", "mir", "cover", "clique", "cuts", "primal", "dual", "std", "adv", "bib", "steep", "nosteep",
    "relax", "norelax", "flip", "presol", "nopresol", "scale", "noscale", "luf", "btf", "ft", "cbg", "cgr",
)  # fmt: skip
_NUMBERS = ("mipgap", "proxy")


class Glpk(StandaloneSolver):
    """The GNU Linear Programming Kit."""

    name = "glpk"
    executable = "glpsol"
    version_flag = "--version"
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
            words.append(f"--{name}")
            if value is not True:
                words.append(str(value))
        return words

    def report(self, log: str, solution: Path) -> FileReport | None:
        if "HAS NO PRIMAL FEASIBLE" in log or "HAS NO INTEGER FEASIBLE" in log:
            return FileReport(Ending.INFEASIBLE, incumbent=None, bound=None)
        if not solution.exists():
            return None

        # Its "s" line has the status, and each "j" line a column. "o" is optimal, and "f" feasible.
        lines = [line.split() for line in solution.read_text(encoding="ascii").splitlines()]
        _, kind, _, _, *status, objective = next(line for line in lines if line[0] == "s")
        # A model with no integers has a basic solution, whose lines hold a status before the value.
        value_place = 2 if kind == "mip" else 3
        values = tuple(float(line[value_place]) for line in lines if line[0] == "j")
        if status in (["o"], ["f", "f"]):
            return FileReport(Ending.OPTIMAL, incumbent=float(objective), bound=float(objective), values=values)
        if "TIME LIMIT EXCEEDED" not in log:
            return None
        bound = last_progress(self.name, log).bound
        if status == ["f"]:
            return FileReport(Ending.TIME_LIMIT, incumbent=float(objective), bound=bound, values=values)
        return FileReport(Ending.TIME_LIMIT, incumbent=None, bound=bound)
