"""What `new` writes: a small scenario to start from, or a copy of an example."""

from __future__ import annotations

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from auction.domain.money import mw
from auction.domain.problems import InputError, Problem
from auction.domain.scenario import Scenario
from auction.files.formats.grid import Grid
from auction.files.formats.settings import FORMAT, Settings
from auction.files.formats.sources import Source
from auction.files.output import templates
from auction.files.output.atomic import writing_folder
from auction.files.problem_log import ProblemLog
from auction.files.scenario.loading import build, load, name_of
from auction.files.scenario.projects import projects_in
from auction.files.scenario.tables import OFFERS
from auction.files.scenario.writer import is_new_workbook, write_scenario
from auction.files.tables.columns import Kilowatts, TableSpec
from auction.files.tables.table import ReadTable, read_table

_OFFERS = """\
unit,area,mw,price,flexible,years,exempt,kind,currency
Gas A,Dublin,300,30000,no,,,,
Gas A,Dublin,100,48000,yes,,,,
Gas B,Ireland,450,35000,no,,,,
Hydro C,Ireland,150,12000,yes,,,,
Peaker D,Ireland,200,52000,yes,,,,
Gas E,Northern Ireland,350,34000,no,,,,GBP
Upgrade F,Dublin,100,95000,no,5,yes,refurbished,
Turbine G,Dublin,100,80000,no,10,yes,new,"""
_CONSTRAINTS = "area,parent,required_mw\nIreland,,1000\nDublin,Ireland,500\nNorthern Ireland,,300"
_DEMAND = "mw,price\n1300,150000\n1400,100000\n1600,0"
_SETTINGS = {"description": "Synthetic offers, to be replaced with your own.", "gbp_per_eur": 0.85}


def starter(path: Path) -> Scenario:
    """The small synthetic auction that a user starts from, named after the path where it will be written."""
    settings = Settings({"name": name_of(path), **_SETTINGS}, None, ProblemLog())
    return build(_grid(_OFFERS), _grid(_DEMAND), _grid(_CONSTRAINTS), settings)


def _grid(text: str) -> Grid:
    return Grid("the starter", [line.split(",") for line in text.splitlines()], ",")


def copy(origin: Path, path: Path, settlement_tables: Mapping[str, TableSpec]) -> str:
    """Copy an example, and say what it was: "auction", "settlement" or "study".

    Args:
        origin: a folder or a workbook.
        path: a new folder, or a new workbook.
        settlement_tables: every table that settlement reads, by name.
    """
    as_workbook = is_new_workbook(path)
    source = Source(origin)
    is_study = (origin / "study.toml").is_file()
    is_auction = source.holds(OFFERS)
    if not (is_study or is_auction or any(map(source.holds, settlement_tables.values()))):
        raise InputError(Problem("it holds no auction, settlement table or study", "give one that does", str(origin)))
    if is_study and as_workbook:
        raise InputError(Problem("a study cannot be a workbook", "give a folder", str(path)))

    if not as_workbook and not source.workbook:
        _copy_folder(origin, path)
    elif is_auction:
        scenario = load(origin)
        log = ProblemLog()
        projects = projects_in(source, scenario, log)
        log.raise_errors()
        write_scenario(scenario, path, projects)
    elif source.workbook:
        raise InputError(Problem("settlement tables are copied only from a folder", "copy the file", str(origin)))
    else:
        _settlement_workbook(source, path, settlement_tables)

    if is_study:
        return "study"
    return "auction" if is_auction else "settlement"


def _copy_folder(origin: Path, path: Path) -> None:
    files = [file for file in origin.iterdir() if file.is_file() and not file.name.startswith(".")]
    with writing_folder(path, clobber=False) as folder:
        for file in files:
            shutil.copyfile(file, folder / file.name)


def _settlement_workbook(source: Source, path: Path, specs: Mapping[str, TableSpec]) -> None:
    """Write a folder of settlement tables as one workbook."""
    log = ProblemLog()
    settings = {"format": FORMAT, **source.settings("settlement", log).values}
    if "auction" in settings:  # a workbook has nothing beside it, so it names the auction in full
        auction = source.path / str(settings["auction"])
        if auction.exists():
            settings["auction"] = str(auction.resolve())

    with templates.new_workbook_file(path) as book:
        for spec in specs.values():
            if source.holds(spec):
                table = read_table(source.find(spec, log), spec, log)
                log.raise_errors()
                templates.add_table(book, spec, _as_typed(table))
        templates.add_settings(book, "settings", settings)


def _as_typed(table: ReadTable) -> dict[str, list[Any]]:
    """The columns that a table has, with its kW back in MW."""
    columns = {}
    for column in table.spec.columns:
        if not table.has(column.name):
            continue
        values = table[column.name]
        if isinstance(column.kind, Kilowatts):
            values = [None if kw is None else mw(kw) for kw in values]
        columns[column.name] = values
    return columns
