"""Where a run's tables come from: a folder or workbook, with any that were given directly in place of its own."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable, Mapping
from datetime import date, datetime
from fractions import Fraction
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from auction.domain.offers import Unit
from auction.domain.problems import Problem
from auction.domain.result import Result
from auction.domain.series.dated import DatedValue, Parameters
from auction.domain.series.decimals import Decimals, Integers
from auction.domain.series.periods import CapacityYear, Instant, iso
from auction.files import memory
from auction.files.formats.grid import Sheet
from auction.files.formats.market_reports import parse_report, report_name, unsupported, xml_files
from auction.files.formats.sources import Source
from auction.files.tables.columns import TableSpec
from auction.files.tables.table import ReadTable, read_table
from auction.settlement.inputs.tables import PARTICIPANTS, RATE
from auction.settlement.run_log import RunLog

if TYPE_CHECKING:
    from auction.files.tables.bulk import Bulk

Conversion: TypeAlias = tuple[str | None, DatedValue[Fraction]]  # a file with sterling, and a rate that it took


class Given:
    """The tables of one run, each found when a rule asks for it.

    Args:
        source: the folder or workbook, if there is one.
        direct: tables that replace the source's, by name: paths, DataFrames, or an auction's result.
        log: takes the errors and warnings.
    """

    parameters: Parameters  # known once the first table, `parameters`, is read

    def __init__(self, source: Source | None, direct: Mapping[str, Any], log: RunLog) -> None:
        self.source = source
        self.log = log
        self.direct = {name: Path(table) if isinstance(table, str) else table for name, table in direct.items()}
        self.place = str(source.path) if source else None
        self.used: list[Any] = []  # all that was read, for the digest
        self.in_sterling: set[str] = set()  # units and participants
        self.conversions: dict[Conversion, None] = {}  # a set that keeps its order
        self._inputs: dict[str, Any] = {}  # what `find` gave, by table
        self._files_without_rate: set[str | None] = set()

    @property
    def folder(self) -> Path | None:
        """The source, if it is a folder."""
        if self.source and self.source.path.is_dir():
            return self.source.path
        return None

    def find(self, spec: TableSpec) -> Any:
        """The input that holds a table, in a form that the table reader takes. None if there is none."""
        if spec.name not in self._inputs:
            holder = self.direct.get(spec.name)
            if holder is None and self.source:
                holder = self.source.find(spec, self.log, required=False)
            self._inputs[spec.name] = holder
            self.used.append(holder)
        return self._inputs[spec.name]

    def default(self, spec: TableSpec, path: Path) -> None:
        """Let a `path` stand for the table `spec`, unless the user has given that table too."""
        if self.find(spec) is None:
            self._inputs[spec.name] = path

    def require(self, spec: TableSpec) -> Any:
        """As `find`, but it is an error if there is none."""
        holder = self.find(spec)
        if holder is None:
            option = f"--{spec.name}".replace("_", "-")
            cure = f"add {spec.name}.csv, or a sheet of that name, with {_needed_columns(spec)}; or give it by {option}"
            self.log.error(Problem(f"no table '{spec.name}'", cure, self.place))
        return holder

    def read(self, spec: TableSpec, *, required: bool = True, may_be_empty: bool = False) -> ReadTable | None:
        """A table, if it is there and every cell could be read. Its faults go to the log.

        Args:
            spec: the table to read.
            required: whether it is an error to have no such table, or one with no rows.
            may_be_empty: whether even a required table may have no rows.
        """
        holder = self._readable(spec, required=required)
        if holder is None:
            return None
        table = read_table(holder, spec, self.log)
        if not table.ok:
            return None
        if len(table) == 0 and required and not may_be_empty:
            table.error(None, None, "it has no rows", "add some beneath the headings")
            return None
        return table

    def read_bulk(self, spec: TableSpec, *, required: bool = True) -> Bulk | None:
        """As `read`, for a table that may have millions of rows. None also if it has no rows."""
        from auction.files.tables.bulk import read_bulk  # it loads pandas

        holder = self._readable(spec, required=required)
        if holder is None:
            return None
        table = read_bulk(holder, spec, self.log)
        if not table.ok:
            return None
        if len(table) == 0:
            if required:
                table.error(None, None, "it has no rows", "add some beneath the headings")
            return None
        return table

    def _readable(self, spec: TableSpec, *, required: bool) -> Any:
        """The input that holds a table, unless that is a published report, which is an error.

        The few tables that a report can stand for have looked for theirs already.
        """
        holder = self.require(spec) if required else self.find(spec)
        reports = xml_files(holder) if isinstance(holder, Path) else []
        if not reports:
            return holder
        with self.log.collecting():
            names = {report_name(parse_report(file)) for file in reports}
            cure = f"give a table with {_needed_columns(spec)}"
            self.log.error(Problem(f"no {spec.name}: {unsupported(names)}", cure, str(holder)))
        return None

    def reports(self, spec: TableSpec) -> Path | None:
        """The XML reports that stand for a table: those given in its place, or those in a folder that lacks it."""
        holder = self.find(spec)
        if isinstance(holder, Path) and (holder.is_dir() or holder.suffix.lower() == ".xml"):
            return holder
        if holder is None and self.folder and xml_files(self.folder):
            self.used.append(self.folder)
            return self.folder
        return None

    def rate(self, day: date, file: str | None = None) -> Fraction:
        """Pounds per euro on a `day`. Where no rate is given that is an error, once for each `file`, and this is 1."""
        rates = self.parameters[RATE.name]
        rate: Fraction | None = rates.get(day)
        if rate is not None:
            self.conversions[file, rates.entry_on(day)] = None
            return rate

        if file not in self._files_without_rate:
            self._files_without_rate.add(file)
            when = f" for {day}" if rates.entries else ""
            cure = f"give one, as by --set {RATE.name}=0.86, or date several in a table of parameters"
            self.log.error(Problem(f"amounts are in sterling (GBP), and there is no exchange rate{when}", cure, file))
        return Fraction(1)

    def to_euro(self, pounds: Fraction, when: Instant, file: str | None = None) -> Fraction:
        """A figure in sterling, converted exactly.

        Args:
            pounds: the figure.
            when: a time in the Settlement Day whose rate applies.
            file: where the figure is from.
        """
        return pounds / self.rate(self.parameters.calendar.day(when), file)

    def converted(self, figures: Decimals, sterling: Any, start: Integers, file: str | None) -> Decimals:
        """A column of figures, all in euro.

        Args:
            figures: the column as it was read.
            sterling: an array that is true for each row in sterling.
            start: each row's time, whose Settlement Day gives the rate.
            file: where the column is from.
        """
        rows = np.flatnonzero(sterling & ~figures.blank)
        if len(rows) == 0:
            return figures

        # Times and prices recur over millions of rows, and fractions are slow.
        rate_at = cache(lambda when: self.rate(self.parameters.calendar.day(when), file))
        divide = cache(lambda pounds, rate: pounds / rate)

        values = figures.values.astype(object)
        times = start[rows].tolist()
        values[rows] = [divide(pounds, rate_at(when)) for pounds, when in zip(values[rows], times, strict=True)]
        return figures._replace(values=values)

    def digest(self) -> str | None:
        """SHA-256 over the files that were read, and the auction that was cleared. None if any was a DataFrame."""
        digests: set[str] = set()
        files: set[Path] = set()
        for used in self.used:
            holder = used.path if isinstance(used, Sheet) else used
            if isinstance(holder, Result):
                digests.add(holder.scenario.digest)
            elif isinstance(holder, Path):
                files.update(_files_at(holder))
            elif used is not None:
                return None

        for file in files:
            held = memory.held_bytes(file)
            if held is not None:
                digests.add(hashlib.sha256(held).hexdigest())
            elif file.is_file():  # a pipe cannot be read twice
                with file.open("rb") as stream:
                    digests.add(hashlib.file_digest(stream, "sha256").hexdigest())
        return hashlib.sha256("".join(sorted(digests)).encode()).hexdigest()

    @cached_property
    def listed_owners(self) -> dict[str, str]:
        """The participant of each unit in the table `participants`, if there is one."""
        table = self.read(PARTICIPANTS, required=False)
        if table is None:
            return {}
        refuse_repeats(table, "unit", ((unit, f"unit '{unit}'") for unit in table["unit"]))
        self.in_sterling.update(row["participant"] for row in table.records() if row["currency"] == "GBP")
        return dict(zip(table["unit"], table["participant"], strict=True))

    def units(self, owners: Iterable[tuple[str, str | None]], file: str | None) -> dict[str, Unit]:
        """Units by name, each with its one participant.

        Args:
            owners: a table's cells of unit and participant. The table `participants` fills in for a blank.
            file: where those cells are from.
        """
        owner: dict[str, str] = {}
        for name, participant in dict.fromkeys(owners):
            known = owner.get(name) or self.listed_owners.get(name, "")
            if participant and known and participant != known:
                message = f"unit '{name}' belongs to both '{known}' and '{participant}'"
                self.log.error(Problem(message, "give it one participant", file, column="participant"))
            owner[name] = known or participant or ""
        return {name: Unit(name, participant=owner[name]) for name in sorted(owner)}


def _needed_columns(spec: TableSpec) -> str:
    return ", ".join(column.name for column in spec.columns if column.required)


def _files_at(path: Path) -> Iterable[Path]:
    """A file itself, or the reports in a folder, or else the folder's tables."""
    if not path.is_dir():
        return [path]
    return xml_files(path) or path.glob("**/*.csv")


