"""Figures that cannot be right together, whatever their headings say, and the ordinary layouts of tables."""

import random
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

import auction
from auction import settlement
from auction.study.draws.study_file import read_study
from auction.study.qualified.starting import write_dry_run

LIST = "unit,owner,mw,kind,years\nA,Elm,600,existing,1\nB,Ash,300,new,10\nC,Oak,200,new,10\n"
PARAMETERS = "Parameter,Value\nRequirement,900\nNet CONE,100000\nPrice cap,150000\nExisting price cap,50000\n"


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, text):
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def said(problems):
    return "\n".join(map(str, problems))


def refusal(call, *arguments, **keywords):
    with pytest.raises(auction.InputError) as refused:
        call(*arguments, **keywords)
    return refused.value.problems


def first_remedy(problem):
    remedy = problem.cure.remedies[0]
    return {remedy.key: remedy.value}


def load(offers, **keywords):
    saved("auction/demand.csv", "mw,price\n0,100000\n900,100000\n")
    saved("auction/offers.csv", offers)
    return auction.load("auction", **keywords)


def start(qualified=LIST, parameters=PARAMETERS, **tables):
    files = {name: saved(f"{name}.csv", text) for name, text in tables.items()}
    return write_dry_run(Path("study"), saved("list.csv", qualified), saved("parameters.csv", parameters), **files)


def started(*columns):
    return auction.load("study").offers[list(columns)].values.tolist()


def settle(volumes, headings=("day_ahead_mwh", "metered_mwh"), price=80_000, **keywords):
    """One unit of 80 MW, with a row of volumes for each half-hour."""
    starts = pd.date_range("2027-01-04", periods=len(volumes), freq="30min", tz="UTC")
    positions = pd.DataFrame(volumes, columns=headings).assign(start=starts, unit="G")
    return settlement.settle(
        "capacity",
        awards=pd.DataFrame({"Unit": ["G"], "Awarded MW": [80], "Price": [price]}),
        prices=pd.DataFrame({"start": starts, "price": 700}),
        day_ahead=pd.DataFrame({"start": starts, "price": 550}),
        positions=positions,
        **keywords,
    )


@pytest.mark.parametrize(("heading", "column"), [("Break-even price", "cost"), ("USPC", "unit_price_cap")])
def test_a_figure_that_is_a_thousandth_of_its_price(heading, column):
    offers = f"unit,mw,price,flexible,{heading}\nA,5,41000,y,44.5\nB,5,0,y,12\n"
    [problem] = refusal(load, offers)
    assert load(offers, columns=first_remedy(problem)).offers[column].tolist() == [44_500, 12_000]
    kept = load(offers, columns={heading: f"{column} (per MW)"})
    assert kept.replace(seed=1).offers[column].tolist() == [44.5, 12]


def test_one_small_cost_among_others_is_no_slip():
    assert not load("unit,mw,price,flexible,cost\nA,5,41000,y,40\nB,5,30000,y,20000\n").warnings


@pytest.mark.parametrize(
    ("offers", "warning"),
    [
        ("Mengen: Tausendstel\nunit,mw,price,flexible\nA,350000,41000,y\n", "far more than all demand"),
        ("unit,mw,price,flexible,technology,kind,Duration\nA,5,41000,y,BESS,new,4\n", "hours of storage"),
        ("Nameplate MW\nunit,mw,price,flexible\nA,5,41000,y\n", "read as de-rated"),
    ],
)
def test_doubtful_offers(offers, warning):
    assert warning in said(load(offers).warnings)


@pytest.mark.parametrize(
    ("quantity", "row", "mws"),
    [
        ("MW", "10000,70,20000,0.000,30000,20", [70, 20]),
        ("MW", "10000,-,20000,70,30000,20", [70, 20]),
        ("MW", "10000,70,20000,20,30000,", [70, 20]),
        ("Cumulative MW", "10000,70,20000,90,20000,90", [70, 20]),
        ("Cumulative MW", "10000,70,20000,70,30000,90", [70, 20]),
        ("Cumulative MW", "10000,0,20000,70,,70", [70]),
    ],
)
def test_padded_and_empty_bands(quantity, row, mws):
    headings = ",".join(f"Price {number},{quantity} {number}" for number in (1, 2, 3))
    assert load(f"unit,flexible,{headings}\nA,y,{row}\n").offers.mw.tolist() == mws


