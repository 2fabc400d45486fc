"""What reading an input found, right and wrong, and what can go wrong in our own work."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from difflib import get_close_matches
from pathlib import PurePath
from typing import Any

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

    def __str__(self) -> str:
        places = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        where = ", ".join(place for place in places if place)
        return ": ".join(part for part in (where, self.message, self.cure) if part)


def problem_rows(problems: Iterable[Problem]) -> list[dict[str, Any]]:
    """Problems as JSON shows them."""
    return [{"file": p.file, "row": p.row, "column": p.column, "message": p.message, "cure": p.cure} for p in problems]


@dataclass(frozen=True)
class ColumnRead:
    name: str  # ours
    source: str  # the user's heading, or headings
    unit: str | None = None  # as written, before any conversion
    currency: str | None = None
    zone: str | None = None
    note: str | None = None

    @property
    def meaning(self) -> str:
        return ", ".join(part for part in (self.unit or self.currency, self.zone, self.note) if part)


@dataclass(frozen=True, order=True)
class SkippedRow:
    row: int
    reason: str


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

    def to_dict(self) -> dict[str, Any]:
        return {key: list(value) if isinstance(value, tuple) else value for key, value in asdict(self).items()}

    def origin(self) -> str:
        """With the file's name alone, since a report is passed on and a path says who made it."""
        sheet, heading = (
            self.sheet and f"sheet {self.sheet}",
            self.heading_row and f"headings in row {self.heading_row}",
        )
        parts = (PurePath(self.file).name, sheet, heading)
        return f"{count(self.rows, 'row')} from {', '.join(part for part in parts if part)}."

    def left_out(self) -> list[str]:
        rows = [f"row {one.row} ({one.reason})" for one in self.skipped]
        found = {"Not read": [f"'{heading}'" for heading in self.not_read], "Skipped": rows}
        return [f"{label}: {listed(items, 8)}." for label, items in found.items() if items]

    def __str__(self) -> str:
        columns = [
            one.name + f" from '{one.source}'" * (one.source != one.name) + f" ({one.meaning})" * bool(one.meaning)
            for one in self.columns
        ]
        return " ".join([self.origin(), f"Columns: {'; '.join(columns)}.", *self.left_out()])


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
    """The cure for an unknown name."""
    by_folded = {choice.casefold(): choice for choice in known}
    if close := get_close_matches(name.casefold()[:200], by_folded, n=1):
        return f"did you mean '{by_folded[close[0]]}'?"
    choices = list(by_folded.values())
    return f"use one of {', '.join(choices[:12])}{', …' * (len(choices) > 12)}" if choices else "none is defined"
