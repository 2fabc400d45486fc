from dataclasses import replace
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
from tests.study.small import small_auction


def scenario_of(rows, constraints):
    offers = pd.DataFrame(rows, columns=["unit", "area", "mw", "price", "years", "participant"])
    offers = offers.assign(flexible=False, exempt=offers.years > 1, kind="new")
    demand = pd.DataFrame({"mw": [500, 500], "price": [150_000, 0]})
    return auction.Scenario.from_frames(offers, demand, pd.DataFrame(constraints))


@pytest.fixture
def five_or_ten():
    rows = [("BASE", None, 500, 40_000, 1, "A"), ("FIVE", "D", 10, 120_000, 5, "A"), ("TEN", "D", 10, 100_000, 10, "B")]
    return scenario_of(rows, {"area": ["D"], "required_mw": [10]})


def test_a_shorter_contract_that_seems_to_save_money_is_costed_over_the_same_years(five_or_ten):
    comparison = auction.compare(five_or_ten, discount_rate=0, replacement_price=90_000)
    (change,) = comparison.tables()["differences"]
    assert (change["case"], change["against"]) == ("cmc-07-24", "cmc-v11")
    assert change["annual_payment_change"] == 200_000
    assert change["contract_payment_change"] == -4_000_000
    assert change["present_value_change"] == 10 * (5 * 120_000 + 5 * 90_000 - 10 * 100_000)
    assert (change["break_even_price"], change["cheaper"]) == (80_000, "below")
    assert change["out_of_merit_mw_years_change"] == -50
    assert list(comparison.cases["contract_premium"]) == [10 * 60_000 * 10, 10 * 80_000 * 5]
    assert dict(zip(comparison.units.unit, comparison.units.change, strict=True)) == {"FIVE": "gains", "TEN": "loses"}
    by_participant = comparison.groups.query("case == 'cmc-07-24' and by == 'participant'")
    assert list(by_participant["annual_payment_change"]) == [1_200_000, -1_000_000]


def test_the_first_year_is_not_discounted_and_a_short_horizon_cuts_contracts_off(five_or_ten):
    comparison = auction.compare(five_or_ten, discount_rate=0.25, horizon=2)
    assert comparison.differences["present_value_change"][0] == 200_000 * 1.8
    assert comparison.differences["cheaper"][0] == "never"
    assert comparison.assumptions["replacement_price"] == 40_000


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_tables_add_up_and_present_values_meet_at_the_break_even_price(seed):
    scenario, rules = small_auction(seed), ["price-only", "cmc-07-24"]
    tables = auction.compare(scenario, rules=rules).tables()
    for case in tables["cases"]:
        years = [row for row in tables["years"] if row["case"] == case["case"]]
        assert sum(row["committed_payment"] for row in years) == pytest.approx(case["contract_payment"], abs=0.1)
        assert sum(row["present_value"] for row in years) == pytest.approx(case["present_value"], abs=0.1)
        at_price = case["cleared_mw"] * case["clearing_price"]
        assert at_price + case["annual_premium"] == pytest.approx(case["annual_payment"], abs=0.02)
        by_area = [row["cleared_mw"] for row in tables["groups"] if (row["case"], row["by"]) == (case["case"], "years")]
        assert sum(by_area) == pytest.approx(case["cleared_mw"])
    (change,) = tables["differences"]
    assert sum(row["mw_change"] for row in tables["units"]) == pytest.approx(change["cleared_mw_change"])
    if (price := change["break_even_price"]) is not None:
        dearer = auction.compare(scenario, rules=rules, replacement_price=price + 0.01).tables()["differences"][0]
        cheaper = auction.compare(scenario, rules=rules, replacement_price=price - 0.01).tables()["differences"][0]
        side = 1 if change["cheaper"] == "below" else -1
        assert side * dearer["present_value_change"] >= 0 >= side * cheaper["present_value_change"]


def test_a_conclusion_that_depends_on_the_reading_says_so(five_or_ten):
    rows = [("BASE", "I", 500, 40_000, 1, ""), ("FAR", "I", 5, 140_000, 5, ""), ("TEN", "D", 10, 100_000, 10, "")]
    scenario = scenario_of(rows, {"area": ["I", "D"], "parent": [None, "I"], "required_mw": [400, 10]})
    comparison = auction.compare(scenario)
    assert len(comparison.results) == 2 and comparison.differences["depends_on_reading"][0]
    assert list(comparison.readings["winners_change"]) == [False, False, True]
    assert any("depends on the reading" in line and "FAR" in line for line in comparison.findings)
    assert not auction.compare(five_or_ten).differences["depends_on_reading"][0]


def test_each_reading_has_its_own_baseline(five_or_ten):
    differences = auction.compare(five_or_ten, readings=["particular", "outermost"]).differences
    assert list(zip(differences.case, differences.against, strict=True)) == [
        ("cmc-07-24 / particular", "cmc-v11 / particular"),
        ("cmc-v11 / outermost", "cmc-v11 / particular"),
        ("cmc-07-24 / outermost", "cmc-v11 / outermost"),
    ]


def test_two_scenarios_of_one_name_are_told_apart_and_may_hold_different_units(five_or_ten):
    comparison = auction.compare(five_or_ten, five_or_ten.without("FIVE"))
    assert len(set(comparison.cases["case"])) == 2
    assert dict(zip(comparison.units.unit, comparison.units.change, strict=True)) == {"FIVE": "loses", "TEN": "gains"}


def test_a_copied_rule_set_that_keeps_its_name_is_still_cleared_on_its_own(five_or_ten):
    copy = replace(five_or_ten.rules, tier_bounds=(), penalty_per_year=Fraction(0))
    comparison = auction.compare(five_or_ten, rules=["cmc-07-24", copy])
    assert list(comparison.cases["case"]) == ["cmc-07-24", "cmc-07-24 (2)"]
    assert comparison.differences["winners_change"][0]


@pytest.mark.parametrize(
    "options",
    [{"discount_rate": 5}, {"horizon": 0}, {"horizon": 2.5}, {"replacement_price": float("inf")}, {"rules": "cmc-v11"}],
)
def test_a_comparison_that_makes_no_sense_is_refused(five_or_ten, options):
    with pytest.raises(auction.InputError):
        auction.compare(five_or_ten, **options)


def test_a_comparison_says_what_it_holds_fixed_and_can_certify_its_cases():
    comparison = auction.compare("five-year-gate", certify=True)
    assert (
        comparison.findings[-1].startswith("Bids are held fixed") and "once bidders respond" in comparison._repr_html_()
    )
    assert [result.run["evidence"]["proof"] for result in comparison.results] == ["checked"] * 2
