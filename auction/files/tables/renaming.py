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
from auction.files.cells.cell import shown, tidy

IGNORE = "ignore"
_FORM = "write THEIRS=OURS or THEIRS=ignore, such as Bid=price, or offers:Bid=price for one table"


@dataclass
class RenamedHeading:
    theirs: str
    ours: str
    is_used: bool = False


_IN_FORCE: ContextVar[Mapping[str, RenamedHeading] | None] = ContextVar("renaming", default=None)


@contextmanager
def renaming(given: object, warn: Callable[[Problem], object]) -> Iterator[None]:
    """`given` is a mapping, a list of THEIRS=OURS, or such pairs parted by semicolons. An outer `renaming` wins."""
    own = {_key(theirs): RenamedHeading(theirs, ours) for theirs, ours in _pairs(given)}
    outer = _IN_FORCE.get() or {}
    token = _IN_FORCE.set({**own, **outer})
    try:
        yield
    finally:
        _IN_FORCE.reset(token)
        for entry in (entry for key, entry in own.items() if not entry.is_used and key not in outer):
            message = f"no table has a heading {shown(entry.theirs)} that can be {shown(entry.ours)}"
            warn(Problem(message, "check both names"))


@contextmanager
def as_written() -> Iterator[None]:
    """For tables that already have our headings and units, which must not be converted a second time."""
    token = _IN_FORCE.set(None)
    try:
        yield
    finally:
        _IN_FORCE.reset(token)


def entry_for(table: str, heading: str) -> RenamedHeading | None:
    entries = _IN_FORCE.get()
    return (entries.get(_key(f"{table}:{heading}")) or entries.get(_key(heading))) if entries else None


def option(table: str, theirs: str, ours: str) -> str:
    """For a cure. It names the table, since another may have the same heading."""
    return f'--column "{table}:{shown(theirs)[1:-1]}={ours}"'


def _key(heading: str) -> str:
    return re.sub(" ?: ?", ":", tidy(heading).casefold())


def _pairs(given: object) -> Iterator[tuple[str, str]]:
    if isinstance(given, Mapping):
        for theirs, ours in given.items():
            if isinstance(ours, Mapping):  # [columns.offers]
                yield from _pairs({f"{theirs}:{heading}": name for heading, name in ours.items()})
            elif isinstance(ours, str | None):
                yield str(theirs), tidy(ours or IGNORE)
            else:
                raise InputError(Problem(f"{shown(ours)} is not the name of a column", _FORM))
    elif given is not None:
        for pair in given if isinstance(given, list | tuple) else filter(str.strip, str(given).split(";")):
            theirs, _, ours = str(pair).rpartition("=")
            if not (theirs.strip() and ours.strip()):
                raise InputError(Problem(f"{shown(pair)} does not say what a column is", _FORM))
            yield tidy(theirs), tidy(ours)
