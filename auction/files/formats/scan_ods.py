"""The scan of an .ods file."""

from __future__ import annotations

from itertools import product
from zipfile import ZipFile

from auction.files import limits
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
        self.in_note = False

    def start(self, tag: str, given: dict[str, str]) -> None:
        if tag in self._CELLS:
            self.cell, self.shown, self.length = given, None, len(given.get("office:string-value", ""))
        elif tag == "office:annotation":
            self.in_note = True
        elif tag == "text:p" and not self.in_note:
            self.shown = "" if self.shown is None else f"{self.shown[:_LONGEST]} "
        elif tag == "text:s":
            self.text(" ")
            self.length += abs(int(given.get("text:c", 1)))
        elif tag == "table:table-row":
            self.rows, self.column = max(1, int(given.get("table:number-rows-repeated", 1))), 0
        elif tag == "table:table":
            self.scan, self.row = self.scans.setdefault(given.get("table:name", ""), Scan()), 0

    def text(self, text: str) -> None:
        self.length += len(text)
        if self.shown is not None and not self.in_note and len(self.shown) < _LONGEST:
            self.shown += text

    def end(self, tag: str) -> None:
        if tag == "table:table-row":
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
        first = self.row, self.column
        places = product(range(self.row, self.row + self.rows), range(self.column, self.column + columns))
        if self.cell.get("calcext:value-type") == "error":
            self.scan.put(places, error_cell(first, self.shown or ""))
        elif "office:value-type" not in self.cell and "office:value" not in self.cell:
            if self.shown or ("table:formula" in self.cell and self.shown is None):
                self.scan.put(places, self.shown or unsaved_formula(first))
        elif self.cell.get("office:currency") == "GBP" or ("office:value" in self.cell and "£" in (self.shown or "")):
            self.scan.pounds += places
