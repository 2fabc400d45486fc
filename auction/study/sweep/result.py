"""The result of `sweep`: a row for each run, and what they show together."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from auction.domain.finding import Finding
from auction.domain.reportable import Rows
from auction.domain.scenario import Scenario
from auction.study.answer import Answer, frame
from auction.study.draws import wording
from auction.study.draws.plan import Study, shown
from auction.study.sweep.conclusions import find
from auction.study.sweep.drivers import Driver, drivers
from auction.study.sweep.findings import UnsolvedRuns
from auction.study.sweep.runs import Runs
from auction.study.sweep.tables import tables


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Sweep(Answer):
    """The outcome of `auction.sweep`. Only runs that were proven optimal enter the statistics."""

    kind = "sweep"

    description: str
    study: Study
    all_runs: Runs

    runs = frame("runs", "One row for each run.")
    summary = frame("summary", "For each case: how often winners change, and means.")
    grid = frame("grid", "The summary at each point of the grid.")
    percentiles = frame("percentiles", "The spread of cost and lock-in over all runs, with 95% confidence intervals.")
    units = frame("units", "How often each unit wins something, over all runs.")
    chances = frame("chances", "Each unit's chance of winning something, at each point of the grid.")
    watched = frame("watched", "What each watched unit and participant wins and earns, at each point of the grid.")
    spreads = frame("spreads", "The mean and percentiles of every figure over the draws, at each point of the grid.")

    def __repr__(self) -> str:
        return f"<Sweep {self.name!r}: {self.study.runs:,} runs, {self.status}>"

    @property
    def counts(self) -> dict[str, int]:
        """How many runs there are, and how they ended."""
        statuses = Counter(self.all_runs.texts["status"])
        return {
            "runs": statuses.total(),
            "optimal": statuses["optimal"],
            "time_limit": statuses["time-limit"],
            "failed": statuses["failed"],
        }

    @property
    def status(self) -> str:
        """`optimal` if every run is; else the worst of `time-limit` and `failed`."""
        return "failed" if self.counts["failed"] else super().status

    @cached_property
    def ranked_drivers(self) -> list[Driver]:
        """What the outcomes depend on: the outcome that matters most first, and its strongest factor first."""
        return drivers(self.all_runs)

    @cached_property
    def statistics(self) -> dict[str, Rows]:
        """Every table but that of the runs, which may be vast."""
        return {
            **tables(self.all_runs),
            "drivers": [row for driver in self.ranked_drivers for row in driver.rows()],
            "assumed": wording.assumptions(self.study),
        }

    @property
    def conclusions(self) -> list[Finding]:
        """The findings as data, after a count of any unsolved runs. No other finding rests on those."""
        if self.status == "optimal":
            return self.own_conclusions()
        counts = self.counts
        errors = (error for error in self.all_runs.texts["error"] if error)
        unsolved = UnsolvedRuns(
            runs=counts["runs"],
            failed=counts["failed"],
            time_limit=counts["time_limit"],
            first_error=next(errors, None),
        )
        return [unsolved, *self.own_conclusions()]

    def scenario(self, run: int) -> Scenario:
        """The auction that a `run` cleared, with its rule set and reading. Runs count from 1."""
        return self.study.scenario(run)

    def own_conclusions(self) -> list[Finding]:
        return find(self.all_runs, self.statistics, self.ranked_drivers)

    def facts(self) -> dict[str, Any]:
        outlook = self.study.outlook
        return {
            "description": self.description,
            "counts": self.counts,
            "factors": self.study.factors,
            "grid_factors": self.study.grid_factors,
            "assumptions": {
                "discount_rate": float(outlook.discount_rate),
                "replacement_price": shown(outlook.replacement_price),
                "horizon": outlook.horizon,
            },
            "share_kept": self.all_runs.share_kept,
            "pairs_past_cap": max(self.all_runs.past_cap),
        }

    def tables(self) -> dict[str, Rows]:
        copies = {name: [dict(row) for row in rows] for name, rows in self.statistics.items()}
        return {"runs": [self.all_runs.row(run) for run in range(self.study.runs)], **copies}
