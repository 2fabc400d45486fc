"""Tables by Billing Period: Settlement Documents, working capital, and suppliers' demand."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from auction.domain.money import cents
from auction.domain.problems import Problem
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import WEEK, Calendar, Span, billing_period
from auction.domain.words import listed
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import TableSpec, Text
from auction.files.tables.table import ReadTable, read_table
from auction.settlement.inputs.given import Given, refuse_repeats
from auction.settlement.inputs.parameters import defaults
from auction.settlement.rules.deferral.formula import Week, drawn_down, until_repaid
from auction.settlement.rules.deferral.rule import AWCA, CAPITAL, DOCUMENTS, MARKET, POT, REST, SURPLUS

Name: TypeAlias = date | str | None  # a week's Sunday, or its label; None where a table has no billing_period

_LIKE_A_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+")  # one that is wrong must not pass as a label


class ByWeek(NamedTuple):
    table: ReadTable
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
    is_named, in_pounds = any(names), table.sterling("amount") if table.has("amount") else [False] * len(names)
    for index, (name, row) in enumerate(zip(names, table.records(), strict=True)):
        if name is None and is_named:
            table.error(index, "billing_period", "the cell is blank", "give every row a Billing Period, or none")
        if in_pounds[index]:
            row["amount"] /= given.rate(name if isinstance(name, date) else date.max, table.file)
            given.in_sterling.add(row["participant"])
        rows[name].append(row)
        who = (
            f"participant '{row['participant']}'"
            if "participant" in row
            else "the working capital"
            if spec.name == CAPITAL.name
            else "the row"
        )
        keys.append(((name, row.get("participant")), f"{who} in Billing Period {name}" if name else who))
    refuse_repeats(table, "participant" if table.has("participant") else "billing_period", keys)
    return ByWeek(table, dict(rows))


def amounts(rows: list[dict[str, Any]]) -> dict[str, int]:
    return {row["participant"]: cents(row["amount"]) for row in rows}


def generation(rows: list[dict[str, Any]]) -> dict[str, Fraction]:
    return {row["participant"]: row["generation_mwh"] for row in rows if row["generation_mwh"] is not None}


def read_capital(given: Given, *, required: bool = True, labels: bool = False) -> ByWeek | int | None:
    """The parameter, where it is set, stands for the table."""
    if (figure := given.parameters[AWCA.name].get()) is not None:
        return cents(figure)
    return read_by_week(given, CAPITAL, required=required, labels=labels)


def working_capital(capital: ByWeek | int, names: Sequence[Name], given: Given) -> list[int]:
    """Each week's. One pot is drawn down later, from the first of these."""
    is_one_figure = isinstance(capital, int) or None in capital.rows
    if is_one_pot(given.parameters) and not (is_one_figure or isinstance(capital, int) or len(capital.rows) == 1):
        message = f"{POT.name} is one pot, and this gives a figure for each Billing Period"
        capital.table.error(None, "billing_period", message, "give the opening figure alone")
    elif is_one_figure and len(names) > 1 and given.parameters[POT.name] == defaults()[POT.name]:
        message = f"the one figure of working capital is taken to be refilled in each of {len(names)} Billing Periods"
        cure = f"if it is one pot that is drawn down, use --set {POT.name}=one-pot; or give a figure for each week"
        given.log.warn(Problem(message, cure, None if isinstance(capital, int) else capital.table.file))
    if isinstance(capital, int):
        return [capital] * len(names)
    wanted = [names[0]] * len(names) if is_one_pot(given.parameters) else names
    for name in dict.fromkeys(name for name in wanted if not capital.of(name)):
        capital.table.error(None, "billing_period", f"no working capital for Billing Period {name}", "add its row")
    return [cents(rows[0][AWCA.name]) if (rows := capital.of(name)) else 0 for name in wanted]


def is_one_pot(parameters: Parameters) -> bool:
    return parameters[POT.name].get() == "one-pot"


