"""What `check` does with settlement's inputs: find which rules they are meant for, and read them as those would."""

from __future__ import annotations

from collections.abc import Callable, Mapping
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
from auction.settlement.rule import DEFAULT_VERSION
from auction.settlement.run_log import RunLog
from auction.settlement.runs import settle_versions


def check_input(
    source: str | None,
    tables: Mapping[str, Path],
    assigned: Mapping[str, Any],
    skip_gaps: bool,
    clear: Callable[[str | Path], Result],
) -> tuple[list[str], RunLog] | None:
    """The rules that were tried, and all that they found. None if the input is an auction's, or nobody's."""
    path, opened = None if source is None else locate(source), None
    if path and (path.is_dir() or path.suffix.lower() in WORKBOOK_SUFFIXES):
        opened = Source(path)
    is_auction = bool(opened and (opened.holds(OFFERS) or opened.holds(DEMAND)))
    held = {name for name, table in TABLES.items() if opened and opened.holds(table)}
    if path and not held and not is_auction:
        is_published = bool(xml_files(path) or semopx.result_files(path))
        if name := path.stem if path.stem in TABLES else PRICES.name * is_published:
            source, opened, tables = None, None, {name: path, **tables}
    if not tables and (is_auction or not held):
        return None
    held |= tables.keys()
    rules = [rule for rule in RULES.values() if not held.isdisjoint(table.name for table in rule.known_by)]
    if is_auction:  # it gives the awards
        rules = rules or [RULES["capacity"]]
    # A table that is read for a wider rule, as awards are for scarcity, does not call for its own rule too.
    rules = [
        one for one in rules if not any(other is not one and {*one.known_by} <= {*other.tables} for other in rules)
    ]
    found = RunLog(skip_gaps)
    for rule in rules:
        log, own = RunLog(skip_gaps), {table.name: tables.get(table.name) for table in rule.tables}
        with found.collecting():
            (result,) = settle_versions(
                rule.name, source, own, [DEFAULT_VERSION], parameters=[assigned], clear=clear, log=log
            )
            log.warnings = list(result.warnings)
        found.warnings, found.tables = list(dict.fromkeys(found.warnings + log.warnings)), found.tables | log.tables
    if alone := held - {table.name for rule in rules for table in rule.tables}:
        with found.collecting():
            _read_alone(Given(opened, tables, found), sorted(alone), assigned)
    return [rule.name for rule in rules], found


def _read_alone(given: Given, names: list[str], assigned: Mapping[str, Any]) -> None:
    """Tables that are not enough to settle any rule."""
    given.parameters = parameters.parameters([parameters.layer(assigned, given.log)], given.log)
    for table in map(TABLES.__getitem__, names):
        if table.name not in (PRICES.name, "day_ahead"):
            given.read_bulk(table)
        elif prices := read_prices(given, table):
            prices.require_whole(given.log)
