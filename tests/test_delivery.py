"""Chances of delivery, and the cap of a refurbishment."""

from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
from auction.domain.areas import Area
from auction.domain.bidders.caps import cap_of
from auction.domain.bidders.delivery import area_risks
from auction.domain.offers import Pair, Unit
from auction.files.scenario.writer import write_scenario

CHANCES = {"new": 0.6, "refurbished": 0.9}
RISK = ["expected_mw", "chance_short", "expected_shortfall_mw"]
OFFERS = pd.DataFrame(
    [
        ("FLEET", None, 1000, 50_000, 1, "existing"),
        ("NEW", "Dublin", 250, 95_000, 10, "new"),
        ("NEW-2", "Dublin", 250, 112_000, 10, "new"),
        ("REFURB", "Dublin", 80, 70_000, 5, "refurbished"),
    ],
    columns=["unit", "area", "mw", "price", "years", "kind"],
).assign(flexible=False, exempt=[False, True, True, True])
EXAMPLE = auction.Scenario.from_frames(
    OFFERS,
    pd.DataFrame({"mw": [1000], "price": [150_000]}),
    pd.DataFrame({"area": ["Dublin"], "required_mw": [200]}),
    price_cap=150_000,
    existing_price_cap=50_000,
)


@pytest.mark.parametrize(("rules", "risk"), [("cmc-v11", [150, 0.4, 80]), ("cmc-07-24", [222, 0.4, 51.2])])
def test_the_worked_example_by_kind_and_by_pair(rules, risk):
    by_pair = EXAMPLE.replace(offers=OFFERS.assign(delivery=[None, 0.6, 0.6, 0.9]), delivery={"new": 0.1})
    plain = auction.clear(EXAMPLE, rules)
    assert not set(RISK) & set(plain.constraints)
    for scenario in (EXAMPLE.replace(delivery=CHANCES), by_pair):
        result = auction.clear(scenario, rules)
        assert result.constraints.loc[0, RISK].tolist() == risk
        assert result.awards.equals(plain.awards)


chance = st.sampled_from([Fraction(0), Fraction(1, 10), Fraction(1, 2), Fraction(9, 10), Fraction(1)])


@st.composite
def outcomes(draw, chances=chance):
    scale = draw(st.sampled_from([3, 40, 300_000]))
    units = [Unit(f"U{n}", draw(st.sampled_from([None, "outer", "inner"]))) for n in range(6)]
    pairs = [
        Pair(
            unit=draw(st.sampled_from(units)),
            kw=draw(st.integers(1, scale)),
            price=Fraction(price),
            flexible=True,
            kind=draw(st.sampled_from(["new", "refurbished"])),
            delivery=draw(chances),
        )
        for price in range(draw(st.integers(3, 10)))
    ]
    areas = (Area("outer", None, draw(st.integers(0, 3 * scale))), Area("inner", "outer", draw(st.integers(0, scale))))
    scenario = replace(EXAMPLE, pairs=tuple(pairs), areas=areas)
    return scenario, [draw(st.sampled_from([0, pair.kw // 2, pair.kw, pair.kw])) for pair in scenario.pairs]


@given(outcomes())
def test_the_chances_are_those_from_listing_every_case(outcome):
    scenario, cleared = outcome
    for area, inside in zip(scenario.areas, ({"outer", "inner"}, {"inner"}), strict=True):
        blocks = {}
        for pair, kw in zip(scenario.pairs, cleared, strict=True):
            if pair.unit.area in inside:
                so_far, least = blocks.get((pair.unit.name, pair.kind), (0, 1))
                blocks[pair.unit.name, pair.kind] = (so_far + kw, min(least, pair.delivery))
        expected = short = shortfall = 0
        for case in product(*([(kw, float(p)), (0, float(1 - p))] for kw, p in blocks.values())):
            delivered = sum(kw for kw, _ in case)
            weight = prod(p for _, p in case)
            expected += weight * delivered / 1000
            short += weight if delivered < area.required_kw else 0
            shortfall += weight * area.shortfall_kw(delivered) / 1000
        assert area_risks(scenario, cleared)[area.name] == pytest.approx((expected, short, shortfall), abs=1e-6)


@given(outcomes(st.just(Fraction(1))))
def test_with_every_chance_at_one_the_expected_shortfall_is_the_shortfall(outcome):
    scenario, cleared = outcome
    kw = sum(kw for pair, kw in zip(scenario.pairs, cleared, strict=True) if pair.unit.area)
    shortfall = scenario.areas[0].shortfall_kw(kw) / 1000
    assert area_risks(scenario, cleared)["outer"] == (kw / 1000, bool(shortfall), shortfall)


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_chances_and_the_refurbished_cap_are_written_and_read_back(name, tmp_path):
    offers = OFFERS.assign(delivery=[None, 0.55, None, 1])
    scenario = EXAMPLE.replace(offers=offers, delivery=CHANCES, refurbished_cap="existing")
    write_scenario(scenario, tmp_path / name)
    assert auction.load(tmp_path / name).digest == scenario.digest != EXAMPLE.digest


@pytest.mark.parametrize(
    "written",
    ["delivery = { new = 0.6, refurbished = 0.9 }", 'delivery = "Refurbished=90%; new=0.6"'],
)
def test_the_setting_may_be_a_table_or_text(written, tmp_path):
    write_scenario(EXAMPLE, tmp_path / "a")
    with (tmp_path / "a" / "auction.toml").open("a") as file:
        file.write(f"\n{written}\n")
    assert auction.load(tmp_path / "a").digest == EXAMPLE.replace(delivery=CHANCES).digest


@pytest.mark.parametrize("given", [{"new": 1.2}, {"new": -0.1}, {"new": 60}, {"old": 0.5}, 0.5, "new", "new=1;new=0"])
def test_a_setting_that_is_no_chance_by_kind_is_refused(given):
    with pytest.raises(auction.InputError, match="delivery"):
        EXAMPLE.replace(delivery=given)


def test_a_pairs_chance_above_one_is_refused_by_its_row():
    with pytest.raises(auction.InputError) as refused:
        EXAMPLE.replace(offers=OFFERS.assign(delivery=[1, 60, 1, 1]))
    assert [problem.column for problem in refused.value.problems] == ["delivery"]


def test_a_column_of_delivery_years_is_no_chance():
    assert EXAMPLE.replace(offers=OFFERS.assign(**{"Delivery year": 2028})).digest == EXAMPLE.digest


def test_a_refurbishment_may_be_held_as_an_existing_pair_is():
    refurbishment = EXAMPLE.pairs[-1]
    held = EXAMPLE.replace(refurbished_cap="existing")
    assert cap_of(EXAMPLE, refurbishment) == 150_000
    assert cap_of(held, refurbishment) == 70_000
    assert cap_of(held, replace(refurbishment, price=Fraction(30_000))) == 50_000
