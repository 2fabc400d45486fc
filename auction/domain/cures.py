"""Cures that need no edit of a file: naming a heading, stating its unit, or choosing rows.

Each is held as data, so that a program can apply it, and is worded here for wherever the user is.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from enum import Enum, auto

IGNORE = "ignore"  # in place of our name for a column
MOST_WORDED = 3  # alternatives of one kind
_LONGEST = 200  # characters of a heading or a value that are worded


class Surface(Enum):
    """Where the user is, which decides how they can give a remedy."""

    COMMAND = auto()
    FUNCTION = auto()  # one that takes the keywords `columns` and `where`
    SETTINGS = auto()  # any other function, which reads them from its input's settings
    WORKBENCH = auto()


_SURFACE: ContextVar[Surface | None] = ContextVar("surface", default=None)
_REWORD: ContextVar[Callable[[str], str]] = ContextVar("reword", default=str)


@contextmanager
def cures_for(surface: Surface) -> Iterator[None]:
    """Word cures for this surface, within the block. An outer block wins, but not over the workbench."""
    if surface is not Surface.WORKBENCH:
        surface = _SURFACE.get() or surface
    token = _SURFACE.set(surface)
    try:
        yield
    finally:
        _SURFACE.reset(token)


@contextmanager
def cures_reworded(reword: Callable[[str], str]) -> Iterator[None]:
    """Within the block, a problem that is shown has its cure put through `reword`."""
    token = _REWORD.set(reword)
    try:
        yield
    finally:
        _REWORD.reset(token)


def as_shown(cure: str) -> str:
    """A `cure` in the words of the place where it is shown."""
    return _REWORD.get()(cure)


@dataclass(frozen=True)
class Remedy:
    """One entry to add to the setting `columns` or `where`: `{key: value}`."""

    table: str
    heading: str  # the user's
    value: str  # our column, with any unit or zone in brackets, or `IGNORE`. For `where`, the cell of the rows to keep
    condition: str = ""  # when it is the right one, as a clause: "if it is something else"
    setting: str = "columns"

    @property
    def key(self) -> str:
        """The heading, with its table, since another table may have the same heading."""
        return f"{self.table}:{self.heading}"

    @property
    def label(self) -> str:
        """What it does, as a button would say."""
        heading = _printable(self.heading)
        value = _printable(self.value)
        if self.setting == "where":
            return f"Keep the rows whose '{heading}' is '{value}'"
        if value == IGNORE:
            return f"Ignore '{heading}'"
        return f"Read '{heading}' as {value}"

    def worded(self) -> str:
        """Its condition, and how to give it from where the user is."""
        key = _printable(self.key)
        value = _printable(self.value)
        surface = _SURFACE.get()
        if surface is Surface.COMMAND:
            flag = "--where" if self.setting == "where" else "--column"
            action = f"use {flag} {_quoted(f'{key}={value}')}"
        elif surface is Surface.FUNCTION:
            action = f"pass {self.setting}={{{_quoted(key)}: {_quoted(value)}}}"
        elif surface is Surface.WORKBENCH:
            action = f"choose “{self.label}”"
        else:
            action = f"set {self.setting} = {{{_quoted(key)} = {_quoted(value)}}}"
        return f"{self.condition}, {action}" if self.condition else action


class Cure(str):
    """A cure's words, which carry the remedies that they offer. Any one of those is enough."""

    remedies: tuple[Remedy, ...] = ()


def offer(*remedies: Remedy, by_hand: str = "", others: Iterable[Remedy] = ()) -> Cure:
    """The cure that offers these remedies.

    Args:
        remedies: the alternatives, the likeliest first.
        by_hand: an edit of the file that would do instead.
        others: further alternatives, which are too many to word.
    """
    alternatives = [by_hand, *(remedy.worded() for remedy in remedies)]
    cure = Cure("; or ".join(filter(None, alternatives)))
    cure.remedies = (*remedies, *others)
    return cure


def offer_heading(table: str, headings: Iterable[str], column: str, by_hand: str = "add it") -> Cure:
    """The cure for a column that is absent, and that any of some headings may be.

    Args:
        table: the table's name.
        headings: those that are not read.
        column: ours.
        by_hand: an edit of the file that would do instead.
    """
    remedies = [Remedy(table, heading, column, f"if it is '{_printable(heading)}'") for heading in headings]
    if len(remedies) <= MOST_WORDED:
        return offer(*remedies, by_hand=by_hand)
    if _SURFACE.get() is Surface.WORKBENCH:
        return offer(by_hand=f"{by_hand}; or choose the column that is it", others=remedies)
    pattern = Remedy(table, "THEIRS", column, "to say which column it is")
    return offer(by_hand=f"{by_hand}; or {pattern.worded()}", others=remedies)


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text[:_LONGEST]))


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
