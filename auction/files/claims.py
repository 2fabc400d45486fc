"""An outcome that someone claims, to be audited: our own JSON, or any table of cleared MW by pair or by unit."""

from __future__ import annotations

import json
import os
from fractions import Fraction
from pathlib import Path
from typing import Any

from auction.domain.problems import InputError, Problem
from auction.domain.result import FORMAT
from auction.domain.scenario import Scenario
from auction.domain.verdict import Claim, ClaimedRow, StatedAmount
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.cells.values import PYTHON, kilowatts
from auction.files.formats import delimited
from auction.files.formats.grid import Grid, file_grid, grid, is_workbook, python_cell
from auction.files.formats.settings import later_format
from auction.files.formats.sources import Source
from auction.files.problem_log import ProblemLog
from auction.files.scenario.tables import UNIT_NAMES
from auction.files.tables.columns import ColumnSpec, Kind, Number, TableSpec, Text, Whole, YesNo
from auction.files.tables.table import ReadTable, read_table

_QUANTITIES = (
    ColumnSpec("unit", Text(), aliases=UNIT_NAMES),
    ColumnSpec("pair", Whole(least=1), default=None, aliases=("pair number", "pair no")),
    ColumnSpec("cleared_mw", Number("MW"), aliases=("cleared quantity", "awarded_mw")),
)
_PRICE, _MONEY = Number("EUR/MW/yr", sterling=True), Number("EUR", sterling=True)
_KINDS: tuple[tuple[str, Kind, tuple[str, ...]], ...] = (
    ("offered_mw", Number("MW"), ("offered quantity",)),
    ("offer_price", _PRICE, ("offered price", "bid price")),
    ("paid_price", _PRICE, ("awarded price", "award price", "capacity payment price")),
    ("paid_price_local", _PRICE, ()),
    ("clearing_price", _PRICE, ("auction clearing price",)),
    ("annual_payment", _MONEY, ("first year payment",)),
    ("contract_payment", _MONEY, ()),
    ("years", Number("years"), ("duration", "capacity duration", "awarded duration", "contract years")),
    ("tier", Number(), ()),
    ("flexible", YesNo(), ()),
    *((name, Text(), ()) for name in ("area", "ground", "reason", "currency", "kind", "participant", "technology")),
)
_FIGURES = tuple(ColumnSpec(name, kind, default=None, aliases=aliases) for name, kind, aliases in _KINDS)
_NAMES = ("rules", "reading")


def _awards(*figures: ColumnSpec) -> TableSpec:
    return TableSpec("awards", (*_QUANTITIES, *figures), most_rows=limits.PAIRS)


def read_claim(path: str | os.PathLike[str], scenario: Scenario) -> Claim:
    """From a JSON result, a table, a workbook with a sheet `awards`, or a folder with awards.csv."""
    log, spec, document, unread = ProblemLog(), _awards(), None, []
    cells: Grid | None = None
    if os.path.isdir(path):  # noqa: PTH112 - never raises
        found, unread = Source(Path(path)).find(spec, log), ["the folder's other files"]
        cells = None if found is None else grid(found, spec)
    elif _is_json(data := delimited.read_bytes(Path(path), limits.RESULT_BYTES, str(path)), Path(path)):
        document = parse_result(data, str(path))
        cells = awards_grid(document, spec, str(path))
    else:
        cells, unread = file_grid(data, spec, str(path)), ["any other sheet"] * is_workbook(data)
    table = read_table(cells, spec, log)
    kw = _by_pair(table, scenario)
    log.raise_errors()
    if document is None:
        rows, headings = _figures(table, cells)
        return Claim(kw, rows, (*headings, *unread), warnings=tuple(log.warnings))
    rules, reading = (value if isinstance(value := document.get(key), str) else None for key in _NAMES)
    said = [{key: value for key, value in row.items() if key not in ("unit", "pair")} for row in document["awards"]]
    places = zip(table["unit"], table["pair"], table.row_numbers, strict=True)
    rows = tuple(ClaimedRow(unit, pair, said[number - 2]) for unit, pair, number in places)  # row 1 is the headings
    return Claim(kw, rows, (), document, rules, reading, tuple(log.warnings))


def _figures(table: ReadTable, cells: Grid | None) -> tuple[tuple[ClaimedRow, ...], list[str]]:
    """What else each row says, and the headings that were not read. A column that cannot be read is no error."""
    tables = [read_table(cells, _awards(*_FIGURES), ProblemLog())]
    if not tables[0].ok:
        present = [column for column in _FIGURES if tables[0].has(column.name)]
        tables = [read_table(cells, _awards(column), ProblemLog()) for column in present]
    rows = tuple(ClaimedRow(unit, pair, {}) for unit, pair in zip(table["unit"], table["pair"], strict=True))
    assert table.header
    read = {match.position for match in table.header.matches.values()}
    for each in tables:
        if not each.ok or not each.header or list(each.row_numbers) != list(table.row_numbers):
            continue
        for name in (column.name for column in _FIGURES if each.has(column.name)):
            read.add(each.header.matches[name].position)
            signs, headed = each.currencies.get(name) or [None] * len(each), each.heading_currency(name)
            for row, value, sign in zip(rows, each[name], signs, strict=True):
                if value is not None:
                    row.figures[name] = StatedAmount(value, currency) if (currency := sign or headed) else value
    return rows, [text for position, text in enumerate(table.header.texts) if text and position not in read]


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


def _by_pair(table: ReadTable, scenario: Scenario) -> tuple[Fraction, ...]:
    """A row with no pair is for the whole unit, and its MW fill the unit's pairs in order."""
    offers: dict[str, list[int]] = {}
    for place, pair in enumerate(scenario.pairs):
        offers.setdefault(pair.unit.name, []).append(place)
    kw = [Fraction(0)] * len(scenario.pairs)
    rows: dict[int, int] = {}
    for index, (name, number, mw) in enumerate(zip(table["unit"], table["pair"], table["cleared_mw"], strict=True)):
        if name is not None and name not in offers:
            table.error(index, "unit", f"unknown unit {shown(name)}", table.log.suggest(name, offers))
        elif name is None or (index, "pair") in table.faulty:
            continue
        elif number is not None and number > len(offers[name]):
            cure = f"its pairs are 1 to {len(offers[name])}, in rising price"
            table.error(index, "pair", f"unit {shown(name)} has no pair {number}", cure)
        else:
            places = offers[name] if number is None else [offers[name][number - 1]]
            if (first := min(rows.setdefault(place, index) for place in places)) != index:
                what = shown(name) if number is None else f"pair {number} of {shown(name)}"
                cure = "give one row for the whole unit, or one for each pair with its number in the column pair"
                table.error(index, "unit", f"{what} is also in row {table.row(first)}", cure)
            left = kilowatts(mw or Fraction(0))
            for place in places:
                kw[place] = left if place == places[-1] else min(left, Fraction(scenario.pairs[place].kw))
                left -= kw[place]
    return tuple(kw)
