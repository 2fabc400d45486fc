"""What a user says of their own headings: which is which of ours, and which to ignore.

It holds for every table that is read within `renaming`, so no reader has to pass it on.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from auction.domain.problems import InputError, Problem
from auction.files.cells.cell import shown, shown_bare, tidy

IGNORE = "ignore"
_FORM = "write THEIRS=OURS or THEIRS=ignore, such as Bid=price, or offers:Bid=price for one table"


@dataclass
class RenamedHeading:
    """One thing that the user says: their heading is our column, or is to be ignored."""

    theirs: str
    ours: str
    is_used: bool = False


_IN_FORCE: ContextVar[Mapping[str, RenamedHeading] | None] = ContextVar("renaming", default=None)


@contextmanager
def renaming(given: object, warn: Callable[[Problem], object]) -> Iterator[None]:
    """Read tables, within this block, by the user's names for their headings. An outer `renaming` wins.

    Args:
        given: A mapping, a list of THEIRS=OURS, or such pairs parted by semicolons. None says nothing.
        warn: Is told, at the end, of each pair that fitted no table.
    """
    entries = {_key(theirs): RenamedHeading(theirs, ours) for theirs, ours in _pairs(given)}
    outer = _IN_FORCE.get() or {}
    token = _IN_FORCE.set({**entries, **outer})
    try:
        yield
    finally:
        _IN_FORCE.reset(token)
        for key, entry in entries.items():
            if not entry.is_used and key not in outer:
                message = f"no table has a heading {shown(entry.theirs)} that can be {shown(entry.ours)}"
                warn(Problem(message, "check both names"))


@contextmanager
def as_written() -> Iterator[None]:
    """Set the user's names aside, for tables that have our headings and must not be converted a second time."""
    token = _IN_FORCE.set(None)
    try:
        yield
    finally:
        _IN_FORCE.reset(token)


def entry_for(table: str, heading: str) -> RenamedHeading | None:
    """What the user says of a heading in this table, or else in any table."""
    entries = _IN_FORCE.get()
    if not entries:
        return None
    return entries.get(_key(f"{table}:{heading}")) or entries.get(_key(heading))


def option(table: str, theirs: str, ours: str) -> str:
    """The flag that renames a heading, for a cure.

    Args:
        table: The table's name, since another may have the same heading.
        theirs: The user's heading.
        ours: Our column, or `IGNORE`.
    """
    return f'--column "{table}:{shown_bare(theirs)}={ours}"'


def _key(heading: str) -> str:
    return re.sub(" ?: ?", ":", tidy(heading).casefold())


def _pairs(given: object) -> Iterator[tuple[str, str]]:
    """Each of their headings with our name for it."""
    if isinstance(given, Mapping):
        yield from _mapped_pairs(given)
    elif isinstance(given, list | tuple):
        yield from map(_written_pair, given)
    elif given is not None:
        yield from (_written_pair(pair) for pair in str(given).split(";") if pair.strip())


def _mapped_pairs(given: Mapping[object, object]) -> Iterator[tuple[str, str]]:
    for theirs, ours in given.items():
        if isinstance(ours, Mapping):  # [columns.offers]
            yield from _mapped_pairs({f"{theirs}:{heading}": name for heading, name in ours.items()})
        elif isinstance(ours, str | None):
            yield str(theirs), tidy(ours or IGNORE)
        else:
            raise InputError(Problem(f"{shown(ours)} is not the name of a column", _FORM))


def _written_pair(pair: object) -> tuple[str, str]:
    theirs, _, ours = str(pair).rpartition("=")
    if not (theirs.strip() and ours.strip()):
        raise InputError(Problem(f"{shown(pair)} does not say what a column is", _FORM))
    return tidy(theirs), tidy(ours)
