"""What calamine does not tell about a sheet, from the workbook's own XML.

It gives error cells and formulas with no saved value as blanks, and knows nothing of a cell's pound sign. It also lays
out the whole rectangle that a sheet's cells span, and ends the process if that does not fit in memory. So each sheet is
scanned before calamine sees it.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from auction.files import limits
from auction.files.cells import Cell, Fault, column_letters

Place = tuple[int, int]  # row and column, from 0

_LONGEST = 30_000  # characters kept of a cell's text
_SHARED_CELL = re.compile(rb"""t=["']s["'][^<]*<(?:\w+:)?v>(\d{1,9})""")


class TooLargeError(Exception):
    """Says what there is too much of."""


@dataclass
class Scan:
    cells: dict[Place, Cell] = field(default_factory=dict)  # those that the library would give as blank
    pounds: list[Place] = field(default_factory=list)  # cells whose format shows a pound sign
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        if row >= self.height or column >= self.width:
            self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
            if self.height * self.width > limits.CELLS or self.height > limits.ROWS:
                corner = cell_name(self.height - 1, self.width - 1)
                raise TooLargeError(f"its cells reach {corner}, and the most that a sheet may span is {limits.CELLS:,}")


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def error_cell(place: Place, text: str) -> Fault:
    return Fault(f"cell {cell_name(*place)} shows {text[:20] or 'an error'}", "mend its formula, or type the value")


def shows_pounds(number_format: str) -> bool:
    """Typing £34,000 in a spreadsheet stores 34000, and keeps the sign only in the cell's format."""
    return bool(re.search("£|GBP", re.sub("[_*].", "", number_format)))  # _£ is a space as wide as the sign


def _unsaved(place: Place) -> Fault:
    cure = "recalculate and save the workbook in a spreadsheet program, or type the value"
    return Fault(f"cell {cell_name(*place)} is a formula with no saved value", cure)


def _parse(
    data: bytes,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse(*_: object) -> None:
        raise ValueError("a workbook has no document type")

    if data.count(b"<") - data.count(b"</") > 2.5 * limits.CELLS:
        raise TooLargeError(f"it has more than {limits.CELLS:,} cells")
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.Parse(data, True)


def _elements(data: bytes) -> list[tuple[str, dict[str, str]]]:
    """Each element of a small part, without namespace prefixes."""
    found: list[tuple[str, dict[str, str]]] = []
    _parse(data, lambda tag, given: found.append((_local(tag), {_local(key): given[key] for key in given})))
    return found


@lru_cache(maxsize=256)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError("not a cell reference")
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1


def _place(reference: str) -> Place:
    letters = reference.rstrip("0123456789")
    if (row := int(reference[len(letters) :])) < 1:
        raise ValueError("not a cell reference")
    return row - 1, _column(letters)


class Xlsx:
    """The sheets of an .xlsx or .xlsm file."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        book = _elements(self._read("xl/workbook.xml"))
        links = _elements(self._read("xl/_rels/workbook.xml.rels"))
        targets = {link["Id"]: link["Target"] for tag, link in links if tag == "Relationship"}
        self.sheets = {sheet["name"]: targets[sheet["id"]] for tag, sheet in book if tag == "sheet"}
        # A program that writes formulas without working them out saves a 0, and asks for a recalculation.
        self._is_stale = any(tag == "calcPr" and given.get("fullCalcOnLoad") in ("1", "true") for tag, given in book)
        strings = self._read("xl/sharedstrings.xml") if "xl/sharedstrings.xml" in self._parts else b""
        if strings.count(b"<") > 4 * limits.CELLS:
            raise TooLargeError(f"it has more than {limits.CELLS:,} cells")
        self._lengths = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", strings)[1:]]
        self._pound_styles = _pound_styles(self._read("xl/styles.xml")) if "xl/styles.xml" in self._parts else set()

    def _read(self, part: str) -> bytes:
        return self._archive.read(self._parts[part.lower()])

    def scan(self, sheet: str) -> Scan:
        target = self.sheets[sheet].lstrip("/")
        data = self._read(posixpath.normpath(target if target.startswith("xl/") else f"xl/{target}"))
        if max(self._lengths, default=0) > 100:  # calamine copies a shared text for each cell that holds it
            size = sum(self._lengths[int(found[1])] for found in _SHARED_CELL.finditer(data))
            if size > limits.UNPACKED_BYTES:
                raise TooLargeError(f"it has more than {limits.UNPACKED_BYTES // limits.MB} MB of text")
        cells = _XlsxCells(self._is_stale, self._pound_styles)
        _parse(data, cells.start, cells.end, cells.text)
        return cells.scan


def _pound_styles(data: bytes) -> set[str]:
    formats: set[str] = set()
    styles: list[str] = []
    parents: list[str] = []

    def start(tag: str, given: dict[str, str]) -> None:
        if parents[-1:] == ["numFmts"] and shows_pounds(given.get("formatCode", "")):
            formats.add(given["numFmtId"])
        elif parents[-1:] == ["cellXfs"]:
            styles.append(given.get("numFmtId", ""))
        parents.append(_local(tag))

    def end(_: str) -> None:
        parents.pop()

    if re.search(b"\xa3|GBP|&#", data):
        _parse(data, start, end)
    return {str(style) for style, number in enumerate(styles) if number in formats}


class _XlsxCells:
    def __init__(self, is_stale: bool, pound_styles: set[str]) -> None:
        self.scan, self.is_stale, self.pound_styles = Scan(), is_stale, pound_styles
        self.row = self.column = -1
        self.kind = self.value = self.style = ""
        self.has_formula = self.has_value = self.in_value = False

    def start(self, tag: str, given: dict[str, str]) -> None:
        tag = _local(tag)
        if tag == "c":
            self.row, self.column = _place(given["r"]) if "r" in given else (self.row, self.column + 1)
            self.kind, self.value, self.has_formula, self.has_value = given.get("t", ""), "", False, False
            self.style = given.get("s", "0")
        elif tag in ("v", "is"):
            self.has_value = self.in_value = True
        elif tag == "f":
            self.has_formula, self.has_value = True, False  # calamine drops a value that comes before its formula
        elif tag == "row":
            self.row, self.column = int(given["r"]) - 1 if "r" in given else self.row + 1, -1
        elif tag == "mergeCell" and ":" in given["ref"]:
            first, last = given["ref"].split(":")
            self.scan.merged.append((_place(first), _place(last)))

    def text(self, text: str) -> None:
        if self.in_value:
            self.value = text

    def end(self, tag: str) -> None:
        self.in_value = False
        if _local(tag) != "c" or not (self.has_value or self.has_formula):
            return
        place = self.row, self.column
        self.scan.reach(*place)
        if self.style in self.pound_styles:
            self.scan.pounds.append(place)
        if self.kind == "e":
            self.scan.cells[place] = error_cell(place, self.value)
        elif self.has_formula:
            is_saved = self.has_value and (self.value or self.kind in ("str", "inlineStr"))
            if not is_saved or (self.is_stale and self.value == "0" and self.kind != "s"):
                self.scan.cells[place] = _unsaved(place)


def scan_ods(archive: ZipFile) -> dict[str, Scan]:
    """Every sheet of an .ods file, since calamine lays them all out when it opens one."""
    cells = _OdsCells()
    _parse(archive.read("content.xml"), cells.start, cells.end, cells.text)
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
            self.scan.cells.update(dict.fromkeys(places, error_cell(first, self.shown or "")))
        elif "office:value-type" not in self.cell and "office:value" not in self.cell:
            if self.shown or ("table:formula" in self.cell and self.shown is None):
                self.scan.cells.update(dict.fromkeys(places, self.shown or _unsaved(first)))
        elif self.cell.get("office:currency") == "GBP" or ("office:value" in self.cell and "£" in (self.shown or "")):
            self.scan.pounds += places
