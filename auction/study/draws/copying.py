"""Copy a study to a workbook."""

from __future__ import annotations

import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from auction.domain.bidders.beliefs import Beliefs
from auction.domain.problems import InputError, Problem
from auction.files.formats.grid import WORKBOOK_SUFFIXES
from auction.files.output.atomic import writing
from auction.files.problem_log import ProblemLog
from auction.files.scenario.rule_sets import is_bundled
from auction.files.scenario.writer import is_new_workbook
from auction.study.draws.study_file import read_study, settings_of_study
from auction.study.draws.study_sheets import belief_row, cell, vary_row, write_study


def copy_study(origin: Path, path: Path) -> None:
    """A study's TOML file or workbook as a new workbook, which holds its scenario and its beliefs too."""
    if not is_new_workbook(path):
        raise InputError(
            Problem("a study that is one file is copied to a workbook", "end the name in .xlsx", str(path))
        )
    if origin.suffix.lower() in WORKBOOK_SUFFIXES:
        if origin.suffix.lower() != ".xlsx":
            raise InputError(Problem("only an .xlsx study is copied", "copy the file itself", str(origin)))
        with writing(path, clobber=False) as file:
            shutil.copyfile(origin, file)
        return
    study, values = read_study(origin), settings_of_study(origin, ProblemLog())[0].values
    if any(one.entrants for one in study.variations) or (
        "rules" in values and not all(map(is_bundled, study.rule_sets))
    ):
        message = "this study names files of entrants or of rules, which a workbook would leave behind"
        raise InputError(Problem(message, "copy it to a folder", str(origin)))
    settings: dict[str, Any] = {"name": study.name}
    for key, value in values.items():
        if key == "against":
            settings[key] = cell([f"{case} = {other}" for case, other in value.items()])
        elif isinstance(value, dict):
            settings |= {key: True} | {f"{key}_{name}": _flat(one) for name, one in value.items()}
        elif key not in ("scenario", "beliefs", "vary"):
            settings[key] = _flat(value)
    beliefs = list(map(belief_row, (study.beliefs or Beliefs(())).rows))
    base = None if study.family else replace(study.base, warnings=(), assumed=study.central.assumed)
    write_study(path, base, settings, beliefs, list(map(vary_row, values.get("vary", []))))


def _flat(value: Any) -> Any:
    return cell(value) if isinstance(value, list) else value
