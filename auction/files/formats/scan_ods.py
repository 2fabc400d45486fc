"""The scan of an .ods file."""

from __future__ import annotations

from itertools import product
from zipfile import ZipFile

from auction.files import limits
from auction.files.formats.cell_formats import from_text
from auction.files.formats.sheet_scan import Scan, TooLargeError, error_cell, parse_xml, unsaved_formula

_LONGEST = 30_000  # characters kept of a cell's text
_CELL_TAGS = ("table:table-cell", "table:covered-table-cell")


def scan_ods(archive: ZipFile) -> dict[str, Scan]:
    """Scan every sheet of an .ods file, since calamine lays them all out when it opens one."""
    cells = _OdsCells()
    parse_xml(archive.read("content.xml"), cells.start, cells.end, cells.text)
    if sum(scan.height * scan.width for scan in cells.scans.values()) > limits.CELLS:
        raise TooLargeError(f"its sheets span more than {limits.CELLS:,} cells")
    return cells.scans


class _OdsCells:
    """Follows content.xml, element by element. One element may stand for many rows or columns that are alike."""

    def __init__(self) -> None:
        # The workbook
        self.scans: dict[str, Scan] = {}
        self.from_1904 = False
        self.text_size = 0
        self.style = ""  # the one that is being defined
        self.struck_styles: set[str] = set()

        # The sheet and row at hand
        self.scan = Scan()
        self.row = 0
        self.column = 0
        self.row_repeats = 1
        self.row_is_hidden = False

        # The cell at hand
        self.cell: dict[str, str] = {}  # its attributes
        self.shown: str | None = None
        self.length = 0
        self.in_note = False
        self.has_shape = False
        self.shape_depth = 0  # a shape's text stands within the cell that it is anchored to

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.startswith("draw:") or self.shape_depth:
            self._start_in_shape(tag)
        elif tag in _CELL_TAGS:
            self.cell = attributes
            self.shown = None
            self.length = len(attributes.get("office:string-value", ""))
            self.has_shape = False
        elif tag == "office:annotation":
            self.in_note = True
        elif tag == "text:p" and not self.in_note:
            self.shown = "" if self.shown is None else f"{self.shown[:_LONGEST]} "
        elif tag == "text:s":  # a run of spaces
            self.text(" ")
            self.length += abs(int(attributes.get("text:c", 1)))
        elif tag == "table:table-row":
            self.row_repeats = max(1, int(attributes.get("table:number-rows-repeated", 1)))
            self.row_is_hidden = attributes.get("table:visibility", "visible") != "visible"
            self.column = 0
        elif tag == "table:table":
            self.scan = self.scans.setdefault(attributes.get("table:name", ""), Scan())
            self.scan.from_1904 = self.from_1904
            self.row = 0
            self.column = 0
        else:
            self._note_looks(tag, attributes)

    def _start_in_shape(self, tag: str) -> None:
        if not self.shape_depth:
            self.scan.shapes.append("")
        self.shape_depth += 1
        self.has_shape = True
        if tag == "text:p":
            self.text(" ")

    def _note_looks(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table-column":
            first = self.column
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if attributes.get("table:visibility", "visible") != "visible":
                self.scan.hidden_columns.append(range(first, self.column))
        elif tag == "style:style":
            self.style = attributes.get("style:name", "")
        elif attributes.get("style:text-line-through-style", "none") != "none":
            self.struck_styles.add(self.style)
        elif tag == "text:span" and attributes.get("text:style-name") in self.struck_styles and not self.in_note:
            self.scan.struck_rows.add(self.row)
        elif tag == "table:null-date":
            self.from_1904 = attributes.get("table:date-value", "").startswith("1904")

    def text(self, text: str) -> None:
        self.length += len(text)
        if self.shape_depth:
            if len(self.scan.shapes[-1]) < limits.TEXT:
                self.scan.shapes[-1] += text
        elif self.shown is not None and not self.in_note and len(self.shown) < _LONGEST:
            self.shown += text

    def end(self, tag: str) -> None:
        if self.shape_depth:
            self.shape_depth -= 1
        elif tag == "table:table-row":
            self.row += self.row_repeats
        elif tag == "office:annotation":
            self.in_note = False
        elif tag in _CELL_TAGS:
            repeats = max(1, int(self.cell.get("table:number-columns-repeated", 1)))
            if self.shown is not None or any(key.startswith("office:") or key == "table:formula" for key in self.cell):
                rows = range(self.row, self.row + self.row_repeats)
                self._note_extent(rows, repeats)
                self._note_value(rows, repeats)
            self.column += repeats

    def _note_extent(self, rows: range, repeats: int) -> None:
        """Note how far the filled cell at hand reaches, and the state of its rows."""
        self.scan.reach(rows.stop - 1, self.column + repeats - 1)
        self.text_size += self.length * self.row_repeats * repeats
        if self.text_size > limits.UNPACKED_BYTES:
            raise TooLargeError(f"it has more than {limits.UNPACKED_BYTES // limits.MB} MB of text")

        rows_spanned = int(self.cell.get("table:number-rows-spanned", 1))
        if rows_spanned > 1:
            last_column = self.column + int(self.cell.get("table:number-columns-spanned", 1)) - 1
            self.scan.merged.append(((self.row, self.column), (self.row + rows_spanned - 1, last_column)))
        if self.row_is_hidden:
            self.scan.hidden_rows.update(rows)
        if self.cell.get("table:style-name") in self.struck_styles:
            self.scan.struck_rows.update(rows)

    def _note_value(self, rows: range, repeats: int) -> None:
        """Note what calamine would miss in the cell at hand: an error, untyped text or a unit."""
        place = (self.row, self.column)
        places = product(rows, range(self.column, self.column + repeats))
        kind = self.cell.get("office:value-type")
        if self.cell.get("calcext:value-type") == "error":
            self.scan.put(places, error_cell(place, self.shown or ""))
        elif kind is None and "office:value" not in self.cell:
            if self.shown:
                self.scan.put(places, self.shown)
            elif self.shown is None and "table:formula" in self.cell:
                self.scan.put(places, unsaved_formula(place))
        elif kind == "string" and self.has_shape:
            self.scan.put(places, self.cell.get("office:string-value") or self.shown or "")
        elif "office:value" in self.cell:
            shown = self.shown or ""
            currency = self.cell.get("office:currency", "EUR")
            if currency != "EUR":
                shown = f"{shown or 0} {currency}"
            unit = from_text(shown, float(self.cell["office:value"]), is_percentage=kind == "percentage")
            if unit:
                self.scan.units += [(repeat, unit) for repeat in places]
