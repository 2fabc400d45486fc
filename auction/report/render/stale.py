"""Which files an earlier command left in an `--out` folder. Its page lists them, each with its digest."""

from __future__ import annotations

import codecs
import hashlib
import html
import json
import re
from collections.abc import Mapping
from pathlib import Path

from auction.domain.problems import InputError

_TAG = '<meta name="sem-auction-files" content="{}">\n'
_LISTED = re.compile(_TAG.format('([^"]*)').encode())


def with_list(page: str, files: Mapping[str, bytes]) -> str:
    """The HTML of a `page`, with a list in its head of the `files` that are written beside it."""
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    tag = _TAG.format(html.escape(json.dumps(digests)))
    return page.replace("</head>", f"{tag}</head>", 1)


def left_in(folder: Path) -> list[Path]:
    """The files that an earlier command left in a folder. One that was edited since is the user's, and is not named."""
    page = folder / "report.html"
    try:
        if not page.is_file():
            return []
        listed = _LISTED.search(page.read_bytes())
        if not listed:
            return _left_by_first_release(folder)
        digests = json.loads(html.unescape(listed[1].decode()))
        return [folder / name for name, digest in digests.items() if _is_as_written(folder, name, digest)]
    except (OSError, ValueError, AttributeError, RecursionError):  # the page is not ours, or is damaged
        return []


def _is_as_written(folder: Path, name: str, digest: object) -> bool:
    file = folder / name
    if file.resolve() != folder.resolve() / name or not file.resolve().is_relative_to(folder.resolve()):
        return False  # a link, or a name that leads elsewhere
    return file.is_file() and hashlib.sha256(file.read_bytes()).hexdigest() == digest


def _left_by_first_release(folder: Path) -> list[Path]:
    """The tables that the first release left, which kept no list.

    It wrote them after result.json and before the workbook, which has a sheet for each that has rows.
    """
    from auction.files.formats.workbook import Workbook

    earliest = (folder / "result.json").stat().st_mtime_ns
    latest = (folder / "report.xlsx").stat().st_mtime_ns
    try:
        sheets = Workbook((folder / "report.xlsx").read_bytes(), "report.xlsx").names
    except InputError:
        return []

    tables = []
    for file in folder.glob("*.csv"):
        if file.is_symlink() or not earliest <= file.stat().st_mtime_ns <= latest:
            continue
        content = file.read_bytes()
        has_sheet = file.stem in sheets or f"{file.stem}_table" in sheets
        has_no_rows = content.count(b"\n") <= 1
        if content.startswith(codecs.BOM_UTF8) and (has_sheet or has_no_rows):
            tables.append(file)
    return tables
