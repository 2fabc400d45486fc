"""A finished sweep: a row for each run, and what they show together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from auction.domain.problems import Problem
from auction.domain.reportable import Reportable, Rows
from auction.domain.scenario import Scenario
from auction.study.answer import frame
from auction.study.draws import wording
from auction.study.draws.keeping import of_kept
from auction.study.draws.plan import Study, shown
from auction.study.running.runner import Record
from auction.study.sweep import findings
from auction.study.sweep.drivers import Driver, drivers
from auction.study.sweep.findings import MeanContrast
from auction.study.sweep.runs import Runs
from auction.study.sweep.tables import subjects, tables

FORMAT = 1
_COSTS = ("annual_payment", "present_value")
_MOST_SUBJECTS = 3  # that get a sentence


class Sweep(Reportable):
    """The outcome of `auction.sweep`. Only runs that were proven optimal enter the statistics."""

    kind = "sweep"

    def __init__(
        self, study: Study, records: Iterable[Record], run: dict[str, Any], warnings: Iterable[Problem] = ()
    ) -> None:
        self._study, self._run, self.warnings = study, run, tuple(warnings)
        self.name, self.description = study.name, study.description
        self._runs = Runs(study, records)

    def __repr__(self) -> str:
        return f"<Sweep {self.name!r}: {self._study.runs:,} runs, {self.status}>"

    @property
    def counts(self) -> dict[str, int]:
        """How many runs there are, and how they ended."""
        ended = Counter(self._runs.texts["status"])
        return {"runs": ended.total(), **{s.replace("-", "_"): ended[s] for s in ("optimal", "time-limit", "failed")}}

    @property
    def status(self) -> str:
        """`optimal` if every run is; else the worst of `time-limit` and `failed`."""
        counts = self.counts
        return "failed" if counts["failed"] else "time-limit" if counts["time_limit"] else "optimal"

    @property
    def findings(self) -> list[str]:
        """The conclusions, in plain words."""
        return list(self._findings())

    runs = frame("runs", "One row for each run.")
    summary = frame("summary", "For each case: how often winners change, and means.")
    grid = frame("grid", "The summary at each point of the grid.")
    percentiles = frame("percentiles", "The spread of cost and lock-in over all runs, with 95% confidence intervals.")
    units = frame("units", "How often each unit wins something, over all runs.")
    chances = frame("chances", "Each unit's chance of winning something, at each point of the grid.")
    watched = frame("watched", "What each watched unit and participant wins and earns, at each point of the grid.")
    spreads = frame("spreads", "The mean and percentiles of every figure over the draws, at each point of the grid.")

    def scenario(self, run: int) -> Scenario:
        """The auction that a run cleared, with its rule set and reading."""
        return self._study.scenario(run)

    def tables(self) -> dict[str, Rows]:
        runs = [self._runs.row(i) for i in range(self._study.runs)]
        return {"runs": runs, **{name: [dict(row) for row in rows] for name, rows in self._statistics.items()}}

    def to_dict(self) -> dict[str, Any]:
        outlook = self._study.outlook
        return {
            "format": FORMAT,
            "name": self.name,
            "description": self.description,
            "status": self.status,
            "findings": self.findings,
            "counts": self.counts,
            "factors": self._study.factors,
            "grid_factors": self._study.grid_factors,
            "assumptions": {
                "discount_rate": float(outlook.discount_rate),
                "replacement_price": shown(outlook.replacement_price),
                "horizon": outlook.horizon,
            },
            "share_kept": self._runs.share_kept,
            "pairs_past_cap": max(self._runs.past_cap),
            **self.tables(),
            "run": self._run,
        }

    @cached_property
    def _drivers(self) -> list[Driver]:
        return drivers(self._runs)

    @cached_property
    def _statistics(self) -> dict[str, Rows]:
        """Every table but that of the runs."""
        rows = [row for driver in self._drivers for row in driver.rows()]
        return {**tables(self._runs), "drivers": rows, "assumed": wording.assumptions(self._study)}

    @property
    def _contrasts(self) -> list[MeanContrast]:
        rows = self._statistics["summary"]
        return [MeanContrast(*(row[name] for name in MeanContrast._fields)) for row in rows if row["compared"]]

    def _findings(self) -> Iterator[str]:
        """A bidder's own figures lead. Else what the outcome depends on does, where the study has a grid."""
        study, runs, counts = self._study, self._runs, self.counts
        if self.status != "optimal":
            error = next(filter(None, runs.texts["error"]), None)
            yield findings.of_unsolved(counts["runs"], counts["failed"], counts["time_limit"], error)
        owner = next((one.unit or one.participant for one in subjects(study)), "")
        depends = [findings.of_driver(one, owner) for one in self._drivers if one.is_clear][:1]
        contrasts = [*map(findings.of_contrast, self._contrasts), *self._answers()]
        if study.grid_factors:
            yield from (*depends, *contrasts)
        else:
            prices = [row for row in self._statistics["spreads"] if row["measure"] == "clearing_price"][:1]
            own = [
                *self._watched(),
                *(findings.of_price(row, len(runs.having("welfare", runs.of(0)))) for row in prices),
            ]
            yield from (*own, *contrasts, *depends) if study.participants else (*contrasts, *own, *depends)
        yield from of_kept(study, runs.share_kept)
        if most := max(runs.past_cap):
            yield findings.of_past_cap(most, sum(map(bool, runs.past_cap)), study.trials)

    def _watched(self) -> Iterator[str]:
        study = self._study
        named = [(one.participant, one.unit) for one in subjects(study)][: len(study.participants) or None]
        for row in self._statistics["watched"]:
            if (row["participant"], row["unit"]) in named[:_MOST_SUBJECTS]:
                yield findings.of_watched(row, f" under {row['case']}" * (len(study.cases) > 1))

    def _answers(self) -> Iterator[str]:
        """What consumers pay under each further question, or the change in it. A grid's points are in the tables."""
        asked = () if self._study.grid_factors else self._study.questions
        for cost in (one for question in asked for one in question.columns if one.name.endswith(_COSTS)):
            column = cost.change() if self._contrasts else cost
            spreads = {row["case"]: row for row in self._statistics["spreads"] if row["measure"] == column.name}
            for row in self._statistics["summary"]:
                if row[column.name] is not None:
                    case = f"{row['case']} against {row['against']}" if column.signed else row["case"]
                    yield findings.of_answer(column, case, spreads.get(row["case"], {"mean": row[column.name]}))
