"""`clear`, `verify` and `export`, as a user runs them."""

import json
import subprocess
import sys

import pytest

import auction
from auction.clearing.milp import highs
from tests.clearing.auctions import winners


def test_json_is_the_python_result_and_nothing_else(command):
    ran = command("clear", "t4-all-island", "--rules", "cmc-v11", "--reading", "innermost", "--json")
    expected = auction.clear(auction.load("t4-all-island"), "cmc-v11", "innermost").to_dict()
    assert (ran.status, {**json.loads(ran.out), "run": None}) == (0, {**expected, "run": None})


def test_the_tiers_change_the_dublin_winners_of_the_main_scenario():
    scenario = auction.load("t4-all-island")
    before, after = (set(winners(auction.clear(scenario, rules))) for rules in ("cmc-v11", "cmc-07-24"))
    assert 300 <= len(scenario.pairs) <= 400
    assert "Greater Dublin" in {pair.unit.area for pair in scenario.pairs if pair.unit.name in before ^ after}


def test_a_shortfall_is_a_result_and_not_an_error(command):
    ran = command("clear", "t4-short", "--json")
    assert ran.status == 0
    assert any(row["shortfall_mw"] for row in json.loads(ran.out)["constraints"])


def test_a_time_limit_gives_status_3_with_the_best_outcome_so_far(command):
    ran = command("clear", "t4-all-island", "--time-limit", 0, "--json")
    assert (ran.status, json.loads(ran.out)["status"]) == (3, "time-limit")


def test_a_solver_that_fails_still_gives_a_lawful_result(command, monkeypatch):
    monkeypatch.setattr(highs, "EXACT", {**highs.EXACT, "mip_max_nodes": 0})
    ran = command("clear", "t4-all-island", "--formulation", "direct", "--json")
    document = json.loads(ran.out)
    assert (ran.status, document["status"]) == (3, "unproven")
    assert "HiGHS failed" in document["run"]["fault"]["message"]


@pytest.mark.parametrize("option", ["--rules", "--reading", "--formulation"])
def test_an_unknown_name_is_bad_input(command, option):
    ran = command("clear", "five-year-gate", option, "nonsense")
    assert (ran.status, ran.out) == (2, "")
    assert "nonsense" in ran.err


def test_verify_passes_our_result_and_fails_it_under_other_rules(command, tmp_path):
    command("clear", "five-year-gate", "--rules", "cmc-v11", "--out", tmp_path)
    assert command("verify", "five-year-gate", tmp_path / "result.json").status == 0
    ran = command("verify", "five-year-gate", tmp_path / "awards.csv", "--rules", "cmc-07-24")
    assert ran.status == 1
    assert "no area could call on it" in ran.out


def imported_by(*words):
    ran = subprocess.run([sys.executable, "-X", "importtime", *words], capture_output=True, check=True)
    return {line.rpartition("|")[2].strip() for line in ran.stderr.decode(errors="replace").splitlines()}


def test_a_command_loads_only_the_libraries_that_it_needs():
    heavy = {"pandas", "numpy", "pyomo", "highspy", "plotly", "jinja2", "xlsxwriter"}
    assert imported_by("-m", "auction", "--help") & heavy == set()
    assert imported_by("-c", "import auction; auction.clear(auction.load('t4-all-island'))") & heavy <= {"numpy"}
