"""Loading a scenario, with every problem in it found at once."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from auction.domain.areas import Area
from auction.domain.curve import Curve
from auction.domain.money import mw
from auction.domain.offers import Pair
from auction.domain.problems import InputError, Problem
from auction.domain.rules import DEFAULT_RULES, RuleSet
from auction.domain.scenario import Scenario
from auction.domain.words import listed, megawatts
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.cells.values import NOTHING
from auction.files.formats.grid import WORKBOOK_SUFFIXES, TableSource, grid, name_key
from auction.files.formats.settings import Settings, from_sheet
from auction.files.formats.sources import Source, open_source
from auction.files.problem_log import ProblemLog
from auction.files.scenario import rule_sets
from auction.files.scenario.beliefs import central_case
from auction.files.scenario.offers import read_pairs
from auction.files.scenario.tables import CONSTRAINTS, DEMAND, OFFERS, SETTINGS, TABLES
from auction.files.tables.columns import TableSpec
from auction.files.tables.headings import heading
from auction.files.tables.renaming import IGNORE, option, renaming
from auction.files.tables.table import ReadTable, read_tables

RULES_SHEET = TableSpec("rules", ())  # a workbook's own rule set, which its `rules` setting names
_LABELS = {"level", "id", "code", "no", "number", "rank", "order", "yr", "version"}  # figures that are not quantities


def load(
    source: str | os.PathLike[str],
    *,
    offers: TableSource | None = None,
    constraints: TableSource | None = None,
    demand: TableSource | None = None,
    columns: Mapping[str, str] | None = None,
) -> Scenario:
    """A scenario from a folder, a workbook or a bundled name. A file or a DataFrame given here replaces that table.

    `columns` says which of your headings is which of ours, or is to be ignored: `{"Bid": "price", "Old": "ignore"}`.
    """
    with renaming(columns, (log := ProblemLog()).warn):
        scenario = read(source, offers, constraints, demand, log)
    return replace(scenario, warnings=tuple(log.warnings))


def read_upload(name: str, data: bytes, log: ProblemLog) -> Scenario:
    """A workbook held in memory. Nothing that it names is opened."""
    return read(Source(Path(name), data), None, None, None, log)


def read(
    source: str | os.PathLike[str] | Source,
    offers: TableSource | None,
    constraints: TableSource | None,
    demand: TableSource | None,
    log: ProblemLog,
) -> Scenario:
    """`log` keeps the warnings, even when there are errors."""
    home = source if isinstance(source, Source) else open_source(source)
    settings = home.settings("auction", log)
    settings.values.setdefault("name", name_of(home.path if home.workbook else home.path.resolve()))
    scenario = build(
        home.find(OFFERS, log) if offers is None else offers,
        home.find(DEMAND, log) if demand is None else demand,
        home.find(CONSTRAINTS, log, required=False) if constraints is None else constraints,
        settings,
        home,
    )
    return central_case(scenario, home, log) if offers is None else scenario  # offers that are named stand as written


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
    """Read and check the parts of a scenario, wherever they come from."""
    log = settings.log
    settings.allow("columns", *(column.name for column in SETTINGS))
    values = {
        column.name: settings.get(column.name, column.kind, column.default)
        for column in SETTINGS
        if column.name != "rules"
    }
    if (values["gbp_per_eur"] or 0) > 1:
        message = "gbp_per_eur is above 1, so a pound is worth less than a euro"
        log.warn(Problem(message, "give pounds for one euro, such as 0.85", settings.file))
    rate_is_awaited = bool(log.errors) and (not settings.is_read or "gbp_per_eur" in settings.values)
    rules = _rules(settings, home)
    sources = [(offers, OFFERS), (demand, DEMAND), (constraints, CONSTRAINTS)]
    with settings.renaming():
        offer_table, demand_table, area_table = read_tables(sources, log)
    curve = _curve(demand_table)
    areas, around = ((), {}) if constraints is None else _areas(area_table)
    pairs = read_pairs(offer_table, areas, values, rate_is_awaited=rate_is_awaited)
    if offer_table.ok and not len(offer_table):
        offer_table.warn(None, None, "there are no offers")
    log.raise_errors()
    _check_scale(pairs, curve, offer_table, demand_table)
    if offer_table.has("area") and areas:
        _check_served(areas, around, set(offer_table["area"]), area_table)
    values |= {
        "warnings": tuple(log.warnings),
        "tables_read": tuple(log.tables[name] for name in TABLES if name in log.tables),
    }
    return Scenario(tuple(pairs), areas or (), curve, rules, **values)


def _check_scale(pairs: list[Pair], curve: Curve, offers: ReadTable, demand: ReadTable) -> None:
    """Prices typed per kW under a plain heading are a thousand times too low, and nothing else would show it."""
    offered, wanted = max((int(pair.price) for pair in pairs), default=0), int(curve.corners[0][1])
    for table, low, high in ((offers, offered, wanted), (demand, wanted, offered)):
        if 10 <= low < 500 and high >= 100 * low:
            message = f"no price here is above {low + 1}, though the other table's reach {high:,}"
            table.warn(None, "price", message, "if these are per kW, head the column 'price (€/kW)'")


def _check_served(
    areas: tuple[Area, ...], around: dict[int, set[int]], named: set[str | None], table: ReadTable
) -> None:
    """An area with no offers is often a totals row, or one whose inner areas lack their parent."""
    served = {one for index, area in enumerate(areas) if area.name in named for one in (index, *around.get(index, ()))}
    for index, area in enumerate(areas):
        if area.required_kw and index not in served:
            table.warn(index, "area", f"no offer lies in {shown(area.name)}, so it will end short")


def _rules(settings: Settings, home: Source | None) -> RuleSet:
    given: Any = settings.values.get("rules") or DEFAULT_RULES
    try:
        if home and home.workbook and home.holds(RULES_SHEET) and str(given).casefold() == RULES_SHEET.name:
            sheet = home.find(RULES_SHEET, settings.log)
            assert sheet
            return rule_sets.own_rule_set(from_sheet(grid(sheet, RULES_SHEET), settings.log), RULES_SHEET.name)
        if home and not home.is_on_disk and name_key(str(given)) not in map(name_key, rule_sets.bundled_rule_sets()):
            cure = f"use one of {', '.join(rule_sets.bundled_rule_sets())}, or a sheet 'rules' of the workbook"
            raise InputError(Problem(f"unknown rule set {shown(given)}", cure))
        beside = None if home is None else home.path.parent if home.workbook else home.path
        return rule_sets.rule_set(given, beside=beside)
    except InputError as error:
        for problem in error.problems:
            if problem.file:
                settings.log.error(problem)
            else:
                settings.error("rules", problem.message, problem.cure)
        return rule_sets.rule_set(DEFAULT_RULES)


def _curve(table: ReadTable) -> Curve:
    corners = tuple(zip(table["mw"], table["price"], strict=True))
    if table.ok and not corners:
        table.error(None, None, "the demand curve has no corners", "give at least one row")
    for index, ((kw_before, price_before), (kw, price)) in enumerate(pairwise(corners), 1):
        if None not in (kw, kw_before) and kw < kw_before:
            table.error(index, "mw", "MW falls from the row before", "put the corners in order of rising MW")
        elif None not in (price, price_before) and price > price_before:
            table.error(index, "price", "the price rises from the row before", "a demand curve never rises")
    return Curve(corners)


def _areas(table: ReadTable) -> tuple[tuple[Area, ...] | None, dict[int, set[int]]]:
    """The areas, net of earlier awards, and their ancestors. None if not even their names could be read."""
    if not table.has("area") or (not table.ok and not len(table)):
        return None, {}
    if table.header and not table.has("required_mw"):
        figures = [text for text in table.unread_figures if _LABELS.isdisjoint(heading(text).stem)]
        unread = figures if table.has("maximum_mw") else figures or [*table.header.unread.values()]
        for text in unread[:1]:
            cure = f"if {shown(text)} is that column, say so by {option(CONSTRAINTS.name, text, 'required_mw')}"
            cure += f"; or if there are no requirements, ={IGNORE}"
            table.error(None, None, "no column 'required_mw', so every requirement would be 0", cure)
    rows: dict[str, int] = {}
    for index, name in enumerate(table["area"]):
        if name is not None and (first := rows.setdefault(name.casefold(), index)) != index:
            message = f"area {shown(name)} is also in row {table.row(first)}"
            table.error(index, "area", message, "give each area one row")
    parents: dict[int, int] = {}
    for index, name in enumerate(table["parent"]):
        if name is not None and name.casefold() in rows:
            parents[index] = rows[name.casefold()]
        elif name is not None and name.casefold() not in NOTHING:
            cure = table.log.suggest(name, [table["area"][row] for row in rows.values()])
            table.error(index, "parent", f"unknown area {shown(name)}", cure)
    _check_awards(table, parents)

    areas = []
    for index in rows.values():
        row = {name: values[index] for name, values in table.columns.items()}
        required, maximum, awarded = row["required_mw"] or 0, row["maximum_mw"], row["awarded_mw"] or 0
        if maximum is not None and maximum < required:
            table.warn(index, "maximum_mw", "the maximum is below the requirement, so one of them will be violated")
        areas.append(
            Area(
                row["area"],
                table["area"][parents[index]] if index in parents else None,
                max(0, required - awarded),
                None if maximum is None else max(0, maximum - awarded),
                row["shortfall_price"],
                row["excess_price"],
            )
        )
    return tuple(areas), _ancestors(table, parents)


def _check_awards(table: ReadTable, parents: dict[int, int]) -> None:
    """An area's earlier awards include those of the areas inside it."""
    awarded, inside = [kw or 0 for kw in table["awarded_mw"]], dict[int, list[int]]()
    for index, parent in parents.items():
        inside.setdefault(parent, []).append(index)
    for parent, inner in inside.items():
        if (total := sum(awarded[index] for index in inner)) > awarded[parent]:
            names = listed(shown(table["area"][index]) for index in inner if awarded[index])
            around = f"{megawatts(mw(awarded[parent]))} in {shown(table['area'][parent])} around it"
            message = f"{megawatts(mw(total))} are awarded in {names}, but only {around}"
            table.warn(parent, "awarded_mw", message, "an area's awarded_mw includes that of the areas inside it")


def _ancestors(table: ReadTable, parents: dict[int, int]) -> dict[int, set[int]]:
    """The areas around each inner area, by index. A cycle or too many levels is an error."""
    if parents.keys().isdisjoint(parents.values()):  # two levels, as is usual, are not worth a slower start
        return {index: {parent} for index, parent in parents.items()}
    import networkx as nx

    tree = nx.DiGraph((parent, index) for index, parent in parents.items())
    cycles = list(nx.simple_cycles(tree))
    for first in sorted(map(min, cycles)):
        path = [*nx.dfs_preorder_nodes(tree.reverse(copy=False), first)][: limits.LEVELS]
        circle = " in ".join(shown(table["area"][index]) for index in [*path, first])
        table.error(first, "parent", f"a cycle of areas, {circle}", "leave the outermost area's parent blank")
    too_deep = [] if cycles else list(nx.topological_generations(tree))[limits.LEVELS :]
    for index in too_deep[0] if too_deep else ():
        table.error(index, "parent", f"areas nest more than {limits.LEVELS} levels deep", "that is the limit")
    return {} if cycles or too_deep else {index: nx.ancestors(tree, index) for index in parents}
