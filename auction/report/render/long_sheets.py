"""The rows of long sheets, written as XML a column at a time. A cell at a time takes several times as long.

XlsxWriter still writes the rest, with one row of blank cells that carry each column's style. That row is then replaced.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from io import BytesIO
from typing import Any, TypeAlias
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from auction.domain.columns import Measure
from auction.report.cells import as_text

Columns: TypeAlias = Sequence[tuple[Measure, Sequence[Any]]]

LONG = 2_000  # rows

_BLANK_ROW = re.compile(r'<row r="2".*?</row>')
_LAST_ROW = re.compile(r'(<dimension ref="A1:[A-Z]+)2"')
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_LONGEST_TEXT = 32_767
_DAY_ZERO, _DAY = datetime(1899, 12, 30), timedelta(days=1)


def with_rows(book: bytes, sheets: Mapping[int, Columns]) -> bytes:
    """`sheets` are numbered from 0, in the workbook's order."""
    parts, data = {f"xl/worksheets/sheet{index + 1}.xml": columns for index, columns in sheets.items()}, BytesIO()
    with ZipFile(BytesIO(book)) as source, ZipFile(data, "w") as target:
        for entry in source.infolist():
            content = source.read(entry)
            if entry.filename in parts:
                content = _filled(content.decode(), parts[entry.filename]).encode()
            target.writestr(entry, content, ZIP_DEFLATED, compresslevel=1)
    return data.getvalue()


def _filled(sheet: str, columns: Columns) -> str:
    blank = _BLANK_ROW.search(sheet)
    assert blank
    styles, last = re.findall(r'<c r="[A-Z]+2"( s="\d+")?', blank[0]), len(columns[0][1]) + 1
    cells = [_cells(style, *column) for style, column in zip(styles, columns, strict=True)]
    opens = (f'<row r="{row}">' for row in range(2, last + 1))
    rows = "</row>".join(map("".join, zip(opens, *cells, strict=True)))
    return "".join((_LAST_ROW.sub(rf'\g<1>{last}"', sheet[: blank.start()]), rows, "</row>", sheet[blank.end() :]))


def _cells(style: str, measure: Measure, values: Sequence[Any]) -> list[str]:
    """A cell with no reference follows the one before it, so an empty one must be there too."""

    def cell(value: Any) -> str:
        if value is None or value == "" or (measure.numeric and not math.isfinite(value)):
            return "<c/>"
        if measure is Measure.TEXT:
            text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(value[:_LONGEST_TEXT]))
            return f'<c{style} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
        number = value + 0 if measure.numeric else (datetime.fromisoformat(value[:19]) - _DAY_ZERO) / _DAY
        return f"<c{style}><v>{number}</v></c>"

    values = list(map(as_text, values)) if measure is Measure.TEXT and set(map(type, values)) != {str} else values
    return list(map({value: cell(value) for value in set(values)}.__getitem__, values))
