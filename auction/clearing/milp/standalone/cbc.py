"""CBC, as the program `cbc`. It exits with 0 whatever it is told, so all is read from what it prints."""

from __future__ import annotations

import re
import struct
from pathlib import Path

from auction.clearing.milp.solver import Ending, Options
from auction.clearing.milp.standalone.logs import figure, last_progress
from auction.clearing.milp.standalone.program import FileReport, StandaloneSolver
from auction.domain.problems import InputError, Problem

# Left alone, its limit is on CPU time, which a busy machine or a second thread makes nonsense of.
EXACT: Options = {"ratioGap": 0, "timeMode": "elapsed", "integerTolerance": 1e-9}
_COMPLAINT = re.compile(r"No match|Short match|Multiple matches|Possible options|is illegal|valid range")


class Cbc(StandaloneSolver):
    """COIN-OR's branch and cut."""

    name = "cbc"
    executable = "cbc"
    version_flag = "-quit"
    limits = ("allowableGap", "seconds", "threads")

    def threads_used(self) -> int:
        """How many threads it will search with. Not every build has them."""
        return self.threads if self.threads > 1 and self._takes("threads", self.threads) else 1

    def check_options(self) -> None:
        parameters = self._parameters()
        for name, value in self.options.items():
            given = name.lower()
            known = any(given.startswith(short) and (short + rest).startswith(given) for short, rest in parameters)
            if not known or not self._takes(name, value):
                raise InputError(Problem(f"CBC does not take the option {name}={value}", "see the list from: cbc -?"))

    def _parameters(self) -> list[tuple[str, str]]:
        """Each as its shortest form and the rest, in lower case. CBC lists them as in "ratio(Gap)", before actions."""
        commands = self.says("-allCommands", "all", "-?", "-quit").partition("Commands are:")[2]
        parameters = commands.partition("Actions")[0].lower()
        without_headings = " ".join(line for line in parameters.splitlines() if line.startswith(" "))
        return re.findall(r"(\w+)(?:\((\w+)\))?", without_headings)

    def _takes(self, name: str, value: object) -> bool:
        return not _COMPLAINT.search(self.says(f"-{name}", str(value), "-quit"))

    def arguments(self, model: Path, solution: Path, limits: Options) -> list[str]:
        options = {**EXACT, **limits}
        if self.threads == 1:
            del options["threads"]  # 1 would start a worker beside the main thread
        words = []
        for name, value in options.items():
            words += [f"-{name}", str(value)]
        return ["-import", str(model), *words, "-solve", "-saveSolution", str(solution), "-quit"]

    def report(self, log: str, solution: Path) -> FileReport | None:
        incumbent = _stated(log, "Objective value:")
        bound = _stated(log, "Lower bound:")
        nodes = int(_stated(log, "Enumerated nodes:") or 0)

        if "Result - Stopped on time" in log:
            if bound is None:
                bound = last_progress(self.name, log).bound
            values: tuple[float, ...] = ()
            if incumbent is not None:
                _, values = _read(solution)
            return FileReport(Ending.TIME_LIMIT, incumbent=incumbent, bound=bound, nodes=nodes, values=values)
        if "Result - Optimal solution found" in log:
            _, values = _read(solution)
            return FileReport(Ending.OPTIMAL, incumbent=incumbent, bound=bound or incumbent, nodes=nodes, values=values)
        if _stated(log, "Optimal objective") is not None:  # a model with no integers
            objective, values = _read(solution)
            return FileReport(Ending.OPTIMAL, incumbent=objective, bound=objective, nodes=0, values=values)
        if re.search(r"^(Result - .*|Problem is |Pre-processing says |Primal )infeasible", log, re.MULTILINE):
            return FileReport(Ending.INFEASIBLE, incumbent=None, bound=None)
        return None


def _stated(log: str, label: str) -> float | None:
    """The figure on the line that starts with a label."""
    match = re.search(rf"^{label} +(\S+)", log, re.MULTILINE)
    return figure(match[1]) if match else None


def _read(solution: Path) -> tuple[float, tuple[float, ...]]:
    """The objective and the columns, from its binary file: the text has eight digits, which is tens of euro."""
    data = solution.read_bytes()
    rows, columns, objective = struct.unpack_from("=iid", data)
    columns_start = 16 + 16 * rows  # past that heading, and each row's value and dual
    return objective, struct.unpack_from(f"={columns}d", data, columns_start)
