"""The job that asks a question of a user's inputs, and the command that would ask the same."""

from __future__ import annotations

import io
import shlex
import sys
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from auction.domain.cures import cures_reworded
from auction.domain.problems import InputError, Problem
from auction.domain.question import Option, Question, ValueType
from auction.files.formats.settings import from_sheet
from auction.files.output.templates import toml_bytes
from auction.files.problem_log import ProblemLog
from auction.files.scenario import rule_sets
from auction.processes import give_way
from auction.report.render.folder import folder_files
from auction.workbench.inputs.opened import OpenedInputs, corrections, opened
from auction.workbench.inputs.problems import problems_for_page, without_flags
from auction.workbench.inputs.record import UserInputs
from auction.workbench.inputs.slots import SLOTS
from auction.workbench.questions.forms import OWN_RULES, fields_of, names_a_table, source_of
from auction.workbench.questions.results import Finished, Steps
from auction.workbench.questions.topics import OFFERED
from auction.workbench.worker import Tell

_TYPICAL = "typical/"  # the folder in which a result gives a typical draw, as a scenario


def ask(tell: Tell, key: str, inputs: UserInputs, values: Mapping[str, Any]) -> Finished:
    """Answer a question, with all that `--out` would write of it.

    Args:
        tell: is told the `Steps`, and what else is being done.
        key: the question's, among those offered.
        inputs: the user's.
        values: from its form, checked.
    """
    give_way()  # to what-ifs
    question = OFFERED[key].question
    tell(question.doing)
    with opened(inputs) as ready:
        try:
            arguments, beside = _arguments(question, ready, values)
            result = question.ask(arguments, lambda finished, total: tell(Steps(finished, total)))
        except InputError as error:
            return Finished(problems=problems_for_page(error.problems, ready))

        tell("Writing the report")
        with cures_reworded(lambda cure: without_flags(cure, inputs.family)):
            files = folder_files(result)
    typical = {name.removeprefix(_TYPICAL): data for name, data in files.items() if name.startswith(_TYPICAL)}
    return Finished(command=_command(question, inputs, arguments), archive=zipped(files | beside), typical=typical)


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Some files, by their paths, as a zip file."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def _arguments(
    question: Question, ready: OpenedInputs, values: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """What to give a question, and the files that its command needs beside the inputs' workbook, for the report."""
    source = source_of(question).name
    if source == "study" and source not in ready.sheets:
        raise InputError(Problem("nothing is said to vary", "under Inputs, add variations, or beliefs about rivals"))
    arguments = {source: str(ready.path), **values}
    beside = {}
    for option in fields_of(question):
        value = values.get(option.name)
        if value and names_a_table(option):
            file = _file_of(ready, option.name)
            arguments[option.name] = str(file)
            beside[f"inputs/{file}"] = ready.held.files[file]
        elif option.holds is ValueType.RULES and OWN_RULES in (value if isinstance(value, list) else [value]):
            ready.held.files[Path(OWN_RULES)] = _own_rules(ready)
            beside[f"inputs/{OWN_RULES}"] = ready.held.files[Path(OWN_RULES)]
    return arguments, beside


def _file_of(ready: OpenedInputs, name: str) -> Path:
    """The file of a table that a question takes apart. A sheet of the inputs' own workbook is copied with its file."""
    _require(ready, name)
    file = ready.file_of(name)
    if file == ready.path:
        copy = file.with_stem(f"{file.stem} ({name})")
        ready.held.files[copy] = ready.held.files[file]
        return copy
    return file


def _own_rules(ready: OpenedInputs) -> bytes:
    _require(ready, "rules")
    log = ProblemLog()
    rules = rule_sets.own_rule_set(from_sheet(ready.cells("rules"), log), "rules")
    log.raise_errors()
    return toml_bytes(rule_sets.to_settings(rules), {})


def _require(ready: OpenedInputs, name: str) -> None:
    if name not in ready.sheets:
        title = SLOTS[ready.inputs.family][name].title
        raise InputError(Problem(f"the inputs have no table “{title}”", "add it under Inputs"))


def _command(question: Question, inputs: UserInputs, arguments: Mapping[str, Any]) -> str:
    """The command that gives the same figures, where the inputs' workbook has been saved."""
    positional = []
    for given in question.inputs:
        value = arguments.get(given.name, given.default)
        if value is not None:
            positional.append(str(value))

    flags = []
    for option in question.options:
        if option.name in arguments:
            flags += _flags(option, arguments[option.name])
    said = corrections([(slot, table) for slot, table in inputs.placed() if slot.is_apart and slot.name in arguments])
    for flag, pairs in (("--column", said.columns), ("--where", said.where)):
        for pair in pairs:
            flags += [flag, pair]

    words = [*positional, *flags]
    if any(word.startswith("-") for word in positional):
        words = [*flags, "--", *positional]
    return " ".join(["sem-auction", question.name, *map(_quoted, words)])


def _flags(option: Option, value: Any) -> list[str]:
    flag = option.command_flag
    if option.holds is ValueType.FLAG:
        return [flag if value else flag.replace("--", "--no-", 1)]
    words = []
    for item in value if isinstance(value, list) else [value]:
        words += [flag, str(item)]
    return words


def _quoted(word: str) -> str:
    """A word as this system's terminal takes it."""
    if sys.platform != "win32" or shlex.quote(word) == word:
        return shlex.quote(word)
    return '"' + word.replace('"', '""') + '"'
