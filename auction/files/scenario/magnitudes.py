"""Figures checked against one another. That shows a wrong unit, whatever the headings and titles say."""

from __future__ import annotations

import re

from auction.domain.cures import IGNORE, Remedy, offer
from auction.domain.money import mw
from auction.domain.offers import MOST_YEARS
from auction.domain.words import megawatts
from auction.files.cells.cell import shown
from auction.files.tables.headers.headings import TOLD
from auction.files.tables.table import ReadTable

FAR = 100  # two figures of one kind that differ by this factor are hardly in one unit
PER_KW_BELOW = 500  # the dearest capacity price, if it is per kW
_TOKEN_PRICE = 10  # a price below it may be a token, per MW
_TIMES_ANY_PRICE = 20  # a cost so many times the dearest offer is hardly per MW
_BEYOND_ANY_AREA_KW = 10_000_000
_STORAGE = re.compile(r"batter|stor|bess|pump", re.IGNORECASE)


def _is_open(table: ReadTable, column: str) -> bool:
    """Whether the table has this column, and the user has not settled its unit."""
    header = table.header
    return header is not None and table.has(column) and not header.is_unit_told(header.matches[column])


def _per_kw_cure(table: ReadTable, column: str) -> str:
    assert table.header is not None
    match = table.header.matches[column]
    theirs = table.header.theirs(match)
    remedies = []
    for measure in ("kW", "MW"):
        unit = f"{match.currency or ''} per {measure}".strip()
        remedies.append(Remedy(table.spec.name, theirs, f"{column} ({unit})", f"if these are per {measure}"))
    return offer(*remedies)


def warn_if_per_kw(table: ReadTable, column: str, elsewhere: int | None = None) -> None:
    """Warn of capacity prices that seem to be per kW.

    Args:
        table: takes the warning.
        column: its prices.
        elsewhere: the auction's highest price in another table, if there is one to compare with.
    """
    highest = int(max(filter(None, table[column]), default=0))
    if not _TOKEN_PRICE <= highest < PER_KW_BELOW or not _is_open(table, column):
        return
    message = f"no price here is above {highest + 1}"
    if elsewhere is None:
        table.warn(None, column, f"{message} a MW a year", _per_kw_cure(table, column))
    elif elsewhere >= FAR * highest:
        message += f", though the other table's reach {elsewhere:,}"
        table.warn(None, column, message, _per_kw_cure(table, column))


def refuse_mixed_units(table: ReadTable, column: str) -> None:
    """Refuse a `column` of a `table` that is about a thousandth of its price, in every row that has both.

    One that is further below every price, or far above them, may be a whole unit's yearly sum, and gets a warning.
    """
    if table.is_ours or not _is_open(table, column):
        return
    rows = [(figure, price) for figure, price in zip(table[column], table["price"], strict=True) if figure and price]
    if not rows:
        return
    highest, its_price = max(rows)
    message = f"a {column} of {float(highest):,.10g} a MW stands beside a price of {float(its_price):,.10g}"
    is_far_below = 1 < highest < PER_KW_BELOW and all(price >= 2 * FAR * figure for figure, price in rows)
    is_far_above = highest >= _TIMES_ANY_PRICE * max(price for _, price in rows) >= _TIMES_ANY_PRICE * PER_KW_BELOW
    if is_far_below and highest >= _TOKEN_PRICE:
        table.error(None, column, message, _per_kw_cure(table, column))
    elif is_far_below or is_far_above:
        table.warn(None, column, message, "if it is for the whole unit, give it per MW")


def warn_if_in_kw(table: ReadTable, column: str, demand_kw: int) -> None:
    """Warn of a quantity that dwarfs the whole demand.

    Args:
        table: takes the warning.
        column: its quantities.
        demand_kw: where the demand curve ends.
    """
    largest_kw = max(filter(None, table[column]), default=0)
    if demand_kw and largest_kw >= max(_BEYOND_ANY_AREA_KW, 5 * demand_kw) and _is_open(table, column):
        message = f"{megawatts(mw(largest_kw))} is far more than all demand, which ends at {megawatts(mw(demand_kw))}"
        table.warn(table[column].index(largest_kw), column, message, "if these are kW, say so in the heading")


def warn_if_hours_of_storage(table: ReadTable) -> None:
    """Warn if a bare "Duration", which is read as a contract's years, may be a battery's hours."""
    match = table.header.matches.get("years") if table.header else None
    if match is None or match.rank == TOLD or match.heading.units or match.heading.stem != ("duration",):
        return
    for index, (technology, years) in enumerate(zip(table["technology"], table["years"], strict=True)):
        if years not in (None, 1, MOST_YEARS) and _STORAGE.search(technology or ""):
            assert table.header is not None
            theirs = table.header.theirs(match)
            as_hours = Remedy(table.spec.name, theirs, "hours" if "hours" in table.columns else IGNORE, "if hours")
            as_years = Remedy(table.spec.name, theirs, "years", "if years")
            message = f"{shown(theirs)} is read as a contract of {years} years, but may be hours of storage"
            table.warn(index, "years", message, offer(as_hours, as_years))
            return
