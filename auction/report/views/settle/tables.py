"""The tables of a settlement, as its report shows them."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.table import Row, Table
from auction.domain.words import money
from auction.settlement.results.comparison import SettlementComparison, gains_and_losses
from auction.settlement.results.traceable import Traceable

_MOST_ROWS = 20  # of a table, in the terminal
_MOST_STEPS = 80  # of a trace, in the terminal
_PERIODS = ("period", "billing_period", "issued")  # columns that may hold times, days or mere labels
_FORMS = {Measure.DAY: re.compile(r"\d{4}-\d\d-\d\d"), Measure.TIME: re.compile(r"[-\d]{10}T[:\d]{8}\+\d\d:00")}


def for_reading(result: Traceable, rows_by_name: dict[str, Rows]) -> dict[str, Table]:
    """A result's tables by name, each with its rows from `rows_by_name`, and with what the terminal shows of it."""
    # In the terminal, a list of differences or a trace stands in place of the rest.
    alone = next((name for name in ("differences", "trace") if name in rows_by_name), None)
    reported = result.reported_tables()

    tables = {}
    for name, rows in rows_by_name.items():
        table = reported[name]
        is_printed = name == "skipped" or (not table.folded and alone in (None, name))
        brief = _brief(table, rows) if is_printed else []
        tables[name] = replace(
            table, rows=rows, columns=_columns(table, rows), brief=brief, always_printed=name in (alone, "skipped")
        )

    if "trace" in tables:
        steps = _MOST_STEPS if alone == "trace" else 0
        tables["trace"] = replace(tables["trace"], lines=_step_lines, brief=steps)
    if "differences" in tables:
        table = tables["differences"]
        # On a phone, the figures come before the rest.
        order = list(dict.fromkeys(["line", "difference", "statement", "ours", *table.names]))
        tables["differences"] = replace(table, lines=partial(_difference_lines, table), sentence="trace", shown=order)
    return tables


def _brief(table: Table, rows: Rows) -> Rows:
    if len(rows) <= _MOST_ROWS:
        return rows
    return (table.notable(rows) or rows)[:_MOST_ROWS]


def _columns(table: Table, rows: Rows) -> list[Column]:
    # A change from an undefined figure is undefined, and a total without it would not be the change in the totals.
    lacks_a_change = "change" in table.names and any(row["change"] is None for row in rows)
    columns = []
    for column in table.columns:
        if column.name in _PERIODS:
            columns.append(_dated(column, rows))
        elif column.signed and lacks_a_change:
            columns.append(column._replace(summed=False))
        else:
            columns.append(column)
    return columns


def _dated(column: Column, rows: Rows) -> Column:
    """A column of periods, as times or as days if they all are, so that a workbook holds them as such."""
    periods = {row[column.name] or "" for row in rows}
    for measure, form in _FORMS.items():
        if periods and all(form.fullmatch(period) for period in periods):
            return column._replace(measure=measure)
    return column


def _step_lines(step: Row) -> list[str]:
    about = ", ".join(part for part in (step["figure"], step["subject"], step["period"]) if part)
    return [
        f"{about}: {step['value']}",
        f"  {step['paragraph']}, version {step['version']} [{step['standing']}]",
        f"  {step['inputs']}",
        f"  {step['arithmetic']}",
    ]


def figure_named(differences: Table, row: Row) -> str:
    """The figure that a `row` of the table of `differences` is about: its line, whose it is, and its period."""
    line = differences.column("line").words[row["line"]]
    parts = (line, row["unit"] or row["participant"], row["period"])
    return ", ".join(part for part in parts if part)


def _difference_lines(differences: Table, row: Row) -> list[str]:
    currency = row["currency"]
    stated = money(row["statement"], currency)
    ours = "none" if row["ours"] is None else money(row["ours"], currency)
    return [
        f"{figure_named(differences, row)}: {money(row['difference'], currency, signed=True)}",
        f"  The statement's row {row['row']} has {stated}, and we have {ours}.",
        f"  {row['trace']}",
    ]


def changed_rows(result: SettlementComparison, rows: Rows) -> Table:
    """Of the `rows` of a comparison's main table, those in which the versions differ."""
    main = result.table("rows")
    return Table(
        name="changed",
        title="Where the versions differ",
        rows=main.notable(rows),
        columns=main.columns,
        brief=0,
        to_the_cent=True,
    )


def by_version(result: SettlementComparison, participants: Rows) -> Table:
    """How many of the `participants` gain and lose by each version of a comparison, against its baseline."""
    rows = []
    for version in result.versions:
        if version != result.baseline:
            moved = gains_and_losses(row[version] - row[result.baseline] for row in participants)
            rows.append({"version": version, **moved._asdict()})

    is_delay = result.main.is_delay
    columns = [
        result.version_column,
        Column("gaining", "Paid sooner" if is_delay else "Gaining", Measure.COUNT),
        Column("gains", "By" if is_delay else "Gains", Measure.MONEY),
        Column("losing", "Paid later" if is_delay else "Losing", Measure.COUNT),
        Column("losses", "By" if is_delay else "Losses", Measure.MONEY),
    ]
    return Table(
        name="by_version",
        title="What each version moves",
        rows=rows,
        columns=columns,
        caption=f"{result.measure}: the participants whose totals change, against {result.headings[result.baseline]}.",
        brief=0,
        to_the_cent=True,
    )
