"""Problems as the page shows them: at their table, with cures that can be followed there."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from auction.domain.problems import Problem
from auction.workbench.inputs.opened import OpenedInputs
from auction.workbench.inputs.slots import SLOTS

_MOST_PROBLEMS = 200
_FLAG = re.compile(r"(?<!\S)--([a-z][a-z-]+)")
# What stands in the page for a command's flag, where that is neither a table nor an option of the same name.
_IN_THE_PAGE = {
    "set": "the setting",
    "auction": "the setting auction",
    "trace": "“Show the arithmetic for”",
    "out": "the download",
}
_IN_PYTHON = re.compile(r" \([^()]* in Python\)")


def problems_for_page(problems: Iterable[Problem], ready: OpenedInputs) -> list[dict[str, Any]]:
    """Problems, each with the slot of its table among the inputs, and the remedies that the page can apply."""
    rows = []
    for problem in list(dict.fromkeys(problems))[:_MOST_PROBLEMS]:
        table = ready.table_at(problem.file)
        remedies = []
        for remedy in problem.remedies if table else ():
            action = {"setting": remedy.setting, "heading": remedy.heading, "value": remedy.value}
            remedies.append({"label": remedy.label, **action})
        file = None if problem.file == str(ready.path) else problem.file  # which the user has not seen
        place = {"file": file, "table": table, "row": problem.row, "column": problem.column}
        cure = without_flags(_beside_buttons(problem) if remedies else problem.cure, ready.inputs.family)
        rows.append({**place, "message": problem.message, "cure": cure, "remedies": remedies})
    return rows


def _beside_buttons(problem: Problem) -> str:
    """A problem's cure, less the alternatives that its remedies' buttons say."""
    on_buttons = {remedy.worded() for remedy in problem.remedies}
    return "; or ".join(part for part in problem.cure.split("; or ") if part not in on_buttons)


def without_flags(cure: str, family: str) -> str:
    """A `cure` with the page's own table or option, for this `family` of inputs, in place of each flag."""

    def in_the_page(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        if name in _IN_THE_PAGE:
            return _IN_THE_PAGE[name]
        if name in SLOTS[family]:
            return f"the table “{SLOTS[family][name].title}”"
        return f"the option “{name.replace('_', ' ').capitalize()}”"

    return _FLAG.sub(in_the_page, _IN_PYTHON.sub("", cure))
