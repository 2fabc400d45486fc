"""`--out FOLDER`: the JSON, a CSV file for each table, the workbook and the page. All are written, or none."""

from __future__ import annotations

import csv
from collections.abc import Container, Sequence
from pathlib import Path
from typing import Any

from auction.domain.awards import Flag
from auction.domain.reportable import Reportable, Rows
from auction.files.cells.cell import neutralise
from auction.files.output.atomic import writing_folder
from auction.report.columns import as_text, keys
from auction.report.outline import Table, outline_of
from auction.report.render.document import to_json
from auction.report.render.page import page
from auction.report.render.workbook import write_workbook

# The workbook holds the input tables too, and the folder may be the scenario's own.
_RENAMED = {"constraints": "area_results"}
_HEADINGS_IF_EMPTY = {"flags": list(Flag._fields)}


def write_folder(result: Reportable, folder: Path, inputs: Sequence[Path] = ()) -> Path:
    """Gives the page's path. `inputs` are the files and folders that the result was read from."""
    outline = outline_of(result)
    own = result.tables()
    own |= {table.name: table.rows for table in outline.details if isinstance(table, Table) and table.name not in own}
    tables = {_RENAMED.get(name, name): rows for name, rows in own.items()}
    if result.kind == "clear":
        # No file of a clearing can be taken for a table of its scenario, so it may lie beside them.
        inputs = [file for path in inputs for file in (_scenario_files(path, tables) if path.is_dir() else [path])]
    with writing_folder(folder, inputs=inputs) as stage:
        (stage / "result.json").write_bytes(to_json(result.to_dict()).encode())
        for name, rows in tables.items():
            _write_csv(stage / f"{name}.csv", rows)
        write_workbook(stage / "report.xlsx", outline, tables)
        (stage / "report.html").write_bytes(page(outline).encode(errors="replace"))
    return folder / "report.html"


def _scenario_files(folder: Path, tables: Container[str]) -> list[Path]:
    return [
        file
        for file in folder.iterdir()
        if file.is_file() and file.stem not in ("result", "report") and file.stem not in tables
    ]


def _write_csv(path: Path, rows: Rows) -> None:
    """With a byte order mark, without which Excel misreads every fada. An empty table replaces an earlier run's too."""
    names = keys(rows) or _HEADINGS_IF_EMPTY.get(path.stem, [])
    with path.open("w", newline="", encoding="utf-8-sig", errors="replace") as file:
        writer = csv.writer(file)
        writer.writerows([map(neutralise, names)] if names else [])
        writer.writerows([_cell(row.get(name)) for name in names] for row in rows)


def _cell(value: Any) -> Any:
    return value if isinstance(value, int | float) and not isinstance(value, bool) else neutralise(as_text(value))
