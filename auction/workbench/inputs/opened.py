"""Let the commands' own readers see a user's inputs as one workbook, with nothing on the disk."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from auction.domain.cures import Surface, cures_for
from auction.domain.problems import InputError, Problem
from auction.files.cells.cell import Cell, Fault
from auction.files.cells.numbers import decimal_text
from auction.files.formats.grid import Grid, Sheet, grid, is_workbook, open_workbook
from auction.files.memory import HeldFiles, holding
from auction.files.output.templates import new_workbook
from auction.files.tables.renaming import renaming
from auction.workbench.inputs.record import PlacedTable, UserInputs
from auction.workbench.inputs.slots import SLOTS, TableSlot

_workbook = lru_cache(maxsize=2)(open_workbook)


class Corrections(NamedTuple):
    """What a user has said of their headings and rows, each as TABLE:HEADING=VALUE."""

    columns: list[str]
    where: list[str]


@dataclass(frozen=True, kw_only=True)
class OpenedInputs:
    """A user's inputs, while they can be read."""

    inputs: UserInputs
    path: Path  # of the workbook that they stand for
    sheets: dict[str, Sheet]  # by slot
    held: HeldFiles

    def cells(self, name: str) -> Grid:
        """The cells of the table in this slot, as they stand."""
        return grid(self.sheets[name], SLOTS[self.inputs.family][name].spec)

    def file_of(self, name: str) -> Path:
        """The table in this slot as a file of its own, for a question that takes it so."""
        return self.sheets[name].path

    def table_at(self, file: str | None) -> str | None:
        """The slot of the table that a problem's `file` names."""
        return next((name for name, sheet in self.sheets.items() if sheet.file == file), None)


@contextmanager
def opened(inputs: UserInputs) -> Iterator[OpenedInputs]:
    """Within the block, readers find these inputs at `path`, with the user's corrections, and no file on the disk."""
    held = HeldFiles({Path(name): data for name, data in inputs.files.items()})
    path = Path(inputs.workbook_name)
    sheets = {slot.name: _sheet(slot, table, held) for slot, table in inputs.placed()}
    held.files.setdefault(path, _empty_workbook())
    held.gathered[path] = {slot.name: sheets[slot.name] for slot, _ in inputs.placed() if not slot.is_apart}

    said = corrections(list(inputs.placed()))
    # A correction goes unused whenever a question has no need of its table, which is no cause for a warning.
    with holding(held), cures_for(Surface.WORKBENCH), renaming(said.columns, lambda _: None, said.where):
        yield OpenedInputs(inputs=inputs, path=path, sheets=sheets, held=held)


def corrections(tables: Sequence[tuple[TableSlot, PlacedTable]]) -> Corrections:
    """What the user has said of these tables."""
    said = Corrections([], [])
    for slot, table in tables:
        for theirs, ours in table.columns.items():
            said.columns.append(f"{slot.spec.name}:{theirs}={ours}")
        for heading, values in table.where.items():
            said.where.extend(f"{slot.spec.name}:{heading}={value}" for value in values)
    return said


def cell_text(cell: Cell) -> str:
    """A cell as one would type it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Fault):
        return "#VALUE!"
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(":00") if cell.tzinfo is None else cell.isoformat(" ")
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return decimal_text(Fraction(cell))


def _sheet(slot: TableSlot, table: PlacedTable, held: HeldFiles) -> Sheet:
    if table.cells is not None:
        path = Path(f"{slot.name} (as edited).csv")
        held.files[path] = _csv(table.cells, table.delimiter)
        return Sheet(path)

    path = Path(table.file)
    data = held.files.get(path)
    if data is None:
        raise InputError(Problem("it is not among your files", "drop it on the page", table.file))
    if not is_workbook(data):
        return Sheet(path)
    book = _workbook(data, table.file)
    if table.sheet not in book.names:
        raise InputError(Problem(f"no sheet '{table.sheet}'", "drop the file on the page again", table.file))
    return Sheet(path, book, table.sheet)


def _csv(cells: list[list[str]], delimiter: str) -> bytes:
    text = io.StringIO(f"sep={delimiter}\r\n", newline="")
    text.seek(0, io.SEEK_END)
    csv.writer(text, delimiter=delimiter).writerows(cells)
    return text.getvalue().encode(errors="replace")


@cache
def _empty_workbook() -> bytes:
    data = io.BytesIO()
    with new_workbook(data):
        pass
    return data.getvalue()
