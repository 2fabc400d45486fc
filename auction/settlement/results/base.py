"""What the results of all rules share."""

from __future__ import annotations

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from copy import copy
from datetime import date
from fractions import Fraction
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from auction.domain.columns import Column, Measure
from auction.domain.curve import Curve
from auction.domain.money import mw
from auction.domain.problems import InputError, Problem
from auction.domain.reportable import Reportable, Rows
from auction.domain.series.periods import iso
from auction.settlement.inputs.parameters import defaults
from auction.settlement.inputs.tables import RATE
from auction.settlement.job import Run
from auction.settlement.results.listing import END, START, UNIT, Listing, amount
from auction.settlement.results.reconciliation import Reconciled, reconcile
from auction.settlement.results.sterling import sterling_table
from auction.settlement.results.trace import Focus, Step, cited, fig, focus

if TYPE_CHECKING:
    from pandas import DataFrame

    from auction.settlement.inputs.statement import Statement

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
    return property(lambda result: result._table(name).frame(), doc=doc)


def real(number: Fraction | None) -> float | None:
    return None if number is None else float(number)


def _trace_table(steps: Iterable[Step]) -> Listing:
    return Listing("The arithmetic", [Column(name, name.capitalize()) for name in Step._fields], steps, Step._fields)


class Traceable(Reportable):
    """A result whose tables are DataFrames, and whose figures can be traced."""

    kind = "settle"

    _trace: tuple[Step, ...] | None = None

    @property
    def rows(self) -> DataFrame:
        """The main table."""
        return self._table("rows").frame()

    def tables(self) -> dict[str, Rows]:
        return {name: self._table(name).rows() for name, one in self._reported().items() if one.bulk <= SHEET_ROWS}

    @cached_property
    def _listings(self) -> dict[str, Listing]:
        """Their records are worked out only by `_table`."""
        return self._tables()

    def _table(self, name: str) -> Listing:
        """With its records, which are kept unless there may be millions."""
        if name == "trace":
            return _trace_table(self._trace or ())
        if name not in self._listings:
            raise AttributeError(f"this result has no table '{name}': the manual says what input gives it")
        if (one := self._listings[name]).bulk:
            return self._tables()[name]
        if not isinstance(one.records, list):
            one = self._listings[name] = one._replace(records=list(one.records))
        return one

    def _reported(self) -> dict[str, Listing]:
        tables = {name: table for name, table in self._listings.items() if name != "skipped" or table.records}
        return tables if self._trace is None else {**tables, "trace": self._table("trace")}

    def trace(self, *what: str | date) -> DataFrame:
        """The arithmetic behind the figures of these units or participants, in these times, days or months."""
        return _trace_table(self._found(what)).frame()

    def _with_trace(self, what: Iterable[str | date]) -> Self:
        """A copy whose tables and reports hold the trace."""
        traced = copy(self)
        traced._listings = self._listings  # shared, since each of its generators runs only once
        traced._trace = self._found(what)
        return traced

    def _found(self, what: Iterable[str | date]) -> tuple[Step, ...]:
        what = list(what)
        if steps := tuple(self._steps(self._focus(what))):
            return (*self._rates(), *steps)
        wanted = " and ".join(f"'{one}'" for one in what)
        raise InputError(Problem(f"nothing to trace for {wanted}", "choose from the rows of the result"))

    skipped = table_property("skipped", "The gaps that `skip_gaps` passed over.")

    @abstractmethod
    def _tables(self) -> dict[str, Listing]: ...

    @abstractmethod
    def _rates(self) -> Iterator[Step]: ...

    @abstractmethod
    def _focus(self, what: Iterable[str | date]) -> Focus: ...

    @abstractmethod
    def _steps(self, focus: Focus) -> Iterator[Step]: ...


