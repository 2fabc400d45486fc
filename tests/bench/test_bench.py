"""`bench` as a user runs it, and its runs in processes of their own."""

import json
import os
import time

import pytest

from auction.bench import isolation, worker
from auction.bench.worker import SolverJob
from auction.clearing.clock import OutOfTime
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.solver import Ending, SolverReply
from auction.study.synthetic.families import synthetic
from tests.clearing.auctions import middling

SMALL = ("--family", "t4", "--pairs", 40, "--seeds", 1)
ONCE = ("--repeats", 1, "--solver", "highs:random_seed=3")


@pytest.fixture(scope="module")
def raced(command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("race")
    assert (
        command("bench", *SMALL, *ONCE, "--formulation", "direct", "--formulation", "file", "--out", folder).status == 0
    )
    return folder, json.loads((folder / "result.json").read_text(encoding="utf-8"))


def test_each_run_is_a_row_with_its_times_its_model_and_its_log(raced):
    folder, result = raced
    direct, file = result["runs"]
    assert (direct["contender"], file["contender"]) == ("highs direct random_seed=3", "highs file random_seed=3")
    assert (direct["status"], direct["ties"], file["status"], file["ties"]) == ("optimal", "settled", "optimal", None)
    assert direct["welfare"] == direct["incumbent"] == pytest.approx(file["incumbent"], abs=1)
    for run in (direct, file):
        phases = sum(run[f"{phase}_seconds"] for phase in ("reduce", "build", "solve", "ties", "audit"))
        assert (
            0 < phases <= run["total_seconds"]
            and 0 < run["proof_seconds"] <= run["total_seconds"] - run["ties_seconds"]
        )
        assert run["cpu_seconds"] > 0 and run["variables"] > 30 and run["peak_mb"] > 10
        assert "Solving report" in (folder / run["log"]).read_text()


def test_the_bound_comes_down_to_the_optimum_and_never_passes_it(raced):
    folder, result = raced
    for run in result["runs"]:
        points = [point for point in result["progress"] if point["contender"] == run["contender"]]
        assert [point["seconds"] for point in points] == sorted(point["seconds"] for point in points)
        bounds = [point["bound"] - run["incumbent"] for point in points if point["bound"] is not None]
        assert len(bounds) > 1 and min(bounds) > -0.02 and bounds[-1] <= 1
    assert "Convergence on" in (folder / "report.html").read_text(encoding="utf-8")


def test_an_exported_set_is_the_same_model_and_compares_with_an_earlier_run(command, raced, tmp_path):
    command("export", *SMALL, "--out", tmp_path)
    result = json.loads(command("bench", tmp_path, *ONCE, "--against", raced[0], "--json").out)
    assert [(run["status"], run["digest"]) for run in result["runs"]] == [("optimal", raced[1]["runs"][1]["digest"])]
    assert [row["ratio"] > 0 for row in result["against"]] == [True]
    with next(tmp_path.glob("*.lp")).open("a") as file:
        file.write("\n")
    assert "has changed since it was exported" in command("bench", tmp_path).err
    assert "holds the input" in command("bench", *SMALL, "--against", raced[0], "--out", raced[0]).err


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "there is no auction to run"),
        (["t4-short", "--pairs", 40], "add --family"),
        (["model.mps"], "--formulation file"),
        (["--family", "tide"], "did you mean 'tied'?"),
        (["t4-short", "--solver", "higs"], "did you mean 'highs'?"),
        (["t4-short", "--solver", "highs:presolve"], "write NAME=VALUE"),
        (["t4-short", "--solver", "highs:mip_rel_gap=0.5"], "the benchmark's to set"),
        (["t4-short", "--formulation", "files"], "did you mean 'file'?"),
        (["t4-short", "--formulation", "file", "--solver", "appsi_highs"], "cannot be run on a model file"),
        (["t4-short", "--against", "nowhere"], "a folder that bench --out wrote"),
        (["t4-short", "--time-limit", 0], "above zero"),
    ],
)
def test_a_mistake_is_told_before_anything_runs(command, words, said):
    ran = command("bench", *words)
    assert (ran.status, ran.out) == (2, "")
    assert said in ran.err


RELEASED_DIGEST = "a9a350654a73dfea8f844f42c05744acc7b8258ad774b5486bf9b54a199b1494"  # what version 0.1.0 gave SMALL


@pytest.mark.parametrize(("digest", "is_same"), [(RELEASED_DIGEST, True), ("0" * 64, False)])
def test_a_run_stored_under_the_released_digest_is_known_for_the_same_auction(
    command, raced, tmp_path, digest, is_same
):
    stored = raced[1] | {"runs": [raced[1]["runs"][0] | {"digest": digest}]}
    (tmp_path / "result.json").write_text(json.dumps(stored))
    ran = command("bench", *SMALL, *ONCE, "--formulation", "direct", "--against", tmp_path, "--json")
    (row,) = json.loads(ran.out)["against"]
    assert (row["verdict"] != "another-model") == is_same


class Hangs(Highs):
    def solve(self, model, request, clock):
        time.sleep(600)


class Crashes(Highs):
    def solve(self, model, request, clock):
        os._exit(7)


class Stalls(Highs):
    def limited(self, request, clock):
        print(" T  9  3  1  5.00%  -1102  -1000  9.26%  0  0  0  9  0.1s")
        time.sleep(600)


@pytest.mark.parametrize(("solver", "status"), [(Hangs, "hung"), (Crashes, "crashed")])
def test_a_solver_that_takes_its_process_down_is_an_outcome(solver, status, monkeypatch):
    monkeypatch.setattr(isolation, "GRACE_SECONDS", 0 if solver is Hangs else 60)
    assert (
        isolation.run_alone(SolverJob(middling(0), solver(), "direct", 0.2 if solver is Hangs else 60))["status"]
        == status
    )


def test_a_solver_that_overruns_on_a_file_is_stopped_and_keeps_what_it_logged(tmp_path):
    outcome = isolation.run_alone(SolverJob(tmp_path / "model.mps", Stalls(), "file", 0.1))
    assert (outcome["status"], outcome["incumbent"], outcome["bound"]) == ("time-limit", 1000, 1102)
    assert 0 <= outcome["cpu_seconds"] < outcome["seconds"]["total"]


class Denies(Highs):
    def solve(self, model, request, clock):
        return SolverReply(Ending.INFEASIBLE, False, 0)


class SlowAtTies(Highs):
    def solve(self, model, request, clock):
        if request.stage == "ties":
            raise OutOfTime
        return super().solve(model, request, clock)


@pytest.mark.parametrize(("solver", "said"), [(Denies, ("wrong", None)), (SlowAtTies, ("optimal", "time-limit"))])
def test_the_status_is_that_of_violations_and_welfare(solver, said):
    outcome = worker.clear(synthetic("t4", 0, pairs=20), solver(), "direct", 60)
    assert (outcome["status"], outcome.get("ties")) == said
