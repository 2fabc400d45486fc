"""Versions of a rule side by side: who gains, and who loses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

from auction.domain.problems import Problem
from auction.settlement.results.base import FORMAT, Figure, Settlement, Table, Traceable, table_property
from auction.settlement.results.trace import Focus, Step

Column = Mapping[tuple[Any, ...], float | None]  # one version's figures, by the keys of their rows


class SettlementComparison(Traceable):
    """Each `change` is `proposed` less `baseline`: by default, after the modification less before it."""

    def __init__(self, results: Sequence[Settlement]) -> None:
        self.results = {result.rules: result for result in results}
        self.versions = tuple(self.results)
        self.baseline = self.versions[0]
        self.proposed = "after" if "after" in self.versions[1:] else self.versions[-1]
        self._main = main = self.results[self.proposed]
        self.rule, self.title, self.name, self.notes = main.rule, main.title, main.name, main.notes
        self.description = main.description
        self.measure, self.time_measure, self.time_unit = main.measure, main.time_measure, main.time_unit
        self.warnings: tuple[Problem, ...] = tuple(dict.fromkeys(chain(*(result.warnings for result in results))))

    def __repr__(self) -> str:
        return f"<SettlementComparison {self.rule}: {', '.join(self.versions)}>"

    participants = table_property("participants", "Each participant's total under each version, biggest gain first.")
    units = table_property("units", "Each unit's total under each version, biggest gain first.")
    timeline = table_property("timeline", "Each period under each version.")

    @property
    def headline(self) -> list[Figure]:
        changes = [round(record[-1] * 100) for record in self._tables()["participants"].records]
        if not changes:
            return [Figure("Rows that change", sum(row[-1] != 0 for row in self._tables()["rows"].records))]
        return [
            Figure("Participants that gain", sum(change > 0 for change in changes)),
            Figure("Their gains", sum(change for change in changes if change > 0) / 100, "EUR"),
            Figure("Participants that lose", sum(change < 0 for change in changes)),
            Figure("Their losses", sum(change for change in changes if change < 0) / 100, "EUR"),
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "rule": self.rule,
            "name": self.name,
            "versions": list(self.versions),
            "baseline": self.baseline,
            "proposed": self.proposed,
            "compared": self._main._compared,
            "skipped": [],
            **self.tables(),
            "results": [result.to_dict() for result in self.results.values()],
            **self._main._circumstances(self.warnings),
        }

    def _tables(self) -> dict[str, Table]:
        results, figures = self.results.values(), (*self.versions, "change")
        by_row = (self._column(result) for result in results)
        by_participant = (_totals(((one.participant,), one.cents) for one in result._amounts()) for result in results)
        by_unit = (_totals(((a.unit, a.participant), a.cents) for a in result._unit_amounts()) for result in results)
        by_period = ({(row["period"],): row["amount"] for row in result.over_time()} for result in results)
        skipped = [result._tables()["skipped"] for result in results]
        return {
            "rows": Table((*self._main._keys, *figures), self._side_by_side(by_row)),
            "participants": Table(("participant", *figures), self._by_gain(by_participant)),
            "units": Table(("unit", "participant", *figures), self._by_gain(by_unit)),
            "timeline": Table(("period", *figures), self._side_by_side(by_period)),
            "skipped": Table(skipped[0].columns, list(dict.fromkeys(chain(*(table.records for table in skipped))))),
        }

    @staticmethod
    def _column(result: Settlement) -> Column:
        columns, records, _ = result._own_tables()["rows"]
        keys, value = [columns.index(key) for key in result._keys], columns.index(result._compared)
        return {tuple(record[key] for key in keys): record[value] for record in records}

    def _side_by_side(self, each: Iterable[Column]) -> Iterator[tuple[Any, ...]]:
        """A row that a version lacks is one in which it pays nothing. None is a figure that it leaves undefined."""
        columns = dict(zip(self.versions, each, strict=True))
        for key in dict.fromkeys(chain(*columns.values())):
            figures = {version: column.get(key, 0.0) for version, column in columns.items()}
            old, new = figures[self.baseline], figures[self.proposed]
            # Through decimals, so that 0.3 less 0.1 is 0.2.
            change = None if old is None or new is None else float(Decimal(str(new)) - Decimal(str(old)))
            yield (*key, *figures.values(), change)

    def _by_gain(self, each: Iterable[Column]) -> Iterator[tuple[Any, ...]]:
        yield from sorted(self._side_by_side(each), key=lambda record: (-record[-1], record[0]))

    def _focus(self, what: Iterable[str | date]) -> Focus:
        return self._main._focus(what)

    def _steps(self, focus: Focus) -> Iterator[Step]:
        seen: set[Step] = set()  # in the chain, most versions share most of their steps
        for result in self.results.values():
            steps = [step for step in result._steps(focus) if step not in seen]
            seen.update(steps)
            yield from steps


def _totals(amounts: Iterable[tuple[tuple[Any, ...], int]]) -> Column:
    sums: Counter[tuple[Any, ...]] = Counter()
    for key, cents in amounts:
        sums[key] += cents
    return {key: cents / 100 for key, cents in sums.items()}
