"""The runs of a benchmark, and what they add up to."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from statistics import geometric_mean, median
from typing import TYPE_CHECKING, Any

from auction.domain.reportable import Reportable, Rows
from auction.domain.words import count, listed, number

if TYPE_CHECKING:
    from auction.report.view import View

FORMAT = 1
SHIFT_SECONDS = 0.1  # keeps the quickest runs, whose times are mostly noise, from ruling the mean
STATUSES = ("optimal", "time-limit", "failed", "hung", "crashed", "wrong")  # from best to worst


@dataclass(frozen=True)
class Bench(Reportable):
    runs: Rows
    settings: dict[str, Any]
    absent: list[str]  # solvers that are not installed
    unlimited: list[str]  # solvers whose options for gap, time and threads we do not know
    machine: str
    versions: dict[str, str]
    descriptions: tuple[str, ...] = ()  # of the auctions

    @cached_property
    def medians(self) -> Rows:
        """Each contender on each auction: its worst status, and its median time. Unproven counts as the limit."""
        rows = []
        for (auction, contender), runs in _grouped(self.runs, "auction", "contender").items():
            limit = self.settings["time_limit"]
            times = [run["total_seconds"] if run["status"] == "optimal" else limit for run in runs]
            rows.append({
                "auction": auction,
                "pairs": runs[0]["pairs"],
                "contender": contender,
                "status": max((run["status"] for run in runs), key=STATUSES.index),
                "median_seconds": median(times),
                "least_seconds": min(times),
                "most_seconds": max(times),
                "peak_mb": max((run["peak_mb"] for run in runs if run["peak_mb"]), default=None),
            })  # fmt: skip
        return rows

    @cached_property
    def summary(self) -> Rows:
        """Each contender, the best first."""
        rows = [self._summary(name, medians) for (name,), medians in _grouped(self.medians, "contender").items()]
        return sorted(rows, key=lambda row: (row["wrong"], -row["proven"], row["mean_seconds"]))

    def _summary(self, contender: str, medians: Rows) -> dict[str, Any]:
        proven = [row for row in medians if row["status"] == "optimal"]
        times = [row["median_seconds"] for row in proven] + [self.settings["time_limit"]] * (len(medians) - len(proven))
        spreads = [(row["most_seconds"] - row["least_seconds"]) / row["median_seconds"] for row in proven]
        return {
            "contender": contender,
            "auctions": len(medians),
            "proven": len(proven),
            "wrong": sum(row["status"] == "wrong" for row in medians),
            "mean_seconds": geometric_mean(time + SHIFT_SECONDS for time in times) - SHIFT_SECONDS,
            "spread_share": median(spreads) if spreads and self.settings["repeats"] > 1 else None,
            "peak_mb": max((row["peak_mb"] for row in medians if row["peak_mb"]), default=None),
        }

    @property
    def profile(self) -> Rows:
        """Dolan and Moré's: the share of auctions that a contender proves within a ratio of the fastest time."""
        proven = [row for row in self.medians if row["status"] == "optimal"]
        fastest = {
            name: min(r["median_seconds"] for r in rows) for (name,), rows in _grouped(proven, "auction").items()
        }
        return [
            {"contender": contender, "ratio": ratio, "share": place / self.summary[0]["auctions"]}
            for (contender,), rows in _grouped(proven, "contender").items()
            for place, ratio in enumerate(sorted(row["median_seconds"] / fastest[row["auction"]] for row in rows), 1)
        ]

    @property
    def findings(self) -> list[str]:
        best, *others = self.summary
        said = [
            f"{best['contender']} {'leads. It ' * bool(others)}proves {best['proven']} of "
            f"{count(best['auctions'], 'auction')}, in a shifted geometric mean of {number(best['mean_seconds'])} s."
            if best["proven"]
            else "No contender proved an auction and gave no wrong answer."
        ]
        if wrong := [row["contender"] for row in self.summary if row["wrong"]]:
            said.append(f"Wrong answers came from {listed(wrong)}.")
        elif any(run["welfare"] is not None for run in self.runs):
            said.append("Every answer passed the audit, and none that was called optimal was beaten.")
        if broken := [run["contender"] for run in self.runs if run["status"] in ("failed", "hung", "crashed")]:
            said.append(f"No answer came from {count(len(broken), 'run')}, of {listed(dict.fromkeys(broken))}.")
        if self.unlimited:
            said.append(f"Not held to the common gap and threads, whose options we lack: {listed(self.unlimited)}.")
        if self.absent:
            said.append(f"Not installed, and skipped: {listed(self.absent)}.")
        return said

    def _view(self) -> View:
        from auction.report.views.bench import view

        return view(self)

    def tables(self) -> dict[str, Rows]:
        software = ", ".join(f"{name} {self.versions[name]}" for name in ("sem-auction", "python", "pyomo"))
        runs = [{**run, "versions": software, "machine": self.machine} for run in self.runs]
        return {"runs": runs, "medians": self.medians, "summary": self.summary, "profile": self.profile}

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "name": listed(dict.fromkeys(run["auction"] for run in self.runs), 3),
            "settings": {**self.settings, "shift_seconds": SHIFT_SECONDS},
            "absent": self.absent,
            **self.tables(),
            "run": {"machine": self.machine, "versions": self.versions},
        }


def _grouped(rows: Rows, *keys: str) -> dict[tuple[Any, ...], Rows]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return groups
