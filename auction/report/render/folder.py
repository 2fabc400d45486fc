"""`--out FOLDER`: the JSON, a CSV file for each table, the workbook and the page. All are written, or none."""

from __future__ import annotations

import csv
import io
from collections.abc import Container, Sequence
from pathlib import Path
from typing import Any

from auction.domain.reportable import Reportable, Rows
from auction.domain.result import Result
from auction.files.cells.cell import neutralise
from auction.files.output.atomic import writing_folder
from auction.report.cells import as_text, keys
from auction.report.render import stale
from auction.report.render.document import to_json
from auction.report.render.page import page
from auction.report.render.workbook import file_name, workbook
from auction.report.view import View
from auction.report.views import view_of


def folder_files(result: Reportable, view: View | None = None) -> dict[str, bytes]:
    """All that `--out` writes, by its path within the folder."""
    view, tables = view or view_of(result), result.tables()
    tables |= {table.name: list(table.rows) for table in view.tables if table.name and table.name not in tables}
    headings = {table.name: [column.name for column in table.columns] for table in view.tables}
    own = {f"{file_name(name)}.csv": _csv(keys(rows) or headings.get(name, []), rows) for name, rows in tables.items()}
    own |= result.other_files()
    return {
        "result.json": to_json(result.to_dict()).encode(),
        **own,
        "report.xlsx": workbook(view, tables),
        "report.html": stale.with_list(page(view), own).encode(errors="replace"),
    }


def write_folder(result: Reportable, folder: Path, inputs: Sequence[Path] = (), view: View | None = None) -> Path:
    """Gives the page's path. `inputs` are the files and folders that the result was read from."""
    files = folder_files(result, view)
    if isinstance(result, Result):
        # No file of a clearing can be taken for a table of its scenario, so it may lie beside them.
        ours = {"proof", "check_proof", *(Path(name).stem for name in files)}
        inputs = [file for path in inputs for file in (_scenario_files(path, ours) if path.is_dir() else [path])]
    with writing_folder(folder, inputs=inputs, stale=stale.left_in(folder)) as stage:
        for name, content in files.items():
            (stage / name).parent.mkdir(parents=True, exist_ok=True)
            (stage / name).write_bytes(content)
    return folder / "report.html"


def _scenario_files(folder: Path, ours: Container[str]) -> list[Path]:
    return [file for file in folder.iterdir() if file.is_file() and file.stem not in ours]


def _csv(names: list[str], rows: Rows) -> bytes:
    """With a byte order mark, without which Excel misreads every fada."""
    writer = csv.writer(text := io.StringIO(newline=""))
    writer.writerows([map(neutralise, names)] if names else [])
    writer.writerows(zip(*(_cells([row.get(name) for row in rows]) for name in names), strict=True))
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _cells(column: list[Any]) -> list[Any]:
    if set(map(type, column)) <= {int, float}:
        return column
    return [
        one if isinstance(one, int | float) and not isinstance(one, bool) else neutralise(as_text(one))
        for one in column
    ]
