"""What both table readers give back: rows that know their place in the user's file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from auction.domain.problems import ChosenRows, Problem, SkippedRow
from auction.files import limits
from auction.files.cells.cell import Fault
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import TableSpec
from auction.files.tables.headers.header import Header


class Located:
    """Rows that know where they came from, so that a later check can name the place.

    A row's `index` counts the rows of data from 0. Its number is the one that a spreadsheet shows.

    Args:
        spec: The table's declaration.
        log: Where its errors and warnings go.
    """

    def __init__(self, spec: TableSpec, log: ProblemLog) -> None:
        self.spec = spec
        self.log = log
        self.file = spec.name
        self.encoding: str | None = None  # of a text file, by its usual name
        self.ok = False  # it was found, and read without error
        self.header: Header | None = None
        self.row_numbers: Any = ()
        self.faulty: set[tuple[int, str]] = set()  # by index and column
        self.skipped: list[SkippedRow] = []
        self.chosen: list[ChosenRows] = []
        self.notes: list[str] = []  # the text of the notes among them
        self.unread_figures: list[str] = []  # the headings of columns of numbers that are not read

    def __len__(self) -> int:
        return len(self.row_numbers)

    def has(self, column: str) -> bool:
        """Whether the user's table has this column of ours."""
        return self.header is not None and column in self.header.matches

    def heading_currency(self, column: str) -> str | None:
        """The currency that a column's heading names, if it names one."""
        if self.header is None or not self.has(column):
            return None
        return self.header.matches[column].currency

    def row(self, index: int) -> int:
        """The row's number, as a spreadsheet shows it."""
        return int(self.row_numbers[index])

    def error(self, index: int | None, column: str | None, message: str, cure: str = "") -> None:
        """Note an error at a row and column. Either may be None."""
        self.ok = False
        self.log.error(self._problem(index, column, message, cure))

    def refuse(self, column: str, indices: Sequence[int], faults: Iterable[Fault]) -> None:
        """Note an error for each of these cells. Those past the most that are listed are only counted."""
        for index, fault in zip(indices[: limits.PROBLEMS], faults, strict=False):
            self.error(index, column, fault.message, fault.cure)
        self.log.error_count += max(0, len(indices) - limits.PROBLEMS)
        self.faulty.update((index, column) for index in indices[: limits.ROWS])

    def warn(self, index: int | None, column: str | None, message: str, cure: str = "", *, code: str = "") -> None:
        """Note a warning at a row and column. Either may be None."""
        problem = self._problem(index, column, message, cure)
        self.log.warn(replace(problem, code=code))

    def at_header(self, message: str, cure: str) -> Problem:
        """A problem in the row of headings."""
        row = self.header.row + 1 if self.header else None
        return Problem(message, cure, file=self.file, row=row)

    def _problem(self, index: int | None, column: str | None, message: str, cure: str) -> Problem:
        row = None if index is None else self.row(index)
        return Problem(message, cure, file=self.file, row=row, column=column)
