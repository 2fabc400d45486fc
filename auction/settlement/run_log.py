"""Errors and warnings as for any input, and the gaps that a run was allowed to skip."""

from __future__ import annotations

from typing import NamedTuple

from auction.domain.problems import Problem
from auction.domain.series.periods import Span
from auction.files.problem_log import ProblemLog
from auction.settlement.rules.gaps import during


class Skipped(NamedTuple):
    """A gap in the data that was left unsettled."""

    span: Span
    what: str  # that is missing
    unit: str | None = None


class RunLog(ProblemLog):
    """The problems of one run. With `skip_gaps`, a gap in the data is listed and is no error."""

    def __init__(self, skip_gaps: bool = False) -> None:
        super().__init__()
        self.skip_gaps = skip_gaps
        self.skipped: list[Skipped] = []

    def fork(self) -> RunLog:
        """A copy of what reading found, for one version of a rule to add to."""
        fork = RunLog(self.skip_gaps)
        fork.warnings = list(self.warnings)
        fork.skipped = list(self.skipped)
        fork.tables = self.tables
        fork.date_doubts = self.date_doubts
        return fork

    def gap(self, span: Span, what: str, file: str | None, unit: str | None = None, also: str = "") -> None:
        """Note a gap in the data. It is an error, unless the user has asked to settle without it.

        Args:
            span: the time that is missing.
            what: the figure that is missing, such as `imbalance price`.
            file: the file that lacks it.
            unit: the unit that lacks it, unless all do.
            also: a further cure.
        """
        if self.skip_gaps:
            self.skipped.append(Skipped(span, what, unit))
            return
        whose = f" for unit '{unit}'" if unit else ""
        cure = "fill the gap, or leave those periods unpaid and uncharged by --skip-gaps (skip_gaps=True in Python)"
        if also:
            cure += f"; {also}"
        self.error(Problem(f"a gap: no {what}{whose} {during(span)}", cure, file))