def read_weeks(given: Given, calendar: Calendar) -> list[Week]:
    """Every Billing Period of any table. One with no documents can still repay credit notes."""
    documents, capital = read_by_week(given, DOCUMENTS, labels=True), read_capital(given, labels=True)
    market = read_by_week(given, MARKET, required=False, labels=True)
    if documents is None or capital is None:
        return []
    others = [one for one in (capital, market) if isinstance(one, ByWeek)]
    for several in (one for one in others if None in documents.rows and len(one.rows) > 1):
        message = f"{several.table.spec.name} has several Billing Periods, and documents names none"
        documents.table.error(None, "billing_period", message, "add the column")
        return []
    written = [
        name for name in dict.fromkeys(name for one in (documents, *others) for name in one.rows) if name is not None
    ]
    names = _in_order(written) or [None]
    if any(isinstance(name, str) for name in names) and names != written:
        message = f"Billing Periods are taken in the order {listed(map(str, names))}"
        documents.table.warn(None, "billing_period", message, "if that is wrong, give each a date")
    for one, following in pairwise(names):
        if isinstance(one, date) and isinstance(following, date) and following > one + WEEK:
            gap = Span(calendar.opens(one + WEEK), calendar.opens(following))
            given.log.gap(gap, "Settlement Documents", documents.table.file)
    if market is None:
        _check_whole(documents, names)
    weeks = [
        Week(
            None if name is None else str(name),
            calendar.span(name, 7) if isinstance(name, date) else None,
            amounts(documents.of(name)),
            generation(documents.of(name)),
            awca,
        )
        for name, awca in zip(names, working_capital(capital, names, given), strict=True)
    ]
    if market:
        weeks = [_with_the_rest(week, name, market) for week, name in zip(weeks, names, strict=True)]
    weeks = list(drawn_down(weeks)) if is_one_pot(given.parameters) else weeks
    surplus = given.parameters[SURPLUS.name].get()
    return [*weeks, *until_repaid(weeks, cents(surplus), calendar)] if surplus else weeks


def _check_whole(documents: ByWeek, names: Sequence[Name]) -> None:
    if idle := [str(name) for name in names if not documents.of(name)]:
        message = f"no documents for Billing Period {', '.join(idle[:5])}, so nothing is due"
        documents.table.warn(None, None, message, "")
    participants = set(documents.table["participant"])
    if len(participants) == 1 or min(documents.table["amount"]) >= 0:
        message = (
            f"it has only '{min(participants)}': the rest of the market is missing from the shortfall"
            if len(participants) == 1
            else "it has payments and no charges: the rest of the market may be missing from the shortfall"
        )
        cure = "add every participant's document, or the market's total payments and charges by --market"
        documents.table.warn(None, None, message, cure)


def _with_the_rest(week: Week, name: Name, market: ByWeek) -> Week:
    """The market's totals, less the documents, are two more participants."""
    if not (rows := market.of(name)):
        market.table.error(None, "billing_period", f"no totals for Billing Period {name}", "add its row")
        return week
    paid, generated = sum(week.payments.values()), rows[0]["generation_mwh"]
    payments = cents(rows[0]["payments"]) - paid
    charges = abs(cents(rows[0]["charges"])) - (paid - sum(week.amounts.values()))
    if generated is not None:
        generated -= sum(week.generation.get(participant, 0) for participant in week.payments)
    for column, rest in (("payments", payments), ("charges", charges), ("generation_mwh", generated or 0)):
        if rest < 0:
            message = (
                f"the market's {column}{f' in Billing Period {name}' * bool(name)} are less than those in documents"
            )
            market.table.error(None, column, message, "give totals that include them")
    return week._replace(
        amounts={**week.amounts, REST[0]: payments, REST[1]: -charges},
        generation={**week.generation, **({} if generated is None else {REST[0]: generated})},
    )


def _in_order(names: Collection[date | str]) -> list[Name]:
    """Dates, and labels that differ only in their numbers, go in order. Other labels go as they first appear."""

    def year_first(name: date | str) -> list[int]:
        return [int(digits) for digits in sorted(re.findall(r"[0-9]+", str(name)), key=lambda one: len(one) != 4)]

    if len({re.sub(r"[0-9]+", "#", str(name)) for name in names}) > 1:
        return [*names]
    return [*sorted(names, key=year_first)]
