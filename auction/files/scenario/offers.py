"""From the offers table to units and pairs, with every check that spans cells."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from auction.domain.areas import Area
from auction.domain.money import KW_PER_MW, Price
from auction.domain.offers import Pair, Unit
from auction.files.cells.cell import shown
from auction.files.cells.numbers import decimal_text
from auction.files.tables.header import Header
from auction.files.tables.renaming import option
from auction.files.tables.surroundings import says_cumulative
from auction.files.tables.table import ReadTable

MOST_PAIRS_IN_AN_OFFER = 5
LONGEST_REFURBISHMENT = 5
_MONEY = ("price", "cost", "unit_price_cap")


def read_pairs(
    table: ReadTable, areas: Sequence[Area] | None, settings: Mapping[str, Any], *, rate_is_awaited: bool
) -> list[Pair]:
    """The pairs of a table that has no errors.

    `areas` is None where the constraints could not be read, and `rate_is_awaited` where the settings could not. Those
    errors are told once, not again for each offer.
    """
    if table.header is None:
        return []
    if not table.has("mw") and not table.has("cumulative_mw"):
        message, cure = table.header.lacks("mw")
        table.error(None, None, message, f"{cure}, or =cumulative_mw")
    if areas and not table.has("area") and len(table):
        report = table.error if table.header.unread else table.warn
        cure = 'add it, even if blank, or say which column it is by --column "offers:THEIRS=area"'
        report(None, None, "no column 'area', so no offer counts toward any constraint", cure)
    if areas is not None:
        _name_areas(table, areas)
    if not table.has("currency") and table.heading_currency("price") == "GBP":
        table.columns["currency"] = ["GBP"] * len(table)
    if settings["gbp_per_eur"] is None and not rate_is_awaited and "GBP" in table["currency"]:
        first = table["currency"].index("GBP")
        table.error(first, "currency", "a sterling offer, but no exchange rate", "set gbp_per_eur in the settings")
    prices, costs, caps = (_in_euro(table, name, settings["gbp_per_eur"]) for name in _MONEY)
    offers: dict[str, list[int]] = {}
    for index, name in enumerate(table["unit"]):
        if name is not None:
            offers.setdefault(name, []).append(index)

    units, kws = {}, list(table["mw"])
    for name, rows in offers.items():
        units[name] = _unit(table, name, rows, _own_cap(table, name, rows, caps))
        if len(rows) > 1 and all(prices[index] is not None for index in rows):
            rows.sort(key=prices.__getitem__)
            _check_offer(table, name, rows, prices)
        if table.has("cumulative_mw") or any(kws[index] is None for index in rows):
            _quantities(table, rows, kws, is_ordered=all(prices[index] is not None for index in rows))
    if table.header.pairs and table.has("mw") and table.ok:
        _check_not_cumulative(table, table.header, offers.values())
    _check_pairs(table, prices, units, settings)
    if table.log.errors:
        return []
    fields = (table[name] for name in ("flexible", "years", "exempt", "kind", "clean"))
    return list(map(Pair, map(units.__getitem__, table["unit"]), kws, prices, *fields, costs))


def _name_areas(table: ReadTable, areas: Sequence[Area]) -> None:
    known = {area.name.casefold(): area.name for area in areas}
    column = table["area"]
    for index, name in enumerate(column):
        if name is not None:
            column[index] = known.get(name.casefold())
            if column[index] is None:
                cure = table.log.suggest(name, known.values()) if known else "add it to the constraints table"
                table.error(index, "area", f"unknown area {shown(name)}", cure)
                table.faulty.add((index, "area"))


def _in_euro(table: ReadTable, column: str, rate: Fraction | None) -> list[Any]:
    prices, currencies = list(table[column]), table["currency"]
    headed, signs = table.heading_currency(column), table.currencies.get(column)
    if signs or headed == "GBP":
        for index, currency in enumerate(currencies):
            sign = (signs and signs[index]) or (headed if headed == "GBP" else None)
            if sign and currency and sign != currency and prices[index] is not None:
                what = "a sterling price in a euro row" if sign == "GBP" else "a euro price in a sterling row"
                table.error(index, column, what, f"put {sign} in the column 'currency', or convert it to {currency}")
    if sterling := [index for index, currency in enumerate(currencies) if currency == "GBP"]:
        if headed == "EUR":
            table.warn(sterling[0], column, "the heading says euro, but prices in GBP rows are read as sterling")
        for index in sterling:
            prices[index] = None if rate is None or prices[index] is None else prices[index] / rate
    return prices


def _own_cap(table: ReadTable, name: str, rows: list[int], caps: Sequence[Price | None]) -> Price | None:
    """One row may give it for the whole unit."""
    given = [index for index in rows if caps[index] is not None]
    for index in given[1:]:
        if caps[index] != caps[given[0]]:
            message = f"unit {shown(name)} has another cap in row {table.row(given[0])}"
            table.error(index, "unit_price_cap", message, "give it one cap")
    return caps[given[0]] if given else None


def _unit(table: ReadTable, name: str, rows: list[int], cap: Price | None) -> Unit:
    first = rows[0]
    if len(rows) == 1:
        area, currency = table["area"][first], table["currency"][first]
        return Unit(name, area, currency, table["participant"][first], table["technology"][first], cap)
    values = []
    for column in ("area", "currency", "participant"):
        cells = table[column]
        given = [index for index in rows if cells[index] != "" and (index, column) not in table.faulty] or rows[:1]
        values.append(value := cells[given[0]])
        for index in given:
            if cells[index] != value:
                here, there = (shown(cell) if cell else "none" for cell in (cells[index], value))
                message = f"unit {shown(name)} has {column} {here} here, but {there} in row {table.row(given[0])}"
                table.error(index, column, message, f"give all its rows one {column}")
    technologies = sorted({table["technology"][index] or "" for index in rows} - {""})
    return Unit(name, values[0], values[1], values[2], " + ".join(technologies), cap)


def _check_offer(table: ReadTable, name: str, rows: list[int], prices: Sequence[Price]) -> None:
    for place in range(1, len(rows)):
        if prices[rows[place]] == prices[rows[place - 1]]:
            message = f"unit {shown(name)} has the same price in row {table.row(rows[place - 1])}"
            table.error(rows[place], "price", message, "merge the two pairs, or change one price")
    if len(rows) > MOST_PAIRS_IN_AN_OFFER:
        message = f"unit {shown(name)} has {len(rows)} pairs, and a real offer has at most {MOST_PAIRS_IN_AN_OFFER}"
        table.warn(rows[MOST_PAIRS_IN_AN_OFFER], "unit", message)


def _check_not_cumulative(table: ReadTable, header: Header, offers: Iterable[list[int]]) -> None:
    """Q2 may be a pair's own MW, or a running total. Unless it is told, only a total that fails to rise shows which.

    One that rises and then stays level shows nothing, since unused pairs may repeat the last total.
    """
    first, kw = header.matches["mw"], table["mw"]
    steps = [(rows[0], *step) for rows in offers for step in pairwise(rows)]
    said = says_cumulative([*header.titles, *table.notes, first.heading.text])
    if not steps or first.is_told_own or said is False:
        return
    name = header.theirs(first)
    if falls := [after for start, before, after in steps if kw[after] < kw[before] or kw[after] == kw[start]]:
        message = "quantities are read as each pair's own MW, since a running total would rise here"
        table.warn(falls[0], "mw", message)
    else:
        told = (option(table.spec.name, name, ours + first.told_units) for ours in ("mw", "cumulative_mw"))
        cure = f"say which by {' or '.join(told)}"
        table.log.error(table.at_header(f"{shown(name)} may be each pair's own MW, or cumulative", cure))


def _quantities(table: ReadTable, rows: list[int], kws: list[Any], *, is_ordered: bool) -> None:
    """Give each of an offer's rows, in rising price, its own kW."""
    before: int | None = 0 if is_ordered else None
    for index in rows:
        own, total = kws[index], table["cumulative_mw"][index]
        if own is None and total is None:
            column = "mw" if table.has("mw") else "cumulative_mw"
            if table.has(column) and not {(index, "mw"), (index, "cumulative_mw")} & table.faulty:
                table.error(index, column, "no quantity is given", "give the MW")
        elif before is not None and total is not None:
            if total <= before:
                message = f"{_mw(total)} MW is no more than the {_mw(before)} MW at the unit's next lower price"
                table.error(
                    index, "cumulative_mw", message, "give the running total; or if each is a pair's own, head it 'mw'"
                )
            elif own is not None and before + own != total:
                message = f"{_mw(total)} MW, but the column 'mw' adds up to {_mw(before + own)}"
                table.error(index, "cumulative_mw", message, "mend one, or delete one of the columns")
            kws[index] = total - before
        if before is not None:
            before = total if total is not None else None if own is None else before + own


