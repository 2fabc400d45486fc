"""TEG dispatch, market units' readings, and their other daily amounts."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from datetime import date
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from auction.domain.money import cents
from auction.domain.offers import Unit
from auction.domain.problems import Problem
from auction.domain.series.decimals import Decimals
from auction.domain.series.periods import iso
from auction.domain.words import listed
from auction.files import limits
from auction.settlement.inputs.given import Given, instants, refuse_repeats
from auction.settlement.inputs.half_hours import ByUnit, Keys, keys_of, own_or_metered
from auction.settlement.rules.teg.activation import Dispatch
from auction.settlement.rules.teg.formula import TegInputs
from auction.settlement.rules.teg.readings import Readings
from auction.settlement.rules.teg.rule import COMPONENTS, DAILY, FIRST_PRICES, TEG, UNITS

if TYPE_CHECKING:
    from auction.files.tables.bulk import Bulk


def read_teg(given: Given, auctioned: Mapping[str, Unit] | None = None) -> TegInputs | None:
    """In the chain, `auctioned` has the auction's units, against which names are checked."""
    dispatches = _dispatches(given)
    readings = _readings(given, {dispatch.unit for dispatch in dispatches}, auctioned)
    daily = _daily(given, None if readings is None else {unit.name for unit in readings.units})
    return TegInputs(dispatches, readings, daily) if readings else None


def _dispatches(given: Given) -> list[Dispatch]:
    if (table := given.read(TEG, may_be_empty=True)) is None:
        return []
    columns = (instants(table["time"]), table["unit"], table["dispatch_mw"], table["under_test"])
    dispatches = [Dispatch(*cells) for cells in zip(*columns, strict=True)]
    refuse_repeats(table, "time", ((one[:2], f"{iso(one.time)} for unit '{one.unit}'") for one in dispatches))
    return dispatches


def _readings(given: Given, emergency: Collection[str], auctioned: Mapping[str, Unit] | None) -> Readings | None:
    if (table := given.read_bulk(UNITS)) is None:
        return None
    names, codes, start = keys = keys_of(table)
    if not (market := set(names).difference(emergency)):
        table.error(None, None, "it has no rows of market units", "add their half-hours")
        return None
    units = _units(given, table, market, auctioned)
    meters, inc = own_or_metered(given, table, keys, market), _first_prices(given, table, keys)
    if meters is None or inc is None:
        return None
    figures = [table.numbers("available_mw"), meters.figures if meters.keys is keys else meters.beside(keys), inc]
    place = {unit.name: number for number, unit in enumerate(units)}
    unit = np.array([place.get(name, -1) for name in names], np.int32)[codes]
    if len(market) == len(names):
        return Readings(units, unit, start, figures[0], figures[1], figures[2], table.file, table.row)
    message = f"{listed(sorted(set(names) - market))}: TEG is no market unit, and is not compensated"
    given.log.warn(Problem(message, "", table.file))
    kept = np.flatnonzero(unit >= 0)
    available, metered, inc = (column.take(kept) for column in figures)
    return Readings(units, unit[kept], start[kept], available, metered, inc, table.file, lambda i: table.row(kept[i]))


