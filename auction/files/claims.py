"""An outcome that someone claims, to be audited: our own JSON, or any table of cleared MW by pair or by unit."""

from __future__ import annotations

import json
import os
from fractions import Fraction
from pathlib import Path
from typing import Any

from auction.domain.problems import InputError, Problem
from auction.domain.result import FORMAT
from auction.domain.rules import DEFAULT_PRICE_RULE
from auction.domain.scenario import Scenario
from auction.domain.verdict import Claim, ClaimedRow, StatedAmount
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.cells.values import PYTHON, kilowatts
from auction.files.formats import decoding, delimited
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
    ColumnSpec(
        "cleared_mw",
        Number("MW"),
        blank=True,
        dash=True,
        aliases=("cleared quantity", "awarded_mw"),
        qualifiers="total",
    ),
)
_PRICE = Number("EUR/MW/yr", sterling=True)
_MONEY = Number("EUR", sterling=True)


def _optional(name: str, kind: Kind, *aliases: str) -> ColumnSpec:
    return ColumnSpec(name, kind, default=None, dash=True, aliases=aliases, may_be_reworded=not isinstance(kind, Text))


# What a row may say besides its MW. The audit checks whichever of these it finds.
_FIGURES = (
    _optional("offered_mw", Number("MW"), "offered quantity"),
    _optional("offer_price", _PRICE, "offered price", "bid price"),
    _optional("paid_price", _PRICE, "awarded price", "award price", "capacity payment price"),
    _optional("paid_price_local", _PRICE),
    _optional("clearing_price", _PRICE, "auction clearing price"),
    _optional("annual_payment", _MONEY, "first year payment"),
    _optional("contract_payment", _MONEY),
    _optional("years", Number("years"), "duration", "capacity duration", "awarded duration", "contract years"),
    _optional("tier", Number()),
    _optional("flexible", YesNo()),
    _optional("area", Text()),
    _optional("ground", Text()),
    _optional("reason", Text()),
    _optional("currency", Text()),
    _optional("kind", Text()),
    _optional("participant", Text()),
    _optional("technology", Text()),
)
_FIRST_AWARD_ROW = 2  # row 1 holds the headings
_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n"  # byte order marks, UTF-16's zero bytes, and white space


def _awards(*figures: ColumnSpec) -> TableSpec:
    return TableSpec("awards", (*_QUANTITIES, *figures), about="auction", most_rows=limits.PAIRS)


CLAIM = _awards(*_FIGURES)  # a table of awards, with every column that is checked


def read_claim(path: str | os.PathLike[str], scenario: Scenario) -> Claim:
    """Read a claimed outcome.

    Args:
        path: a JSON result, a table, a workbook with a sheet `awards`, or a folder with awards.csv.
        scenario: the auction whose outcome it claims to be.
    """
    log = ProblemLog()
    spec = _awards()
    if os.path.isdir(path):  # noqa: PTH112 - never raises
        source = Source(Path(path)).find(spec, log)
        cells = None if source is None else grid(source, spec)
        return _table_claim(cells, scenario, log, unread=["the folder's other files"])

    data = delimited.read_bytes(Path(path), limits.RESULT_BYTES, str(path))
    if _is_json(data, Path(path)):
        return _json_claim(parse_result(data, str(path)), str(path), scenario, log)

    cells = file_grid(data, spec, str(path))
    unread = ["any other sheet"] if is_workbook(data) else []
    return _table_claim(cells, scenario, log, unread)


def read_proof(path: Path) -> bytes | None:
    """The bytes of a file that is a proof, sound or not. None if it is another kind of claim."""
    if os.path.isdir(path):  # noqa: PTH112 - never raises
        return None
    data = delimited.read_bytes(path, limits.RESULT_BYTES, str(path))
    try:
        document = json.loads(data)
    except (ValueError, RecursionError):
        document = None
    if isinstance(document, dict) and "awards" in document:
        return None
    has_steps = isinstance(document, dict) and "steps" in document
    return data if has_steps or path.name.casefold() == "proof.json" else None


def _table_claim(cells: Grid | None, scenario: Scenario, log: ProblemLog, unread: list[str]) -> Claim:
    table = read_table(cells, _awards(), log)
    kw = _by_pair(table, scenario)
    log.raise_errors()

    rows, unread_headings = _figures(table, cells)
    return Claim(kw=kw, rows=rows, unread=(*unread_headings, *unread), warnings=tuple(log.warnings))


def _json_claim(document: dict[str, Any], file: str, scenario: Scenario, log: ProblemLog) -> Claim:
    spec = _awards()
    table = read_table(awards_grid(document, spec, file), spec, log)
    kw = _by_pair(table, scenario)
    log.raise_errors()

    rows = []
    for unit, pair, row_number in zip(table["unit"], table["pair"], table.row_numbers, strict=True):
        award = document["awards"][row_number - _FIRST_AWARD_ROW]
        figures = {key: value for key, value in award.items() if key not in ("unit", "pair")}
        rows.append(ClaimedRow(unit, pair, figures))
    return Claim(
        kw=kw,
        rows=tuple(rows),
        document=document,
        rules=_text_or_none(document.get("rules")),
        reading=_text_or_none(document.get("reading")),
        price_rule=_price_rule(document),
        warnings=tuple(log.warnings),
    )


