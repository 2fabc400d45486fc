"""What spans cells: sterling, running totals, earlier awards, caps, settings and rule sets."""

from fractions import Fraction

import pandas as pd
import pytest

import auction
from auction.files.formats.sources import bundled_examples
from auction.files.scenario.writer import write_scenario

HEAD = "unit,mw,price,flexible"
AUCTIONS = [name for name, path in bundled_examples().items() if (path / "offers.csv").is_file()]


@pytest.mark.parametrize("name", AUCTIONS)
def test_a_bundled_auction_loads_by_name_with_no_warning(name):
    assert auction.load(name).warnings == ()


def test_every_problem_is_listed_at_once_with_its_place_and_cure(refused):
    problems = refused(
        auction='reading = "inermost"\nsead = 1',
        offers=f"Draft\n\n{HEAD},area,years\nA,x,1,y,Dublim,1\nB,1,5,y,Dublin,11\nB,1,5,y,,1",
        demand="mw,price\n100,5\n200,9",
        constraints="area,parent\nDublin,Irland\nIreland,\nireland,",
    )
    assert {(p.file.replace("\\", "/").rpartition("/")[2], p.row, p.column) for p in problems} == {
        *(("auction.toml", row, None) for row in (1, 2)),
        *(("offers.csv", *place) for place in ((4, "mw"), (4, "area"), (5, "years"), (6, "price"), (6, "area"))),
        ("demand.csv", 3, "price"),
        ("constraints.csv", 2, "parent"),
        ("constraints.csv", 4, "area"),
    }
    assert all(problem.cure for problem in problems)
    assert any(str(problem).endswith("unknown area 'Dublim': did you mean 'Dublin'?") for problem in problems)


def test_an_area_that_only_its_own_row_misspells_is_blamed_there(refused):
    (problem,) = refused(
        offers=f"{HEAD},area\nA,1,1,y,Dublin\nB,1,1,y,Dublin\nC,1,1,y,Ireland",
        constraints="area,parent,required_mw\nIreland,,1\nDubln,Ireland,1",
    )
    assert (problem.file.endswith("constraints.csv"), problem.row, problem.column) == (True, 3, "area")
    assert problem.cure.startswith("did you mean 'Dublin'?")


def test_sterling_is_converted_exactly(load):
    scenario = load(offers=f"{HEAD},currency\nA,1,£40000,y,gbp", auction="gbp_per_eur = 0.9324")
    assert scenario.pairs[0].price == 40000 / Fraction("0.9324")
    assert scenario.replace(gbp_per_eur=0.8).pairs[0].price == 50000


@pytest.mark.parametrize(
    ("offers", "settings", "words"),
    [
        (f"{HEAD}\nA,1,£5,y", "gbp_per_eur = 0.9", "a sterling price in a euro row"),
        ("unit,mw,Price (£/MW),flexible,currency\nA,1,5,y,EUR", "gbp_per_eur = 0.9", "a sterling price in a euro row"),
        (f"{HEAD},currency\nA,1,€5,y,GBP", "gbp_per_eur = 0.9", "a euro price in a sterling row"),
        (f"{HEAD},currency\nA,1,5,y,GBP\nB,1,5,y,GBP", "", "no exchange rate"),
        (f"{HEAD},currency\nA,1,5,y,GBP\nA,1,6,y,EUR", "gbp_per_eur = 0.9", "has currency 'EUR' here"),
        (f"{HEAD},currency\nA,1,95,y,GBP", "gbp_per_eur = 0.9\nprice_cap = 100", "above the price_cap"),
        ("unit,cumulative_mw,price,flexible\nA,50,1,y\nA,50,2,y", "", "no more than the 50 MW"),
        (f"{HEAD},cumulative_mw\nA,50,1,y,50\nA,50,2,y,120", "", "adds up to 100"),
        (f"{HEAD},area\nA,1,1,y,Dublin", "", "unknown area"),
        ("unit,price,flexible\nA,1,y", "", "no column 'mw'"),
    ],
)
def test_one_fault_is_one_problem(refused, offers, settings, words):
    (problem,) = refused(offers=offers, auction=settings)
    assert words in problem.message


def test_running_totals_follow_price_and_not_row_order(load):
    scenario = load(offers="unit,Cumulative MW,price,flexible\nA,120.5,9000,y\nA,100,1000,y")
    assert [pair.kw for pair in scenario.pairs] == [100_000, 20_500]


