"""`--against`: each line of a statement beside our figure for it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from auction.domain.columns import Column, Measure
from auction.domain.money import cents
from auction.domain.problems import Problem, suggest
from auction.domain.table import Table
from auction.domain.words import count
from auction.files.cells.cell import shown
from auction.files.problem_log import ProblemLog
from auction.settlement.inputs.statement import Statement
from auction.settlement.inputs.tables import RATE
from auction.settlement.results import grains
from auction.settlement.results.grains import When, as_in, finest_grain, period_of
from auction.settlement.results.sterling import in_pounds
from auction.settlement.results.tables import PARTICIPANT, PERIOD, UNIT, lazy_table, line_column
from auction.settlement.results.trace import Step, eur

if TYPE_CHECKING:
    from auction.settlement.results.base import Settlement

_COMPARED = (Measure.MONEY, Measure.ENERGY_PRICE)
_MOST_TERMS = 12  # of a sum that is written out
_MOST_STEPS = 3  # of the shorter periods within a line
_COLUMNS = (
    Column("currency", "Currency"),
    *(Column("statement", "Statement", Measure.AMOUNT), Column("ours", "Ours", Measure.AMOUNT)),
    Column("difference", "Statement less ours", Measure.AMOUNT, signed=True),
    *(Column("row", "Its row", Measure.LABEL), Column("trace", "Our arithmetic")),
)


class Key(NamedTuple):
    """Where one of our figures is found, and what it is summed over."""

    table: str
    line: str
    by: str | None  # the column that names its subject: unit or participant
    grain: str | None  # None: all the periods that were settled
    in_sterling: bool
    subject: str | None = None
    period: str | None = None


@dataclass
class StatementEntry:
    """The statement's rows for one key, and ours."""

    row: int
    stated: Fraction = Fraction(0)
    ours: list[tuple[Mapping[str, Any], int | None]] = field(default_factory=list)  # each row, and its cents

    @property
    def total(self) -> int | None:
        """None where we have no such row, or one with no figure."""
        known = [amount for _, amount in self.ours if amount is not None]
        return sum(known) if known and len(known) == len(self.ours) else None

    @property
    def difference(self) -> int:
        return cents(self.stated) - (self.total or 0)


class Reconciliation(NamedTuple):
    table: Table
    steps: tuple[Step, ...]
    warnings: list[Problem]
    lines: int
    differences: int
    tolerance: float

    def summary(self) -> dict[str, Any]:
        return {"lines": self.lines, "differences": self.differences, "tolerance": self.tolerance}


def reconcile(result: Settlement, statement: Statement) -> Reconciliation:
    table, entries, log = statement.table, dict[Key, StatementEntry](), ProblemLog()
    finder = _Finder(result, statement)
    for index, (row, in_sterling) in enumerate(zip(table.records(), table.sterling("amount"), strict=True)):
        found = finder.key(row, bool(in_sterling))
        if isinstance(found, Problem):
            log.error(Problem(found.message, found.cure, table.file, table.row(index), found.column))
        else:
            entries.setdefault(found, StatementEntry(table.row(index))).stated += row["amount"]
    log.raise_errors()
    omitted = list(finder.fill(entries))
    if omitted:
        first = omitted[0]
        about = ", ".join(filter(None, (first.line, first.subject, first.period)))
        message = f"it has no row for {count(len(omitted), 'amount')} of ours on the same lines, first {about}"
        log.warn(Problem(message, "these are not counted as differences", table.file))
    differing = [pair for pair in entries.items() if abs(pair[1].difference) > statement.tolerance * 100]
    differing.sort(key=lambda pair: -abs(pair[1].difference))
    steps = _steps(result, differing)
    by_figure = defaultdict(list)
    for step in steps:
        for period in {step.period, step.period and step.period[:10], step.period and step.period[:7]}:
            by_figure[step.subject, period].append(step)  # under its day and its month too
    records = [_record(key, entry, finder, by_figure) for key, entry in differing]
    essential = ("period", "unit", "participant", "line", "statement", "ours", "difference")
    line = line_column(column for homes in finder.lines.values() for _, _, column in homes)
    listing = lazy_table(
        "Differences from the statement", (PERIOD, UNIT, PARTICIPANT, line, *_COLUMNS), records, essential
    )
    return Reconciliation(listing, steps, log.warnings, len(entries), len(records), float(statement.tolerance))


