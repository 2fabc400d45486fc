"""The scan of an .xlsx or .xlsm sheet."""

from __future__ import annotations

import posixpath
import re
from functools import lru_cache
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from auction.files import limits
from auction.files.formats.cell_formats import ShownUnit, from_code
from auction.files.formats.sheet_scan import (
    Place,
    Scan,
    TooLargeError,
    error_cell,
    parse_xml,
    unsaved_formula,
)

_TRUE = ("1", "true")
_PERCENT = {"9": "0%", "10": "0.00%"}  # the built-in formats that show a unit
_STRIKE = re.compile(rb"""<(?:\w+:)?strike(?: val=["'](?:1|true)["'])? ?/?>""")
_SHARED_CELL = re.compile(rb"""t=["']s["'][^<]*<(?:\w+:)?v>(\d{1,9})""")


def _tree(data: bytes) -> Element:
    """A small part, whole."""
    if data.count(b"<") > limits.ROWS:
        raise TooLargeError("it has too many sheets, names, styles or shapes")
    return fromstring(data, forbid_dtd=True)


def _elements(data: bytes, tag: str) -> list[dict[str, str]]:
    """The attributes of each element with this tag in a small part, without their namespaces."""
    found = _tree(data).iterfind(f".//{{*}}{tag}")
    return [{key.rpartition("}")[2]: value for key, value in element.items()} for element in found]


@lru_cache(maxsize=256)
def _local(name: str) -> str:
    """A name without its namespace prefix."""
    return name.rpartition(":")[2]


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    """0 for A, and 26 for AA."""
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError("not a cell reference")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _place(reference: str) -> Place:
    letters = reference.rstrip("0123456789")
    row = int(reference[len(letters) :])
    if row < 1:
        raise ValueError("not a cell reference")
    return row - 1, _column(letters)


class Xlsx:
    """The sheets of an .xlsx or .xlsm file, which is a zip archive of XML parts."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

        book = self._read("xl/workbook.xml")
        links = _elements(self._read("xl/_rels/workbook.xml.rels"), "Relationship")
        targets = {link["Id"]: link["Target"] for link in links}
        self.sheets = {sheet["name"]: targets[sheet["id"]] for sheet in _elements(book, "sheet")}
        # A program that writes formulas without working them out saves a 0, and asks for a recalculation.
        self._is_stale = any(options.get("fullCalcOnLoad") in _TRUE for options in _elements(book, "calcPr"))
        self._from_1904 = any(options.get("date1904") in _TRUE for options in _elements(book, "workbookPr"))

        strings = self._read("xl/sharedstrings.xml") if "xl/sharedstrings.xml" in self._parts else b""
        if strings.count(b"<") > 4 * limits.CELLS:
            raise TooLargeError(f"it has more than {limits.CELLS:,} cells")
        _, *shared_texts = re.split(rb"<(?:\w+:)?si\b", strings)
        self._text_lengths = list(map(len, shared_texts))

        self._styles = _CellStyles(self._read("xl/styles.xml") if "xl/styles.xml" in self._parts else b"<none/>")
        if b"strike" in strings:
            self._styles.struck_texts = {str(index) for index, text in enumerate(shared_texts) if _STRIKE.search(text)}

    def _read(self, part: str) -> bytes:
        return self._archive.read(self._parts[part.lower()])

    def scan(self, sheet: str, most_rows: int) -> Scan:
        """Scan one sheet. It stops early if there are more rows of values than its table may have."""
        target = self.sheets[sheet].lstrip("/")
        part = posixpath.normpath(target if target.startswith("xl/") else f"xl/{target}")
        data = self._read(part)
        if max(self._text_lengths, default=0) > 100:  # calamine copies a shared text for each cell that holds it
            size = sum(self._text_lengths[int(cell[1])] for cell in _SHARED_CELL.finditer(data))
            if size > limits.UNPACKED_BYTES:
                raise TooLargeError(f"it has more than {limits.UNPACKED_BYTES // limits.MB} MB of text")

        cells = _XlsxCells(self._is_stale, self._styles, most_rows)
        parse_xml(data, cells.start, cells.end, cells.text)
        cells.scan.shapes = self._shapes(part)
        cells.scan.from_1904 = self._from_1904
        return cells.scan

    def _shapes(self, sheet_part: str) -> list[str]:
        """The text of each shape in a sheet's drawings."""
        folder, name = posixpath.split(sheet_part)
        links_part = f"{folder}/_rels/{name}.rels"
        links = _elements(self._read(links_part), "Relationship") if links_part.lower() in self._parts else []
        drawings = set()
        for link in links:
            if link.get("Type", "").endswith("/drawing"):
                path = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
                drawings.add(path.lstrip("/").lower())

        texts = []
        for part in sorted(drawings & self._parts.keys()):
            for shape in _tree(self._read(part)).iterfind(".//{*}txBody"):
                paragraphs = ["".join(paragraph.itertext()) for paragraph in shape.iterfind("{*}p")]
                texts.append(" ".join(paragraphs)[: limits.TEXT])
        return texts