class Settlement(Traceable):
    """One version of one rule, settled. Amounts are euro, and positive when they go to a participant."""

    _keys: ClassVar[tuple[str, ...]]  # the columns that tell rows apart
    _compared: ClassVar[str]  # the column that versions are compared on
    _of_units: ClassVar[str] = ""  # how `_unit_amounts` differ from `_amounts`
    _is_delay: ClassVar[bool] = False  # versions differ only in when money is paid
    _rests_on: Collection[str] = ()  # optional parameters that it lists even at their defaults
    _reconciled: Reconciled | None = None
    _is_charted: ClassVar[bool] = True  # whether one version's `over_time` says anything

    def __init__(self, run: Run) -> None:
        self._run, rule = run, run.rule
        self.rule, self.title, self.measure, self.notes = rule.name, rule.title, rule.measure, rule.notes
        self.name, self.description, self.rules = run.name, run.description, run.version
        self._label = self._heading = run.version  # in a comparison: its key, and its name for a reader
        self.warnings = tuple(dict.fromkeys(run.log.warnings))

    sterling = table_property("sterling", "Each line of those paid in sterling, in both currencies.")
    differences = table_property("differences", "Where a statement differs from our figures, largest first.")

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
        against = {"against": self._reconciled.summary()} if self._reconciled else {}
        head = {"format": FORMAT, "rule": self.rule, "rules": self.rules, "name": self.name}
        reported = self._reported()
        tables = {name: self._table(name).rows() if one.bulk <= JSON_ROWS else None for name, one in reported.items()}
        cure = f"--out writes up to {SHEET_ROWS:,}, and Python gives them all"
        left = [
            Problem(f"JSON leaves out {name}: over {JSON_ROWS:,} rows", cure) for name in tables if tables[name] is None
        ]
        return {
            **head,
            **self._totals(),
            **against,
            "skipped": [],
            **tables,
            **self._circumstances([*self.warnings, *left]),
        }

    def _circumstances(self, warnings: Iterable[Problem]) -> dict[str, Any]:
        return {
            "day_start_hour": self._run.parameters.calendar.day_start_hour,
            "parameters": list(self._parameter_rows(optional=False)),
            "assumptions": list(self._parameter_rows(optional=True)),
            "tables_read": [read.to_dict() for read in self._run.log.tables.values()],
            "warnings": [str(warning) for warning in warnings],
            "run": {"version": version("sem-auction"), "input_digest": self._run.digest},
        }

    def _parameter_rows(self, *, optional: bool) -> Iterator[dict[str, Any]]:
        for name in (one.name for one in (*self._run.rule.parameters, RATE) if one.optional == optional):
            entries = self._run.parameters[name].entries
            is_idle = optional and entries == defaults()[name].entries and name not in self._rests_on
            for entry in () if is_idle else entries:
                value = entry.value
                if isinstance(value, Curve):
                    value = [[mw(q), float(p)] for q, p in value.corners]
                yield {
                    "name": name,
                    "from": None if entry.since == date.min else str(entry.since),
                    "value": value if isinstance(value, list | str) else float(value),
                    "standing": entry.standing,
                    "source": entry.source,
                }

    def _tables(self) -> dict[str, Listing]:
        skipped = [(iso(span.start), iso(span.end), unit, what) for span, what, unit in self._run.log.skipped]
        columns = (START, END, UNIT, Column("what", "What is missing"))
        tables, gaps = self._own_tables(), Listing("Gaps that were skipped", columns, skipped, ("start", "what"))
        if self._run.parameters[RATE.name].entries and (names := self._sterling_names()):
            tables["sterling"] = sterling_table(
                lambda: self._table("rows"), tables["rows"].columns, names, self._run.parameters
            )
        return {**tables, "skipped": gaps}

    def _sterling_names(self) -> set[str]:
        """Participants that are paid in sterling, or have a unit that is, and all their units."""
        if not (names := {*self._run.in_sterling}):
            return names
        owners = self._owners()
        names |= {owners[name] for name in names & owners.keys()}
        return (names | {unit for unit, owner in owners.items() if owner in self._run.in_sterling}) & self._names()

    def _rates(self) -> Iterator[Step]:
        """The figures of a trace are in euro, so it opens with how any in sterling became so."""
        for file, entry in self._run.conversions:
            since, rate = None if entry.since == date.min else str(entry.since), fig(entry.value)
            inputs = f"the figures in sterling in {Path(file or 'the input').name}; rate {cited(entry)}"
            yield Step("Pounds per euro", None, since, rate, "sterling", self.rules, "assumed", inputs, f"£ ÷ {rate}")

    def _owners(self) -> dict[str, str]:
        return {one.unit: one.participant for one in self._unit_amounts() if one.unit}

    def _against(self, statement: Statement) -> Self:
        """A copy that also holds its differences from a statement, and the trace of each."""
        checked = copy(self)
        checked._reconciled = found = reconcile(self, statement)
        checked._listings = {**self._listings, "differences": found.listing}
        checked._trace = found.steps or None
        checked.warnings = (*self.warnings, *found.warnings)
        return checked

    def _lead(self) -> str | None:
        """The report's first sentence, where the total of `measure` is not the news."""
        return None

    def _remarks(self) -> list[str]:
        """Sentences that follow the lead."""
        return []

    def _contrast(self, baseline: Self) -> list[str]:
        """What else a comparison with the baseline shows, and what it leaves out."""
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

    def _in_detail(self, focus: Focus) -> dict[str, Listing]:
        """Tables by shorter periods than are reported, which a statement may use."""
        return {}

    def _owed(self) -> dict[str, float]:
        """What is still deferred at the end of each period."""
        return {}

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
