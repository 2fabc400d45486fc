"""The scan of an .ods file."""

from __future__ import annotations

from itertools import product
from zipfile import ZipFile

from auction.files import limits
from auction.files.formats.cell_formats import from_text
from auction.files.formats.sheet_scan import Scan, TooLargeError, error_cell, parse_xml, unsaved_formula

_LONGEST = 30_000  # characters kept of a cell's text


def scan_ods(archive: ZipFile) -> dict[str, Scan]:
    """Every sheet of an .ods file, since calamine lays them all out when it opens one."""
    cells = _OdsCells()
    parse_xml(archive.read("content.xml"), cells.start, cells.end, cells.text)
    if sum(scan.height * scan.width for scan in cells.scans.values()) > limits.CELLS:
        raise TooLargeError(f"its sheets span more than {limits.CELLS:,} cells")
    return cells.scans


class _OdsCells:
    _CELLS = ("table:table-cell", "table:covered-table-cell")

    def __init__(self) -> None:
        self.scans: dict[str, Scan] = {}
        self.scan = Scan()
        self.row = self.column = self.size = self.length = 0
        self.rows = 1
        self.cell: dict[str, str] = {}
        self.shown: str | None = None
        self.in_note = self.has_shape = self.is_hidden = self.from_1904 = False
        self.shape_depth = 0  # a shape's text stands within the cell that it is anchored to
        self.style, self.struck = "", set[str]()

    def start(self, tag: str, given: dict[str, str]) -> None:
        if tag.startswith("draw:") or self.shape_depth:
            if not self.shape_depth:
                self.scan.shapes.append("")
            self.shape_depth, self.has_shape = self.shape_depth + 1, True
            self.text(" " * (tag == "text:p"))
        elif tag in self._CELLS:
            self.cell, self.shown, self.length = given, None, len(given.get("office:string-value", ""))
            self.has_shape = False
        elif tag == "office:annotation":
            self.in_note = True
        elif tag == "text:p" and not self.in_note:
            self.shown = "" if self.shown is None else f"{self.shown[:_LONGEST]} "
        elif tag == "text:s":
            self.text(" ")
            self.length += abs(int(given.get("text:c", 1)))
        elif tag == "table:table-row":
            self.rows, self.column = max(1, int(given.get("table:number-rows-repeated", 1))), 0
            self.is_hidden = given.get("table:visibility", "visible") != "visible"
        elif tag == "table:table":
            self.scan, self.row = self.scans.setdefault(given.get("table:name", ""), Scan()), 0
            self.scan.from_1904, self.column = self.from_1904, 0
        else:
            self._look(tag, given)

    def _look(self, tag: str, given: dict[str, str]) -> None:
        if tag == "table:table-column":
            first, self.column = self.column, self.column + int(given.get("table:number-columns-repeated", 1))
            if given.get("table:visibility", "visible") != "visible":
                self.scan.hidden_columns.append(range(first, self.column))
        elif tag == "style:style":
            self.style = given.get("style:name", "")
        elif given.get("style:text-line-through-style", "none") != "none":
            self.struck.add(self.style)
        elif tag == "text:span" and given.get("text:style-name") in self.struck and not self.in_note:
            self.scan.struck_rows.add(self.row)
        elif tag == "table:null-date":
            self.from_1904 = given.get("table:date-value", "").startswith("1904")

    def text(self, text: str) -> None:
        self.length += len(text)
        if self.shape_depth:
            self.scan.shapes[-1] += text if len(self.scan.shapes[-1]) < limits.TEXT else ""
        elif self.shown is not None and not self.in_note and len(self.shown) < _LONGEST:
            self.shown += text

    def end(self, tag: str) -> None:
        if self.shape_depth:
            self.shape_depth -= 1
        elif tag == "table:table-row":
            self.row += self.rows
        elif tag == "office:annotation":
            self.in_note = False
        elif tag in self._CELLS:
            columns = max(1, int(self.cell.get("table:number-columns-repeated", 1)))
            if self.shown is not None or any(key.startswith("office:") or key == "table:formula" for key in self.cell):
                self._note(columns)
            self.column += columns

    def _note(self, columns: int) -> None:
        self.scan.reach(self.row + self.rows - 1, self.column + columns - 1)
        self.size += self.length * self.rows * columns
        if self.size > limits.UNPACKED_BYTES:
            raise TooLargeError(f"it has more than {limits.UNPACKED_BYTES // limits.MB} MB of text")
        if (spanned := int(self.cell.get("table:number-rows-spanned", 1))) > 1:
            last = self.column + int(self.cell.get("table:number-columns-spanned", 1)) - 1
            self.scan.merged.append(((self.row, self.column), (self.row + spanned - 1, last)))
        if self.is_hidden:
            self.scan.hidden_rows.update(range(self.row, self.row + self.rows))
        if self.cell.get("table:style-name") in self.struck:
            self.scan.struck_rows.update(range(self.row, self.row + self.rows))
        first, kind = (self.row, self.column), self.cell.get("office:value-type")
        places = product(range(self.row, self.row + self.rows), range(self.column, self.column + columns))
        if self.cell.get("calcext:value-type") == "error":
            self.scan.put(places, error_cell(first, self.shown or ""))
        elif "office:value-type" not in self.cell and "office:value" not in self.cell:
            if self.shown or ("table:formula" in self.cell and self.shown is None):
                self.scan.put(places, self.shown or unsaved_formula(first))
        elif kind == "string" and self.has_shape:
            self.scan.put(places, self.cell.get("office:string-value") or self.shown or "")
        elif "office:value" in self.cell:
            currency = self.cell.get("office:currency", "EUR")
            shown = self.shown or "" if currency == "EUR" else f"{self.shown or 0} {currency}"
            if unit := from_text(shown, float(self.cell["office:value"]), is_percentage=kind == "percentage"):
                self.scan.units += [(place, unit) for place in places]
