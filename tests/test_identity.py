"""A digest takes in all that can change a result, and nothing else."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction

import pytest

import auction
from auction.domain.areas import Area
from auction.domain.curve import Curve
from auction.domain.identity import digest
from auction.domain.offers import Pair, Unit
from auction.domain.problems import Problem
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario

SCENARIO = Scenario(
    pairs=(
        Pair(Unit("A", "Dublin"), 10_000, Fraction(100), flexible=True),
        Pair(Unit("B", "Ireland"), 20_000, Fraction(401, 2), flexible=False),
    ),
    areas=(Area("Ireland"), Area("Dublin", "Ireland", 5000)),
    curve=Curve(((15_000, Fraction(500)), (40_000, Fraction(0)))),
    rules=RuleSet("ours"),
)

# Another value for each field that can change a result.
CHANGES = {
    Scenario: {
        "pairs": SCENARIO.pairs[:1],
        "areas": (*SCENARIO.areas, Area("North")),
        "curve": Curve(((15_000, Fraction(501)), (40_000, Fraction(0)))),
        "rules": RuleSet("ours", tier_by="none"),
        "reading": "innermost",
        "clearance_ratio": Fraction(1, 2),
        "seed": 1,
        "gbp_per_eur": Fraction(9, 10),
        "price_cap": Fraction(1000),
        "existing_price_cap": Fraction(1000),
        "price_rule": "another",
        "refurbished_cap": "existing",
        "below_cost": "offer",
        "delivery": (("new", Fraction(1, 2)),),
    },
    Pair: {
        "unit": Unit("AA", "Dublin"),
        "kw": 10_001,
        "price": Fraction(100_001, 1000),
        "flexible": False,
        "years": 2,
        "exempt": True,
        "kind": "new",
        "clean": True,
        "cost": Fraction(0),
        "delivery": Fraction(1),
    },
    Unit: {
        "name": "AA",
        "area": None,
        "currency": "GBP",
        "participant": "P",
        "technology": "P",
        "price_cap": Fraction(0),
    },
    Area: {
        "name": "Island",
        "parent": "Dublin",
        "required_kw": 1,
        "maximum_kw": 0,
        "shortfall_price": Fraction(1),
        "excess_price": Fraction(1),
    },
    RuleSet: {
        "tier_by": "none",
        "tier_bounds": (5,),
        "cost_times_years": True,
        "penalty_per_year": Fraction(1),
        "gate_cap": Fraction(0),
    },
}
LABELS = {
    Scenario: {
        "name": "other",
        "description": "other",
        "capacity_year": "2030/31",
        "warnings": (Problem("odd"),),
        "tables_read": (None,),
        "assumed": frozenset("A"),
        "left": (None,),
    },
    Pair: {"cost_is_unknown": True},
    RuleSet: {"name": "other", "description": "other", "source": "other"},
}


def changed(record_type, **values):
    """The scenario, with these values in its first record of a type."""
    first, second = SCENARIO.pairs
    if record_type is Pair:
        return replace(SCENARIO, pairs=(replace(first, **values), second))
    if record_type is Unit:
        return changed(Pair, unit=replace(first.unit, **values))
    if record_type is Area:
        return replace(SCENARIO, areas=(replace(SCENARIO.areas[0], **values), SCENARIO.areas[1]))
    if record_type is RuleSet:
        return replace(SCENARIO, rules=replace(SCENARIO.rules, **values))
    return replace(SCENARIO, **values)


def test_digests_are_pinned():
    """Saved runs and stored results are known by these."""
    assert SCENARIO.digest[:16] == "203dd73196379832"
    assert digest(area=Area("Dublin", required_kw=5), share=Fraction(1, 3))[:16] == "40167b4c1fcc0417"


@pytest.mark.parametrize("record_type", CHANGES)
def test_every_field_that_can_change_a_result_changes_the_digest(record_type):
    names = {field.name for field in fields(record_type)}
    assert names == {*CHANGES[record_type], *LABELS.get(record_type, ())}, "list a new field above"
    digests = {changed(record_type, **{name: value}).digest for name, value in CHANGES[record_type].items()}
    assert len(digests - {SCENARIO.digest}) == len(CHANGES[record_type])


def test_labels_order_and_the_type_of_a_number_change_nothing():
    for record_type, labels in LABELS.items():
        assert changed(record_type, **labels).digest == SCENARIO.digest
    assert replace(SCENARIO, pairs=SCENARIO.pairs[::-1], areas=SCENARIO.areas[::-1]).digest == SCENARIO.digest
    assert changed(Pair, price=100).digest == SCENARIO.digest


def with_a_new_field(record, value):
    @dataclass(frozen=True)
    class Later(type(record)):
        added: int = 0

    return Later(**{field.name: getattr(record, field.name) for field in fields(record)}, added=value)


@pytest.mark.parametrize("value", [0, 1])
def test_a_new_field_changes_no_digest_until_it_is_used(value):
    pairs = SCENARIO.pairs
    later = [
        with_a_new_field(SCENARIO, value),
        replace(SCENARIO, rules=with_a_new_field(SCENARIO.rules, value)),
        replace(SCENARIO, areas=tuple(with_a_new_field(area, value) for area in SCENARIO.areas)),
        replace(SCENARIO, pairs=tuple(with_a_new_field(pair, value) for pair in pairs)),
        replace(SCENARIO, pairs=tuple(replace(pair, unit=with_a_new_field(pair.unit, value)) for pair in pairs)),
    ]
    for scenario in later:
        assert (scenario.digest == SCENARIO.digest) == (value == 0)


def test_power_has_a_digest_for_each_price_cap():
    results = [auction.power(replace(SCENARIO, price_cap=Fraction(cap))) for cap in (400, 500)]
    assert len({result.to_dict()["run"]["input_digest"] for result in results}) == 2
