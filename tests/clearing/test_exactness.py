"""The outcome is the best one, by whichever route it is reached."""

from dataclasses import replace
from itertools import product

import pytest

import auction
from auction.domain.rules import READINGS
from auction.study.synthetic.families import FAMILIES, synthetic
from tests.clearing.auctions import (
    RULE_SETS,
    crowded,
    fleets,
    middling,
    needy,
    quantities,
    siblings,
    tiny,
    varied,
    with_choices,
)
from tests.clearing.oracle import Oracle
from tests.clearing.routes import ROUTES, route

every_rule = pytest.mark.parametrize(
    ("case", "rules", "reading"),
    [
        pytest.param(case, rules, reading, id=f"{rules.name}-{reading}")
        for case, (rules, reading) in enumerate(product(RULE_SETS, READINGS))
    ],
)


def by_every_route(scenario, solves=True):
    found = {"direct": quantities(auction.clear(scenario, formulation="direct"))} if solves else {}
    for name in ROUTES:
        if solves or "MILP" not in name:
            with route(name):
                found[name] = quantities(auction.clear(scenario))
    return found


@pytest.mark.parametrize("draw", [tiny, needy, crowded, fleets, siblings, varied])
@pytest.mark.parametrize("first", range(0, 60, 20))
def test_every_route_finds_what_trying_every_outcome_finds(draw, first):
    for seed in range(first, first + 20):
        found = by_every_route(draw(seed), solves=seed % 3 == 0)
        assert found == dict.fromkeys(found, Oracle(draw(seed)).best()), seed


def test_under_other_price_rules_and_gate_caps_the_routes_agree_on_larger_auctions():
    for seed in range(12):
        found = by_every_route(with_choices(middling(seed), seed))
        assert found == dict.fromkeys(found, found["direct"]), seed


@every_rule
def test_with_and_without_reductions_the_awards_are_identical(case, rules, reading):
    for seed in range(2 * case, 2 * case + 2):
        found = by_every_route(replace(middling(seed), rules=rules, reading=reading))
        assert found == dict.fromkeys(found, found["direct"]), seed


@every_rule
def test_and_so_they_are_on_auctions_of_a_realistic_shape(case, rules, reading):
    family = list(FAMILIES)[(case + case // len(FAMILIES)) % len(FAMILIES)]
    scenario = replace(synthetic(family, case, pairs=45), rules=rules, reading=reading)
    assert auction.clear(scenario) == auction.clear(scenario, formulation="direct")
