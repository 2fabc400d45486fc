"""The sheets of a workbook as rows of cells: .xlsx and .xlsm, .ods and .xls."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import time, timedelta
from typing import Any, NamedTuple
from zipfile import ZipFile

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells.cell import Cell, Fault, tidy
from auction.files.formats.cell_formats import ShownUnit, from_code
from auction.files.formats.grid import Looks, clock_text
from auction.files.formats.scan_ods import scan_ods
from auction.files.formats.scan_xlsx import Xlsx
from auction.files.formats.sheet_scan import Scan, TooLargeError, error_cell

_SAVE_AGAIN = "open it in a spreadsheet program, and save it as .xlsx"
_TOO_LONG = Fault(f"the cell is longer than {limits.CELL_TEXT:,} characters", "shorten it")


class SheetCells(NamedTuple):
    """One sheet: its rows from A1, all of one width, and what it shows besides them."""

    rows: list[list[Cell]]
    looks: Looks


class Workbook:
    """A workbook, whose format is known by its content, whatever its name ends with.

    Args:
        data: The file's bytes.
        file: Its name, for messages.
    """

    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        with _reading(file):
            self._book = _Zipped(data, file) if data.startswith(b"PK") else _Binary(data, file)
        self.names: list[str] = self._book.names
        self.hidden: set[str] = self._book.hidden

    def label(self, sheet: str) -> str:
        """What messages call one of its sheets."""
        return f"{self.file}, sheet {sheet}"

    def read(self, sheet: str, most_rows: int | None = None) -> SheetCells:
        """Read one sheet. It may be refused early if it has many more rows of values than `most_rows`."""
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
        _fill_merged(rows, scan, width)

        looks = Looks(
            sheet=sheet,
            from_1904=scan.from_1904,
            struck_rows=scan.struck_rows,
            hidden_rows=scan.hidden_rows,
            hidden_columns=scan.hidden_columns,
            shapes=[text for text in map(tidy, scan.shapes[: limits.HEADER_ROW]) if text],
            remarks=["the sheet is hidden, but is read"] if sheet in self.hidden else [],
        )
        return SheetCells(rows, looks)


def _fill_merged(rows: list[list[Cell]], scan: Scan, width: int) -> None:
    """Put a cell that is merged down one column in each of its rows, where it is to the eye."""
    next_free_row: dict[int, int] = {}  # by column, so that merges which overlap are passed over
    for (top, left), (bottom, right) in sorted(scan.merged):
        if left == right and left < width and top >= next_free_row.get(left, 0):
            next_free_row[left] = bottom + 1
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]


@contextmanager
def _reading(file: str) -> Iterator[None]:
    """Turn whatever goes wrong in reading this file into an `InputError`."""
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
    """An .xlsx, .xlsm or .ods file, scanned by us and then read by calamine."""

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
        self.hidden = {sheet.name for sheet in self._book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}

    def read(self, sheet: str, most_rows: int) -> tuple[list[list[Cell]], Scan]:
        scan = self._scans.scan(sheet, most_rows) if isinstance(self._scans, Xlsx) else self._scans[sheet]
        cells = self._book.get_sheet_by_name(sheet, load_merged_cells=False)  # the scan has them
        rows: list[list[Any]] = cells.to_python(skip_empty_area=False)
        for row in rows:
            row[:] = [value if type(value) is float else _cell(value) for value in row]
        return rows, scan


class _Binary:
    """An .xls file. xlrd reads it, since calamine cannot tell an error cell there from a blank one."""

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
        # xlrd's public way to a sheet's visibility loads the whole sheet.
        self.hidden = {name for name, state in zip(self.names, self._book._sheet_visibility, strict=True) if state}

        struck_fonts = {font.font_index for font in self._book.font_list if font.struck_out}
        self._units: list[ShownUnit | None] = []  # by style
        self._is_struck: list[bool] = []
        for style in self._book.xf_list:
            number_format = self._book.format_map.get(style.format_key)
            self._units.append(from_code(number_format.format_str or "") if number_format else None)
            self._is_struck.append(style.font_index in struck_fonts)

    def read(self, name: str, _: int) -> tuple[list[list[Cell]], Scan]:
        sheet = self._book.sheet_by_name(name)
        scan = Scan(
            merged=[((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells],
            from_1904=bool(self._book.datemode),
            hidden_rows={index for index, row in sheet.rowinfo_map.items() if row.hidden},
            hidden_columns=[range(index, index + 1) for index, column in sheet.colinfo_map.items() if column.hidden],
        )
        rows = []
        for index in range(sheet.nrows):
            row = self._row(sheet, index, scan)
            if row:
                scan.reach(index, len(row) - 1)
            rows.append(row)
        return rows[: scan.height], scan

    def _row(self, sheet: Any, index: int, scan: Scan) -> list[Cell]:
        """One row, up to its last filled cell. What its styles show goes in `scan`."""
        import xlrd

        row: list[Any] = sheet.row_values(index)
        for column, kind in enumerate(sheet.row_types(index)):
            value = row[column]
            if value == "":
                continue
            style = sheet.cell_xf_index(index, column)
            unit = self._units[style]
            if self._is_struck[style]:
                scan.struck_rows.add(index)

            if kind == xlrd.XL_CELL_ERROR:
                row[column] = error_cell((index, column), xlrd.error_text_from_code.get(value, ""))
            elif kind == xlrd.XL_CELL_BOOLEAN:
                row[column] = _cell(bool(value))
            elif kind == xlrd.XL_CELL_DATE and 0 <= value <= 1:
                row[column] = clock_text(timedelta(days=value))
            elif kind == xlrd.XL_CELL_DATE and 0 <= value < 2_000_000:
                row[column] = xlrd.xldate_as_datetime(value, self._book.datemode)
            elif kind == xlrd.XL_CELL_NUMBER and unit:
                scan.units.append(((index, column), unit))
        while row and row[-1] == "":
            row.pop()
        return row
