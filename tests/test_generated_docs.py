"""The parts of the manual that are made from the code are current, and the guides use the workbench's own labels.

A part stands between `<!-- generated: NAME -->` and `<!-- end -->`.
To rewrite them all: python -m tests.test_generated_docs
"""

import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest
import typer

import auction
from auction.cli import app
from auction.files.scenario.projects import PROJECTS
from auction.files.scenario.tables import CONSTRAINTS, OFFERS, SETTINGS
from auction.files.tables.columns import Choice
from auction.study.catalogue import QUESTIONS
from auction.study.synthetic.families import FAMILIES, HARD_FAMILIES

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "docs" / f"{name}.md" for name in ("reference", "input", "bid", "synthetic")]
PART = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def table(headings, rows):
    lines = [f"| {' | '.join(headings)} |", "|---" * len(headings) + "|"]
    lines += [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join(lines) + "\n"


def commands():
    """Each command, with the first sentence of its help. A question links to the page that has its method."""
    lines = []
    for name, command in typer.main.get_command(app).commands.items():
        purpose = re.match(r".*?[.?](?=\s|$)", " ".join(command.help.split()))[0]
        if name in QUESTIONS:
            lines.append(f"- [`{name}`]({QUESTIONS[name].guide}): {purpose}\n")
        else:
            lines.append(f"- `{name}`: {purpose}\n")
    return "".join(lines)


def families():
    return "".join(f"- `{name}`: {description}.\n" for name, description in (FAMILIES | HARD_FAMILIES).items())


def columns(specs):
    """A table's columns, each with the note that a template has on its heading."""
    rows = []
    for column in specs:
        if column.required:
            rows.append((f"`{column.name}`", f"Required. {column.note}"))
        else:
            rows.append((f"`{column.name}`", column.note))
    return table(("Column", "Holds"), rows)


def settings():
    rows = []
    for setting in SETTINGS:
        sentences = [setting.note]
        if isinstance(setting.kind, Choice):
            sentences.append("One of " + ", ".join(f"`{choice}`" for choice in setting.kind.choices) + ".")
        if setting.default not in (None, ""):
            sentences.append(f"By default `{setting.default}`.")
        rows.append((f"`{setting.name}`", " ".join(sentences)))
    return table(("Setting", "Holds"), rows)


PARTS = {
    "commands": commands(),
    "families": families(),
    "offers": columns(OFFERS.columns),
    "constraints": columns(CONSTRAINTS.columns),
    "projects": columns(PROJECTS.columns),
    "settings": settings(),
}


def remade(text):
    return PART.sub(lambda part: part[1] + PARTS[part[2]] + part[3], text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_is_as_the_code_would_make_it(page):
    text = page.read_text(encoding="utf-8")
    assert PART.search(text)
    assert text == remade(text)


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)
def test_a_questions_function_takes_all_that_its_descriptor_names(question):
    taken = inspect.signature(resolve_name(question.function)).parameters
    if "options" in taken:  # an adapter, which passes the rest on
        taken = {**taken, **inspect.signature(getattr(auction, question.name)).parameters}
    assert {"progress", *(option.name for option in question.inputs + question.options)} <= taken.keys()


@pytest.mark.parametrize("guide", ["bidder", "regulator", "settlement"])
def test_what_a_guide_puts_in_bold_is_a_label_of_the_workbench(guide):
    sources = [path for path in (ROOT / "auction" / "workbench").rglob("*") if path.suffix in (".py", ".js", ".html")]
    written = "".join(path.read_text(encoding="utf-8") for path in sources)
    of_forms = [option.label for question in QUESTIONS.values() for option in question.options]

    text = " ".join((ROOT / "docs" / "guides" / f"{guide}.md").read_text(encoding="utf-8").split())
    labels = re.findall(r"\*\*(.+?)\*\*", text)
    assert labels
    assert [label for label in labels if label not in written and label not in of_forms] == []


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(remade(path.read_text(encoding="utf-8")), encoding="utf-8")
