"""A solver that is a program: it is started on a model file, read from its log, and stopped if it overruns."""

from __future__ import annotations

import re
import shutil
import subprocess
from abc import abstractmethod
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import NamedTuple

from auction.clearing.clock import Clock
from auction.clearing.milp.export import write_bare
from auction.clearing.milp.model import Model
from auction.clearing.milp.process import POLL
from auction.clearing.milp.solver import Ending, Options, Request, Solver, SolverReply
from auction.clearing.milp.standalone.logs import last_progress
from auction.domain.problems import ClearingError

OVERRUN_SECONDS = 0.8  # for a program to notice its limit and write its solution


class Report(NamedTuple):
    """How the solve of a file ended, in the file's own objective."""

    ending: Ending
    incumbent: float | None
    bound: float | None
    nodes: int | None = None
    values: tuple[float, ...] = ()  # of the columns, in the file's order


class StandaloneSolver(Solver):
    executable: str
    version_flag: str

    @abstractmethod
    def arguments(self, model: Path, solution: Path, limits: Options) -> list[str]: ...

    @abstractmethod
    def report(self, log: str, solution: Path) -> Report | None:
        """None if the log tells of no ending that we know."""

    def version(self) -> str | None:
        if not shutil.which(self.executable):
            return None
        found = re.search(r"\d+(\.\d+)+", self.says(self.version_flag))
        return found[0] if found else "unknown"

    def says(self, *arguments: str) -> str:
        command = [self.executable, *arguments]
        return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False).stdout

    def solve(self, model: Model, request: Request, clock: Clock) -> SolverReply:
        with TemporaryDirectory() as folder:
            with clock.phase("build"):
                columns = write_bare(model, file := Path(folder, "model.mps"), minimise=True)
                order = _column_names(file)
            report = self.solve_file(file, request, clock)
        if report.values:
            values = dict(zip(order, report.values, strict=True))
            for variable in model.variables:
                variable.set_value(values.get(columns.get(id(variable), "")), skip_validation=True)
        return SolverReply(
            report.ending, bool(report.values), inf if report.bound is None else -report.bound, report.nodes
        )

    def solve_file(self, file: Path, request: Request, clock: Clock) -> Report:
        with TemporaryDirectory() as folder:
            solution, seconds = Path(folder, "solution"), clock.left()
            arguments = self.arguments(file.absolute(), solution, self.limited(request, clock))
            log, stopped = self._run(arguments, clock)
            report = None if stopped else self.report(log, solution)
        # CBC calls a model infeasible when its time runs out in preprocessing, which it counts twice.
        if stopped or (report and report.ending is Ending.INFEASIBLE and clock.overdue() > -seconds / 2):
            return Report(Ending.TIME_LIMIT, *last_progress(self.name, log))
        if report is None:
            raise ClearingError(f"{self.name} ended with: {' '.join(log.strip().splitlines()[-3:])}")
        return report

    def _run(self, arguments: list[str], clock: Clock) -> tuple[str, bool]:
        """Its log, and whether it had to be stopped."""
        command, lines = [self.executable, *arguments], []
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
        ) as child:

            def read() -> None:
                for line in child.stdout or ():
                    lines.append(line)
                    if self.verbose:
                        print(line, end="", flush=True)

            (reader := Thread(target=read, daemon=True)).start()
            try:
                while reader.is_alive() and clock.overdue() < OVERRUN_SECONDS:
                    reader.join(POLL)
                stopped = reader.is_alive()
            finally:
                child.kill()
                reader.join()
        return "".join(lines), stopped


def _column_names(file: Path) -> list[str]:
    """Solutions list columns by their place in the .mps file."""
    section = file.read_text(encoding="ascii").partition("\nCOLUMNS\n")[2].partition("\nRHS\n")[0]
    return list(dict.fromkeys(line.split()[0] for line in section.splitlines() if "'MARKER'" not in line))
