"""A sweep's runs, held in columns: rows would take twenty times the memory."""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from math import fsum, isnan, nan
from sys import intern
from typing import Any

from auction.study.draws.plan import Study, shown
from auction.study.running.runner import Record
from auction.study.sweep.trials import CHANGES, FIGURES, FLAGS, TEXTS, completed, watched_columns


class Tally:
    """For each unit, over some proven runs: how often it offered, how often it won, and its kW in all."""

    def __init__(self) -> None:
        self.offers, self.wins, self.kw = Counter[str](), Counter[str](), Counter[str]()

    def add(self, units: list[str], won: dict[str, int]) -> None:
        self.offers.update(units)
        self.wins.update(won.keys())
        self.kw.update(won)


class Runs:
    """Runs count from 0 here: by draw, then point of the grid, then case. NaN stands for no value."""

    def __init__(self, study: Study, records: Iterable[Record]) -> None:
        self.study = study
        self.asked = [one.name for q in study.questions for c in q.columns for one in (c, c.change())]
        self.numbers = {name: array("d") for name in (*FIGURES, *FLAGS, *CHANGES, *watched_columns(study), *self.asked)}
        self.texts: dict[str, list[str | None]] = {name: [] for name in TEXTS}
        self.factors: dict[str, list[Any]] = {name: [] for name in study.factors}  # these three by trial
        self.rates, self.past_cap = array("d"), array("l")
        self.tallies: dict[tuple[int | None, int], Tally] = defaultdict(Tally)  # by point, or None for all, and case
        self._attempts: Counter[int] = Counter()
        for number, record in enumerate(records):
            self._add(number, completed(study, number, record))

    @property
    def share_kept(self) -> float | None:
        made = sum(attempts * draws for attempts, draws in self._attempts.items())
        return round(self._attempts.total() / made, 6) if self.study.kept and made else None

    def of(self, case: int, point: int | None = None) -> range:
        study, cases = self.study, len(self.study.cases)
        return (
            range(case, study.runs, cases)
            if point is None
            else range(point * cases + case, study.runs, cases * study.points)
        )

    def points(self) -> Iterator[tuple[dict[str, Any], int, int]]:
        """Each point of the grid under each case: the cells that name it, and its two numbers."""
        study = self.study
        for point in range(study.points):
            cells = {name: shown(value) for name, value in study.point(point).items() if name in study.grid_factors}
            for place, case in enumerate(study.cases):
                yield {**cells, "case": case.label}, place, point

    def having(self, column: str, runs: Iterable[int]) -> list[int]:
        """Those that were proven, and have this figure."""
        statuses, numbers = self.texts["status"], self.numbers[column]
        return [i for i in runs if statuses[i] == "optimal" and not isnan(numbers[i])]

    def values(self, column: str, runs: Iterable[int]) -> list[float]:
        return [self.numbers[column][i] for i in self.having(column, runs)]

    def mean(self, column: str, runs: Iterable[int], places: int) -> float | None:
        values = self.values(column, runs)
        return round(fsum(values) / len(values), places) if values else None

    def independent(self, runs: Iterable[int]) -> int:
        """The random draws behind these runs."""
        per_draw = self.study.points * len(self.study.cases)
        return len({i // per_draw for i in runs}) if self.study.is_random else 0

    def against(self, case: int) -> str | None:
        against = self.study.cases[case].against
        return None if against is None else self.study.cases[against].label

    def row(self, i: int) -> dict[str, Any]:
        trial, place = divmod(i, len(self.study.cases))
        case = self.study.cases[place]
        numbers = {name: None if isnan(column[i]) else column[i] for name, column in self.numbers.items()}
        return {
            "run": i + 1,
            "draw": trial // self.study.points + 1,
            **{name: values[trial] for name, values in self.factors.items()},
            "case": case.label,
            "against": self.against(place),
            "rules": case.rules.name,
            "reading": case.reading,
            "status": self.texts["status"][i],
            **{name: n if n is None or name not in FLAGS else bool(n) for name, n in numbers.items()},
            **{name: self.texts[name][i] for name in ("gainers", "losers", "error")},
        }

    def _add(self, number: int, record: Record) -> None:
        study, point = self.study, number % self.study.points
        factors = record.get("factors") or {name: shown(value) for name, value in study.point(number).items()}
        for name, values in self.factors.items():
            values.append(factors.get(name))
        self.rates.append(record.get("gbp_per_eur") or nan)
        self.past_cap.append(record.get("past_cap", 0))
        if point == 0 and "attempts" in record:
            self._attempts[record["attempts"]] += 1
        for case, run in enumerate(record["runs"]):
            for name, numbers in self.numbers.items():
                numbers.append(nan if (value := run.get(name)) is None else value)
            for name, texts in self.texts.items():
                texts.append(intern(run[name]) if name in run else None)
            if run["status"] == "optimal":
                won = {unit: kw for unit, kw in zip(record["units"], run["kw"], strict=True) if kw}
                for at in (None, point) if study.is_random and study.points > 1 else (None,):
                    self.tallies[at, case].add(record["units"], won)
