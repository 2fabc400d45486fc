"""Versions of a rule side by side: who gains, and who loses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import chain, repeat
from operator import add, itemgetter
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.problems import Problem
from auction.domain.table import LazyRows, Table
from auction.settlement.results.base import FORMAT, HeadlineFigure, Settlement
from auction.settlement.results.tables import PARTICIPANT, PERIOD, UNIT, amount, largest, lazy_table
from auction.settlement.results.trace import Focus, Step
from auction.settlement.results.traceable import Traceable, table_property

_DELAYED = ("have less deferred", "Paid sooner", "have more deferred", "Paid later")

Figures = Mapping[tuple[Any, ...], float | None]  # one version's figures, by the keys of their rows


class SettlementComparison(Traceable):
    """Each `change` is `proposed` less `baseline`: by default, after the modification less before it."""

    def __init__(self, results: Sequence[Settlement], varied: str = "") -> None:
        self.varied, self.headings = varied, {result.label: result.heading for result in results}
        self.results = {result.label: result for result in results}
        self.versions = tuple(self.results)
        self.baseline = self.versions[0]
        self.proposed = "after" if "after" in self.versions[1:] else self.versions[-1]
        self.main = main = self.results[self.proposed]
        self.rule, self.title, self.name, self.notes = main.rule, main.title, main.name, main.notes
        self.description, self.measure = main.description, main.measure
        self.warnings: tuple[Problem, ...] = tuple(dict.fromkeys(chain(*(result.warnings for result in results))))

    def __repr__(self) -> str:
        return f"<SettlementComparison {self.rule}: {', '.join(self.versions)}>"

    participants = table_property("participants", "Each participant's total under each version, biggest gain first.")
    units = table_property("units", "Each unit's total under each version, biggest gain first.")
    timeline = table_property("timeline", "Each period under each version.")

    @property
    def headline(self) -> list[HeadlineFigure]:
        changes = [round(record[-1] * 100) for record in self.table("participants").records()]
        if not changes:
            return [HeadlineFigure("Rows that change", sum(row[-1] != 0 for row in self.table("rows").records()))]
        up, more, down, less = _DELAYED if self.main.is_delay else ("gain", "Their gains", "lose", "Their losses")
        return [
            HeadlineFigure(f"Participants that {up}", sum(change > 0 for change in changes)),
            HeadlineFigure(more, sum(change for change in changes if change > 0) / 100, Measure.MONEY),
            HeadlineFigure(f"Participants that {down}", sum(change < 0 for change in changes)),
            HeadlineFigure(less, sum(change for change in changes if change < 0) / 100, Measure.MONEY),
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "rule": self.rule,
            "name": self.name,
            "versions": list(self.versions),
            "baseline": self.baseline,
            "proposed": self.proposed,
            "compared": self.main.compared_column,
            "skipped": [],
            **self.tables(),
            "results": [result.to_dict() for result in self.results.values()],
            **self.main.circumstances(self.warnings),
        }

    def _make_tables(self) -> dict[str, Table]:
        results, main = self.results.values(), self.main.all_tables["rows"]
        columns = dict(zip(main.names, main.columns, strict=True))
        keys, compared = [columns[key] for key in self.main.key_columns], columns[self.main.compared_column]
        totals = self._each(amount("", ""))
        by_row = (self._column(result) for result in results)
        by_participant = (_totals(((one.participant,), one.cents) for one in result.amounts()) for result in results)
        by_unit = (_totals(((a.unit, a.participant), a.cents) for a in result.unit_amounts()) for result in results)
        by_period = ({(row["period"],): row["amount"] for row in result.over_time()} for result in results)
        skipped = [result.table("skipped") for result in results]
        sides = (self.baseline, self.proposed, "change")
        return {
            "rows": lazy_table(
                main.title,
                (*keys, *self._each(compared)),
                self._side_by_side(by_row),
                # Participants' totals say what changes in an amount, but not in a price.
                (*self.main.key_columns, *sides) if compared.measure is not Measure.MONEY else (),
                lambda rows: [row for row in rows if len({row[version] for version in self.versions}) > 1],
                caption=f"{compared.heading}, under each version.",
            ),
            "participants": lazy_table(
                f"{self.measure}: who {'waits for what' if self.main.is_delay else 'gains and who loses'}",
                (PARTICIPANT, *totals),
                self._by_gain(by_participant),
                ("participant", *sides),
                largest("change"),
            ),
            "units": lazy_table(
                "Every unit", (UNIT, PARTICIPANT, *totals), self._by_gain(by_unit), caption=self.main.units_caption
            ),
            "timeline": lazy_table(
                "Over time", (PERIOD, *self._each(self.main.timed_column)), self._side_by_side(by_period)
            ),
            **{
                name: self._stacked(name, one)
                for name, one in self.main.all_tables.items()
                if name in self.main.stacked_tables
            },
            "skipped": replace(
                skipped[0],
                rows=LazyRows(skipped[0].names, lambda: dict.fromkeys(chain(*(table.records() for table in skipped)))),
            ),
        }

    def _stacked(self, name: str, one: Table) -> Table:
        """Every version's rows, with those of each subject together."""

        def records() -> Iterator[tuple[Any, ...]]:
            each = [(label, *row) for label, result in self.results.items() for row in result.table(name).records()]
            keys = 1 + next(place for place, column in enumerate(one.columns) if column.measure.numeric)
            yield from sorted(each, key=lambda record: [part or "" for part in record[1:keys]])

        columns = (self.version_column, *(column._replace(summed=False) for column in one.columns))
        names = ["version", *one.names]
        return replace(
            one,
            columns=columns,
            rows=LazyRows(names, records),
            shown=["version", *(one.shown or one.names)],
            notable=list,
        )

    @property
    def version_column(self) -> Column:
        if not self.varied:
            return Column("version", "Version")
        return Column("version", self.varied.replace("_", " ").capitalize(), words=self.headings)

    @property
    def contrasted(self) -> str:
        varied = f"{self.varied.replace('_', ' ')} at " * bool(self.varied)
        return f"{varied}{self.headings[self.proposed]} against {self.headings[self.baseline]}"

    def _each(self, figure: Column) -> list[Column]:
        """A column of this figure for each version, and one for its change."""
        versions = [
            figure._replace(name=version, heading=self.headings[version], meaning="") for version in self.versions
        ]
        return [*versions, figure._replace(name="change", heading="Change", meaning="", signed=True)]

    @staticmethod
    def _column(result: Settlement) -> Figures:
        main = result.table("rows")
        keys, value = [main.names.index(key) for key in result.key_columns], main.names.index(result.compared_column)
        *named, figures = (map(itemgetter(place), main.records()) for place in (*keys, value))
        return dict(zip(zip(*named, strict=True), figures, strict=True))

    def _side_by_side(self, each: Iterable[Figures]) -> Iterator[tuple[Any, ...]]:
        """A row that a version lacks is one in which it pays nothing. None is a figure that it leaves undefined."""
        columns = dict(zip(self.versions, each, strict=True))
        keys = list(dict.fromkeys(chain(*columns.values())))
        figures = {version: list(map(column.get, keys, repeat(0.0))) for version, column in columns.items()}
        changes = map(_change, figures[self.baseline], figures[self.proposed])
        yield from map(add, keys, zip(*figures.values(), changes, strict=True))

    def _by_gain(self, each: Iterable[Figures]) -> Iterator[tuple[Any, ...]]:
        yield from sorted(self._side_by_side(each), key=lambda record: (-record[-1], record[0]))

    def focus(self, what: Iterable[str | date]) -> Focus:
        return self.main.focus(what)

    def conversion_steps(self) -> Iterator[Step]:
        return iter(
            {
                step._replace(version=""): step for one in self.results.values() for step in one.conversion_steps()
            }.values()
        )

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        seen: set[Step] = set()  # in the chain, most versions share most of their steps
        for result in self.results.values():
            steps = [step for step in result.trace_steps(focus) if step not in seen]
            seen.update(steps)
            yield from steps


def _change(old: float | None, new: float | None) -> float | None:
    """Through decimals, so that 0.3 less 0.1 is 0.2."""
    if old is None or new is None:
        return None
    return 0.0 if old == new else float(Decimal(str(new)) - Decimal(str(old)))


def _totals(amounts: Iterable[tuple[tuple[Any, ...], int]]) -> Figures:
    sums: Counter[tuple[Any, ...]] = Counter()
    for key, cents in amounts:
        sums[key] += cents
    return {key: cents / 100 for key, cents in sums.items()}
