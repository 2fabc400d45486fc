"""Sweeps on a real Dask cluster: a scheduler and worker processes of our own, on loopback."""

import logging
import socket
import sys

import pytest

import auction
from auction.study.running import runner, workers
from tests.study.sweeps import RANDOM, dies_on_three, outcome, saved_trials


def local_cluster(**options):
    distributed = pytest.importorskip("distributed", reason="Dask is not installed: it is the `dask` extra")
    quiet = {"dashboard_address": "127.0.0.1:0", "silence_logs": logging.CRITICAL}
    return distributed.LocalCluster(host="127.0.0.1", **quiet, **options)


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(n_workers=2, threads_per_worker=2, scheduler_kwargs={"allowed_failures": 0}) as running:
        yield running


def test_a_cluster_gives_what_one_process_gives(study, cluster):
    path = study(RANDOM)
    journal = path.with_name("runs.jsonl")
    sweep = auction.sweep(path, scheduler=cluster.scheduler_address, journal=journal)
    assert sweep.status == "optimal" and outcome(sweep) == outcome(auction.sweep(path, workers=1))
    assert sorted(saved_trials(journal)) == list(range(24))


def test_responses_and_sequences_resume_on_a_cluster(study, cluster):
    text = (
        'scenario = "five-year-gate"\ndraws = {}\n[[vary]]\nwhat = "demand_mw"\nscale = {{ uniform = [0.9, 1.1] }}\n'
        '[respond]\nchoices = "prices"\nstep = 50000\n[sequence]\nyears = 2\n'
    )
    journal = (path := study(text.format(1))).with_name("runs.jsonl")
    auction.sweep(path, workers=1, journal=journal)
    sweep = auction.sweep(path := study(text.format(3)), scheduler=cluster.scheduler_address, journal=journal)
    assert sweep.to_dict()["run"]["resumed_runs"] == len(sweep.runs) / 3
    assert sweep.runs.equals(auction.sweep(path, workers=1).runs)
    assert sweep.runs.sequence_present_value.nunique() > 1 and sweep.runs.respond_prices_annual_payment.all()


def test_a_cluster_with_another_version_is_refused(study, cluster, monkeypatch):
    monkeypatch.setattr(runner, "VERSION", "0.0.0")
    with pytest.raises(auction.InputError, match=r"and not 0\.0\.0"):
        auction.sweep(study(RANDOM), scheduler=cluster.scheduler_address)


def test_trials_that_shared_a_dead_worker_with_its_killer_are_not_blamed(cluster):
    with workers.Workers(scheduler=cluster.scheduler_address) as pool:
        found = sorted(pool.run(dies_on_three, range(12)))
    assert found == [(number, None if number == 3 else f"line {number}") for number in range(12)]


def test_a_cluster_that_goes_down_is_told_of_and_its_runs_are_kept(study):
    path = study(RANDOM.replace("draws = 24", "draws = 5000"))
    journal = path.with_name("runs.jsonl")
    with local_cluster(n_workers=1, threads_per_worker=1, processes=False, protocol="tcp") as cluster:

        def progress(done, total):
            if done == 4:
                cluster.close()

        with pytest.raises(auction.InputError, match="run again"):
            auction.sweep(path, scheduler=cluster.scheduler_address, journal=journal, progress=progress)
    resumed = auction.sweep(study(RANDOM), workers=1, journal=journal)
    assert resumed.status == "optimal" and len(saved_trials(journal)) >= 24


def test_an_address_where_no_scheduler_answers_is_told_of(study, monkeypatch):
    pytest.importorskip("distributed", reason="Dask is not installed: it is the `dask` extra")
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(auction.InputError, match="no Dask scheduler answers"):
            auction.sweep(study(RANDOM), scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_without_dask_the_cure_is_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(auction.InputError, match=r"sem-auction\[dask\]"):
        next(workers.Workers(scheduler="unused").run(str, [1]))
