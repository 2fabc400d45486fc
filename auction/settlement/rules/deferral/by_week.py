"""Reading any table by Billing Period, such as Settlement Documents, working capital or suppliers' demand."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from auction.domain.money import cents
from auction.domain.series.periods import billing_period
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import TableSpec, Text
from auction.files.tables.table import ReadTable, read_table
from auction.settlement.inputs.given import Given, refuse_repeats
from auction.settlement.rules.deferral.rule import CAPITAL

WeekName: TypeAlias = date | str | None  # a week's Sunday, or its label; None where a table has no billing_period

_LIKE_A_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+")  # one that is wrong must not pass as a label


class ByWeek(NamedTuple):
    """A table, and its rows for each Billing Period."""

    table: ReadTable
    rows: Mapping[WeekName, list[dict[str, Any]]]

    @property
    def is_undated(self) -> bool:
        """Whether it has rows that name no Billing Period."""
        return None in self.rows

    def of(self, name: WeekName) -> list[dict[str, Any]]:
        """One week's rows. A table with no billing_period holds in every week."""
        return self.rows.get(name) or self.rows.get(None, [])


def read_by_week(given: Given, spec: TableSpec, *, required: bool = True, labels: bool = False) -> ByWeek | None:
    """Read a table and group its rows by Billing Period. Amounts in sterling are converted.

    Args:
        given: The run's tables, parameters and log.
        spec: The table, whose first column is billing_period.
        required: Whether it is an error to lack the table.
        labels: Whether weeks may have names such as W1, so long as none has a date.
    """
    if labels:
        spec = _with_labels_if_used(spec, given)
    table = given.read(spec, required=required)
    if table is None:
        return None

    names = [billing_period(name) if isinstance(name, date) else name for name in table["billing_period"]]
    any_is_named = any(names)
    in_pounds = table.sterling("amount") if table.has("amount") else [False] * len(names)

    rows = defaultdict(list)
    keys = []
    for index, (name, row) in enumerate(zip(names, table.records(), strict=True)):
        if name is None and any_is_named:
            table.error(index, "billing_period", "the cell is blank", "give every row a Billing Period, or none")
        if in_pounds[index]:
            row["amount"] /= given.rate(name if isinstance(name, date) else date.max, table.file)
            given.in_sterling.add(row["participant"])
        rows[name].append(row)
        keys.append(((name, row.get("participant")), _row_in_words(row, name, spec)))

    refuse_repeats(table, "participant" if table.has("participant") else "billing_period", keys)
    return ByWeek(table, dict(rows))


def amounts(rows: Iterable[Mapping[str, Any]]) -> dict[str, int]:
    """Each participant's amount in these rows of `documents`, in cents."""
    return {row["participant"]: cents(row["amount"]) for row in rows}


def generation(rows: Iterable[Mapping[str, Any]]) -> dict[str, Fraction]:
    """Each participant's MWh in these rows of `documents`, where it is stated."""
    return {row["participant"]: row["generation_mwh"] for row in rows if row["generation_mwh"] is not None}


def _with_labels_if_used(spec: TableSpec, given: Given) -> TableSpec:
    """The same table with billing_period as text, if nothing in that column is a date or looks like one."""
    source = given.find(spec)
    if source is None:
        return spec
    as_dates = read_table(source, spec, ProblemLog())
    if as_dates.ok or not as_dates.has("billing_period") or any(as_dates["billing_period"]):
        return spec

    week_column, *other_columns = spec.columns
    labelled = replace(spec, columns=(replace(week_column, kind=Text()), *other_columns))
    texts = read_table(source, labelled, ProblemLog())["billing_period"]
    if any(_LIKE_A_DATE.match(text or "") for text in texts):
        return spec
    return labelled


def _row_in_words(row: Mapping[str, Any], name: WeekName, spec: TableSpec) -> str:
    """What a row is about, for the message if it is repeated."""
    if "participant" in row:
        words = f"participant '{row['participant']}'"
    elif spec.name == CAPITAL.name:
        words = "the working capital"
    else:
        words = "the row"
    if name:
        words += f" in Billing Period {name}"
    return words
