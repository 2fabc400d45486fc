"""A user's inputs as one workbook, which the workbench and the commands read as the inputs themselves are read.

Each table keeps its own headings, rows and notes. What the user has said of them goes among the settings.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from io import BytesIO
from typing import Any

from auction.domain.problems import InputError, Problem
from auction.files.cells.cell import Cell, Fault, prepared
from auction.files.cells.values import WORKBOOK, is_csv
from auction.files.formats.grid import Grid
from auction.files.formats.settings import FORMAT, OF_HEADINGS, Settings, from_sheet
from auction.files.output import templates
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import Number
from auction.files.tables.table import ReadTable, read_table
from auction.workbench.inputs.editing import rows_as_shown
from auction.workbench.inputs.opened import OpenedInputs, cell_text, corrections, opened
from auction.workbench.inputs.record import UserInputs
from auction.workbench.inputs.slots import SLOTS, TableSlot
from auction.workbench.worker import Tell

# A plain number, by its decimal mark. One that starts with a zero, as 007 does, is a name.
_NUMERALS = {
    ".": re.compile(r"-?(0|[1-9]\d{0,14}|[1-9]\d{0,2}(,\d{3}){1,4})(\.\d{1,12})?"),
    ",": re.compile(r"-?(0|[1-9]\d{0,14}|[1-9]\d{0,2}(\.\d{3}){1,4})(,\d{1,12})?"),
}
_MOST_DIGITS = 15  # that a spreadsheet holds


def inputs_workbook(tell: Tell, inputs: UserInputs) -> bytes:
    """The workbook of these inputs."""
    tell("writing the workbook")
    data = BytesIO()
    with opened(inputs) as ready, templates.new_workbook(data) as book:
        add_sheets(book, ready)
    return data.getvalue()


def add_sheets(
    book: Any,
    ready: OpenedInputs,
    leaving_out: Collection[str] = (),
    more_rows: Mapping[str, Sequence[Mapping[str, Any]]] | None = None,
) -> None:
    """Add a sheet for each table of some inputs.

    Args:
        book: an XlsxWriter workbook.
        ready: the inputs.
        leaving_out: the slots of tables that the caller writes.
        more_rows: for some slots, rows to add beneath the table, by our names for its columns.
    """
    inputs = ready.inputs
    placed = [(slot, table) for slot, table in inputs.placed() if slot.name not in leaving_out]
    said = corrections(placed)._asdict()
    # A study's settings hold for every table, and an auction's only for its own.
    home = "study" if "study" in inputs.tables else "settings"

    for slot, table in placed:
        if slot.settings:
            settings = from_sheet(ready.cells(slot.name), ProblemLog())
            _add_settings(book, slot, settings, said if slot.name == home else {})
        elif slot.name != "other" and not table.file.lower().endswith(".json"):
            _add_table(book, slot, ready.cells(slot.name), (more_rows or {}).get(slot.name, ()))
    if home not in inputs.tables and any(said.values()):
        _add_settings(book, SLOTS[inputs.family][home], Settings({}, None, ProblemLog()), said)


def _add_settings(book: Any, slot: TableSlot, settings: Settings, said: Mapping[str, list[str]]) -> None:
    values: dict[str, Any] = {"format": FORMAT}
    for name, value in settings.values.items():
        label = f"{name} {settings.labels.get(name, '')}".strip()
        is_prose = name in ("name", "description", "capacity_year")
        values[label] = _in_a_sheet(value, None if is_prose or settings.dialect != "," else ".")
    for key in OF_HEADINGS:
        if said.get(key):
            values[key] = "; ".join(filter(None, [values.get(key), *said[key]]))
    for setting in slot.settings:
        if setting.name not in settings.values:
            values[setting.name] = None
    templates.add_settings(book, slot.name, values, slot.settings)


def _add_table(book: Any, slot: TableSlot, cells: Grid, more_rows: Sequence[Mapping[str, Any]]) -> None:
    table = read_table(cells, slot.spec, ProblemLog())
    rows = _read_alike(slot, cells, table)
    shifted = len(cells.looks.shapes)
    heading_row = shifted + (table.header.row if table.header else 0)
    columns = {match.position: match.column for match in table.header.all_matches()} if table.header else {}

    positions = {column.name: position for position, column in columns.items()}
    for record in more_rows:
        row: dict[int, Any] = {}
        for name, value in record.items():
            if name not in positions:
                positions[name] = len(rows[heading_row])
                rows[heading_row].append(name)
            row[positions[name]] = value
        rows.append([row.get(position) for position in range(len(rows[heading_row]))])

    name = slot.spec.name if slot.is_apart else slot.name  # by which the question that takes it looks for it
    templates.add_rows(book, name, rows, heading_row, columns)


def _read_alike(slot: TableSlot, cells: Grid, table: ReadTable) -> list[list[Any]]:
    """A table's rows for a sheet, with numbers in place of a CSV file's numerals wherever they are read the same."""
    if not is_csv(cells.dialect):
        return [[_in_a_sheet(cell, None) for cell in row] for row in rows_as_shown(cells)]

    matches = table.header.all_matches() if table.header else []
    in_words = {match.position for match in matches if not isinstance(match.column.kind, Number)}
    if not table.ok:  # nothing can be compared, so only the usual kind of file is converted
        return _converted(cells, "." if cells.dialect == "," else None, in_words)
    for mark in (".", ",", None):
        rows = _converted(cells, mark, in_words)
        again = read_table(Grid(cells.file, rows, WORKBOOK), slot.spec, ProblemLog())
        if again.ok and again.columns == table.columns:
            return rows
    cure = "save it as a workbook, and drop that"
    raise InputError(Problem("its figures would be read differently in a workbook", cure, cells.file))


def _converted(cells: Grid, mark: str | None, in_words: Collection[int]) -> list[list[Any]]:
    rows = []
    for row in cells.rows:
        texts = [_without_guard(cell) for cell in row]
        rows.append([_in_a_sheet(text, None if place in in_words else mark) for place, text in enumerate(texts)])
    return rows


def _without_guard(cell: Cell) -> Cell:
    """A cell of a CSV file, without what kept it from being taken for a formula."""
    text = prepared(cell, from_csv=True)
    return cell if isinstance(text, Fault) else text


def _in_a_sheet(cell: Cell, mark: str | None) -> Any:
    """A cell for a sheet. With a decimal `mark`, a plain numeral becomes a number."""
    if isinstance(cell, int | float):
        return cell
    text = cell_text(cell)
    if mark is None or not _NUMERALS[mark].fullmatch(text) or sum(map(str.isdigit, text)) > _MOST_DIGITS:
        return text
    thousands = "," if mark == "." else "."
    return float(text.replace(thousands, "").replace(mark, "."))
