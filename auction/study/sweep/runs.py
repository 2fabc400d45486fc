"""A sweep's runs, held in columns: rows would take twenty times the memory."""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import groupby
from math import fsum, isnan, nan
from sys import intern
from typing import Any

from auction.study.draws.plan import Study, shown
from auction.study.draws.variations import UNCHANGED
from auction.study.running.runner import Record
from auction.study.sweep.columns import (
    CHANGES,
    FIGURES,
    FLAGS,
    OF_CAPS,
    TEXTS,
    asked_columns,
    optional_columns,
    watched_columns,
)
from auction.study.sweep.trials import completed


class Tally:
    """For each unit, over some proven runs: how often it offered, how often it won, and its kW in all."""

    def __init__(self) -> None:
        self.offers = Counter[str]()
        self.wins = Counter[str]()
        self.kw = Counter[str]()

    def add(self, units: list[str], won: dict[str, int]) -> None:
        """Count one run, in which these `units` offered, and some `won` so many kW."""
        self.offers.update(units)
        self.wins.update(won.keys())
        self.kw.update(won)


class Runs:
    """Every run of a sweep. Runs count from 0 here: by draw, then point of the grid, then case.

    Args:
        study: the study.
        records: that of each of its trials, in order.
    """

    def __init__(self, study: Study, records: Iterable[Record]) -> None:
        self.study = study

        # A value for each run. NaN stands for no number.
        names = (*FIGURES, *FLAGS, *CHANGES, *optional_columns(study), *watched_columns(study), *asked_columns(study))
        self.numbers = {name: array("d") for name in names}
        self.texts: dict[str, list[str | None]] = {name: [] for name in TEXTS}

        # A value for each trial.
        self.factors: dict[str, list[Any]] = {name: [] for name in study.factors}
        self.gbp_per_eur = array("d")
        self.past_cap = array("l")  # the pairs that variations lifted above their caps

        self.tallies: dict[tuple[int | None, int], Tally] = defaultdict(Tally)  # by point, or None for all, and case
        self._draws = 0
        self._attempts = 0  # that were made to get those draws
        for number, record in enumerate(records):
            self._add_trial(number, completed(study, number, record))

    @property
    def share_kept(self) -> float | None:
        """The share of attempted draws that had a clearing price which the study keeps. None if it keeps all."""
        if self.study.kept is None or not self._attempts:
            return None
        return round(self._draws / self._attempts, 6)

    def of(self, case: int, point: int | None = None) -> range:
        """The runs of one case: at one point of the grid, or at all."""
        cases = len(self.study.cases)
        if point is None:
            return range(case, self.study.runs, cases)
        return range(point * cases + case, self.study.runs, cases * self.study.points)

    def trial_of(self, run: int) -> int:
        """The number of a run's trial."""
        return run // len(self.study.cases)

    def proven(self, runs: Iterable[int]) -> list[int]:
        """Those of these runs that were proven optimal."""
        statuses = self.texts["status"]
        return [run for run in runs if statuses[run] == "optimal"]

    def having(self, column: str, runs: Iterable[int]) -> list[int]:
        """Those of these runs that were proven, and have a figure in this column."""
        statuses = self.texts["status"]
        numbers = self.numbers[column]
        return [run for run in runs if statuses[run] == "optimal" and not isnan(numbers[run])]

    def values(self, column: str, runs: Iterable[int]) -> list[float]:
        """A column's figures, in those of these runs that were proven and have one."""
        return [self.numbers[column][run] for run in self.having(column, runs)]

    def mean(self, column: str, runs: Iterable[int], places: int) -> float | None:
        """The mean of a column's `values` in these runs, to so many decimal places. None if there are none."""
        values = self.values(column, runs)
        return round(fsum(values) / len(values), places) if values else None

    def independent(self, runs: Iterable[int]) -> int:
        """How many random draws are behind these runs."""
        if not self.study.is_random:
            return 0
        runs_in_a_draw = self.study.points * len(self.study.cases)
        return len({run // runs_in_a_draw for run in runs})

    def by_draw(self, runs: Iterable[int]) -> list[list[int]]:
        """These runs, which must be in order, grouped by their draw."""
        runs_in_a_draw = self.study.points * len(self.study.cases)
        return [list(draw) for _, draw in groupby(runs, key=lambda run: run // runs_in_a_draw)]

    def means_by_draw(self, column: str, runs: Iterable[int]) -> list[float]:
        """A column's mean in each draw behind these runs. Unlike the runs themselves, those are independent."""
        numbers = self.numbers[column]
        return [fsum(numbers[run] for run in draw) / len(draw) for draw in self.by_draw(self.having(column, runs))]

    def against(self, case: int) -> str | None:
        """The label of a case's baseline."""
        baseline = self.study.cases[case].against
        return None if baseline is None else self.study.cases[baseline].label

    def row(self, run: int) -> dict[str, Any]:
        """A run's row in the table of runs, where runs and draws count from 1."""
        trial, place = divmod(run, len(self.study.cases))
        case = self.study.cases[place]
        numbers = {name: None if isnan(column[run]) else column[run] for name, column in self.numbers.items()}
        flags = {name: bool(numbers[name]) for name in FLAGS if numbers[name] is not None}
        return {
            "run": run + 1,
            "draw": trial // self.study.points + 1,
            "price_rule": self._price_rule(trial),
            **{name: values[trial] for name, values in self.factors.items()},
            "case": case.label,
            "against": self.against(place),
            "rules": case.rules.name,
            "reading": case.reading,
            "status": self.texts["status"][run],
            **numbers,
            **flags,  # in place of their numbers
            "gainers": self.texts["gainers"][run],
            "losers": self.texts["losers"][run],
            "error": self.texts["error"][run],
        }

    def _price_rule(self, trial: int) -> str | None:
        """The price rule of a trial: the last that a variation set, or else the scenario's."""
        name = self.study.base.price_rule
        for variation in self.study.variations:
            if variation.what == "price_rule" and variation.times(year=1):
                value = self.factors[variation.name][trial]
                if value != UNCHANGED:
                    name = value
        return name

    def _add_trial(self, number: int, record: Record) -> None:
        study = self.study
        point = number % study.points
        factors = record.get("factors")
        if not factors:  # the trial failed, so only its point of the grid is known
            factors = {name: shown(value) for name, value in study.point(number).items()}
        for name, values in self.factors.items():
            values.append(factors.get(name))
        self.gbp_per_eur.append(record.get("gbp_per_eur") or nan)
        self.past_cap.append(record.get("past_cap", 0))
        if point == 0 and "attempts" in record:  # all the points of a draw share its attempts
            self._draws += 1
            self._attempts += record["attempts"]

        for case, run in enumerate(record["runs"]):
            self._add_run(run | {name: record.get(name) for name in OF_CAPS})
            if run["status"] != "optimal":
                continue
            won = {unit: kw for unit, kw in zip(record["units"], run["kw"], strict=True) if kw}
            self.tallies[None, case].add(record["units"], won)
            if study.is_random and study.points > 1:
                self.tallies[point, case].add(record["units"], won)

    def _add_run(self, run: dict[str, Any]) -> None:
        for name, numbers in self.numbers.items():
            value = run.get(name)
            numbers.append(nan if value is None else value)
        for name, texts in self.texts.items():
            texts.append(intern(run[name]) if name in run else None)  # the same few texts recur in most runs
