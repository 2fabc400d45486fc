"""From a table's data rows to their values, for both readers."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from typing import Any

from auction.domain.cures import Remedy, offer
from auction.domain.problems import Problem
from auction.files.cells import times
from auction.files.cells.cell import Cell, Fault, prepared, shown
from auction.files.cells.names import odd_names
from auction.files.cells.time_headings import time_heading
from auction.files.cells.values import NOTHING, Values, is_csv, read_columns
from auction.files.formats.grid import Looks
from auction.files.tables import titles
from auction.files.tables.body import Body, drop
from auction.files.tables.columns import Day, Number, Time
from auction.files.tables.headers.header import Header
from auction.files.tables.headers.headings import Match
from auction.files.tables.how_read import how_read
from auction.files.tables.located import Located
from auction.files.tables.moments import Stated, TimeColumn
from auction.files.tables.unread import check_unread


def read_values(table: Located, header: Header, body: Body, dialect: str, looks: Looks) -> dict[str, Values]:
    """The value of each of `body.distinct`, by column. A fault is noted in each of its rows, and gives None.

    Args:
        table: Takes the problems. Its log takes the record of how it was read.
        header: The table's header.
        body: Its rows of data.
        dialect: The file's delimiter, or `WORKBOOK` or `PYTHON`.
        looks: What its sheet shows besides values.
    """
    texts = [*header.titles, *table.notes, *looks.shapes]
    if looks.sheet:
        texts.append(looks.sheet)
    stated = Stated()
    if any(isinstance(match.column.kind, Time | Day) for match in header.matches.values()):
        stated = titles.stated_of_times(table, header, texts, from_1904=looks.from_1904)

    # Times go first, since reading them may drop rows.
    values: dict[str, Values] = {}
    time_column = None
    repeated_hour: Collection[int] = ()
    for name, match in header.matches.items():
        if isinstance(match.column.kind, Time):
            time_column = TimeColumn(table.spec.name, header, match, stated, from_csv=is_csv(dialect))
            values[name] = _read_times(table, header, body, time_column)
            values[name].settled = _settle_repeated_hour(table, header, body, match.position, values[name].values)
            repeated_hour = values[name].settled.keys()

    distinct = {name: body.distinct(match.position) for name, match in header.matches.items()}
    other_cells = {}
    for name, match in header.matches.items():
        if name not in values:
            other_cells[name] = _restated(distinct[name], match, stated)
    decimal_marks = table.log.decimal_marks.setdefault(dialect, set())
    values |= read_columns(other_cells, header.matches, dialect, decimal_marks)

    check_unread(table, header, body, time_column.zones if time_column else (), repeated_hour)
    titles.check_units(table, header, texts)
    _check_looks(table, header, looks)
    for name, match in header.matches.items():
        _report(table, header, body, match, distinct[name], values[name])
        _note_date_order(table, header, match, values[name])
    if "currency" in values and all(column.name != "currency" for column in table.spec.columns):
        _check_currencies(table, header, body, distinct["currency"], values["currency"].values)
    table.log.tables[table.spec.name] = how_read(table, header, values, time_column, looks.sheet)
    return values


def _read_times(table: Located, header: Header, body: Body, time_column: TimeColumn) -> Values:
    position = time_column.match.position
    body.join(position, header.time_part_positions())
    read = time_column.read(body.distinct(position))

    lost_rows = _rows_of_lost_hour(header, body, position, read.values)
    if lost_rows:
        drop(table, body, dict.fromkeys(lost_rows, "an hour that the clock skips"))
        time_column.guesses.clear()
        read = time_column.read(body.distinct(position))
    header.beside = {part: column for part, column in header.beside.items() if part in time_column.used}
    return read


def _rows_of_lost_hour(header: Header, body: Body, position: int, values: Sequence[Any]) -> list[int]:
    """ENTSO-E's exports have a row with no price for the hour that is lost when clocks go forward."""
    pairs = zip(body.distinct(position), values, strict=True)
    lost = {cell for cell, value in pairs if type(value) is Fault and value.code == times.NO_SUCH_TIME}
    figures = [match.position for match in header.matches.values() if isinstance(match.column.kind, Number)]
    if not lost or not figures:
        return []

    empty_rows = []
    for index in body.where(position, lambda cell: cell in lost):
        if all(_is_empty(body.cell(index, figure)) for figure in figures):
            empty_rows.append(index)
    return empty_rows


def _settle_repeated_hour(
    table: Located, header: Header, body: Body, position: int, values: Sequence[Any]
) -> dict[int, datetime]:
    """The instant of each row whose time is in the hour that comes twice, by the order of its series' rows."""
    if times.Repeated not in set(map(type, values)):
        return {}
    value_of = dict(zip(body.distinct(position), values, strict=True))
    series = [header.matches[name].position for name in table.spec.series if table.has(name)]
    repeated = []
    for index in body.where(position, lambda cell: type(value_of[cell]) is times.Repeated):
        key = tuple(prepared(body.cell(index, column)) for column in series)
        repeated.append((index, key, value_of[body.cell(index, position)]))

    def first_certain(indices: Iterable[int]) -> datetime | None:
        moments = (value_of[body.cell(index, position)] for index in indices)
        return next((moment for moment in moments if isinstance(moment, datetime)), None)

    first = first_certain(range(len(table)))
    last = first_certain(reversed(range(len(table))))
    return times.resolve(repeated, newest_first=bool(first and last and first > last))


