"""The one policy for the rows beneath a header, whichever reader holds them: which to skip, and which to refuse."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import islice
from typing import Any, Protocol

from auction.domain.problems import ChosenRows, InputError, Problem, SkippedRow
from auction.files import limits
from auction.files.cells.cell import Cell, column_letters, is_blank, shown, tidy
from auction.files.cells.numbers import figure
from auction.files.cells.values import PYTHON
from auction.files.tables import rows
from auction.files.tables.columns import Number, Text
from auction.files.tables.headers.header import Header, quoted
from auction.files.tables.located import Located
from auction.files.tables.renaming import RowChoice, cell_text
from auction.files.tables.rows import Role

_SPLIT_NUMBER = re.compile(r"[-€£]?[1-9][0-9]{0,2},[0-9]{3}(?:\.[0-9]+)?")
_MOST_SUSPECTS = limits.ROWS // 10


class Body(Protocol):
    """The rows that are not blank, by their index in `Located.row_numbers`. A `position` is a column's, from 0."""

    width: int

    def drop(self, indices: Collection[int], row_numbers: Any) -> Any:
        """Leave these rows out, and give the numbers of the others."""

    def join(self, position: int, others: Sequence[int]) -> None:
        """If there are others, each cell at `position` becomes a tuple: itself, then theirs in its row."""

    def distinct(self, position: int) -> Sequence[Any]:
        """A column's cells, each once."""

    def row(self, index: int) -> Sequence[Cell]:
        """The cells of one row."""

    def cell(self, index: int, position: int) -> Cell:
        """One cell."""

    def where(self, position: int, test: Callable[[Cell], bool]) -> Sequence[int]:
        """The rows whose cell in this column passes the test."""

    def tally(self, position: int, without: Collection[int]) -> Iterable[tuple[Cell, int]]:
        """Cells and their counts, which add up as the column does without these rows."""

    def count_distinct(self, positions: Sequence[int], without: Collection[int]) -> int:
        """How many different rows these columns hold, without these rows."""

    def longer(self, width: int) -> Iterable[tuple[int, Sequence[Cell]]]:
        """The number and the cells, as typed, of each row with more cells than this, even blank ones."""


def keep_data(table: Located, header: Header, body: Body, dialect: str) -> None:
    """Drop the rows that are not data, and note the faults of the others' shape.

    Args:
        table: Takes the problems, and the numbers of the rows that are left.
        header: The table's header.
        body: The rows beneath it.
        dialect: The file's delimiter, or `WORKBOOK` or `PYTHON`.
    """
    most = table.spec.most_rows or len(table)
    skipped: dict[int, str] = {}
    if 0 < len(table) <= most + limits.HEADER_ROW:
        roles = _roles_other_than_data(table, header, body)
        roles = dict(sorted((roles | _subtotals(table, header, body, roles)).items()))
        _report_skipped(table, body, roles)
        skipped = {index: role.reason for index, role in roles.items()}
    if len(table) - len(skipped) > most:
        table.row_numbers = ()
        raise InputError(Problem(f"more than {most:,} rows", "that is the limit", table.file))

    if dialect != PYTHON:
        _check_unheaded_columns(table, header, body, skipped)
        _check_shifted_rows(table, header, body, skipped, dialect)
    if dialect == ",":
        _check_split_numbers(table, header, body, {table.row(index) for index in skipped})
    drop(table, body, skipped)
    for position, choice in header.choices.items():
        _keep_chosen(table, body, position, header.texts[position], choice)


def _keep_chosen(table: Located, body: Body, position: int, heading: str, choice: RowChoice) -> None:
    """Leave out the rows that the user does not choose by one column."""
    present = {cell_text(cell).casefold(): cell_text(cell) for cell in body.distinct(position)}
    wanted = {value.casefold() for value in choice.values}
    absent = [value for value in choice.values if value.casefold() not in present]
    if present and (absent or not wanted):
        message = f"no row has {quoted(absent) or 'nothing'} under {shown(heading)}"
        problem = table.at_header(message, f"choose among {quoted(sorted(present.values()))}")
        if wanted.isdisjoint(present):
            raise InputError(problem)
        table.log.warn(problem)

    others = body.where(position, lambda cell: cell_text(cell).casefold() not in wanted)
    table.chosen.append(ChosenRows(heading, tuple(choice.values), len(others)))
    table.row_numbers = body.drop(set(others), table.row_numbers)


