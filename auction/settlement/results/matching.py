"""Finds our figure for each row of a statement: which table holds it, and which of that table's rows add up to it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from auction.domain.columns import Column, Measure
from auction.domain.money import cents
from auction.domain.problems import Problem, suggest
from auction.domain.table import Row, Table
from auction.files.cells.cell import shown
from auction.settlement.inputs.statement import Statement
from auction.settlement.inputs.tables import RATE
from auction.settlement.results import grains
from auction.settlement.results.grains import StatedPeriod
from auction.settlement.results.sterling import in_sterling
from auction.settlement.results.tables import PARTICIPANT, UNIT

if TYPE_CHECKING:
    from auction.settlement.results.base import Settlement

_COMPARED = (Measure.MONEY, Measure.ENERGY_PRICE)


class FigureKey(NamedTuple):
    """Where one of our figures is found, and what it is summed over."""

    table: str
    line: str
    by: str | None  # the column that names its subject: unit or participant
    grain: str | None  # None: all the periods that were settled
    in_sterling: bool
    subject: str | None = None
    period: str | None = None


class MatchedRow(NamedTuple):
    """One of our rows that goes to make up a statement's figure."""

    row: Row
    period: str | None
    cents: int | None  # pence, if the statement's figure is in sterling


@dataclass
class StatementEntry:
    """The statement's figure for one key, and our rows for it."""

    row: int  # the first of the statement's rows that have this key
    stated: Fraction = Fraction(0)
    ours: list[MatchedRow] = field(default_factory=list)

    @property
    def total(self) -> int | None:
        """Our figure, in cents. None where we have no such row, or one with no figure."""
        known = [matched.cents for matched in self.ours if matched.cents is not None]
        if not known or len(known) < len(self.ours):
            return None
        return sum(known)

    @property
    def difference(self) -> int:
        """The statement's figure less ours, in cents."""
        return cents(self.stated) - (self.total or 0)


class LineSource(NamedTuple):
    """A column of one of our tables, which a statement's line may mean."""

    table: str
    names: list[str]  # of all that table's columns
    grain: str
    column: Column

    def can_be_summed_by(self, by: str | None) -> bool:
        """Whether its rows say whose they are. A unit's row counts for its participant."""
        if by is None or by in self.names:
            return True
        return by == PARTICIPANT.name and UNIT.name in self.names

    def needs_adding_for(self, by: str | None) -> bool:
        """Whether a figure for a subject of this kind, or for everyone, takes in the rows of several subjects."""
        has_subjects = UNIT.name in self.names or PARTICIPANT.name in self.names
        return has_subjects and by not in self.names


def line_name(text: str) -> str:
    """A line's name or heading, without its letter case and punctuation."""
    return re.sub(r"[\W_]+", "_", text.casefold()).strip("_")


