"""Loading a scenario, with every problem in it found at once."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from auction.domain.cures import Surface, cures_for
from auction.domain.curve import Curve
from auction.domain.offers import Pair
from auction.domain.problems import InputError, Problem
from auction.domain.rules import DEFAULT_RULES, RuleSet
from auction.domain.scenario import Scenario
from auction.files.cells.cell import shown
from auction.files.formats.grid import WORKBOOK_SUFFIXES, TableSource, grid, name_key
from auction.files.formats.settings import Settings, from_sheet
from auction.files.formats.sources import Source, open_source
from auction.files.problem_log import ProblemLog
from auction.files.scenario import rule_sets
from auction.files.scenario.areas import AreasRead, check_served, read_areas
from auction.files.scenario.beliefs import central_case, study_renaming
from auction.files.scenario.delivery import read_delivery
from auction.files.scenario.magnitudes import warn_if_in_kw, warn_if_per_kw
from auction.files.scenario.offers import read_pairs
from auction.files.scenario.tables import (
    CONSTRAINTS,
    DEMAND,
    OFFERS,
    OFFERS_IN_NO_AREA,
    SETTINGS,
    SETTINGS_SHEET,
    TABLES,
)
from auction.files.tables.columns import TableSpec
from auction.files.tables.renaming import renaming
from auction.files.tables.table import ReadTable, read_tables
from auction.garbage import seldom_collected

RULES_SHEET = TableSpec("rules", ())  # a workbook's own rule set, which its `rules` setting names


def load(
    source: str | os.PathLike[str],
    *,
    offers: TableSource | None = None,
    constraints: TableSource | None = None,
    demand: TableSource | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
) -> Scenario:
    """Load a scenario. An `InputError` lists everything that is wrong with it.

    Args:
        source: a folder, a workbook, or the name of a bundled scenario.
        offers: a file or a DataFrame, to use in place of the scenario's offers.
        constraints: likewise, for its locational constraints.
        demand: likewise, for its demand curve.
        columns: which of your headings is which of ours, or is to be ignored: `{"Bid": "price", "Old": "ignore"}`.
        where: the value, or the list of values, that a row must have under a heading: `{"Status": "Final"}`.
    """
    log = ProblemLog()
    with cures_for(Surface.FUNCTION), renaming(columns, log.warn, where):
        scenario = read(source, offers, constraints, demand, log)
    return replace(scenario, warnings=tuple(log.warnings))


@seldom_collected()
def read(
    source: str | os.PathLike[str],
    offers: TableSource | None,
    constraints: TableSource | None,
    demand: TableSource | None,
    log: ProblemLog,
) -> Scenario:
    """Read a scenario as `load` does, for a caller that wants the warnings even when there are errors.

    Args:
        source: a folder, a workbook, or the name of a bundled scenario.
        offers: a table to use in place of the scenario's, or None.
        constraints: likewise.
        demand: likewise.
        log: takes the problems, and how each table was read.
    """
    home = open_source(source)
    settings = home.settings("auction", log)
    if settings.labels:  # they come from a sheet
        settings.take_our_names(SETTINGS_SHEET)
    settings.values.setdefault("name", name_of(home.path if home.workbook else home.path.resolve()))
    with study_renaming(home):
        scenario = build(
            offers=home.find(OFFERS, log) if offers is None else offers,
            demand=home.find(DEMAND, log) if demand is None else demand,
            constraints=home.find(CONSTRAINTS, log, required=False) if constraints is None else constraints,
            settings=settings,
            home=home,
        )
        if offers is not None:
            return scenario  # offers that are named stand as written, whatever a study believes
        return central_case(scenario, home, log)


def name_of(path: Path) -> str:
    """What to call a scenario that has no name, whatever bytes its path holds."""
    name = path.stem if path.suffix.lower() in WORKBOOK_SUFFIXES else path.name
    text = os.fsencode(name).decode(errors="ignore")
    return "".join(filter(str.isprintable, text)).lstrip("#")


def build(
    offers: TableSource | None,
    demand: TableSource | None,
    constraints: TableSource | None,
    settings: Settings,
    home: Source | None = None,
) -> Scenario:
    """Read and check the parts of a scenario, wherever they come from.

    Args:
        offers: the table, or None if the log already says that it is missing.
        demand: likewise.
        constraints: the table, or None for an auction with no areas.
        settings: the auction's. Every problem goes to their log.
        home: the folder or workbook in which to look for the user's own rule set.
    """
    log = settings.log
    values = _setting_values(settings)
    # If the exchange rate may be among the faulty settings, sterling offers are not also blamed for lacking one.
    rate_is_awaited = bool(log.errors) and (not settings.is_read or "gbp_per_eur" in settings.values)
    rules = _rules(settings, home)

    sources = [
        (offers, OFFERS_IN_NO_AREA if constraints is None else OFFERS),
        (demand, DEMAND),
        (constraints, CONSTRAINTS),
    ]
    with settings.renaming():
        offer_table, demand_table, area_table = read_tables(sources, log)
    curve = _curve(demand_table)
    areas_read = AreasRead((), {}) if constraints is None else read_areas(area_table, offer_table["area"])
    pairs = read_pairs(offer_table, areas_read.areas, values, rate_is_awaited=rate_is_awaited)
    if offer_table.ok and not len(offer_table):
        offer_table.warn(None, None, "there are no offers")
    log.raise_errors()

    _check_scale(pairs, curve, offer_table, demand_table, area_table)
    if offer_table.has("area"):
        check_served(area_table, areas_read, set(offer_table["area"]))
    return Scenario(
        pairs=tuple(pairs),
        areas=areas_read.areas or (),
        curve=curve,
        rules=rules,
        warnings=tuple(log.warnings),
        tables_read=tuple(log.tables[name] for name in TABLES if name in log.tables),
        assumed=frozenset(offer_table["unit"][index] for index in offer_table.assumed_rows),
        **values,
    )


def _setting_values(settings: Settings) -> dict[str, Any]:
    """Every setting but `rules`, checked, by the name of its field in `Scenario`."""
    settings.allow("columns", "where", *(column.name for column in SETTINGS))
    values: dict[str, Any] = {"delivery": read_delivery(settings)}
    for column in SETTINGS:
        if column.name not in ("rules", "delivery"):
            values[column.name] = settings.get(column.name, column.kind, column.default)

    rate = values["gbp_per_eur"]
    if rate is not None and rate > 1 and "gbp_per_eur" in settings.reworded:
        cure = f"give pounds for one euro: {float(1 / rate):.4f}"
        settings.error("gbp_per_eur", "the exchange rate is above 1, and so seems to be euro for one pound", cure)
    elif rate is not None and rate > 1:
        message = "gbp_per_eur is above 1, so a pound is worth less than a euro"
        settings.log.warn(Problem(message, "give pounds for one euro, such as 0.85", settings.file))
    return values


def _check_scale(pairs: list[Pair], curve: Curve, offers: ReadTable, demand: ReadTable, areas: ReadTable) -> None:
    """Warn of figures that seem to be in kW or per kW, by those of the other tables."""
    _, top_of_demand = curve.corners[0]
    demand_kw, _ = curve.corners[-1]
    warn_if_per_kw(offers, "price", int(top_of_demand))
    warn_if_per_kw(demand, "price", max((int(pair.price) for pair in pairs), default=0))
    warn_if_in_kw(offers, "mw", demand_kw)
    warn_if_in_kw(areas, "required_mw", demand_kw)


def _rules(settings: Settings, home: Source | None) -> RuleSet:
    """The rule set that the settings name. After an error it is the default, so that reading can go on."""
    try:
        return _find_rules(settings.values.get("rules") or DEFAULT_RULES, home, settings.log)
    except InputError as error:
        for problem in error.problems:
            if problem.file:
                settings.log.error(problem)
            else:
                settings.error("rules", problem.message, problem.cure)
        return rule_sets.rule_set(DEFAULT_RULES)


def _find_rules(name: Any, home: Source | None, log: ProblemLog) -> RuleSet:
    if home is None:
        return rule_sets.rule_set(name)

    if home.workbook and home.holds(RULES_SHEET) and str(name).casefold() == RULES_SHEET.name:
        sheet = home.find(RULES_SHEET, log)
        assert sheet
        return rule_sets.own_rule_set(from_sheet(grid(sheet, RULES_SHEET), log), RULES_SHEET.name)

    bundled = rule_sets.bundled_rule_sets()
    if not home.is_on_disk and name_key(str(name)) not in map(name_key, bundled):  # an upload may name no file
        cure = f"use one of {', '.join(bundled)}, or a sheet 'rules' of the workbook"
        raise InputError(Problem(f"unknown rule set {shown(name)}", cure))
    return rule_sets.rule_set(name, beside=home.path.parent if home.workbook else home.path)


def _curve(table: ReadTable) -> Curve:
    """The demand curve. Its MW must never fall, and its price never rise."""
    corners = tuple(zip(table["mw"], table["price"], strict=True))
    if table.ok and not corners:
        table.error(None, None, "the demand curve has no corners", "give at least one row")

    for index in range(1, len(corners)):
        kw_before, price_before = corners[index - 1]
        kw, price = corners[index]
        if None not in (kw, kw_before) and kw < kw_before:
            table.error(index, "mw", "MW falls from the row before", "put the corners in order of rising MW")
        elif None not in (price, price_before) and price > price_before:
            table.error(index, "price", "the price rises from the row before", "a demand curve never rises")
    return Curve(corners)
