"""Tables in an analyst's own words and layouts, and the near cases that must not be taken for them."""

import random
from datetime import date
from fractions import Fraction

import pytest

import auction
from auction import settlement
from auction.files.formats.grid import Grid
from auction.files.problem_log import ProblemLog
from auction.files.scenario.beliefs import BELIEFS
from auction.files.scenario.tables import CONSTRAINTS, OFFERS
from auction.files.tables.crossed import read_long_or_crossed
from auction.files.tables.renaming import renaming
from auction.files.tables.table import read_table
from auction.settlement.inputs.parameters import layer
from auction.settlement.inputs.series import PRICES
from auction.settlement.inputs.statement import STATEMENT
from auction.settlement.rules.capacity.rule import AWARDS, POSITIONS
from auction.settlement.rules.chain.rule import SUPPLIERS
from auction.settlement.rules.deferral.rule import CAPITAL, DOCUMENTS
from auction.settlement.rules.dop.rule import BIDS, PERIODS
from auction.settlement.rules.teg.rule import TEG, UNITS
from auction.study.draws.study_file import read_study
from auction.study.qualified.derating import Derating
from auction.study.qualified.parameters import read_parameters

NOON = "2027-01-14 12:00"
HEAD = "unit,mw,price,flexible"

# For each table, its columns: ours, its cell, and the ways in which an analyst may head it.
WORDINGS = {
    OFFERS: [
        ("unit", "A", "Plant Name; CMU Ref; Generator; Asset ID; Candidate Unit"),
        ("mw", "5", "Band MW; De-rated Qty (MW); Step size; Tranche Volume (MW)"),
        ("price", "9000", "Our Bid (€/MW/yr); Ask Price; EUR/MW/yr; Offered (€/MW); Price 2029/30"),
        ("flexible", "yes", "Flex Status; Flexible offer?; Partial clearing allowed; Divisible"),
        ("years", "5", "Contract Term (yrs); Award period (years); Duration requested"),
        ("exempt", "yes", "Exemption held; F.4.1.9?; Holds exemption"),
        ("kind", "New build", "Type; Capacity Class; Build status; New / Existing / Refurb"),
        ("participant", "Elm", "Bidder; Market Participant; Organisation Name"),
        ("technology", "OCGT", "Tech Class; Plant type; Fuel; Category"),
        ("cost", "8000", "NGFC (€/MW/yr); Breakeven; Our Cost"),
    ],
    POSITIONS: [
        ("start", NOON, "Half-hour starting; Delivery Start"),
        ("unit", "A", "GU; Resource ID"),
        ("day_ahead_mwh", "30", "DA Volume (MWh); DAM Sales; Volume (day-ahead); Day-Ahead Position"),
        ("metered_mwh", "31", "Actual Generation (MWh); Metered (MWh/HH); Net Metered Output"),
    ],
    PERIODS: [
        ("start", NOON, "Trading Period Start"),
        ("unit", "A", "Station"),
        ("aolf_mw", "1", "Actual Output LF (MW); Actual Output (loss-adj)"),
        ("msqlf_mw", "2", "Loss-adjusted MSQ; Market Schedule (loss adjusted)"),
        ("dq_mw", "3", "Dispatch Qty; Dispatched MW"),
        ("availability_mw", "4", "Avail; Declared Availability (MW)"),
        ("smp", "5", "SMP (€/MWh); System Marginal Price"),
    ],
    AWARDS: [
        ("unit", "A", "CMU Code"),
        ("cleared_mw", "7", "Contracted MW; RO Volume (MW); De-rated MW; MW Won"),
        ("paid_price", "9000", "RO Price; Capacity Payment (€/MW/yr); Contracted Price"),
        ("capacity_year", "2026/27", "First Delivery Year; Delivery Yr"),
    ],
    BELIEFS: [
        ("participant", "Elm", "Rival; Company Name"),
        ("low", "1000", "Min Price; Low estimate"),
        ("likely", "2000", "Base Case; Best estimate (€/MW)"),
        ("high", "3000", "Max Bid; Upper Price"),
        ("takes_part", "0.5", "Prob. of Participating; Likelihood of bidding; P(participate)"),
    ],
}


def cells(text):
    return Grid("table.csv", [line.split(",") for line in text.splitlines()], ",")


