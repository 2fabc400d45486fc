"""A scenario written as its input files, which load back as the same scenario."""

from __future__ import annotations

import os
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

from auction.domain.bidders.projects import ProjectOption
from auction.domain.problems import InputError, Problem
from auction.domain.scenario import Scenario
from auction.files import limits, memory
from auction.files.formats.grid import TABLE_SUFFIXES
from auction.files.formats.settings import FORMAT
from auction.files.output import templates
from auction.files.output.atomic import writing_folder
from auction.files.scenario import rule_sets
from auction.files.scenario.loading import RULES_SHEET
from auction.files.scenario.projects import PROJECTS, project_columns
from auction.files.scenario.tables import SETTINGS, TABLES, columns_of, settings_of
from auction.files.tables.table import ASSUMED_NOTE

_RULES_FILE = "rules.toml"


def is_new_workbook(path: Path) -> bool:
    """Whether to write a workbook at this path, rather than a folder. Raises if it can be neither."""
    suffix = path.suffix.lower()
    is_workbook = suffix == ".xlsx"
    if suffix in TABLE_SUFFIXES and not is_workbook:
        raise InputError(Problem(f"cannot write a {suffix} file", "give a folder, or an .xlsx file", str(path)))

    if memory.in_force():
        return is_workbook

    is_readable_folder = os.path.isdir(path) and os.access(path, os.R_OK)  # noqa: PTH112 - never raises
    if is_readable_folder and not is_workbook:
        if any(not file.name.startswith(".") for file in path.iterdir()):
            raise InputError(Problem("it exists already, and is not empty", "choose another name", str(path)))
    elif os.path.lexists(path):
        raise InputError(Problem("it exists already", "choose another name", str(path)))
    return is_workbook


def write_scenario(scenario: Scenario, path: str | os.PathLike[str], projects: Sequence[ProjectOption] = ()) -> None:
    """Write a scenario, with any `projects`, as a new folder, or as a new workbook if the `path` ends in .xlsx."""
    if is_new_workbook(Path(path)):
        with templates.new_workbook_file(Path(path)) as book:
            add_scenario_sheets(book, scenario)
            if projects:
                templates.add_table(book, PROJECTS, project_columns(projects))
        return
    with writing_folder(path, clobber=False) as folder:
        for name, data in folder_bytes(scenario).items():
            (folder / name).write_bytes(data)
        if projects:
            templates.write_csv(folder / f"{PROJECTS.name}.csv", project_columns(projects))


def folder_bytes(scenario: Scenario) -> dict[str, bytes]:
    """The files of a scenario's folder, by name."""
    files = {f"{name}.csv": templates.csv_bytes(_table(scenario, name)) for name in TABLES}
    notes = {column.name: column.note for column in SETTINGS}
    files["auction.toml"] = templates.toml_bytes(_settings(scenario, _RULES_FILE), notes)
    if not rule_sets.is_bundled(scenario.rules):
        files[_RULES_FILE] = templates.toml_bytes(rule_sets.to_settings(scenario.rules), {})
    return files


def workbook_bytes(scenario: Scenario) -> bytes:
    """A scenario as the bytes of a workbook."""
    data = BytesIO()
    with templates.new_workbook(data) as book:
        add_scenario_sheets(book, scenario)
    return data.getvalue()


def add_scenario_sheets(book: Any, scenario: Scenario) -> None:
    """Add offers, constraints, demand, settings and, for a rule set of the user's own, rules to an XlsxWriter book."""
    area_names = f"=constraints!$A$2:$A${limits.AREAS + 1}"
    lists = {"offers": {"area": area_names}, "constraints": {"parent": area_names}}
    for name, spec in TABLES.items():
        templates.add_table(book, spec, _table(scenario, name), lists.get(name))

    settings = _settings(scenario, RULES_SHEET.name)
    sheet = templates.add_settings(book, "settings", settings, SETTINGS)
    rules_row = list(settings).index("rules") + 1
    # The list only suggests, since the cell may name a file.
    choices = {"validate": "list", "source": rule_sets.bundled_rule_sets(), "show_error": False}
    sheet.data_validation(rules_row, 1, rules_row, 1, choices)

    if not rule_sets.is_bundled(scenario.rules):
        templates.add_settings(book, RULES_SHEET.name, rule_sets.to_settings(scenario.rules))


def _table(scenario: Scenario, name: str) -> dict[str, list[Any]]:
    columns = columns_of(scenario, name)
    if name == "offers" and scenario.assumed:
        columns["note"] = [ASSUMED_NOTE if unit in scenario.assumed else None for unit in columns["unit"]]
    return columns


def _settings(scenario: Scenario, own_rules: str) -> dict[str, Any]:
    """The settings to write. `own_rules` is the file or sheet that will hold a rule set that is not bundled."""
    rules = scenario.rules.name if rule_sets.is_bundled(scenario.rules) else own_rules
    return {"format": FORMAT, **settings_of(scenario), "rules": rules}