class _CellStyles:
    """By each style's number: the unit that it shows, and whether it is struck out."""

    def __init__(self, data: bytes) -> None:
        root = _tree(data)
        codes = dict(_PERCENT)
        for form in root.iterfind("{*}numFmts/*"):
            codes[form.get("numFmtId", "")] = form.get("formatCode", "")
        struck_fonts = set()
        for number, font in enumerate(root.iterfind("{*}fonts/{*}font")):
            if any(strike.get("val", "1") in _TRUE for strike in font.iterfind("{*}strike")):
                struck_fonts.add(str(number))

        self.units: dict[str, ShownUnit] = {}
        self.struck: set[str] = set()
        self.struck_texts: set[str] = set()  # shared texts, in whole or in part
        for number, style in enumerate(root.iterfind("{*}cellXfs/*")):
            unit = from_code(codes.get(style.get("numFmtId", ""), ""))
            if unit:
                self.units[str(number)] = unit
            if style.get("fontId") in struck_fonts:
                self.struck.add(str(number))


class _XlsxCells:
    """Follows a sheet's XML, element by element. Its methods run for every cell, so they call few others."""

    def __init__(self, is_stale: bool, styles: _CellStyles, most_rows: int) -> None:
        self.scan = Scan()
        self.is_stale = is_stale
        self.styles = styles
        self.most_rows = most_rows
        self.filled_rows: set[int] = set()

        # The cell at hand
        self.row = -1
        self.column = -1
        self.kind = ""  # "s" for a shared text, "e" for an error, and so on
        self.style = ""
        self.value = ""
        self.has_formula = False
        self.has_value = False
        self.in_value = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = _local(tag)
        if tag == "c":  # a cell
            if "r" in attributes:
                self.row, self.column = _place(attributes["r"])
            else:
                self.column += 1
            self.kind = attributes.get("t", "")
            self.style = attributes.get("s", "0")
            self.value = ""
            self.has_formula = False
            self.has_value = False
        elif tag in ("v", "is"):  # its value, or its own text
            self.has_value = True
            self.in_value = True
        elif tag == "f":
            self.has_formula = True
            self.has_value = False  # calamine drops a value that comes before its formula
        elif tag == "row":
            self.row = int(attributes["r"]) - 1 if "r" in attributes else self.row + 1
            self.column = -1
            if attributes.get("hidden") in _TRUE:
                self.scan.hidden_rows.add(self.row)
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            self.scan.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag == "strike" and self.kind == "inlineStr" and attributes.get("val", "1") in _TRUE:
            self.scan.struck_rows.add(self.row)
        elif tag == "mergeCell" and ":" in attributes["ref"]:
            first, last = attributes["ref"].split(":")
            self.scan.merged.append((_place(first), _place(last)))

    def text(self, text: str) -> None:
        if self.in_value:
            self.value = text

    def end(self, tag: str) -> None:
        self.in_value = False
        if _local(tag) != "c" or not (self.has_value or self.has_formula):
            return
        self.scan.reach(self.row, self.column)
        if self.value and self.row not in self.filled_rows:
            self.filled_rows.add(self.row)
            if len(self.filled_rows) > self.most_rows + 2 * limits.HEADER_ROW:  # with room for titles and notes
                raise TooLargeError(f"more than {self.most_rows:,} rows")

        place = (self.row, self.column)
        if self.style in self.styles.units:
            self.scan.units.append((place, self.styles.units[self.style]))
        if self.style in self.styles.struck or (self.kind == "s" and self.value in self.styles.struck_texts):
            self.scan.struck_rows.add(self.row)
        if self.kind == "e":
            self.scan.put([place], error_cell(place, self.value))
        elif self.has_formula:
            is_saved = self.has_value and (self.value or self.kind in ("str", "inlineStr"))
            is_placeholder = self.is_stale and self.value == "0" and self.kind != "s"
            if not is_saved or is_placeholder:
                self.scan.put([place], unsaved_formula(place))
