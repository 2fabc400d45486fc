"""The manual keeps in step with the code. Run this module to rewrite the constraints in models/README.md."""

import re
from pathlib import Path

from auction.clearing.explain.flags import BETWEEN_OFFERS, SHORT_OF_DEMAND
from auction.clearing.milp import formulation, model
from auction.domain.awards import REASONS

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "models" / "README.md"
SOURCE = "".join(Path(module.__file__).read_text(encoding="utf-8") for module in (formulation, model))


def page():
    written, mark, _ = PAGE.read_text(encoding="utf-8").partition("-->\n")
    sections = (
        f"\n### `{name}`\n\n{paragraph}; standing: {standing}. {meaning}\n\n```math\n{maths}\n```\n"
        for name, paragraph, standing, maths, meaning in formulation.CONSTRAINTS
    )
    return written + mark + "".join(sections)


def test_the_page_shows_each_constraint_as_the_code_describes_it():
    assert PAGE.read_text(encoding="utf-8") == page()


def test_every_constraint_in_the_code_is_described():
    assert re.findall(r"def (\w+)\(.*\) -> Rows:", SOURCE) == [each.name for each in formulation.CONSTRAINTS]


def test_the_page_lists_the_variables_in_the_code():
    in_code = re.findall(r'self\.(?:variable|binary|_violation)\("(\w)"', SOURCE)
    assert set(re.findall(r"(?m)^\| `(\w)` \|", page())) == set(in_code)


def test_the_rules_page_lists_every_reason_and_flag():
    text = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")
    flags = re.findall(
        r'Flag\(\s*(?:kind=)?"([\w-]+)"',
        (ROOT / "auction" / "clearing" / "explain" / "flags.py").read_text(encoding="utf-8"),
    )
    listed = re.findall(r"(?m)^\| `([\w-]+)` \|", text[text.index("## Reasons") :])
    assert set(listed) == {"reason", *REASONS, "kind", BETWEEN_OFFERS, SHORT_OF_DEMAND, *flags}


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
