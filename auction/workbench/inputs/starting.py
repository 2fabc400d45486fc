"""Inputs to start from: an example, a template, what `serve` was given, or a study begun from a list of units."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from auction.api import clear
from auction.domain.money import KW_PER_MW
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.scenario import Scenario
from auction.files.formats.sources import Source, bundled_examples, locate
from auction.files.memory import HeldFiles, holding
from auction.files.output.templates import csv_bytes
from auction.files.problem_log import ProblemLog
from auction.files.scenario import examples
from auction.files.scenario.loading import load, name_of
from auction.files.scenario.tables import OFFERS
from auction.files.scenario.writer import workbook_bytes
from auction.settlement.catalogue import SPECS
from auction.study.draws.copying import copy_study
from auction.study.draws.study_file import locate_study
from auction.study.qualified.starting import write_dry_run
from auction.workbench.inputs.opened import OpenedInputs, opened
from auction.workbench.inputs.placing import place
from auction.workbench.inputs.record import UserInputs, file_name
from auction.workbench.worker import Tell

# Examples that are made here, beside those that are bundled.
LIST_EXAMPLE = "qualified-list"
SMALL_EXAMPLE = "small-auction"
AUDIT_EXAMPLE = "outcome-to-audit"
_BESIDE_A_LIST = ("beliefs", "vary", "rules", "outcome", "other")  # a study that is started keeps the user's own


def example_names() -> list[str]:
    """The examples that the page offers."""
    bundled = [name for name, path in bundled_examples().items() if path.is_dir()]
    return sorted([*bundled, LIST_EXAMPLE, SMALL_EXAMPLE, AUDIT_EXAMPLE])


def example(tell: Tell, name: str) -> UserInputs:
    """The example of this name. Anything else is refused, since the page may name no path."""
    if name not in example_names():
        raise InputError(Problem(f"unknown example '{name}'", suggest(name, example_names())))
    if name == LIST_EXAMPLE:
        files = {file.name: file.read_bytes() for file in sorted(Path(__file__).with_name("dry_run").glob("*.csv"))}
    elif name in (SMALL_EXAMPLE, AUDIT_EXAMPLE):
        files = _small_auction(name)
    else:
        files = {f"{name}.xlsx": _as_workbook(bundled_examples()[name], HeldFiles())}
    return replace(_placed(tell, files), name=name, is_example=True)


def given(source: str, warn: Callable[[Iterable[Problem]], None]) -> tuple[UserInputs, Scenario | None]:
    """The inputs that the user gave to `serve`, and their auction if they hold its offers.

    Args:
        source: a path, or a bundled name.
        warn: is told the warnings.
    """
    path = locate(source)
    scenario = None
    if path.suffix.lower() != ".toml" and Source(path).holds(OFFERS):
        scenario = load(path)
        warn(scenario.warnings)

    name = f"{file_name(name_of(path.resolve())) or 'inputs'}.xlsx"
    try:
        data = _as_workbook(path, HeldFiles(may_read_disk=True))
    except InputError as error:
        if scenario is None:
            raise
        warn([*error.problems, Problem("the workbench has the auction alone, and not its study")])
        data = workbook_bytes(scenario)
    return _placed(lambda _: None, {name: data}), scenario


def study_from_list(tell: Tell, inputs: UserInputs) -> UserInputs:
    """The study that `new --qualified` would write from these inputs."""
    with opened(inputs) as ready:
        if not inputs.is_list:
            raise InputError(Problem("no list of qualified units", "drop one on the page"))
        path = started_study(ready, ProblemLog())
        data = ready.held.files[path]
    study = _placed(tell, {path.name: data})

    kept = {name: table for name, table in inputs.tables.items() if name in _BESIDE_A_LIST}
    kept_files = {table.file for table in kept.values()} & inputs.files.keys()
    return replace(
        study,
        files={name: inputs.files[name] for name in kept_files} | study.files,
        parts=[(file, sheet) for file, sheet in inputs.parts if file in kept_files] + study.parts,
        tables=study.tables | kept,
        is_example=inputs.is_example,
    )


def started_study(ready: OpenedInputs, log: ProblemLog) -> Path:
    """Start a study from a list of units, and give the name under which it is held. Warnings go to the `log`."""
    path = Path(f"{ready.path.stem} study.xlsx")
    sheets = ready.sheets
    log.warnings += write_dry_run(
        path,
        sheets["qualified"],
        ready.path,
        mine=sheets.get("mine"),
        derating=sheets.get("derating"),
        projects=sheets.get("projects"),
    )
    return path


def _placed(tell: Tell, files: dict[str, bytes]) -> UserInputs:
    return place(tell, UserInputs(), files, may_change_family=True)


def _as_workbook(source: Path, held: HeldFiles) -> bytes:
    """An auction, a study or a folder of settlement's tables, as the workbook that `new` would make of it."""
    path = Path("copy.xlsx")
    with holding(held):
        study = locate_study(source)
        if study and study.suffix.lower() == ".toml":
            copy_study(study, path)
        elif source.is_file() and (study or not Source(source).holds(OFFERS)):
            return source.read_bytes()
        else:
            examples.copy(source, path, SPECS)
    return held.files[path]


def _small_auction(name: str) -> dict[str, bytes]:
    """The auction that `new` starts with. For an audit, it has the outcome that the Code without the tiers gives."""
    scenario = examples.starter(Path(name)) if name == SMALL_EXAMPLE else load(bundled_examples()["five-year-gate"])
    files = {f"{name}.xlsx": workbook_bytes(scenario)}
    if name == AUDIT_EXAMPLE:
        awards = clear(scenario, rules="cmc-v11").outcome
        columns: dict[str, list[Any]] = {
            "unit": [award.pair.unit.name for award in awards],
            "pair": [award.number for award in awards],
            "cleared_mw": [Fraction(award.kw, KW_PER_MW) for award in awards],
        }
        files["outcome.csv"] = csv_bytes(columns)
    return files
