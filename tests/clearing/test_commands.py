"""`clear`, `verify` and `export`, as a user runs them."""

import json
import subprocess
import sys
from dataclasses import replace

import highspy
import pytest

import auction
from auction.clearing.clock import Clock
from auction.clearing.milp.export import export
from auction.domain.money import euro
from tests.clearing.auctions import auction_of, middling, pair, winners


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


def test_a_solver_that_fails_gives_status_4_and_no_result(command, monkeypatch, tmp_path):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kSolveError)
    ran = command("clear", "t4-all-island", "--formulation", "direct", "--json", "--out", tmp_path / "report")
    assert (ran.status, list(json.loads(ran.out)), list(tmp_path.iterdir())) == (4, ["format", "errors"], [])
    assert "HiGHS failed" in ran.err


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
    ran = subprocess.run([sys.executable, "-X", "importtime", "-m", "auction", *words], capture_output=True, check=True)
    return {line.rpartition("|")[2].strip() for line in ran.stderr.decode(errors="replace").splitlines()}


def test_a_command_loads_only_the_libraries_that_it_needs():
    heavy = {"pandas", "numpy", "pyomo", "highspy", "plotly", "jinja2", "xlsxwriter"}
    assert imported_by("--help") & heavy == set()
    assert imported_by("clear", "t4-all-island") & heavy == {"numpy", "pyomo", "highspy"}


def optimum_by_scip(file):
    scip = pytest.importorskip("pyscipopt", reason="SCIP is not installed: it is the `scip` extra").Model()
    scip.hideOutput()
    scip.readProblem(str(file))
    scip.setParam("numerics/feastol", 1e-9)
    scip.optimize()
    return scip.getObjVal()


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("name", ["t4-all-island", "t4-short", "maximum-against-minimum"])
def test_an_exported_model_has_the_same_optimum_on_another_solver(command, tmp_path, caplog, name, suffix):
    ran = command("export", name, tmp_path / f"model{suffix}", "--json")
    assert not caplog.records  # Pyomo logs to standard output
    assert optimum_by_scip(tmp_path / f"model{suffix}") == pytest.approx(json.loads(ran.out)["objective"], abs=1)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_so_has_that_of_any_auction_whatever_its_units_are_called(tmp_path, suffix):
    name = 'Dún "Mór"\nEnd\n\\ * RHS ' + "x" * 900
    settled = auction_of([pair(name, 10, 200_000, years=5, exempt=False)])
    odd = replace(middling(0), pairs=(*middling(0).pairs, pair(name, 10, 1)))
    for scenario in (settled, odd, *map(middling, range(1, 20))):
        result, file = auction.clear(scenario), tmp_path / f"model{suffix}"
        assert export(result, file, suffix, Clock())
        assert optimum_by_scip(file) == pytest.approx(euro(result.totals.objective), abs=1)
