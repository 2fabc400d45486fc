"""What the results of all rules share."""

from __future__ import annotations

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from copy import copy
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from auction.domain.curve import Curve
from auction.domain.dated import Parameters
from auction.domain.money import mw
from auction.domain.periods import IRISH_TIME, iso
from auction.domain.problems import InputError, Problem
from auction.domain.reportable import Reportable, Rows
from auction.settlement.results.trace import Focus, Step, focus
from auction.settlement.run_log import RunLog

if TYPE_CHECKING:
    from pandas import DataFrame

    from auction.report.view import View

FORMAT = 1
JSON_ROWS, SHEET_ROWS = 100_000, 1_000_000  # the most half-hours of units that JSON, and then any file, will hold


class Table(NamedTuple):
    columns: tuple[str, ...]
    records: Iterable[tuple[Any, ...]]  # of JSON values; often a generator, since few callers want every table
    bulk: int = 0  # the number of rows, in a table that may have millions

    def rows(self) -> Rows:
        return [dict(zip(self.columns, record, strict=True)) for record in self.records]

    def frame(self) -> DataFrame:
        import pandas as pd

        frame = pd.DataFrame(list(self.records), columns=list(self.columns))
        for column in {"start", "end"}.intersection(self.columns):
            frame[column] = pd.to_datetime(frame[column], utc=True, format="ISO8601").dt.tz_convert(IRISH_TIME.key)
        return frame


class Amount(NamedTuple):
    """What comparisons and charts add up."""

    period: str | None
    participant: str
    unit: str | None
    cents: int


class Figure(NamedTuple):
    label: str
    value: float | int
    unit: str = ""  # EUR, EUR/MWh, or none for a count


@dataclass(frozen=True)
class Run:
    """The circumstances of one result."""

    name: str
    description: str
    digest: str | None
    version: str
    parameters: Parameters
    log: RunLog


def table_property(name: str, doc: str) -> property:
    return property(lambda result: result._tables()[name].frame(), doc=doc)


def real(number: Fraction | None) -> float | None:
    return None if number is None else float(number)


class Traceable(Reportable):
    """A result whose tables are DataFrames, and whose figures can be traced."""

    _trace: tuple[Step, ...] | None = None

    @property
    def rows(self) -> DataFrame:
        """The main table."""
        return self._tables()["rows"].frame()

    def _view(self) -> View:
        from auction.report.views.settle import view

        return view(self)  # type: ignore[arg-type]

    def tables(self) -> dict[str, Rows]:
        return {name: table.rows() for name, table in self._reported().items() if table.bulk <= SHEET_ROWS}

    def _reported(self) -> dict[str, Table]:
        tables = {name: table for name, table in self._tables().items() if name != "skipped" or table.records}
        return tables if self._trace is None else {**tables, "trace": Table(Step._fields, self._trace)}

    def trace(self, *what: str | date) -> DataFrame:
        """The arithmetic behind the figures of these units or participants, in these times, days or months."""
        return Table(Step._fields, self._found(what)).frame()

    def _with_trace(self, what: Iterable[str | date]) -> Self:
        """A copy whose tables and reports hold the trace."""
        traced = copy(self)
        traced._trace = self._found(what)
        return traced

    def _found(self, what: Iterable[str | date]) -> tuple[Step, ...]:
        what = list(what)
        if steps := tuple(self._steps(self._focus(what))):
            return steps
        wanted = " and ".join(f"'{one}'" for one in what)
        raise InputError(Problem(f"nothing to trace for {wanted}", "choose from the rows of the result"))

    skipped = table_property("skipped", "The gaps that `skip_gaps` passed over.")

    @abstractmethod
    def _tables(self) -> dict[str, Table]: ...

    @abstractmethod
    def _focus(self, what: Iterable[str | date]) -> Focus: ...

    @abstractmethod
    def _steps(self, focus: Focus) -> Iterator[Step]: ...