def instants(times: Iterable[datetime]) -> list[Instant]:
    """Times as whole seconds since 1970."""
    return [int(time.timestamp()) for time in times]


def off_boundary(start: Instant, length: int) -> tuple[str, str]:
    """The message, and its cure, for a `start` that is not that of a period of this `length` in seconds."""
    return f"{iso(start)} is not the start of a {length // 60}-minute period", "give each period's start"


def refuse_repeats(table: ReadTable, column: str, keys: Iterable[tuple[Hashable, str]]) -> None:
    """Report each row that has the same key as an earlier one.

    Args:
        table: takes the errors.
        column: the column that each error names.
        keys: each row's key, and the words for it.
    """
    first_rows: dict[Hashable, int] = {}
    for index, (key, words) in enumerate(keys):
        first = first_rows.setdefault(key, index)
        if first != index:
            table.error(index, column, f"{words} is repeated: row {table.row(first)} has it too", "keep one row")


def capacity_years(table: ReadTable) -> list[CapacityYear | None]:
    """Each row's Capacity Year. None where it is blank, or is no year, which is an error."""
    years = []
    for index, name in enumerate(table["capacity_year"]):
        year = CapacityYear.named(name) if name else None
        if name and year is None:
            table.error(index, "capacity_year", f"'{name[:60]}' is not a Capacity Year", "write it as 2026/27")
        years.append(year)
    return years