@pytest.mark.parametrize(("unit", "per_mwh"), [("MW", 2), ("kW", 2000), ("kWh", 1000)])
@pytest.mark.parametrize("rows", [3, 2100])
def test_volumes_in_any_unit_settle_alike(unit, per_mwh, rows):
    dice = random.Random(rows)
    eighths = [(dice.randint(0, 320), dice.randint(0, 320)) for _ in range(rows)]
    in_mwh = settle([(sold / 8, metered / 8) for sold, metered in eighths])
    volumes = [(sold * per_mwh / 8, metered * per_mwh / 8) for sold, metered in eighths]
    converted = settle(volumes, (f"DA ({unit})", f"Metered {unit}"))
    assert converted.to_dict()["rows"] == in_mwh.to_dict()["rows"]


def test_energy_is_read_before_power_beside_it():
    both = settle([(30, 71, 35)], ("day_ahead_mwh", "Metered (MW)", "Metered (MWh)"))
    assert both.to_dict()["rows"] == settle([(30, 35)]).to_dict()["rows"]


def test_semos_metered_mw_is_never_halved_unasked():
    headings = ("day_ahead_mwh", "MeteredMW")
    [problem] = refusal(settle, [(30, 35)], headings)
    told = settle([(30, 35)], headings, columns=first_remedy(problem))
    assert told.to_dict()["rows"] == settle([(30, 35)]).to_dict()["rows"]


def test_more_energy_than_the_unit_could_make():
    [problem] = refusal(settle, [(30, 35_000)])
    told = settle([(30, 35_000)], columns=first_remedy(problem))
    assert told.to_dict()["rows"] == settle([(30, 35)]).to_dict()["rows"]
    assert "would run at 160 MW" in said(settle([(30, 80)]).warnings)
    assert "would run" not in said(settle([(30, 80)], columns={"metered_mwh": "metered_mwh (MWh)"}).warnings)


@pytest.mark.parametrize(
    ("volumes", "is_warned"),
    [([(-30, 35)], True), ([(30, -35)], True), ([(0, -0.4)], False), ([(-30, -30), (30, 30)], False)],
)
def test_every_figure_negative(volumes, is_warned):
    assert ("reverse the signs" in said(settle(volumes).warnings)) == is_warned


def test_awards_priced_per_kw():
    assert "per kW" in said(settle([(30, 35)], price=80).warnings)


@pytest.mark.parametrize(("right", "slip"), [("100000", "100"), ("150000", "150"), (",50000", ",50")])
def test_a_parameter_far_below_the_others(right, slip):
    [problem] = refusal(start, parameters=PARAMETERS.replace(right, slip))
    assert f"if it is per kW, write {right.strip(',')}" in str(problem)


@pytest.mark.parametrize(
    "label", ["Exchange rate (GBP/EUR)", "FX rate", "gbp_per_eur (£ per €)", "Exchange rate £ per €"]
)
def test_an_exchange_rate_by_its_usual_names(label):
    start(parameters=f"{PARAMETERS}{label},0.85\n")
    assert auction.load("study").gbp_per_eur == Fraction("0.85")


def test_an_exchange_rate_the_other_way_up():
    assert "0.8000" in said(refusal(start, parameters=f"{PARAMETERS}Exchange rate (€ per £),1.25\n"))


@pytest.mark.parametrize("headings", ["Existing MW,New MW", "De-rated capacity - existing,Qualified capacity (new)"])
def test_a_column_for_each_kind(headings):
    start(f"unit,{headings},max duration\nA,600,50,7\nB,-,300,10\nC,20,,1\nD,0,0,1\n")
    assert started("unit", "kind", "mw", "years") == [
        ["A", "existing", 600, 1],
        ["A", "new", 50, 7],
        ["B", "new", 300, 10],
        ["C", "existing", 20, 1],
    ]


