"""The scan of an .xlsx or .xlsm sheet."""

from __future__ import annotations

import posixpath
import re
from functools import lru_cache
from zipfile import ZipFile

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
        self._is_stale = any(tag == "calcPr" and given.get("fullCalcOnLoad") in _TRUE for tag, given in book)
        self._from_1904 = any(tag == "workbookPr" and given.get("date1904") in _TRUE for tag, given in book)
        strings = self._read("xl/sharedstrings.xml") if "xl/sharedstrings.xml" in self._parts else b""
        if strings.count(b"<") > 4 * limits.CELLS:
            raise TooLargeError(f"it has more than {limits.CELLS:,} cells")
        texts = re.split(rb"<(?:\w+:)?si\b", strings)[1:]
        self._lengths = list(map(len, texts))
        self._styles = _Styles(self._read("xl/styles.xml") if "xl/styles.xml" in self._parts else b"<none/>")
        if b"strike" in strings:
            self._styles.struck_texts = {str(index) for index, text in enumerate(texts) if _STRIKE.search(text)}

    def _read(self, part: str) -> bytes:
        return self._archive.read(self._parts[part.lower()])

    def scan(self, sheet: str, most_rows: int) -> Scan:
        """Stops early at a sheet with more rows of values than its table may have."""
        target = self.sheets[sheet].lstrip("/")
        data = self._read(part := posixpath.normpath(target if target.startswith("xl/") else f"xl/{target}"))
        if max(self._lengths, default=0) > 100:  # calamine copies a shared text for each cell that holds it
            size = sum(self._lengths[int(found[1])] for found in _SHARED_CELL.finditer(data))
            if size > limits.UNPACKED_BYTES:
                raise TooLargeError(f"it has more than {limits.UNPACKED_BYTES // limits.MB} MB of text")
        cells = _XlsxCells(self._is_stale, self._styles, most_rows)
        parse_xml(data, cells.start, cells.end, cells.text)
        cells.scan.shapes, cells.scan.from_1904 = self._shapes(part), self._from_1904
        return cells.scan

    def _shapes(self, sheet: str) -> list[str]:
        folder, name = posixpath.split(sheet)
        links = _elements(self._read(own)) if (own := f"{folder}/_rels/{name}.rels").lower() in self._parts else []
        targets = {link.get("Target", "") for _, link in links if link.get("Type", "").endswith("/drawing")}
        parts = {posixpath.normpath(posixpath.join(folder, target)).lstrip("/").lower() for target in targets}
        texts = [""]

        def start(tag: str, _: dict[str, str]) -> None:
            if _local(tag) == "txBody":
                texts.append("")
            texts[-1] += " " * (_local(tag) == "p")
            inside[0] = _local(tag) == "t"

        def text(found: str) -> None:
            texts[-1] += found if inside[0] and len(texts[-1]) < limits.TEXT else ""

        inside = [False]
        for part in sorted(parts & self._parts.keys()):
            parse_xml(self._read(part), start, text=text)
        return texts


class _Styles:
    """By each style's number: the unit that it shows, and whether it is struck out."""

    def __init__(self, data: bytes) -> None:
        self.units: dict[str, ShownUnit] = {}
        self.struck: set[str] = set()
        self.struck_texts: set[str] = set()  # shared texts, in whole or in part
        codes, fonts, styles, parents = dict(_PERCENT), list[bool](), list[dict[str, str]](), [""]

        def start(tag: str, given: dict[str, str]) -> None:
            if parents[-1] == "numFmts":
                codes[given.get("numFmtId", "")] = given.get("formatCode", "")
            elif parents[-1] == "cellXfs":
                styles.append(given)
            elif parents[-1] == "fonts":
                fonts.append(False)
            elif parents[-2:] == ["fonts", "font"] and _local(tag) == "strike":
                fonts[-1] = given.get("val", "1") in _TRUE
            parents.append(_local(tag))

        def end(_: str) -> None:
            parents.pop()

        parse_xml(data, start, end)
        struck_fonts = {str(number) for number, is_struck in enumerate(fonts) if is_struck}
        for number, style in enumerate(styles):
            if unit := from_code(codes.get(style.get("numFmtId", ""), "")):
                self.units[str(number)] = unit
            if style.get("fontId") in struck_fonts:
                self.struck.add(str(number))


class _XlsxCells:
    def __init__(self, is_stale: bool, styles: _Styles, most_rows: int) -> None:
        self.scan, self.is_stale, self.styles = Scan(), is_stale, styles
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
            if given.get("hidden") in _TRUE:
                self.scan.hidden_rows.add(self.row)
        elif tag == "col" and given.get("hidden") in _TRUE:
            self.scan.hidden_columns.append(range(int(given["min"]) - 1, int(given["max"])))
        elif tag == "strike" and self.kind == "inlineStr" and given.get("val", "1") in _TRUE:
            self.scan.struck_rows.add(self.row)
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
        if self.style in self.styles.units:
            self.scan.units.append((place, self.styles.units[self.style]))
        if self.style in self.styles.struck or (self.kind == "s" and self.value in self.styles.struck_texts):
            self.scan.struck_rows.add(self.row)
        if self.kind == "e":
            self.scan.put([place], error_cell(place, self.value))
        elif self.has_formula:
            is_saved = self.has_value and (self.value or self.kind in ("str", "inlineStr"))
            if not is_saved or (self.is_stale and self.value == "0" and self.kind != "s"):
                self.scan.put([place], unsaved_formula(place))
