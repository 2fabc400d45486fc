"""A dropped TOML file, as the tables that stand for it in a workbook."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from auction.domain.problems import InputError, Problem
from auction.files.formats.grid import name_key, python_cell
from auction.files.formats.settings import OF_HEADINGS, read_toml
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import TableSpec
from auction.settlement.inputs.tables import PARAMETERS
from auction.study.draws.copying import as_sheet
from auction.study.draws.study_sheets import VARY, vary_row
from auction.workbench.inputs.opened import cell_text
from auction.workbench.inputs.record import PlacedTable
from auction.workbench.inputs.slots import SLOTS, TableSlot


def toml_tables(files: Sequence[str], family: str) -> dict[str, PlacedTable]:
    """The tables in these TOML files, which are held in memory, by their slots in this family."""
    tables: dict[str, PlacedTable] = {}
    for file in files:
        log = ProblemLog()
        values = read_toml(file, log).values
        log.raise_errors()
        slot = _slot(file, values, family)
        if slot is None:
            continue
        if values.get("rules") in files:
            values["rules"] = "rules"  # the sheet that stands for that file
        try:
            cells = _cells(slot, values)
        except (AttributeError, KeyError, StopIteration, TypeError, ValueError):
            cure = "leave out its nested values, and type them in the page"
            raise InputError(Problem("it cannot be set out as tables", cure, file)) from None
        tables |= {name: PlacedTable(file=file, cells=rows) for name, rows in cells.items()}
    return tables


def _slot(file: str, values: Mapping[str, Any], family: str) -> TableSlot | None:
    """The settings that a file is named for, or else those that it has most of."""
    slots = [slot for slot in SLOTS[family].values() if slot.settings]
    for slot in slots:
        if name_key(Path(file).stem) in slot.name_keys:
            return slot

    def known(slot: TableSlot) -> int:
        return len(values.keys() & {setting.name for setting in slot.settings} - {"name", "description"})

    best = max(slots, key=known)
    return best if known(best) else None


def _cells(slot: TableSlot, values: dict[str, Any]) -> dict[str, list[list[str]]]:
    """The rows of a file's settings, and of its variations or dated parameters, by slot."""
    rows = [["setting", "value"]]
    for key in OF_HEADINGS:
        rows += [[key, said] for said in _said_of_headings(values.pop(key, {}))]

    cells = {slot.name: rows}
    variations = [vary_row(table) for table in values.pop("vary", [])]
    if variations:
        cells[VARY.name] = _rows(VARY, variations)
    dated = []
    for name in [name for name, value in values.items() if _is_dated(value)]:
        dated += [{"name": name, **entry} for entry in values.pop(name)]
    if dated:
        cells[PARAMETERS.name] = _rows(PARAMETERS, dated)

    if slot.name == "rules" and "tier_bounds" in values:
        values["tier_bounds"] = ", ".join(map(str, values["tier_bounds"]))
    rows += [[key, _text(value)] for key, value in as_sheet(values).items()]
    return cells


def _said_of_headings(said: Any, prefix: str = "") -> list[str]:
    """The setting `columns` or `where`, as a HEADING=VALUE for each thing that it says."""
    if isinstance(said, list):
        return [f"{prefix}{_text(item)}" for item in said]
    if not isinstance(said, dict):
        return [f"{prefix}{_text(said)}"]
    pairs = []
    for heading, value in said.items():
        pairs += _said_of_headings(value, f"{prefix}{heading}:" if isinstance(value, dict) else f"{prefix}{heading}=")
    return pairs


def _is_dated(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(entry, dict) for entry in value)


def _rows(spec: TableSpec, records: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    """A table's headings and rows. A key that is no column of it is kept, for the reader to refuse by name."""
    keys = [key for record in records for key in record if key not in (record.get("how"), "standing")]
    headings = list(dict.fromkeys([*(column.name for column in spec.columns), *keys]))
    return [headings, *([_text(record.get(heading)) for heading in headings] for record in records)]


def _text(value: Any) -> str:
    if isinstance(value, list | dict):
        raise TypeError(value)
    return cell_text(python_cell(value))
