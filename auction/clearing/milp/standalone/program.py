"""A solver that is a program: it is started on a model file, read from its log, and stopped if it overruns."""

from __future__ import annotations

import re
import shutil
from abc import abstractmethod
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from auction.clearing.clock import Clock
from auction.clearing.milp.export import write_bare
from auction.clearing.milp.model import Model
from auction.clearing.milp.process import POLL
from auction.clearing.milp.solver import Ending, Options, Request, Solver, SolverReply
from auction.clearing.milp.standalone.logs import last_progress
from auction.domain.problems import ClearingError
from auction.processes import RunningProgram, output_of

OVERRUN_SECONDS = 0.8  # for a program to notice its limit and write its solution


class FileReport(NamedTuple):
    """How the solve of a file ended, in the file's own objective."""

    ending: Ending
    incumbent: float | None
    bound: float | None
    nodes: int | None = None
    values: tuple[float, ...] = ()  # of the columns, in the file's order


class StandaloneSolver(Solver):
    """A solver that is an executable on the path."""

    executable: str
    version_flag: str

    @abstractmethod
    def arguments(self, model: Path, solution: Path, limits: Options) -> list[str]:
        """Its command line, after its name.

        Args:
            model: the file to solve.
            solution: where it is to write its solution.
            limits: the user's options, and the limits of this solve.
        """

    @abstractmethod
    def report(self, log: str, solution: Path) -> FileReport | None:
        """How a solve ended, from its log and its solution's file. None if the log tells of no ending that we know."""

    def version(self) -> str | None:
        if not shutil.which(self.executable):
            return None
        number = re.search(r"\d+(\.\d+)+", self.says(self.version_flag))
        return number[0] if number else "unknown"

    def says(self, *arguments: str) -> str:
        """What the program prints when it is run with these arguments."""
        return output_of([self.executable, *arguments])

    def solve(self, model: Model, request: Request, clock: Clock) -> SolverReply:
        with TemporaryDirectory() as folder:
            file = Path(folder, "model.mps")
            with clock.phase("build"):
                column_of = write_bare(model, file, minimise=True)
                columns = _column_names(file)
            report = self.solve_file(file, request, clock)

        if report.values:
            values = dict(zip(columns, report.values, strict=True))
            for variable in model.variables:
                column = column_of.get(id(variable), "")  # the file leaves out a variable that is in no row
                variable.set_value(values.get(column), skip_validation=True)
        bound = inf if report.bound is None else -report.bound
        return SolverReply(ending=report.ending, found=bool(report.values), bound=bound, nodes=report.nodes)

    def solve_file(self, file: Path, request: Request, clock: Clock) -> FileReport:
        """Run the program on a model file.

        Args:
            file: a model that minimises.
            request: the gap to reach.
            clock: the time limit.
        """
        with TemporaryDirectory() as folder:
            solution = Path(folder, "solution")
            seconds = clock.left()
            arguments = self.arguments(file.absolute(), solution, self.limited(request, clock))
            log, stopped = self._run(arguments, clock)
            report = None if stopped else self.report(log, solution)
        # CBC calls a model infeasible when its time runs out in preprocessing, which it counts twice.
        called_infeasible = report is not None and report.ending is Ending.INFEASIBLE
        half_the_time_is_gone = clock.overdue() > -seconds / 2
        if stopped or (called_infeasible and half_the_time_is_gone):
            return FileReport(Ending.TIME_LIMIT, *last_progress(self.name, log))
        if report is None:
            raise ClearingError(f"{self.name} ended with: {' '.join(log.strip().splitlines()[-3:])}")
        return report

    def _run(self, arguments: list[str], clock: Clock) -> tuple[str, bool]:
        """Run the program. Gives its log, and whether it had to be stopped."""
        lines = []

        def note_line(line: str) -> None:
            lines.append(line)
            if self.verbose:
                print(line, end="", flush=True)

        ended = False
        with RunningProgram([self.executable, *arguments], note_line) as program:
            while not ended and clock.overdue() < OVERRUN_SECONDS:
                ended = program.ends_within(POLL)
        return "".join(lines), not ended


def _column_names(file: Path) -> list[str]:
    """The columns of an .mps file in its own order, which is how a solution lists them."""
    after_heading = file.read_text(encoding="ascii").partition("\nCOLUMNS\n")[2]
    entries = after_heading.partition("\nRHS\n")[0].splitlines()
    names = [entry.split()[0] for entry in entries if "'MARKER'" not in entry]
    return list(dict.fromkeys(names))
