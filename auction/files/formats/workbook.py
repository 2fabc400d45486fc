"""The sheets of a workbook as rows of cells: .xlsx and .xlsm, .ods and .xls."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import time, timedelta
from typing import Any
from zipfile import ZipFile

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells.cell import Cell, Fault, tidy
from auction.files.formats.cell_formats import from_code
from auction.files.formats.grid import Looks, clock_text
from auction.files.formats.scan_ods import scan_ods
from auction.files.formats.scan_xlsx import Xlsx
from auction.files.formats.sheet_scan import Scan, TooLargeError, error_cell

_SAVE_AGAIN = "open it in a spreadsheet program, and save it as .xlsx"
_TOO_LONG = Fault(f"the cell is longer than {limits.CELL_TEXT:,} characters", "shorten it")


class Workbook:
    """Known by its content, whatever its name ends with."""

    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        with _reading(file):
            self._book = _Zipped(data, file) if data.startswith(b"PK") else _Binary(data, file)
        self.names: list[str] = self._book.names
        self.hidden: set[str] = self._book.hidden

    def label(self, sheet: str) -> str:
        return f"{self.file}, sheet {sheet}"

    def read(self, sheet: str, most_rows: int | None = None) -> tuple[list[list[Cell]], Looks]:
        """From A1. A cell merged down one column counts in each of its rows, as it does to the eye."""
        with _reading(self.label(sheet)):
            rows, scan = self._book.read(sheet, most_rows or limits.ROWS)
        width = max(scan.width, max(map(len, rows), default=0))
        rows += [[] for _ in range(scan.height - len(rows))]
        for row in rows:
            row += [""] * (width - len(row))
        for (index, column), cell in scan.cells.items():
            rows[index][column] = cell
        for (index, column), unit in scan.units:
            rows[index][column] = unit.of(rows[index][column])
        done: dict[int, int] = {}
        for (top, left), (bottom, right) in sorted(scan.merged):
            if left == right < width and top >= done.get(left, 0):
                done[left] = bottom + 1
                for row in rows[top + 1 : bottom + 1]:
                    row[left] = rows[top][left]
        shapes = [text for text in map(tidy, scan.shapes[: limits.HEADER_ROW]) if text]
        remarks = ["the sheet is hidden, but is read"] * (sheet in self.hidden)
        return rows, Looks(
            sheet, scan.from_1904, scan.struck_rows, scan.hidden_rows, scan.hidden_columns, shapes, remarks
        )


@contextmanager
def _reading(file: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, ImportError):
        raise
    except TooLargeError as error:
        raise InputError(Problem(str(error), "delete stray cells, or save the table as CSV", file)) from None
    except BaseException as error:  # three libraries, each with many errors; a panic in calamine is no Exception
        raise InputError(Problem("it is damaged, or is not a workbook", _SAVE_AGAIN, file)) from error


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value if len(value) <= limits.CELL_TEXT else _TOO_LONG
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, time | timedelta):
        return clock_text(value)
    cell: Cell = value
    return cell


class _Zipped:
    def __init__(self, data: bytes, file: str) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        archive = ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
            raise TooLargeError(f"it unpacks to more than {limits.UNPACKED_BYTES // limits.MB} MB")
        if archive.testzip():  # calamine would unpack a part beyond its stated size
            raise ValueError("a part fails its checksum")
        parts = archive.namelist()
        if "xl/workbook.bin" in parts:
            raise InputError(Problem("a binary workbook (.xlsb) is not read", _SAVE_AGAIN, file))
        self._scans = scan_ods(archive) if "content.xml" in parts else Xlsx(archive)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names = self._book.sheet_names
        self.hidden = {one.name for one in self._book.sheets_metadata if one.visible != SheetVisibleEnum.Visible}

    def read(self, sheet: str, most_rows: int) -> tuple[list[list[Cell]], Scan]:
        scan = self._scans.scan(sheet, most_rows) if isinstance(self._scans, Xlsx) else self._scans[sheet]
        rows: list[list[Any]] = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        for row in rows:
            row[:] = [value if type(value) is float else _cell(value) for value in row]
        return rows, scan


class _Binary:
    """xlrd, not calamine, since only it tells an error cell from a blank one in an .xls file."""

    def __init__(self, data: bytes, file: str) -> None:
        import xlrd

        locked = InputError(Problem("it is locked with a password or a label", "save a copy without one", file))
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise locked
        try:
            self._book = xlrd.open_workbook(
                file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
            )
        except xlrd.XLRDError as error:
            if "encrypted" in str(error):
                raise locked from None
            raise
        self.names = self._book.sheet_names()
        self.hidden = {name for name, state in zip(self.names, self._book._sheet_visibility, strict=True) if state}
        codes, styles = self._book.format_map, self._book.xf_list
        self._units = [
            from_code(codes[xf.format_key].format_str or "") if xf.format_key in codes else None for xf in styles
        ]
        struck = {font.font_index for font in self._book.font_list if font.struck_out}
        self._struck = [xf.font_index in struck for xf in styles]

    def read(self, name: str, _: int) -> tuple[list[list[Cell]], Scan]:
        import xlrd

        sheet = self._book.sheet_by_name(name)
        scan = Scan(merged=[((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells])
        scan.from_1904 = bool(self._book.datemode)
        scan.hidden_rows = {index for index, about in sheet.rowinfo_map.items() if about.hidden}
        scan.hidden_columns = [range(at, at + 1) for at, about in sheet.colinfo_map.items() if about.hidden]
        rows = []
        for index in range(sheet.nrows):
            row = sheet.row_values(index)
            for column, kind in enumerate(sheet.row_types(index)):
                if row[column] != "" and self._struck[sheet.cell_xf_index(index, column)]:
                    scan.struck_rows.add(index)
                if kind == xlrd.XL_CELL_ERROR:
                    row[column] = error_cell((index, column), xlrd.error_text_from_code.get(row[column], ""))
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    row[column] = _cell(bool(row[column]))
                elif kind == xlrd.XL_CELL_DATE and 0 <= row[column] <= 1:
                    row[column] = clock_text(timedelta(days=row[column]))
                elif kind == xlrd.XL_CELL_DATE and 0 <= row[column] < 2_000_000:
                    row[column] = xlrd.xldate_as_datetime(row[column], self._book.datemode)
                elif kind == xlrd.XL_CELL_NUMBER and (unit := self._units[sheet.cell_xf_index(index, column)]):
                    scan.units.append(((index, column), unit))
            while row and row[-1] == "":
                row.pop()
            if row:
                scan.reach(index, len(row) - 1)
            rows.append(row)
        return rows[: scan.height], scan
