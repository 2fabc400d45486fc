"""The descriptor of a question: all that the command line, the workbench and the manual know of it.

A descriptor names its function and does not import it, so that `sem-auction --help` loads nothing heavy.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from math import isfinite
from pkgutil import resolve_name
from typing import Any, TypeAlias

from auction.domain.problems import InputError, Problem, suggest

Progress: TypeAlias = Callable[[int, int], object]  # told how much is finished, and of how much


class ValueType(Enum):
    """What an input or an option holds."""

    SCENARIO = "scenario"  # a folder, a workbook or a bundled name
    SOURCE = "source"  # the same, or a study
    RULES = "rules"  # the name of a bundled rule set, or a file
    FILE = "file"  # a table, or another file that stands beside the scenario
    TEXT = "text"
    NUMBER = "number"
    WHOLE = "whole"
    FLAG = "flag"


@dataclass(frozen=True)
class Limits:
    """The least and the most that a number may be, and what to tell a user whose number is outside them."""

    least: float
    most: float
    cure: str

    def admit(self, value: object) -> bool:
        """Whether this is a number, of any type, within the limits. Infinity is one only if it is the upper limit."""
        if isinstance(value, bool | str) or not hasattr(value, "__float__"):
            return False
        try:
            number = float(value)
        except (OverflowError, TypeError, ValueError):
            return False
        return self.least <= number <= self.most


@dataclass(frozen=True, kw_only=True)
class Option:
    """One thing that a user tells a question: an input that it reads, or a setting."""

    name: str  # the function's parameter
    label: str  # for a form
    holds: ValueType
    help: str  # one line
    default: Any = None
    metavar: str | None = None  # what `--help` shows for its value
    flag: str = ""  # where the command's spelling is not the name's
    required: bool = False
    repeated: bool = False  # it may be given several times, and the function gets a sequence
    choices: tuple[str, ...] = ()
    limits: Limits | None = None
    called: str = ""  # in a message, where that is not its name

    @property
    def command_flag(self) -> str:
        """The option as a command takes it, such as `--discount-rate`."""
        return self.flag or "--" + self.name.replace("_", "-")

    def problems(self, value: Any, file: str | None = None) -> list[Problem]:
        """What is wrong with one value for this option. `file` is where the user wrote it, if in a file."""
        called = self.called or self.name
        if value is None and self.default is None:
            return []
        if self.choices and value not in self.choices:
            return [Problem(f"unknown {called} '{value}'", suggest(str(value), self.choices), file)]
        if self.limits is not None and not self._is_within(self.limits, value):
            shown = repr(value) if isinstance(value, str) else value
            return [Problem(f"{called} is {shown}", self.limits.cure, file)]
        return []

    def _is_within(self, limits: Limits, value: Any) -> bool:
        if not limits.admit(value):
            return False
        if self.holds is ValueType.WHOLE:
            return isfinite(value) and bool(value == int(value))
        return True


@dataclass(frozen=True, kw_only=True)
class Question:
    """Something that a user can ask of an auction or a study, such as `compare`."""

    name: str  # of its command, and of its module in `report/views/`
    purpose: str  # one line
    guide: str  # its page in the manual
    inputs: tuple[Option, ...]  # given by position
    options: tuple[Option, ...]
    function: str  # as `module:name`. It takes the inputs and options by name, and `progress`, and gives an `Answer`
    doing: str  # shown beside its progress
    resumes: bool = False  # finished runs are saved, so that asking again goes on from there
    saved_runs: str = ""  # their file in the `--out` folder, if they are kept there. The function then takes `journal`

    def ask(self, values: Mapping[str, Any], progress: Progress | None = None) -> Any:
        """Answer the question.

        Args:
            values: the inputs and options, by name. One that is left out has the default that the command gives it.
            progress: called with how much is finished, and of how much.
        """
        arguments = {option.name: () if option.repeated else option.default for option in self.inputs + self.options}
        arguments.update((name, value) for name, value in values.items() if value is not None)
        return resolve_name(self.function)(**arguments, progress=progress)


def check(*given: tuple[Option, Any], file: str | None = None) -> None:
    """Raise an `InputError` for all the values that their options do not allow.

    Args:
        given: each option, with one value for it.
        file: where the user wrote them, if in a file.
    """
    problems = [problem for option, value in given for problem in option.problems(value, file)]
    if problems:
        raise InputError(*problems)
