"""Errors and warnings as for any input, and the gaps that a run was allowed to skip."""

from __future__ import annotations

from typing import NamedTuple

from auction.domain.problems import Problem
from auction.domain.series.periods import Span
from auction.files.problem_log import ProblemLog
from auction.settlement.rules.gaps import during


class Skipped(NamedTuple):
    span: Span
    what: str
    unit: str | None = None


class RunLog(ProblemLog):
    def __init__(self, skip_gaps: bool = False) -> None:
        super().__init__()
        self.skip_gaps = skip_gaps
        self.skipped: list[Skipped] = []

    def fork(self) -> RunLog:
        """What reading found, for one version of a rule to add to."""
        fork = RunLog(self.skip_gaps)
        fork.warnings, fork.skipped = [*self.warnings], [*self.skipped]
        fork.tables = self.tables
        return fork

    def gap(self, span: Span, what: str, file: str | None, unit: str | None = None, also: str = "") -> None:
        """A gap is an error, unless the user has asked to settle without it."""
        if self.skip_gaps:
            self.skipped.append(Skipped(span, what, unit))
        else:
            whose = f" for unit '{unit}'" if unit else ""
            cure = "fill the gap, or leave those periods unpaid and uncharged by --skip-gaps (skip_gaps=True in Python)"
            self.error(Problem(f"a gap: no {what}{whose} {during(span)}", "; ".join(filter(None, (cure, also))), file))
