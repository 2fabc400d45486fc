"""A solver is stopped from outside, and one that fails never leaves a clearing without a result."""

import os
import subprocess
import sys
import time
from threading import Event
from unittest.mock import patch

import psutil
import pytest

import auction
from auction.clearing import engine
from auction.clearing.clock import Clock
from auction.clearing.milp import process
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.solver import Ending, SolverReply
from auction.clearing.search import tuning
from auction.clearing.search.branch_and_bound import Search
from auction.domain.problems import ClearingError
from tests.clearing.auctions import area, auction_of, middling, pair


def reports_and_hangs(report):
    report(os.getpid())
    time.sleep(600)


def crashes(report):
    os._exit(7)


def own_id(report):
    return os.getpid()


def test_a_child_that_ignores_the_limit_is_killed_and_its_last_report_is_kept():
    clock = Clock(None, on_progress=lambda _: clock.stop() if time.monotonic() > soon else None)
    child = process.call(own_id, (), Clock(), None)
    soon = time.monotonic() + 0.5
    assert process.call(reports_and_hangs, (), clock, None) == child
    assert not psutil.pid_exists(child)


def test_ctrl_c_kills_the_child():
    def interrupt(_):
        raise KeyboardInterrupt

    child = process.call(own_id, (), Clock(), None)
    with pytest.raises(KeyboardInterrupt):
        process.call(reports_and_hangs, (), Clock(None, interrupt), None)
    assert not psutil.pid_exists(child)


def test_a_crash_is_an_error_and_the_next_call_has_a_new_child():
    with pytest.raises(ClearingError, match="status 7"):
        process.call(crashes, (), Clock(), None)
    assert process.call(own_id, (), Clock(), None) != os.getpid()


def test_a_child_ends_with_a_parent_that_is_killed():
    script = (
        "from auction.clearing.clock import Clock; from auction.clearing.milp import process; import os\n"
        "from tests.clearing.test_stopping import own_id, reports_and_hangs\n"
        "print(process.call(own_id, (), Clock(), None), flush=True)\n"
        "process.call(reports_and_hangs, (), Clock(None, lambda _: os._exit(0)), None)"
    )
    child = int(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout)
    for _ in range(600):
        try:
            if psutil.Process(child).status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.05)
    pytest.fail("the child outlived its parent")


class Denies(Highs):
    def solve(self, model, request, clock):
        return SolverReply(Ending.INFEASIBLE, False, float("inf"))


class ErrsAtFirst(Highs):
    def solve(self, model, request, clock):
        if request.attempt == 0 and request.stage == "ties":
            raise ClearingError("no answer")
        return super().solve(model, request, clock)


def test_a_solver_that_always_fails_leaves_a_lawful_outcome_with_true_gaps():
    best, result = auction.clear(middling(1)), engine.clear(middling(1), formulation="direct", solver=Denies())
    assert result.status == "unproven"
    assert result.welfare + result.gap >= best.welfare
    assert result.violation_cost - result.violation_gap <= best.violation_cost


def test_a_solver_that_errs_is_asked_again():
    assert engine.clear(middling(1), formulation="direct", solver=ErrsAtFirst()) == auction.clear(middling(1))


def test_the_search_takes_back_what_the_solver_fails_on():
    expected = auction.clear(middling(1))
    with patch.multiple(tuning, STEPS=0, STEPS_PER_PAIR=0):
        result = engine.clear(middling(1), solver=Denies())
    assert (result, result.run["model"]["solves"] > 0) == (expected, True)


@pytest.mark.parametrize("seed", range(6))
def test_the_result_is_the_same_when_the_milp_outruns_the_search(seed, monkeypatch):
    expected, core, stalled = auction.clear(middling(seed)), Search.core, Event()

    def stalls_once(search):
        if not stalled.is_set():
            stalled.set()
            while search.clock.left():
                time.sleep(0.005)
        return core(search)

    monkeypatch.setattr(Search, "core", stalls_once)
    monkeypatch.setattr(tuning, "HEAD_START", 0)
    assert auction.clear(middling(seed), time_limit=120) == expected


@pytest.mark.parametrize("kw", range(40, 70, 3))
def test_a_solver_that_lands_between_two_kw_of_a_steep_curve_is_cut_off_there(kw):
    pairs = [pair("FIRM", 0.033, 10**7), pair("PART", 0.04, 7 * 10**7, "A", flexible=True)]
    scenario = auction_of(pairs, [area("A", 0.002)], ((0.03, 16 * 10**7), (kw / 1000, 3 * 10**7)))
    assert auction.clear(scenario, formulation="direct") == auction.clear(scenario)
