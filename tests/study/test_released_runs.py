"""Runs that version 0.1.0 saved resume, and today's digest notices all that can change a run."""

import json
import shutil
from dataclasses import replace

import pytest

import auction
from auction.study.draws.study_file import read_study
from auction.study.running.released_digest import released_digest
from tests.study.sweeps import SAMPLE, outcome


@pytest.fixture
def believed(tmp_path):
    return shutil.copytree(SAMPLE / "believed", tmp_path / "believed")


def test_a_sweep_with_beliefs_and_questions_resumes(believed, tmp_path):
    resumed = auction.sweep(believed, workers=1, journal=believed / "swept.jsonl")
    afresh = auction.sweep(believed, workers=1, journal=tmp_path / "afresh.jsonl")
    assert resumed.to_dict()["run"]["resumed_runs"] == 2
    assert outcome(resumed) == outcome(afresh)


def test_a_released_trial_with_a_play_that_did_not_settle_is_run_again(believed):
    journal = believed / "swept.jsonl"
    journal.write_bytes(journal.read_bytes().replace(b'"respond_prices_settled":1', b'"respond_prices_settled":0', 1))
    resumed = auction.sweep(believed, workers=1, journal=journal)
    assert resumed.to_dict()["run"]["resumed_runs"] == 1
    assert list(resumed.runs.respond_prices_settled) == [1, 1]
    assert auction.sweep(believed, workers=1, journal=journal).to_dict()["run"]["resumed_runs"] == 2


def test_a_search_for_bids_resumes(believed, tmp_path):
    options = {"step": 75_000, "workers": 1, "certify": False}
    resumed = auction.bid(believed, journal=believed / "bids.jsonl", **options)
    afresh = auction.bid(believed, journal=tmp_path / "afresh.jsonl", **options)
    assert resumed.to_dict()["run"]["resumed_runs"] > 0
    assert resumed.margin == afresh.margin


def test_released_runs_take_todays_digest_and_those_of_another_study_are_refused(believed):
    journal = believed / "swept.jsonl"
    settings = believed / "study.toml"
    written = settings.read_text()
    settings.write_text(written.replace("common_spread = 0.1", "common_spread = 0.2"))
    with pytest.raises(auction.InputError, match="has changed"):
        auction.sweep(believed, workers=1, journal=journal)

    settings.write_text(written)
    auction.sweep(believed, workers=1, journal=journal)
    assert json.loads(journal.read_text().splitlines()[0])["study"] == read_study(believed).digest()


def test_a_study_that_the_release_could_not_state_has_no_released_digest(believed):
    study = read_study(believed)
    assert released_digest(study, ()) is not None
    assert released_digest(replace(study, base=replace(study.base, price_rule="curve")), ()) is None


def test_a_studys_digest_takes_in_each_cap_but_not_its_name_draws_or_time():
    study = read_study(SAMPLE)
    assert replace(study, name="other", description="other", draws=99, time_limit=5).digest() == study.digest()
    changed = [
        replace(study, base=replace(study.base, existing_price_cap=1)),
        replace(study, base=replace(study.base, price_cap=10**6)),
        replace(study, seed=study.seed + 1),
        replace(study, costed=frozenset({"NEW"})),
    ]
    assert len({study.digest(), study.digest("more"), *(other.digest() for other in changed)}) == 6
