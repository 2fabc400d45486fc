"""Which headings lay claim to which columns: by their spelling, or else their terms, or else the cells beneath them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from auction.files.cells.cell import Cell, is_blank, prepared
from auction.files.cells.times import is_time
from auction.files.cells.values import NOTHING, is_of_kind, is_own_word
from auction.files.tables.columns import CURRENCY, QUANTITIES, Choice, ColumnSpec, Number, TableSpec, Time, YesNo
from auction.files.tables.headers.header import Header, is_of_notes
from auction.files.tables.headers.header_rows import row_matches
from auction.files.tables.headers.headings import ALIAS, GUESSED, REWORDED, Heading, Match, heading
from auction.files.tables.headers.matching import entry_of, fits
from auction.files.tables.headers.rewording import has_name, keeps_meaning, leaves_it_to_cells
from auction.files.tables.headers.vocabulary import terms_of
from auction.files.tables.row_kinds import are_dated, is_status


class Claims:
    """The claims of one header's headings.

    Args:
        header: It has no matches yet.
        spec: The table's declaration.
        beneath: Its first rows of data.
    """

    def __init__(self, header: Header, spec: TableSpec, beneath: Sequence[Sequence[Cell]]) -> None:
        self.header = header
        self.spec = spec
        self.beneath = beneath

    def _cells(self, position: int) -> list[Cell]:
        """A column's first cells that have a value."""
        cells = [prepared(row[position]) for row in self.beneath if position < len(row)]
        return [cell for cell in cells if not is_blank(cell) and str(cell).casefold() not in (*NOTHING, "-")]

    def holds_statuses(self, position: int) -> bool:
        """Whether a column says that its rows stand or fall. "Status" may do that, or else say existing or new."""
        return any(is_status(str(cell)) for cell in self._cells(position)[:1])

    def certain(self) -> list[Match]:
        """The matches whose meaning is not in doubt. One in other words counts only for a column that none spells."""
        spelt = []
        reworded = {}
        for match in row_matches(self.header.texts, self.spec):
            is_of_words = isinstance(match.column.kind, Choice)
            if match.column.name == "delivery" and are_dated(self._cells(match.position)):
                continue  # it says when, and is no chance
            if match.rank >= REWORDED:
                reworded[match.position] = match
            elif not (is_of_words and match.rank == ALIAS and self.holds_statuses(match.position)):
                spelt.append(match)

        taken = {match.position for match in spelt}
        others = {}
        for position, text in enumerate(self.header.texts):
            if text and position not in taken and not entry_of(text, self.spec):
                others[position] = heading(text)
        reworded = self._with_columns_of_words(reworded, others)

        named = _with_both_quantities({match.column.name for match in spelt})
        unread = [read for position, read in others.items() if position not in reworded]
        claims = [match for match in reworded.values() if match.column.name not in named]
        return spelt + [match for match in claims if not _may_be_outdone(match, unread)]

    def _with_columns_of_words(self, reworded: Mapping[int, Match], others: Mapping[int, Heading]) -> dict[int, Match]:
        """Under a heading such as "Type" or "Capacity class", only the cells show which column it is."""
        matches = dict(reworded)
        for position, read in others.items():
            first_cell = next(iter(self._cells(position)), "")
            column = matches[position].column if position in matches else None
            if column and first_cell and isinstance(column.kind, Choice) and not self.spec.states_model:
                del matches[position]
            for column in self.spec.columns:
                if is_own_word(first_cell, column) and leaves_it_to_cells(read, column, self.spec):
                    matches[position] = Match(column=column, position=position, heading=read, rank=REWORDED)
        return matches

    def guessed(self) -> list[Match]:
        """For each column that is still absent and would be missed, the only heading that could be it."""
        if self.header.pairs:
            return []  # each pair has its own columns
        named = _with_both_quantities(set(self.header.matches))
        claims = []
        for column in self.spec.columns:
            if column.name in named or not column.may_be_reworded:
                continue
            candidates = [match for match in self._unread_as(column) if self._could_be(match)]
            if len(candidates) == 1 and self._is_likely(candidates[0]):
                claims += candidates
        columns_claimed = Counter(match.position for match in claims)
        return [match for match in claims if columns_claimed[match.position] == 1]

    def _unread_as(self, column: ColumnSpec) -> list[Match]:
        rivals = {other.position for _, other in self.header.rivals}
        matches = []
        for position, text in self.header.dropped.items():
            if position not in rivals and not is_of_notes(text) and not entry_of(text, self.spec):
                matches.append(Match(column=column, position=position, heading=heading(text), rank=GUESSED))
        return matches

    def _could_be(self, match: Match) -> bool:
        column = match.column
        cells = self._cells(match.position)
        if not cells or not fits(match):
            return False
        if column.name == "parent":
            return self._names_other_areas(match.position)
        if isinstance(column.kind, Time):
            return column.required and ":" in str(cells[0]) and is_time(str(cells[0]))
        if isinstance(column.kind, Choice | YesNo) and all(is_own_word(cell, column) for cell in cells):
            return column.kind is not CURRENCY and (column.required or len(set(cells)) > 1)
        is_missed = column.required or column.is_expected or self.spec.states_model or isinstance(column.kind, YesNo)
        return is_missed and has_name(match.heading, column, self.spec) and is_of_kind(cells[0], column)

    def _is_likely(self, match: Match) -> bool:
        if match.column.name == "parent" or isinstance(match.column.kind, Time | Choice):  # its cells have shown it
            return keeps_meaning(match.heading, match.column, self.spec, ends_with_name=False)
        says_what_it_holds = isinstance(match.column.kind, YesNo) or bool(match.heading.units)
        return keeps_meaning(match.heading, match.column, self.spec, ends_with_name=not says_what_it_holds)

    def _names_other_areas(self, position: int) -> bool:
        area = self.header.matches.get("area")
        if area is None:
            return False
        names = self._cells(area.position)
        cells = self._cells(position)
        return cells != names and set(cells) <= set(names)


def _with_both_quantities(named: set[str]) -> set[str]:
    """Offers need their own MW or their running totals, and not both."""
    return named if named.isdisjoint(QUANTITIES) else named.union(QUANTITIES)


def _may_be_outdone(match: Match, unread: Sequence[Heading]) -> bool:
    """Whether another heading says all that this one does of its figures, and more: "Revised Cleared Volume"."""
    if not isinstance(match.column.kind, Number):
        return False
    return any(terms_of(match.heading) <= terms_of(other) and fits(match._replace(heading=other)) for other in unread)
