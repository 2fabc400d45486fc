"""Where a run's tables come from: a folder or workbook, with any that were given directly in place of its own."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable, Mapping
from datetime import date, datetime
from fractions import Fraction
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from auction.domain.offers import Unit
from auction.domain.problems import Problem
from auction.domain.result import Result
from auction.domain.series.dated import DatedValue, Parameters
from auction.domain.series.decimals import Decimals, Integers
from auction.domain.series.periods import CapacityYear, Instant, iso
from auction.files.formats.grid import Sheet
from auction.files.formats.market_reports import parse_report, report_name, unsupported, xml_files
from auction.files.formats.sources import Source
from auction.files.tables.columns import TableSpec
from auction.files.tables.table import ReadTable, read_table
from auction.settlement.inputs.tables import PARTICIPANTS, RATE
from auction.settlement.run_log import RunLog

if TYPE_CHECKING:
    from auction.files.tables.bulk import Bulk


class Given:
    parameters: Parameters  # known once the first table, `parameters`, is read

    def __init__(self, source: Source | None, direct: Mapping[str, Any], log: RunLog) -> None:
        self.source, self.log = source, log
        self.direct = {name: Path(one) if isinstance(one, str) else one for name, one in direct.items()}
        self.place = str(source.path) if source else None
        self.used: list[Any] = []  # all that was read, for the digest
        self.in_sterling: set[str] = set()  # units and participants
        self.conversions: dict[tuple[str | None, DatedValue[Fraction]], None] = {}
        self._found: dict[str, Any] = {}
        self._unconverted: set[str | None] = set()

    @property
    def folder(self) -> Path | None:
        return self.source.path if self.source and self.source.path.is_dir() else None

    def find(self, spec: TableSpec) -> Any:
        """What the table reader takes, or None."""
        if spec.name not in self._found:
            found = self.direct.get(spec.name)
            if found is None and self.source:
                found = self.source.find(spec, self.log, required=False)
            self._found[spec.name] = found
            self.used.append(found)
        return self._found[spec.name]

    def default(self, spec: TableSpec, found: Path) -> None:
        """What stands for a table, unless the user has given that too."""
        self._found[spec.name] = self.find(spec) if self.find(spec) is not None else found

    def require(self, spec: TableSpec) -> Any:
        if (found := self.find(spec)) is None:
            columns = ", ".join(column.name for column in spec.columns if column.required)
            option = f"--{spec.name}".replace("_", "-")
            cure = f"add {spec.name}.csv, or a sheet of that name, with {columns}; or give it by {option}"
            self.log.error(Problem(f"no table '{spec.name}'", cure, self.place))
        return found

    def read(self, spec: TableSpec, *, required: bool = True, may_be_empty: bool = False) -> ReadTable | None:
        """The table, if it is there and every cell could be read. Its faults go to the log."""
        found = self.require(spec) if required else self.find(spec)
        if found is None or self._is_report(found, spec) or not (table := read_table(found, spec, self.log)).ok:
            return None
        if not len(table) and required and not may_be_empty:
            table.error(None, None, "it has no rows", "add some beneath the headings")
            return None
        return table

    def read_bulk(self, spec: TableSpec, *, required: bool = True) -> Bulk | None:
        """As `read`, for a table that may have millions of rows."""
        from auction.files.tables.bulk import read_bulk  # it loads pandas

        found = self.require(spec) if required else self.find(spec)
        if found is None or self._is_report(found, spec) or not (table := read_bulk(found, spec, self.log)).ok:
            return None
        if not len(table) and required:
            table.error(None, None, "it has no rows", "add some beneath the headings")
        return table if len(table) else None

    def _is_report(self, found: object, spec: TableSpec) -> bool:
        """The few tables that a published report can stand for have looked for theirs already."""
        if not (isinstance(found, Path) and xml_files(found)):
            return False
        with self.log.collecting():
            names = {report_name(parse_report(file)) for file in xml_files(found)}
            columns = ", ".join(column.name for column in spec.columns if column.required)
            self.log.error(Problem(f"no {spec.name}: {unsupported(names)}", f"give a table with {columns}", str(found)))
        return True

    def rate(self, day: date, file: str | None = None) -> Fraction:
        """Pounds per euro. Where none is given that is an error, once for each file."""
        if (rate := self.parameters[RATE.name].get(day)) is None and file not in self._unconverted:
            self._unconverted.add(file)
            when = f" for {day}" if self.parameters[RATE.name].entries else ""
            cure = f"give one, as by --set {RATE.name}=0.86, or date several in a table of parameters"
            self.log.error(Problem(f"amounts are in sterling (GBP), and there is no exchange rate{when}", cure, file))
        if rate is not None:
            self.conversions[file, self.parameters[RATE.name].entry_on(day)] = None
        return rate or Fraction(1)

    def to_euro(self, pounds: Fraction, when: Instant, file: str | None = None) -> Fraction:
        """Exactly, at the rate of that Settlement Day."""
        return pounds / self.rate(self.parameters.calendar.day(when), file)

    def converted(self, figures: Decimals, sterling: Any, start: Integers, file: str | None) -> Decimals:
        """In euro, where `sterling` marks the rows that are not."""
        if not len(rows := np.flatnonzero(sterling & ~figures.blank)):
            return figures
        values, convert = figures.values.astype(object), cache(lambda pounds, rate: pounds / rate)
        rate = cache(lambda when: self.rate(self.parameters.calendar.day(when), file))
        values[rows] = [
            convert(value, rate(when)) for value, when in zip(values[rows], start[rows].tolist(), strict=True)
        ]
        return figures._replace(values=values)

    def reports(self, spec: TableSpec) -> Path | None:
        """The XML reports that stand for a table: those given in its place, or those in a folder that lacks it."""
        found = self.find(spec)
        if isinstance(found, Path) and (found.is_dir() or found.suffix.lower() == ".xml"):
            return found
        if found is None and self.folder and xml_files(self.folder):
            self.used.append(self.folder)
            return self.folder
        return None

    def digest(self) -> str | None:
        """SHA-256 over the files that were read, and the auction that was cleared. None if any was a DataFrame."""
        digests, files = set[str](), set[Path]()
        for used in (one.path if isinstance(one, Sheet) else one for one in self.used if one is not None):
            if isinstance(used, Result):
                digests.add(used.scenario.digest)
            elif isinstance(used, Path):
                files.update((xml_files(used) or used.glob("**/*.csv")) if used.is_dir() else [used])
            else:
                return None
        for file in filter(Path.is_file, files):  # a pipe cannot be read twice
            with file.open("rb") as stream:
                digests.add(hashlib.file_digest(stream, "sha256").hexdigest())
        return hashlib.sha256("".join(sorted(digests)).encode()).hexdigest()

    @cached_property
    def listed_owners(self) -> dict[str, str]:
        table = self.read(PARTICIPANTS, required=False)
        if table is None:
            return {}
        refuse_repeats(table, "unit", ((unit, f"unit '{unit}'") for unit in table["unit"]))
        self.in_sterling.update(row["participant"] for row in table.records() if row["currency"] == "GBP")
        return dict(zip(table["unit"], table["participant"], strict=True))

    def units(self, owners: Iterable[tuple[str, str | None]], file: str | None) -> dict[str, Unit]:
        """Units from a table's (unit, participant) cells, and from `participants`. A unit has one participant."""
        owner: dict[str, str] = {}
        for name, participant in dict.fromkeys(owners):
            known = owner.get(name) or self.listed_owners.get(name, "")
            if participant and known and participant != known:
                message = f"unit '{name}' belongs to both '{known}' and '{participant}'"
                self.log.error(Problem(message, "give it one participant", file, None, "participant"))
            owner[name] = known or participant or ""
        return {name: Unit(name, participant=owner[name]) for name in sorted(owner)}


def instants(times: Iterable[datetime]) -> list[Instant]:
    return [int(time.timestamp()) for time in times]


def off_boundary(start: Instant, length: int) -> tuple[str, str]:
    """A message and its cure."""
    return f"{iso(start)} is not the start of a {length // 60}-minute period", "give each period's start"


def refuse_repeats(table: ReadTable, column: str, keys: Iterable[tuple[Hashable, str]]) -> None:
    """`keys` has each row's key, and the words for it."""
    first: dict[Hashable, int] = {}
    for index, (key, words) in enumerate(keys):
        if first.setdefault(key, index) != index:
            table.error(index, column, f"{words} is repeated: row {table.row(first[key])} has it too", "keep one row")


def capacity_years(table: ReadTable) -> list[CapacityYear | None]:
    years = [CapacityYear.named(name) if name else None for name in table["capacity_year"]]
    for index, name in enumerate(table["capacity_year"]):
        if name and years[index] is None:
            table.error(index, "capacity_year", f"'{name[:60]}' is not a Capacity Year", "write it as 2026/27")
    return years
