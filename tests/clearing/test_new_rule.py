"""A constraint that is added to the rules, the formulation and the audit alone is honoured by the default route."""

import pytest

import auction
from auction.clearing import certify
from auction.clearing.milp.formulation import Formulation
from auction.clearing.rules import absolute, audit
from auction.clearing.rules.book import Book
from tests.clearing.auctions import auction_of, middling, pair, quantities, winners

MOST_KW = 500_000


def twins(book):
    return [i for i, each in enumerate(book.pairs) if each.unit.name.startswith("TWIN")]


def shared_connection(model):
    yield 0, sum(model.book.sizes[i] * model.share(i) for i in twins(model.book)) <= MOST_KW


def overloaded(book, cleared):
    if sum(cleared[i] for i in twins(book)) > MOST_KW:
        yield audit.Breach(twins(book)[0], "shared-connection", "clears more than its connection carries")


@pytest.fixture
def with_the_rule(monkeypatch):
    always = Formulation.always
    rule = absolute.AbsoluteRule("shared-connection", binds=lambda book: bool(twins(book)))
    monkeypatch.setattr(Formulation, "shared_connection", shared_connection, raising=False)
    monkeypatch.setattr(Formulation, "always", lambda model: [*always(model), model.shared_connection])
    monkeypatch.setattr(audit, "CHECKS", [*audit.CHECKS, overloaded])
    absolute.RULES.append(rule)
    yield
    absolute.RULES.remove(rule)


TWINS = auction_of([
    pair("TWIN-A", 400, 10_000),
    pair("TWIN-B", 400, 20_000, flexible=True),
    pair("OTHER", 900, 30_000, flexible=True),
])  # fmt: skip


def test_without_the_rule_both_twins_clear():
    assert winners(auction.clear(TWINS)) == {"TWIN-A": 400, "TWIN-B": 400, "OTHER": 200}


def test_the_default_route_honours_it(with_the_rule):
    result = auction.clear(TWINS)
    assert (result.status, winners(result)) == ("optimal", {"TWIN-A": 400, "TWIN-B": 100, "OTHER": 500})


def test_no_proof_is_claimed_under_a_rule_that_the_checker_does_not_know(with_the_rule, monkeypatch):
    monkeypatch.setattr(certify, "SECONDS", 120.0)
    result = auction.clear(TWINS, certify=True)
    evidence = result.run["evidence"]
    assert (evidence["milp"], evidence["proof"], result.proof_files) == ("agrees", "none", None)
    assert "a rule that the checker does not know" in evidence["no_proof_because"]


def test_the_search_still_runs_where_it_does_not_bind(with_the_rule):
    assert auction.clear(middling(3)).run["model"]["open_pairs"] == 0


def test_every_breach_is_of_a_listed_rule():
    named = set()
    for seed in range(40):
        book = Book(middling(seed))
        best = quantities(auction.clear(book.scenario))
        for cleared in (book.sizes, [-1] * len(best), [1] * len(best)):
            named |= {breach.rule for breach in audit.breaches(book, cleared)}
    assert named == {rule.name for rule in absolute.RULES}