def test_earlier_awards_come_off_both_quantities_down_to_zero(load):
    areas = load(constraints="area,parent,required_mw,maximum_mw,awarded_mw\nX,None,100,300,120.5\nY,x,50,,20").areas
    assert [(a.parent, a.required_kw, a.maximum_kw) for a in areas] == [(None, 0, 179_500), ("X", 30_000, None)]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,1,40000,y,6,refurbished", "a refurbished pair of 6 years"),
        ("A,1,40000,y,2,existing", "existing capacity"),
        ("A,1,50001,y,1,existing", "above the existing_price_cap"),
        ("\n".join(f"A,1,{40000 + n},y,1,new" for n in range(6)), "has 6 pairs"),
    ],
)
def test_what_is_lawful_but_odd_gets_a_warning(load, rows, words):
    (warning,) = load(offers=f"{HEAD},years,kind\n{rows}", auction="existing_price_cap = 50_000").warnings
    assert words in warning.message


@pytest.mark.parametrize("name", ["constraint.csv", "auction.toml.bak", "auctoin.toml", "Offers.txt"])
def test_a_misnamed_or_rival_file_is_not_passed_over(folder, name):
    (folder() / name).write_text("seed = 1")
    with pytest.raises(auction.InputError, match=name):
        auction.load(folder())


def test_a_rule_set_of_ones_own_lies_beside_the_scenario(load):
    rules = load(auction='rules = "mine.TOML"', mine="tier_bounds = [3, 5, 7]\npenalty_per_year = 0.1").rules
    assert (rules.name, rules.tier_bounds, rules.penalty_per_year) == ("mine", (3, 5, 7), Fraction(1, 10))


def test_an_edited_rule_set_does_not_pass_as_the_bundled_one(load):
    assert load(auction='rules = "mine"', mine='name = "cmc-v11"\ntier_bounds = [2]').rules.name == "cmc-v11 (edited)"


@pytest.mark.parametrize(
    "text", ["", "tier_bound = [3]", "tier_bounds = [5, 3]", 'tier_by = "none"\ntier_bounds = [3]', "tier_by = none"]
)
def test_a_bad_rule_set_names_its_file(refused, text):
    (problem,) = refused(auction='rules = "mine.toml"', mine=text)
    assert problem.file.endswith("mine.toml")


def test_frames_follow_the_rules_of_files(load):
    offers = pd.DataFrame(
        {"Unit": ["A"], "MW": pd.Series([100], dtype="float32"), "Price (€/kW)": 40, "flexible": True}
    )
    demand = pd.DataFrame({"mw": [100, 200], "price": [90000, 0]})
    assert auction.Scenario.from_frames(offers.set_index("Unit"), demand, name="scenario") == load()
    with pytest.raises(auction.InputError, match="the offers frame, row 2, column mw"):
        auction.Scenario.from_frames(offers.assign(MW=float("nan")), demand)


COSTS = (
    "unit,mw,price,flexible,currency,cost,unit_price_cap\nA,9,40000,y,GBP,32000,\nA,9,48000,y,GBP,,56000\nB,9,900,y,,0,"
)


def test_costs_and_caps_are_held_in_euro_and_written_as_typed(load, tmp_path):
    scenario = load(offers=COSTS, auction="gbp_per_eur = 0.8\nexisting_price_cap = 45000")
    assert [(pair.cost, pair.unit.price_cap) for pair in scenario.pairs] == [
        (40_000, 70_000),
        (None, 70_000),
        (0, None),
    ]
    assert not scenario.warnings
    assert scenario.offers["unit_price_cap"].tolist()[:2] == [56_000, 56_000]
    assert scenario.replace(offers=scenario.offers) == scenario
    for name in ("copy", "copy.xlsx"):
        write_scenario(scenario, tmp_path / name)
        assert auction.load(tmp_path / name) == scenario
    plain = scenario.replace(offers=scenario.offers.drop(columns=["cost", "unit_price_cap"]))
    assert plain.digest != scenario.digest
    assert plain.offers.columns[-1] == "technology"


def test_a_unit_has_one_cap_and_a_price_above_it_is_told(load, refused):
    head = "unit,mw,price,flexible,unit_price_cap\n"
    assert "another cap in row 2" in refused(offers=f"{head}A,9,40000,y,60000\nA,9,50000,y,70000")[0].message
    assert "above the unit_price_cap" in load(offers=f"{head}A,9,40000,y,30000").warnings[0].message
