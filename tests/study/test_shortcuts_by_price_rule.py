"""Under each price rule, and with a gate cap, `explain`, `bid`, `power` and `respond` agree with brute force."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product

import pytest

import auction
from auction.clearing.rules.book import Book
from auction.domain.curve import Curve
from auction.domain.rules import PRICE_RULE_NAMES
from auction.study.bidding.bids import LEAST_GAIN, Choices
from auction.study.bidding.market import Market, Move
from auction.study.explain.regimes import Regimes
from auction.study.respond.rounds import Game
from tests.study import test_bid, test_explain, test_power
from tests.study.bidders import OUTLOOK, STEP, owned_auction, refurbishment_holds_the_gate, slow_margin
from tests.study.small import CAP, gated_auction, small_auction

CASES = list(enumerate(product(PRICE_RULE_NAMES, [False, True])))


def under(scenario, price_rule, has_gate_cap):
    gate_cap = scenario.price_cap * Fraction(5, 8) if has_gate_cap else None
    return replace(scenario, price_rule=price_rule, rules=replace(scenario.rules, gate_cap=gate_cap))


def with_step_at_an_offer(scenario, seed):
    """The demand curve falls sheer just where some offers end, so that it passes between two."""
    merit_order = sorted(scenario.pairs, key=lambda pair: pair.price)
    kw = sum(pair.kw for pair in merit_order[: 1 + seed % len(merit_order)])
    return replace(
        scenario, curve=Curve(((kw, Fraction(CAP - seed % 7)), (kw, Fraction(seed % 5)), (kw * 2, Fraction(0))))
    )


def check_regimes(scenario):
    pair = scenario.pairs[0]
    rest = scenario.without(pair.unit.name)
    alone = replace(rest, pairs=(pair, *rest.pairs))
    regimes = Regimes(rest, pair)
    books = [Book(test_explain.bidding(alone, pair, bid)[0]) for bid in range(CAP + 3)]
    assert [book.price for book in books] == [regimes.clearing_price(bid) for bid in range(CAP + 3)]

    for first, last in regimes.between(0, CAP + 2):
        rules = [(book.tiers, book.bounds, book.joins_gates(0)) for book in books[first : last + 1]]
        assert rules == [rules[0]] * len(rules)

    for left, right in pairwise([0, *regimes.bends(0, CAP + 2), CAP + 2]):
        prices = [(books[bid].price, max(books[bid].price, bid)) for bid in range(left, right + 1)]
        rises = {(after[0] - before[0], after[1] - before[1]) for before, after in pairwise(prices)}
        assert len(rises) == 1


@pytest.mark.parametrize(("seed", "case"), CASES, ids=str)
def test_rules_stay_the_same_in_a_regime_and_prices_are_straight_between_bends(seed, case):
    for number in range(20 * seed, 20 * seed + 20):
        scenario = under(small_auction(number), *case)
        check_regimes(scenario)
        check_regimes(with_step_at_an_offer(scenario, number))


@pytest.mark.parametrize(("seed", "case"), CASES, ids=str)
def test_winning_ranges_agree_with_clearing_at_every_price(seed, case):
    test_explain.checked_ranges(under(gated_auction(100 + seed), *case), "U0")
    test_explain.checked_ranges(under(small_auction(100 + seed), *case), "U0")
    test_explain.checked_ranges(under(with_step_at_an_offer(small_auction(seed), seed + 2), *case), "U0")


@pytest.mark.parametrize(("seed", "case"), CASES, ids=str)
def test_no_single_change_of_bid_beats_the_answer_and_the_caps_win_what_a_clearing_gives(seed, case):
    scenario = under(owned_auction(3 * seed), *case)
    test_bid.check_no_single_change_beats_the_answer(scenario, is_free=seed % 3 == 0)
    test_power.check_what_the_caps_win(scenario)


class EveryBidCleared(Market):
    def best_move(self, owner, bids, moves, least_gain=LEAST_GAIN):
        units = self.owners[owner]
        before = slow_margin(self.scenario, self.scenario_with(bids), units)
        margins = [slow_margin(self.scenario, self.scenario_with({**bids, **move}), units) for move in moves]
        gain = max(margins) - before
        return Move(moves[margins.index(max(margins))], gain) if gain > least_gain else None


@pytest.mark.parametrize(("seed", "case"), CASES, ids=str)
def test_bidders_make_the_moves_that_clearing_every_bid_gives(seed, case):
    scenario = under(owned_auction(3 * seed + seed % 2), *case)
    choices = Choices.of(STEP, free_durations=seed % 3 == 0)
    play = Game(Market(scenario, OUTLOOK), choices).play({}, 2)
    assert play.steps
    assert play == Game(EveryBidCleared(scenario, OUTLOOK), choices).play({}, 2)


@pytest.mark.parametrize("workers", [1, 2])
def test_progress_rises_to_one_total_and_moves_within_a_case(workers):
    calls = []
    scenario = refurbishment_holds_the_gate()
    auction.respond(
        scenario, choices="prices", workers=workers, certify=False, progress=lambda *told: calls.append(told)
    )
    assert calls == sorted(calls)
    assert (calls[0], calls[-1]) == ((0, 200), (200, 200))
    assert workers > 1 or any(0 < done < 100 for done, _ in calls)
