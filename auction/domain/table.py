"""A table of a result: its rows, its columns, and how a report should show it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias, overload

from auction.domain.columns import Column
from auction.domain.reportable import Rows

Row: TypeAlias = dict[str, Any]
Record: TypeAlias = tuple[Any, ...]  # a row's values, in the order of the columns


class LazyRows(Sequence[Row]):
    """Rows that are worked out only when they are read, and are kept as tuples, which are small.

    Args:
        names: the names of the columns.
        make_records: works out the records.
        bulk: the number of rows, if there may be millions. Such rows are worked out for each pass, and not kept.
    """

    def __init__(self, names: Sequence[str], make_records: Callable[[], Iterable[Record]], bulk: int = 0) -> None:
        self._names = names
        self._make_records = make_records
        self.bulk = bulk

    @cached_property
    def _kept(self) -> list[Record]:
        return list(self._make_records())

    def records(self) -> Iterable[Record]:
        """Each row as a tuple."""
        return self._make_records() if self.bulk else self._kept

    def __len__(self) -> int:
        return self.bulk or len(self._kept)

    def __iter__(self) -> Iterator[Row]:
        names = self._names
        return (dict(zip(names, record, strict=True)) for record in self.records())

    @overload
    def __getitem__(self, index: int) -> Row: ...

    @overload
    def __getitem__(self, index: slice) -> Rows: ...

    def __getitem__(self, index: int | slice) -> Row | Rows:
        if isinstance(index, slice):
            return [dict(zip(self._names, record, strict=True)) for record in self._kept[index]]
        return dict(zip(self._names, self._kept[index], strict=True))


@dataclass(frozen=True)
class Table:
    """Rows of JSON values, with all that the terminal, the page and the workbook need to know of them."""

    name: str  # as in the result's `tables()`. Another name gets a CSV file and a sheet of its own, and "" neither
    title: str
    rows: Sequence[Row]
    columns: Sequence[Column]  # every one that it may have
    caption: str = ""
    shown: Sequence[str] | None = None  # the columns to read, by default all. With none, it is only in the files
    brief: int | Rows = 12  # the most that the terminal shows: so many rows, or these
    always_printed: bool = False  # the terminal shows its brief even if the screen is full, as for a trace
    spare: Sequence[str] = ()  # the columns that a narrow terminal drops, in that order
    sentence: str = ""  # a column of text that is set apart from the others, to be read as prose
    lines: Callable[[Row], Sequence[str]] | None = None  # a row as lines, where a terminal has no room
    across: bool = False  # each row stands as a column, headed by its first cell
    folded: bool = False  # if it is long, it stays closed, and unprinted, until the reader opens it
    to_the_cent: bool = False  # otherwise millions are rounded
    notable: Callable[[Rows], Rows] = list  # picks, of many rows, those to see first

    @property
    def names(self) -> list[str]:
        """The names of its columns."""
        return [column.name for column in self.columns]

    @property
    def bulk(self) -> int:
        """The number of rows if there may be millions, which is known without working them out. Otherwise 0."""
        return self.rows.bulk if isinstance(self.rows, LazyRows) else 0

    def column(self, name: str) -> Column:
        """The column of this name."""
        return self.columns[self.names.index(name)]

    def records(self) -> Iterable[Record]:
        """Each row as a tuple, which is quicker to read in bulk."""
        if isinstance(self.rows, LazyRows):
            return self.rows.records()
        names = self.names
        return [tuple(map(row.get, names)) for row in self.rows]

    def filled(self, rows: Sequence[Row]) -> list[Column]:
        """The columns to read, without those that are empty in these rows."""
        by_name = {column.name: column for column in self.columns}
        names = list(by_name) if self.shown is None else self.shown
        columns = []
        for name in names:
            if name != self.sentence and any(row.get(name) not in (None, "") for row in rows):
                columns.append(by_name[name])
        return columns
