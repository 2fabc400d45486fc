"""TEG dispatch, market units' readings, and their other daily amounts."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from datetime import date
from fractions import Fraction

import numpy as np

from auction.domain.decimals import Decimals
from auction.domain.money import cents
from auction.domain.offers import Unit
from auction.domain.periods import HALF_HOUR, iso
from auction.domain.problems import Problem
from auction.domain.words import listed
from auction.files import limits
from auction.files.tables.bulk import Bulk, read_bulk
from auction.settlement.inputs.given import Given, instants, off_boundary, refuse_repeats
from auction.settlement.rules.teg.activation import Dispatch
from auction.settlement.rules.teg.formula import Inputs
from auction.settlement.rules.teg.readings import Integers, Readings
from auction.settlement.rules.teg.rule import COMPONENTS, DAILY, TEG, UNITS


def read_teg(given: Given, auctioned: Mapping[str, Unit] | None = None) -> Inputs | None:
    """In the chain, `auctioned` has the auction's units, against which names are checked."""
    dispatches = _dispatches(given)
    readings = _readings(given, {dispatch.unit for dispatch in dispatches}, auctioned)
    daily = _daily(given, None if readings is None else {unit.name for unit in readings.units})
    return Inputs(dispatches, readings, daily) if readings else None


def _dispatches(given: Given) -> list[Dispatch]:
    if (table := given.read(TEG, may_be_empty=True)) is None:
        return []
    columns = (instants(table["time"]), table["unit"], table["dispatch_mw"], table["under_test"])
    dispatches = [Dispatch(*cells) for cells in zip(*columns, strict=True)]
    refuse_repeats(table, "time", ((one[:2], f"{iso(one.time)} for unit '{one.unit}'") for one in dispatches))
    return dispatches


def _readings(given: Given, emergency: Collection[str], auctioned: Mapping[str, Unit] | None) -> Readings | None:
    if (found := given.require(UNITS)) is None or not (table := read_bulk(found, UNITS, given.log)).ok:
        return None
    codes, names = table.coded("unit")
    if not (market := set(names).difference(emergency)) or not len(table):
        table.error(None, None, "it has no rows of market units", "add their half-hours")
        return None
    start = table.times("start")
    _check_periods(table, start, codes, names)
    units = _units(given, table, market, auctioned)
    place = {unit.name: number for number, unit in enumerate(units)}
    unit = np.array([place.get(name, -1) for name in names], np.int32)[codes]
    figures = [table.numbers(column) for column in ("available_mw", "metered_mwh", "first_inc_price")]
    if len(market) == len(names):
        return Readings(units, unit, start, figures[0], figures[1], figures[2], table.file, table.row)
    message = f"{listed(sorted(set(names) - market))}: TEG is no market unit, and is not compensated"
    given.log.warn(Problem(message, "", table.file))
    kept = np.flatnonzero(unit >= 0)
    available, metered, inc = (Decimals(values[kept], places, blank[kept]) for values, places, blank in figures)
    return Readings(units, unit[kept], start[kept], available, metered, inc, table.file, lambda i: table.row(kept[i]))


def _check_periods(table: Bulk, start: Integers, codes: Integers, names: list[str]) -> None:
    key = start % HALF_HOUR  # then reused, since fresh memory for millions of rows costs more than the sums
    if key.any():
        for index in np.flatnonzero(key)[: limits.PROBLEMS].tolist():
            table.error(index, "start", *off_boundary(int(start[index]), HALF_HOUR))
        return
    ordered = np.add(np.multiply(start, len(names), out=key), codes, out=key)
    ordered.sort(kind="stable")  # quickest on rows that are nearly in order
    if (ordered[1:] == ordered[:-1]).any():
        order = np.lexsort((codes, start))
        for at in np.flatnonzero(ordered[1:] == ordered[:-1])[: limits.PROBLEMS].tolist():
            first, index = int(order[at]), int(order[at + 1])
            what = f"{iso(int(start[index]))} for unit '{names[codes[index]]}'"
            table.error(index, "start", f"{what} is repeated: row {table.row(first)} has it too", "keep one row")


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
