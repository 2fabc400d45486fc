"""The result of a benchmark."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from auction.bench import standings
from auction.bench.against import FORMAT, EarlierBench, changes
from auction.bench.conclusions import conclusions
from auction.bench.spreads import SHIFT_SECONDS
from auction.domain.finding import Finding
from auction.domain.reportable import Reportable, Rows
from auction.domain.words import listed


@dataclass(frozen=True)
class Bench(Reportable):
    """The runs of a benchmark, and what they add up to."""

    kind = "bench"
    runs: Rows
    settings: dict[str, Any]
    absent: list[str]  # solvers that are not installed
    machine: str
    versions: dict[str, str]
    descriptions: tuple[str, ...] = ()  # of the auctions
    progress: Rows = field(default_factory=list)
    logs: dict[str, str] = field(default_factory=dict)  # by the path that each run names
    earlier: EarlierBench | None = None

    @cached_property
    def medians(self) -> Rows:
        """A row for each contender on each auction."""
        return standings.medians(self.runs, self.settings["time_limit"])

    @cached_property
    def summary(self) -> Rows:
        """A row for each contender, in rank order."""
        return standings.summary(self.medians, self.settings["time_limit"], self.settings["repeats"])

    @cached_property
    def against(self) -> Rows:
        """A row for each contender on each auction that the earlier run had too."""
        if self.earlier is None:
            return []
        return changes(self.earlier, self.medians, self.settings["repeats"])

    @property
    def conclusions(self) -> list[Finding]:
        """The findings as data, the headline first."""
        return conclusions(self)

    @property
    def findings(self) -> list[str]:
        """The conclusions, in plain words."""
        return [finding.sentence() for finding in self.conclusions]

    def tables(self) -> dict[str, Rows]:
        software = ", ".join(f"{name} {self.versions[name]}" for name in ("sem-auction", "python", "pyomo"))
        return {
            "runs": [{**run, "versions": software, "machine": self.machine} for run in self.runs],
            "medians": self.medians,
            "summary": self.summary,
            "profile": standings.profile(self.medians),
            "progress": self.progress,
            "against": self.against,
        }

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "name": listed(dict.fromkeys(run["auction"] for run in self.runs), 3),
            "findings": self.findings,
            "settings": {**self.settings, "shift_seconds": SHIFT_SECONDS},
            "absent": self.absent,
            **self.tables(),
            "run": {"machine": self.machine, "versions": self.versions},
        }

    def other_files(self) -> dict[str, bytes]:
        return {path: log.encode() for path, log in self.logs.items()}
