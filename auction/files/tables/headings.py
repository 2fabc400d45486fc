"""One heading: its words and units, and which of a table's columns it names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from auction.files.cells import units
from auction.files.cells.time_headings import time_heading
from auction.files.cells.zones import Zone
from auction.files.tables import renaming
from auction.files.tables.columns import CURRENCY, Choice, ColumnSpec, Day, Number, TableSpec, Time, Whole, YesNo

# How good a heading's claim to a column is, best first. Parts of a time follow, in the order of `_TIME_PARTS`.
TOLD, EXACT, WITH_UNITS, ALIAS, WORDS_PASSED_OVER, STAND_IN = range(-1, 5)
_TIME_PARTS = ("start", "time", "end", "period", "date")

_PER_YEAR = re.compile(r"(?:[ _]per[ _]|/)(?:year|yr|annum)$", re.IGNORECASE)
_AREA = re.compile(r"^(?:Generation|Load) / | - (?:BZN|CTA|IPA|MBA|SCA)\|.*")  # as ENTSO-E wraps a heading
_PAIR = re.compile(
    r"(?:(?<![a-z])(?:pq[ _]?pair|pair|pq|step|band|block|tranche)[ _#]*)?"
    r"(?<![\d'’,/])(?<!\d\.)[#.]?0?([1-9]\d?)(?!\d)(?:st|nd|rd|th)?",
    re.IGNORECASE,
)
_SHORT = {"p": "price", "q": "quantity", "cq": "cumulative quantity", "f": "flexible"}
_CURRENCY = ColumnSpec("currency", CURRENCY, default=None, aliases=("ccy", "curr", "currency code", "price currency"))
_LONGEST = 200


class Heading(NamedTuple):
    text: str
    stem: tuple[str, ...]  # the words that name the column
    asides: tuple[str, ...]  # other words, in brackets
    units: tuple[str, ...]
    stranger: str | None  # part of a unit that is not understood

    @property
    def is_derated(self) -> bool:
        return bool(units.DERATED.search(self.text))


class Match(NamedTuple):
    column: ColumnSpec
    position: int
    heading: Heading  # as the user renamed it, if they did
    rank: int
    pair: int | None = None  # the 2 of P2

    @property
    def scale(self) -> Fraction | None:
        kind = self.column.kind
        if not isinstance(kind, Number):
            return Fraction(1)
        return None if self.heading.stranger else units.scale(self.heading.units, kind.unit)

    @property
    def is_told_own(self) -> bool:
        """The user says that these MW are each pair's own. To call them "quantity (kW)" leaves that open."""
        return self.rank == TOLD and self.heading.stem != ("quantity",)

    @property
    def told_units(self) -> str:
        """For a cure that takes the place of what the user has said already."""
        return "".join(f" ({part})" for part in units.bracketed(self.heading.text)[1] if self.rank == TOLD)

    @property
    def currency(self) -> str | None:
        return units.currency(self.heading.units)


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    stem: list[str] = []
    asides: list[str] = []
    found: list[str] = []
    parts = units.BRACKETS.split(_PER_YEAR.sub(" (yr)", _AREA.sub("", text[:_LONGEST])))
    for index, part in enumerate(parts):
        for word in units.words(part):
            if word in units.UNITS and (index % 2 or found or word not in units.WEAK_UNITS):
                found.append(word)
            else:
                (asides if index % 2 else stem).append(word)
    if not stem and not asides and len(set(found)) == 1:
        stem = ["mw" if found[0] in ("kw", "gw") else found[0]]  # a bare unit is the column's name
    elif not stem and not asides and not found and units.DERATED.search(text):
        stem = ["mw"]
    elif stem in (["offer"], ["bid"]) and found:
        stem.append("quantity" if units.MEASURES.issuperset(found) and "/" not in text else "price")
    stranger = next(filter(None, map(units.stranger, parts[1::2])), None)
    return Heading(text, tuple(stem), tuple(asides), tuple(found), stranger)


def match(text: str, position: int, spec: TableSpec) -> Match | None:
    """The column that a heading names, or that the user says it is."""
    bare, pair = unnumbered(text) if spec.may_be_wide else (text, None)
    entry = entry_of(text, spec)
    if entry and entry.ours.casefold() == renaming.IGNORE:
        return None
    if entry:
        ours, told_pair = unnumbered(entry.ours) if spec.may_be_wide else (entry.ours, None)
        if found := _told(_renamed(bare, _in_full(ours) if told_pair else entry.ours), spec):
            return found._replace(position=position, rank=TOLD, pair=told_pair or pair)
    if (found := _match(text, spec)) and not (pair and str(pair) in found.heading.asides):
        return found._replace(position=position)
    if pair and (found := _match(_in_full(bare), spec)):
        return found._replace(position=position, pair=pair)
    return None


def entry_of(text: str, spec: TableSpec) -> renaming.RenamedHeading | None:
    """What the user says of a heading. What they say of Q holds for Q1, Q2 and the rest."""
    found = renaming.entry_for(spec.name, text)
    return found or (renaming.entry_for(spec.name, unnumbered(text)[0]) if spec.may_be_wide else None)


def unnumbered(text: str) -> tuple[str, int | None]:
    found = list(_PAIR.finditer(text[:_LONGEST]))
    if len(found) != 1:
        return text, None
    return " ".join(_PAIR.sub(" ", text[:_LONGEST]).replace("_", " ").replace("( )", "").split()), int(found[0][1])


def _in_full(text: str) -> str:
    return re.sub(r"(?i)\b(?:c?q|p|f)\b", lambda one: _SHORT[one[0].lower()], text)


