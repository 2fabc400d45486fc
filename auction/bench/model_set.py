"""A set of model files, with a manifest of their optima, sizes and digests."""

from __future__ import annotations

import csv
import hashlib
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from auction.clearing.milp import export
from auction.domain.money import euro
from auction.domain.problems import InputError, Problem
from auction.domain.reportable import Rows
from auction.domain.result import Result
from auction.files.cells.cell import neutralise
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import ColumnSpec, Number, TableSpec, Text, Whole
from auction.files.tables.table import read_table

MANIFEST = "manifest.csv"
_MANIFEST = TableSpec(
    "manifest",
    (
        ColumnSpec("file", Text()),
        ColumnSpec("sha256", Text()),
        ColumnSpec("optimum", Number("EUR", least=-(10**18), most=10**18), blank=True),
        *(ColumnSpec(name, Text(), default=None) for name in ("auction", "rules", "reading", "price_rule", "about")),
        *(ColumnSpec(name, Whole(), default=None) for name in ("pairs", "variables", "integers", "rows")),
    ),
)


def set_files(auctions: Iterable[str]) -> list[str]:
    """The names of the files in a set of these auctions."""
    return [MANIFEST, *(f"{slug(name)}{suffix}" for name in auctions for suffix in export.COMMENT_MARKS)]


def write_set(results: Iterable[tuple[str, Result]], folder: Path) -> Rows:
    """Write the model of each named result to a folder, in both formats, with a manifest. Gives the manifest's rows."""
    rows = []
    for name, result in results:
        rows += write_models(name, result, [folder / f"{slug(name)}{suffix}" for suffix in export.COMMENT_MARKS])
    with (folder / MANIFEST).open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(rows[0])
        for row in rows:
            writer.writerow([neutralise(cell) if isinstance(cell, str) else cell for cell in row.values()])
    return rows


def write_models(name: str, result: Result, files: Sequence[Path]) -> Rows:
    """Write one model in some formats, and give a manifest's row for each. An optimum that is not proven is left blank.

    Args:
        name: what the auction is called in the manifest.
        result: its clearing.
        files: where to write. Each suffix gives a format.
    """
    model = export.with_chords(result)
    scenario = result.scenario
    welfare = euro(result.totals.objective)
    proven = result.run["proof_seconds"] is not None
    for file in files:
        export.write(model, file, minimise=True)
    return [
        {
            "file": file.name,
            "optimum": 0 - welfare if proven else None,
            "sha256": _digest(file),
            "sense": "minimise",
            "welfare": welfare if proven else None,
            "auction": name,
            "pairs": len(scenario.pairs),
            "variables": len(model.variables),
            "integers": model.integer_count(),
            "rows": len(model.rows),
            "bytes": file.stat().st_size,
            "rules": scenario.rules.name,
            "reading": scenario.reading,
            "price_rule": scenario.price_rule,
            "about": " ".join(scenario.description.split()),
        }
        for file in files
    ]


def is_set(source: str) -> bool:
    """Whether this is a folder that `export` wrote. A scenario's folder may hold a manifest of its owner's."""
    has_manifest = os.path.isfile(Path(source, MANIFEST))  # noqa: PTH113 - unlike `Path.is_file`, it never raises
    return has_manifest and not any(Path(source).glob("[Oo]ffers*"))


def read_set(folder: Path) -> Rows:
    """The manifest's rows, each with a whole path. Of a model in both formats, only the .mps is kept."""
    problems = ProblemLog()
    table = read_table(folder / MANIFEST, _MANIFEST, problems)
    problems.raise_errors()
    models: dict[str, dict[str, Any]] = {}
    for index, row in enumerate(table.records()):
        file = folder / row["file"]
        name = row["auction"] or Path(row["file"]).stem
        if file.suffix not in export.COMMENT_MARKS or not file.is_file():
            table.error(index, "file", f"there is no .lp or .mps file '{row['file']}'", "export the set again")
        elif _digest(file) != row["sha256"]:
            table.error(index, "sha256", f"{file.name} has changed since it was exported", "export the set again")
        elif name not in models or file.suffix == ".mps":
            optimum = None if row["optimum"] is None else float(row["optimum"])
            models[name] = {**row, "auction": name, "file": file, "optimum": optimum}
    problems.raise_errors()
    if not models:
        raise InputError(Problem("it lists no model", "export the set again", str(folder / MANIFEST)))
    return list(models.values())


def slug(name: str) -> str:
    """Part of a file's name, safe on any system."""
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[-80:].lstrip("-") or "auction"


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()
