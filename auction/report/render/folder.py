"""`--out FOLDER`: the JSON, a CSV file for each table, the workbook and the page. All are written, or none."""

from __future__ import annotations

import csv
from collections.abc import Container, Sequence
from pathlib import Path
from typing import Any

from auction.domain.reportable import Reportable, Rows
from auction.domain.result import Result
from auction.files.cells.cell import neutralise
from auction.files.output.atomic import writing_folder
from auction.report.cells import as_text, keys
from auction.report.render.document import to_json
from auction.report.render.page import page
from auction.report.render.workbook import file_name, write_workbook
from auction.report.view import View


def write_folder(result: Reportable, folder: Path, inputs: Sequence[Path] = (), view: View | None = None) -> Path:
    """Gives the page's path. `inputs` are the files and folders that the result was read from."""
    view, tables, extra = view or result._view(), result.tables(), result._files()
    tables |= {table.name: table.rows for table in view.tables if table.name and table.name not in tables}
    headings = {table.name: [column.name for column in table.columns] for table in view.tables}
    if isinstance(result, Result):
        # No file of a clearing can be taken for a table of its scenario, so it may lie beside them.
        ours = {"result", "report", *map(file_name, tables), *(Path(name).stem for name in extra)}
        inputs = [file for path in inputs for file in (_scenario_files(path, ours) if path.is_dir() else [path])]
    with writing_folder(folder, inputs=inputs) as stage:
        (stage / "result.json").write_bytes(to_json(result.to_dict()).encode())
        for name, rows in tables.items():
            _write_csv(stage / f"{file_name(name)}.csv", keys(rows) or headings.get(name, []), rows)
        for name, content in extra.items():
            (stage / name).parent.mkdir(parents=True, exist_ok=True)
            (stage / name).write_bytes(content)
        write_workbook(stage / "report.xlsx", view, tables)
        (stage / "report.html").write_bytes(page(view).encode(errors="replace"))
    return folder / "report.html"


def _scenario_files(folder: Path, ours: Container[str]) -> list[Path]:
    return [file for file in folder.iterdir() if file.is_file() and file.stem not in ours]


def _write_csv(path: Path, names: list[str], rows: Rows) -> None:
    """With a byte order mark, without which Excel misreads every fada. An empty table replaces an earlier run's too."""
    with path.open("w", newline="", encoding="utf-8-sig", errors="replace") as file:
        writer = csv.writer(file)
        writer.writerows([map(neutralise, names)] if names else [])
        writer.writerows([_cell(row.get(name)) for name in names] for row in rows)


def _cell(value: Any) -> Any:
    return value if isinstance(value, int | float) and not isinstance(value, bool) else neutralise(as_text(value))
