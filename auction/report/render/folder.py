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
    """All that `--out` writes for a `result`, by its path within the folder. Give the `view` if it is made already."""
    view = view or view_of(result)
    tables = result.tables()
    for table in view.tables:
        if table.name and table.name not in tables:
            tables[table.name] = list(table.rows)

    declared = {table.name: table.names for table in view.tables}  # the headings of a table with no rows
    listed = {}  # the files that vary from one command to the next, which the page lists
    for name, rows in tables.items():
        listed[f"{file_name(name)}.csv"] = _csv(keys(rows) or declared.get(name, []), rows)
    listed |= result.other_files()

    return {
        "result.json": to_json(result.to_dict()).encode(),
        **listed,
        "report.xlsx": workbook(view, tables),
        "report.html": stale.with_list(page(view), listed).encode(errors="replace"),
    }


def write_folder(result: Reportable, folder: Path, inputs: Sequence[Path] = (), view: View | None = None) -> Path:
    """Write all of a result's files, and return the path of its page.

    Args:
        result: what to write.
        folder: where to write it.
        inputs: the files and folders that the result was read from, which must not be overwritten.
        view: the result's view, if it is made already.
    """
    files = folder_files(result, view)
    if isinstance(result, Result):
        # No file of a clearing can be taken for a table of its scenario, so it may lie beside them.
        ours = {"proof", "check_proof", *(Path(name).stem for name in files)}
        inputs = _scenario_files(inputs, ours)

    with writing_folder(folder, inputs=inputs, stale=stale.left_in(folder)) as stage:
        for name, content in files.items():
            (stage / name).parent.mkdir(parents=True, exist_ok=True)
            (stage / name).write_bytes(content)
    return folder / "report.html"


def _scenario_files(inputs: Sequence[Path], ours: Container[str]) -> list[Path]:
    """The inputs, with each folder replaced by those of its files that a clearing did not write."""
    files = []
    for path in inputs:
        if path.is_dir():
            files += [file for file in path.iterdir() if file.is_file() and file.stem not in ours]
        else:
            files.append(path)
    return files


def _csv(names: list[str], rows: Rows) -> bytes:
    """A CSV file. It has a byte order mark, without which Excel misreads every fada."""
    text = io.StringIO(newline="")
    writer = csv.writer(text)
    if names:
        writer.writerow(map(neutralise, names))
    columns = [_csv_column(name, rows) for name in names]
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _csv_column(name: str, rows: Rows) -> list[Any]:
    values = [row.get(name) for row in rows]
    if set(map(type, values)) <= {int, float}:  # most long columns, which then need no call for each cell
        return values
    return [_csv_cell(value) for value in values]


def _csv_cell(value: Any) -> Any:
    """A number as it is, and anything else as text that no spreadsheet takes for a formula."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return neutralise(as_text(value))
