"""From a table's data rows to their values, for both readers, and the record of how they were read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from auction.domain.problems import ColumnRead, TableRead
from auction.files.cells import times, units
from auction.files.cells.cell import Fault, column_letters, is_blank, prepared
from auction.files.cells.names import odd_names
from auction.files.cells.time_headings import time_heading
from auction.files.cells.values import NOTHING, PYTHON, WORKBOOK, Values, read_columns
from auction.files.formats.grid import Looks
from auction.files.tables import surroundings
from auction.files.tables.body import Body, Located, drop
from auction.files.tables.columns import Day, Number, Time
from auction.files.tables.header import Header
from auction.files.tables.headings import Match
from auction.files.tables.moments import Stated, TimeColumn
from auction.files.tables.unread import check_unread


def read_values(table: Located, header: Header, body: Body, dialect: str, looks: Looks) -> dict[str, Values]:
    """The value of each of `body.distinct`, by column. A fault is noted in each of its rows, and gives None."""
    texts = [*header.titles, *table.notes, *looks.shapes, *filter(None, [looks.sheet])]
    has_dates = any(isinstance(one.column.kind, Time | Day) for one in header.matches.values())
    stated = surroundings.stated_of_times(table, header, texts, looks) if has_dates else Stated()
    read: dict[str, Values] = {}
    clock = None
    for name, one in header.matches.items():
        if isinstance(one.column.kind, Time):
            body.join(one.position, [position for position, _ in header.beside.values()])
            clock = TimeColumn(table.spec.name, header, one, stated, from_csv=dialect not in (WORKBOOK, PYTHON))
            read[name] = clock.read(body.distinct(one.position))
            if _drop_lost_hour(table, header, body, one, read[name].values):
                clock.guesses.clear()
                read[name] = clock.read(body.distinct(one.position))
            header.beside = {part: place for part, place in header.beside.items() if part in clock.used}
    distinct = {name: body.distinct(one.position) for name, one in header.matches.items()}
    cells = {name: _restated(distinct[name], one, stated) for name, one in header.matches.items() if name not in read}
    read |= read_columns(cells, header.matches, dialect, table.log.decimal_marks.setdefault(dialect, set()))
    check_unread(table, header, body, clock.zones if clock else ())
    surroundings.check_amounts(table, header, texts)
    surroundings.check_looks(table, header, looks)
    for name, one in header.matches.items():
        _report(table, body, one, distinct[name], read[name])
    if "currency" in read and all(column.name != "currency" for column in table.spec.columns):
        _check_currencies(table, header, body, distinct["currency"], read["currency"].values)
    table.log.tables[table.spec.name] = _record(table, header, read, clock, looks.sheet)
    return read


def _restated(cells: Sequence[Any], one: Match, stated: Stated) -> Sequence[Any]:
    if not isinstance(one.column.kind, Day):
        return cells
    month_first = stated.month_first or time_heading(one.heading.text).month_first
    return [times.restated(cell, month_first=month_first, from_1904=stated.from_1904) for cell in cells]


def _drop_lost_hour(table: Located, header: Header, body: Body, one: Match, values: Sequence[Any]) -> bool:
    """ENTSO-E's exports have a row with no price for the hour that is lost when clocks go forward."""
    pairs = zip(body.distinct(one.position), values, strict=True)
    lost = {cell for cell, value in pairs if type(value) is Fault and times.NO_SUCH_TIME in value.message}
    figures = [other.position for other in header.matches.values() if isinstance(other.column.kind, Number)]
    empty = {
        index: "an hour that the clock skips"
        for index in (body.where(one.position, lost.__contains__) if lost and figures else ())
        if all(str(prepared(body.cell(index, at))).casefold() in ("", "-", *NOTHING) for at in figures)
    }
    drop(table, body, empty)
    return bool(empty)


def _report(table: Located, body: Body, one: Match, cells: Sequence[Any], column: Values) -> None:
    name, at = one.column.name, one.position
    faults = {cell: value for cell, value in zip(cells, column.values, strict=True) if type(value) is Fault}
    column.values = [None if type(value) is Fault else value for value in column.values]
    doubts: dict[Any, list[tuple[str, str]]] = {}
    for n, message, cure in (
        *((n, guess, "") for n, guess in column.guesses),
        *odd_names(name, column.values, table.log),
    ):
        doubts.setdefault(cells[n], []).append((message, cure))
    for index in body.where(at, doubts.__contains__) if doubts else ():
        for doubt in doubts.pop(body.cell(index, at), ()):
            table.warn(index, name, *doubt)
        if not doubts:
            break
    faulty = body.where(at, faults.__contains__) if faults else ()
    table.refuse(name, faulty, (faults[body.cell(index, at)] for index in faulty))


def _check_currencies(table: Located, header: Header, body: Body, cells: Sequence[Any], values: Sequence[Any]) -> None:
    """A column of currencies holds for each column of money, which must be able to be in them."""
    for name, one in header.matches.items():
        if isinstance(kind := one.column.kind, Number) and one.column.is_money:
            allowed = {None, one.currency or "EUR", "GBP" if kind.sterling and not one.currency else None}
            if wrong := {cell for cell, value in zip(cells, values, strict=True) if value not in allowed}:
                index = body.where(header.matches["currency"].position, wrong.__contains__)[0]
                if one.currency:
                    table.error(
                        index, name, f"the heading says {one.currency}, and the row's currency does not", "mend one"
                    )
                else:
                    table.error(index, name, "the row is in sterling", "convert its figures to euro, and say EUR")


def _record(table: Located, header: Header, read: dict[str, Values], clock: TimeColumn | None, sheet: str) -> TableRead:
    def source(position: int) -> str:
        return header.texts[position] if not is_blank(header.texts[position]) else f"column {column_letters(position)}"

    columns = []
    for name, one in sorted(header.matches.items(), key=lambda entry: entry[1].position):
        positions = [pair[name].position for pair in header.pairs if name in pair] or [one.position]
        unit = currency = zone = note = None
        if isinstance(one.column.kind, Time) and clock:
            positions += [position for position, _ in header.beside.values()]
            zone, note = " and ".join(clock.zones) or None, "; ".join(clock.notes) or None
        elif isinstance(kind := one.column.kind, Number):
            unit = units.spelt(one.heading.units, kind.unit) or None
            note = "or as a cell's own unit says" if read[name].has_units else None
            if one.column.is_money:
                by_row = read["currency"].values if "currency" in read and kind.sterling else []
                named = {*by_row, *read[name].currencies} - {None} or {one.currency or "EUR"}
                currency = " and ".join(sorted(map(str, named)))
                unit = unit and unit.replace(one.currency or "EUR", currency.replace(" and ", " or "))
        columns.append(ColumnRead(name, ", ".join(map(source, positions)), unit, currency, zone, note))
    file = table.file.removesuffix(f", sheet {sheet}")
    left = tuple(header.others().values()), tuple(sorted(table.skipped))
    return TableRead(
        table.spec.name,
        file,
        len(set(table.row_numbers) if header.pairs else table),
        tuple(columns),
        sheet or None,
        header.row + 1,
        *left,
    )