class _Finder:
    """Finds a statement's rows among a result's tables."""

    def __init__(self, result: Settlement, statement: Statement) -> None:
        self.result, self.parameters, self.owners = result, result.run.parameters, result.owners()
        self.participants = result.subjects() - self.owners.keys() | set(self.owners.values())
        self.lines: dict[str, list[tuple[str, Table, Column]]] = defaultdict(list)  # by name, and by heading
        self._details: dict[str, Table] = {}
        self.periods = {
            text: period_of(text, statement.zone, result.period_labels()) for text in set(statement.table["period"])
        }
        self.finest = finest_grain(when for when in self.periods.values() if isinstance(when, When))
        for name, listing in (result.all_tables | result.detailed_tables(result.focus(()))).items():
            for column in (
                listing.columns if grains.grain_of(listing.names) and name not in result.unstated_tables else ()
            ):
                spellings = (column.name, column.heading, *column.heading.split(", "))
                for spelling in dict.fromkeys(map(_plain, spellings)) if column.measure in _COMPARED else ():
                    self.lines[spelling].append((name, listing, column))

    def key(self, row: Mapping[str, Any], in_sterling: bool) -> Key | Problem:
        line = _plain(row["line"])
        if not (homes := self.lines.get(line) or self.lines.get(line.removesuffix("s"))):
            known = dict.fromkeys(column.name for homes in self.lines.values() for _, _, column in homes)
            return Problem(f"this rule has no line {shown(row['line'])}", suggest(line, known), column="line")
        if in_sterling and not self.parameters[RATE.name].entries:
            return Problem("it is in sterling, and there is no exchange rate", f"set {RATE.name}", column="amount")
        when = self.periods[row["period"]]
        if isinstance(when, Problem):
            return when
        subject = row["unit"] or row["participant"] or row["subject"]
        is_unit = subject not in self.participants and subject in self.owners
        by = None if subject is None else UNIT.name if row["unit"] or is_unit else PARTICIPANT.name
        fitting = [
            (name, listing, column)
            for name, listing, column in homes
            if by in (None, *listing.names) or (by == PARTICIPANT.name and UNIT.name in listing.names)
        ]
        if not fitting and by == UNIT.name and subject in self.participants:  # it stands for itself
            return self.key({**row, "unit": None, "participant": subject}, in_sterling)
        for name, listing, column in fitting:
            has_subjects = not {UNIT.name, PARTICIPANT.name}.isdisjoint(listing.names)
            if not column.summed and has_subjects and by not in listing.names:
                continue
            if (period := as_in(when, str(grains.grain_of(listing.names)), column.summed, self.finest)) is not None:
                return Key(name, column.name, by, period[0], in_sterling, subject, period[1])
        if not fitting:
            return Problem(f"we have no {homes[0][2].name} for a {by}", f"leave out the {by}", column=by)
        finest = min((str(grains.grain_of(listing.names)) for _, listing, _ in fitting), key=grains.GRAINS.index)
        message = f"we have {fitting[0][2].name} by {grains.WORDS[finest]}"
        return Problem(message, f"give the period as a {grains.WORDS[finest]}, and whose it is", column="period")

    def fill(self, entries: Mapping[Key, StatementEntry]) -> Iterator[Key]:
        """Give each entry our rows. Yields our amounts for the same subjects and lines that the statement lacks."""
        kinds = defaultdict(set)
        for key in entries:
            kinds[key._replace(subject=None, period=None)].add(key.subject)
        day_of = cache(lambda period, grain: grains.first_day(period, grain, self.parameters.calendar))
        for kind, subjects in kinds.items():
            listing, omitted = self._listing(kind, entries), dict[Key, bool]()
            names, own = listing.names, str(grains.grain_of(listing.names))
            for record in listing.records():
                row = dict(zip(names, record, strict=True))
                subject = kind.by and (row.get(kind.by) or self.owners.get(row["unit"]))
                if subject not in subjects:
                    continue
                day, figure = day_of(row[own], own), row[kind.line]
                period = row[own] if kind.grain == own else None
                if kind.grain not in (own, None) and day:
                    period = grains.label(day, str(kind.grain))
                if (key := kind._replace(subject=subject, period=period)) not in entries:
                    omitted[key] = omitted.get(key, False) or bool(figure)
                elif figure is not None and kind.in_sterling:
                    entries[key].ours.append((row, in_pounds(row, kind.line, day, self.parameters)[1]))
                else:
                    entries[key].ours.append((row, None if figure is None else cents(Fraction(str(figure)))))
            yield from filter(omitted.get, omitted)

    def _listing(self, kind: Key, keys: Iterable[Key]) -> Table:
        """Of a table in detail, only the subjects and periods that the statement has."""
        if kind.table not in self.result.all_tables and kind.table not in self._details:
            own = [key for key in keys if key.table == kind.table]
            names = {key.subject for key in own}
            periods = self.result.focus({key.period for key in own if key.period})
            wanted = replace(periods, names=frozenset(() if None in names else map(str, names)))
            listing = self.result.detailed_tables(wanted)[kind.table]
            self._details[kind.table] = listing
        return self._details.get(kind.table) or self.result.table(kind.table)


