"""Where a run's tables come from: a folder or workbook, with any that were given directly in place of its own."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable, Mapping
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from auction.domain.offers import Unit
from auction.domain.periods import CapacityYear, Instant, iso
from auction.domain.problems import Problem
from auction.domain.result import Result
from auction.files.formats.grid import Sheet
from auction.files.formats.market_reports import xml_files
from auction.files.formats.sources import Source
from auction.files.tables.columns import TableSpec
from auction.files.tables.table import Table, read_table
from auction.settlement.inputs.tables import PARTICIPANTS
from auction.settlement.run_log import RunLog


class Given:
    def __init__(self, source: Source | None, direct: Mapping[str, Any], log: RunLog) -> None:
        self.source, self.log = source, log
        self.direct = {name: Path(one) if isinstance(one, str) else one for name, one in direct.items()}
        self.place = str(source.path) if source else None
        self.used: list[Any] = []  # all that was read, for the digest
        self._found: dict[str, Any] = {}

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

    def require(self, spec: TableSpec) -> Any:
        if (found := self.find(spec)) is None:
            columns = ", ".join(column.name for column in spec.columns if column.required)
            cure = f"add {spec.name}.csv, or a sheet of that name, with {columns}; or give it by --{spec.name}"
            self.log.error(Problem(f"no table '{spec.name}'", cure, self.place))
        return found

    def read(self, spec: TableSpec, *, required: bool = True, may_be_empty: bool = False) -> Table | None:
        """The table, if it is there and every cell could be read. Its faults go to the log."""
        found = self.require(spec) if required else self.find(spec)
        if found is None or not (table := read_table(found, spec, self.log)).ok:
            return None
        if not len(table) and required and not may_be_empty:
            table.error(None, None, "it has no rows", "add some beneath the headings")
            return None
        return table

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
        digests, files = set(), set()
        for used in (one.path if isinstance(one, Sheet) else one for one in self.used if one is not None):
            if isinstance(used, Result):
                digests.add(used.scenario.digest)
            elif isinstance(used, Path):
                files.update(xml_files(used) if used.is_dir() else [used])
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


def refuse_repeats(table: Table, column: str, keys: Iterable[tuple[Hashable, str]]) -> None:
    """`keys` has each row's key, and the words for it."""
    first: dict[Hashable, int] = {}
    for index, (key, words) in enumerate(keys):
        if first.setdefault(key, index) != index:
            table.error(index, column, f"{words} is repeated: row {table.row(first[key])} has it too", "keep one row")


def capacity_years(table: Table) -> list[CapacityYear | None]:
    years = [CapacityYear.named(name) if name else None for name in table["capacity_year"]]
    for index, name in enumerate(table["capacity_year"]):
        if name and years[index] is None:
            table.error(index, "capacity_year", f"'{name[:60]}' is not a Capacity Year", "write it as 2026/27")
    return years