def _check_pairs(
    table: ReadTable, prices: Sequence[Price | None], units: Mapping[str, Unit], settings: Mapping[str, Any]
) -> None:
    cap, existing_cap = settings["price_cap"], settings["existing_price_cap"]
    for index, (price, years, kind) in enumerate(zip(prices, table["years"], table["kind"], strict=True)):
        if price is not None:
            if cap is not None and price > cap:
                table.error(index, "price", _above(price, "price_cap", cap), "lower the offer, or raise the cap")
            elif (unit := units.get(table["unit"][index])) and unit.price_cap is not None:
                if price > unit.price_cap:
                    table.warn(index, "price", _above(price, "unit_price_cap", unit.price_cap), "check both")
            elif existing_cap is not None and kind == "existing" and price > existing_cap:
                cure = "it needs a cap of its own"
                table.warn(index, "price", _above(price, "existing_price_cap", existing_cap), cure)
        if years is not None and years > 1:
            if kind == "existing":
                table.warn(index, "kind", f"a pair of {years} years is existing capacity", "is it new or refurbished?")
            elif kind == "refurbished" and years > LONGEST_REFURBISHMENT:
                cure = f"an intermediate length contract lasts at most {LONGEST_REFURBISHMENT}"
                table.warn(index, "years", f"a refurbished pair of {years} years", cure)


def _above(price: Price, name: str, cap: Price) -> str:
    return f"€{float(price):,.10g} is above the {name} of €{float(cap):,.10g}"


def _mw(kw: int) -> str:
    return decimal_text(Fraction(kw, KW_PER_MW))