def _note_date_order(table: Located, header: Header, match: Match, column: Values) -> None:
    """Remember dates that may have the month first, since that would explain rows that seem to be missing."""
    if not column.date_doubt:
        return
    message = f"{column.date_doubt}, with the day before the month"
    table.log.date_doubts.append(
        Problem(message, _month_first_cure(header, match), file=table.file, column=match.column.name)
    )


def _month_first_cure(header: Header, match: Match) -> str:
    position, ours = header.beside.get("date", (match.position, match.heading.text))
    return offer(Remedy(header.table, header.texts[position], f"{ours} (mm/dd/yyyy)", "if the month comes first"))


def _is_empty(cell: Cell) -> bool:
    return str(prepared(cell)).casefold() in ("", "-", *NOTHING)


def _restated(cells: Sequence[Any], match: Match, stated: Stated) -> Sequence[Any]:
    """A column of days, in the form that is read by default. Any other column is left as it is."""
    if not isinstance(match.column.kind, Day):
        return cells
    month_first = stated.month_first or time_heading(match.heading.text).month_first
    return [times.restated(cell, month_first=month_first, from_1904=stated.from_1904) for cell in cells]


def _report(table: Located, header: Header, body: Body, match: Match, cells: Sequence[Any], column: Values) -> None:
    """Note a column's doubts and faults at their rows, and put None in place of each fault."""
    faults = {cell: value for cell, value in zip(cells, column.values, strict=True) if type(value) is Fault}
    for cell, fault in faults.items():
        if fault.code == times.MONTH_FIRST and "mm/dd" not in match.heading.text:
            faults[cell] = Fault(fault.message, _month_first_cure(header, match))
    column.values = [None if type(value) is Fault else value for value in column.values]
    _warn_of_doubts(table, body, match, cells, column)
    if faults:
        faulty = body.where(match.position, lambda cell: cell in faults)
        table.refuse(match.column.name, faulty, (faults[body.cell(index, match.position)] for index in faulty))


def _warn_of_doubts(table: Located, body: Body, match: Match, cells: Sequence[Any], column: Values) -> None:
    """Warn of each doubtful cell once, at the first row that holds it."""
    name = match.column.name
    doubts: dict[Any, list[tuple[str, str]]] = {}  # messages and their cures, by cell
    for place, message in column.guesses:
        doubts.setdefault(cells[place], []).append((message, ""))
    for place, message, cure in odd_names(name, column.values, table.log):
        doubts.setdefault(cells[place], []).append((message, cure))
    if not doubts:
        return

    for index in body.where(match.position, lambda cell: cell in doubts):
        for message, cure in doubts.pop(body.cell(index, match.position), ()):
            table.warn(index, name, message, cure)
        if not doubts:
            break


def _check_currencies(table: Located, header: Header, body: Body, cells: Sequence[Any], values: Sequence[Any]) -> None:
    """A column of currencies holds for each column of money, which must be able to be in them."""
    for name, match in header.matches.items():
        kind = match.column.kind
        if not (isinstance(kind, Number) and match.column.is_money):
            continue
        allowed = {None, match.currency or "EUR"}
        if kind.sterling and not match.currency:
            allowed.add("GBP")
        wrong = {cell for cell, value in zip(cells, values, strict=True) if value not in allowed}
        if not wrong:
            continue

        index = body.where(header.matches["currency"].position, wrong.__contains__)[0]
        if match.currency:
            table.error(index, name, f"the heading says {match.currency}, and the row's currency does not", "mend one")
        else:
            table.error(index, name, "the row is in sterling", "convert its figures to euro, and say EUR")


def _check_looks(table: Located, header: Header, looks: Looks) -> None:
    """Warn of what is read though a person who looks at the sheet would not count it, and of the reverse."""
    for message in looks.remarks:
        table.warn(None, None, message)
    for text in looks.shapes[:5]:
        table.warn(None, None, f"not read: the text box {shown(text)}")
    _warn_of_rows(table, looks.struck_rows, "struck out")
    _warn_of_rows(table, looks.hidden_rows, "hidden")
    for name, match in header.matches.items():
        if any(match.position in span for span in looks.hidden_columns):
            table.warn(None, name, f"the column {shown(header.texts[match.position])} is hidden, but is read")


def _warn_of_rows(table: Located, sheet_rows: Collection[int], state: str) -> None:
    if not sheet_rows:
        return
    indices = [index for index in range(len(table)) if table.row(index) - 1 in sheet_rows]
    if not indices:
        return
    message = f"the row is {state}, but is read"
    more = len(set(map(table.row, indices))) - 1
    if more:
        message += f", as are {more:,} more"
    table.warn(indices[0], None, message, "to leave a row out, delete it")
