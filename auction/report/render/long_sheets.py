"""The rows of long sheets, written as XML a column at a time. A cell at a time takes several times as long.

XlsxWriter still writes the rest, with one row of blank cells that carry each column's style. That row is then replaced.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from io import BytesIO
from typing import Any, NamedTuple
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from auction.domain.columns import Column, Measure
from auction.report.cells import as_text

LONG = 2_000  # rows

_BLANK_ROW = re.compile(r'<row r="2".*?</row>')
_STYLE = re.compile(r'<c r="[A-Z]+2"( s="\d+")?')
_LAST_ROW = re.compile(r'(<dimension ref="A1:[A-Z]+)2"')
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_LONGEST_TEXT = 32_767
_DAY_ZERO = datetime(1899, 12, 30)  # from which a spreadsheet counts days
_DAY = timedelta(days=1)


class SheetColumn(NamedTuple):
    """One column of a sheet, with its cells from top to bottom."""

    column: Column
    cells: list[Any]


def with_rows(book: bytes, sheets: Mapping[int, Sequence[SheetColumn]]) -> bytes:
    """A workbook, `book`, with the rows of its long `sheets` filled in. They are numbered from 0, in its order."""
    columns_by_part = {f"xl/worksheets/sheet{index + 1}.xml": columns for index, columns in sheets.items()}
    data = BytesIO()
    with ZipFile(BytesIO(book)) as source, ZipFile(data, "w") as target:
        for entry in source.infolist():
            content = source.read(entry)
            if entry.filename in columns_by_part:
                content = _filled(content.decode(), columns_by_part[entry.filename]).encode()
            target.writestr(entry, content, ZIP_DEFLATED, compresslevel=1)
    return data.getvalue()


def _filled(sheet: str, columns: Sequence[SheetColumn]) -> str:
    """A sheet's XML, with the rows in place of its row of blank cells."""
    blank_row = _BLANK_ROW.search(sheet)
    assert blank_row
    styles = _STYLE.findall(blank_row[0])
    last_row = len(columns[0].cells) + 1  # the headings are row 1

    cells = [_column_xml(column, style) for column, style in zip(columns, styles, strict=True)]
    openings = (f'<row r="{row}">' for row in range(2, last_row + 1))
    rows = "</row>".join(map("".join, zip(openings, *cells, strict=True)))

    before = _LAST_ROW.sub(rf'\g<1>{last_row}"', sheet[: blank_row.start()])
    after = sheet[blank_row.end() :]
    return f"{before}{rows}</row>{after}"


def _column_xml(column: SheetColumn, style: str) -> list[str]:
    """The XML of each cell. Values recur, so each is worked out once."""
    measure = column.column.measure
    values = column.cells
    if measure is Measure.TEXT and set(map(type, values)) != {str}:
        values = list(map(as_text, values))
    xml = {value: _cell_xml(value, measure, style) for value in set(values)}
    return [xml[value] for value in values]


def _cell_xml(value: Any, measure: Measure, style: str) -> str:
    """The XML of a cell. It has no reference and follows the one before it, so an empty one must be there too."""
    if value is None or value == "":
        return "<c/>"
    if measure is Measure.TEXT:
        text = _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", escape(value[:_LONGEST_TEXT]))
        return f'<c{style} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    if not measure.numeric:
        clock_time = datetime.fromisoformat(value[:19])  # without its offset
        return f"<c{style}><v>{(clock_time - _DAY_ZERO) / _DAY}</v></c>"
    if not math.isfinite(value):
        return "<c/>"
    number = value + 0  # which makes 1 of True, and 0.0 of -0.0
    return f"<c{style}><v>{number}</v></c>"
