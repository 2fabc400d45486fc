"""What a sweep's outcome depends on: a one-way analysis of variance for each thing that varies."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import fsum
from statistics import fmean
from typing import Any, NamedTuple

from auction.domain.reportable import Rows
from auction.domain.words import capital
from auction.study.draws import wording
from auction.study.sweep.runs import Runs
from auction.study.sweep.tables import subjects

_FEW_VALUES = 6  # a random factor with more is cut into thirds
_CLEAR_F = 5  # an F statistic that chance passes under 3 times in 100, whatever the number of groups


class Level(NamedTuple):
    words: str  # such as "at 1,891 MW"
    runs: int
    mean: float


class Driver(NamedTuple):
    outcome: str  # a column of the runs
    case: str
    factor: str
    subject: str
    explained: float  # the share of the outcome's variance that lies between the levels
    is_clear: bool  # of chance
    levels: list[Level]

    def rows(self) -> Rows:
        head = {
            "outcome": self.outcome,
            "case": self.case,
            "factor": self.factor,
            "what": capital(self.subject),
        }
        tail = {"explained": self.explained, "clear_of_chance": self.is_clear}
        return [{**head, "level": one.words, "runs": one.runs, "mean": one.mean, **tail} for one in self.levels]


def drivers(runs: Runs) -> list[Driver]:
    """For the last case: the outcome that matters most to the study first, and its strongest factor first."""
    study, case = runs.study, len(runs.study.cases) - 1
    own = [f"{one.prefix}_{'mw' if one.unit else 'margin'}" for one in subjects(study)[:1]]
    outcomes = [*own, "winners_change"] if study.participants else ["winners_change", *own]
    return [
        driver
        for outcome in (*outcomes, "clearing_price", "annual_payment")
        for driver in sorted(_of_outcome(runs, outcome, case), key=lambda one: (not one.is_clear, -one.explained))
    ]


def _of_outcome(runs: Runs, outcome: str, case: int) -> Iterator[Driver]:
    study, among = runs.study, runs.having(outcome, runs.of(case))
    values = runs.values(outcome, among)
    if len(set(values)) < 2:
        return
    mean, draws = fmean(values), runs.independent(among)
    total = fsum((value - mean) ** 2 for value in values)
    for factor, by_trial in runs.factors.items():
        groups = _groups(runs, factor, [by_trial[i // len(study.cases)] for i in among], values)
        if (count := len(groups)) > 1:
            share = min(1, fsum(len(group) * (fmean(group) - mean) ** 2 for group in groups.values()) / total)
            # The points of a grid share their draws, so a difference between them is no accident of drawing.
            is_clear = factor in study.grid_factors or (
                draws > 2 * count and share * (draws - count) > _CLEAR_F * (1 - share) * (count - 1)
            )
            levels = [Level(words, len(group), round(fmean(group), 6)) for words, group in groups.items()]
            label, subject = study.cases[case].label, wording.subject(study, factor)
            yield Driver(outcome, label, factor, subject, round(share, 6), is_clear and share > 1e-9, levels)


def _groups(runs: Runs, factor: str, settings: list[Any], values: list[float]) -> dict[str, list[float]]:
    groups: dict[Any, list[float]] = defaultdict(list)
    for setting, value in zip(settings, values, strict=True):
        groups[setting].append(value)
    is_number = all(type(setting) in (int, float) for setting in groups)
    if factor in runs.study.grid_factors or len(groups) <= _FEW_VALUES or not is_number:
        order = sorted(groups, key=None if is_number else str) if factor not in runs.study.grid_factors else groups
        return {f"at {wording.level(runs.study, factor, setting)}": groups[setting] for setting in order}
    ordered = sorted(settings)
    low, high = ordered[len(ordered) // 3], ordered[2 * len(ordered) // 3]
    first, second = (wording.level(runs.study, factor, round(cut, 3)) for cut in (low, high))
    names = f"below {first}", f"from {first} to {second}", f"above {second}"
    thirds: dict[str, list[float]] = {name: [] for name in names}
    for setting, group in groups.items():
        thirds[names[(setting >= low) + (setting > high)]] += group
    return {name: group for name, group in thirds.items() if group}
