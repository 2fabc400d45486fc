"""`--against`: the lines of a statement that differ from our figures, each with our arithmetic."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from auction.domain.columns import Column, Measure
from auction.domain.money import cents
from auction.domain.problems import Problem
from auction.domain.table import Record, Table
from auction.domain.words import count
from auction.files.problem_log import ProblemLog
from auction.settlement.inputs.statement import Statement
from auction.settlement.results.matching import FigureKey, MatchedRow, StatementEntry, StatementMatcher, line_name
from auction.settlement.results.tables import PARTICIPANT, PERIOD, UNIT, lazy_table, line_column
from auction.settlement.results.trace import Step, eur

if TYPE_CHECKING:
    from auction.settlement.results.base import Settlement

Entries: TypeAlias = dict[FigureKey, StatementEntry]
StepIndex: TypeAlias = Mapping[tuple[str | None, str | None], Sequence[Step]]  # by subject and period

_MOST_TERMS = 12  # of a sum that is written out
_MOST_STEPS = 3  # of the shorter periods within a line
_FIGURES = (
    Column("currency", "Currency"),
    Column("statement", "Statement", Measure.AMOUNT),
    Column("ours", "Ours", Measure.AMOUNT),
    Column("difference", "Statement less ours", Measure.AMOUNT, signed=True),
    Column("row", "Its row", Measure.LABEL),
    Column("trace", "Our arithmetic"),
)


class Reconciliation(NamedTuple):
    """How a statement differs from a result."""

    table: Table  # of the differences, largest first
    steps: tuple[Step, ...]  # the trace of the figures that differ
    warnings: list[Problem]
    lines: int  # that the statement has
    tolerance: float

    def summary(self) -> dict[str, Any]:
        """The `against` of the JSON document."""
        return {"lines": self.lines, "differences": len(self.table.rows), "tolerance": self.tolerance}


def reconcile(result: Settlement, statement: Statement) -> Reconciliation:
    """Set each line of a `statement` beside the figure that a `result` has for it."""
    log = ProblemLog()
    matcher = StatementMatcher(result, statement)
    entries = _read_entries(statement, matcher, log)
    omitted = matcher.fill(entries)
    if omitted:
        log.warn(_omission(omitted, statement.table.file))

    keys = [key for key, entry in entries.items() if abs(entry.difference) > statement.tolerance * 100]
    keys.sort(key=lambda key: -abs(entries[key].difference))
    differing = {key: entries[key] for key in keys}

    steps = _steps_behind(differing, result)
    index = _index(steps)
    table = lazy_table(
        "Differences from the statement",
        columns=(PERIOD, UNIT, PARTICIPANT, line_column(matcher.line_columns()), *_FIGURES),
        records=[_record(key, entry, matcher.owners, index) for key, entry in differing.items()],
        essential=("period", "unit", "participant", "line", "statement", "ours", "difference"),
    )
    return Reconciliation(
        table=table, steps=steps, warnings=log.warnings, lines=len(entries), tolerance=float(statement.tolerance)
    )


def _read_entries(statement: Statement, matcher: StatementMatcher, log: ProblemLog) -> Entries:
    """The statement's figures, with rows for the same figure added up. Raises if any row cannot be matched."""
    table = statement.table
    is_sterling = table.sterling("amount")
    entries: Entries = {}
    for index, row in enumerate(table.records()):
        key = matcher.key(row, bool(is_sterling[index]))
        if isinstance(key, Problem):
            log.error(Problem(key.message, key.cure, file=table.file, row=table.row(index), column=key.column))
            continue
        entry = entries.setdefault(key, StatementEntry(table.row(index)))
        entry.stated += row["amount"]
    log.raise_errors()
    return entries


def _omission(omitted: Sequence[FigureKey], file: str | None) -> Problem:
    first = omitted[0]
    about = ", ".join(part for part in (first.line, first.subject, first.period) if part)
    message = f"it has no row for {count(len(omitted), 'amount')} of ours on the same lines, first {about}"
    return Problem(message, "these are not counted as differences", file)