def read(spec, text, columns=None):
    log = ProblemLog()
    with renaming(columns, log.warn):
        return read_table(cells(text), spec, log)


def said(problems):
    return "\n".join(map(str, problems))


@pytest.mark.parametrize("spec", WORDINGS, ids=lambda spec: spec.name)
def test_drawn_headings_read_as_ours_do(spec):
    for seed in range(25):
        dice = random.Random(seed)
        columns = dice.sample(WORDINGS[spec], len(WORDINGS[spec]))
        row = ",".join(cell for _, cell, _ in columns)
        ours = read(spec, ",".join(name for name, _, _ in columns) + f"\n{row}")
        headings = [dice.choice(wordings.split("; ")) for _, _, wordings in columns]
        theirs = read(spec, ",".join(headings) + f"\n{row}")
        assert ours.ok
        assert (theirs.columns, theirs.log.errors, theirs.log.warnings) == (ours.columns, [], []), headings


@pytest.mark.parametrize(
    ("spec", "text", "column", "value"),
    [
        (OFFERS, "unit,mw,Committee figure (€/kW),flexible\nA,1,9,y", "price", 9000),
        (OFFERS, "unit,mw,Bid,flexible\nA,1,9000,y", "price", 9000),
        (OFFERS, "Peaking plant,mw,price,flexible\nA,1,9000,y", "unit", "A"),
        (OFFERS, f"{HEAD},Vintage\nA,1,9000,y,New\nB,1,9000,y,Refurb", "kind", "refurbished"),
        (OFFERS, "unit,mw,price,Style\nA,1,9000,Inflex", "flexible", False),
        (CONSTRAINTS, "area,Rolls up under,min\nX,,9\nY,X,5", "parent", "X"),
        (CONSTRAINTS, "area,Jurisdiction,min\nX,X,9\nY,X,5", "parent", "X"),
        (PRICES, f"When,price\n{NOON},90", "imbalance_price", 90),
    ],
)
def test_the_only_heading_that_could_be_a_column_is_read_with_a_warning(spec, text, column, value):
    table = read(spec, text)
    (warning,) = table.log.warnings
    assert (table[column][-1], table.log.errors) == (value, [])

    confirmation = warning.remedies[0]
    confirmed = read(spec, text, {confirmation.key: confirmation.value})
    assert (confirmed.columns, confirmed.log.warnings) == (table.columns, [])


@pytest.mark.parametrize(
    ("spec", "text", "column"),
    [
        (OFFERS, "unit,mw,Price band,flexible\nA,1,2,y", "price"),
        (OFFERS, "unit,mw,Price cap (€/kW),flexible\nA,1,9,y", "price"),
        (OFFERS, "unit,mw,Board figure (€/kW),Desk figure (€/kW),flexible\nA,1,9,8,y", "price"),
        (OFFERS, "unit,Rated capacity (MW),price,flexible\nA,1,9,y", "mw"),
        (OFFERS, "Plant manager,mw,price,flexible\nA,1,9,y", "unit"),
        (OFFERS, f"{HEAD},Grid connection\nA,1,9,y,New", "kind"),
        (OFFERS, f"{HEAD},Version\nA,1,9,y,new", "kind"),
        (OFFERS, f"{HEAD},Warranty (years)\nA,1,9,y,5", "years"),
        (OFFERS, f"{HEAD},Our cost (€m)\nA,1,9,y,5", "cost"),
        (CONSTRAINTS, "area,min,Cleared MW\nX,9,5", "awarded_mw"),
        (POSITIONS, f"start,unit,da_mwh,Forecast Generation (MWh)\n{NOON},A,1,2", "metered_mwh"),
        (POSITIONS, f"start,unit,DA Purchases (MWh)\n{NOON},A,1", "day_ahead_mwh"),
        (PERIODS, f"start,unit,Actual Output (MW)\n{NOON},A,1", "aolf_mw"),
        (AWARDS, "unit,Offered MW,paid_price\nA,1,9000", "cleared_mw"),
        (AWARDS, "unit,cleared_mw,Offer price (€/MW)\nA,1,9000", "paid_price"),
        (PRICES, f"Published,price\n{NOON},90", "start"),
    ],
)
def test_a_heading_that_may_be_something_else_is_not_read(spec, text, column):
    assert not read(spec, text).has(column)