def drop(table: Located, body: Body, reasons: Mapping[int, str]) -> None:
    """Leave rows out, and record why.

    Args:
        table: Keeps the record.
        body: Its rows.
        reasons: Why each is left out, by its index.
    """
    if not reasons:
        return
    for index, reason in islice(reasons.items(), limits.PROBLEMS):
        table.skipped.append(SkippedRow(table.row(index), reason))
    table.row_numbers = body.drop(reasons.keys(), table.row_numbers)


def _suspects(table: Located, header: Header, body: Body) -> set[int]:
    """The rows that may not be data. Only these are looked at one by one."""
    last = len(table) - 1
    matches = header.matches.values()
    needed = {match.position for match in matches if match.column.needs_value}

    suspects = {last}
    for position in {0, *(match.position for match in matches)}:
        test = partial(rows.is_suspect, heading=header.texts[position], needs_value=position in needed)
        suspects.update(body.where(position, test))
    if len(suspects) <= _MOST_SUSPECTS:
        return suspects

    # So many means that a name holds a hint, such as "Total". Real notes and totals lack a value.
    suspects = {last}
    for position in needed:
        suspects.update(body.where(position, is_blank)[:_MOST_SUSPECTS])
    return suspects


def _roles_other_than_data(table: Located, header: Header, body: Body) -> dict[int, Role]:
    last = len(table) - 1
    suspects = _suspects(table, header, body)
    text_positions = [match.position for match in header.matches.values() if isinstance(match.column.kind, Text)]

    @cache
    def sums(name: str) -> set[Fraction]:
        totals = {index for index in suspects if rows.could_be_total(body.row(index), index == last)}
        return rows.sums(body.tally(header.matches[name].position, totals))

    @cache
    def uses(cell: Cell) -> int:
        return sum(len(body.where(position, lambda other: other == cell)) for position in text_positions)

    roles: dict[int, Role] = {}
    for index in sorted(suspects):
        role = rows.role(body.row(index), header, is_last=index == last, sums=sums, uses=uses)
        if role is not Role.DATA:
            roles[index] = role
    return roles


def _subtotals(table: Located, header: Header, body: Body, roles: Mapping[int, Role]) -> dict[int, Role]:
    """The rows that have only a name and figures, and are the sum of those above them or beneath."""
    if table.spec.time_column or "parent" in header.matches:  # an area may rightly be the sum of those inside it
        return {}
    worded = [match.position for match in header.matches.values() if not isinstance(match.column.kind, Number)]
    blanks: Counter[int] = Counter()
    for position in worded:
        blanks.update(body.where(position, is_blank))
    bare_rows = [index for index, count in blanks.items() if count >= len(worded) - 1]
    if len(worded) == 1:
        bare_rows += body.where(worded[0], lambda cell: rows.could_be_total([cell], is_last=False))
    others_say_more = bool(bare_rows) and any(len(worded) - blanks[index] >= 3 for index in range(len(table)))

    least_rows = {}  # of which each may be the sum
    subtotals = {}
    for index in bare_rows:
        if rows.could_be_total(body.row(index), is_last=False):
            least_rows[index] = 1
            if others_say_more and index not in roles and rows.ends_with_total(body.row(index)):
                subtotals[index] = Role.DOUBTFUL_TOTAL
        elif others_say_more:
            least_rows[index] = 2

    for match in header.matches.values() if least_rows else ():
        if isinstance(match.column.kind, Number) and match.column.kind.unit in ("MW", "MWh", "EUR"):
            indices = [index for index in range(len(table)) if index in least_rows or index not in roles]
            figures = [(index, figure(body.cell(index, match.position))) for index in indices]
            sums = rows.running_sums(figures, least_rows) or rows.running_sums(reversed(figures), least_rows)
            subtotals.update(dict.fromkeys(sums, Role.TOTAL))
    return {index: role for index, role in subtotals.items() if roles.get(index) is not Role.PROVEN_TOTAL}


