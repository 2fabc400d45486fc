"""The record of how a table was read, which `check` and the reports show."""

from __future__ import annotations

from collections.abc import Mapping

from auction.domain.problems import ColumnRead, TableRead
from auction.files.cells import units
from auction.files.cells.cell import column_letters, is_blank
from auction.files.cells.values import Values
from auction.files.tables.columns import Number, Time
from auction.files.tables.headers.header import Header
from auction.files.tables.headers.headings import Match
from auction.files.tables.located import Located
from auction.files.tables.moments import TimeColumn


def how_read(
    table: Located, header: Header, values: Mapping[str, Values], time_column: TimeColumn | None, sheet: str
) -> TableRead:
    """Record how a table was read.

    Args:
        table: The table, once its rows of data are known.
        header: Its header.
        values: The values of each column.
        time_column: What read its times, if it has any.
        sheet: The name of its sheet, or "".
    """
    matches = sorted(header.matches.values(), key=lambda match: match.position)
    rows = len(set(table.row_numbers)) if header.pairs else len(table)  # a wide table's row counts once
    return TableRead(
        table=table.spec.name,
        file=table.file.removesuffix(f", sheet {sheet}"),
        rows=rows,
        columns=tuple(_column_read(header, match, values, time_column) for match in matches),
        sheet=sheet or None,
        heading_row=header.row + 1,
        not_read=tuple(header.others().values()),
        skipped=tuple(sorted(table.skipped)),
        encoding=table.encoding,
        chosen=tuple(table.chosen),
    )


def _column_read(
    header: Header, match: Match, values: Mapping[str, Values], time_column: TimeColumn | None
) -> ColumnRead:
    name = match.column.name
    kind = match.column.kind
    positions = [pair[name].position for pair in header.pairs if name in pair] or [match.position]

    if isinstance(kind, Time) and time_column:
        return ColumnRead(
            name=name,
            source=_source(header, positions + header.time_part_positions()),
            zone=" and ".join(time_column.zones) or None,
            note="; ".join(time_column.notes) or None,
        )
    if not isinstance(kind, Number):
        return ColumnRead(name, _source(header, positions))

    unit = units.spelt(match.heading.units, kind.unit)
    currencies = []
    if match.column.is_money:
        currencies = _currencies(match, kind, values)
        unit = unit.replace(match.currency or "EUR", " or ".join(currencies))
    return ColumnRead(
        name=name,
        source=_source(header, positions),
        unit=unit or None,
        currency=" and ".join(currencies) or None,
        note="or as a cell's own unit says" if values[name].has_units else None,
    )


def _source(header: Header, positions: list[int]) -> str:
    """The user's headings at these positions. A column with none goes by its letter."""
    names = []
    for position in positions:
        text = header.texts[position]
        names.append(f"column {column_letters(position)}" if is_blank(text) else text)
    return ", ".join(names)


def _currencies(match: Match, kind: Number, values: Mapping[str, Values]) -> list[str]:
    """The currencies that a column's cells or rows name, or else its heading's."""
    named = set(values[match.column.name].currencies)
    if kind.sterling and "currency" in values:
        named.update(values["currency"].values)
    return sorted(filter(None, named)) or [match.currency or "EUR"]
