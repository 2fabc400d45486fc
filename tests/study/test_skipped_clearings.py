"""Every outcome that `Market` finds with no clearing, or from a smaller auction, is that of a plain `clear`."""

from dataclasses import replace
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from auction.clearing.engine import clear
from auction.clearing.rules.absolute import RULES, AbsoluteRule
from auction.clearing.rules.book import Book
from auction.domain.areas import Area
from auction.domain.curve import Curve
from auction.domain.offers import Pair, Unit
from auction.domain.rules import PRICE_RULE_NAMES, READINGS
from auction.domain.scenario import Scenario
from auction.files.scenario.rule_sets import bundled_rule_sets, rule_set
from auction.study.bidding import roles
from auction.study.bidding.bids import Bid, Choices, ExplicitOffer, at_cap
from auction.study.bidding.blocks import block_prices
from auction.study.bidding.gates import waiting_behind
from auction.study.bidding.market import Market
from auction.study.power.held_gates import GateFinder
from tests.study.bidders import OUTLOOK, dublin, offer

KINDS = {1: "existing", 5: "refurbished", 10: "new"}
EVERY_RULE = list(product(bundled_rule_sets(), READINGS, PRICE_RULE_NAMES))
CHOICES = Choices.of(20_000, free_durations=True)


def tied_auction(seed):
    """Prices and sizes come from short lists, and some units are copies, so that ties are ordinary."""
    random = Random(seed)
    pairs = []
    for number in range(random.randint(7, 10)):
        area = random.choice(["Dublin", "Dublin", "Dublin", "Ireland", None])
        unit = Unit(f"U{number}", area, participant=random.choice("AB"))
        years = random.choice([1, 1, 5, 10])
        exempt = random.random() < 0.85
        own_pairs = []
        for price in random.sample(range(0, 120_001, 10_000), random.choice([1, 1, 2])):
            if random.random() < 0.15:
                years = random.choice(list(KINDS))
            kw = random.choice([10, 20, 20, 50]) * 1000
            pair = Pair(unit, kw, Fraction(price), random.random() < 0.4, years, exempt, KINDS[years])
            own_pairs.append(replace(pair, cost=Fraction(price, random.choice([1, 2, 3]))))
        pairs += own_pairs
        if random.random() < 0.25:
            pairs += [replace(pair, unit=replace(unit, name=f"V{number}")) for pair in own_pairs]

    total = sum(pair.kw for pair in pairs)
    in_dublin = sum(pair.kw for pair in pairs if pair.unit.area == "Dublin")
    knee = round(total * random.uniform(0.2, 0.7), -4)
    required = int(round(in_dublin * random.uniform(0.3, 0.9), -4))
    areas = (
        Area("Ireland", None, random.choice([0, 10_000, total // 2])),
        Area("Dublin", "Ireland", required, random.choice([None, None, None, required + 20_000])),
    )
    curve = Curve(((int(knee), Fraction(120_000)), (int(knee) + random.choice([0, 40_000, 100_000]), Fraction(0))))
    name, reading, price_rule = EVERY_RULE[seed % len(EVERY_RULE)]
    return Scenario(
        pairs=tuple(pairs),
        areas=areas,
        curve=curve,
        rules=replace(rule_set(name), gate_cap=random.choice([None, Fraction(40_000), Fraction(80_000)])),
        reading=reading,
        clearance_ratio=random.choice([Fraction(0), Fraction(0), Fraction(1, 2), Fraction(1)]),
        price_cap=Fraction(120_000),
        existing_price_cap=random.choice([None, Fraction(60_000)]),
        price_rule=price_rule,
    )


def other_offers(market, unit, random):
    """No offer, and one pair of another size, kind and cost, at a price that is no whole number of cents."""
    years = random.choice(list(KINDS))
    pair = replace(market.offer(unit, None)[0], kw=30_000, years=years, kind=KINDS[years], cost=Fraction(-1000, 7))
    priced = [replace(pair, price=Fraction(random.randrange(360_000), 3)) for _ in range(2)]
    return [{unit: ExplicitOffer(())}, *({unit: ExplicitOffer((pair,))} for pair in priced)]


def check_against_plain_clearings(scenario, random, turns=3):
    """Gives the market, once it has been asked about the moves of some turns."""
    market = Market(scenario, OUTLOOK)
    bids = {}
    for _ in range(turns):
        owner, units = random.choice(sorted(market.owners.items()))
        unit = random.choice(units)
        moves = CHOICES.unit_moves(scenario, unit) + other_offers(market, unit, random)
        moves += CHOICES.joint_moves(scenario, units, {})
        margins = market.margins(owner, bids, moves)
        for move in random.sample(moves, 10):
            after = {**bids, **move}
            plain = clear(market.scenario_with(after))
            outcome = market.outcome(after)
            assert outcome.kw == tuple(award.kw for award in plain.outcome)
            assert outcome.clearing_price == plain.totals.clearing_price
            assert outcome.annual_payment == plain.totals.annual_payment

        best = market.best_move(owner, bids, moves, least_gain=-(10**12))
        assert best.bids is moves[margins.index(max(margins))]
        bids = {**bids, **random.choice([best.bids, random.choice(moves)])}
    return market


@pytest.mark.parametrize("seed", range(len(EVERY_RULE)))
def test_every_outcome_is_that_of_a_plain_clearing(seed):
    market = check_against_plain_clearings(tied_auction(seed), Random(seed))
    assert market.clear.count < market.tried


def test_a_later_tier_is_harmless_only_where_no_inner_area_can_need_it():
    pairs = [
        offer("FLEET", None, 900, 10_000, flexible=True),
        offer("PEAKER", None, 500, 40_000, flexible=True),
        offer("IDLE", "Ireland", 1, 50_000),
        offer("LARGE", "Dublin", 100, 30_000, 10),
        offer("REFURB", "Dublin", 10, 70_000, 5),
    ]
    areas = (Area("Ireland", None, 1), Area("Dublin", "Ireland", 50_000))
    book = Book(replace(dublin(0, *pairs), areas=areas))
    harmless = roles.harmless_roles(book, [0] * len(pairs))
    assert ("Dublin", (1, True)) in harmless
    assert ("Dublin", (2, True)) not in harmless
    assert ("Ireland", (2, True)) in harmless


def test_blocks_and_changes_of_tier_step_aside_for_an_unknown_absolute_rule(monkeypatch):
    scenario = tied_auction(0)
    book = Book(scenario)
    assert len(block_prices(scenario, Fraction(50_000))) > 1
    assert roles.harmless_roles(book, book.bounds.low)

    monkeypatch.setattr(roles, "RULES", [*RULES, AbsoluteRule("made-up")])
    assert block_prices(scenario, Fraction(50_000)) == [0]
    assert not roles.harmless_roles(book, book.bounds.low)


def test_an_explicit_offer_has_its_own_size_cost_and_life():
    fleet = offer("FLEET", None, 900, 40_000, flexible=True)
    site = offer("SITE", None, 50, 60_000, 10)
    market = Market(dublin(0, fleet, site), OUTLOOK)
    larger = replace(site, kw=100_000, years=5, cost=Fraction(-10_000))
    entrant = replace(larger, unit=Unit("ENTRANT", participant="SITE"), years=1)
    moves = [
        {"SITE": ExplicitOffer(())},
        {"SITE": ExplicitOffer((replace(larger, price=Fraction(90_000)),), years=1)},
        {"SITE": ExplicitOffer(()), "ENTRANT": ExplicitOffer((entrant,))},
    ]
    later_years = sum(Fraction(100, 105) ** year for year in range(1, 5))
    assert market.margins("SITE", {}, moves) == [0, 100 * (100_000 + 70_000 * later_years), 100 * 70_000]
    assert market.offer("SITE", Bid(Fraction(70_000)))[0].kw == 50_000


@pytest.mark.parametrize("seed", range(0, len(EVERY_RULE), 2))
def test_the_gates_that_a_unit_holds_are_those_of_the_book(seed):
    scenario = tied_auction(seed)
    market = Market(scenario, OUTLOOK)
    finder = GateFinder(market, Book(scenario))
    for unit in scenario.units:
        book = Book(market.scenario_with({unit: at_cap(scenario, unit)}))
        expected = {}
        for place, i in enumerate(i for i, pair in enumerate(book.pairs) if pair.unit.name == unit):
            if book.pairs[i].price > book.price:
                for area, waiting in waiting_behind(book, i).items():
                    waiting_kw = sum(book.sizes[j] for j in waiting)
                    expected.setdefault(area, (area, [], waiting_kw))[1].append(place)
        assert finder.held(unit, at_cap(scenario, unit)) == list(expected.values())