@pytest.mark.parametrize(
    ("heading", "answers", "flexible"),
    [
        ("Inflexible?", "Y N", [False, True]),
        ("All-or-nothing", "0 1", [True, False]),
        ("flexible", "F I", [True, False]),
        ("flexible", "F T", [False, True]),
        ("Flex (F/I)", "F F", [True, True]),
        ("flexible", "F F", [None, None]),
        ("Flexible / Inflexible", "Y N", [None, None]),
    ],
)
def test_a_yes_or_an_f_is_never_turned_round(heading, answers, flexible):
    text = "unit,mw,price,{}\nA,1,9,{}\nB,1,9,{}".format(heading, *answers.split())
    assert read(OFFERS, text)["flexible"] == flexible
    if "/" not in heading:
        assert read(OFFERS, text, {heading: "flexible"})["flexible"] == flexible


def test_a_region_is_an_area_only_where_there_are_areas(load):
    offers = f"{HEAD},Region\nA,1,40000,y,West"
    assert load(offers=offers).tables_read[0].not_read == ("Region",)
    assert load(offers=offers, constraints="area,min\nWest,1").units["A"].area == "West"


def test_a_jurisdiction_holds_the_areas_inside_it(load):
    scenario = load(constraints="area,Jurisdiction,min\nLand,Land,9\nTown,Land,5")
    assert [area.parent for area in scenario.areas] == [None, "Land"]


def test_areas_in_a_column_for_each_level(load):
    scenario = load(
        offers=f"{HEAD},L1 LCC,L2 LCC\nA,9,40000,y,Land,Town\nB,9,40000,y,Land,",
        constraints="Level 1,Level 2,min\nLand,,9\nLand,Town,5",
    )
    assert [unit.area for unit in scenario.units.values()] == ["Town", "Land"]
    assert [(area.name, area.parent) for area in scenario.areas] == [("Land", None), ("Town", "Land")]


def test_a_price_in_either_of_two_currencies(load):
    scenario = load(
        offers="unit,mw,flexible,Price (€),Price (£)\nA,1,y,50000,1\nB,1,y,,32000", auction="gbp_per_eur=0.8"
    )
    assert [(pair.price, pair.unit.currency) for pair in scenario.pairs] == [(50000, "EUR"), (40000, "GBP")]
    assert not scenario.warnings


def test_earlier_awards_are_taken_once(load, refused):
    both = load(constraints="area,Gross requirement,Already awarded,Net requirement\nX,90,40,50")
    assert both.areas[0].required_kw == 50_000
    assert "is net" in said(refused(constraints="area,Already awarded,Net requirement\nX,40,50"))


@pytest.mark.parametrize(
    ("title", "metered"),
    [("All values in MW", 20), ("Availability figures in MW", 40), ("Half-hours in MW", None)],
)
def test_a_title_in_mw_over_a_metered_column(title, metered):
    table = read(UNITS, f"{title}\nstart,unit,Availability,Metered\n{NOON},A,50,40")
    assert (table["metered_mwh"][0] if table.ok else None) == metered


def test_a_title_in_mwh_over_availability_is_refused():
    assert not read(UNITS, f"All values in MWh\nstart,unit,Availability,Metered\n{NOON},A,25,20").ok


def test_of_two_columns_the_one_that_is_meant():
    prices = read(PRICES, f"start,DA Price,Balancing Mkt Price\n{NOON},80,90")
    teg = read(TEG, f"Instruction time,Effective time,unit,MW\n2027-01-14 11:45,{NOON},T,5")
    capital = read(CAPITAL, "Week ending,Week commencing,AWCA\n2027-01-23,2027-01-17,5")
    assert (prices["imbalance_price"], teg["time"][0].hour) == ([90], 12)
    assert (capital["billing_period"], capital.ok) == ([date(2027, 1, 17)], True)


def test_a_need_and_a_limit_that_is_absent():
    table = read(CONSTRAINTS, "area,Locational need,Upper limit\nX,5,n/a\nY,6,No limit\nZ,7,9")
    assert (table["required_mw"], table["maximum_mw"]) == ([5000, 6000, 7000], [None, None, 9000])


