"""The scan of an .xlsx or .xlsm sheet."""

from __future__ import annotations

import posixpath
import re
from functools import lru_cache
from zipfile import ZipFile

from auction.files import limits
from auction.files.formats.sheet_scan import (
    Place,
    Scan,
    TooLargeError,
    error_cell,
    parse_xml,
    shows_pounds,
    unsaved_formula,
)

_SHARED_CELL = re.compile(rb"""t=["']s["'][^<]*<(?:\w+:)?v>(\d{1,9})""")


def _elements(data: bytes) -> list[tuple[str, dict[str, str]]]:
    """Each element of a small part, without namespace prefixes."""
    if data.count(b"<") > limits.ROWS:
        raise TooLargeError("it has too many sheets or names")
    found: list[tuple[str, dict[str, str]]] = []
    parse_xml(data, lambda tag, given: found.append((_local(tag), {_local(key): given[key] for key in given})))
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

    def scan(self, sheet: str, most_rows: int) -> Scan:
        """Stops early at a sheet with more rows of values than its table may have."""
        target = self.sheets[sheet].lstrip("/")
        data = self._read(posixpath.normpath(target if target.startswith("xl/") else f"xl/{target}"))
        if max(self._lengths, default=0) > 100:  # calamine copies a shared text for each cell that holds it
            size = sum(self._lengths[int(found[1])] for found in _SHARED_CELL.finditer(data))
            if size > limits.UNPACKED_BYTES:
                raise TooLargeError(f"it has more than {limits.UNPACKED_BYTES // limits.MB} MB of text")
        cells = _XlsxCells(self._is_stale, self._pound_styles, most_rows)
        parse_xml(data, cells.start, cells.end, cells.text)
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
        parse_xml(data, start, end)
    return {str(style) for style, number in enumerate(styles) if number in formats}


class _XlsxCells:
    def __init__(self, is_stale: bool, pound_styles: set[str], most_rows: int) -> None:
        self.scan, self.is_stale, self.pound_styles = Scan(), is_stale, pound_styles
        self.most_rows = most_rows
        self.filled: set[int] = set()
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
        if self.value and self.row not in self.filled:
            self.filled.add(self.row)
            if len(self.filled) > self.most_rows + 2 * limits.HEADER_ROW:  # with room for titles and notes
                raise TooLargeError(f"more than {self.most_rows:,} rows")
        if self.style in self.pound_styles:
            self.scan.pounds.append(place)
        if self.kind == "e":
            self.scan.put([place], error_cell(place, self.value))
        elif self.has_formula:
            is_saved = self.has_value and (self.value or self.kind in ("str", "inlineStr"))
            if not is_saved or (self.is_stale and self.value == "0" and self.kind != "s"):
                self.scan.put([place], unsaved_formula(place))
