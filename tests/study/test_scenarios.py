"""Each bundled auction shows what its description says."""

import pytest

import auction
from auction.files.bundled import bundled
from auction.files.scenario.rule_sets import bundled_rule_sets

AUCTIONS = sorted(file.parent.name for file in bundled("scenarios").glob("*/offers.csv"))


def winners(scenario, rules=None):
    awards = auction.clear(scenario, rules).awards
    return set(awards.unit[awards.cleared_mw > 0])


@pytest.mark.parametrize("name", AUCTIONS)
def test_each_loads_by_name_with_no_warning_and_says_that_it_is_synthetic(name):
    scenario = auction.load(name)
    assert (scenario.name, scenario.warnings) == (name, ())
    assert "synthetic" in scenario.description.splitlines()[0]


def test_in_t4_all_island_three_refurbishments_displace_a_ten_year_plant_in_dublin():
    scenario = auction.load("t4-all-island")
    assert 300 <= len(scenario.pairs) <= 400 and any(unit.currency == "GBP" for unit in scenario.units.values())
    comparison = auction.compare(scenario)
    for result in comparison.results:
        assert 46_150 <= result.clearing_price <= 150_000 and 5_469 <= result.cleared_mw <= 7_412
        assert (result.status, result.violation_cost) == ("optimal", 0)
    units = comparison.units
    assert set(units.area) == {"Greater Dublin"}
    assert list(units.query("change == 'gains'").years) == [5, 5, 5]
    assert set(units.query("change == 'loses'").years) == {10}
    assert comparison.differences.annual_premium_change[0] > 0


def test_t4_short_takes_every_offer_in_dublin_and_still_ends_short():
    result = auction.clear(auction.load("t4-short"))
    assert list(result.constraints.query("shortfall_mw > 0").area) == ["Greater Dublin"]
    dublin = result.awards.query("area == 'Greater Dublin'")
    assert (dublin.cleared_mw == dublin.offered_mw).all() and set(dublin.tier) == {0, 1, 2}


def test_t1_top_up_buys_what_is_left_and_all_rule_sets_agree():
    scenario = auction.load("t1-top-up")
    assert {pair.years for pair in scenario.pairs} == {1}
    assert scenario.constraints.set_index("area").required_mw["Ireland"] == 5_457 - 5_150
    first, *others = ([award.kw for award in auction.clear(scenario, rules).outcome] for rules in bundled_rule_sets())
    assert any(first) and all(other == first for other in others)


@pytest.mark.parametrize("rules", bundled_rule_sets())
def test_only_a_penalty_on_duration_takes_the_dear_nine_years(rules):
    taken = "NINE" if rules == "duration-penalty" else "TEN"
    assert winners(auction.load("nine-or-ten-years"), rules) == {"FLEET", taken}


def test_a_minimum_stays_unmet_until_the_maximum_is_cheaper_to_break():
    scenario = auction.load("maximum-against-minimum")
    assert winners(scenario) == {"FLEET", "SMALL"} and auction.clear(scenario).constraints.shortfall_mw[0] == 70
    for price, taken in ((1_400_001, "SMALL"), (1_399_999, "LARGE")):
        cheaper = scenario.replace(constraints=scenario.constraints.assign(excess_price=price))
        assert winners(cheaper) == {"FLEET", taken}


@pytest.mark.parametrize(("price", "wins"), [(0, False), (45_000, False), (45_001, True), (150_000, True)])
def test_in_five_year_gate_a_unit_wins_by_asking_for_more(price, wins):
    scenario = auction.load("five-year-gate")
    offers = scenario.offers
    offers.loc[offers.unit == "REFURB", "price"] = price
    assert ("REFURB" in winners(scenario.replace(offers=offers))) == wins