def test_dashes_and_shares_in_accounts():
    assert read(DOCUMENTS, "participant,amount,generation_mwh\nElm,-,-")["generation_mwh"] == [0]
    assert read(SUPPLIERS, "Supplier,Market share (%)\nElm,35")["demand_mwh"] == [35]


def test_wide_bids_keep_every_pair_and_a_point_at_zero():
    table = read(BIDS, "unit,P1,Q1,P2,Q2,P3,Q3,P4,Q4\nA,10,-50,20,0,30,70,0,0")
    assert (table["mw"], table["price"], table.ok) == ([-50, 0, 70], [10, 20, 30], True)


def test_a_statement_with_a_column_for_each_line():
    text = "unit,Energy (£),Fees (€000),Checked\nA,5,-2,yes\nB,,3,no"
    table = read_long_or_crossed(cells(text), STATEMENT, "line", "amount", ProblemLog())
    rows = zip(table["unit"], table["line"], table["amount"], table.sterling("amount"), strict=True)
    assert list(rows) == [("A", "Energy", 5, True), ("A", "Fees", -2000, False), ("B", "Fees", 3000, False)]


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Gas,Hydro\n0,100,0.9,0.7\n100,,0.8,0.6",
        "Tech,Size range (MW),DRF\nGas,up to 100,90%\nGas,>100,80%",
        "Tech,Capacity band,DRF\nGas,0 to 100 MW,0.9\nGas,100+,0.8",
    ],
)
def test_layouts_of_de_rating_factors(text):
    factors = Derating(cells(text), ProblemLog())
    assert [factors.kw("Gas", Fraction(mw), None) for mw in (50, 200)] == [45_000, 160_000]


@pytest.mark.parametrize(
    ("dates", "charge"),
    [("01/10/2024,30/09/2027", -20000), ("01/10/2024,30/09/2026", 0), ("01/12/2026,30/09/2027", None)],
)
def test_an_award_between_two_dates(tmp_path, dates, charge):
    (tmp_path / "awards.csv").write_text(f"unit,cleared_mw,paid_price,Contract start date,Expiry\nA,100,50000,{dates}")
    (tmp_path / "prices.csv").write_text(f"start,price\n{NOON},900")
    if charge is None:
        with pytest.raises(auction.InputError, match="1 October"):
            settlement.settle("capacity", tmp_path)
    else:
        assert settlement.settle("capacity", tmp_path).to_dict()["difference_charge"] == charge


def test_variations_in_a_folder_and_side_by_side(folder):
    home = folder(vary="Input,Adjustment,Min,Central,Max\nOffer prices,Multiply by,0.9,1,1.2")
    (home / "study.toml").write_text("")
    study = read_study(home)
    assert ([variation.what for variation in study.variations], study.runs) == (["price"], 6)


def test_parameters_in_other_words_keep_their_units(tmp_path):
    path = tmp_path / "parameters.csv"
    text = "Auction date,1 May\nAll-island requirement GW,0.5\nNet cost of new entry €/kW,100\nAuction cap,140000"
    path.write_text(text, encoding="utf-8")
    scenario = read_parameters(path, None, None, "dry run", ProblemLog())
    assert ((500_000, 100_000) in scenario.curve.corners, scenario.price_cap) == (True, 140_000)

    path.write_text(text.replace("€/kW", "(€/kW/yr)"), encoding="utf-8")
    assert read_parameters(path, None, None, "dry run", ProblemLog()).curve == scenario.curve

    path.write_text(text.replace("€", "£"), encoding="utf-8")
    with pytest.raises(auction.InputError, match="sterling"):
        read_parameters(path, None, None, "dry run", ProblemLog())

    given = layer(cells("Parameter,Value,Effective from\nStrike Price (€/kWh),0.5,2026-10-01"), ProblemLog())
    assert given.values["strike_price"][0]["value"] == 500


@pytest.mark.parametrize("text", ['requirement_mw = 500\nnet_cone = ""', 'requirement_mw = "n/a"\nnet_cone = 100000'])
def test_a_parameter_of_the_curve_with_no_value_is_refused(tmp_path, text):
    (path := tmp_path / "parameters.toml").write_text(text)
    with pytest.raises(auction.InputError, match=r"blank|not a number"):
        read_parameters(path, None, None, "dry run", ProblemLog())