class Settlement(Traceable):
    """One version of one rule, settled. Amounts are euro, and positive when they go to a participant."""

    rule: ClassVar[str]
    title: ClassVar[str]
    measure: ClassVar[str]  # what `_amounts` are
    notes: ClassVar[tuple[str, ...]]
    _keys: ClassVar[tuple[str, ...]]  # the columns that tell rows apart
    _compared: ClassVar[str]  # the column that versions are compared on
    _uses: ClassVar[tuple[str, ...]] = ()  # parameters

    def __init__(self, run: Run) -> None:
        self._run = run
        self.name, self.description, self.rules = run.name, run.description, run.version
        self.warnings = tuple(dict.fromkeys(run.log.warnings))

    def __repr__(self) -> str:
        figures = ", ".join(f"{label} {value:,} {unit}".rstrip() for label, value, unit in self.headline)
        return f"<Settlement {self.rule}, {self.rules}: {figures}>"

    @property
    @abstractmethod
    def headline(self) -> list[Figure]:
        """The few figures to read first."""

    @property
    def time_measure(self) -> str:
        return self.measure

    @property
    def time_unit(self) -> str:
        return "EUR"

    def by_participant(self) -> Rows:
        """Each participant's total of `measure`, largest first."""
        totals = sorted(self._sums(lambda amount: amount.participant).items(), key=lambda item: (-item[1], item[0]))
        return [{"participant": participant, "amount": cents / 100} for participant, cents in totals]

    def over_time(self) -> Rows:
        """`time_measure` in each period, in order."""
        totals = self._sums(lambda amount: amount.period)
        return [{"period": period, "amount": cents / 100} for period, cents in totals.items()]

    def to_dict(self) -> dict[str, Any]:
        head = {"format": FORMAT, "rule": self.rule, "rules": self.rules, "name": self.name}
        tables = {name: table.rows() if table.bulk <= JSON_ROWS else None for name, table in self._reported().items()}
        cure = f"--out writes up to {SHEET_ROWS:,}, and Python gives them all"
        left = [
            Problem(f"JSON leaves out {name}: over {JSON_ROWS:,} rows", cure) for name in tables if tables[name] is None
        ]
        return {**head, **self._totals(), "skipped": [], **tables, **self._circumstances([*self.warnings, *left])}

    def _circumstances(self, warnings: Iterable[Problem]) -> dict[str, Any]:
        return {
            "day_start_hour": self._run.parameters.calendar.day_start_hour,
            "parameters": list(self._parameter_rows()),
            "warnings": [str(warning) for warning in warnings],
            "run": {"version": version("sem-auction"), "input_digest": self._run.digest},
        }

    def _parameter_rows(self) -> Iterator[dict[str, Any]]:
        for name in self._uses:
            for entry in getattr(self._run.parameters, name).entries:
                value = entry.value
                yield {
                    "name": name,
                    "from": None if entry.since == date.min else str(entry.since),
                    "value": [[mw(q), float(p)] for q, p in value.corners]
                    if isinstance(value, Curve)
                    else float(value),
                    "standing": entry.standing,
                    "source": entry.source,
                }

    def _tables(self) -> dict[str, Table]:
        skipped = [(iso(span.start), iso(span.end), unit, what) for span, what, unit in self._run.log.skipped]
        return {**self._own_tables(), "skipped": Table(("start", "end", "unit", "what"), skipped)}

    def _sums(self, key: Callable[[Amount], Any]) -> Counter[Any]:
        sums: Counter[Any] = Counter()
        for amount in self._amounts():
            sums[key(amount)] += amount.cents
        return sums

    def _focus(self, what: Iterable[str | date]) -> Focus:
        return focus(what, self._names(), self._labels(), self._run.parameters.calendar)

    def _names(self) -> set[str]:
        return {name for amount in self._amounts() for name in (amount.participant, amount.unit) if name}

    def _labels(self) -> Collection[str]:
        return ()

    def _unit_amounts(self) -> Iterator[Amount]:
        return (amount for amount in self._amounts() if amount.unit)

    @abstractmethod
    def _own_tables(self) -> dict[str, Table]: ...

    @abstractmethod
    def _amounts(self) -> Iterator[Amount]: ...

    @abstractmethod
    def _totals(self) -> dict[str, Any]: ...
