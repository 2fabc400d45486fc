"""Values that stand in either of two columns: a price in euro or in sterling, and an area of level 2 or of level 1."""

from __future__ import annotations

from typing import NamedTuple

from auction.files.tables.columns import Number, TableSpec
from auction.files.tables.headers.header import Header
from auction.files.tables.headers.headings import Match, heading
from auction.files.tables.headers.matching import match_heading
from auction.files.tables.headers.vocabulary import terms_of


class SecondColumn(NamedTuple):
    """Where a row's value stands if its own cell is blank."""

    position: int
    sign: str = ""  # of its currency, which that cell then needs


def second_columns(header: Header, spec: TableSpec) -> dict[int, SecondColumn]:
    """The second column of each that has one, by the position of the first."""
    seconds = {}
    for match in header.matches.values():
        for position, text in enumerate(header.texts):
            if _is_outer_area(match, text) and position not in header.ignored:
                seconds[match.position] = SecondColumn(position)
            elif position in header.dropped and _is_in_sterling(match, text, header, spec):
                seconds[match.position] = SecondColumn(position, "£")
    return seconds


def _is_outer_area(match: Match, text: str) -> bool:
    terms = terms_of(match.heading)
    return match.column.name == "area" and "2" in terms and terms_of(heading(text)) == terms - {"2"} | {"1"}


def _is_in_sterling(match: Match, text: str, header: Header, spec: TableSpec) -> bool:
    """Whether a heading gives a needed column in sterling. In a series, a blank is a gap."""
    kind = match.column.kind
    if (
        not (isinstance(kind, Number) and kind.sterling and match.column.needs_value)
        or spec.time_column
        or header.pairs
    ):
        return False
    other = match_heading(text, 0, spec)
    return other is not None and (other.column, other.scale, other.currency) == (match.column, match.scale, "GBP")
