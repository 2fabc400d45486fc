import json
import os
import shutil
import time
from importlib.util import find_spec

import pytest

import auction
from auction.bench import isolation
from auction.bench.contenders import field
from auction.bench.race import judge
from auction.bench.results import Bench
from auction.bench.worker import Job
from auction.clearing import engine
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.other_solvers import OtherSolver
from auction.clearing.milp.scip import Scip
from auction.clearing.milp.solver import Answer, Ending
from tests.clearing.auctions import BASE, auction_of, middling, pair, quantities


def test_each_run_is_a_row_with_its_phases_and_its_model(command):
    ran = command("bench", "--family", "t4", "--pairs", 20, "--pairs", 40, "--seeds", 1, "--repeats", 1,
                  "--solver", "highs:random_seed=3", "--formulation", "direct", "--json")  # fmt: skip
    runs = json.loads(ran.out)["runs"]
    assert [(run["pairs"], run["contender"], run["status"]) for run in runs] == [
        (pairs, "highs direct random_seed=3", "optimal") for pairs in (20, 40)
    ]
    for run in runs:
        phases = sum(run[f"{phase}_seconds"] for phase in ("reduce", "build", "solve", "ties", "audit"))
        assert 0 < phases <= run["total_seconds"]
        assert run["variables"] > run["open_pairs"] > 10
        assert run["peak_mb"] > 10


def test_an_absent_solver_is_named_and_skipped(monkeypatch):
    monkeypatch.setattr(Scip, "version", lambda _: None)
    entrants = field(["scip", "highs"], [], 1)
    assert ([contender.name for contender in entrants.contenders], entrants.absent) == (
        ["highs tuned", "highs direct"],
        ["scip"],
    )


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "there is no auction to run"),
        (["t4-short", "--pairs", 40], "add --family"),
        (["--family", "tide"], "did you mean 'tied'?"),
        (["t4-short", "--solver", "higs"], "did you mean 'highs'?"),
        (["t4-short", "--solver", "highs:presolv=off"], "does not take the option presolv=off"),
        (["t4-short", "--solver", "highs:presolve"], "write NAME=VALUE"),
        (["t4-short", "--solver", "highs:threads=4"], "the benchmark's to set"),
        (["t4-short", "--time-limit", 0], "above zero"),
    ],
)
def test_a_mistake_is_told_before_anything_runs(command, words, said):
    ran = command("bench", *words)
    assert (ran.status, ran.out) == (2, "")
    assert said in ran.err


class Hangs(Highs):
    def solve(self, model, request, clock):
        time.sleep(600)


class Crashes(Highs):
    def solve(self, model, request, clock):
        os._exit(7)


class Denies(Highs):
    def solve(self, model, request, clock):
        return Answer(Ending.INFEASIBLE, False, 0)


@pytest.mark.parametrize(("solver", "status"), [(Hangs, "hung"), (Crashes, "crashed"), (Denies, "wrong")])
def test_a_solver_that_misbehaves_is_an_outcome(solver, status, monkeypatch):
    monkeypatch.setattr(isolation, "GRACE_SECONDS", 0 if solver is Hangs else 60)
    assert isolation.run_alone(Job(middling(0), solver(), "direct", 1))["status"] == status


def test_an_optimal_answer_that_another_beats_is_wrong():
    claims = [([10**6, 0], "optimal"), ([0, 10**6], "optimal"), ([0, 0], "time-limit"), ([5, 0], "time-limit")]
    outcomes = [{"cleared": cleared, "status": status} for cleared, status in claims]
    judge(auction_of([BASE, pair("DEARER", 1000, "50000.01")]), outcomes)
    assert [outcome["status"] for outcome in outcomes] == ["optimal", "wrong", "time-limit", "wrong"]


def test_means_and_the_profile_count_the_unproven_against_a_contender():
    times = {("a", "X"): [0.9, 0.8, 1.7], ("b", "X"): [3.9] * 3, ("a", "Y"): [0.3] * 3, ("b", "Y"): [0.1, None, 0.1]}
    runs = [
        {"auction": name, "pairs": 1, "contender": who, "peak_mb": 1, "total_seconds": seconds}
        | {"status": "optimal" if seconds else "wrong"}
        for (name, who), repeats in times.items()
        for seconds in repeats
    ]
    bench = Bench(runs, {"time_limit": 9.9, "repeats": 3}, [], [], "", {})
    assert [(row["contender"], row["proven"], row["wrong"]) for row in bench.summary] == [("X", 2, 0), ("Y", 1, 1)]
    assert [row["mean_seconds"] for row in bench.summary] == pytest.approx([1.9, 1.9])
    assert [tuple(row.values()) for row in bench.profile] == [("X", 1, 0.5), ("X", pytest.approx(3), 1), ("Y", 1, 0.5)]


@pytest.mark.parametrize(
    "solver",
    [
        pytest.param(Scip(), marks=pytest.mark.skipif(not find_spec("pyscipopt"), reason="no SCIP"), id="scip"),
        pytest.param(OtherSolver("cbc"), marks=pytest.mark.skipif(not shutil.which("cbc"), reason="no CBC"), id="cbc"),
        pytest.param(OtherSolver("appsi_highs"), id="any that Pyomo knows"),
    ],
)
@pytest.mark.parametrize("formulation", engine.FORMULATIONS)
def test_another_solver_gives_the_same_awards(solver, formulation):
    for scenario in (*map(middling, range(4)), auction.load("five-year-gate")):
        result = engine.clear(scenario, formulation=formulation, solver=solver)
        assert quantities(result) == quantities(auction.clear(scenario))
