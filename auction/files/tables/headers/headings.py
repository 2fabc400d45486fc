"""One heading taken apart: its words, its units and any pair's number."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from auction.files.cells import units
from auction.files.tables.columns import ColumnSpec, Number

# A match's rank: how good a heading's claim to a column is, best first. The parts of a time follow `STAND_IN`.
TOLD = -1  # the user says so
EXACT = 0
WITH_UNITS = 1
ALIAS = 2
WORDS_PASSED_OVER = 3  # it names the column only without the words in its brackets
STAND_IN = 4
REWORDED = 10  # it says what one of the names says, in other words
LAST_RESORT = 11
GUESSED = 12  # it has words that are not known, and no other heading could be the column

LONGEST_HEADING = 200  # characters that are looked at

_PER_YEAR = re.compile(r"(?:[ _]per[ _]|/)(?:year|yr|annum)$", re.IGNORECASE)
_AREA = re.compile(r"^(?:Generation|Load) / | - (?:BZN|CTA|IPA|MBA|SCA)\|.*")  # as ENTSO-E wraps a heading
_PAIR = re.compile(
    r"(?:(?<![a-z])(?:pq[ _]?pair|pair|pq|step|band|block|tranche)[ _#]*)?"
    r"(?<![\d'’,/])(?<!\d\.)[#.]?0?([1-9]\d?)(?!\d)(?:st|nd|rd|th)?",
    re.IGNORECASE,
)


class Heading(NamedTuple):
    """A heading's text, and its words by the part that each plays."""

    text: str
    stem: tuple[str, ...]  # the words that name the column
    asides: tuple[str, ...]  # other words, in brackets
    units: tuple[str, ...]
    stranger: str | None  # part of a unit that is not understood

    @property
    def is_derated(self) -> bool:
        """Whether it says that its MW are de-rated."""
        return bool(units.DERATED.search(self.text))


class Match(NamedTuple):
    """A heading, and the column of ours that it names."""

    column: ColumnSpec
    position: int
    heading: Heading  # as the user renamed it, if they did
    rank: int
    pair: int | None = None  # the 2 of P2

    @property
    def scale(self) -> Fraction | None:
        """What turns the heading's units into the column's. None if they do not fit."""
        kind = self.column.kind
        if not isinstance(kind, Number):
            return Fraction(1)
        if self.heading.stranger:
            return None
        return kind.scale(self.heading.units)

    @property
    def is_converted_from_power(self) -> bool:
        """Whether it gives a half-hour's energy as mean power."""
        kind = self.column.kind
        return isinstance(kind, Number) and self.scale not in (None, units.scale(self.heading.units, kind.unit))

    @property
    def is_told_own(self) -> bool:
        """Whether the user says that these MW are each pair's own. To call them "quantity (kW)" leaves that open."""
        return self.rank == TOLD and self.heading.stem != ("quantity",)

    @property
    def told_units(self) -> str:
        """The brackets of the user's name for it, for a cure that takes the place of that name."""
        if self.rank != TOLD:
            return ""
        _, brackets = units.bracketed(self.heading.text)
        return "".join(f" ({bracket})" for bracket in brackets)

    @property
    def currency(self) -> str | None:
        """The currency that the heading names, if it names just one."""
        return units.currency(self.heading.units)


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """Take a heading's text apart."""
    unwrapped = _PER_YEAR.sub(" (yr)", _AREA.sub("", text[:LONGEST_HEADING]))
    parts = units.BRACKETS.split(unwrapped)  # by turns, outside brackets and inside them
    stem: list[str] = []
    asides: list[str] = []
    unit_words: list[str] = []
    for index, part in enumerate(parts):
        in_brackets = index % 2 == 1
        for word in units.words(part):
            if word in units.UNITS and (in_brackets or unit_words or word not in units.WEAK_UNITS):
                unit_words.append(word)
            elif in_brackets:
                asides.append(word)
            else:
                stem.append(word)

    if not stem and not asides:
        stem = _implied_name(text, unit_words)
    elif stem in (["offer"], ["bid"], ["proposed", "offer"], ["proposed", "bid"]) and unit_words:
        is_size = units.MEASURES.issuperset(unit_words) and "/" not in text
        stem.append("quantity" if is_size else "price")

    strangers = filter(None, map(units.stranger, parts[1::2]))
    return Heading(
        text=text, stem=tuple(stem), asides=tuple(asides), units=tuple(unit_words), stranger=next(strangers, None)
    )


def _implied_name(text: str, unit_words: list[str]) -> list[str]:
    """The name of a heading that is a bare unit, or only says "De-rated"."""
    if len(set(unit_words)) == 1:
        return ["mw"] if unit_words[0] in ("kw", "gw") else [unit_words[0]]
    if not unit_words and units.DERATED.search(text):
        return ["mw"]
    return []


def unnumbered(text: str) -> tuple[str, int | None]:
    """A heading without its pair's number, and that number: ("Price", 2) for "Price 2"."""
    start = text[:LONGEST_HEADING]
    numbers = _PAIR.findall(start)
    if len(numbers) != 1:
        return text, None
    rest = _PAIR.sub(" ", start).replace("_", " ").replace("( )", "")
    return " ".join(rest.split()), int(numbers[0])
