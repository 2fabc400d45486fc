"""What a sweep's outcome depends on: a one-way analysis of variance for each thing that varies."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from math import fsum
from statistics import fmean
from typing import Any, NamedTuple

from auction.domain.reportable import Rows
from auction.domain.words import capital, listed
from auction.study.draws import wording
from auction.study.draws.plan import Study
from auction.study.sweep.chance import is_clear_of_chance, is_clear_within_draws
from auction.study.sweep.columns import subjects
from auction.study.sweep.runs import Runs

_FEW_VALUES = 6  # a random factor with more is cut into thirds
_MOST_LEVELS = 7  # with more, only those with the lowest and the highest mean are named
_MOST_NAMED = 2  # of those
_NO_SHARE = 1e-9  # a share of the variance that is only rounding


class FactorLevel(NamedTuple):
    """The runs in which a factor has one value, or lies in one range, and their mean outcome."""

    words: str  # such as "at 1,891 MW"
    runs: int
    mean: float


class Driver(NamedTuple):
    """How one outcome goes with one factor."""

    outcome: str  # a column of the runs
    case: str
    factor: str  # its column
    subject: str  # the factor, in words
    explained: float  # the share of the outcome's variance that lies between the levels
    is_clear: bool  # of chance
    levels: list[FactorLevel]
    is_too_close: bool = False  # a grid's factor has a bearing, but the draws are too few to tell its means apart

    def means_in_words(self, amount: Callable[[float], str]) -> str:
        """The mean at each level, written by `amount`. Of many levels, only the extremes are named.

        Those do not mark a threshold, so it says how many levels share each, and whether the means go up and down.
        """
        if len(self.levels) <= _MOST_LEVELS:
            return listed([f"{amount(level.mean)} {level.words}" for level in self.levels], _MOST_LEVELS)

        means = [level.mean for level in self.levels]
        lowest = f"lowest, {amount(min(means))}, {self._levels_with(min(means))}"
        highest = f"highest, {amount(max(means))}, {self._levels_with(max(means))}"
        text = f"{lowest}; {highest}"
        if means not in (sorted(means), sorted(means, reverse=True)):
            text = f"it goes up and down over the {len(means):,} values as listed, and is {text}"
        return text

    def _levels_with(self, mean: float) -> str:
        return listed([level.words for level in self.levels if level.mean == mean], _MOST_NAMED)

    def rows(self) -> Rows:
        """A row for each level, for the table `drivers`."""
        return [
            {
                "outcome": self.outcome,
                "case": self.case,
                "factor": self.factor,
                "what": capital(self.subject),
                "level": level.words,
                "runs": level.runs,
                "mean": level.mean,
                "explained": self.explained,
                "clear_of_chance": self.is_clear,
            }
            for level in self.levels
        ]


def drivers(runs: Runs) -> list[Driver]:
    """The drivers of these runs' last case: the outcome that matters most first, and its strongest factor first."""
    study = runs.study
    last_case = runs.of(len(study.cases) - 1)
    varying = [outcome for outcome in _outcomes(study) if len(set(runs.values(outcome, last_case))) > 1]
    constants = [variation for variation in study.grid if not variation.is_axis]
    tests = len(varying) * (len(study.factors) - len(constants))

    ranked = []
    for outcome in varying:
        of_outcome = _drivers_of(runs, outcome, tests)
        ranked += sorted(of_outcome, key=lambda driver: (not driver.is_clear, -driver.explained))
    return ranked


def _outcomes(study: Study) -> list[str]:
    """The columns to explain, by how much they matter to the study."""
    outcomes = ["winners_change"]
    if study.participants:
        outcomes.insert(0, f"{subjects(study)[0].prefix}_margin")
    elif study.watch:
        outcomes.append(f"{subjects(study)[0].prefix}_mw")
    return [*outcomes, "clearing_price", "annual_payment"]