def _report_skipped(table: Located, body: Body, roles: Mapping[int, Role]) -> None:
    for index, role in roles.items():
        filled = [tidy(str(cell)) for cell in body.row(index) if not is_blank(cell)]
        if role is Role.DOUBTFUL_TOTAL:
            message = f"{shown(filled[0])} looks like a totals row, but is not the sum of the others"
            table.error(index, None, message, "delete the row, or give it another name")
        elif role is Role.TOTAL:
            table.warn(index, None, "skipped a totals row")
        elif role is Role.NOTE:
            is_set_apart = index > 0 and table.row(index) > table.row(index - 1) + 1  # by a blank row
            if not (is_set_apart and len(filled) == 1) and not rows.is_plainly_note(filled):
                table.warn(index, None, f"skipped the note {shown(filled[0])}")
            if len(table.notes) < limits.HEADER_ROW:
                table.notes.append(" ".join(filled))

    headings_again = [index for index, role in roles.items() if role is Role.HEADINGS]
    if headings_again and any(index not in roles for index in range(headings_again[0], len(table))):
        message = "the headings come again, and the rows beneath them are read as more of the same table"
        table.warn(headings_again[0], None, message, "if they are a second table, move it elsewhere")


def _filled_rows(body: Body, position: int, skipped: Collection[int]) -> list[int]:
    """The first rows of data that have something in this column."""
    filled = body.where(position, lambda cell: not is_blank(cell))
    return [index for index in filled[: limits.PROBLEMS + len(skipped)] if index not in skipped]


def _check_unheaded_columns(table: Located, header: Header, body: Body, skipped: Collection[int]) -> None:
    """Warn of cells under a blank heading. The first column may be an index, so it is let be."""
    read = {match.position for match in header.matches.values()}
    for position in range(1, min(len(header.texts), body.width)):
        if header.texts[position] or position in read:
            continue
        filled = _filled_rows(body, position, skipped)
        if not filled:
            continue
        cell = body.cell(filled[0], position)
        message = f"not read: {shown(cell)}, in a column with no heading"
        if table.spec.states_model:
            table.error(filled[0], column_letters(position), message, "give it a heading, such as 'note'")
        else:
            table.warn(filled[0], column_letters(position), message)


def _check_shifted_rows(table: Located, header: Header, body: Body, skipped: Collection[int], dialect: str) -> None:
    """Refuse cells past the header's end. They show that a delimiter inside a value has shifted the row."""
    width = len(header.texts)
    left_over: dict[int, Cell] = {}  # the first such cell of each row
    for position in range(width, min(body.width, limits.COLUMNS + 1)):
        cells = {index: body.cell(index, position) for index in _filled_rows(body, position, skipped)}
        left_over = cells | left_over

    for index, cell in left_over.items():
        message = f"{len(body.row(index))} cells under {width} headings, with {shown(cell)} left over"
        cure = f"put quotation marks around any value that holds {shown(dialect)}, or head the last column"
        table.error(index, None, message, cure)


def _check_split_numbers(table: Located, header: Header, body: Body, skipped_numbers: set[int]) -> None:
    """Without quotation marks 46,150 is two cells. In a row that ends with a blank, only its length shows that."""
    width = len(header.texts)
    number_columns = [match for match in header.matches.values() if isinstance(match.column.kind, Number)]
    lengths: list[int] = []
    problems: list[Problem] = []
    for number, row in body.longer(width):
        if number in skipped_numbers:
            continue
        lengths.append(len(row))
        if len(problems) >= limits.PROBLEMS:
            continue
        for match in number_columns:
            text = f"{row[match.position]},{row[match.position + 1]}"
            if _SPLIT_NUMBER.fullmatch(text) and all(map(is_blank, row[width:])):
                message = f"{len(row)} cells under {width} headings, so {shown(text)} may be one number"
                cure = "write it without the comma, or end the row where the headings end"
                problems.append(Problem(message, cure, file=table.file, row=number, column=match.column.name))
    if not problems:
        return

    every_row_ends_with_a_comma = len(set(lengths)) == 1 and len(lengths) == len(table) - len(skipped_numbers)
    if every_row_ends_with_a_comma:
        table.log.warn(problems[0])
    else:
        for problem in problems:
            table.log.error(problem)
