"""What can go wrong: the user's input, or our own work."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input, where it is, and how to mend it. Rows count as a spreadsheet shows them."""

    message: str
    cure: str = ""
    file: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        places = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        where = ", ".join(place for place in places if place)
        return ": ".join(part for part in (where, self.message, self.cure) if part)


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
