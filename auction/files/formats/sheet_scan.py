"""What calamine does not tell about a sheet, from the workbook's own XML.

It gives error cells and formulas with no saved value as blanks, and knows nothing of formats or shapes. It also lays
out the whole rectangle that a sheet's cells span, and ends the process if that does not fit in memory. So each sheet is
scanned before calamine sees it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from xml.parsers import expat

from auction.files import limits
from auction.files.cells.cell import Cell, Fault, column_letters
from auction.files.formats.cell_formats import ShownUnit

Place = tuple[int, int]  # row and column, from 0


class TooLargeError(Exception):
    """A workbook is past a limit. The message says what there is too much of."""


@dataclass
class Scan:
    """What the scan of one sheet found. Rows and columns count from 0."""

    cells: dict[Place, Cell] = field(default_factory=dict)  # those that the library would give as blank
    units: list[tuple[Place, ShownUnit]] = field(default_factory=list)  # cells whose format shows one
    struck_rows: set[int] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    shapes: list[str] = field(default_factory=list)  # the text of each
    from_1904: bool = False
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def put(self, places: Iterable[Place], cell: Cell) -> None:
        """Set the cell at each of these places."""
        for place in places:
            self.cells[place] = cell
            if len(self.cells) > limits.ERROR_CELLS:
                raise TooLargeError(f"more than {limits.ERROR_CELLS:,} of its cells have no usable value")

    def reach(self, row: int, column: int) -> None:
        """Widen the sheet to take in this cell."""
        if row >= self.height or column >= self.width:
            self.height = max(self.height, row + 1)
            self.width = max(self.width, column + 1)
            if self.height * self.width > limits.CELLS or self.height > limits.ROWS:
                corner = cell_name(self.height - 1, self.width - 1)
                raise TooLargeError(f"its cells reach {corner}, and the most that a sheet may span is {limits.CELLS:,}")


def cell_name(row: int, column: int) -> str:
    """A cell as a spreadsheet names it: A1 for row 0 and column 0."""
    return f"{column_letters(column)}{row + 1}"


def error_cell(place: Place, text: str) -> Fault:
    """The fault of a cell at this place that shows an error, such as #REF!."""
    return Fault(f"cell {cell_name(*place)} shows {text[:20] or 'an error'}", "mend its formula, or type the value")


def unsaved_formula(place: Place) -> Fault:
    """The fault of a formula at this place that has no saved value."""
    cure = "recalculate and save the workbook in a spreadsheet program, or type the value"
    return Fault(f"cell {cell_name(*place)} is a formula with no saved value", cure)


def parse_xml(
    data: bytes, start: Callable[[str, dict[str, str]], None], end: Callable[[str], None], text: Callable[[str], None]
) -> None:
    """Go through one XML part of a workbook, without building its tree.

    Args:
        data: The part.
        start: Is called with each element's tag and attributes.
        end: Is called with each closing tag.
        text: Is called with each run of text.
    """

    def refuse(*_: object) -> None:
        raise ValueError("a workbook has no document type")

    if data.count(b"<") - data.count(b"</") > 2.5 * limits.CELLS:
        raise TooLargeError(f"it has more than {limits.CELLS:,} cells")
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    parser.Parse(data, True)
