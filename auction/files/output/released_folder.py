"""Which files of an `--out` folder are as a release wrote them, before folders had a list of their own.

Where a release left no digest, a file is judged by its form and its time. One that is in doubt is the user's.
"""

from __future__ import annotations

import codecs
import csv
import hashlib
import html
import io
import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from auction.domain.problems import InputError

_DAMAGED = (OSError, ValueError, LookupError, TypeError, RecursionError, BadZipFile, csv.Error, InputError)
_PAGE_START = b'<!doctype html>\n<html lang="en-IE">\n'
_LIST_IN_PAGE = re.compile(rb'<meta name="sem-auction-files" content="([^"]*)">')
_MANIFEST_START = b"file,optimum,sha256,sense,welfare,"
_COPYING_SECONDS = 2  # between files that were written together, once their folder has been copied


def released_digests(folder: Path) -> dict[str, str]:
    """The SHA-256 digest with which a release wrote each file, by its path within this folder."""
    digests: dict[str, str] = {}
    for read in (_report_digests, _model_digests):
        with suppress(*_DAMAGED):
            digests.update(read(folder))
    return digests


def _report_digests(folder: Path) -> dict[str, str]:
    """The files of a report. The second release listed most of them in its page."""
    page = folder / "report.html"
    if not page.is_file():
        return {}
    content = page.read_bytes()
    if not content.startswith(_PAGE_START):
        return {}

    listed = _LIST_IN_PAGE.search(content)
    unedited = []
    if content.endswith(b"</html>"):
        unedited.append(page)
    for file in (folder / "result.json", folder / "report.xlsx", *folder.glob("*.csv")):
        if not file.is_file() or (listed and file.suffix == ".csv"):
            continue
        with suppress(*_DAMAGED):
            if _is_unedited(file, page):
                unedited.append(file)

    digests = {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in unedited}
    if listed:
        digests.update(json.loads(html.unescape(listed[1].decode())))
    return digests


def _is_unedited(file: Path, page: Path) -> bool:
    if file.suffix == ".xlsx":
        return _was_never_saved_again(file)
    if file.suffix == ".csv":
        return _is_first_releases_table(file, page)
    is_result = "format" in json.loads(file.read_bytes())
    return is_result and file.stat().st_mtime <= page.stat().st_mtime + _COPYING_SECONDS


def _was_never_saved_again(workbook: Path) -> bool:
    """Whether this is our workbook, with XlsxWriter's marks. Any program that saves it leaves its own."""
    with ZipFile(workbook) as archive:
        program = archive.read("docProps/app.xml")
        times = re.findall(rb'W3CDTF">([^<]*)<', archive.read("docProps/core.xml"))
    is_ours = b"<vt:lpstr>summary</vt:lpstr>" in program and b"<AppVersion>12.0000<" in program
    is_whole = workbook.read_bytes()[-22:].startswith(b"PK\x05\x06")  # a zip file's last record
    return is_ours and is_whole and len(set(times)) == 1


def _is_first_releases_table(file: Path, page: Path) -> bool:
    """The first release wrote its tables after result.json and before the page, and gave each with rows a sheet."""
    from auction.files.formats.workbook import Workbook

    content = file.read_bytes()
    if not content.startswith(codecs.BOM_UTF8):
        return False
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))
    if not rows or (len(rows) == 1 and file.name == "flags.csv"):
        return True

    earliest = page.with_name("result.json").stat().st_mtime_ns
    if earliest < file.stat().st_mtime_ns < page.stat().st_mtime_ns:
        return True

    # Copying a folder loses its times.
    workbook = page.with_name("report.xlsx")
    if not _was_never_saved_again(workbook):
        return False
    sheet = "summary_table" if file.stem == "summary" else file.stem
    book = Workbook(workbook.read_bytes(), workbook.name)
    return sheet in book.names and _agrees_with_sheet(rows, book.read(sheet).rows)


def _agrees_with_sheet(rows: list[list[str]], sheet: Sequence[Sequence[object]]) -> bool:
    """Whether a CSV table has the rows, figures and text of a sheet, which adds a column for each time zone."""
    places = [place for place, heading in enumerate(sheet[0]) if not str(heading).endswith("_zone")]
    for row, cells in zip(rows, sheet, strict=True):
        for text, place in zip(row, places, strict=True):
            if not _agrees_with_cell(text, cells[place]):
                return False
    return True


def _agrees_with_cell(text: str, cell: object) -> bool:
    if cell is None:
        return text == ""
    if isinstance(cell, str):
        return text.lstrip("'") == cell.lstrip("'")
    if isinstance(cell, float):
        return math.isclose(float(text), cell, rel_tol=1e-14)
    return True  # a time or a date, which each writes in its own way


def _model_digests(folder: Path) -> dict[str, str]:
    """The files of a set from `export`. Its manifest was written last, and has the digest of each model."""
    manifest = folder / "manifest.csv"
    if not manifest.is_file():
        return {}
    content = manifest.read_bytes()
    if not content.startswith(_MANIFEST_START):
        return {}

    rows = csv.DictReader(io.StringIO(content.decode(), newline=""))
    digests = {row["file"]: row["sha256"] for row in rows}
    models = [folder / name for name in digests if (folder / name).is_file()]
    last_written = max(model.stat().st_mtime for model in models)
    if all(digests.values()) and manifest.stat().st_mtime <= last_written + _COPYING_SECONDS:
        digests[manifest.name] = hashlib.sha256(content).hexdigest()
    return digests
