"""Reading PINC, the price of a unit's first offer pair, for each row of the table `units`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from auction.domain.series.decimals import Decimals, Integers
from auction.domain.series.periods import Calendar
from auction.files import limits
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.half_hours import ByUnit, Keys
from auction.settlement.rules.teg.rule import FIRST_PRICES

if TYPE_CHECKING:
    from auction.files.tables.bulk import Bulk

# A bid holds for a half-hour, for a day or for every day, and one instant stands for each. A half-hour is its start.
# A day is one second after it opens, so that it is not taken for its first half-hour.
_EVERY_DAY = 1
_DAY_OFFSET = 1


def read_first_prices(given: Given, table: Bulk, keys: Keys) -> Decimals | None:
    """Each row's own price, or else one from `bids`: that of its half-hour, of its day, or of every day.

    Args:
        given: The run's tables, parameters and log.
        table: The table `units`.
        keys: The unit and half-hour of each of its rows.
    """
    column = "first_inc_price"
    if table.has(column) and FIRST_PRICES.name not in given.direct:
        _note_sterling(given, table, column)
        return given.converted(table.numbers(column), table.sterling(column), keys.start, table.file)

    if given.find(FIRST_PRICES) is None:
        table.error(None, column, f"no column '{column}'", "add it, or give a table of bids by --bids")
        return None
    bids = given.read_bulk(FIRST_PRICES)
    if bids is None:
        return None
    _note_sterling(given, bids, "price")

    calendar = given.parameters.calendar
    bid_of_row = _bid_of_each_row(_first_pairs(bids, calendar), keys, calendar)
    prices = bids.numbers("price").take(bid_of_row)._replace(blank=bid_of_row < 0)
    return given.converted(prices, bids.sterling("price")[bid_of_row], keys.start, bids.file)


def _note_sterling(given: Given, table: Bulk, column: str) -> None:
    codes, names = table.coded("unit")
    codes_in_sterling = np.unique(codes[table.sterling(column)]).tolist()
    given.in_sterling.update(names[code] for code in codes_in_sterling)


def _first_pairs(bids: Bulk, calendar: Calendar) -> ByUnit:
    """For each unit and time in `bids`, the number of the row that has the pair of least MW."""
    codes, names = bids.coded("unit")
    day_codes, days = bids.coded("day")
    day_instants = np.array([calendar.opens(day) + _DAY_OFFSET if day else _EVERY_DAY for day in days])
    when = np.where(bids.times("start") > 0, bids.times("start"), day_instants[day_codes])

    mw = bids.numbers("mw")
    order = np.lexsort((mw.values, codes, when))  # by time, then unit, then MW
    differs_from_previous = (np.diff(when[order]) != 0) | (np.diff(codes[order]) != 0)
    is_first = np.r_[True, differs_from_previous]

    repeats = order[~is_first & mw.blank[order]]
    for index in repeats[: limits.PROBLEMS].tolist():
        message = f"unit '{names[codes[index]]}' has another price for the same time"
        bids.error(index, "price", message, "keep one; or give each pair's mw, and the first is taken")

    first = order[is_first]
    row_numbers = Decimals(first, places=0, blank=np.zeros(len(first), bool))
    return ByUnit(Keys(names, codes[first], when[first]), row_numbers, bids.file)


def _bid_of_each_row(first_pairs: ByUnit, keys: Keys, calendar: Calendar) -> Integers:
    """The row of `bids` that holds for each of these keys, or -1."""
    starts, start_of_row = np.unique(keys.start, return_inverse=True)
    day_instants = np.array([calendar.opens(calendar.day(start)) + _DAY_OFFSET for start in starts.tolist()])
    own_day = day_instants[start_of_row]
    every_day = np.full_like(own_day, _EVERY_DAY)

    bid_of_row = np.full(len(start_of_row), -1)
    for when in (every_day, own_day, keys.start):  # the more particular replaces the more general
        matches = first_pairs.beside(keys._replace(start=when))
        bid_of_row = np.where(matches.blank, bid_of_row, matches.values)
    return bid_of_row
