"""CBC, as the program `cbc`. It exits with 0 whatever it is told, so all is read from what it prints."""

from __future__ import annotations

import re
import struct
from pathlib import Path

from auction.clearing.milp.solver import Ending, Options
from auction.clearing.milp.standalone.logs import figure, last_progress
from auction.clearing.milp.standalone.program import Report, StandaloneSolver
from auction.domain.problems import InputError, Problem

# Left alone, its limit is on CPU time, which a busy machine or a second thread makes nonsense of.
EXACT: Options = {"ratioGap": 0, "timeMode": "elapsed", "integerTolerance": 1e-9}
_COMPLAINT = re.compile(r"No match|Short match|Multiple matches|Possible options|is illegal|valid range")


class Cbc(StandaloneSolver):
    name = executable = "cbc"
    version_flag = "-quit"
    limits = ("allowableGap", "seconds", "threads")

    def threads_used(self) -> int:
        """Not every build has threads."""
        return self.threads if self.threads > 1 and self._takes("threads", self.threads) else 1

    def check_options(self) -> None:
        # It lists a parameter as its shortest form and then the rest, as in "ratio(Gap)". Actions come last.
        listed = self.says("-allCommands", "all", "-?", "-quit").partition("Commands are:")[2].partition("Actions")[0]
        names = re.findall(r"(\w+)(?:\((\w+)\))?", " ".join(re.findall(r"^ .*", listed.lower(), re.MULTILINE)))
        for name, value in self.options.items():
            given = name.lower()
            known = any(given.startswith(short) and (short + rest).startswith(given) for short, rest in names)
            if not (known and self._takes(name, value)):
                raise InputError(Problem(f"CBC does not take the option {name}={value}", "see the list from: cbc -?"))

    def _takes(self, name: str, value: object) -> bool:
        return not _COMPLAINT.search(self.says(f"-{name}", str(value), "-quit"))

    def arguments(self, model: Path, solution: Path, limits: Options) -> list[str]:
        options = {**EXACT, **limits}
        if self.threads == 1:
            del options["threads"]  # 1 would start a worker beside the main thread
        words = [word for name, value in options.items() for word in (f"-{name}", str(value))]
        return ["-import", str(model), *words, "-solve", "-saveSolution", str(solution), "-quit"]

    def report(self, log: str, solution: Path) -> Report | None:
        def stated(label: str) -> float | None:
            found = re.search(rf"^{label} +(\S+)", log, re.MULTILINE)
            return figure(found and found[1])

        incumbent, nodes = stated("Objective value:"), int(stated("Enumerated nodes:") or 0)
        if "Result - Stopped on time" in log:
            bound = stated("Lower bound:")
            bound = last_progress(self.name, log).bound if bound is None else bound
            return Report(Ending.TIME_LIMIT, incumbent, bound, nodes, () if incumbent is None else _read(solution)[1])
        if "Result - Optimal solution found" in log:
            return Report(Ending.OPTIMAL, incumbent, stated("Lower bound:") or incumbent, nodes, _read(solution)[1])
        if stated("Optimal objective") is not None:  # a model with no integers
            objective, values = _read(solution)
            return Report(Ending.OPTIMAL, objective, objective, 0, values)
        if re.search(r"^(Result - .*|Problem is |Pre-processing says |Primal )infeasible", log, re.MULTILINE):
            return Report(Ending.INFEASIBLE, None, None)
        return None


def _read(solution: Path) -> tuple[float, tuple[float, ...]]:
    """The objective and the columns, from its binary file: the text has eight digits, which is tens of euro."""
    data = solution.read_bytes()
    rows, columns, objective = struct.unpack_from("=iid", data)
    return objective, struct.unpack_from(f"={columns}d", data, 16 + 16 * rows)
