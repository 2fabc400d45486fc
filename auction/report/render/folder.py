"""`--out FOLDER`: the JSON, a CSV file for each table, the workbook and the page. All are written, or none."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Container, Sequence
from pathlib import Path
from typing import Any

from auction.domain.reportable import Reportable, Rows
from auction.files.cells.cell import neutralise
from auction.files.output.out_folder import LIST_NAME, OutFolder
from auction.report.cells import as_text, keys
from auction.report.render.document import to_json
from auction.report.render.file_names import file_names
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
    files = {"result.json": to_json(result.to_dict()).encode()}
    for name, rows in tables.items():
        files[f"{file_name(name)}.csv"] = _csv(keys(rows) or declared.get(name, []), rows)
    files |= result.other_files()
    files["report.xlsx"] = workbook(view, tables)
    files["report.html"] = page(view).encode(errors="replace")
    return files


def report_folder(folder: Path, kind: str, names: Sequence[str], inputs: Sequence[Path]) -> OutFolder:
    """The folder that a result will be written to.

    Args:
        folder: its path.
        kind: of the result.
        names: of the files that it may have, from `file_names`.
        inputs: the files and folders that the result is read from, which must not be overwritten.
    """
    if kind == "clear":
        # No file of a clearing can be taken for a table of its scenario, so it may lie beside them.
        inputs = _scenario_files(inputs, {LIST_NAME, *names})
    return OutFolder(path=folder, names=names, inputs=inputs)


def write_folder(result: Reportable, folder: Path, inputs: Sequence[Path] = (), view: View | None = None) -> Path:
    """Write all of a result's files, and return the path of its page.

    Args:
        result: what to write.
        folder: where to write it.
        inputs: the files and folders that the result was read from, which must not be overwritten.
        view: the result's view, if it is made already.
    """
    files = folder_files(result, view)
    names = [*file_names(result.kind), *files]
    with report_folder(folder, result.kind, names, inputs).writing() as stage:
        for name, content in files.items():
            (stage / name).parent.mkdir(parents=True, exist_ok=True)
            (stage / name).write_bytes(content)
    return folder / "report.html"


def _scenario_files(inputs: Sequence[Path], ours: Container[str]) -> list[Path]:
    """The inputs, with each folder replaced by those of its files that a clearing did not write."""
    files = []
    for path in inputs:
        if os.path.isdir(path):  # noqa: PTH112 - never raises
            files += [file for file in path.iterdir() if file.is_file() and file.name not in ours]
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
