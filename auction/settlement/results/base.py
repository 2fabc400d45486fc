"""What the results of all rules share."""

from __future__ import annotations

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from copy import copy
from datetime import date
from fractions import Fraction
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from auction.domain.columns import Column, Measure
from auction.domain.curve import Curve
from auction.domain.money import mw
from auction.domain.periods import iso
from auction.domain.problems import InputError, Problem
from auction.domain.reportable import Reportable, Rows
from auction.settlement.job import Run
from auction.settlement.results.listing import END, START, UNIT, Listing, amount
from auction.settlement.results.trace import Focus, Step, focus

if TYPE_CHECKING:
    from pandas import DataFrame

    from auction.report.view import View

FORMAT = 1
JSON_ROWS, SHEET_ROWS = 100_000, 1_000_000  # the most half-hours of units that JSON, and then any file, will hold


class Amount(NamedTuple):
    """What comparisons and charts add up."""

    period: str | None
    participant: str
    unit: str | None
    cents: int


class Figure(NamedTuple):
    label: str
    value: float | int
    measure: Measure = Measure.COUNT


def table_property(name: str, doc: str) -> property:
    return property(lambda result: result._tables()[name].frame(), doc=doc)


def real(number: Fraction | None) -> float | None:
    return None if number is None else float(number)


def _trace_table(steps: Iterable[Step]) -> Listing:
    return Listing("The arithmetic", [Column(name, name.capitalize()) for name in Step._fields], steps, Step._fields)


class Traceable(Reportable):
    """A result whose tables are DataFrames, and whose figures can be traced."""

    _trace: tuple[Step, ...] | None = None

    @property
    def rows(self) -> DataFrame:
        """The main table."""
        return self._tables()["rows"].frame()

    def tables(self) -> dict[str, Rows]:
        return {name: table.rows() for name, table in self._reported().items() if table.bulk <= SHEET_ROWS}

    def _reported(self) -> dict[str, Listing]:
        tables = {name: table for name, table in self._tables().items() if name != "skipped" or table.records}
        return tables if self._trace is None else {**tables, "trace": _trace_table(self._trace)}

    def trace(self, *what: str | date) -> DataFrame:
        """The arithmetic behind the figures of these units or participants, in these times, days or months."""
        return _trace_table(self._found(what)).frame()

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
    def _tables(self) -> dict[str, Listing]: ...

    @abstractmethod
    def _focus(self, what: Iterable[str | date]) -> Focus: ...

    @abstractmethod
    def _steps(self, focus: Focus) -> Iterator[Step]: ...


class Settlement(Traceable):
    """One version of one rule, settled. Amounts are euro, and positive when they go to a participant."""

    _keys: ClassVar[tuple[str, ...]]  # the columns that tell rows apart
    _compared: ClassVar[str]  # the column that versions are compared on
    _of_units: ClassVar[str] = ""  # how `_unit_amounts` differ from `_amounts`
    _is_charted: ClassVar[bool] = True  # whether one version's `over_time` says anything

    def __init__(self, run: Run) -> None:
        self._run, rule = run, run.rule
        self.rule, self.title, self.measure, self.notes = rule.name, rule.title, rule.measure, rule.notes
        self.name, self.description, self.rules = run.name, run.description, run.version
        self.warnings = tuple(dict.fromkeys(run.log.warnings))

    def __repr__(self) -> str:
        figures = ", ".join(f"{label} {value:,} {measure.unit}".rstrip() for label, value, measure in self.headline)
        return f"<Settlement {self.rule}, {self.rules}: {figures}>"

    @property
    @abstractmethod
    def headline(self) -> list[Figure]:
        """The few figures to read first."""

    @property
    def _timed(self) -> Column:
        return amount("amount", self.measure)

    def by_participant(self) -> Rows:
        """Each participant's total of `measure`, largest first."""
        totals = sorted(self._sums(lambda one: one.participant).items(), key=lambda item: (-item[1], item[0]))
        return [{"participant": participant, "amount": cents / 100} for participant, cents in totals]

    def over_time(self) -> Rows:
        """`_timed` in each period, in order."""
        totals = self._sums(lambda one: one.period)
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
        for name, *_ in self._run.rule.parameters:
            for entry in self._run.parameters[name].entries:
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

    def _tables(self) -> dict[str, Listing]:
        skipped = [(iso(span.start), iso(span.end), unit, what) for span, what, unit in self._run.log.skipped]
        columns = (START, END, UNIT, Column("what", "What is missing"))
        return {**self._own_tables(), "skipped": Listing("Gaps that were skipped", columns, skipped, ("start", "what"))}

    def _view(self) -> View:
        from auction.report.views.settle import one_version

        return one_version(self)

    def _lead(self) -> str | None:
        """The report's first sentence, where the total of `measure` is not the news."""
        return None

    def _caveats(self) -> list[str]:
        """What a comparison of versions leaves out."""
        return []

    def _sums(self, key: Callable[[Amount], Any]) -> Counter[Any]:
        sums: Counter[Any] = Counter()
        for one in self._amounts():
            sums[key(one)] += one.cents
        return sums

    def _focus(self, what: Iterable[str | date]) -> Focus:
        return focus(what, self._names(), self._labels(), self._run.parameters.calendar)

    def _names(self) -> set[str]:
        return {name for one in self._amounts() for name in (one.participant, one.unit) if name}

    def _labels(self) -> Collection[str]:
        return ()

    def _unit_amounts(self) -> Iterator[Amount]:
        return (one for one in self._amounts() if one.unit)

    @abstractmethod
    def _own_tables(self) -> dict[str, Listing]: ...

    @abstractmethod
    def _amounts(self) -> Iterator[Amount]: ...

    @abstractmethod
    def _totals(self) -> dict[str, Any]: ...
