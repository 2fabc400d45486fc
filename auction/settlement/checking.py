"""What `check` does with settlement's inputs: find which rules they are meant for, and read them as those would."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

from auction.domain.result import Result
from auction.files.formats import semopx
from auction.files.formats.grid import WORKBOOK_SUFFIXES
from auction.files.formats.market_reports import xml_files
from auction.files.formats.sources import Source, locate
from auction.files.scenario.tables import DEMAND, OFFERS
from auction.settlement.catalogue import RULES, TABLES
from auction.settlement.inputs import parameters
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.prices import read_prices
from auction.settlement.inputs.series import PRICES
from auction.settlement.rule import DEFAULT_VERSION, Rule
from auction.settlement.run_log import RunLog
from auction.settlement.runs import settle_versions


def check_input(
    source: str | None,
    tables: Mapping[str, Path],
    assigned: Mapping[str, Any],
    skip_gaps: bool,
    clear: Callable[[str | Path], Result],
) -> tuple[list[str], RunLog] | None:
    """The names of the rules that were tried, and all that they found. None if the input is not settlement's.

    Args:
        source: a folder, a workbook, one table's file, or a bundled example's name.
        tables: files that replace the source's tables, by name.
        assigned: the parameters from `--set`.
        skip_gaps: whether missing periods are allowed.
        clear: clears the scenario that an input names, for its awards.
    """
    path = None if source is None else locate(source)
    opened = None
    held: set[str] = set()
    is_auction = False
    if path and (path.is_dir() or path.suffix.lower() in WORKBOOK_SUFFIXES):
        opened = Source(path)
        is_auction = opened.holds(OFFERS) or opened.holds(DEMAND)
        held = {name for name, table in TABLES.items() if opened.holds(table)}

    if path and not held and not is_auction:
        lone_table = _table_in(path)
        if lone_table:
            tables = {lone_table: path, **tables}
            source = None
            opened = None
    if not tables and (is_auction or not held):
        return None

    held.update(tables)
    rules = _rules_for(held, is_auction)
    log = RunLog(skip_gaps)
    for rule in rules:
        rule_log = RunLog(skip_gaps)
        rule_tables = {name: tables.get(name) for name in rule.table_names}
        with log.collecting():
            (result,) = settle_versions(
                rule.name, source, rule_tables, [DEFAULT_VERSION], parameters=[assigned], clear=clear, log=rule_log
            )
            rule_log.warnings = list(result.warnings)
        log.warnings = list(dict.fromkeys(log.warnings + rule_log.warnings))
        log.tables |= rule_log.tables

    unread = held.difference(*(rule.table_names for rule in rules))
    if unread:
        with log.collecting():
            _read_alone(Given(opened, tables, log), sorted(unread), assigned)
    return [rule.name for rule in rules], log


def _table_in(path: Path) -> str | None:
    """The table that a file or folder stands for by itself: the one of its name, or prices if it is published."""
    if path.stem in TABLES:
        return path.stem
    if xml_files(path) or semopx.result_files(path):
        return PRICES.name
    return None


def _rules_for(held: Collection[str], is_auction: bool) -> list[Rule]:
    """The rules that tables of these names are meant for."""
    rules = [rule for rule in RULES.values() if any(table.name in held for table in rule.known_by)]
    if is_auction and not rules:  # it gives the awards
        return [RULES["capacity"]]
    return [rule for rule in rules if not _is_within_another(rule, rules)]


def _is_within_another(rule: Rule, rules: Collection[Rule]) -> bool:
    """Whether a wider rule reads all the tables that mark this one, as scarcity reads capacity's awards."""
    return any(set(rule.known_by) <= set(other.tables) for other in rules if other is not rule)


def _read_alone(given: Given, names: list[str], assigned: Mapping[str, Any]) -> None:
    """Read tables that are not enough to settle any rule."""
    given.parameters = parameters.parameters([parameters.layer(assigned, given.log)], given.log)
    for name in names:
        if name in (PRICES.name, "day_ahead"):
            prices = read_prices(given, TABLES[name])
            if prices:
                prices.require_whole(given.log)
        else:
            given.read_bulk(TABLES[name])
