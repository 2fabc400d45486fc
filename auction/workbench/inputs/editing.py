"""A table set out for the page's editor: its cells as the user knows them, and what each column may hold."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from auction.domain.problems import InputError, Problem
from auction.domain.rules import DEFAULT_RULES
from auction.files.cells.values import is_csv
from auction.files.formats.grid import Grid, python_cell
from auction.files.formats.settings import OF_HEADINGS, Settings, from_sheet
from auction.files.problem_log import ProblemLog
from auction.files.scenario import rule_sets
from auction.files.tables.columns import Choice, ColumnSpec, Number, YesNo
from auction.files.tables.headers.header_rows import best_row
from auction.files.tables.table import read_table
from auction.study.qualified.parameters import rename_aliases
from auction.workbench.inputs.opened import cell_text, opened
from auction.workbench.inputs.record import NOT_UNDERSTOOD, UserInputs
from auction.workbench.inputs.slots import AUCTION, CURVE_SETTINGS, SLOTS, TableSlot
from auction.workbench.worker import Tell

MOST_ROWS = 2_000
_LEFT_OUT_OF_A_NEW_TABLE = ("cumulative_mw",)  # it stands in place of another column


def for_editing(_: Tell, inputs: UserInputs, name: str) -> dict[str, Any]:
    """A table as JSON for the editor.

    Args:
        inputs: the user's.
        name: the table's slot. If they have no such table, it is an empty one.
    """
    if name not in SLOTS[inputs.family]:
        raise InputError(NOT_UNDERSTOOD)
    slot = SLOTS[inputs.family][name]
    with opened(inputs) as ready:
        cells = ready.cells(name) if name in inputs.tables else _new(slot)
        if len(cells.rows) > MOST_ROWS:
            message = f"it has more than {MOST_ROWS:,} rows, which is too many to edit here"
            raise InputError(Problem(message, "edit the file, and drop it again", cells.file))
        laid_out = _settings(slot, cells, inputs) if slot.settings else _table(slot, cells)
    return {**laid_out, "delimiter": delimiter_of(cells)}


def delimiter_of(cells: Grid) -> str:
    """The delimiter under which a table's `cells` mean the same once they are text."""
    return cells.dialect if is_csv(cells.dialect) else ","


def rows_as_shown(cells: Grid) -> list[list[Any]]:
    """A table's rows, beneath the text of any shape on its sheet, since that may state a unit."""
    return [*([text] for text in cells.looks.shapes), *map(list, cells.rows)]


def _new(slot: TableSlot) -> Grid:
    headings = [column.name for column in slot.spec.columns if column.name not in _LEFT_OUT_OF_A_NEW_TABLE]
    rows: list[list[Any]] = [headings]
    if slot.name == "rules":
        usual = rule_sets.to_settings(rule_sets.rule_set(DEFAULT_RULES))
        usual |= {"name": "my-rules", "description": "", "source": ""}
        usual["tier_bounds"] = ", ".join(map(str, usual["tier_bounds"]))
        rows += [[key, python_cell(value)] for key, value in usual.items()]
    return Grid(slot.name, rows, ",")


def _table(slot: TableSlot, cells: Grid) -> dict[str, Any]:
    """A table's own cells. A table of judgements gains each column that it lacks, empty."""
    rows = [list(map(cell_text, row)) for row in rows_as_shown(cells)] or [[]]
    shifted = len(cells.looks.shapes)
    header = read_table(cells, slot.spec, ProblemLog()).header
    heading_row = shifted + (header.row if header else best_row(cells.rows, slot.spec).place)
    matched = {match.position: match.column for match in header.all_matches()} if header else {}

    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    if slot.is_judgement and slot.name != "mine":
        for column in slot.spec.columns:
            if header and column not in matched.values() and not column.required:
                matched[len(rows[0])] = column
                for index, row in enumerate(rows):
                    row.append(column.name if index == heading_row else "")
    return {
        "cells": rows,
        "heading_row": heading_row,
        "row_numbers": [index + 1 - shifted for index in range(len(rows))],
        "columns": [_hints(matched.get(position)) for position in range(len(rows[0]))],
    }


def _settings(slot: TableSlot, cells: Grid, inputs: UserInputs) -> dict[str, Any]:
    """A row for each setting that is known. Any other that is given comes first, since it is likely to be a slip."""
    known: Sequence[ColumnSpec] = slot.settings
    settings = from_sheet(cells, ProblemLog())
    settings.values.pop("format", None)
    if slot.name == "settings" and inputs.family == AUCTION and "offers" not in inputs.tables:
        known = (*CURVE_SETTINGS, *known)
        rename_aliases(settings)
    declared = {setting.name: setting for setting in known}

    names = [*(name for name in settings.values if name not in declared), *declared]
    return {
        "cells": [["setting", "value"], *(setting_row(settings, name) for name in names)],
        "heading_row": 0,
        "row_numbers": [0, *(settings.rows.get(name, 0) for name in names)],
        "columns": [_hints(None), _hints(None)],
        "settings": {name: _hints(setting) for name, setting in declared.items()},
    }


def setting_row(settings: Settings, name: str) -> list[str]:
    """The row of one of the `settings`: its `name` with any unit, and its value."""
    label = name if name in OF_HEADINGS else f"{name} {settings.labels.get(name, '')}".strip()
    return [label, cell_text(python_cell(settings.values.get(name)))]


def _hints(column: ColumnSpec | None) -> dict[str, Any]:
    """What the editor can say of a column or a setting before anything is typed."""
    if column is None:
        return {"name": "", "note": "", "choices": [], "is_number": False}
    choices: Sequence[str] = ()
    if isinstance(column.kind, Choice):
        choices = column.kind.choices
    elif isinstance(column.kind, YesNo):
        choices = ("yes", "no")
    return {
        "name": column.name,
        "note": column.note,
        "choices": choices,
        "default": cell_text(python_cell(column.fallback)),
        "is_number": isinstance(column.kind, Number),
    }
