"""The Billing Periods to settle, from the tables `documents`, `capital` and `market`."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from datetime import date
from itertools import pairwise

from auction.domain.money import cents
from auction.domain.series.periods import WEEK, Calendar, Span
from auction.domain.words import listed
from auction.settlement.inputs.given import Given
from auction.settlement.rules.deferral.by_week import ByWeek, WeekName, amounts, generation, read_by_week
from auction.settlement.rules.deferral.capital import is_one_pot, read_capital, working_capital
from auction.settlement.rules.deferral.formula import Week, drawn_down, until_repaid
from auction.settlement.rules.deferral.rule import DOCUMENTS, MARKET, REST_CHARGES, REST_PAYMENTS, SURPLUS


def read_weeks(given: Given, calendar: Calendar) -> list[Week]:
    """Every Billing Period of any table, in order. One with no documents can still repay credit notes."""
    documents = read_by_week(given, DOCUMENTS, labels=True)
    capital = read_capital(given, labels=True)
    market = read_by_week(given, MARKET, required=False, labels=True)
    if documents is None or capital is None:
        return []

    other_tables = [table for table in (capital, market) if isinstance(table, ByWeek)]
    for other in other_tables:
        if documents.is_undated and len(other.rows) > 1:
            message = f"{other.table.spec.name} has several Billing Periods, and documents names none"
            documents.table.error(None, "billing_period", message, "add the column")
            return []

    names = _week_names(documents, other_tables)
    _report_gaps(names, documents, given, calendar)
    if market is None:
        _warn_if_incomplete(documents, names)

    weeks = []
    for name, awca in zip(names, working_capital(capital, names, given), strict=True):
        week = Week(
            name=None if name is None else str(name),
            span=calendar.span(name, 7) if isinstance(name, date) else None,
            amounts=amounts(documents.of(name)),
            generation=generation(documents.of(name)),
            capital=awca,
        )
        if market:
            week = _with_the_rest(week, name, market)
        weeks.append(week)

    if is_one_pot(given.parameters):
        weeks = list(drawn_down(weeks))
    surplus = given.parameters[SURPLUS.name].get()
    if surplus:
        return [*weeks, *until_repaid(weeks, cents(surplus), calendar)]
    return weeks


def _week_names(documents: ByWeek, other_tables: Sequence[ByWeek]) -> Sequence[WeekName]:
    """The weeks that any table names, in order. If none names any, there is one week, with no name."""
    all_names = dict.fromkeys(name for table in (documents, *other_tables) for name in table.rows)
    as_written = [name for name in all_names if name is not None]
    if not as_written:
        return [None]

    names = _in_order(as_written)
    if names != as_written and any(isinstance(name, str) for name in names):
        message = f"Billing Periods are taken in the order {listed(map(str, names))}"
        documents.table.warn(None, "billing_period", message, "if that is wrong, give each a date")
    return names


def _in_order(names: Collection[date | str]) -> list[date | str]:
    """Dates, and labels that differ only in their numbers, go in order. Other labels go as they first appear."""
    patterns = {re.sub(r"[0-9]+", "#", str(name)) for name in names}
    if len(patterns) > 1:
        return list(names)
    return sorted(names, key=_numbers_year_first)


def _numbers_year_first(name: date | str) -> list[int]:
    """The numbers in a name. Any of four digits is taken for a year."""
    numbers = re.findall(r"[0-9]+", str(name))
    years = [int(digits) for digits in numbers if len(digits) == 4]
    others = [int(digits) for digits in numbers if len(digits) != 4]
    return years + others


def _report_gaps(names: Sequence[WeekName], documents: ByWeek, given: Given, calendar: Calendar) -> None:
    for earlier, later in pairwise(names):
        if isinstance(earlier, date) and isinstance(later, date) and later > earlier + WEEK:
            gap = Span(calendar.opens(earlier + WEEK), calendar.opens(later))
            given.log.gap(gap, "Settlement Documents", documents.table.file)


def _warn_if_incomplete(documents: ByWeek, names: Sequence[WeekName]) -> None:
    """Warn of weeks with no documents, and of documents that do not look like the whole market's."""
    table = documents.table
    empty_weeks = [str(name) for name in names if not documents.of(name)]
    if empty_weeks:
        table.warn(None, None, f"no documents for Billing Period {', '.join(empty_weeks[:5])}, so nothing is due", "")

    cure = "add every participant's document, or the market's total payments and charges by --market"
    participants = set(table["participant"])
    if len(participants) == 1:
        message = f"it has only '{min(participants)}': the rest of the market is missing from the shortfall"
        table.warn(None, None, message, cure)
    elif min(table["amount"]) >= 0:
        message = "it has payments and no charges: the rest of the market may be missing from the shortfall"
        table.warn(None, None, message, cure)


def _with_the_rest(week: Week, name: WeekName, market: ByWeek) -> Week:
    """The week with two more participants, who have the market's totals less the documents."""
    rows = market.of(name)
    if not rows:
        market.table.error(None, "billing_period", f"no totals for Billing Period {name}", "add its row")
        return week
    totals = rows[0]

    rest = {
        "payments": cents(totals["payments"]) - week.total_payments,
        "charges": abs(cents(totals["charges"])) - abs(week.total_charges),
    }
    all_generation = dict(week.generation)
    if totals["generation_mwh"] is not None:
        in_documents = sum(week.generation.get(participant, 0) for participant in week.payments)
        rest["generation_mwh"] = totals["generation_mwh"] - in_documents
        all_generation[REST_PAYMENTS] = totals["generation_mwh"] - in_documents

    when = f" in Billing Period {name}" if name else ""
    for column, figure in rest.items():
        if figure < 0:
            message = f"the market's {column}{when} are less than those in documents"
            market.table.error(None, column, message, "give totals that include them")

    all_amounts = {**week.amounts, REST_PAYMENTS: rest["payments"], REST_CHARGES: -rest["charges"]}
    return week._replace(amounts=all_amounts, generation=all_generation)
