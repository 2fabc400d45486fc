"""Which files an earlier command left in an `--out` folder. Its page lists them, each with its digest."""

from __future__ import annotations

import codecs
import hashlib
import html
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from auction.domain.problems import InputError

_TAG = '<meta name="sem-auction-files" content="{}">\n'
_LISTED = re.compile(_TAG.format('([^"]*)').encode())


def with_list(page: str, files: Mapping[str, bytes]) -> str:
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    return page.replace("</head>", _TAG.format(html.escape(json.dumps(digests))) + "</head>", 1)


def left_in(folder: Path) -> list[Path]:
    """Those that are as they were written. One that was edited since is the user's."""
    with suppress(OSError, ValueError, AttributeError, RecursionError):
        if not (page := folder / "report.html").is_file():
            return []
        if not (listed := _LISTED.search(page.read_bytes())):
            return _left_by_first_release(folder)
        digests = json.loads(html.unescape(listed[1].decode()))
        return [folder / name for name, digest in digests.items() if _is_as_written(folder, name, digest)]
    return []


def _is_as_written(folder: Path, name: str, digest: object) -> bool:
    file = folder / name
    if file.resolve() != folder.resolve() / name or not file.resolve().is_relative_to(folder.resolve()):
        return False  # a link, or a name that leads elsewhere
    return file.is_file() and hashlib.sha256(file.read_bytes()).hexdigest() == digest


def _left_by_first_release(folder: Path) -> list[Path]:
    """It kept no list. It wrote its tables after result.json and before the workbook, which has a sheet for each."""
    from auction.files.formats.workbook import Workbook

    first, last = ((folder / name).stat().st_mtime_ns for name in ("result.json", "report.xlsx"))
    try:
        sheets = Workbook((folder / "report.xlsx").read_bytes(), "report.xlsx").names
    except InputError:
        return []
    tables = [
        file for file in folder.glob("*.csv") if not file.is_symlink() and first <= file.stat().st_mtime_ns <= last
    ]
    return [
        file
        for file in tables
        if (content := file.read_bytes()).startswith(codecs.BOM_UTF8)
        and (file.stem in sheets or f"{file.stem}_table" in sheets or content.count(b"\n") <= 1)
    ]