def _drivers_of(runs: Runs, outcome: str, tests: int) -> list[Driver]:
    """How an outcome goes with each factor, in a study that makes so many tests against chance."""
    study = runs.study
    among = runs.having(outcome, runs.of(len(study.cases) - 1))
    values = runs.values(outcome, among)
    mean = fmean(values)
    all_squares = fsum((value - mean) ** 2 for value in values)
    trials = [runs.trial_of(run) for run in among]

    of_outcome = []
    for factor, by_trial in runs.factors.items():
        groups = _groups(study, factor, [by_trial[trial] for trial in trials], values)
        if len(groups) < 2:
            continue
        squares_between = fsum(len(group) * (fmean(group) - mean) ** 2 for group in groups.values())
        share = min(1, squares_between / all_squares)
        # The points of a grid share their draws, so a difference between them is no accident of drawing.
        is_clear = factor in study.grid_factors or is_clear_of_chance(_by_draw(runs, factor, outcome, among), tests)
        is_too_close = False
        if factor in study.grid_factors and study.is_random:
            is_too_close = not is_clear_within_draws(_within_draws(runs, factor, outcome, among, len(groups)), tests)
        of_outcome.append(
            Driver(
                outcome=outcome,
                case=study.cases[-1].label,
                factor=factor,
                subject=wording.subject(study, factor),
                explained=round(share, 6),
                is_clear=is_clear and share > _NO_SHARE,
                levels=[FactorLevel(words, len(group), round(fmean(group), 6)) for words, group in groups.items()],
                is_too_close=is_too_close,
            )
        )
    return of_outcome


def _by_draw(runs: Runs, factor: str, outcome: str, among: list[int]) -> list[list[float]]:
    """An outcome at each level of a random factor. A draw counts once, however many points of the grid share it."""
    draws = runs.by_draw(among)
    settings = [runs.factors[factor][runs.trial_of(draw[0])] for draw in draws]
    return list(_groups(runs.study, factor, settings, runs.means_by_draw(outcome, among)).values())


def _within_draws(runs: Runs, factor: str, outcome: str, among: list[int], levels: int) -> list[list[float]]:
    """An outcome at each level of a grid's factor, in each draw that was proven at all so many levels."""
    draws = []
    for draw in runs.by_draw(among):
        by_setting: dict[str, list[float]] = defaultdict(list)
        for run in draw:
            by_setting[str(runs.factors[factor][runs.trial_of(run)])].append(runs.numbers[outcome][run])
        if len(by_setting) == levels:
            draws.append([fmean(by_setting[setting]) for setting in sorted(by_setting)])
    return draws


def _groups(study: Study, factor: str, settings: list[Any], values: list[float]) -> dict[str, list[float]]:
    """An outcome's `values`, grouped by the factor's `settings` in the same runs. Each group is named in words."""
    by_setting: dict[Any, list[float]] = defaultdict(list)
    for setting, value in zip(settings, values, strict=True):
        by_setting[setting].append(value)

    are_numbers = all(type(setting) in (int, float) for setting in by_setting)  # yes and no are not
    if factor in study.grid_factors:
        order = list(by_setting)
    elif not are_numbers:
        order = sorted(by_setting, key=str)
    elif len(by_setting) <= _FEW_VALUES:
        order = sorted(by_setting)
    else:
        return _thirds(study, factor, settings, values)
    return {f"at {wording.level(study, factor, setting)}": by_setting[setting] for setting in order}


def _thirds(study: Study, factor: str, settings: list[float], values: list[float]) -> dict[str, list[float]]:
    ordered = sorted(settings)
    low = ordered[len(ordered) // 3]
    high = ordered[2 * len(ordered) // 3]

    below = []
    between = []
    above = []
    for setting, value in zip(settings, values, strict=True):
        if setting < low:
            below.append(value)
        elif setting <= high:
            between.append(value)
        else:
            above.append(value)

    low_words = wording.level(study, factor, round(low, 3))
    high_words = wording.level(study, factor, round(high, 3))
    thirds = {f"below {low_words}": below, f"from {low_words} to {high_words}": between, f"above {high_words}": above}
    return {words: group for words, group in thirds.items() if group}