def _steps_behind(differing: Entries, result: Settlement) -> tuple[Step, ...]:
    """The whole trace of the figures that differ: one pass for those of named subjects, and one for the rest."""
    named: set[str] = set()
    unnamed: set[str] = set()
    for key, entry in differing.items():
        periods = [matched.period for matched in entry.ours if matched.period]
        if not key.subject:
            unnamed.update(periods)
        elif entry.ours:
            named.update([key.subject, *periods])

    steps: list[Step] = []
    for wanted in (named, unnamed):
        if wanted:
            steps.extend(result.trace_steps(result.focus(wanted)))
    return tuple(dict.fromkeys(steps))


def _index(steps: Iterable[Step]) -> StepIndex:
    """Each step under its own period, and under the day and the month in which that lies."""
    index = defaultdict(list)
    for step in steps:
        periods = {step.period}
        if step.period:
            periods.add(step.period[: len("2027-01-12")])
            periods.add(step.period[: len("2027-01")])
        for period in periods:
            index[step.subject, period].append(step)
    return index


def _record(key: FigureKey, entry: StatementEntry, owners: Mapping[str, str], steps: StepIndex) -> Record:
    unit = key.subject if key.by == UNIT.name else None
    total = entry.total
    return (
        key.period,
        unit,
        owners.get(unit) if unit else key.subject,
        key.line,
        "GBP" if key.in_sterling else "EUR",
        cents(entry.stated) / 100,
        None if total is None else total / 100,
        entry.difference / 100,
        entry.row,
        _arithmetic(key, entry, steps),
    )


def _arithmetic(key: FigureKey, entry: StatementEntry, steps: StepIndex) -> str:
    """How we came to our figure, in a sentence or a few."""
    total = entry.total
    if total is None:
        return "We have no such figure: check the name and the period, and that the input covers them."
    if len(entry.ours) > 1:
        return _sum_of_rows(entry.ours, total)

    (matched,) = entry.ours
    text = _from_steps(matched, key.line, steps) or _from_row(matched)
    if key.in_sterling:
        text += f" In sterling, {eur(total)}."
    return text


def _sum_of_rows(rows: Sequence[MatchedRow], total: int) -> str:
    terms: list[str] = []
    for matched in rows:
        if not matched.cents:
            continue
        if len(terms) == _MOST_TERMS:
            terms.append("…")
            break
        about = " ".join(part for part in (matched.row.get("unit"), matched.period) if part)
        terms.append(f"{eur(matched.cents)} ({about})")
    return f"The sum of {count(len(rows), 'row')}: {' + '.join(terms) or '0.00'} = {eur(total)}"


def _from_steps(matched: MatchedRow, line: str, steps: StepIndex) -> str:
    """The step that gives a row's figure, and the first few for shorter periods. Empty if the trace has neither."""
    row = matched.row
    figure = cents(Fraction(str(row[line])))
    within = steps.get((row.get("unit") or row.get("participant"), matched.period), ())
    same_name = [step for step in within if line_name(step.figure).removesuffix("s") in line]
    same_value = [step for step in within if step.period == matched.period and step.cents == figure]

    candidates = [step for step in same_name if step in same_value]
    if not candidates and figure:  # a zero would match by chance
        candidates = same_value
    sentences = []
    if candidates:
        sentences.append(_in_words(candidates[-1], matched.period))

    finer = [step for step in same_name if step.period != matched.period]
    sentences += [_in_words(step, matched.period) for step in finer[:_MOST_STEPS]]
    if len(finer) > _MOST_STEPS:
        sentences.append("The trace has the rest.")
    return " ".join(sentences)


def _in_words(step: Step, period: str | None) -> str:
    about = step.figure if step.period == period else f"{step.figure} at {step.period}"
    return f"{about} ({step.paragraph}) [{step.standing}]: {step.inputs}. {step.arithmetic}."


def _from_row(matched: MatchedRow) -> str:
    parts = []
    for name, value in matched.row.items():
        if isinstance(value, float) and value:
            parts.append(f"{name} {eur(round(value * 100))}")
    return f"From our row: {'; '.join(parts) or 'all is zero'}."
