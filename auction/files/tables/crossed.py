"""Tables with names across the top, as a pivot table has: a statement with a column for each of its lines."""

from __future__ import annotations

from dataclasses import replace

from auction.domain.problems import InputError
from auction.files.cells import units
from auction.files.cells.values import is_of_kind
from auction.files.formats.grid import Grid, TableSource, grid
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import ColumnSpec, TableSpec
from auction.files.tables.headers.header_search import find_header
from auction.files.tables.headers.headings import GUESSED
from auction.files.tables.table import ReadTable, read_table


def read_long_or_crossed(source: TableSource, spec: TableSpec, names: str, figures: str, log: ProblemLog) -> ReadTable:
    """Read a table as `read_table` does, or else with a row for each figure under the names across its top.

    Args:
        source: A file, a sheet or a DataFrame.
        spec: The table's declaration.
        names: Its column whose values may be headings.
        figures: Its column whose values then stand beneath them.
        log: Takes its faults.
    """
    try:
        cells = grid(source, spec)
        across = _columns_across(cells, spec, names, figures)
    except InputError:
        return read_table(source, spec, log)
    if len(across) < 2:
        return read_table(cells, spec, log)

    down = [column for column in spec.columns if column.name not in (names, figures)]
    table = read_table(cells, replace(spec, columns=(*down, *across)), log)
    places = []  # of each figure: its row, and its column's name
    for index in range(len(table)):
        places += [(index, column.name) for column in across if table[column.name][index] is not None]

    values = [table[name][index] for index, name in places]
    in_pounds = {column.name: table.sterling(column.name) for column in across}
    table.keep([index for index, _ in places])
    table.columns[names] = [name for _, name in places]
    table.columns[figures] = values
    table.currencies[figures] = ["GBP" if in_pounds[name][index] else "EUR" for index, name in places]
    return table


def _columns_across(cells: Grid, spec: TableSpec, names: str, figures: str) -> list[ColumnSpec]:
    """A column for each unread heading over figures, unless the table has its column of names."""
    header = find_header(cells.rows, spec, cells.file, ProblemLog())
    if names in header.matches or header.first_row >= len(cells.rows):
        return []
    unread = header.unread
    if figures in header.matches and header.matches[figures].rank == GUESSED:
        unread[header.matches[figures].position] = header.matches[figures].heading.text

    declared = next(column for column in spec.columns if column.name == figures)
    across = {}
    for position, text in sorted(unread.items()):
        name = units.bracketed(text)[0].strip()
        beneath = (row[position] for row in cells.rows[header.first_row :] if position < len(row))
        if any(is_of_kind(cell, declared) for cell in beneath):
            across[name] = ColumnSpec(name, declared.kind, blank=True, dash=True, may_be_reworded=False)
    return list(across.values())
