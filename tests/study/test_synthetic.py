import csv
import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
from auction.files.bundled import bundled
from auction.files.scenario.writer import write_scenario
from auction.study.synthetic.families import FAMILIES, HARD_FAMILIES, synthetic
from auction.study.synthetic.plants import from_plants

PLANTS = "name,zone,technology,mw\nAlpha,IE,CCGT,500\nBeta,NI,Wind,100\nGamma,Dublin,ocgt,250\n"


def written(path, text):
    path.write_text(text)
    return path


def existing_mw(scenario):
    offers = scenario.offers.query("kind == 'existing'")
    return offers.groupby(["technology", "area"]).mw.sum().round(3).to_dict()


@settings(max_examples=40)
@given(st.sampled_from([*FAMILIES, *HARD_FAMILIES]), st.integers(0, 10**9), st.integers(20, 120))
def test_a_drawn_auction_has_its_size_and_is_lawful_input(tmp_path_factory, family, seed, pairs):
    scenario = synthetic(family, seed, pairs=pairs)
    write_scenario(scenario, folder := tmp_path_factory.mktemp("drawn"))
    loaded = auction.load(folder)
    assert (len(loaded.pairs), loaded.digest, loaded.warnings) == (pairs, scenario.digest, ())
    assert "synthetic" in loaded.description and synthetic(family, seed + 1, pairs=pairs).digest != scenario.digest


def test_a_seed_always_gives_the_same_auction():
    """If this changes, so do the figures of docs/assessment.md, and every user's seeded study."""
    scenario = synthetic("t4", 1)
    assert (sum(p.kw for p in scenario.pairs), sum(p.price for p in scenario.pairs)) == (8_738_040, 21_029_610)
    assert [area.required_kw // 1000 for area in scenario.areas] == [5_399, 1_830, 3_090, 1_182]


def test_a_tight_auction_ends_short():
    areas = auction.clear(synthetic("tight", 1, pairs=80)).constraints.set_index("area")
    assert areas.shortfall_mw["Northern Ireland"] > 0


def test_plants_are_de_rated_by_technology_and_size(tmp_path):
    scenario = from_plants(written(tmp_path / "plants.csv", PLANTS), 1)
    assert existing_mw(scenario) == {
        ("Combined cycle", "Rest of Ireland"): 500 * 0.78,
        ("Open cycle", "Greater Dublin"): 250 * 0.83,
        ("Wind", "Northern Ireland"): 100 * 0.06,
    }
    assert auction.clear(scenario).status == "optimal"


def test_a_battery_is_de_rated_by_its_hours_where_the_list_gives_them(tmp_path):
    text = "zone,technology,mw,hours\nDublin,Battery,100,2\nIE,Battery,100,4\nNI,Battery,100,\n"
    scenario = from_plants(written(tmp_path / "plants.csv", text), 1)
    assert sorted(existing_mw(scenario).values()) == [14, 28, 30]


def test_the_order_and_names_of_the_plants_change_nothing(tmp_path):
    heading, *rows = PLANTS.replace("Alpha", "Omega").splitlines()
    other = written(tmp_path / "other.csv", "\n".join([heading, *reversed(rows)]))
    assert from_plants(other, 1).digest == from_plants(written(tmp_path / "plants.csv", PLANTS), 1).digest


def test_a_users_factors_replace_those_named_and_add_others(tmp_path):
    plants = written(tmp_path / "plants.csv", f"{PLANTS}Delta,NI,Tidal,10\n")
    with pytest.raises(auction.InputError, match=r"row 5, column technology.*'Tidal'.*--derating"):
        from_plants(plants, 1)
    own = 'capacity_year = "2030/31"\n[technology.wind]\nfactor = 0.1\n[technology.Tidal]\nfactor = 0.2\n'
    scenario = from_plants(plants, 1, derating=written(tmp_path / "own.toml", own))
    found = {technology.lower(): mw for (technology, _), mw in existing_mw(scenario).items()}
    assert found == {"combined cycle": 390, "open cycle": 207.5, "wind": 10, "tidal": 2}
    assert scenario.capacity_year == "2030/31"


@pytest.mark.parametrize(
    ("text", "said"), [("[technology.Wind]\nfactor = 6", "share from 0 to 1"), ("format = 2", "later version")]
)
def test_bad_factors_are_refused(tmp_path, text, said):
    with pytest.raises(auction.InputError, match=said):
        from_plants(written(tmp_path / "plants.csv", PLANTS), 1, derating=written(tmp_path / "own.toml", text))


def test_closed_plants_are_left_out_with_a_warning(tmp_path):
    text = "zone,technology,mw,year_out\nIE,Hydro,100,\nIE,Hydro,200,2025\nIE,Hydro,400,2040\n"
    scenario = from_plants(written(tmp_path / "plants.csv", text), 1)
    assert existing_mw(scenario) == {("Hydro", "Ireland"): 500 * Fraction("0.85")}
    assert "1 plant closed" in str(scenario.warnings[0])


@pytest.mark.parametrize("name", ["dispaset_units.csv", "powerplantmatching_stations.csv"])
def test_a_public_plant_list_clears_and_no_offer_takes_a_stations_name(reference, tmp_path, name):
    path = reference / "data" / "plants" / name
    write_scenario(from_plants(path, 1), tmp_path / "made")
    result = auction.clear(auction.load(tmp_path / "made"))
    assert result.status == "optimal" and 5_000 < result.cleared_mw < 12_000
    offers = [tmp_path / "made" / "offers.csv", *bundled("scenarios").glob("*/offers.csv")]
    text = " ".join(file.read_text(encoding="utf-8") for file in offers).casefold()
    with path.open(encoding="utf-8") as file:
        places = {row["name"].casefold().split()[0] for row in csv.DictReader(file)}
    assert places & set(re.findall("[a-z]+", text)) <= {"dublin", "new", "wind"}  # an area, a kind, a technology
