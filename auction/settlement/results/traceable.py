"""What one settlement and a comparison of several both offer: tables as DataFrames, and the trace of any figure."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Self

from auction.domain.columns import Column
from auction.domain.problems import InputError, Problem
from auction.domain.reportable import Reportable, Rows
from auction.domain.table import Table
from auction.settlement.results.tables import as_frame, lazy_table
from auction.settlement.results.trace import Focus, Step

if TYPE_CHECKING:
    from pandas import DataFrame

SHEET_ROWS = 1_000_000  # the most half-hours of units that any file will hold


def table_property(name: str, doc: str) -> property:
    """A property, with the docstring `doc`, that gives a result's table `name` as a DataFrame."""
    return property(lambda result: as_frame(result.table(name)), doc=doc)


class Traceable(Reportable):
    """A result whose tables are DataFrames, and whose figures can be traced."""

    kind = "settle"

    reported_steps: tuple[Step, ...] | None = None  # the trace that its tables and reports hold, if any

    skipped = table_property("skipped", "The gaps that `skip_gaps` passed over.")

    @property
    def rows(self) -> DataFrame:
        """The main table."""
        return as_frame(self.table("rows"))

    def trace(self, *what: str | date) -> DataFrame:
        """The arithmetic behind some figures, a step to a row.

        Args:
            what: units or participants, and times, days or months. With none, every figure is traced.
        """
        return as_frame(_trace_table(self._steps_behind(what)))

    def with_trace(self, what: Iterable[str | date]) -> Self:
        """A copy whose tables and reports hold the trace of `what`."""
        traced = copy(self)
        traced.reported_steps = self._steps_behind(what)
        return traced

    def tables(self) -> dict[str, Rows]:
        reported = self.reported_tables()
        return {name: list(table.rows) for name, table in reported.items() if table.bulk <= SHEET_ROWS}

    @cached_property
    def all_tables(self) -> dict[str, Table]:
        """Every table but the trace, by name. A table's rows are worked out when they are first read."""
        return {name: replace(table, name=name) for name, table in self._make_tables().items()}

    def table(self, name: str) -> Table:
        """The table of this name."""
        if name not in self.all_tables:
            raise AttributeError(f"this result has no table '{name}': the manual says what input gives it")
        return self.all_tables[name]

    def reported_tables(self) -> dict[str, Table]:
        """The tables that reports hold: the gaps only if there are any, and the trace if one was asked for."""
        tables = dict(self.all_tables)
        if not tables["skipped"].rows:
            del tables["skipped"]
        if self.reported_steps is not None:
            tables["trace"] = _trace_table(self.reported_steps)
        return tables

    def _steps_behind(self, what: Iterable[str | date]) -> tuple[Step, ...]:
        what = list(what)
        steps = tuple(self.trace_steps(self.focus(what)))
        if not steps:
            wanted = " and ".join(f"'{name}'" for name in what)
            raise InputError(Problem(f"nothing to trace for {wanted}", "choose from the rows of the result"))
        return (*self.conversion_steps(), *steps)

    @abstractmethod
    def _make_tables(self) -> dict[str, Table]:
        """Its tables by name: first the main one, `rows`, and among the rest `skipped`."""

    @abstractmethod
    def focus(self, what: Iterable[str | date]) -> Focus:
        """The units, participants and periods that `what` names."""

    @abstractmethod
    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        """The arithmetic behind the figures in focus."""

    @abstractmethod
    def conversion_steps(self) -> Iterator[Step]:
        """How figures in sterling became euro. A trace is in euro, so it opens with these."""


def _trace_table(steps: Iterable[Step]) -> Table:
    columns = [Column(name, name.capitalize()) for name in Step._fields]
    records = (tuple(step._replace(value=str(step.value))) for step in steps)
    return replace(lazy_table("The arithmetic", columns, records, essential=Step._fields), name="trace")
