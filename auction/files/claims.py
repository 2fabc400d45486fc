"""An outcome that someone claims, to be audited: our own JSON, or any table of unit, pair and cleared MW."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from auction.domain.problems import InputError, Problem
from auction.domain.result import FORMAT
from auction.domain.scenario import Scenario
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.cells.values import PYTHON, kilowatts
from auction.files.formats import delimited
from auction.files.formats.grid import Grid, file_grid, is_workbook, python_cell
from auction.files.formats.settings import later_format
from auction.files.formats.sources import Source
from auction.files.problem_log import ProblemLog
from auction.files.scenario.tables import UNIT_NAMES
from auction.files.tables.columns import Column, Number, TableSpec, Text, Whole
from auction.files.tables.table import Table, read_table

AWARDS = TableSpec(
    "awards",
    (
        Column("unit", Text(), aliases=UNIT_NAMES),
        Column("pair", Whole(least=1), aliases=("pair number", "pair no")),
        Column("cleared_mw", Number("MW"), aliases=("cleared quantity", "awarded_mw")),
    ),
    quiet=True,
    most_rows=limits.PAIRS,
)
_NAMES = ("rules", "reading")


@dataclass(frozen=True)
class Claim:
    kw: tuple[Fraction, ...]  # for each of the scenario's pairs; it may be negative, too large or part of a kW
    document: dict[str, Any] | None = None  # the whole of a JSON result
    rules: str | None = None
    reading: str | None = None
    warnings: tuple[Problem, ...] = ()


def read_claim(path: str | os.PathLike[str], scenario: Scenario) -> Claim:
    """From a JSON result, a table, a workbook with a sheet `awards`, or a folder with awards.csv."""
    log, document = ProblemLog(), None
    if os.path.isdir(path):  # noqa: PTH112 - never raises
        table = read_table(Source(Path(path)).find(AWARDS, log), AWARDS, log)
    else:
        data = delimited.read_bytes(Path(path), limits.RESULT_BYTES, str(path))
        if _is_json(data, Path(path)):
            document = parse_result(data, str(path))
            table = read_table(awards_grid(document, AWARDS, str(path)), AWARDS, log)
        else:
            table = read_table(file_grid(data, AWARDS, str(path)), AWARDS, log)
    kw = _by_pair(table, scenario)
    log.raise_errors()
    rules, reading = (value if isinstance(value := (document or {}).get(key), str) else None for key in _NAMES)
    return Claim(kw, document, rules, reading, tuple(log.warnings))


def _is_json(data: bytes, path: Path) -> bool:
    start = data[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n")
    return not is_workbook(data) and (path.suffix.lower() == ".json" or start.startswith(b"{"))


def parse_result(data: bytes, file: str) -> dict[str, Any]:
    """The document that `clear --json` printed. PowerShell saves it as UTF-16."""
    cure = "give what `sem-auction clear --json` prints"
    try:
        document = json.loads(delimited.decode(data, file))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(Problem("it is not valid JSON", cure, file, getattr(error, "lineno", None))) from None
    if not isinstance(document, dict):
        raise InputError(Problem("it is not the result of an auction", cure, file))
    version = document.get("format", FORMAT)
    if type(version) is not int or version < 1:
        raise InputError(Problem(f"its format is {shown(version)}, not a version number", cure, file))
    if version > FORMAT:
        raise InputError(later_format(version, file))
    awards = document.get("awards")
    if not isinstance(awards, list) or not all(isinstance(award, dict) for award in awards):
        raise InputError(Problem("it has no list of awards", cure, file))
    return document


def awards_grid(document: dict[str, Any], spec: TableSpec, file: str) -> Grid:
    """A result's awards as a table with these columns, for `read_table`."""
    awards = document["awards"]
    names = [column.name for column in spec.columns if column.required or any(column.name in row for row in awards)]
    return Grid(file, [names, *([python_cell(award.get(name)) for name in names] for award in awards)], PYTHON)


def _by_pair(table: Table, scenario: Scenario) -> tuple[Fraction, ...]:
    offers: dict[str, list[int]] = {}
    for place, pair in enumerate(scenario.pairs):
        offers.setdefault(pair.unit.name, []).append(place)
    kw = [Fraction(0)] * len(scenario.pairs)
    rows: dict[int, int] = {}
    for index, (name, number, mw) in enumerate(zip(table["unit"], table["pair"], table["cleared_mw"], strict=True)):
        if name is not None and name not in offers:
            table.error(index, "unit", f"unknown unit {shown(name)}", table.log.suggest(name, offers))
        elif name is None or number is None:
            continue
        elif number > len(offers[name]):
            cure = f"its pairs are 1 to {len(offers[name])}, in rising price"
            table.error(index, "pair", f"unit {shown(name)} has no pair {number}", cure)
        elif (first := rows.setdefault(offers[name][number - 1], index)) != index:
            table.error(
                index, "pair", f"pair {number} of {shown(name)} is also in row {table.row(first)}", "delete one"
            )
        elif mw is not None:
            kw[offers[name][number - 1]] = kilowatts(mw)
    return tuple(kw)
