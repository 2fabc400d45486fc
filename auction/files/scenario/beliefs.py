"""A bidder's beliefs about rivals, kept beside a scenario as part of a study."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any

from auction.domain.bidders.beliefs import CHANCES, Belief, Beliefs, Triangle
from auction.domain.bidders.selectors import SELECTORS, chosen, names_in, unknown_names
from auction.domain.scenario import Scenario
from auction.files import limits
from auction.files.formats.grid import TableSource, grid
from auction.files.formats.settings import Settings, from_sheet, read_toml
from auction.files.formats.sources import Source
from auction.files.problem_log import ProblemLog
from auction.files.scenario.rule_sets import PROSE
from auction.files.tables.columns import ColumnSpec, Number, TableSpec, Text
from auction.files.tables.table import ReadTable, read_table

STUDY_FILE = "study.toml"
STUDY_SHEET = TableSpec("study", ())

_PRICE = Number("EUR/MW/yr", least=0, most=limits.PRICE)
_CHANCE = Number(least=0, most=1)
_HOW_TO_SELECT = "Blank for any. Part names with ; and write * for anything. Names after 'all but' are left out."

SELECTOR_COLUMNS = tuple(ColumnSpec(name, PROSE, default=None, note=_HOW_TO_SELECT) for name in SELECTORS)
BELIEFS = TableSpec(
    "beliefs",
    (
        *SELECTOR_COLUMNS,
        ColumnSpec(
            "low",
            _PRICE,
            default=None,
            aliases=("low price",),
            note="The least that each may ask, in euro per MW a year.",
        ),
        ColumnSpec(
            "likely",
            _PRICE,
            default=None,
            aliases=("likely price",),
            note="The likeliest price. Blank to keep an earlier row's prices, or those of the offers table.",
        ),
        ColumnSpec(
            "high",
            _PRICE,
            default=None,
            aliases=("high price",),
            note="The most. A price drawn above a unit's cap is held at the cap.",
        ),
        ColumnSpec(
            "takes_part", _CHANCE, default=None, aliases=("taking part",), note="The chance that each offers, 0 to 1."
        ),
        ColumnSpec("inflexible", _CHANCE, default=None, note="The chance that its offer is all or nothing."),
        ColumnSpec(
            "exempt",
            _CHANCE,
            default=None,
            aliases=("exemption",),
            note="The chance that a multi-year offer holds an exemption under F.4.1.9.",
        ),
        ColumnSpec("note", Text(), default=None, note="Why you believe it. It changes nothing."),
    ),
    most_rows=2_000,
)
BIDDER = ColumnSpec("bidder", Text(), default="", note="Your participant. Beliefs never change its offers.")
COMMON_SPREAD = ColumnSpec(
    "common_spread",
    _CHANCE,
    default=Fraction(0),
    note="The most by which all rivals' prices move together in a draw: 0.1 for 10% either way.",
)


def is_study(home: Source) -> bool:
    return home.holds(STUDY_SHEET) if home.workbook else (home.path / STUDY_FILE).is_file()


def study_settings(home: Source, log: ProblemLog) -> Settings:
    sheet = home.find(STUDY_SHEET, log) if home.workbook else None
    return from_sheet(grid(sheet, STUDY_SHEET), log) if sheet else read_toml(home.path / STUDY_FILE, log)


def central_case(scenario: Scenario, home: Source, log: ProblemLog) -> Scenario:
    """Where a folder or a workbook is a study of its own offers, its beliefs say what rivals ask."""
    if not (home.holds(BELIEFS) and is_study(home)):
        return scenario
    settings = study_settings(home, log)
    if settings.values.keys() & {"scenario", "synthetic"}:
        return scenario
    beliefs = read_beliefs(home.find(BELIEFS, log), settings, scenario)
    log.raise_errors()
    return replace(beliefs.central(scenario), warnings=tuple(log.warnings))


def read_bidder(settings: Settings, scenario: Scenario) -> str:
    """The participant whose study it is, as the offers spell it."""
    name = settings.get(BIDDER.name, BIDDER.kind, "")
    known = sorted({unit.participant for unit in scenario.units.values()} - {""})
    found = [one for one in known if one == name] or [one for one in known if one.casefold() == name.casefold()]
    if name and not found:
        settings.error(BIDDER.name, f"unknown participant '{name}'", settings.log.suggest(name, known))
    return found[0] if found else ""


def read_beliefs(source: TableSource | None, settings: Settings, scenario: Scenario) -> Beliefs:
    """`settings` are the study's. Faults go to their log."""
    table, bidder = read_table(source, BELIEFS, settings.log), read_bidder(settings, scenario)
    rivals = [pair for pair in scenario.pairs if not bidder or pair.unit.participant != bidder]
    rows = []
    for index, row in enumerate(table.records() if table.ok else ()):
        where = {key: names for key in SELECTORS if (names := names_in(row[key] or ""))}
        for key, message, cure in (unknown := list(unknown_names(where, scenario))):
            table.error(index, key, message, cure)
        if not unknown and not any(map(chosen(where, scenario.areas), rivals)):
            table.error(index, None, "this belief matches no rival's unit", "loosen its selectors, or delete the row")
        rows.append(Belief(where, _prices(table, index, row, scenario), *(row[chance] for chance in CHANCES)))
    return Beliefs(tuple(rows), bidder, settings.get(COMMON_SPREAD.name, COMMON_SPREAD.kind, COMMON_SPREAD.default))


def _prices(table: ReadTable, index: int, row: dict[str, Any], scenario: Scenario) -> Triangle | None:
    low, likely, high = (row[name] for name in Triangle._fields)
    if likely is None:
        if low is not None or high is not None:
            table.error(index, "likely", "a range needs a likely price", "give one, or clear low and high")
        return None
    span = Triangle(likely if low is None else low, likely, likely if high is None else high)
    if list(span) != sorted(span):
        table.error(index, "likely", "the likely price is not between low and high", "put the three in order")
    elif 0 < span.high < 500 and scenario.curve.corners[0][1] >= 100 * span.high:
        table.warn(index, "high", "these prices are far below the demand curve", "give euro per MW, and not per kW")
    return span