def _first_prices(given: Given, table: Bulk, keys: Keys) -> Decimals | None:
    """Each row's own, or else from `bids`: that of its half-hour, of its day, or of every day."""
    if table.has("first_inc_price") and FIRST_PRICES.name not in given.direct:
        _note_sterling(given, table, "first_inc_price")
        return given.converted(
            table.numbers("first_inc_price"), table.sterling("first_inc_price"), keys.start, table.file
        )
    if given.find(FIRST_PRICES) is None:
        table.error(None, "first_inc_price", "no column 'first_inc_price'", "add it, or give a table of bids by --bids")
        return None
    if (bids := given.read_bulk(FIRST_PRICES)) is None:
        return None
    _note_sterling(given, bids, "price")
    (codes, names), (day_codes, days), prices = bids.coded("unit"), bids.coded("day"), bids.numbers("price")
    opens = np.array([given.parameters.calendar.opens(day) if day else 0 for day in days])[day_codes]
    # An odd instant stands for a day, so that it is not taken for that day's first half-hour.
    when = np.where(bids.times("start") > 0, bids.times("start"), opens + 1)
    order = np.lexsort((bids.numbers("mw").values, codes, when))
    is_first = np.r_[True, (np.diff(when[order]) != 0) | (np.diff(codes[order]) != 0)]
    for index in order[~is_first & bids.numbers("mw").blank[order]][: limits.PROBLEMS].tolist():
        message = f"unit '{names[codes[index]]}' has another price for the same time"
        bids.error(index, "price", message, "keep one; or give each pair's mw, and the first is taken")
    first = order[is_first]
    row_of = ByUnit(Keys(names, codes[first], when[first]), Decimals(first, 0, np.zeros(len(first), bool)), bids.file)
    starts, place = np.unique(keys.start, return_inverse=True)
    calendar = given.parameters.calendar
    its_day = np.array([calendar.opens(calendar.day(start)) + 1 for start in starts.tolist()])[place]
    row = np.full(len(place), -1)
    for wanted in (np.ones_like(its_day), its_day, keys.start):
        found = row_of.beside(keys._replace(start=wanted))
        row = np.where(found.blank, row, found.values)
    found = prices.take(row)._replace(blank=row < 0)
    return given.converted(found, bids.sterling("price")[row], keys.start, bids.file)


def _note_sterling(given: Given, table: Bulk, column: str) -> None:
    codes, names = table.coded("unit")
    given.in_sterling.update(names[code] for code in np.unique(codes[table.sterling(column)]).tolist())


def _units(given: Given, table: Bulk, market: Collection[str], auctioned: Mapping[str, Unit] | None) -> list[Unit]:
    owners: list[tuple[str, str | None]] = [(name, None) for name in market]
    if auctioned:
        owners += [(name, auctioned[name].participant) for name in market if name in auctioned]
    if table.has("participant"):
        (codes, names), (owner_codes, participants) = table.coded("unit"), table.coded("participant")
        pairs = np.unique(codes.astype(np.int64) * len(participants) + owner_codes).tolist()
        owners += [(names[pair // len(participants)], participants[pair % len(participants)]) for pair in pairs]
    units = given.units((pair for pair in owners if pair[0] in market), table.file)
    if auctioned is not None:
        _check_known(
            [name for name in units if name not in auctioned and not units[name].participant], auctioned, table
        )
    return list(units.values())


def _check_known(strangers: list[str], auctioned: Mapping[str, Unit], table: Bulk) -> None:
    """A market unit need not have been in the auction, but where units have owners it needs one too."""
    if any(unit.participant for unit in auctioned.values()):
        for name in strangers:
            cure = f"if it was not in the auction, give its participant; or {table.log.suggest(name, auctioned)}"
            table.error(None, "unit", f"unknown unit '{name}'", cure)
    elif strangers:
        table.warn(None, "unit", f"no award for {listed(strangers)}", "if there should be one, check the name")


def _daily(given: Given, units: Collection[str] | None) -> dict[tuple[date, str], dict[str, int]]:
    if (table := given.read(DAILY, required=False)) is None:
        return {}
    keys = list(zip(table["day"], table["unit"], strict=True))
    refuse_repeats(table, "day", ((key, f"{key[0]} for unit '{key[1]}'") for key in keys))
    present = [name for name in COMPONENTS if table.has(name)]
    if len(present) < len(COMPONENTS):
        absent = ", ".join(name for name in COMPONENTS if name not in present)
        table.warn(None, None, f"CDAY leaves out the components that have no column: {absent}", "")
    daily = {}
    for index, (key, row) in enumerate(zip(keys, table.records(), strict=True)):
        if units is not None and key[1] not in units:
            table.error(index, "unit", f"unknown unit '{key[1]}'", given.log.suggest(key[1], units))
        for name in (name for name in present if row[name] is None):
            table.error(index, name, "the cell is blank", "write 0 if there was no amount")
        daily[key] = {name: cents(row[name] or Fraction(0)) for name in present}
    return daily
