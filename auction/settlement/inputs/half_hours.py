"""Tables with a row for each unit and half-hour, held as arrays, and how one is laid against another."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from auction.domain.problems import Problem
from auction.domain.series.decimals import Decimals, Integers
from auction.domain.series.periods import HALF_HOUR, Instant, iso
from auction.files import limits
from auction.files.formats.grid import Sheet
from auction.files.formats.unit_reports import read_meter_data
from auction.settlement.inputs.given import Given, off_boundary
from auction.settlement.inputs.tables import METERED, METERS

if TYPE_CHECKING:
    from auction.files.tables.bulk import Bulk


class Keys(NamedTuple):
    """Whose each row is, and when. None is repeated."""

    names: Sequence[str]
    unit: Integers  # each row's place in `names`
    start: Integers


class ByUnit(NamedTuple):
    keys: Keys
    figures: Decimals
    file: str | None

    @staticmethod
    def of(figures: Mapping[tuple[str, Instant], Fraction | None], file: str) -> ByUnit:
        names: dict[str, int] = {}
        unit = np.array([names.setdefault(name, len(names)) for name, _ in figures], np.int64)
        start = np.array([start for _, start in figures], np.int64)
        return ByUnit(Keys(list(names), unit, start), Decimals.of(list(figures.values())), file)

    def beside(self, rows: Keys) -> Decimals:
        """Its figure for each of another table's rows; blank where it has none."""
        place = {name: number for number, name in enumerate(self.keys.names)}
        unit, width = np.array([place.get(name, -1) for name in rows.names])[rows.unit], len(place) + 1
        own, wanted = self.keys.start * width + self.keys.unit, rows.start * width + unit
        order = np.argsort(own, kind="stable")
        found = order[np.searchsorted(own, wanted, sorter=order).clip(max=len(own) - 1)]
        values, places, blank = self.figures.take(found)
        absent = own[found] != wanted
        return Decimals(np.where(absent, 0, values), places, blank | absent)


def keys_of(table: Bulk, length: int = HALF_HOUR) -> Keys:
    """A period that is repeated, or off the boundary, is an error. A table with no units is one series."""
    start, has_units = table.times("start"), table.has("unit")
    codes, names = table.coded("unit") if has_units else (np.zeros(len(start), np.int32), [""])
    key = start % length  # then reused, since fresh memory for millions of rows costs more than the sums
    if key.any():
        for index in np.flatnonzero(key)[: limits.PROBLEMS].tolist():
            table.error(index, "start", *off_boundary(int(start[index]), length))
        return Keys(names, codes, start)
    ordered = np.add(np.multiply(start, len(names), out=key), codes, out=key)
    ordered.sort(kind="stable")  # quickest on rows that are nearly in order
    if (ordered[1:] == ordered[:-1]).any():
        order = np.lexsort((codes, start))
        for at in np.flatnonzero(ordered[1:] == ordered[:-1])[: limits.PROBLEMS].tolist():
            first, index = int(order[at]), int(order[at + 1])
            when = iso(int(start[index]))
            what = f"{when} for unit '{names[codes[index]]}'" if has_units else f"the period {when}"
            table.error(index, "start", f"{what} is repeated: row {table.row(first)} has it too", "keep one row")
    return Keys(names, codes, start)


def read_meters(given: Given, units: Collection[str], lacking: str | None) -> ByUnit | None:
    """The readings that the file `lacking` does not have itself."""
    found = given.reports(METERS) or given.find(METERS)
    if found is None:
        cure = "add it; or give meters.csv, or SEMO's meter data, by --meters"
        given.log.error(Problem(f"no column '{METERED.name}'", cure, lacking, None, METERED.name))
        return None
    with given.log.collecting():
        if (path := path_of(found)) and (published := read_meter_data(path, units, given.log)) is not None:
            return ByUnit.of(published, str(path))
        if (table := given.read_bulk(METERS)) is not None:
            return ByUnit(keys_of(table), table.numbers(METERED.name), table.file)
    return None


def own_or_metered(given: Given, table: Bulk, keys: Keys, units: Collection[str]) -> ByUnit | None:
    """A table's own column of readings, unless it has none or `meters` is given in its place."""
    if table.has(METERED.name) and METERS.name not in given.direct:
        return ByUnit(keys, table.numbers(METERED.name), table.file)
    return read_meters(given, units, table.file)


def path_of(found: object) -> Path | None:
    """Where a table is a file or a folder of its own, and so may be a published report."""
    if isinstance(found, Sheet) and not found.workbook:
        return found.path
    return found if isinstance(found, Path) else None
