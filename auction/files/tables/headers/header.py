"""A table's header: its headings, and which of our columns each one is."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from auction.domain.cures import offer_heading
from auction.files.cells.cell import shown
from auction.files.cells.time_headings import Part
from auction.files.tables.headers.headings import Match, heading, unnumbered
from auction.files.tables.renaming import RowChoice

INDEX_HEADING = re.compile(r"|unnamed: ?\d+|index|level_0", re.IGNORECASE)  # as pandas heads an index

_NOTES = re.compile(
    r"(.*(notes?|comments?|commentary|remarks?)|description|sources?|reasons?|rationale|why.*|basis|explanation|meaning"
    r"|reference|justification|assumptions?|evidence|unnamed\d*|index|sponsor|author|analyst|contact"
    r"|(?:requested|prepared|entered|checked|reviewed|approved|updated)by|last(?:updated|checked|reviewed)|)\d*"
)
_OUR_AWARDS = {"unit", "pair", "offered_mw", "cleared_mw", "offer_price", "paid_price"}
_MOST_QUOTED = 10


class TimePartColumn(NamedTuple):
    """A column that completes the table's times, such as their dates or their zones."""

    position: int
    text: str  # its heading, as the user renamed it if they did


@dataclass
class Header:
    """The headings of a table, and what each is taken for. A position is a column's, from 0."""

    table: str  # its name
    row: int  # the index of its first row
    first_row: int  # the index of the first row beneath it
    texts: tuple[str, ...]
    titles: list[str]  # the rows above it
    matches: dict[str, Match] = field(default_factory=dict)  # by column name
    pairs: list[dict[str, Match]] = field(default_factory=list)  # in a wide table, the columns of each
    beside: dict[Part, TimePartColumn] = field(default_factory=dict)
    seconds: set[int] = field(default_factory=set)  # the columns from which blank cells are filled
    rivals: list[tuple[Match, Match]] = field(default_factory=list)  # a match, and another with as good a claim
    ignored: set[int] = field(default_factory=set)  # at the user's word
    told_units: set[int] = field(default_factory=set)  # the columns whose unit the user gives
    choices: dict[int, RowChoice] = field(default_factory=dict)  # of the columns by which they choose rows
    has_whole_times: bool = False  # its first time has a date of its own

    def all_matches(self) -> list[Match]:
        """The matches, with those of every pair of a wide table."""
        matches = list(self.matches.values())
        for pair in self.pairs:
            matches.extend(pair.values())
        return matches

    def time_part_positions(self) -> list[int]:
        """The positions of the columns that complete the times."""
        return [column.position for column in self.beside.values()]

    def others(self) -> dict[int, str]:
        """The headings that are not read, by position."""
        taken = {match.position for match in self.all_matches()}
        taken.update(self.time_part_positions(), self.choices, self.seconds)
        return {position: text for position, text in enumerate(self.texts) if text and position not in taken}

    def theirs(self, match: Match) -> str:
        """The heading by which the user would name a column: Q, for Q1 to Q5."""
        text = self.texts[match.position]
        if self.pairs and match.pair:
            text, _ = unnumbered(text)
        return text

    def is_unit_told(self, match: Match) -> bool:
        """Whether the user's own name for a column gives its unit, which then holds whatever else suggests."""
        return match.position in self.told_units

    def lacks(self, column: str, *, is_number: bool = True) -> tuple[str, str]:
        """The message for a column that is absent, and its cure. Only a number's heading may have a unit."""
        message = f"no column '{column}' among {quoted([text for text in self.texts if text])}"
        rivals = {other.position for _, other in self.rivals}
        candidates = []
        for position, text in self.unread.items():
            if position not in rivals and (is_number or not heading(text).units):
                candidates.append(text)
        by_hand = "add it, or head it 'inflexible' if yes means all or nothing" if column == "flexible" else "add it"
        return message, offer_heading(self.table, candidates, column, by_hand)

    @property
    def dropped(self) -> dict[int, str]:
        """The headings that are not read, and that the user should hear of."""
        if _OUR_AWARDS.issubset(self.texts):
            return {}
        dropped = {}
        for position, text in self.others().items():
            if position not in self.ignored and not INDEX_HEADING.fullmatch(text):
                dropped[position] = text
        return dropped

    @property
    def unread(self) -> dict[int, str]:
        """The dropped headings that are not of notes, and so may have been meant for a column."""
        return {position: text for position, text in self.dropped.items() if not is_of_notes(text)}


def is_of_notes(text: str) -> bool:
    """Whether a heading is that of notes for people."""
    return bool(_NOTES.fullmatch("".join(heading(text).stem)))


def quoted(texts: Sequence[str]) -> str:
    """The first few of these texts, as a message lists them."""
    listing = ", ".join(map(shown, texts[:_MOST_QUOTED]))
    if len(texts) > _MOST_QUOTED:
        listing += ", …"
    return listing
