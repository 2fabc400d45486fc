"""The result of a benchmark."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from auction.bench import standings
from auction.bench.against import FORMAT, Earlier, changes
from auction.bench.findings import findings
from auction.bench.spreads import SHIFT_SECONDS
from auction.domain.reportable import Reportable, Rows
from auction.domain.words import listed


@dataclass(frozen=True)
class Bench(Reportable):
    kind = "bench"
    runs: Rows
    settings: dict[str, Any]
    absent: list[str]  # solvers that are not installed
    machine: str
    versions: dict[str, str]
    descriptions: tuple[str, ...] = ()  # of the auctions
    progress: Rows = field(default_factory=list)
    logs: dict[str, str] = field(default_factory=dict)  # by the path that each run names
    earlier: Earlier | None = None

    @cached_property
    def medians(self) -> Rows:
        return standings.medians(self.runs, self.settings["time_limit"])

    @cached_property
    def summary(self) -> Rows:
        return standings.summary(self.medians, self.settings["time_limit"], self.settings["repeats"])

    @cached_property
    def against(self) -> Rows:
        return changes(self.earlier, self.medians, self.settings["repeats"]) if self.earlier else []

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
            "findings": findings(self),
            "settings": {**self.settings, "shift_seconds": SHIFT_SECONDS},
            "absent": self.absent,
            **self.tables(),
            "run": {"machine": self.machine, "versions": self.versions},
        }

    def other_files(self) -> dict[str, bytes]:
        return {path: log.encode() for path, log in self.logs.items()}
