"""Both kinds of evidence, and that neither vouches for a wrong result."""

import json
from dataclasses import replace
from functools import cache

import pytest

import auction
from auction.clearing import certify
from auction.clearing.certify import certified
from auction.clearing.clock import Clock
from auction.clearing.milp.highs import Highs
from auction.clearing.outcome import audited
from auction.clearing.proof.check_proof import check
from auction.clearing.rules import absolute
from auction.clearing.rules.book import Book
from auction.domain.problems import ClearingError
from auction.domain.rules import RuleSet
from tests.clearing.auctions import auction_of, crowded, middling, quantities

BUNDLED = ["five-year-gate", "maximum-against-minimum", "nine-or-ten-years", "t1-top-up", "t4-all-island", "t4-short"]


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(certify, "SECONDS", 120.0)  # for a loaded machine


@cache
def example():
    return auction.clear(auction.load("five-year-gate"))


def kinds(result):
    return result.run["evidence"]["milp"], result.run["evidence"]["proof"]


@pytest.mark.parametrize("name", BUNDLED)
def test_every_bundled_auction_has_both_kinds(name):
    result = auction.clear(auction.load(name), certify=True)
    assert kinds(result) == ("agrees", "checked")
    assert check(result.proof_files["proof.json"]).cleared == quantities(result)


def test_an_auction_with_no_offers_has_both():
    assert kinds(auction.clear(auction_of([]), certify=True)) == ("agrees", "checked")


@pytest.mark.parametrize("family", [middling, crowded])
def test_seeded_auctions_are_proven(family):
    for seed in range(60):
        result = auction.clear(family(seed))
        assert certify._proof(Book(result.scenario), quantities(result), Clock(120))


def test_the_function_certifies_only_when_asked():
    assert "evidence" not in example().run and example().proof_files is None
    assert "search alone" in example().evidence
    assert certified(example()) == example()


def test_the_command_certifies_unless_told_not_to(command, tmp_path):
    done = command("clear", "five-year-gate", "--out", tmp_path)
    assert done.status == 0
    assert json.loads((tmp_path / "result.json").read_text())["run"]["evidence"]["proof"] == "checked"
    assert check((tmp_path / "proof.json").read_bytes()) and (tmp_path / "check_proof.py").exists()
    done = command("clear", "five-year-gate", "--no-certify", "--json")
    assert "evidence" not in json.loads(done.out)["run"]


def wrong():
    """A lawful outcome that is not the best, and says that it is."""
    book = Book(example().scenario)
    return audited(book, book.bounds.low)


def test_the_prover_alone_catches_a_wrong_result(monkeypatch):
    monkeypatch.setattr(certify._WholeMilp, "run", lambda self: None)
    with pytest.raises(ClearingError, match="the prover found a lawful outcome with a lower violation cost"):
        certified(wrong())


def test_highs_alone_catches_a_wrong_result(monkeypatch):
    monkeypatch.setattr(certify, "_knows_the_rules", lambda *_: False)
    with pytest.raises(ClearingError, match="HiGHS found a lawful outcome with a lower violation cost"):
        certified(wrong())


def test_a_prover_that_lies_gets_no_checked(monkeypatch):
    monkeypatch.setattr(certify._WholeMilp, "run", lambda self: None)
    monkeypatch.setattr(certify.prover, "prove", lambda _: [])
    result = certified(wrong())
    assert kinds(result) == ("unfinished", "none") and result.proof_files is None
    assert "the checker refused it" in result.evidence


def test_a_solver_that_fails_is_reported(monkeypatch):
    def fail(*_):
        raise ClearingError("HiGHS failed")

    result = example()
    monkeypatch.setattr(Highs, "solve", fail)
    assert kinds(certified(result)) == ("failed", "checked")


def test_the_time_limit_bounds_the_evidence():
    result = certified(example(), time_limit=0)
    assert (result.status, *kinds(result)) == ("optimal", "unfinished", "none")
    assert "did not finish" in result.evidence and "none was found in the time allowed" in result.evidence
    assert kinds(auction.clear(middling(1), time_limit=0, certify=True)) == ("unfinished", "none")


def test_a_rule_that_the_checker_does_not_know_gets_no_checked(monkeypatch):
    result = example()
    monkeypatch.setattr(certify, "RULES", [*absolute.RULES, absolute.AbsoluteRule("shared-connection")])
    assert kinds(certified(result)) == ("agrees", "none")


def test_nor_does_a_new_way_to_place_exempt_pairs():
    class LongestFirst(RuleSet):
        def tier(self, exempt_pair):
            return 11 - exempt_pair.years

    result = auction.clear(replace(example().scenario, rules=LongestFirst("longest-first")), certify=True)
    assert kinds(result) == ("agrees", "none")
    assert "a rule that the checker does not know" in result.evidence


def test_a_time_limit_may_be_text():
    assert auction.clear(example().scenario, time_limit="50").status == "optimal"
    for limit in ("soon", "-1", "nan", [5]):
        with pytest.raises(auction.InputError, match="give a number of seconds"):
            auction.clear(example().scenario, time_limit=limit)
