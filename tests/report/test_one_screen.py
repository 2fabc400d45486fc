"""A summary fits one screen, and what it leaves out is on the page or behind --help."""

import html
import re
import shutil

import pytest

import auction
from auction.report.render.console import open_console
from auction.report.render.page import page
from auction.report.render.terminal import SCREEN_LINES, show
from auction.report.terms import TERMS_BY_COMMAND
from auction.report.view import View
from auction.report.views import view_of
from tests.report.samples import EXAMPLES, SCENARIOS

AUCTIONS = sorted(file.parent.name for file in SCENARIOS.glob("*/offers.csv"))
SETTLEMENTS = [*EXAMPLES.items(), ("capacity", "capacity-position"), ("deferral", "deferral-report")]
COMMANDS = [
    *(["clear", name, "--no-certify"] for name in AUCTIONS),
    *(["settle", rule, example] for rule, example in SETTLEMENTS),
    *(["settle", rule, example, "--compare"] for rule, example in SETTLEMENTS),
    ["explain", "five-year-gate", "REFURB", "--no-certify"],
    ["explain", "five-year-gate", "Dublin", "--no-certify"],
    ["explain", "t4-all-island", "NEW-OCGT-07", "--cost", "75000", "--no-certify"],
    ["power", "t4-all-island", "--no-certify"],
    ["compare", "t4-all-island", "--no-certify"],
]


def printed(view):
    console = open_console()
    console.width = 100
    with console.capture() as output:
        show(view, console)
    return output.get()


@pytest.mark.parametrize("arguments", COMMANDS, ids=" ".join)
def test_a_bundled_example_fits_100_columns_by_30_lines(command, monkeypatch, arguments):
    monkeypatch.setattr("auction.report.render.console._PIPED_WIDTH", 100)
    ran = command(*arguments)
    lines = ran.out.splitlines()
    assert ran.status == 0
    assert len(lines) <= SCREEN_LINES == 30
    assert max(map(len, lines)) <= 100
    assert "synthetic" in ran.out.lower() or "deferral-report" in arguments  # which is a published example
    assert "--out FOLDER writes" in lines[-1]


@pytest.mark.parametrize("name", ["bidder-study", "tiers-study"])
def test_a_bundled_sweep_fits_too(tmp_path, name):
    study = shutil.copytree(SCENARIOS / name, tmp_path / name) / "study.toml"
    study.write_text(re.sub(r"(?m)^draws = .*", "draws = 3", study.read_text(encoding="utf-8")), encoding="utf-8")
    summary = printed(view_of(auction.sweep(study, workers=1, certify=False)))
    assert len(summary.splitlines()) <= SCREEN_LINES
    assert "Assumed: " in summary


def test_findings_past_the_third_point_are_counted_in_the_terminal_and_stand_lower_on_the_page():
    findings = [f"Finding {letter}." for letter in "ABCDEF"]
    view = View("Test", "", [], findings, [], [], [], [], assumptions=["It is so."])
    summary = printed(view)
    assert [finding for finding in findings if finding in summary] == findings[:4]
    assert "Assumed: It is so." in summary
    assert "2 more findings" in summary

    first_screen, _, below = page(view).partition("Further findings")
    assert [finding for finding in findings if finding in first_screen] == findings[:4]
    assert "It is so." in first_screen
    assert all(finding in below for finding in findings[4:])


@pytest.mark.parametrize("subject", ["REFURB", "Dublin"])
def test_every_finding_of_an_explanation_is_on_its_page(subject):
    explanation = auction.explain("five-year-gate", subject, certify=False)
    text = html.unescape(page(view_of(explanation)))
    assert [finding for finding in explanation.findings if finding not in text] == []


def test_a_shortfall_leads_an_explanation_and_a_report_of_market_power(odd):
    constraints = odd / "constraints.csv"
    constraints.write_text(constraints.read_text(encoding="utf-8").replace("310", "600"), encoding="utf-8")
    for result in (auction.explain(odd, "007", certify=False), auction.power(odd, certify=False)):
        assert "is 100 MW short of its requirement" in view_of(result).lead


@pytest.mark.parametrize("name", TERMS_BY_COMMAND)
def test_help_defines_the_terms_of_a_command(command, name):
    words = " ".join(command(name, "--help").out.split())
    assert all(meaning in words for meaning in TERMS_BY_COMMAND[name].values())
