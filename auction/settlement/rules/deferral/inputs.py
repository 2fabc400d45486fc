"""Tables by Billing Period: Settlement Documents, working capital, and suppliers' demand."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from auction.domain.money import cents
from auction.domain.periods import WEEK, Calendar, Span, billing_period
from auction.domain.words import listed
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import TableSpec, Text
from auction.files.tables.table import Table, read_table
from auction.settlement.inputs.given import Given, refuse_repeats
from auction.settlement.rules.deferral.formula import Week
from auction.settlement.rules.deferral.rule import CAPITAL, DOCUMENTS

Name: TypeAlias = date | str | None  # a week's Sunday, or its label; None where a table has no billing_period

_LIKE_A_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+")  # one that is wrong must not pass as a label


class ByWeek(NamedTuple):
    table: Table
    rows: Mapping[Name, list[dict[str, Any]]]

    def of(self, name: Name) -> list[dict[str, Any]]:
        """A table with no billing_period holds in every week."""
        return self.rows.get(name) or self.rows.get(None, [])


def read_by_week(given: Given, spec: TableSpec, *, required: bool = True, labels: bool = False) -> ByWeek | None:
    """With `labels`, weeks may have names such as W1, so long as none has a date."""
    if labels and (found := given.find(spec)) is not None:
        trial = read_table(found, spec, ProblemLog())
        if not trial.ok and trial.has("billing_period") and not any(trial["billing_period"]):
            labelled = replace(spec, columns=(replace(spec.columns[0], kind=Text()), *spec.columns[1:]))
            written = read_table(found, labelled, ProblemLog())["billing_period"]
            spec = spec if any(_LIKE_A_DATE.match(text or "") for text in written) else labelled
    if (table := given.read(spec, required=required)) is None:
        return None
    names = [billing_period(name) if isinstance(name, date) else name for name in table["billing_period"]]
    rows, keys = defaultdict(list), []
    is_named = any(names)
    for index, (name, row) in enumerate(zip(names, table.records(), strict=True)):
        if name is None and is_named:
            table.error(index, "billing_period", "the cell is blank", "give every row a Billing Period, or none")
        rows[name].append(row)
        who = f"participant '{row['participant']}'" if "participant" in row else "the working capital"
        keys.append(((name, row.get("participant")), f"{who} in Billing Period {name}" if name else who))
    refuse_repeats(table, "participant" if table.has("participant") else "billing_period", keys)
    return ByWeek(table, dict(rows))


def amounts(rows: list[dict[str, Any]]) -> dict[str, int]:
    return {row["participant"]: cents(row["amount"]) for row in rows}


def generation(rows: list[dict[str, Any]]) -> dict[str, Fraction]:
    return {row["participant"]: row["generation_mwh"] for row in rows if row["generation_mwh"] is not None}


def working_capital(capital: ByWeek, name: Name) -> int:
    if rows := capital.of(name):
        return cents(rows[0]["available_working_capital"])
    capital.table.error(None, "billing_period", f"no working capital for Billing Period {name}", "add its row")
    return 0


def read_weeks(given: Given, calendar: Calendar) -> list[Week]:
    """Every Billing Period of either table. One with capital and no documents can still repay credit notes."""
    documents, capital = (read_by_week(given, spec, labels=True) for spec in (DOCUMENTS, CAPITAL))
    if documents is None or capital is None:
        return []
    if None in documents.rows and len(capital.rows) > 1:
        message = "capital has several Billing Periods, and documents names none"
        documents.table.error(None, "billing_period", message, "add the column")
        return []
    written = [name for name in {**documents.rows, **capital.rows} if name is not None]
    names = _in_order(written) or [None]
    if any(isinstance(name, str) for name in names) and names != written:
        message = f"Billing Periods are taken in the order {listed(map(str, names))}"
        documents.table.warn(None, "billing_period", message, "if that is wrong, give each a date")
    for one, following in pairwise(names):
        if isinstance(one, date) and isinstance(following, date) and following > one + WEEK:
            gap = Span(calendar.opens(one + WEEK), calendar.opens(following))
            given.log.gap(gap, "Settlement Documents", documents.table.file)
    if idle := [str(name) for name in names if not documents.of(name)]:
        documents.table.warn(
            None, None, f"no documents for Billing Period {', '.join(idle[:5])}, so nothing is due", ""
        )
    return [
        Week(
            None if name is None else str(name),
            calendar.span(name, 7) if isinstance(name, date) else None,
            amounts(documents.of(name)),
            generation(documents.of(name)),
            working_capital(capital, name),
        )
        for name in names
    ]


def _in_order(names: Collection[date | str]) -> list[Name]:
    """Dates, and labels that differ only in their numbers, go in order. Other labels go as they first appear."""

    def year_first(name: date | str) -> list[int]:
        return [int(digits) for digits in sorted(re.findall(r"[0-9]+", str(name)), key=lambda one: len(one) != 4)]

    if len({re.sub(r"[0-9]+", "#", str(name)) for name in names}) > 1:
        return [*names]
    return [*sorted(names, key=year_first)]
