"""docs/questions.md is made from the questions' descriptors. To rewrite it: python -m tests.test_questions_page"""

import inspect
from math import isinf
from pathlib import Path
from pkgutil import resolve_name

import pytest

import auction
from auction.domain.question import ValueType
from auction.study.catalogue import QUESTIONS

PAGE = Path(__file__).resolve().parents[1] / "docs" / "questions.md"
OPENING = """# Questions and their options

Each command here also takes `--json`, `--out FOLDER` and `--column`. Its function in [Python](reference.md#python)
takes the same options by name. This page is made from the code.
"""


def page():
    shared = shared_options()
    parts = [OPENING]
    for question in QUESTIONS.values():
        own = [option for option in question.options if option not in shared]
        also = ", ".join(f"`{option.command_flag}`" for option in question.options if option in shared)
        usage = " ".join([question.name, *(given.metavar for given in question.inputs)])
        parts += [f"## {question.name}\n", f"`{usage}`: {question.purpose} See [the guide]({question.guide}).\n"]
        parts += [table(question.inputs, own), f"It also takes {also}.\n"]
    return "\n".join([*parts, "## Options that several share\n", table([], shared)])


def shared_options():
    every = [option for question in QUESTIONS.values() for option in question.options]
    return [option for option in dict.fromkeys(every) if every.count(option) > 1]


def table(inputs, options):
    lines = ["| Give | For | Default | Limits |", "|---|---|---|---|"]
    lines += [f"| `{given.metavar}` | {given.help} | | |" for given in inputs]
    for option in options:
        usage = f"{option.command_flag} {option.metavar or ''}".strip()
        lines.append(f"| `{usage}` | {option.help} | {default(option)} | {limits(option)} |")
    return "\n".join(lines) + "\n"


def default(option):
    if option.holds is ValueType.FLAG:
        return f"on, unless `--no-{option.command_flag[2:]}`" if option.default else "off"
    return "" if option.default is None else str(option.default)


def limits(option):
    if option.limits is None:
        return ""
    if isinf(option.limits.most):
        return f"{option.limits.least:,} or more"
    return f"{option.limits.least:,} to {option.limits.most:,}"


def test_the_page_shows_each_question_as_its_descriptor_has_it():
    assert PAGE.read_text(encoding="utf-8") == page()


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)
def test_a_questions_function_takes_all_that_its_descriptor_names(question):
    taken = inspect.signature(resolve_name(question.function)).parameters
    if "options" in taken:  # an adapter, which passes the rest on
        taken = {**taken, **inspect.signature(getattr(auction, question.name)).parameters}
    assert {"progress", *(option.name for option in question.inputs + question.options)} <= taken.keys()


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
