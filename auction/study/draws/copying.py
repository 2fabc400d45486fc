"""Copy a study to a workbook."""

from __future__ import annotations

import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from auction.domain.problems import InputError, Problem
from auction.files.formats.grid import WORKBOOK_SUFFIXES
from auction.files.output.atomic import writing
from auction.files.problem_log import ProblemLog
from auction.files.scenario.rule_sets import is_bundled
from auction.files.scenario.writer import is_new_workbook
from auction.study.draws.study_file import read_study, settings_of_study
from auction.study.draws.study_sheets import belief_row, cell, vary_row, write_study


def copy_study(origin: Path, path: Path) -> None:
    """Copy a study's TOML file or workbook to a new workbook at `path`, which holds all its tables too."""
    if not is_new_workbook(path):
        message = "a study that is one file is copied to a workbook"
        raise InputError(Problem(message, "end the name in .xlsx", str(path)))
    if origin.suffix.lower() in WORKBOOK_SUFFIXES:
        if origin.suffix.lower() != ".xlsx":
            raise InputError(Problem("only an .xlsx study is copied", "copy the file itself", str(origin)))
        with writing(path, clobber=False) as file:
            shutil.copyfile(origin, file)
        return

    study = read_study(origin)
    written, _ = settings_of_study(origin, ProblemLog())
    has_entrants = any(variation.entrants for variation in study.variations)
    has_own_rules = "rules" in written.values and not all(map(is_bundled, study.rule_sets))
    if has_entrants or has_own_rules:
        message = "this study names files of entrants or of rules, which a workbook would leave behind"
        raise InputError(Problem(message, "copy it to a folder", str(origin)))

    settings = {"name": study.name, **as_sheet(written.values)}
    beliefs = [belief_row(belief) for belief in study.beliefs.rows] if study.beliefs else []
    vary = [vary_row(table) for table in written.values.get("vary", [])]
    base = None if study.family else replace(study.base, warnings=(), assumed=study.central.assumed)
    write_study(path, base, settings, beliefs, vary, study.projects or None)


def as_sheet(values: dict[str, Any]) -> dict[str, Any]:
    """A TOML file's settings as a sheet holds them: one cell each, and a table's keys after its name."""
    settings: dict[str, Any] = {}
    for key, value in values.items():
        if key in ("columns", "where"):  # the copy has our headings, and only the rows that count
            continue
        if key == "against":
            settings[key] = cell([f"{case} = {other}" for case, other in value.items()])
        elif isinstance(value, dict):
            settings[key] = True
            for name, inner in value.items():
                settings[f"{key}_{name}"] = _in_one_cell(inner)
        elif key not in ("scenario", "beliefs", "projects", "vary"):
            settings[key] = _in_one_cell(value)
    return settings


def _in_one_cell(value: Any) -> Any:
    return cell(value) if isinstance(value, list) else value