def test_kinds_that_do_not_add_up_to_their_total():
    assert "add up to 650 MW" in said(refusal(start, "unit,mw,existing_mw,new_mw\nA,700,600,50\n"))


def test_an_unread_column_that_calls_units_new():
    qualified = "unit,mw,Vintage,Town\nA,600,Existing plant,New Ross\nB,300,New CCGT,Tuam\n"
    [problem] = [problem for problem in refusal(start, qualified) if "Vintage" in problem.message]
    assert first_remedy(problem) == {"qualified:Vintage": "kind"}
    start(qualified.replace("Vintage", "Class").replace("CCGT", "build"))
    assert started("kind") == [["existing"], ["new"]]


def test_hours_are_asked_for_once_and_only_where_a_factor_needs_them():
    qualified = "unit,technology,nameplate_mw,Run Hours,Discharge hours\nA,Battery,100,900,4\n"
    [problem] = refusal(start, qualified, derating="technology,hours,factor\nBattery,,0.1\nBattery,4,0.5\n")
    assert [remedy.heading for remedy in problem.cure.remedies] == ["Run Hours", "Discharge hours"]
    start(qualified, derating="technology,factor\nBattery,0.3\n")
    assert started("mw") == [[30]]


def test_all_of_a_files_problems_come_in_one_run():
    qualified = "unit,mw,kind,years\nA,lots,new,10\nB,5,old,1\nC,5,new,10\nC,6,new,10\nD,,new,10\n"
    assert [problem.row for problem in refusal(start, qualified)] == [2, 3, 4, 6]
    mine = "unit,mw,price,flexible,years\nB,300,dear,y,\nZ,5,1000,y,\nB,5,9000000,y,\n"
    assert [problem.row for problem in refusal(start, mine=mine)] == [2, 3, 4]


def test_what_the_list_states_holds_in_every_draw():
    start("unit,mw,kind,years,exempt,flexible\nA,600,existing,1,,no\nB,300,new,10,no,\nC,200,new,10,,yes\n")
    plan = read_study("study")
    drawn = {
        (pair.unit.name, pair.exempt, pair.flexible) for run in range(60) for pair in plan.trial(run).scenarios[0].pairs
    }
    assert drawn == {
        ("A", False, False),
        ("B", False, True),
        ("B", False, False),
        ("C", True, True),
        ("C", False, True),
    }


def test_a_blank_in_ones_own_offers_is_as_the_list_has_it():
    qualified = "unit,owner,mw,kind,years,clean,delivery\nA,Elm,600,existing,1,no,0.9\nB,Ash,300,new,8,yes,0.5\n"
    mine = "unit,mw,price,flexible,kind,years,clean,delivery\nB,200,70000,y,,,,\nB,100,90000,y,new,3,no,70%\n"
    start(qualified, mine=mine)
    assert started("kind", "years", "clean", "delivery") == [
        ["existing", 1, False, 0.9],
        ["new", 8, True, 0.5],
        ["new", 3, False, 0.7],
    ]


def test_the_settings_of_refurbishment_and_delivery_reach_the_study():
    start("unit,mw,kind,years\nA,600,refurbished,5\n", f"{PARAMETERS}Refurbished cap,existing\nDelivery,new = 0.6\n")
    study = auction.load("study")
    assert (study.refurbished_cap, study.delivery) == ("existing", (("new", Fraction("0.6")),))
    assert started("price") == [[30_000]]


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("B,,90000,\n,new,80000,", "row 2: this belief changes nothing"),
        ("B,,90000,0.5\n,new,80000,", "these prices change nothing"),
        ("B,,,", "no price or chance"),
        (",new,80000,\nB,,90000,", ""),
    ],
)
def test_a_belief_that_changes_nothing(rows, warning):
    start()
    saved("study/beliefs.csv", f"unit,kind,likely,takes_part\n{rows}\n")
    warnings = said(auction.load("study").warnings)
    assert warning in warnings and bool(warning) == bool(warnings)


