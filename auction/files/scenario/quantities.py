"""An offer's quantities, which people write either as each pair's own MW or as a running total."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any

from auction.domain.cures import Remedy, offer
from auction.domain.money import KW_PER_MW
from auction.files.cells.cell import shown
from auction.files.cells.numbers import decimal_text
from auction.files.tables.table import ReadTable
from auction.files.tables.titles import says_cumulative


def check_not_cumulative(table: ReadTable, offers: Iterable[list[int]]) -> None:
    """Refuse pairs laid side by side (Q1, Q2 and so on) whose quantities could be running totals.

    Unless the table says which they are, only a total that fails to rise shows it.

    Args:
        table: the offers.
        offers: each unit's rows, in rising price.
    """
    header = table.header
    assert header is not None
    match = header.matches["mw"]
    longer_offers = [rows for rows in offers if len(rows) > 1]
    said_cumulative = says_cumulative([*header.titles, *table.notes, match.heading.text])
    if not longer_offers or match.is_told_own or said_cumulative is False:
        return

    fall = _first_fall(table["mw"], longer_offers)
    if fall is not None:
        table.warn(fall, "mw", "quantities are read as each pair's own MW, since a running total would rise here")
        return

    heading = header.theirs(match)
    as_own = Remedy(table.spec.name, heading, "mw" + match.told_units, "if each pair's own")
    as_total = Remedy(table.spec.name, heading, "cumulative_mw" + match.told_units, "if cumulative")
    message = f"{shown(heading)} may be each pair's own MW, or cumulative"
    table.log.error(table.at_header(message, offer(as_own, as_total)))


def _first_fall(kws: list[int], offers: list[list[int]]) -> int | None:
    """The first row that cannot be a running total.

    One that rises and then stays level could be, since unused pairs may repeat the last total.
    """
    for rows in offers:
        first_kw = kws[rows[0]]
        for cheaper, dearer in pairwise(rows):
            if kws[dearer] < kws[cheaper] or kws[dearer] == first_kw:
                return dearer
    return None


def fill_quantities(table: ReadTable, rows: list[int], kws: list[Any], *, is_ordered: bool) -> None:
    """Give each row of one offer its own kW, from the running total where there is one.

    Args:
        table: the offers.
        rows: one unit's.
        kws: the own kW of every row of the table, filled in place.
        is_ordered: whether `rows` are in rising price. If not, no total can be used.
    """
    cheaper_kw = 0 if is_ordered else None  # of the pairs so far. None once that is unknown
    for index in rows:
        own_kw = kws[index]
        total_kw = table["cumulative_mw"][index]
        if own_kw is None and total_kw is None:
            _refuse_blank(table, index)
            cheaper_kw = None
        elif cheaper_kw is None:
            continue
        elif total_kw is None:
            cheaper_kw += own_kw
        else:
            _check_total(table, index, own_kw, total_kw, cheaper_kw)
            kws[index] = total_kw - cheaper_kw
            cheaper_kw = total_kw


def _refuse_blank(table: ReadTable, index: int) -> None:
    column = "mw" if table.has("mw") else "cumulative_mw"
    is_refused_already = (index, "mw") in table.faulty or (index, "cumulative_mw") in table.faulty
    if table.has(column) and not is_refused_already:
        table.error(index, column, "no quantity is given", "give the MW")


def _check_total(table: ReadTable, index: int, own_kw: int | None, total_kw: int, cheaper_kw: int) -> None:
    if total_kw <= cheaper_kw:
        message = f"{_mw(total_kw)} MW is no more than the {_mw(cheaper_kw)} MW at the unit's next lower price"
        cure = "give the running total; or if each is a pair's own, head it 'mw'"
        table.error(index, "cumulative_mw", message, cure)
    elif own_kw is not None and cheaper_kw + own_kw != total_kw:
        message = f"{_mw(total_kw)} MW, but the column 'mw' adds up to {_mw(cheaper_kw + own_kw)}"
        table.error(index, "cumulative_mw", message, "mend one, or delete one of the columns")


def _mw(kw: int) -> str:
    return decimal_text(Fraction(kw, KW_PER_MW))
