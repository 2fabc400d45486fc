"""Finding a table's header row, and which heading is which column."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from fractions import Fraction
from functools import lru_cache
from itertools import islice, zip_longest
from typing import NamedTuple

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells import units
from auction.files.cells.cell import Cell, is_blank, shown, tidy
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import Choice, Column, Day, Number, TableSpec, Time, Whole, YesNo

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_NOTES = re.compile(r"(notes?|comments?|remarks?|description|source|unnamed\d*|index|)\d*")
_PER_YEAR = re.compile(r"(?:[ _]per[ _]|/)(?:year|yr|annum)$", re.IGNORECASE)
_PER_KW = re.compile(r"(?!.*(?:/|per) ?mw).*(?:/|\bper) ?kw\b", re.IGNORECASE)
_LONGEST = 200


class Heading(NamedTuple):
    text: str
    stem: tuple[str, ...]  # the words that name the column
    asides: tuple[str, ...]  # other words, in brackets
    units: tuple[str, ...]


class Match(NamedTuple):
    column: Column
    position: int
    heading: Heading
    rank: int  # 0 for the column's very name, 1 for its name with units, 2 for an alias, 3 with words passed over

    @property
    def scale(self) -> Fraction | None:
        kind = self.column.kind
        if isinstance(kind, Number):
            return units.scale(self.heading.units, kind.unit)
        return None if isinstance(kind, Time) and "cet" in self.heading.units else Fraction(1)


@dataclass(frozen=True)
class Header:
    first_row: int  # the index of the first row beneath it
    texts: tuple[str, ...]
    matches: dict[str, Match]  # by column name
    unread: tuple[str, ...]  # other headings, but for those of notes


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    stem: list[str] = []
    asides: list[str] = []
    found: list[str] = []
    for index, part in enumerate(_BRACKETS.split(_PER_YEAR.sub(" (yr)", text[:_LONGEST]))):
        for word in units.words(part):
            if word in units.UNITS and (index % 2 or found or word not in units.WEAK_UNITS):
                found.append(word)
            else:
                (asides if index % 2 else stem).append(word)
    if not stem and not asides and len(set(found)) == 1:
        stem = ["mw" if found[0] in ("kw", "gw") else found[0]]  # a bare unit is the column's name
    return Heading(text, tuple(stem), tuple(asides), tuple(found))


@lru_cache(maxsize=256)
def _names(spec: TableSpec) -> dict[str, list[tuple[Column, int]]]:
    names: dict[str, list[tuple[Column, int]]] = {}
    for column in spec.columns:
        for name in (column.name, *column.aliases):
            for key in _keys(heading(name).stem + heading(name).asides):
                names.setdefault(key, []).append((column, 1 if name == column.name else 2))
    return names


def _keys(stem: Sequence[str]) -> tuple[str, str]:
    """Words match in any order, or run together."""
    return " ".join(sorted(stem)), "".join(stem)


@lru_cache(maxsize=4096)
def _match(text: str, position: int, spec: TableSpec) -> Match | None:
    read, names = heading(text), _names(spec)
    attempts = [(read.stem + read.asides, 0), (read.stem, 3)] if read.asides else [(read.stem, 0)]
    if text.casefold() == "year":  # more often a calendar year than a duration
        attempts = [(read.stem, 3)]
    for stem, worst in attempts:
        found = [
            Match(column, position, read, 0 if text.casefold() == column.name else max(rank, worst))
            for key in _keys(stem)
            for column, rank in names.get(key, ())
            if isinstance(column.kind, Number) or units.MEASURES.isdisjoint(read.units)
        ]
        if found:
            return min(found, key=lambda match: (match.scale is None, match.rank))
    return None


def _texts(row: Sequence[Cell]) -> list[str]:
    return [tidy(cell) if isinstance(cell, str) else str(cell) for cell in row[: limits.COLUMNS]]


def _matches(texts: Iterable[str], spec: TableSpec) -> list[Match]:
    return [match for position, text in enumerate(texts) if text and (match := _match(text, position, spec))]


def best_row(rows: Iterable[Sequence[Cell]], spec: TableSpec) -> tuple[int, int]:
    """How many columns the likeliest header names, and its index."""
    needed = {column.name for column in spec.columns if column.required}
    best, place = 0, 0
    filled = ((index, row) for index, row in enumerate(rows) if any(cell != "" for cell in row))
    for index, row in islice(filled, limits.HEADER_ROW):
        named = {match.column.name for match in _matches(_texts(row), spec)}
        if len(named) > best:
            best, place = len(named), index
        if len(named) > 1 and needed <= named:
            return len(named), index
    return best, place


def find_header(rows: Sequence[Sequence[Cell]], spec: TableSpec, file: str, log: ProblemLog) -> Header:
    """The header, with its faults noted. Raises `InputError` if there is none."""
    count, index = best_row(rows, spec)
    if not count:
        needed = ", ".join(column.name for column in spec.columns if column.required)
        empty = all(is_blank(cell) for row in rows for cell in row)
        raise InputError(Problem("it is empty" if empty else "no row of headings", f"head its columns {needed}", file))
    if len(rows[index]) > limits.COLUMNS:
        raise InputError(Problem(f"more than {limits.COLUMNS:,} columns", "delete those that are not needed", file))
    texts, first_row = _texts(rows[index]), index + 1
    if first_row < len(rows) and _holds_only_units(below := _texts(rows[first_row])):
        texts, first_row = _with_units(texts, below), first_row + 1
    elif index and _holds_only_units(above := _texts(rows[index - 1])) and any(above[1:]):
        texts = _with_units(texts, above)

    def problem(message: str, cure: str, column: str | None = None) -> Problem:
        return Problem(message, cure, file, index + 1, column)

    chosen: dict[str, Match] = {}
    for match in sorted(_matches(texts, spec), key=lambda match: (match.scale is None, match.rank)):
        first = chosen.setdefault(match.column.name, match)
        if first is not match and _are_rivals(first, match):
            both = f"{shown(first.heading.text)} and {shown(match.heading.text)}"
            log.error(problem(f"two columns, {both}, give {match.column.name}", "delete or rename one"))
    for name, match in chosen.items():
        kind, text = match.column.kind, shown(match.heading.text)
        if match.scale is None:
            wanted = (kind.unit or "plain numbers") if isinstance(kind, Number) else "Irish time or UTC"
            log.error(problem(f"the heading {text} is in other units", f"give it in {wanted}", name))
        elif match.rank == 3 and isinstance(kind, Number):
            log.warn(problem(f"{text} is read as {name}, in {kind.unit or 'plain numbers'}", "", name))
    if "price" in chosen and units.MEASURES.isdisjoint(chosen["price"].heading.units):
        titles = islice((text for row in rows[:index] for text in _texts(row) if text), limits.COLUMNS)
        if title := next(filter(_PER_KW.match, titles), None):
            message = f"{shown(title)} speaks of prices per kW, but the heading does not"
            log.error(problem(message, "add (€/kW) or (€/MW) to the heading", "price"))

    taken = {match.position for match in chosen.values()}
    extra = [text for position, text in enumerate(texts) if text and position not in taken]
    for column in spec.columns:
        if column.name in chosen:
            continue
        if near := [text for text in extra if _resembles(text, column)]:
            cure = f"did you mean '{column.name}'? If not, give it a name less like that"
            if re.match(rf"(?:in|un|non|not)[-_ ]?{column.name}", near[0].casefold()):
                cure = f"head it '{column.name}', and swap its yes and no"
            log.error(problem(f"unknown column {shown(near[0])}", cure))
            extra.remove(near[0])
        elif column.required:
            log.error(problem(f"no column '{column.name}'", "add it, or give its column that heading"))
    unread = tuple(text for text in extra if not _NOTES.fullmatch("".join(heading(text).stem)))
    if unread and not spec.quiet:
        listed = ", ".join(map(shown, unread[:10])) + ", …" * (len(unread) > 10)
        log.warn(problem(f"not read: column{'s' * (len(unread) > 1)} {listed}", ""))
    return Header(first_row, tuple(texts), chosen, unread)


def _are_rivals(best: Match, other: Match) -> bool:
    """Whether a second heading has as good a claim to the column: `MW` and `De-rated MW`, but not `Price (£)`."""
    in_sterling = units.currency(other.heading.units) == "GBP"
    return other.scale is not None and (other.rank == best.rank or (other.rank == 1 and not in_sterling))


def _holds_only_units(texts: Sequence[str]) -> bool:
    """A dash stands under a heading that has no unit."""
    named = [units.words(text[:_LONGEST]) for text in texts if text]
    is_marked = any(named) or ("-" in texts and set(texts) <= {"-", ""})
    return is_marked and all(units.UNITS.issuperset(found) and found != ["000"] for found in named)


def _with_units(texts: Sequence[str], written: Sequence[str]) -> list[str]:
    pairs = zip_longest(texts, written[: len(texts)], fillvalue="")
    return [f"{text} ({unit.strip('()[]')})" if text and unit.strip("-") else text for text, unit in pairs]


def _resembles(text: str, column: Column) -> bool:
    read, names = heading(text), [heading(name).stem for name in (column.name, *column.aliases)]
    if read.units and not isinstance(column.kind, Number | Time):
        return False
    # Wrong values here raise no other alarm, so "Exemption held" must not pass as an extra column either.
    is_switch = isinstance(column.kind, YesNo | Choice | Whole | Day) and not column.required
    return (
        any(is_near("".join(read.stem), "".join(name)) for name in names)
        or is_near(re.sub(r"[\W_]", "", text[:_LONGEST].casefold()), column.name.replace("_", ""))
        or (is_switch and any(set(name) <= set(read.stem) and name != ("yr",) for name in names))
    )


def is_near(written: str, name: str) -> bool:
    """Whether this could be the name, mistyped."""
    if len(name) < 3 or abs(len(written) - len(name)) > 3:
        return False
    swapped = written[:1] == name[:1] and sorted(written) == sorted(name)
    return swapped or SequenceMatcher(None, written, name).ratio() >= (0.8 if len(name) < 10 else 0.85)
