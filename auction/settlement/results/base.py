"""The result of one version of one rule. Each rule's result is a subclass, which adds its tables and its trace."""

from __future__ import annotations

from abc import abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from copy import copy
from dataclasses import replace
from datetime import date
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from auction.domain.columns import Column, Measure
from auction.domain.curve import Curve
from auction.domain.money import mw
from auction.domain.problems import Problem
from auction.domain.reportable import Rows
from auction.domain.series.dated import DatedValue
from auction.domain.series.periods import iso
from auction.domain.table import Table
from auction.domain.version import VERSION
from auction.settlement.inputs.parameters import defaults
from auction.settlement.inputs.tables import RATE
from auction.settlement.job import Run
from auction.settlement.results.reconciliation import Reconciliation, reconcile
from auction.settlement.results.sterling import sterling_table
from auction.settlement.results.tables import END, START, UNIT, amount, lazy_table
from auction.settlement.results.trace import Focus, Step, cited, fig, focus_on
from auction.settlement.results.traceable import SHEET_ROWS, Traceable, table_property

if TYPE_CHECKING:
    from auction.settlement.inputs.statement import Statement

FORMAT = 1
JSON_ROWS = 100_000  # the most half-hours of units that JSON will hold


class Amount(NamedTuple):
    """Money that goes to a participant. Comparisons and charts add these up."""

    period: str | None
    participant: str
    unit: str | None
    cents: int


class HeadlineFigure(NamedTuple):
    """One of the few figures to read first."""

    label: str
    value: float | int
    measure: Measure = Measure.COUNT


class ChartedColumns(NamedTuple):
    """Amounts in one of a rule's tables that a report draws against that table's first column."""

    chart: str  # the chart's key in `figures()`
    table: str
    columns: tuple[str, ...]


def real(number: Fraction | None) -> float | None:
    """An exact figure, or the lack of one, as JSON holds it."""
    return None if number is None else float(number)


