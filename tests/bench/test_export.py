"""Exported files, opened as a stranger would: by each solver's own reader, with none of our settings but the gap."""

import csv
import hashlib
import json
import re
import subprocess
from dataclasses import replace

import highspy
import pytest

import auction
from auction.clearing.clock import Clock
from auction.clearing.milp.export import with_chords, with_cuts, write
from auction.domain.money import euro
from auction.study.synthetic.families import synthetic
from tests.bench.solvers import KINDS, installed
from tests.clearing.auctions import auction_of, middling, pair


def optimum(solver, file):
    installed(solver)
    if solver == "highs":
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0)
        highs.readModel(str(file))
        highs.run()
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return highs.getObjectiveValue()
    if solver == "scip":
        scip = pytest.importorskip("pyscipopt").Model()
        scip.hideOutput()
        scip.readProblem(str(file))
        scip.optimize()
        assert scip.getStatus() == "optimal"
        return scip.getObjVal()
    if solver == "cbc":
        log = subprocess.run(["cbc", file, "solve"], capture_output=True, text=True, check=True).stdout
        return float(re.search(r"Optimal solution found\s+Objective value: +(\S+)", log)[1])
    kind, solution = "--lp" if file.suffix == ".lp" else "--freemps", file.with_suffix(".solution")
    subprocess.run(["glpsol", kind, file, "--write", solution], capture_output=True, check=True)
    return float(re.search(r"s mip \d+ \d+ o (\S+)", solution.read_text())[1])


def manifest(folder):
    with (folder / "manifest.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def small_set(command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("set")
    families = ("t4", "tight", "tied", "deep", "fleets", "derated", "hard-identical", "hard-cap", "hard-knapsack")
    asked = [word for family in families for word in ("--family", family)]
    assert command("export", *asked, "--pairs", 24, "--seeds", 1, "--out", folder).status == 0
    return folder


@pytest.mark.parametrize("solver", KINDS)
def test_every_solver_reaches_the_stated_optimum_of_a_set_from_both_formats(small_set, solver):
    rows = manifest(small_set)
    assert [row["file"].rpartition(".")[2] for row in rows] == ["lp", "mps"] * 9
    for row in rows:
        assert optimum(solver, small_set / row["file"]) == pytest.approx(float(row["optimum"]), abs=1), row["file"]


def test_a_manifest_gives_each_files_digest_size_and_welfare(small_set):
    for row in manifest(small_set):
        data, highs = (small_set / row["file"]).read_bytes(), highspy.Highs()
        assert (hashlib.sha256(data).hexdigest(), len(data)) == (row["sha256"], int(row["bytes"]))
        assert b"Minimise: welfare = -objective" in data
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(small_set / row["file"]))
        assert (highs.getNumCol(), highs.getNumRow()) == (int(row["variables"]), int(row["rows"]))
    first = manifest(small_set)[0]
    assert float(first["welfare"]) == -float(first["optimum"]) == auction.clear(synthetic("t4", 0, pairs=24)).welfare


def test_a_set_is_the_same_each_time(command, small_set, tmp_path):
    command("export", "--family", "tight", "--pairs", 24, "--seeds", 1, "--out", tmp_path)
    assert manifest(tmp_path) == manifest(small_set)[2:4]


def test_an_optimum_that_is_not_proven_is_left_blank(command, tmp_path):
    ran = command("export", "t4-all-island", "--out", tmp_path, "--time-limit", 0)
    assert (ran.status, [row["optimum"] for row in manifest(tmp_path)]) == (3, ["", ""])


@pytest.mark.parametrize("name", ["t4-short", "maximum-against-minimum"])
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_one_file_maximises_welfare_and_says_who_cannot_read_that(command, tmp_path, caplog, name, suffix):
    said = json.loads(command("export", name, file := tmp_path / f"model{suffix}", "--json").out)
    assert not caplog.records  # Pyomo logs to standard output
    assert said["need_minimise"] == (["cbc", "glpk"] if suffix == ".mps" else [])
    assert optimum("highs", file) == pytest.approx(said["objective"], abs=1)


@pytest.mark.parametrize("solver", ["cbc", "glpk"])
def test_and_minimises_for_those_when_asked(command, tmp_path, solver):
    said = json.loads(command("export", "t4-short", file := tmp_path / "model.mps", "--minimise", "--json").out)
    assert optimum(solver, file) == pytest.approx(said["optimum"], abs=1) == -said["objective"]


def test_cuts_and_chords_keep_the_optimum_of_any_auction_whatever_its_units_are_called(tmp_path):
    name = 'Dún "Mór"\nEnd\n\\ * RHS ' + "x" * 900
    settled = auction_of([pair(name, 10, 200_000, years=5, exempt=False)])
    odd = replace(middling(0), pairs=(*middling(0).pairs, pair(name, 10, 1)), name=name)
    for scenario in (settled, odd, *map(middling, range(1, 12))):
        result = auction.clear(scenario)
        cut, proven = with_cuts(result, Clock())
        assert proven
        for model, suffix, sign in ((cut, ".lp", 1), (cut, ".mps", 1), (with_chords(result), ".mps", -1)):
            write(model, file := tmp_path / f"model{suffix}", minimise=sign < 0)
            assert sign * optimum("highs", file) == pytest.approx(euro(result.totals.objective), abs=1)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "not clear what to export"),
        (["t4-short"], "not clear what to export"),
        (["--family", "t4"], "not clear what to export"),
        (["t4-short", "model.lp", "--family", "t4"], "not clear what to export"),
        (["t4-short", "model.txt"], "end its name with .lp or .mps"),
        (["--level", "esy", "--out", "set"], "did you mean 'easy'?"),
        (["--level", "easy", "--out", "set", "--time-limit", -1], "zero or more"),
    ],
)
def test_a_mistake_writes_nothing(command, tmp_path, monkeypatch, words, said):
    monkeypatch.chdir(tmp_path)
    ran = command("export", *words)
    assert (ran.status, list(tmp_path.iterdir())) == (2, [])
    assert said in ran.err
