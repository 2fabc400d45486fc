"""Versions of a rule side by side: who gains, and who loses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from auction.domain.columns import Column, Measure
from auction.domain.problems import Problem
from auction.domain.reportable import Rows
from auction.domain.table import LazyRows, Record, Table
from auction.settlement.results.base import FORMAT, HeadlineFigure, Settlement
from auction.settlement.results.tables import PARTICIPANT, PERIOD, UNIT, amount, largest, lazy_table
from auction.settlement.results.trace import Focus, Step
from auction.settlement.results.traceable import Traceable, table_property

Figures: TypeAlias = Mapping[Record, float | None]  # one version's figures, by the keys of their rows


class GainsAndLosses(NamedTuple):
    """How many participants a change leaves with more and with less, and by how many euro in all."""

    gaining: int
    gains: float
    losing: int
    losses: float  # negative


def gains_and_losses(changes: Iterable[float]) -> GainsAndLosses:
    """Add up the changes in participants' totals, each to the cent."""
    cents = [round(change * 100) for change in changes]
    gains = [change for change in cents if change > 0]
    losses = [change for change in cents if change < 0]
    return GainsAndLosses(gaining=len(gains), gains=sum(gains) / 100, losing=len(losses), losses=sum(losses) / 100)


class SettlementComparison(Traceable):
    """Several versions of one rule, settled from the same input.

    Each `change` is `proposed` less `baseline`: by default, after the modification less before it.

    Args:
        results: one for each version, the baseline first.
        varied: the parameter in which the versions differ, if they do.
    """

    participants = table_property("participants", "Each participant's total under each version, biggest gain first.")
    units = table_property("units", "Each unit's total under each version, biggest gain first.")
    timeline = table_property("timeline", "Each period under each version.")

    def __init__(self, results: Sequence[Settlement], varied: str = "") -> None:
        self.varied = varied
        self.results = {result.label: result for result in results}
        self.headings = {result.label: result.heading for result in results}
        self.versions = tuple(self.results)

        self.baseline, *others = self.versions
        self.proposed = "after" if "after" in others else self.versions[-1]
        self.main = self.results[self.proposed]  # it speaks for all, where the versions agree

        self.rule = self.main.rule
        self.title = self.main.title
        self.name = self.main.name
        self.notes = self.main.notes
        self.description = self.main.description
        self.measure = self.main.measure
        warnings = chain.from_iterable(result.warnings for result in results)
        self.warnings: tuple[Problem, ...] = tuple(dict.fromkeys(warnings))

    def __repr__(self) -> str:
        return f"<SettlementComparison {self.rule}: {', '.join(self.versions)}>"

    @property
    def headline(self) -> list[HeadlineFigure]:
        """The few figures to read first."""
        participants = self.table("participants").rows
        if not participants:
            return [HeadlineFigure("Rows that change", self.changed_rows)]

        moved = gains_and_losses(row["change"] for row in participants)
        if self.main.is_delay:
            return [
                HeadlineFigure("Participants that have less deferred", moved.gaining),
                HeadlineFigure("Paid sooner", moved.gains, Measure.MONEY),
                HeadlineFigure("Participants that have more deferred", moved.losing),
                HeadlineFigure("Paid later", moved.losses, Measure.MONEY),
            ]
        return [
            HeadlineFigure("Participants that gain", moved.gaining),
            HeadlineFigure("Their gains", moved.gains, Measure.MONEY),
            HeadlineFigure("Participants that lose", moved.losing),
            HeadlineFigure("Their losses", moved.losses, Measure.MONEY),
        ]

    @property
    def changed_rows(self) -> int:
        """The number of rows of the main table whose change is not zero."""
        return len([record for record in self.table("rows").records() if _change_of(record) != 0])

    @property
    def version_column(self) -> Column:
        """The column that says which version a row is of."""
        if not self.varied:
            return Column("version", "Version")
        return Column("version", self.varied.replace("_", " ").capitalize(), words=self.headings)

    @property
    def contrasted(self) -> str:
        """What each change is between, in words: after against before."""
        sides = f"{self.headings[self.proposed]} against {self.headings[self.baseline]}"
        if self.varied:
            return f"{self.varied.replace('_', ' ')} at {sides}"
        return sides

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

    def focus(self, what: Iterable[str | date]) -> Focus:
        return self.main.focus(what)

    def conversion_steps(self) -> Iterator[Step]:
        steps = {}  # once each, whatever the version
        for result in self.results.values():
            for step in result.conversion_steps():
                steps[step._replace(version="")] = step
        return iter(steps.values())

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        seen: set[Step] = set()  # in the chain, most versions share most of their steps
        for result in self.results.values():
            steps = [step for step in result.trace_steps(focus) if step not in seen]
            seen.update(steps)
            yield from steps

    def _make_tables(self) -> dict[str, Table]:
        totals = self._figure_columns(amount("total", "Total"))
        question = "who waits for what" if self.main.is_delay else "who gains and who loses"
        tables = {
            "rows": self._main_table(),
            "participants": lazy_table(
                f"{self.measure}: {question}",
                columns=(PARTICIPANT, *totals),
                records=self._by_gain(_by_participant),
                essential=("participant", self.baseline, self.proposed, "change"),
                notable=largest("change"),
            ),
            "units": lazy_table(
                "Every unit",
                columns=(UNIT, PARTICIPANT, *totals),
                records=self._by_gain(_by_unit),
                caption=self.main.units_caption,
            ),
            "timeline": lazy_table(
                "Over time",
                columns=(PERIOD, *self._figure_columns(self.main.timed_column)),
                records=self._side_by_side(_by_period),
            ),
        }
        for name, table in self.main.all_tables.items():
            if name in self.main.stacked_tables:
                tables[name] = self._stacked(table)
        tables["skipped"] = self._skipped()
        return tables

    def _main_table(self) -> Table:
        table = self.main.table("rows")
        keys = [table.column(name) for name in self.main.key_columns]
        compared = table.column(self.main.compared_column)

        essential: tuple[str, ...] = ()
        if compared.measure is not Measure.MONEY:  # participants' totals show a change in an amount, but not in a price
            essential = (*self.main.key_columns, self.baseline, self.proposed, "change")

        return lazy_table(
            table.title,
            columns=(*keys, *self._figure_columns(compared)),
            records=self._side_by_side(_by_row),
            essential=essential,
            notable=self._where_versions_differ,
            caption=f"{compared.heading}, under each version.",
        )

    def _where_versions_differ(self, rows: Rows) -> Rows:
        return [row for row in rows if len({row[version] for version in self.versions}) > 1]

    def _stacked(self, table: Table) -> Table:
        """One of the rule's tables with every version's rows, and those of each subject together."""
        # The columns before the first figure say whose a row is.
        first_figure = [column.measure.numeric for column in table.columns].index(True)

        def subject_of(record: Record) -> list[str]:
            return [cell or "" for cell in record[1 : 1 + first_figure]]

        def records() -> list[Record]:
            stacked: list[Record] = []
            for version, result in self.results.items():
                stacked += [(version, *record) for record in result.table(table.name).records()]
            return sorted(stacked, key=subject_of)

        unsummed = [column._replace(summed=False) for column in table.columns]
        return replace(
            table,
            columns=(self.version_column, *unsummed),
            rows=LazyRows(["version", *table.names], records),
            shown=["version", *(table.shown or table.names)],
            notable=list,
        )

    def _skipped(self) -> Table:
        """The gaps that any version skipped."""
        tables = [result.table("skipped") for result in self.results.values()]
        gaps = dict.fromkeys(chain.from_iterable(table.records() for table in tables))
        return replace(tables[0], rows=LazyRows(tables[0].names, lambda: gaps))

    def _figure_columns(self, figure: Column) -> list[Column]:
        """A column of this figure for each version, and one for its change."""
        columns = [figure._replace(name=name, heading=heading, meaning="") for name, heading in self.headings.items()]
        return [*columns, figure._replace(name="change", heading="Change", meaning="", signed=True)]

    def _side_by_side(self, figures_of: Callable[[Settlement], Figures]) -> Iterator[Record]:
        """Records of a key, each version's figure, and the change.

        A row that a version lacks is one in which it pays nothing. None is a figure that it leaves undefined.
        The work goes a column at a time, since there may be hundreds of thousands of rows.
        """
        figures = {version: figures_of(result) for version, result in self.results.items()}
        keys = list(dict.fromkeys(chain.from_iterable(figures.values())))

        columns = {}
        for version, by_key in figures.items():
            columns[version] = [by_key.get(key, 0.0) for key in keys]
        changes = map(_change, columns[self.baseline], columns[self.proposed])

        for key, cells in zip(keys, zip(*columns.values(), changes, strict=True), strict=True):
            yield key + cells

    def _by_gain(self, figures_of: Callable[[Settlement], Figures]) -> Iterator[Record]:
        """As `_side_by_side`, with the biggest gain first, and then by name."""
        by_name = sorted(self._side_by_side(figures_of), key=itemgetter(0))
        yield from sorted(by_name, key=_change_of, reverse=True)


_change_of = itemgetter(-1)  # of a record from `_side_by_side`


def _change(old: float | None, new: float | None) -> float | None:
    """The new figure less the old. It goes through decimals, so that 0.3 less 0.1 is 0.2."""
    if old is None or new is None:
        return None
    if old == new:
        return 0.0
    return float(Decimal(str(new)) - Decimal(str(old)))


def _by_row(result: Settlement) -> Figures:
    table = result.table("rows")

    def cells(name: str) -> Iterator[Any]:
        return map(itemgetter(table.names.index(name)), table.records())

    keys = zip(*map(cells, result.key_columns), strict=True)
    return dict(zip(keys, cells(result.compared_column), strict=True))


def _by_participant(result: Settlement) -> Figures:
    return {(row["participant"],): row["amount"] for row in result.by_participant()}


def _by_unit(result: Settlement) -> Figures:
    totals: Counter[Record] = Counter()
    for payment in result.unit_amounts():
        totals[payment.unit, payment.participant] += payment.cents
    return {key: cents / 100 for key, cents in totals.items()}


def _by_period(result: Settlement) -> Figures:
    return {(row["period"],): row["amount"] for row in result.over_time()}
