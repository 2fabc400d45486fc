"""A Windows path in a TOML file is read, or the backslash is named as the cause."""

import pytest

import auction
from auction.domain.problems import InputError
from auction.study.draws.study_file import read_study


@pytest.fixture
def study(tmp_path):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules" / "three.toml").write_text("tier_bounds = [3]\n")

    def read(line):
        (tmp_path / "mine.toml").write_text(f'scenario = "five-year-gate"\n{line}\n')
        return read_study(tmp_path / "mine.toml")

    return read


@pytest.mark.parametrize(
    "line",
    [
        r'rules = "rules\three.toml"',
        r'rules = ["cmc-v11", "..\base\new.toml"]',
        r'rules = "C:\Users\me\mine.toml"',
        r'rules = "rules\mine.toml"',
        r'beliefs = "rules\"',
        r'vary = [{offers = "data\forecast.csv"}]',
    ],
)
def test_a_backslash_that_toml_misreads_is_named(study, line):
    with pytest.raises(InputError) as refusal:
        study(line)
    [problem] = refusal.value.problems
    assert (problem.row, "backslash" in problem.message, "single quotes" in problem.cure) == (2, True, True)


@pytest.mark.parametrize("path", [r"'rules\three.toml'", r'"rules\\three.toml"', '"rules/three.toml"'])
def test_each_lawful_spelling_is_read(study, path):
    assert study(f"rules = {path}").cases[0].rules.name == "three"


def test_an_escape_in_prose_is_read(study):
    assert study(r'description = "One.\nTwo."').description.split()[:2] == ["One.", "Two."]


def test_a_scenarios_own_settings_are_told_alike(tmp_path):
    (tmp_path / "offers.csv").write_text("unit,mw,price,flexible\nA,900,5,yes\n")
    (tmp_path / "demand.csv").write_text("mw,price\n750,160000\n")
    (tmp_path / "auction.toml").write_text(r'rules = "rules\three.toml"')
    with pytest.raises(InputError, match="backslash"):
        auction.load(tmp_path)
