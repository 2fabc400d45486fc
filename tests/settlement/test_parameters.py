import tomllib

import pytest

from auction import settlement
from auction.files.bundled import bundled
from tests.settlement.helpers import prices, refusal, reserve, run, table, warnings

AWARDS = table("unit,cleared_mw,paid_price", "G,2,90000")
TWO_MONTHS = prices("2027-01-31 23:30", [1000, 1000])


def charges(parameters):
    return settlement.capacity(AWARDS, TWO_MONTHS, parameters=parameters).rows.difference_charge.tolist()


def test_every_default_has_its_source_and_standing():
    defaults = tomllib.loads((bundled("models") / "settlement" / "parameters.toml").read_text())
    entries = [entry for name, its in defaults.items() if name != "format" for entry in its]
    assert len(entries) >= 8
    assert all(entry["source"] and entry["standing"] in ("assumed", "published", "reading") for entry in entries)


def test_a_value_holds_from_its_day_as_a_mapping_a_table_or_toml(tmp_path):
    (tmp_path / "mine.toml").write_text("[[strike_price]]\nfrom = 2027-02-01\nvalue = 900\n")
    as_table = table("name,value,from", "strike_price,900,2027-02-01")
    for form in ({"strike_price": [{"from": "2027-02-01", "value": 900}]}, as_table, tmp_path / "mine.toml"):
        assert charges(form) == [-500, -100]


def test_each_kind_of_parameter_reaches_its_rule():
    assert charges({"billing_stop_loss": 0.004}) == [-500, -220]
    assert charges({"annual_stop_loss": 0.001}) == [-180, 0]
    changed = {"price_floor": -500, "scarcity_curve": [[0, 5000], [400, 1000]]}
    assert settlement.scarcity(reserve([200, 900]), parameters=changed).rows.prs.tolist() == [3000, -500]
    changed = {"over_generation_discount": 1, "under_generation_premium": 1}
    rows = settlement.settle("dop", "dop-morning", parameters=changed).rows
    assert rows.uninstructed_imbalance[:2].tolist() == [-465, 100]


def test_set_comes_over_a_file_and_a_file_over_the_folder(tmp_path):
    AWARDS.to_csv(tmp_path / "awards.csv", index=False)
    TWO_MONTHS.to_csv(tmp_path / "prices.csv", index=False)
    (tmp_path / "settlement.toml").write_text("strike_price = 600\n")
    (tmp_path / "mine.toml").write_text("strike_price = 700\n")
    file, assigned = ["--parameters", tmp_path / "mine.toml"], ["--set", "strike_price=800"]
    for options, strike in (([], 600), (file, 700), (assigned + file, 800)):
        document = run("settle", "capacity", tmp_path, *options, "--json").json
        assert document["difference_charge"] == -2 * (1000 - strike)
        assert [document["parameters"][0][key] for key in ("value", "standing")] == [strike, "yours"]


def test_a_curve_table_that_hides_a_parameter_says_so():
    result = settlement.settle("scarcity", "scarcity-evening", parameters={"scarcity_curve": [[0, 9], [1, 8]]})
    assert "and not the parameter scarcity_curve" in warnings(result)


@pytest.mark.parametrize(
    ("parameters", "said"),
    [
        ({"strike": 1}, "did you mean 'strike_price'"),
        ({"price_floor": "low"}, "'low'"),
        ({"price_floor": None}, "has no value"),
        ({"price_floor": 600}, "below the price floor"),
        ({"price_floor": [{"value": 1}, {"value": 2}]}, "from the same day"),
        ({"day_start_hour": 24}, "day_start_hour"),
        ({"day_start_hour": {"value": 6, "from": "2027-01-01"}}, "cannot change with the date"),
        ({"scarcity_curve": 5}, "not a list of points"),
        ({"scarcity_curve": [[500, 500], [0, 3000]]}, "out of order"),
    ],
)
def test_a_wrong_parameter_is_named(parameters, said):
    assert said in refusal(settlement.scarcity, reserve([200]), parameters=parameters)


def test_a_parameter_is_varied_over_values_or_a_range():
    listed = run("settle", "capacity", "capacity-spike", "--vary", "strike_price=500,900", "--json").json
    alone = run("settle", "capacity", "capacity-spike", "--set", "strike_price=900", "--json").json
    assert listed["results"][1]["rows"] == alone["rows"] != listed["results"][0]["rows"]
    ranged = run("settle", "capacity", "capacity-spike", "--vary", "strike_price=500..900", "--json").json
    assert ranged["versions"] == [f"strike_price={value}" for value in range(500, 901, 100)]


@pytest.mark.parametrize(
    ("varied", "said"),
    [("strike_price=500", "two or more"), ("strike=1,2", "strike_price"), ("strike_price=1,x", "'x'")],
)
def test_a_wrong_variation_is_named(varied, said):
    ran = run("settle", "capacity", "capacity-spike", "--vary", varied)
    assert ran.status == 2 and said in ran.err
