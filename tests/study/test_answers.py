"""What the answers of `compare`, `respond`, `sequence` and `sweep` share: evidence, counts, digests and certainty."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

import auction
from auction.domain.finding import Certainty
from tests.study.sweeps import RANDOM, SAMPLE

AUCTION = auction.load(SAMPLE / "auction")
FEW_DRAWS = RANDOM.replace("draws = 24", "draws = 3")
QUICK = {
    "compare": {},
    "respond": {"choices": "prices", "step": 75_000, "rounds": 1, "workers": 1},
    "sequence": {"years": 2},
}


def ask(name, scenario=AUCTION, **options):
    return getattr(auction, name)(scenario, **{**QUICK[name], "certify": False, **options})


def certainties(answer):
    return {finding.code: finding.certainty for finding in answer.conclusions}


@pytest.mark.parametrize(
    ("words", "outcomes"),
    [
        (("compare",), 2),  # one for each rule set
        (("respond", "--rules", "cmc-v11", "--choices", "prices", "--step", 75_000, "--workers", 1), 2),  # first, last
        (("sequence", "--rules", "cmc-v11", "--years", 2), 2),  # one for each year
    ],
)
def test_a_command_certifies_the_outcomes_that_it_reports(command, words, outcomes):
    name, *options = words
    evidence = json.loads(command(name, SAMPLE / "auction", *options, "--json").out)["run"]["evidence"]
    assert evidence["outcomes"] == evidence["proof_checked"] == outcomes


def test_a_sweep_certifies_its_least_median_and_greatest_run(command, study):
    path = study("rules = ['cmc-07-24']" + RANDOM.replace("draws = 24", "draws = 5"))
    evidence = json.loads(command("sweep", path, "--workers", 1, "--json").out)["run"]["certified"]
    assert evidence["outcomes"] == evidence["proof_checked"] == 3


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("compare", [{"discount_rate": 0.06}, {"horizon": 9}, {"replacement_price": 1}, {"readings": "innermost"}]),
        ("respond", [{"discount_rate": 0.06}, {"step": 150_000}, {"rounds": 2}, {"start": "caps"}]),
        ("sequence", [{"discount_rate": 0.06}, {"years": 3}, {"lift": "Dublin:2"}, {"returning_price": 1}]),
    ],
)
def test_whatever_can_change_an_answer_changes_its_digest(name, changes):
    other_cap = {"scenario": replace(AUCTION, price_cap=Fraction(160_000))}
    other_second_rules = {"rules": ["cmc-v11", "duration-penalty"]}
    digests = [ask(name, **options).run.input_digest for options in ({}, other_cap, other_second_rules, *changes)]
    assert len(set(digests)) == len(digests)
    assert ask(name, time_limit=600).run.input_digest == digests[0]


def test_a_study_has_one_digest_for_each_number_of_draws(study):
    digests = set()
    for draws in (2, 3):
        path = study(RANDOM.replace("draws = 24", f"draws = {draws}"))
        digests.add(auction.sweep(path, workers=1).run.input_digest)
        digests.add(auction.sequence(path, years=1, workers=1).run.input_digest)
    assert len(digests) == 4


def test_a_comparison_counts_its_clearings_under_every_reading_and_tells_its_progress():
    told = []
    comparison = ask("compare", progress=lambda done, total: told.append((done, total)))
    assert told == [(1, 2), (2, 2)]
    assert (comparison.run.clearings, comparison.run.unproven_clearings) == (6, 0)


def test_a_comparison_is_exact_but_for_its_premise():
    by_code = certainties(ask("compare"))
    assert by_code.pop("held-fixed") is Certainty.ASSUMED
    assert set(by_code.values()) == {Certainty.EXACT}


def test_a_play_is_exact_only_if_it_settles():
    for rounds, ending, certainty in ((1, "unsettled", Certainty.ESTIMATED), (12, "settled", Certainty.EXACT)):
        responses = ask("respond", rules="cmc-v11", rounds=rounds, step=10_000, start="caps")
        assert list(responses.cases["ending"]) == [ending]
        assert certainties(responses)["play-ends"] is certainty


def test_means_over_draws_are_estimates(study):
    assert set(certainties(ask("sequence")).values()) == {Certainty.EXACT}
    assert Certainty.EXACT not in certainties(ask("sequence", study(FEW_DRAWS), workers=1)).values()
    by_code = certainties(auction.sweep(study(FEW_DRAWS), workers=1))
    assert by_code["mean-contrast"] is by_code["price-spread"] is Certainty.ESTIMATED


def test_a_mean_difference_whose_interval_holds_zero_is_too_close_to_call():
    auctions = ask("sequence")
    (difference,) = auctions.case_differences
    for low, certainty in ((-1, Certainty.TOO_CLOSE), (1, Certainty.EXACT)):
        lead = replace(auctions, case_differences=[difference._replace(low=low, high=2)]).conclusions[0]
        assert lead.certainty is certainty
        assert ("too close to call" in lead.sentence()) == (low < 0)