def _price_rule(document: dict[str, Any]) -> str | None:
    """The price rule that a result names. One that names only a reading is from before there was a choice."""
    if "price_rule" not in document and "reading" in document:
        return DEFAULT_PRICE_RULE
    return _text_or_none(document.get("price_rule"))


def _text_or_none(value: object) -> str | None:
    return value if isinstance(value, str) else None


def _figures(quantities: ReadTable, cells: Grid | None) -> tuple[tuple[ClaimedRow, ...], list[str]]:
    """What each row says besides its MW, and the headings that were not read."""
    assert quantities.header
    rows = tuple(ClaimedRow(unit, pair, {}) for unit, pair in zip(quantities["unit"], quantities["pair"], strict=True))
    positions_read = {match.position for match in quantities.header.matches.values()}

    for table in _figure_tables(cells):
        has_same_rows = list(table.row_numbers) == list(quantities.row_numbers)
        if not (table.ok and table.header and has_same_rows):
            continue
        for column in _FIGURES:
            if table.has(column.name):
                positions_read.add(table.header.matches[column.name].position)
                _add_figure(rows, table, column.name)

    headings = quantities.header.texts
    unread = [text for position, text in enumerate(headings) if text and position not in positions_read]
    return rows, unread


def _figure_tables(cells: Grid | None) -> list[ReadTable]:
    """All the optional columns read at once, or else one at a time: a column that cannot be read is no error."""
    whole = read_table(cells, _awards(*_FIGURES), ProblemLog())
    if whole.ok:
        return [whole]
    return [read_table(cells, _awards(column), ProblemLog()) for column in _FIGURES if whole.has(column.name)]


def _add_figure(rows: tuple[ClaimedRow, ...], table: ReadTable, column: str) -> None:
    """Copy one column into the rows, with the currency that its cells or its heading state."""
    signs = table.currencies.get(column) or [None] * len(table)
    heading_currency = table.heading_currency(column)
    for row, value, sign in zip(rows, table[column], signs, strict=True):
        if value is None:
            continue
        currency = sign or heading_currency
        row.figures[column] = StatedAmount(value, currency) if currency else value


def _is_json(data: bytes, path: Path) -> bool:
    if is_workbook(data):
        return False
    return path.suffix.lower() == ".json" or data[:100].lstrip(_BEFORE_JSON).startswith(b"{")


def parse_result(data: bytes, file: str) -> dict[str, Any]:
    """The document that `clear --json` printed. PowerShell saves it as UTF-16."""
    cure = "give what `sem-auction clear --json` prints"
    try:
        document = json.loads(decoding.decode(data, file))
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
    """A result's awards as a table, for `read_table`.

    Args:
        document: what `parse_result` gave.
        spec: the columns wanted. An optional one that no award has is left out.
        file: its name, for messages.
    """
    awards = document["awards"]
    names = []
    for column in spec.columns:
        if column.required or any(column.name in award for award in awards):
            names.append(column.name)

    rows: list[list[Any]] = [names]
    for award in awards:
        rows.append([python_cell(award.get(name)) for name in names])
    return Grid(file, rows, PYTHON)


def _by_pair(table: ReadTable, scenario: Scenario) -> tuple[Fraction, ...]:
    """The claimed kW of each of the scenario's pairs. The MW of a row for a whole unit fill its pairs in order."""
    offers: dict[str, list[int]] = {}  # each unit's places among the scenario's pairs
    for place, pair in enumerate(scenario.pairs):
        offers.setdefault(pair.unit.name, []).append(place)

    kw = [Fraction(0)] * len(scenario.pairs)
    first_rows: dict[int, int] = {}  # by place
    for index, claimed_mw in enumerate(table["cleared_mw"]):
        places = _places_named(table, index, offers)
        if not places:
            continue
        _check_claimed_once(table, index, places, first_rows)

        left_kw = kilowatts(claimed_mw or Fraction(0))
        *cheaper, dearest = places
        for place in cheaper:
            kw[place] = min(left_kw, Fraction(scenario.pairs[place].kw))
            left_kw -= kw[place]
        kw[dearest] = left_kw  # even if that is too much, which is for the audit to say
    return tuple(kw)


def _places_named(table: ReadTable, index: int, offers: dict[str, list[int]]) -> list[int]:
    """The pairs that a row is about: one, or all of its unit's. Empty if the row is faulty."""
    name = table["unit"][index]
    number = table["pair"][index]
    if name is None:
        return []
    if name not in offers:
        table.error(index, "unit", f"unknown unit {shown(name)}", table.log.suggest(name, offers))
        return []
    if (index, "pair") in table.faulty:
        return []
    if number is None:
        return offers[name]
    if number > len(offers[name]):
        cure = f"its pairs are 1 to {len(offers[name])}, in rising price"
        table.error(index, "pair", f"unit {shown(name)} has no pair {number}", cure)
        return []
    return [offers[name][number - 1]]


def _check_claimed_once(table: ReadTable, index: int, places: list[int], first_rows: dict[int, int]) -> None:
    for place in places:
        first_rows.setdefault(place, index)
    first = min(first_rows[place] for place in places)
    if first == index:
        return

    subject = shown(table["unit"][index])
    number = table["pair"][index]
    if number is not None:
        subject = f"pair {number} of {subject}"
    cure = "give one row for the whole unit, or one for each pair with its number in the column pair"
    table.error(index, "unit", f"{subject} is also in row {table.row(first)}", cure)
