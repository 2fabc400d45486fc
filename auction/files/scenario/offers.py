"""From the offers table to units and pairs, with every check that spans cells."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from auction.domain.areas import Area
from auction.domain.cures import offer_heading
from auction.domain.money import Price
from auction.domain.offers import Pair, Unit
from auction.files.cells.cell import shown
from auction.files.cells.values import NOTHING
from auction.files.scenario.magnitudes import refuse_mixed_units, warn_if_hours_of_storage
from auction.files.scenario.quantities import check_not_cumulative, fill_quantities
from auction.files.tables.headers.header import Header
from auction.files.tables.table import ReadTable

MOST_PAIRS_IN_AN_OFFER = 5
LONGEST_REFURBISHMENT = 5


def read_pairs(
    table: ReadTable, areas: Sequence[Area] | None, settings: Mapping[str, Any], *, rate_is_awaited: bool
) -> list[Pair]:
    """The pairs of an offers table. Faults go to its log, and if that has any error there are no pairs.

    Args:
        table: the offers.
        areas: those that offers may name. None if they could not be read, so that no offer is blamed for it.
        settings: the auction's exchange rate and price caps.
        rate_is_awaited: the settings could not be read, so no sterling offer is blamed for lacking a rate.
    """
    if table.header is None:
        return []
    _check_columns(table, table.header, areas)
    if areas is not None:
        _name_areas(table, areas)

    refuse_mixed_units(table, "cost")
    refuse_mixed_units(table, "unit_price_cap")
    warn_if_hours_of_storage(table)

    rate = settings["gbp_per_eur"]
    if not table.has("currency") and table.heading_currency("price") == "GBP":
        table.columns["currency"] = ["GBP"] * len(table)
    elif not table.has("currency") and set(table.currencies.get("price", ())) == {"EUR", "GBP"}:
        # Each price has its sign. One sign throughout might be only the default of Excel's currency format.
        table.columns["currency"] = list(table.currencies["price"])
    if rate is None and not rate_is_awaited and "GBP" in table["currency"]:
        first = table["currency"].index("GBP")
        table.error(first, "currency", "a sterling offer, but no exchange rate", "set gbp_per_eur in the settings")
    prices = _in_euro(table, "price", rate)
    costs = _in_euro(table, "cost", rate)
    caps = _in_euro(table, "unit_price_cap", rate)

    offers = _rows_by_unit(table)
    units = {}
    kws = list(table["mw"])
    for name, rows in offers.items():
        units[name] = _unit(table, name, rows, _own_cap(table, name, rows, caps))
        if len(rows) > 1 and _are_given(prices, rows):
            rows.sort(key=lambda index: prices[index])
            _check_offer(table, name, rows, prices)
        if table.has("cumulative_mw") or not _are_given(kws, rows):
            fill_quantities(table, rows, kws, is_ordered=_are_given(prices, rows))

    if table.header.pairs and table.has("mw") and table.ok:
        check_not_cumulative(table, offers.values())
    _check_pairs(table, prices, units, settings)
    if table.log.errors:
        return []

    # Column by column, in the order of `Pair`'s fields, since a table may have 100,000 rows.
    pairs = map(
        Pair,
        [units[name] for name in table["unit"]],
        kws,
        prices,
        table["flexible"],
        table["years"],
        table["exempt"],
        table["kind"],
        table["clean"],
        costs,
        table["delivery"],
    )
    return list(pairs)


def _check_columns(table: ReadTable, header: Header, areas: Sequence[Area] | None) -> None:
    if not table.has("mw") and not table.has("cumulative_mw"):
        message, cure = header.lacks("mw")
        table.error(None, None, message, cure)

    if areas and not table.has("area") and len(table):
        message = "no column 'area', so no offer counts toward any constraint"
        cure = offer_heading(table.spec.name, header.unread.values(), "area", by_hand="add it, even if blank")
        if header.unread:  # one of those columns may be it
            table.error(None, None, message, cure)
        else:
            table.warn(None, None, message, cure)


def _rows_by_unit(table: ReadTable) -> dict[str, list[int]]:
    offers: dict[str, list[int]] = {}
    for index, name in enumerate(table["unit"]):
        if name is not None:
            offers.setdefault(name, []).append(index)
    return offers


def _are_given(column: Sequence[Any], rows: list[int]) -> bool:
    return all(column[index] is not None for index in rows)


def _name_areas(table: ReadTable, areas: Sequence[Area]) -> None:
    """Spell each offer's area as the constraints table does."""
    spellings = {area.name.casefold(): area.name for area in areas}
    column = table["area"]
    for index, name in enumerate(column):
        if name is None:
            continue
        column[index] = spellings.get(name.casefold())
        if column[index] is None and name.casefold() not in NOTHING:
            cure = table.log.suggest(name, spellings.values()) if spellings else "add it to the constraints table"
            table.error(index, "area", f"unknown area {shown(name)}", cure)
            table.faulty.add((index, "area"))