def _steps(result: Settlement, differing: Sequence[tuple[Key, StatementEntry]]) -> tuple[Step, ...]:
    """The whole trace of the subjects and periods that differ, in a pass for named ones and one for the rest."""
    steps: dict[Step, None] = {}
    for is_named in (True, False):
        wanted: set[str] = set()
        for key, entry in differing:
            if entry.ours and bool(key.subject) == is_named:
                grain = str(grains.grain_of(list(entry.ours[0][0])))
                wanted.update(filter(None, (key.subject, *(row[grain] for row, _ in entry.ours))))
        if wanted:
            steps |= dict.fromkeys(result.trace_steps(result.focus(wanted)))
    return tuple(steps)


def _record(key: Key, entry: StatementEntry, finder: _Finder, steps: Mapping[Any, Sequence[Step]]) -> tuple[Any, ...]:
    unit, total = key.subject if key.by == UNIT.name else None, entry.total
    participant = finder.owners.get(unit) if unit else key.subject
    figures = (cents(entry.stated) / 100, None if total is None else total / 100, entry.difference / 100)
    currency = "GBP" if key.in_sterling else "EUR"
    return (key.period, unit, participant, key.line, currency, *figures, entry.row, _arithmetic(key, entry, steps))


def _arithmetic(key: Key, entry: StatementEntry, steps: Mapping[Any, Sequence[Step]]) -> str:
    if entry.total is None:
        return "We have no such figure: check the name and the period, and that the input covers them."
    (row, _), grain = entry.ours[0], str(grains.grain_of(list(entry.ours[0][0])))
    if len(entry.ours) > 1:
        named = [
            (" ".join(filter(None, (row.get("unit"), row[grain]))), amount) for row, amount in entry.ours if amount
        ]
        terms = [f"{eur(amount)} ({name})" for name, amount in named[:_MOST_TERMS]] + ["…"] * (len(named) > _MOST_TERMS)
        return f"The sum of {count(len(entry.ours), 'row')}: {' + '.join(terms) or '0.00'} = {eur(entry.total)}"
    ours = cents(Fraction(str(row[key.line])))
    converted = f" In sterling, {eur(entry.total)}." if key.in_sterling else ""
    period = row[grain]
    within = steps.get((row.get("unit") or row.get("participant"), period), ())
    equal = [step for step in within if step.period == period and _cents(step.value) == ours]
    named_so = [step for step in within if _plain(step.figure).removesuffix("s") in key.line]
    found = ([step for step in named_so if step in equal] or (equal if ours else []))[-1:]
    finer = [step for step in named_so if step.period != period]
    if found or finer:
        said = [
            f"{step.figure}{f' at {step.period}' * (step.period != period)} ({step.paragraph}) [{step.standing}]: "
            f"{step.inputs}. {step.arithmetic}."
            for step in (*found, *finer[:_MOST_STEPS])
        ]
        return " ".join(said + ["The trace has the rest."] * (len(finer) > _MOST_STEPS)) + converted
    parts = [f"{name} {eur(round(value * 100))}" for name, value in row.items() if isinstance(value, float) and value]
    return f"From our row: {'; '.join(parts) or 'all is zero'}.{converted}"


def _cents(value: str) -> int | None:
    digits = value.replace(",", "").rstrip("…")
    return cents(Fraction(digits)) if re.fullmatch(r"-?\d+(\.\d+)?", digits) else None


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")