def _told(text: str, spec: TableSpec) -> Match | None:
    """In "cleared_mw (kW)", the MW is only part of our name."""
    name, brackets = units.bracketed(text)
    written = heading(" ".join(f"({part})" for part in brackets)).units
    if units.MEASURES.isdisjoint(written) or not (found := _match(name.strip(), spec)):
        return _match(text, spec)
    return (
        found._replace(heading=heading(text)._replace(units=written)) if isinstance(found.column.kind, Number) else None
    )


def _renamed(theirs: str, ours: str) -> str:
    """Their units and zone still hold, unless the new name has a bracket of its own."""
    if units.BRACKETS.search(ours):
        return ours
    outside, brackets = units.bracketed(theirs)
    zone = time_heading(outside).zone if time_heading(ours).part else None
    kept = [" ".join(heading(outside).units), zone.name if isinstance(zone, Zone) else "", *brackets]
    return ours + "".join(f" ({part})" for part in kept if part)


@lru_cache(maxsize=256)
def _names(spec: TableSpec) -> dict[str, list[tuple[ColumnSpec, int]]]:
    """Any table of money may have a column of currencies."""
    columns, names = list(spec.columns), dict[str, list[tuple[ColumnSpec, int]]]()
    if any(column.is_money for column in columns) and all(column.name != _CURRENCY.name for column in columns):
        columns.append(_CURRENCY)
    for column in columns:
        for name in (column.name, *column.aliases, *(_CURRENCY.aliases if column.name == _CURRENCY.name else ())):
            for key in _keys(heading(name).stem + heading(name).asides):
                names.setdefault(key, []).append((column, WITH_UNITS if name == column.name else ALIAS))
        for key in (key for name in column.stand_ins for key in _keys(heading(name).stem)):
            names.setdefault(key, []).append((column, STAND_IN))
    return names


def _keys(stem: Sequence[str]) -> tuple[str, str]:
    """Words match in any order, or run together."""
    return " ".join(sorted(stem)), "".join(stem)


@lru_cache(maxsize=4096)
def _match(text: str, spec: TableSpec) -> Match | None:
    read, names = heading(text), _names(spec)
    attempts = [(read.stem + read.asides, EXACT), (read.stem, WORDS_PASSED_OVER)][: 1 + bool(read.asides)]
    if text.casefold() == "year":  # more often a calendar year than a duration
        attempts = [(("capacity", "yr"), ALIAS), (read.stem, WORDS_PASSED_OVER)]
    for stem, worst in attempts:
        found = [
            Match(column, 0, read, EXACT if text.casefold() == column.name else max(rank, worst))
            for key in _keys(stem)
            for column, rank in names.get(key, ())
            if isinstance(column.kind, Number) or units.MEASURES.isdisjoint(read.units)
        ]
        found = [one for one in found if not isinstance(one.column.kind, Time)]
        found = [one for one in found if not _is_other_quantity(read, one.column)]
        if found := [one for one in found if one.scale is not None or one.column.hints != ()]:
            return min(found, key=lambda one: (one.scale is None, one.rank))
    timed = next((column for column in spec.columns if isinstance(column.kind, Time)), None)
    return _time_match(read, timed, names) if timed and units.MEASURES.isdisjoint(read.units) else None


def _time_match(read: Heading, column: ColumnSpec, names: dict[str, list[tuple[ColumnSpec, int]]]) -> Match | None:
    said = time_heading(read.text)
    ranks = [rank for key in _keys(said.stem) for other, rank in names.get(key, ()) if other is column]
    part = "end" if said.is_of("end") and (ranks or said.part) else said.part
    if ranks and part != "end":
        return Match(column, 0, read, WORDS_PASSED_OVER if said.unknown else min(ranks))
    if part in _TIME_PARTS and (ranks or part != "end" or column.opens_period):
        return Match(column, 0, read, STAND_IN + _TIME_PARTS.index(part))
    return None


def _is_other_quantity(read: Heading, column: ColumnSpec) -> bool:
    """A battery's duration is not a contract's, and a shortfall in MW is not its price."""
    if not isinstance(column.kind, Number) or column.required:
        return False
    if column.kind.unit == "years":
        return not {"hour", "storage", "battery", "discharge"}.isdisjoint(read.units + read.stem)
    is_size = bool(read.units) and units.MEASURES.issuperset(read.units)
    return column.is_money and is_size and not re.search(r"/|per|price|penalt|cost", read.text, re.IGNORECASE)


def resembles(text: str, column: ColumnSpec) -> bool:
    """Whether an unread heading may well have been meant for this column."""
    read, names = heading(text), [heading(name).stem for name in (column.name, *column.aliases)]
    if column.hints == () or (read.units and not isinstance(column.kind, Number | Time)):
        return False
    if _is_other_quantity(read, column):
        return False
    # Wrong values here raise no other alarm, so "Exemption held" must not pass as an extra column either.
    is_switch = isinstance(column.kind, YesNo | Choice | Whole | Day) and not column.required
    is_quantity = isinstance(column.kind, Number) and not column.required and column.hints is None
    named = names if is_switch else names[:1] if is_quantity else []
    return (
        any(is_near("".join(read.stem), "".join(name)) for name in names)
        or is_near(re.sub(r"[\W_]", "", text[:_LONGEST].casefold()), column.name.replace("_", ""))
        or any(set(name) <= set(read.stem) and name not in (("yr",), ("mw",)) for name in named)
        or any(f"{word} ".startswith(column.hints or ()) for word in read.stem + read.asides)
    )


def is_near(written: str, name: str) -> bool:
    """Whether this could be the name, mistyped."""
    if len(name) < 3 or abs(len(written) - len(name)) > 3:
        return False
    swapped = written[:1] == name[:1] and sorted(written) == sorted(name)
    return swapped or SequenceMatcher(None, written, name).ratio() >= (0.8 if len(name) < 10 else 0.85)
