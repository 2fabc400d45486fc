"""What a user says of their own headings: which is which of ours, which to ignore, and which choose the rows.

It holds for every table that is read within `renaming`, so no reader has to pass it on.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from auction.domain.cures import IGNORE
from auction.domain.problems import InputError, Problem
from auction.files.cells.cell import shown, shown_bare, tidy

_COLUMNS_FORM = "write THEIRS=OURS or THEIRS=ignore, such as Bid=price, or offers:Bid=price for one table"
_WHERE_FORM = "write HEADING=VALUE, such as Status=Qualified, or offers:Status=Qualified for one table"


@dataclass
class RenamedHeading:
    """One thing that the user says: their heading is our column, or is to be ignored."""

    theirs: str
    ours: str
    is_used: bool = False


@dataclass
class RowChoice:
    """Another thing that they say: only the rows with one of these values under a heading count."""

    heading: str
    values: list[str] = field(default_factory=list)
    is_used: bool = False


_NAMES: ContextVar[Mapping[str, RenamedHeading] | None] = ContextVar("columns", default=None)
_CHOICES: ContextVar[Mapping[str, RowChoice] | None] = ContextVar("where", default=None)


@contextmanager
def renaming(columns: object, warn: Callable[[Problem], object], where: object = None) -> Iterator[None]:
    """Read tables, within this block, by what the user says of their headings. An outer `renaming` wins.

    Args:
        columns: A mapping, a list of THEIRS=OURS, or such pairs parted by semicolons. None says nothing.
        warn: Is told, at the end, of each pair that fitted no table.
        where: Likewise, of HEADING=VALUE. A heading may have several values, as several pairs or as a list.
    """
    names = _renamed_headings(columns)
    choices = _row_choices(where)
    outer_names = _NAMES.get() or {}
    outer_choices = _CHOICES.get() or {}
    try:
        with _in_force({**names, **outer_names}, {**choices, **outer_choices}):
            yield
    finally:
        for problem in _unused(names, choices):
            warn(problem)


def _unused(names: Mapping[str, RenamedHeading], choices: Mapping[str, RowChoice]) -> Iterator[Problem]:
    """A warning for each of these that fitted no table, unless an outer `renaming` took its place."""
    for key, name in names.items():
        if not name.is_used and key not in (_NAMES.get() or {}):
            message = f"no table that was read has a heading {shown(name.theirs)} that can be {shown(name.ours)}"
            yield Problem(message, "check both names")
    for key, choice in choices.items():
        if not choice.is_used and key not in (_CHOICES.get() or {}):
            yield Problem(
                f"no table that was read has a heading {shown(choice.heading)}, so it leaves out no row",
                "check its name",
            )


@contextmanager
def _in_force(names: Mapping[str, RenamedHeading], choices: Mapping[str, RowChoice]) -> Iterator[None]:
    names_token = _NAMES.set(names)
    choices_token = _CHOICES.set(choices)
    try:
        yield
    finally:
        _NAMES.reset(names_token)
        _CHOICES.reset(choices_token)


@contextmanager
def as_written() -> Iterator[None]:
    """Set the user's word aside, for tables that have our headings and must not be converted a second time."""
    with _in_force({}, {}):
        yield


def entry_for(table: str, heading: str) -> RenamedHeading | None:
    """What the user calls a heading in this table, or else in any table."""
    names = _NAMES.get()
    if not names:
        return None
    return names.get(_key(f"{table}:{heading}")) or names.get(_key(heading))


def choice_for(table: str, heading: str) -> RowChoice | None:
    """The rows that the user chooses by a heading in this table, or else in any table."""
    choices = _CHOICES.get()
    if not choices:
        return None
    return choices.get(_key(f"{table}:{heading}")) or choices.get(_key(heading))


def _key(heading: str) -> str:
    return re.sub(" ?: ?", ":", tidy(heading).casefold())


def _renamed_headings(columns: object) -> dict[str, RenamedHeading]:
    names = {}
    for theirs, ours in _pairs(columns, _COLUMNS_FORM):
        if not isinstance(ours, str | None):
            raise InputError(Problem(f"{shown(ours)} is not the name of a column", _COLUMNS_FORM))
        names[_key(theirs)] = RenamedHeading(theirs, tidy(ours or IGNORE))
    return names


def _row_choices(where: object) -> dict[str, RowChoice]:
    choices: dict[str, RowChoice] = {}
    for heading, given in _pairs(where, _WHERE_FORM):
        values = given if isinstance(given, list | tuple | set) else [given]
        choice = choices.setdefault(_key(heading), RowChoice(heading))
        choice.values += [cell_text("" if value is None else value) for value in values]
    return choices


def cell_text(cell: object) -> str:
    """A cell as the user would write it, to choose its rows."""
    return tidy(cell) if isinstance(cell, str) else shown_bare(cell)


def _pairs(given: object, form: str) -> Iterator[tuple[str, object]]:
    """Each heading, with what is said of it. `form` is the cure for a pair that is not one."""
    if isinstance(given, Mapping):
        for heading, said in given.items():
            if isinstance(said, Mapping):  # [columns.offers]
                yield from _pairs({f"{heading}:{inner}": value for inner, value in said.items()}, form)
            else:
                yield str(heading), said
    elif isinstance(given, list | tuple):
        for pair in given:
            heading, _, said = str(pair).rpartition("=")
            lacks_our_name = form == _COLUMNS_FORM and not said.strip()  # a blank value chooses blank cells
            if not heading.strip() or lacks_our_name:
                raise InputError(Problem(f"{shown(pair)} does not say what a column is", form))
            yield tidy(heading), tidy(said)
    elif given is not None:
        yield from _pairs([pair for pair in str(given).split(";") if pair.strip()], form)