class Settlement(Traceable):
    """One version of one rule, settled. Amounts are euro, and positive when they go to a participant."""

    key_columns: ClassVar[tuple[str, ...]]  # those that tell the rows of the main table apart
    compared_column: ClassVar[str]  # the one that versions are compared on
    stacked_tables: ClassVar[tuple[str, ...]] = ()  # a comparison shows these too, with the rows of every version
    unstated_tables: ClassVar[tuple[str, ...]] = ()  # no statement holds the figures of these
    charted_columns: ClassVar[tuple[ChartedColumns, ...]] = ()
    units_caption: ClassVar[str] = ""  # how `unit_amounts` differ from `amounts`
    is_delay: ClassVar[bool] = False  # versions differ only in when money is paid
    is_charted: ClassVar[bool] = True  # whether one version's `over_time` says anything

    rests_on: Collection[str] = ()  # optional parameters that it lists even at their defaults
    reconciliation: Reconciliation | None = None  # with a statement, if one was given

    sterling = table_property("sterling", "Each line of those paid in sterling, in both currencies.")
    differences = table_property("differences", "Where a statement differs from our figures, largest first.")

    def __init__(self, run: Run) -> None:
        self.run = run
        self.rule = run.rule.name
        self.title = run.rule.title
        self.measure = run.rule.measure
        self.notes = run.rule.notes
        self.name = run.name
        self.description = run.description
        self.rules = run.version
        self.label = run.version  # its key in a comparison
        self.heading = run.version  # its name for the reader of a comparison
        self.warnings = tuple(dict.fromkeys(run.log.warnings))

    def __repr__(self) -> str:
        figures = [f"{label} {value:,} {measure.unit}".rstrip() for label, value, measure in self.headline]
        return f"<Settlement {self.rule}, {self.rules}: {', '.join(figures)}>"

    # What each rule must give

    @property
    @abstractmethod
    def headline(self) -> list[HeadlineFigure]:
        """The few figures to read first."""

    @abstractmethod
    def rule_tables(self) -> dict[str, Table]:
        """The tables that are particular to the rule, by name. The first is the main one, `rows`."""

    @abstractmethod
    def amounts(self) -> Iterator[Amount]:
        """The amounts that make up `measure`."""

    @abstractmethod
    def totals(self) -> dict[str, Any]:
        """The rule's totals, by their keys in the JSON document."""

    # What a rule may change

    def lead(self) -> str | None:
        """The report's first sentence, where the total of `measure` is not the news."""
        return None

    def remarks(self) -> list[str]:
        """The sentences that follow the lead."""
        return []

    def caveats(self) -> list[str]:
        """Sentences on what its figures take as given or leave out, which no reader may miss."""
        return []

    def contrast(self, baseline: Self) -> list[str]:
        """Sentences on what else a comparison with the baseline shows, and what it leaves out."""
        return []

    @property
    def timed_column(self) -> Column:
        """The figure that `over_time` gives."""
        return amount("amount", self.measure)

    def over_time(self) -> Rows:
        """The figure of `timed_column` in each period, in order."""
        totals: Counter[str | None] = Counter()
        for payment in self.amounts():
            totals[payment.period] += payment.cents
        return [{"period": period, "amount": cents / 100} for period, cents in totals.items()]

    def unit_amounts(self) -> Iterator[Amount]:
        """The amounts that fall to units."""
        return (payment for payment in self.amounts() if payment.unit)

    def subjects(self) -> set[str]:
        """The names of all its participants and units."""
        names: set[str | None] = set()
        for payment in self.amounts():
            names.add(payment.participant)
            names.add(payment.unit)
        return {name for name in names if name}

    def period_labels(self) -> Collection[str]:
        """The names of its Billing Periods, which need not be dates."""
        return ()

    def detailed_tables(self, focus: Focus) -> dict[str, Table]:
        """Tables by shorter periods than are reported, which a statement may use."""
        return {}

    def still_owed(self) -> dict[str, float]:
        """What is still deferred at the end of each period."""
        return {}

    # What all rules share

    def by_participant(self) -> Rows:
        """Each participant's total of `measure`, largest first."""
        totals: Counter[str] = Counter()
        for payment in self.amounts():
            totals[payment.participant] += payment.cents
        ranked = sorted(totals, key=lambda participant: (-totals[participant], participant))
        return [{"participant": participant, "amount": totals[participant] / 100} for participant in ranked]

    def owners(self) -> dict[str, str]:
        """The participant of each unit."""
        return {payment.unit: payment.participant for payment in self.unit_amounts() if payment.unit}

    def paid_in_sterling(self) -> set[str]:
        """Participants that are paid in sterling, with all their units. A unit in sterling brings its participant."""
        marked = set(self.run.in_sterling)
        if not marked:
            return marked
        names = set(marked)
        for unit, participant in self.owners().items():
            if unit in marked:
                names.add(participant)
            if participant in marked:
                names.add(unit)
        return names & self.subjects()

    def against(self, statement: Statement) -> Self:
        """A copy that also holds its differences from a statement, and the trace of each."""
        reconciliation = reconcile(self, statement)
        checked = copy(self)
        checked.reconciliation = reconciliation
        checked.all_tables = {**self.all_tables, "differences": replace(reconciliation.table, name="differences")}
        checked.reported_steps = reconciliation.steps or None
        checked.warnings = (*self.warnings, *reconciliation.warnings)
        return checked

    def focus(self, what: Iterable[str | date]) -> Focus:
        return focus_on(what, self.subjects(), self.period_labels(), self.run.parameters.calendar)

    def conversion_steps(self) -> Iterator[Step]:
        for file, entry in self.run.conversions:
            rate = fig(entry.value)
            yield Step(
                figure="Pounds per euro",
                subject=None,
                period=_first_day(entry),
                value=rate,
                paragraph="sterling",
                version=self.rules,
                standing="assumed",
                inputs=f"the figures in sterling in {Path(file or 'the input').name}; rate {cited(entry)}",
                arithmetic=f"£ ÷ {rate}",
            )

    def to_dict(self) -> dict[str, Any]:
        document = {"format": FORMAT, "rule": self.rule, "rules": self.rules, "name": self.name, **self.totals()}
        if self.reconciliation:
            document["against"] = self.reconciliation.summary()
        document["skipped"] = []

        warnings = list(self.warnings)
        for name, table in self.reported_tables().items():
            if table.bulk <= JSON_ROWS:
                document[name] = list(table.rows)
            else:
                document[name] = None
                cure = f"--out writes up to {SHEET_ROWS:,}, and Python gives them all"
                warnings.append(Problem(f"JSON leaves out {name}: over {JSON_ROWS:,} rows", cure))
        return document | self.circumstances(warnings)

    def circumstances(self, warnings: Iterable[Problem]) -> dict[str, Any]:
        """The last keys of the JSON document: what the figures rest on, and these warnings."""
        return {
            "day_start_hour": self.run.parameters.calendar.day_start_hour,
            "parameters": self.parameter_rows(optional=False),
            "assumptions": self.parameter_rows(optional=True),
            "tables_read": [read.to_dict() for read in self.run.log.tables.values()],
            "warnings": [str(warning) for warning in warnings],
            "run": self.run_block(),
        }

    def run_block(self) -> dict[str, Any]:
        """The `run` of the JSON document."""
        return {"version": VERSION, "versions": {"sem-auction": VERSION}, "input_digest": self.run.digest}

    def parameter_rows(self, *, optional: bool) -> Rows:
        """Each dated value of the rule's required parameters, or of the optional ones that have a bearing."""
        rows: Rows = []
        for parameter in (*self.run.rule.parameters, RATE):
            if parameter.optional != optional:
                continue
            name = parameter.name
            entries = self.run.parameters[name].entries
            if optional and name not in self.rests_on and entries == defaults()[name].entries:
                continue
            rows += [_parameter_row(name, entry) for entry in entries]
        return rows

    def _make_tables(self) -> dict[str, Table]:
        tables = dict(self.rule_tables())
        if self.run.parameters[RATE.name].entries:
            names = self.paid_in_sterling()
            if names:
                tables["sterling"] = sterling_table(tables["rows"], names, self.run.parameters)

        gaps = [(iso(gap.span.start), iso(gap.span.end), gap.unit, gap.what) for gap in self.run.log.skipped]
        columns = (START, END, UNIT, Column("what", "What is missing"))
        tables["skipped"] = lazy_table("Gaps that were skipped", columns, gaps, essential=("start", "what"))
        return tables


def _first_day(entry: DatedValue[Any]) -> str | None:
    """The day from which a value holds. None if it has always held."""
    return None if entry.since == date.min else str(entry.since)


def _parameter_row(name: str, entry: DatedValue[Any]) -> dict[str, Any]:
    value = entry.value
    if isinstance(value, Curve):
        value = [[mw(kw), float(price)] for kw, price in value.corners]
    elif not isinstance(value, list | str):
        value = float(value)
    return {"name": name, "from": _first_day(entry), "value": value, "standing": entry.standing, "source": entry.source}
