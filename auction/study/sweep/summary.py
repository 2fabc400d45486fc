"""A finished sweep: a row for each run, and what they show together."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from math import fsum, isnan, nan
from sys import intern
from typing import TYPE_CHECKING, Any

from auction.domain.money import KW_PER_MW
from auction.domain.problems import Problem
from auction.domain.reportable import Reportable, Rows
from auction.domain.scenario import Scenario
from auction.study.draws.plan import Study, shown
from auction.study.frames import frame
from auction.study.statistics import percentile, percentile_interval, share_interval
from auction.study.sweep.findings import Contrast, of_contrast, of_unsolved
from auction.study.sweep.trials import CHANGES, FIGURES, watched

if TYPE_CHECKING:
    from auction.report.view import View

FORMAT = 1
PERCENTILES = (5, 25, 50, 75, 95)
_FLAGS = ("winners_change", "awards_change")
_TEXTS = ("status", "error", "gainers", "losers")
_SPREAD = ("annual_payment", "annual_premium", "present_value", "out_of_merit_mw_years")
_MEANS = ("clearing_price", "cleared_mw", "shortfall_mw", *_SPREAD, *CHANGES)
OWN_COLUMNS = {
    "run", "draw", "case", "against", "rules", "reading", "runs", "unsolved", "compared", "winners_change_low",
    "winners_change_high", *_FLAGS, *_TEXTS, *FIGURES, *CHANGES,
}  # fmt: skip


class Sweep(Reportable):
    """The outcome of `auction.sweep`. Only runs that were proven optimal enter the statistics."""

    def __init__(
        self, study: Study, records: Iterable[dict[str, Any]], run: dict[str, Any], warnings: Iterable[Problem] = ()
    ) -> None:
        self._study, self._run, self.warnings = study, run, tuple(warnings)
        self.name, self.description = study.name, study.description
        # Columns and not rows, which would take twenty times the memory. NaN stands for no value.
        self._watched = [column for unit in study.watch for column in watched(unit)]
        self._numbers = {name: array("d") for name in (*FIGURES, *_FLAGS, *CHANGES, *self._watched)}
        self._texts: dict[str, list[str | None]] = {name: [] for name in _TEXTS}
        self._factors: dict[str, list[Any]] = {name: [] for name in study.factors}
        self._offers, self._wins, self._kw = ([Counter[str]() for _ in study.cases] for _ in range(3))
        for record in records:
            self._add(record)

    def __repr__(self) -> str:
        return f"<Sweep {self.name!r}: {self._study.runs:,} runs, {self.status}>"

    @property
    def counts(self) -> dict[str, int]:
        """How many runs there are, and how they ended."""
        ended = Counter(self._texts["status"])
        return {"runs": ended.total(), **{s.replace("-", "_"): ended[s] for s in ("optimal", "time-limit", "failed")}}

    @property
    def status(self) -> str:
        """`optimal` if every run is; else the worst of `time-limit` and `failed`."""
        counts = self.counts
        return "failed" if counts["failed"] else "time-limit" if counts["time_limit"] else "optimal"

    @property
    def findings(self) -> list[str]:
        """The conclusions, in plain words."""
        counts, error = self.counts, next(filter(None, self._texts["error"]), None)
        unsolved = of_unsolved(counts["runs"], counts["failed"], counts["time_limit"], error)
        return [*[unsolved] * (self.status != "optimal"), *map(of_contrast, self._contrasts)]

    @property
    def _contrasts(self) -> list[Contrast]:
        rows = self._statistics["summary"]
        return [Contrast(*(row[name] for name in Contrast._fields)) for row in rows if row["compared"]]

    runs = frame("runs", "One row for each run.")
    summary = frame("summary", "For each case: how often winners change, and means.")
    grid = frame("grid", "The summary at each point of the grid.")
    percentiles = frame("percentiles", "The spread of cost and lock-in, with 95% confidence intervals.")
    units = frame("units", "Each unit's chance of winning something.")

    def scenario(self, run: int) -> Scenario:
        """The auction that a run cleared, with its rule set and reading."""
        return self._study.scenario(run)

    def _view(self) -> View:
        from auction.report.views.sweep import view

        return view(self)

    def tables(self) -> dict[str, Rows]:
        runs = [self._row(i) for i in range(self._study.runs)]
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
            **self.tables(),
            "run": self._run,
        }

    def _add(self, record: dict[str, Any]) -> None:
        for name, values in self._factors.items():
            values.append(record["factors"].get(name))
        for case, run in enumerate(record["runs"]):
            for name, numbers in self._numbers.items():
                numbers.append(run.get(name, nan))
            for name, texts in self._texts.items():
                texts.append(intern(run[name]) if name in run else None)
            if run["status"] == "optimal":
                won = {unit: kw for unit, kw in zip(record["units"], run["kw"], strict=True) if kw}
                self._offers[case].update(record["units"])
                self._wins[case].update(won.keys())
                self._kw[case].update(won)

    def _row(self, i: int) -> dict[str, Any]:
        trial, place = divmod(i, len(self._study.cases))
        case = self._study.cases[place]
        numbers = {name: None if isnan(column[i]) else column[i] for name, column in self._numbers.items()}
        return {
            "run": i + 1,
            "draw": trial // self._study.points + 1,
            **{name: values[trial] for name, values in self._factors.items()},
            "case": case.label,
            "against": self._against(place),
            "rules": case.rules.name,
            "reading": case.reading,
            "status": self._texts["status"][i],
            **{name: n if n is None or name not in _FLAGS else bool(n) for name, n in numbers.items()},
            **{name: self._texts[name][i] for name in ("gainers", "losers", "error")},
        }

    @cached_property
    def _statistics(self) -> dict[str, Rows]:
        """Every table but that of the runs."""
        study, cases = self._study, range(len(self._study.cases))
        points = range(study.points) if study.grid_factors else ()
        return {
            "summary": [self._summary(case, range(case, study.runs, len(cases))) for case in cases],
            "grid": [
                {
                    **{name: shown(value) for name, value in study.point(point).items()},
                    **self._summary(case, range(point * len(cases) + case, study.runs, len(cases) * study.points)),
                }
                for point in points
                for case in cases
            ],
            "percentiles": [row for case in cases for row in self._percentiles(case)],
            "units": [row for case in cases for row in self._chances(case)],
        }

    def _against(self, case: int) -> str | None:
        against = self._study.cases[case].against
        return None if against is None else self._study.cases[against].label

    def _having(self, column: str, runs: Iterable[int]) -> list[int]:
        return [i for i in runs if self._texts["status"][i] == "optimal" and not isnan(self._numbers[column][i])]

    def _independent(self, runs: Iterable[int]) -> int:
        per_draw = self._study.points * len(self._study.cases)
        return len({i // per_draw for i in runs}) if self._study.is_random else 0

    def _mean(self, column: str, runs: Iterable[int], places: int) -> float | None:
        values = [self._numbers[column][i] for i in self._having(column, runs)]
        return round(fsum(values) / len(values), places) if values else None

    def _summary(self, case: int, runs: range) -> dict[str, Any]:
        solved, compared = self._having("welfare", runs), self._having("winners_change", runs)
        share = self._mean("winners_change", compared, 6)
        low, high = share_interval(share or 0, self._independent(compared))
        row = {
            "case": self._study.cases[case].label,
            "against": self._against(case),
            "runs": len(runs),
            "unsolved": len(runs) - len(solved),
            "compared": len(compared),
            "winners_change": share,
            "winners_change_low": low,
            "winners_change_high": high,
            "awards_change": self._mean("awards_change", compared, 6),
            **{name: self._mean(name, solved, 3 if "_mw" in name else 2) for name in (*_MEANS, *self._watched)},
        }
        for unit in self._study.watch:
            wins = sum(self._numbers[watched(unit)[0]][i] > 0 for i in solved)
            row[f"{unit}_chance"] = round(wins / len(solved), 6) if solved else None
        return row

    def _percentiles(self, case: int) -> Iterator[dict[str, Any]]:
        every = range(case, self._study.runs, len(self._study.cases))
        changed = [i for i in every if self._numbers["winners_change"][i] == 1]
        for among, runs, measures in (("all", every, (*_SPREAD, *CHANGES)), ("changed", changed, CHANGES)):
            for measure in measures:
                found = self._having(measure, runs)
                ordered, independent = sorted(self._numbers[measure][i] for i in found), self._independent(found)
                for rank in PERCENTILES if found else ():
                    low, high = percentile_interval(ordered, rank / 100, independent)
                    yield {
                        "case": self._study.cases[case].label,
                        "measure": measure,
                        "among": among,
                        "percentile": rank,
                        "value": percentile(ordered, rank / 100),
                        "low": low,
                        "high": high,
                    }

    def _chances(self, case: int) -> Iterator[dict[str, Any]]:
        study = self._study
        for unit, offered in sorted(self._offers[case].items()):
            chance = self._wins[case][unit] / offered
            low, high = share_interval(chance, -(-offered // study.points) if study.is_random else 0)
            yield {
                "case": study.cases[case].label,
                "unit": unit,
                "offered": offered,
                "chance": round(chance, 6),
                "low": low,
                "high": high,
                "mean_mw": round(self._kw[case][unit] / offered / KW_PER_MW, 3),
            }
