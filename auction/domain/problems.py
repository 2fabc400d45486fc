"""What reading an input found, right and wrong, and what can go wrong in our own work."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from difflib import get_close_matches
from pathlib import PurePath
from typing import Any

from auction.domain.cures import Cure, Remedy, as_shown
from auction.domain.words import count, listed


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input, where it is, and how to mend it. Rows count as a spreadsheet shows them."""

    message: str
    cure: str = ""
    file: str | None = None
    row: int | None = None
    column: str | None = None
    code: str = ""  # what kind of problem it is, wherever logic needs to know. Nothing reads the message

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """The alternatives of its cure that a program can apply. Any one of them is enough."""
        return self.cure.remedies if isinstance(self.cure, Cure) else ()

    def __str__(self) -> str:
        places = []
        if self.file:
            places.append(self.file)
        if self.row:
            places.append(f"row {self.row}")
        if self.column:
            places.append(f"column {self.column}")
        parts = (", ".join(places), self.message, as_shown(self.cure))
        return ": ".join(part for part in parts if part)


def problem_rows(problems: Iterable[Problem]) -> list[dict[str, Any]]:
    """Problems as JSON shows them."""
    keys = ("file", "row", "column", "message", "cure")
    rows = []
    for problem in problems:
        rows.append({key: getattr(problem, key) for key in keys})
    return rows


@dataclass(frozen=True)
class ColumnRead:
    """How one column was read: from which heading, and in what unit, currency or zone."""

    name: str  # ours
    source: str  # the user's heading, or headings
    unit: str | None = None  # as written, before any conversion
    currency: str | None = None
    zone: str | None = None
    note: str | None = None

    @property
    def meaning(self) -> str:
        """What its cells were taken to be, in a few words."""
        parts = (self.unit or self.currency, self.zone, self.note)
        return ", ".join(part for part in parts if part)

    def described(self) -> str:
        """Its name, with the user's heading if that differs, and its meaning."""
        text = self.name
        if self.source != self.name:
            text += f" from '{self.source}'"
        if self.meaning:
            text += f" ({self.meaning})"
        return text


@dataclass(frozen=True, order=True)
class SkippedRow:
    """A row that was not read as data, and why."""

    row: int
    reason: str


@dataclass(frozen=True)
class ChosenRows:
    """The rows that the user chose by one column, and how many others that left out."""

    heading: str
    values: tuple[str, ...]
    left_out: int


@dataclass(frozen=True)
class TableRead:
    """How one table was read, so that a user can check that it was understood."""

    table: str
    file: str
    rows: int
    columns: tuple[ColumnRead, ...]
    sheet: str | None = None
    heading_row: int | None = None  # None for a published report, which has no headings
    not_read: tuple[str, ...] = ()  # headings
    skipped: tuple[SkippedRow, ...] = ()
    encoding: str | None = None  # of a text file, such as "UTF-8" or "Windows-1252"
    chosen: tuple[ChosenRows, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The record as JSON shows it."""
        record = asdict(self)
        return {key: list(value) if isinstance(value, tuple) else value for key, value in record.items()}

    def origin(self) -> str:
        """Where the rows came from. The file goes by its name alone, since a path says who made a report."""
        parts = [PurePath(self.file).name]
        if self.sheet:
            parts.append(f"sheet {self.sheet}")
        if self.heading_row:
            parts.append(f"headings in row {self.heading_row}")
        if self.encoding:
            parts.append(f"read as {self.encoding}")
        return f"{count(self.rows, 'row')} from {', '.join(part for part in parts if part)}."

    def left_out(self) -> list[str]:
        """A sentence each on the rows that were chosen, the columns not read and the rows skipped, if there are any."""
        sentences = []
        for choice in self.chosen:
            values = " or ".join(f"'{value}'" for value in choice.values)
            sentences.append(f"Left out: {count(choice.left_out, 'row')} whose '{choice.heading}' is not {values}.")
        if self.not_read:
            headings = [f"'{heading}'" for heading in self.not_read]
            sentences.append(f"Not read: {listed(headings, 8)}.")
        if self.skipped:
            rows = [f"row {skipped.row} ({skipped.reason})" for skipped in self.skipped]
            sentences.append(f"Skipped: {listed(rows, 8)}.")
        return sentences

    def __str__(self) -> str:
        columns = "; ".join(column.described() for column in self.columns)
        return " ".join([self.origin(), f"Columns: {columns}.", *self.left_out()])


class InputError(ValueError):
    """Input that cannot be used. `problems` holds all that was found, not only the first."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class ClearingError(RuntimeError):
    """A fault of ours: the solver failed, or an outcome failed the audit. There is no result."""


def suggest(name: str, known: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest of those that are known, or else a list of them."""
    by_folded = {choice.casefold(): choice for choice in known}
    close = get_close_matches(name.casefold()[:200], by_folded, n=1)
    if close:
        return f"did you mean '{by_folded[close[0]]}'?"

    choices = list(by_folded.values())
    if not choices:
        return "none is defined"
    cure = f"use one of {', '.join(choices[:12])}"
    if len(choices) > 12:
        cure += ", …"
    return cure
