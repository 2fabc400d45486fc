"""However a sweep is stopped or shared out, it gives what one process gives when left alone."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import auction
from auction.clearing import engine
from auction.study.running import workers
from tests.study.sweeps import RANDOM, dies_on_three, outcome, saved_trials

posix_only = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")

KILLS_ITSELF = """
import os, signal, sys, psutil, auction

def progress(done, total):
    if done == 20:
        print(*(child.pid for child in psutil.Process().children()), flush=True)
        os.kill(os.getpid(), signal.SIGKILL)

auction.sweep(sys.argv[1], workers=2, journal=sys.argv[2], progress=progress)
"""


@pytest.fixture(scope="module")
def left_alone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("alone")
    (folder / "study.toml").write_text(f'name = "s"{RANDOM}')
    found = outcome(auction.sweep(folder, workers=1, journal=folder / "runs.jsonl"))
    assert 0 < found["summary"][1]["winners_change"] < 1
    return found


@pytest.fixture
def path(study):
    return study(f'name = "s"{RANDOM}')


def interrupt(path, at, **options):
    def progress(done, total):
        if done == at:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        auction.sweep(path, workers=1, progress=progress, **options)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


@posix_only
def test_a_sweep_killed_midway_and_resumed_equals_one_left_alone(path, left_alone):
    journal = path.with_name("runs.jsonl")
    killed = subprocess.run([sys.executable, "-c", KILLS_ITSELF, path, journal], capture_output=True, timeout=120)
    assert killed.returncode == -signal.SIGKILL and len(saved_trials(journal)) == 10
    children = list(map(int, killed.stdout.split()))
    assert len(children) >= 2
    wait_until(lambda: all(map(has_ended, children)))
    resumed = auction.sweep(path, workers=1, journal=journal)
    assert outcome(resumed) == left_alone and resumed.to_dict()["run"]["resumed_runs"] == 20
    assert sorted(saved_trials(journal)) == list(range(24))


@pytest.mark.parametrize("kept", [0.003, 0.6, 0.9998])
def test_a_file_of_runs_cut_off_at_any_byte_is_completed(path, left_alone, kept):
    journal = path.with_name("runs.jsonl")
    interrupt(path, 16, journal=journal)
    journal.write_bytes(journal.read_bytes()[: int(kept * journal.stat().st_size)])
    assert outcome(auction.sweep(path, workers=1, journal=journal)) == left_alone
    assert sorted(saved_trials(journal)) == list(range(24))


def test_three_workers_give_what_one_gives(path, left_alone):
    assert outcome(auction.sweep(path, workers=3)) == left_alone


def test_a_killed_worker_loses_and_repeats_nothing(path, left_alone):
    journal, killed = path.with_name("runs.jsonl"), []
    earlier = psutil.Process().children()

    def progress(done, total):
        if done == 6:
            started = [child for child in psutil.Process().children() if child not in earlier]
            killed.append(next(child for child in started if "popen_loky" in " ".join(child.cmdline())))
            killed[0].kill()

    assert outcome(auction.sweep(path, workers=2, journal=journal, progress=progress)) == left_alone
    assert killed and sorted(saved_trials(journal)) == list(range(24))


def test_a_trial_that_always_kills_its_worker_is_singled_out():
    with workers.Workers(2) as pool:
        found = sorted(pool.run(dies_on_three, range(12)))
    assert found == [(number, None if number == 3 else f"line {number}") for number in range(12)]


@posix_only
def test_ctrl_c_stops_every_process_cleanly_and_the_same_command_resumes(study, tmp_path, left_alone):
    path, out = study(f'name = "s"{RANDOM}'.replace("draws = 24", "draws = 100000")), tmp_path / "out"
    command = [sys.executable, "-m", "auction", "sweep", path, "--workers", "2", "--out", out, "--json"]
    # A test run that was started in the background ignores SIGINT, and its children would too.
    heeding = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **heeding) as process:
        try:
            wait_until(lambda: (out / "runs.jsonl").exists() and len(saved_trials(out / "runs.jsonl")) > 3)
            children = [child.pid for child in psutil.Process(process.pid).children()]
            os.killpg(process.pid, signal.SIGINT)
            _, said = process.communicate(timeout=120)
        finally:
            process.kill()
    assert process.returncode == 130 and "same command to resume" in said and "Traceback" not in said
    wait_until(lambda: all(map(has_ended, children)))
    study(f'name = "s"{RANDOM}')  # the number of draws may change
    resumed = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert "Resumed" in resumed.stderr and (out / "report.html").is_file()
    assert {key: value for key, value in json.loads(resumed.stdout).items() if key != "run"} == left_alone


def test_with_no_place_named_runs_are_kept_until_the_study_is_done(path, left_alone, cache):
    interrupt(path, 10)
    resumed = auction.sweep(path, workers=1)
    assert outcome(resumed) == left_alone and resumed.to_dict()["run"]["resumed_runs"] == 10
    assert list(cache.iterdir()) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("400", "401"),
        ("each = true", ""),
        ("draws", "seed = 1\ndraws"),
        ("draws", "horizon = 9\ndraws"),
        ("draws", 'readings = "outermost"\ndraws'),
        ("draws", 'watch = "NEW"\ndraws'),
    ],
)
def test_a_changed_study_is_noticed_and_its_saved_runs_are_kept(path, old, new):
    journal = path.with_name("runs.jsonl")
    interrupt(path, 2, journal=journal)
    before = journal.read_bytes()
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(auction.InputError, match=r"has changed.*--restart"):
        auction.sweep(path, workers=1, journal=journal)
    assert journal.read_bytes() == before


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("auction/offers.csv", "95000", "95001"), ("entrants.csv", ",40,", ",41,"), ("seven-years.toml", "[7]", "[8]")],
)
def test_so_is_a_change_in_a_file_that_the_study_names(sample, file, old, new):
    journal = sample / "mine.jsonl"
    interrupt(sample, 3, journal=journal)
    (sample / file).write_text((sample / file).read_text().replace(old, new))
    with pytest.raises(auction.InputError, match="has changed"):
        auction.sweep(sample, workers=1, journal=journal)
    assert auction.sweep(sample, workers=1, journal=journal, restart=True).to_dict()["run"]["resumed_runs"] == 0


def test_a_study_changed_since_its_interruption_starts_afresh_and_says_so(path, left_alone):
    text = path.read_text()
    path.write_text(text.replace("400", "300"))
    interrupt(path, 4)
    path.write_text(text)
    sweep = auction.sweep(path, workers=1)
    assert outcome(sweep) == left_alone and "has changed" in str(sweep.warnings[0])


def test_a_file_that_is_not_a_sweeps_is_never_overwritten(path):
    before = path.read_bytes()
    with pytest.raises(auction.InputError, match="not a sweep's saved runs"):
        auction.sweep(path, workers=1, journal=path, restart=True)
    assert path.read_bytes() == before


def test_a_failed_run_is_reported_as_one_and_tried_again_next_time(path, left_alone, monkeypatch):
    clear, calls = engine.clear, []

    def fails_once(scenario, **options):
        calls.append(scenario)
        if len(calls) == 3:
            raise RuntimeError("the solver fell over")
        return clear(scenario, **options)

    monkeypatch.setattr(engine, "clear", fails_once)
    sweep = auction.sweep(path, workers=1)
    assert (sweep.status, sweep.counts) == ("failed", {"runs": 48, "optimal": 47, "time_limit": 0, "failed": 1})
    failed, its_pair = sweep.tables()["runs"][2:4]
    assert "fell over" in failed["error"] and failed["welfare"] is None and its_pair["winners_change"] is None
    assert list(sweep.summary["compared"]) == [0, 23] and "1 failed" in sweep.findings[0]
    assert outcome(auction.sweep(path, workers=1)) == left_alone and len(calls) == 50


def test_a_timed_out_run_is_reported_as_one_and_tried_again_with_more_time(study):
    text = 'synthetic = "t4"\npairs = 60\ndraws = 2\n'
    sweep = auction.sweep(study(f"{text}time_limit = 0.000001"), workers=1)
    assert sweep.status == "time-limit" and list(sweep.runs["status"]) == ["time-limit"] * 4
    assert list(sweep.summary["unsolved"]) == [2, 2] and sweep.percentiles.empty
    assert auction.sweep(study(text), workers=1).status == "optimal"