class StatementMatcher:
    """Finds the rows of a `statement` among the tables of a `result`."""

    def __init__(self, result: Settlement, statement: Statement) -> None:
        self.owners = result.owners()
        self._result = result
        self._parameters = result.run.parameters
        self._participants = (result.subjects() - self.owners.keys()) | set(self.owners.values())
        self._sources = _line_sources(result)
        self._details: dict[str, Table] = {}

        labels = result.period_labels()
        self._periods = {
            text: grains.period_of(text, statement.zone, labels) for text in set(statement.table["period"])
        }
        self._finest = grains.finest_grain(
            period for period in self._periods.values() if isinstance(period, StatedPeriod)
        )

    def line_columns(self) -> list[Column]:
        """Every column that a statement's line may mean."""
        return [source.column for sources in self._sources.values() for source in sources]

    def key(self, row: Mapping[str, Any], is_sterling: bool) -> FigureKey | Problem:
        """Where our figure for a statement's `row` is to be found, or why we have none."""
        line = line_name(row["line"])
        sources = self._sources.get(line) or self._sources.get(line.removesuffix("s"))
        if not sources:
            known = dict.fromkeys(column.name for column in self.line_columns())
            return Problem(f"this rule has no line {shown(row['line'])}", suggest(line, known), column="line")
        if is_sterling and not self._parameters[RATE.name].entries:
            return Problem("it is in sterling, and there is no exchange rate", f"set {RATE.name}", column="amount")
        stated = self._periods[row["period"]]
        if isinstance(stated, Problem):
            return stated

        subject = row["unit"] or row["participant"] or row["subject"]
        by = self._kind_of(subject, is_given_as_unit=bool(row["unit"]))
        fitting = [source for source in sources if source.can_be_summed_by(by)]
        if not fitting:
            if by == UNIT.name and subject in self._participants:  # a unit that is its own participant
                return self.key({**row, "unit": None, "participant": subject}, is_sterling)
            return Problem(f"we have no {sources[0].column.name} for a {by}", f"leave out the {by}", column=by)

        for source in fitting:
            is_summed = source.column.summed
            if source.needs_adding_for(by) and not is_summed:
                continue
            period = grains.match_period(stated, source.grain, is_summed=is_summed, finest=self._finest)
            if period is not None:
                return FigureKey(
                    table=source.table,
                    line=source.column.name,
                    by=by,
                    grain=period.grain,
                    in_sterling=is_sterling,
                    subject=subject,
                    period=period.label,
                )

        finest = grains.WORDS[min((source.grain for source in fitting), key=grains.GRAINS.index)]
        cure = f"give the period as a {finest}, and whose it is"
        return Problem(f"we have {fitting[0].column.name} by {finest}", cure, column="period")

    def _kind_of(self, subject: str | None, *, is_given_as_unit: bool) -> str | None:
        """The column that would name a subject. A name that could be either is a participant's."""
        if subject is None:
            return None
        if is_given_as_unit or (subject in self.owners and subject not in self._participants):
            return UNIT.name
        return PARTICIPANT.name

    def fill(self, entries: Mapping[FigureKey, StatementEntry]) -> list[FigureKey]:
        """Give each entry our rows. Returns our amounts, for the same subjects and lines, that the statement lacks."""
        subjects_by_kind = defaultdict(set)  # one pass over a table serves all the keys of a kind
        for key in entries:
            subjects_by_kind[key._replace(subject=None, period=None)].add(key.subject)

        omitted = []
        for kind, subjects in subjects_by_kind.items():
            omitted += self._fill_kind(kind, subjects, entries)
        return omitted

    def _fill_kind(
        self, kind: FigureKey, subjects: Collection[str | None], entries: Mapping[FigureKey, StatementEntry]
    ) -> list[FigureKey]:
        table = self._table(kind.table, entries)
        grain = str(grains.grain_of(table.names))
        day_of = cache(lambda period: grains.first_day(period, grain, self._parameters.calendar))

        unstated: dict[FigureKey, bool] = {}  # and whether we have an amount for it
        for row in table.rows:
            subject = None
            if kind.by:
                subject = row.get(kind.by) or self.owners.get(row["unit"])
            if subject not in subjects:
                continue

            day = day_of(row[grain])
            period = None
            if kind.grain == grain:
                period = row[grain]
            elif kind.grain and day:
                period = grains.label(day, kind.grain)

            key = kind._replace(subject=subject, period=period)
            if key in entries:
                entries[key].ours.append(MatchedRow(row, row[grain], self._cents(row, kind, day)))
            elif not unstated.get(key):
                unstated[key] = bool(row[kind.line])
        return [key for key, has_amount in unstated.items() if has_amount]

    def _cents(self, row: Row, kind: FigureKey, day: date | None) -> int | None:
        """A row's figure, in the statement's currency."""
        figure = row[kind.line]
        if figure is None:
            return None
        if kind.in_sterling:
            return in_sterling(row, kind.line, day, self._parameters).pence
        return cents(Fraction(str(figure)))

    def _table(self, name: str, keys: Collection[FigureKey]) -> Table:
        """One of our tables. Of one in detail, only the subjects and periods that the statement has."""
        if name in self._result.all_tables:
            return self._result.table(name)
        if name not in self._details:
            wanted = [key for key in keys if key.table == name]
            focus = self._result.focus({key.period for key in wanted if key.period})
            subjects = frozenset(key.subject for key in wanted if key.subject is not None)
            if any(key.subject is None for key in wanted):
                subjects = frozenset()  # a total for everyone needs them all
            self._details[name] = self._result.detailed_tables(replace(focus, names=subjects))[name]
        return self._details[name]


def _line_sources(result: Settlement) -> dict[str, list[LineSource]]:
    """The columns that a statement may hold, under each of their spellings: the name, the heading, and its parts."""
    sources = defaultdict(list)
    tables = result.all_tables | result.detailed_tables(result.focus(()))
    for name, table in tables.items():
        grain = grains.grain_of(table.names)
        if grain is None or name in result.unstated_tables:
            continue
        for column in table.columns:
            if column.measure not in _COMPARED:
                continue
            source = LineSource(table=name, names=table.names, grain=grain, column=column)
            spellings = (column.name, column.heading, *column.heading.split(", "))
            for spelling in dict.fromkeys(map(line_name, spellings)):
                sources[spelling].append(source)
    return dict(sources)