def _in_euro(table: ReadTable, column: str, rate: Fraction | None) -> list[Any]:
    """A column of prices in euro. With no exchange rate, those of sterling rows are None."""
    _check_currencies(table, column)
    prices = list(table[column])
    sterling_rows = [index for index, currency in enumerate(table["currency"]) if currency == "GBP"]
    signs = table.currencies.get(column) or [None] * len(table)
    unsigned_rows = [index for index in sterling_rows if not signs[index]]
    if unsigned_rows and table.heading_currency(column) == "EUR":
        table.warn(unsigned_rows[0], column, "the heading says euro, but prices in GBP rows are read as sterling")

    for index in sterling_rows:
        if rate is None:
            prices[index] = None
        elif prices[index] is not None:
            prices[index] /= rate
    return prices


def _check_currencies(table: ReadTable, column: str) -> None:
    """Refuse a price whose own sign, or sterling heading, disagrees with its row's currency."""
    signs = table.currencies.get(column)
    by_heading = "GBP" if table.heading_currency(column) == "GBP" else None
    if not signs and not by_heading:
        return

    prices = table[column]
    for index, currency in enumerate(table["currency"]):
        stated = by_heading
        if signs and signs[index]:
            stated = signs[index]
        if stated and currency and stated != currency and prices[index] is not None:
            message = "a sterling price in a euro row" if stated == "GBP" else "a euro price in a sterling row"
            table.error(index, column, message, f"put {stated} in the column 'currency', or convert it to {currency}")


def _own_cap(table: ReadTable, name: str, rows: list[int], caps: Sequence[Price | None]) -> Price | None:
    """A unit's own price cap, which one row may give for all."""
    capped_rows = [index for index in rows if caps[index] is not None]
    if not capped_rows:
        return None
    first, *others = capped_rows
    for index in others:
        if caps[index] != caps[first]:
            message = f"unit {shown(name)} has another cap in row {table.row(first)}"
            table.error(index, "unit_price_cap", message, "give it one cap")
    return caps[first]


def _unit(table: ReadTable, name: str, rows: list[int], cap: Price | None) -> Unit:
    technologies = table["technology"]
    if len(rows) == 1:
        technology = technologies[rows[0]]
    else:
        technology = " + ".join(sorted({technologies[index] for index in rows if technologies[index]}))
    return Unit(
        name=name,
        area=_agreed(table, name, rows, "area"),
        currency=_agreed(table, name, rows, "currency"),
        participant=_agreed(table, name, rows, "participant"),
        technology=technology,
        price_cap=cap,
    )


