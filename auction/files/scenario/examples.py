"""What `new` writes: a small scenario to start from, or a copy of an example."""

from __future__ import annotations

import shutil
from collections.abc import Mapping
from pathlib import Path

from auction.domain.money import mw
from auction.domain.problems import InputError, Problem
from auction.domain.scenario import Scenario
from auction.files.formats.grid import Grid
from auction.files.formats.settings import FORMAT, Settings
from auction.files.formats.sources import Source
from auction.files.output import templates
from auction.files.output.atomic import writing, writing_folder
from auction.files.problem_log import ProblemLog
from auction.files.scenario.loading import build, load, name_of
from auction.files.scenario.tables import OFFERS
from auction.files.scenario.writer import is_new_workbook, write_scenario
from auction.files.tables.columns import Kilowatts, TableSpec
from auction.files.tables.table import read_table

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
    offers, demand, constraints = (
        Grid("the starter", [line.split(",") for line in text.splitlines()], ",")
        for text in (_OFFERS, _DEMAND, _CONSTRAINTS)
    )
    return build(offers, demand, constraints, Settings({"name": name_of(path), **_SETTINGS}, None, ProblemLog()))


def copy(origin: Path, path: Path, settlement_tables: Mapping[str, TableSpec]) -> str:
    """Copy an auction, settlement tables or a study to a new folder or workbook. Says which of the three it was."""
    as_workbook, source = is_new_workbook(path), Source(origin)
    is_study = (origin / "study.toml").is_file()
    is_auction = source.holds(OFFERS)
    if not (is_study or is_auction or any(map(source.holds, settlement_tables.values()))):
        raise InputError(Problem("it holds no auction, settlement table or study", "give one that does", str(origin)))
    if is_study and as_workbook:
        raise InputError(Problem("a study cannot be a workbook", "give a folder", str(path)))
    if not as_workbook and not source.workbook:
        files = [file for file in origin.iterdir() if file.is_file() and not file.name.startswith(".")]
        with writing_folder(path, clobber=False) as folder:
            for file in files:
                shutil.copyfile(file, folder / file.name)
    elif is_auction:
        write_scenario(load(origin), path)
    elif source.workbook:
        raise InputError(Problem("settlement tables are copied only from a folder", "copy the file", str(origin)))
    else:
        _settlement_workbook(source, path, settlement_tables)
    return "study" if is_study else "auction" if is_auction else "settlement"


def _settlement_workbook(source: Source, path: Path, specs: Mapping[str, TableSpec]) -> None:
    log = ProblemLog()
    settings = {"format": FORMAT, **source.settings("settlement", log).values}
    with writing(path, clobber=False) as file, templates.new_workbook(file) as book:
        for spec in filter(source.holds, specs.values()):
            table = read_table(source.find(spec, log), spec, log)
            log.raise_errors()
            columns = {column.name: table[column.name] for column in spec.columns if table.has(column.name)}
            for column in spec.columns:
                if isinstance(column.kind, Kilowatts) and column.name in columns:
                    columns[column.name] = [None if kw is None else mw(kw) for kw in columns[column.name]]
            templates.add_table(book, spec, columns)
        if "auction" in settings:  # a workbook has nothing beside it, so it names the auction in full
            beside = source.path / str(settings["auction"])
            settings["auction"] = str(beside.resolve()) if beside.exists() else settings["auction"]
        templates.add_settings(book, "settings", settings)
