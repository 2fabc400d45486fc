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
from auction.files.tables.headers.header import Header
from auction.settlement.inputs.given import Given, off_boundary
from auction.settlement.inputs.tables import METERED, METERS

if TYPE_CHECKING:
    from auction.files.tables.bulk import Bulk


class Keys(NamedTuple):
    """The unit and the start of each row of a table. No two rows have the same."""

    names: Sequence[str]
    unit: Integers  # each row's place in `names`
    start: Integers


class ByUnit(NamedTuple):
    """One figure for each unit and half-hour."""

    keys: Keys
    figures: Decimals
    file: str | None
    header: Header | None = None  # of the user's table. A published report has none

    @staticmethod
    def in_table(table: Bulk, keys: Keys, column: str) -> ByUnit:
        """One `column` of a user's `table`, whose rows have these `keys`."""
        return ByUnit(keys=keys, figures=table.numbers(column), file=table.file, header=table.header)

    @staticmethod
    def of(figures: Mapping[tuple[str, Instant], Fraction | None], file: str) -> ByUnit:
        """The `figures` of a `file`, by unit and start, as arrays."""
        places: dict[str, int] = {}
        unit = np.array([places.setdefault(name, len(places)) for name, _ in figures], np.int64)
        start = np.array([start for _, start in figures], np.int64)
        return ByUnit(Keys(list(places), unit, start), Decimals.of(list(figures.values())), file)

    def beside(self, rows: Keys) -> Decimals:
        """Its figure for each of another table's rows; blank where it has none."""
        # A start and a unit make one number, which can be searched for. A unit that it lacks is -1, and matches none.
        places = {name: place for place, name in enumerate(self.keys.names)}
        wanted_unit = np.array([places.get(name, -1) for name in rows.names])[rows.unit]
        width = len(places) + 1
        held = self.keys.start * width + self.keys.unit
        wanted = rows.start * width + wanted_unit

        order = np.argsort(held, kind="stable")
        nearest = order[np.searchsorted(held, wanted, sorter=order).clip(max=len(held) - 1)]
        absent = held[nearest] != wanted
        figures = self.figures.take(nearest)
        return Decimals(np.where(absent, 0, figures.values), figures.places, figures.blank | absent)


def keys_of(table: Bulk, length: int = HALF_HOUR) -> Keys:
    """The keys of a `table` whose periods have this `length` in seconds. A table with no units is one series.

    A period that is repeated, or off the boundary, is an error.
    """
    start = table.times("start")
    if table.has("unit"):
        unit, names = table.coded("unit")
        keys = Keys(names, unit, start)
    else:
        keys = Keys([""], np.zeros(len(start), np.int32), start)

    remainders = start % length
    if remainders.any():
        for index in np.flatnonzero(remainders)[: limits.PROBLEMS].tolist():
            message, cure = off_boundary(int(start[index]), length)
            table.error(index, "start", message, cure)
    else:
        _refuse_repeats(table, keys, scratch=remainders)
    return keys


def _refuse_repeats(table: Bulk, keys: Keys, scratch: Integers) -> None:
    """Report each repeated key. It works in `scratch`, since fresh memory for millions of rows costs more than sums."""
    np.multiply(keys.start, len(keys.names), out=scratch)
    scratch += keys.unit
    scratch.sort(kind="stable")  # quickest on rows that are nearly in order
    repeats = np.flatnonzero(scratch[1:] == scratch[:-1])
    if len(repeats) == 0:
        return

    order = np.lexsort((keys.unit, keys.start))
    for place in repeats[: limits.PROBLEMS].tolist():
        first = int(order[place])
        second = int(order[place + 1])
        when = iso(int(keys.start[second]))
        what = f"{when} for unit '{keys.names[keys.unit[second]]}'" if table.has("unit") else f"the period {when}"
        table.error(second, "start", f"{what} is repeated: row {table.row(first)} has it too", "keep one row")


def read_meters(given: Given, units: Collection[str], lacking: str | None) -> ByUnit | None:
    """Meter readings, from the table `meters` or from SEMO's meter data. None after an error.

    Args:
        given: the run's tables.
        units: those whose readings are wanted from published data.
        lacking: the file that has no readings of its own, which an error names.
    """
    holder = given.reports(METERS) or given.find(METERS)
    if holder is None:
        cure = "add it; or give meters.csv, or SEMO's meter data, by --meters"
        given.log.error(Problem(f"no column '{METERED.name}'", cure, lacking, column=METERED.name))
        return None

    with given.log.collecting():
        path = path_of(holder)
        published = read_meter_data(path, units, given.log) if path else None
        if published is not None:
            return ByUnit.of(published, str(path))
        table = given.read_bulk(METERS)
        if table is not None:
            return ByUnit.in_table(table, keys_of(table), METERED.name)
    return None


def own_or_metered(given: Given, table: Bulk, keys: Keys, units: Collection[str]) -> ByUnit | None:
    """A table's own column of meter readings, unless it has none or `meters` is given in its place.

    Args:
        given: the run's tables.
        table: the table that needs readings.
        keys: that table's keys.
        units: those whose readings are wanted from published data.
    """
    if table.has(METERED.name) and METERS.name not in given.direct:
        return ByUnit.in_table(table, keys, METERED.name)
    return read_meters(given, units, table.file)


def path_of(holder: object) -> Path | None:
    """The path of a table's input, if that is a file or a folder of its own, and so may be a published report."""
    if isinstance(holder, Sheet) and not holder.workbook:
        return holder.path
    return holder if isinstance(holder, Path) else None