def _agreed(table: ReadTable, name: str, rows: list[int], column: str) -> Any:
    """The value that all of a unit's rows must share. Empty text and faulty cells have no say."""
    cells = table[column]
    if len(rows) == 1:
        return cells[rows[0]]
    filled_rows = [index for index in rows if cells[index] != "" and (index, column) not in table.faulty]
    if not filled_rows:
        return cells[rows[0]]

    first, *others = filled_rows
    for index in others:
        if cells[index] != cells[first]:
            here = shown(cells[index]) if cells[index] else "none"
            there = shown(cells[first]) if cells[first] else "none"
            message = f"unit {shown(name)} has {column} {here} here, but {there} in row {table.row(first)}"
            table.error(index, column, message, f"give all its rows one {column}")
    return cells[first]


def _check_offer(table: ReadTable, name: str, rows: list[int], prices: Sequence[Price]) -> None:
    """Check one unit's rows, which are in rising price."""
    for cheaper, dearer in pairwise(rows):
        if prices[dearer] == prices[cheaper]:
            message = f"unit {shown(name)} has the same price in row {table.row(cheaper)}"
            table.error(dearer, "price", message, "merge the two pairs, or change one price")
    if len(rows) > MOST_PAIRS_IN_AN_OFFER:
        message = f"unit {shown(name)} has {len(rows)} pairs, and a real offer has at most {MOST_PAIRS_IN_AN_OFFER}"
        table.warn(rows[MOST_PAIRS_IN_AN_OFFER], "unit", message)


def _check_pairs(
    table: ReadTable, prices: Sequence[Price | None], units: Mapping[str, Unit], settings: Mapping[str, Any]
) -> None:
    """Check each row's price against the caps, and its years against its kind."""
    rows = zip(table["unit"], prices, table["years"], table["kind"], strict=True)
    for index, (name, price, years, kind) in enumerate(rows):
        if price is not None:
            _check_caps(table, index, price, units.get(name), settings)
        if years is not None and years > 1:
            _check_duration(table, index, years, kind)


def _check_caps(table: ReadTable, index: int, price: Price, unit: Unit | None, settings: Mapping[str, Any]) -> None:
    """The auction's cap binds every pair. A unit's own cap stands in for that of existing capacity."""
    rate = settings["gbp_per_eur"] if unit is not None and unit.currency == "GBP" else None
    auction_cap = settings["price_cap"]
    existing_cap = settings["existing_price_cap"]
    if auction_cap is not None and price > auction_cap:
        table.error(index, "price", _above(price, "price_cap", auction_cap, rate), "lower the offer, or raise the cap")
    elif unit is not None and unit.price_cap is not None:
        if price > unit.price_cap:
            table.warn(index, "price", _above(price, "unit_price_cap", unit.price_cap, rate), "check both")
    elif existing_cap is not None and _is_held(table["kind"][index], settings) and price > existing_cap:
        table.warn(index, "price", _above(price, "existing_price_cap", existing_cap, rate), "it needs a cap of its own")


def _is_held(kind: str | None, settings: Mapping[str, Any]) -> bool:
    """Whether this kind of capacity is held to the existing capacity price cap."""
    return kind == "existing" or (kind == "refurbished" and settings["refurbished_cap"] == "existing")


def _check_duration(table: ReadTable, index: int, years: int, kind: str | None) -> None:
    if kind == "existing":
        table.warn(index, "kind", f"a pair of {years} years is existing capacity", "is it new or refurbished?")
    elif kind == "refurbished" and years > LONGEST_REFURBISHMENT:
        cure = f"an intermediate length contract lasts at most {LONGEST_REFURBISHMENT}"
        table.warn(index, "years", f"a refurbished pair of {years} years", cure)


def _above(price: Price, name: str, cap: Price, gbp_per_eur: Fraction | None) -> str:
    """That a price is above a cap. With an exchange rate, both are in sterling, as the unit's owner types them."""
    in_euro = f"€{float(cap):,.10g}"
    if gbp_per_eur is None:
        return f"€{float(price):,.10g} is above the {name} of {in_euro}"
    return f"£{float(price * gbp_per_eur):,.10g} is above the {name} of £{float(cap * gbp_per_eur):,.10g} ({in_euro})"
