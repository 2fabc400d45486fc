"""Rows that are not data: blanks, notes, repeated headings and totals."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from fractions import Fraction

from auction.files.cells.cell import Cell, is_blank, tidy
from auction.files.cells.numbers import Numeral, untidy_numeral
from auction.files.cells.times import is_time
from auction.files.tables.columns import Day, Number, Text, Time
from auction.files.tables.headers.header import Header

_TOTAL = re.compile(r"\s*(?:(?:grand|sub)[- ]?)?(?:totals?|sum)\s*:?\s*", re.IGNORECASE)
_NOTE = re.compile(r"\s*(?:#|\*|//|(?:notes?|sources?|nb|n\.b\.|comments?)\s*:)", re.IGNORECASE)
_MENTIONS_TOTAL = re.compile(
    r"(?:(?:grand|sub)[- ]?)?(?:totals?|sum)\b.*|.* (?:sub-?)?totals?:?|all \w+s|overall", re.IGNORECASE
)
_STATISTIC = re.compile(r"(?:\w+ )?(?:average|avg|mean|median|max(?:imum)?|min(?:imum)?|count)\b.{0,20}", re.IGNORECASE)
_HINT = re.compile(
    r"total|sum|av[eg]|me[ad]|m[ai][xn]|count|[#*]|//|[a-z.] ?:|[-=_~`]{3}| .* .* .* | .*\.$", re.IGNORECASE
)
_RULED = re.compile(r"\s*[-=_~`]{3,}\s*")
_SENTENCE = re.compile(r"(?:\S+ ){4}| \S+\.$|: |\d[-/.]\d\d?[-/.]\d|^\w+ed (?:by|on|from|for) ")
_ROUNDING = Fraction(1, 100)


class Role(Enum):
    """What a row beneath the header is."""

    DATA = "data"
    NOTHING = "blank"
    HEADINGS = "the headings again"
    NOTE = "a note"
    TOTAL = "a total"
    PROVEN_TOTAL = "a sure total"  # labelled as one, and it adds up or has no time, so there is nothing to warn of
    DOUBTFUL_TOTAL = "like a total"  # labelled as one, but complete as data, and not the sum

    @property
    def reason(self) -> str:
        """The reason that is given for skipping such a row."""
        return Role.TOTAL.value if self is Role.PROVEN_TOTAL else self.value


def role(
    row: Sequence[Cell],
    header: Header,
    *,
    is_last: bool,
    sums: Callable[[str], set[Fraction]],
    uses: Callable[[Cell], int],
) -> Role:
    """Decide what a row is.

    Args:
        row: Its cells.
        header: The table's header.
        is_last: Whether it is the table's last row.
        sums: Gives what the other rows of a column may add up to.
        uses: Gives how often a name occurs in the table.
    """
    filled = [cell for cell in row if not is_blank(cell)]
    cells = {}
    for name, match in header.matches.items():
        if match.position < len(row) and not is_blank(row[match.position]):
            cells[name] = row[match.position]

    if cells and all(_repeats_heading(cell, header, name) for name, cell in cells.items()):
        return Role.HEADINGS
    if all(isinstance(cell, str) and _RULED.fullmatch(cell) for cell in filled):
        return Role.NOTHING
    if not cells:
        return Role.NOTE

    suspect = _SuspectRow(filled, cells, header, sums)
    return suspect.role_as_labelled_total(uses) or suspect.role_by_content(is_last=is_last)


class _SuspectRow:
    """A row that has something in a column that is read, and may yet be a total or a note.

    Args:
        filled: Its cells that are not blank.
        cells: Those of them in columns that are read, by column.
        header: The table's header.
        sums: As for `role`.
    """

    def __init__(
        self, filled: Sequence[Cell], cells: Mapping[str, Cell], header: Header, sums: Callable[[str], set[Fraction]]
    ) -> None:
        self.cells = cells
        self.sums = sums
        self.first = filled[0]
        self.label = _label(self.first)
        self.is_one_cell = len(filled) == 1
        self.is_of_series = any(isinstance(match.column.kind, Time) for match in header.matches.values())
        self.kinds = {name: header.matches[name].column.kind for name in cells}

        self.figures: dict[str, Numeral] = {}
        for name, cell in cells.items():
            read = untidy_numeral(cell) if isinstance(self.kinds[name], Number) else None
            if isinstance(read, Numeral):
                self.figures[name] = read

        needed = [name for name, match in header.matches.items() if match.column.needs_value]
        self.is_complete = all(map(self._has_value, needed))
        self.has_other_text = any(name not in self.figures and cell is not self.first for name, cell in cells.items())

    def _has_value(self, name: str) -> bool:
        if name not in self.cells:
            return False
        return name in self.figures or not isinstance(self.kinds[name], Number)

    def _is_sum(self, *, even_zero: bool = False) -> bool:
        """Whether any of its figures is the sum of its column."""
        for name, read in self.figures.items():
            for figure in read.readings:
                if (figure or even_zero) and any(abs(figure - total) <= _ROUNDING for total in self.sums(name)):
                    return True
        return False

    def role_as_labelled_total(self, uses: Callable[[Cell], int]) -> Role | None:
        """Its role if it is labelled as a total and is not data. Otherwise None."""
        if not (_MENTIONS_TOTAL.fullmatch(self.label) or _STATISTIC.fullmatch(self.label)):
            return None
        says_only_total = bool(_TOTAL.fullmatch(self.label))
        kinds_under_label = [self.kinds[name] for name, cell in self.cells.items() if cell is self.first]
        is_name = any(isinstance(kind, Text) for kind in kinds_under_label)
        is_misplaced = bool(kinds_under_label) and not is_name

        # "Total Energy 1", with a quantity and a price, is an offer that lacks a cell.
        is_offer = is_name and len(self.figures) > 1 and not says_only_total and not self._is_sum()
        cannot_be_data = not self.is_complete or is_misplaced
        if cannot_be_data and ((says_only_total and self._is_sum()) or (self.is_of_series and not self.has_other_text)):
            return Role.PROVEN_TOTAL
        if cannot_be_data and (says_only_total or not self.has_other_text) and not is_offer:
            return Role.TOTAL
        if says_only_total and self.figures and not self.has_other_text and uses(self.first) <= 1:
            return Role.PROVEN_TOTAL if self._is_sum(even_zero=True) else Role.DOUBTFUL_TOTAL
        return None

    def role_by_content(self, *, is_last: bool) -> Role:
        """Its role if it is not a labelled total: a note, data, or a last row of sums."""
        is_marked_as_note = not self.figures and bool(_NOTE.match(self.label))
        if is_marked_as_note and not self.has_other_text and (":" in self.label or not self.is_complete):
            return Role.NOTE
        for name, cell in self.cells.items():
            if isinstance(self.kinds[name], Time | Day) and is_time(tidy(str(cell))):
                return Role.DATA
        if self.is_complete:  # where a name alone is a whole row, only a sentence is a note
            return Role.NOTE if self.is_one_cell and _SENTENCE.search(self.label) else Role.DATA
        if is_marked_as_note or (not self.figures and self.is_one_cell and _is_prose(self.label)):
            return Role.NOTE
        if is_last and len(self.figures) == len(self.cells) and self._is_sum():
            return Role.TOTAL
        return Role.DATA


def is_suspect(cell: Cell, heading: str | None, needs_value: bool) -> bool:
    """A quick test, true of some cell in every row that is not data.

    Args:
        cell: The cell.
        heading: Its column's heading.
        needs_value: Whether its column may not be blank.
    """
    if not isinstance(cell, str) or cell.replace(".", "", 1).isdigit():
        return False
    if cell and (cell == heading or _HINT.search(cell[:100])):
        return True
    return needs_value and is_blank(cell)


def sums(counted: Iterable[tuple[Cell, int]]) -> set[Fraction]:
    """What cells, each with its count, add up to under either decimal mark."""
    with_point = Fraction(0)
    with_comma = Fraction(0)
    for cell, count in counted:
        read = untidy_numeral(cell)
        if isinstance(read, Numeral):
            with_point += (read.with_point or 0) * count
            with_comma += (read.with_comma or 0) * count
    return {with_point, with_comma}


def running_sums(figures: Iterable[tuple[int, Fraction]], least_rows: Mapping[int, int]) -> set[int]:
    """The rows whose figure is the sum of those since the last such row, or of all before it.

    Args:
        figures: Each row's index and figure, in order.
        least_rows: The rows that may be sums, each with the fewest rows that it may be the sum of.
    """
    totals: set[int] = set()
    group: list[Fraction] = []
    group_sum = Fraction(0)
    whole_sum = Fraction(0)
    for index, figure in figures:
        is_of_group = len(group) >= least_rows.get(index, 0) and abs(figure - group_sum) <= _ROUNDING
        is_of_all = bool(totals) and abs(figure - whole_sum) <= _ROUNDING
        if index in least_rows and figure and (is_of_group or is_of_all):
            totals.add(index)
            group = []
            group_sum = Fraction(0)
        else:
            group.append(figure)
            group_sum += figure
            whole_sum += figure
    return totals


def is_plainly_note(filled: Sequence[str]) -> bool:
    """Whether these cells are a sentence, or are labelled as a note, and so are no row that has lost its figures."""
    is_labelled = bool(_NOTE.match(filled[0])) and ":" in filled[0]
    return is_labelled or (len(filled) == 1 and bool(_SENTENCE.search(filled[0])))


def could_be_total(row: Sequence[Cell], is_last: bool) -> bool:
    """Whether a row is the last, or has a label that speaks of a total."""
    first = next((cell for cell in row if not is_blank(cell)), "")
    return is_last or bool(_MENTIONS_TOTAL.fullmatch(_label(first)))


def ends_with_total(row: Sequence[Cell]) -> bool:
    """Whether a row's label ends as a subtotal's does: "Larch Total", but not "Total Energy 1"."""
    return any(_label(cell).casefold().rstrip(":").endswith("total") for cell in row)


def _label(cell: Cell) -> str:
    return tidy(cell)[:200] if isinstance(cell, str) else ""


def _repeats_heading(cell: Cell, header: Header, name: str) -> bool:
    text = header.texts[header.matches[name].position]
    return len(header.matches) > 1 and isinstance(cell, str) and tidy(cell).casefold() == text.casefold()


def _is_prose(label: str) -> bool:
    """Whether a label is words: not a lone name or time, nor a row with another delimiter."""
    if " " not in label or label[0].isdigit():
        return False
    return label.count(";") < 2 and label.count(",") <= label.count(", ")