def test_a_share_that_is_added():
    start()
    study = Path("study/study.toml")
    saved(
        study,
        study.read_text(encoding="utf-8").replace("draws = 100", "draws = 1")
        + '[[vary]]\nwhat = "price"\nadd = [-0.1, 0.1]\n',
    )
    assert "use scale" in said(auction.sweep("study", workers=1).warnings)


def with_a_column(heading, first, second):
    return f"unit,mw,price,flexible,{heading}\nA,100,30000,yes,{first}\nB,50,40000,yes,{second}\n"


@pytest.mark.parametrize(
    ("costs", "warnings"), [((2.5, 1.8), 1), ((2_500_000, 1_800_000), 1), ((1, 1), 0), ((90_000, 200_000), 0)]
)
def test_a_cost_that_may_be_a_whole_units_gets_a_warning(costs, warnings):
    offers = with_a_column("Cost (€/yr)", *costs)
    assert said(load(offers).warnings).count("give it per MW") == warnings
    assert load(offers, columns={"Cost (€/yr)": "cost (per MW)"}).warnings == ()


@pytest.mark.parametrize(
    "column",
    [
        ("Annual cost", 2_500_000, 1_800_000),
        ("Delivery", "01/10/2027", "Q4 2028"),
        ("delivery", "2028/29", "2028/29"),
        ("Submitted", "12/03/2026", "2026-03-14 10:00"),
    ],
)
def test_a_yearly_sum_or_a_date_is_passed_over_as_before(column):
    scenario = load(with_a_column(*column))
    assert scenario.warnings == ()
    assert [(pair.cost, pair.delivery) for pair in scenario.pairs] == [(None, None)] * 2


def test_a_date_of_approval_that_some_rows_lack_says_which_count():
    [problem] = refusal(load, with_a_column("Approved", "12/03/2026", ""))
    assert "gives statuses" in problem.message


def test_prices_that_each_have_a_sign_need_no_column_of_currencies():
    saved("auction/auction.toml", "gbp_per_eur = 0.8")
    offers = "unit,mw,price,flexible\nA,100,€30000,yes\nB,50,£40000,yes\n"
    assert [pair.price for pair in load(offers).pairs] == [30_000, 50_000]
    assert "a sterling price in a euro row" in said(refusal(load, offers.replace("€", "")))


@pytest.mark.parametrize("heading", ["Site", "Station name"])
def test_a_name_is_no_technology_though_it_holds_one(heading):
    scenario = load(with_a_column(heading, "Moor CCGT", "Quay battery"))
    assert [unit.technology for unit in scenario.units.values()] == ["", ""]


def test_a_title_over_a_heading_does_not_hide_a_column_of_kinds():
    offers = "Unit details,,,Pair 1,,Pair 2,\nunit,New/Existing,flexible,price,mw,price,mw\nA,New,yes,30000,9,40000,5\n"
    assert [pair.kind for pair in load(offers).pairs] == ["new", "new"]


def test_a_signature_beneath_the_areas_is_no_area():
    saved("auction/constraints.csv", "area,required_mw\nNorth,50\nRest of Ireland,\n,\nChecked by Planning,\n")
    scenario = load(with_a_column("area", "North", "North"))
    assert [area.name for area in scenario.areas] == ["North", "Rest of Ireland"]


@pytest.mark.parametrize(("listed", "in_projects", "warnings"), [("", "", 1), ("", "yes", 0), ("yes", "", 0)])
def test_a_project_whose_exemption_is_only_assumed_gets_a_warning(listed, in_projects, warnings):
    qualified = f"unit,owner,mw,kind,years,exempt\nA,Elm,600,existing,1,\nB,Ash,300,new,10,{listed}\n"
    projects = f"unit,option,mw,years,capex,exempt\nB,large,300,10,200000000,{in_projects}\n"
    assert said(start(qualified, projects=projects)).count("taken to hold an exemption") == warnings
