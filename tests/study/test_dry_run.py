"""From what a bidder holds to a study, and what a sweep of it tells the bidder."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

import auction
from auction.files.scenario.areas import AREA_WITHOUT_OFFERS
from auction.study.draws.study_file import read_study
from auction.study.qualified.starting import write_dry_run
from tests.study.sweeps import outcome

FILES = {
    "qualified.csv": """Unit,Owner,Technology,Area,De-rated MW,Existing or new,Longest duration
BIG,Larch,Steam,Dublin,500.125,Existing,1
BIG,Larch,Steam,Dublin,20,New,5
WEST,Rowan,Steam,Ireland,300,Existing,1
ENTRANT,Rowan,Gas,Dublin,150,New,10
NORTH,Gás Beag,Gas,North,90,Existing,1
PEAKER,Gás Beag,Gas,Dublin,120,New,10
""",
    "parameters.toml": """requirement_mw = 1000
net_cone = 100000
price_cap = 150000
existing_price_cap = 50000
gbp_per_eur = 0.8
""",
    "limits.csv": "area,parent,required_mw\nIreland,,800\nDublin,Ireland,600\nNorth,,50\n",
    "mine.csv": """unit,mw,price,cost,flexible,exempt,currency
NORTH,90,32000,24000,yes,no,GBP
PEAKER,120,105000,90000,no,yes,EUR
""",
}
GIVEN = ("--qualified", "qualified.csv", "--parameters", "parameters.toml", "--constraints", "limits.csv")


@pytest.fixture
def new(command, tmp_path, monkeypatch):
    """Writes the files, with any changed, and starts a study of few draws from them."""
    monkeypatch.chdir(tmp_path)

    def start(path="study", words=(*GIVEN, "--mine", "mine.csv"), changes=()):
        for name, text in (FILES | dict(changes)).items():
            Path(name).write_text(text, encoding="utf-8")
        ran = command("new", path, *words)
        if Path(path).is_dir():
            edit("draws = 100", "draws = 8")
        return ran

    return start


def edit(old, new, file="study/study.toml"):
    text = Path(file).read_text(encoding="utf-8")
    assert old in text
    Path(file).write_text(text.replace(old, new) if old else text + new, encoding="utf-8")


def sweep(path="study"):
    return auction.sweep(path, workers=1)


def test_the_list_is_kept_as_given_and_the_curve_is_the_usual_one(new):
    assert new()[::2] == (0, "")
    scenario = auction.load("study")
    assert scenario.offers[["unit", "participant", "area", "mw", "years", "price"]].values.tolist() == [
        ["BIG", "Larch", "Dublin", 500.125, 1, 38_000],
        ["BIG", "Larch", "Dublin", 20, 5, 98_000],
        ["ENTRANT", "Rowan", "Dublin", 150, 10, 98_000],
        ["NORTH", "Gás Beag", "North", 90, 1, 32_000],
        ["PEAKER", "Gás Beag", "Dublin", 120, 10, 105_000],
        ["WEST", "Rowan", "Ireland", 300, 1, 38_000],
    ]
    assert scenario.demand.values.tolist() == [[0, 150_000], [925, 150_000], [1000, 100_000], [1150, 0]]


def test_a_workbook_edited_in_a_spreadsheet_is_the_same_study_as_a_folder(new):
    assert new("study.xlsx").status == new().status == 0
    book = load_workbook("study.xlsx")
    next(row for row in book["study"].iter_rows() if row[0].value == "draws")[1].value = 8
    book["beliefs"]["H3"] = 120_000
    book.save("study.xlsx")
    edit(",98000,", ",120000,", "study/beliefs.csv")
    assert outcome(sweep("study.xlsx")) == outcome(sweep())
    assert auction.load("study.xlsx").offers.query("unit == 'ENTRANT'").price.item() == 120_000


def test_rivals_prices_are_labelled_as_assumed_wherever_they_show(new, command):
    new()
    rows = Path("study/offers.csv").read_text(encoding="utf-8").splitlines()[1:]
    assert ["assumed" in row for row in rows] == ["Gás Beag" not in row for row in rows]
    assert set(auction.clear(auction.load("study")).awards.query("assumed").unit) == {"BIG", "ENTRANT", "WEST"}
    command("sweep", "study", "--write-run", 3, "three")
    quick = ("--draws", 1, "--step", 50_000, "--workers", 1)
    for words in (("clear", "study"), ("clear", "three"), ("explain", "study", "NORTH"), ("bid", "study", *quick)):
        assert "are assumed" in command(*words, "--no-certify").out


def test_with_costs_as_beliefs_and_no_spread_the_study_is_the_clearing(new):
    new()
    costs = {"WEST": 44_000, "ENTRANT": 101_000, "BIG": 20_000}
    rows = [f"{unit},,{cost},{cost},{cost},1,0,1" for unit, cost in costs.items()] + ["BIG,new,70000,70000,70000,,,"]
    Path("study/beliefs.csv").write_text("\n".join(["unit,kind,low,likely,high,takes_part,inflexible,exempt", *rows]))
    edit("common_spread = 0.1", "common_spread = 0")
    written = auction.load("study", offers="study/offers.csv")
    result = auction.clear(written.replace(offers=written.offers.assign(price=[20e3, 70e3, 101e3, 32e3, 105e3, 44e3])))
    swept = sweep()
    [run] = swept.runs.itertuples()
    figures = ("clearing_price", "cleared_mw", "welfare", "annual_payment", "contract_payment")
    assert [getattr(run, name) for name in figures] == [getattr(result, name) for name in figures]
    assert dict(swept.units[["unit", "mean_mw"]].values) == result.awards.groupby("unit").cleared_mw.sum().to_dict()
    assert auction.clear(auction.load("study")).welfare == result.welfare and swept.watched.chance.isna().all()


def test_no_drawn_price_passes_a_cap_and_the_bidders_offers_never_move(new):
    new()
    edit("common_spread = 0.1", "common_spread = 0.9")
    plan = read_study("study")
    drawn = [pair for number in range(60) for pair in plan.trial(number).scenarios[0].pairs]
    assert max(pair.price for pair in drawn if pair.kind == "existing") == 50_000
    assert max(pair.price for pair in drawn) == 150_000
    assert {pair.price for pair in drawn if pair.unit.participant == "Gás Beag"} == {40_000, 105_000}
    assert 36 < sum(pair.unit.name == "ENTRANT" for pair in drawn) < 58


def test_a_sweep_gives_each_units_chance_and_earnings_and_sterling_at_each_draws_rate(new):
    new()
    edit("", '[[vary]]\nwhat = "gbp_per_eur"\nset = { uniform = [0.75, 0.95] }\n')
    swept = sweep()
    watched, scenarios = swept.watched.fillna({"unit": "all"}).set_index("unit"), map(swept.scenario, range(1, 9))
    awards = [auction.clear(scenario).awards.set_index("unit") for scenario in scenarios]
    peaker, north = ([one.loc[unit] for one in awards] for unit in ("PEAKER", "NORTH"))
    paid = sum(one.cleared_mw * one.paid_price for one in peaker) / 8
    margin = sum(one.cleared_mw * (one.paid_price - 90_000) for one in peaker) / 8 * sum(1.05**-n for n in range(10))
    assert 0 < watched.chance["PEAKER"] == sum(one.cleared_mw > 0 for one in peaker) / 8
    found = watched.loc["PEAKER", ["annual_payment", "contract_payment", "margin"]].tolist()
    assert found == pytest.approx([paid, 10 * paid, margin])
    sterling = sum(one.cleared_mw * (one.paid_price_local - 24_000) for one in north) / 8
    assert watched.margin_gbp["NORTH"] == pytest.approx(sterling, abs=1)
    assert watched.margin["all"] == pytest.approx(watched.margin["NORTH"] + watched.margin["PEAKER"])


def test_only_draws_in_the_believed_range_are_kept(new):
    new()
    edit("", "keep_price_to = 100000\n")
    swept = sweep()
    assert len(swept.runs) == 8 and swept.runs.clearing_price.max() <= 100_000
    assert 0 < swept.to_dict()["share_kept"] < 1 and any("were kept" in said for said in swept.findings)


def test_watch_takes_wildcards_and_participants_and_a_selector_can_say_all_but(new):
    new()
    edit(
        "", 'watch = ["B*", "rowan"]\n[[vary]]\nwhat = "flexible"\nunit = "all but W*"\nkind = "existing"\nset = false'
    )
    edit("", '\n[[vary]]\nwhat = "existing_price_cap"\nset = 30000\n')
    edit(",0.4,", ",0,", "study/beliefs.csv")
    plan = read_study("study")
    assert set(plan.watch) == {"BIG", "WEST", "ENTRANT", "NORTH", "PEAKER"}
    existing = [pair for pair in plan.trial(0).scenarios[0].pairs if pair.kind == "existing"]
    assert [pair.unit.name for pair in existing if pair.flexible] == ["WEST"]
    assert max(pair.price for pair in existing) == 30_000


def test_nameplate_mw_are_de_rated_only_by_the_users_table(new):
    changes = {
        "qualified.csv": "unit,technology,nameplate MW,hours\nA,Battery,100,3\nB,Gas,100,\nC,Gas,101,\n",
        "factors.csv": "technology,from_mw,to_mw,hours,factor\n"
        "Battery,,,2,0.35\nBattery,,,4,0.6\nGas,0,100,,0.9\nGas,100,,,80%\n",
    }
    assert "--derating" in new(words=GIVEN[:4], changes=changes).err
    assert new(words=(*GIVEN[:4], "--derating", "factors.csv"), changes=changes).status == 0
    assert auction.load("study").offers.mw.tolist() == [35, 90, 80.8]


def test_parameters_may_be_a_sheet_in_the_markets_words(new):
    sheet = 'Parameter,Value\nRequirement (MW),1000\nNet CONE (€/kW/year),100\nAuction Price Cap,"€140,000"\n'
    ran = new(words=(*GIVEN[:3], "parameters.csv"), changes={"parameters.csv": sheet})
    assert "existing_price_cap is taken as 0.5 times Net CONE" in ran.err
    assert auction.load("study").demand.values.tolist()[1:3] == [[925, 140_000], [1000, 100_000]]


@pytest.mark.parametrize(
    ("file", "old", "slip", "said"),
    [
        ("mine.csv", "24000", "€24000", "mine.csv, row 2, column cost: a euro price in a sterling row"),
        ("mine.csv", "PEAKER", "PEEKER", "did you mean 'PEAKER'"),
        ("mine.csv", "NORTH", "WEST", "these offers belong to Rowan and Gás Beag"),
        ("qualified.csv", "North", "Nort", "row 6, column area: unknown area"),
        ("qualified.csv", "20,New,5", "20,Existing,1", "one row for each kind"),
        ("parameters.toml", "net_cone = 100000", "", "no setting 'net_cone'"),
    ],
)
def test_a_slip_in_the_files_is_named_and_nothing_is_written(new, file, old, slip, said):
    ran = new(changes={file: FILES[file].replace(old, slip)})
    assert ran.status == 2 and said in " ".join(ran.err.split()) and not Path("study").exists()


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (",,Nuclear,,,,1000,2000,3000", "row 4, column technology: no technology is 'Nuclear'"),
        (",Gás Beag,,,,,1000,2000,3000", "matches no rival's unit"),
        ("WEST,,,,,,3000,2000,4000", "row 4, column likely"),
    ],
)
@pytest.mark.parametrize("reader", [auction.load, auction.sweep, auction.bid])
def test_a_belief_that_cannot_hold_is_refused(new, row, said, reader):
    new()
    edit("", f"{row},,,,\n", "study/beliefs.csv")
    with pytest.raises(auction.InputError, match=said):
        reader("study")


def test_the_example_copies_to_a_workbook_that_draws_the_same_auctions(command, tmp_path):
    assert command("new", tmp_path / "mine.xlsx", "--from", "bidder-study").status == 0
    copy, example = read_study(tmp_path / "mine.xlsx"), read_study("bidder-study")
    assert copy.scenario(7).digest == example.scenario(7).digest and len(copy.watch) == 9


def test_a_grid_of_ones_own_bids_gives_no_chance(study):
    grid = '[[vary]]\nwhat = "price"\nunit = "REFURB"\nset = [20000, 110000]'
    swept = sweep(study(f'scenario = "five-year-gate"\nrules = ["cmc-07-24"]\nwatch = ["REFURB"]\n{grid}'))
    assert swept.watched.mw.tolist() == [0, 80] and swept.percentiles.empty
    assert swept.watched.chance.isna().all() and swept.units.chance.isna().all() and "%" not in str(swept.findings)


@pytest.mark.parametrize(("is_held", "lifted", "dearest"), [("false", 2, 114_000), ("true", 0, 50_000)])
def test_prices_lifted_past_a_cap_are_counted_or_held_at_it(new, study, is_held, lifted, dearest):
    new()
    vary = f'what = "price"\nparticipant = "all but Gás*"\nkind = "existing"\nscale = [1, 3]\nhold_at_cap = {is_held}'
    swept = sweep(study(f'scenario = "study"\nrules = ["cmc-07-24"]\n[[vary]]\n{vary}'))
    assert swept.to_dict()["pairs_past_cap"] == lifted and ("past the price cap" in str(swept.findings)) == bool(lifted)
    assert swept.scenario(2).offers.query("kind == 'existing'").price.max() == dearest


def test_a_plant_list_that_is_de_rated_already_is_not_de_rated_again(command, tmp_path):
    (tmp_path / "plants.csv").write_text("zone,technology,Derated capacity (MW)\nDublin,CCGT,380\nIE,Battery,50\n")
    assert command("new", tmp_path / "fleet", "--plants", tmp_path / "plants.csv").status == 0
    existing = auction.load(tmp_path / "fleet").offers.query("kind == 'existing'")
    assert sorted(existing.groupby("unit").mw.sum().round(3)) == [50, 380]


def test_a_scenario_given_to_sweep_is_told_what_is_wanted():
    with pytest.raises(auction.InputError, match="a Scenario is not a study: give the path of a study file"):
        auction.sweep(auction.load("five-year-gate"))


def test_the_notes_that_we_write_bring_no_warning(command, tmp_path):
    assert command("new", copy := tmp_path / "copy", "--from", "bidder-study").err.count("warning") == 0
    assert command("sweep", copy, "--write-run", 1, drawn := tmp_path / "drawn").err.count("warning") == 0
    assert "note" in (drawn / "offers.csv").read_text(encoding="utf-8-sig").splitlines()[0]
    assert auction.load(copy).warnings == auction.load(drawn).warnings == ()


def test_an_area_with_a_requirement_and_no_qualified_unit_is_warned_of(tmp_path):
    (tmp_path / "units.csv").write_text("unit,area,mw\nA,North,60\n")
    (tmp_path / "areas.csv").write_text("area,required_mw\nNorth,50\nSouth,20\n")
    (tmp_path / "parameters.toml").write_text("requirement_mw = 70\nnet_cone = 100000\n")
    warnings = write_dry_run(
        tmp_path / "study", tmp_path / "units.csv", tmp_path / "parameters.toml", constraints=tmp_path / "areas.csv"
    )
    unserved = [str(warning) for warning in warnings if warning.code == AREA_WITHOUT_OFFERS]
    assert unserved == ["no offer lies in 'South', so it will end short"]


def test_projects_are_held_to_what_qualified_and_name_the_bidder(new):
    projects = "unit,option,mw,years,capex (€m)\nPEAKER,whole,120,10,80\n"
    assert new("alone.xlsx", (*GIVEN, "--projects", "p.csv"), {"p.csv": projects}).status == 0
    study = read_study("alone.xlsx")
    assert (study.bidder, study.projects[0].capex) == ("Gás Beag", 80_000_000)

    both = (*GIVEN, "--mine", "mine.csv", "--projects", "p.csv")
    smaller_offer = FILES["mine.csv"].replace("PEAKER,120", "PEAKER,60")
    assert new("study", both, {"p.csv": projects, "mine.csv": smaller_offer}).status == 0
    assert read_study("study").projects[0].kw == 120_000
    assert "qualified for 120 MW" in new("other", both, {"p.csv": projects.replace("120", "121")}).err
    assert "Rowan" in new("other", both, {"p.csv": projects.replace("PEAKER", "ENTRANT")}).err


@pytest.mark.parametrize(("heading", "sizes"), [("note", (60, 120)), ("Option", (40, 80))])
def test_alternatives_among_the_offers_are_refused(new, heading, sizes):
    mine = f"unit,{heading},mw,price,flexible\nPEAKER,a,{sizes[0]},95000,no\nPEAKER,b,{sizes[1]},90000,no\n"
    ran = new(changes={"mine.csv": mine})
    assert ran.status != 0 and "--projects" in ran.err
    assert not Path("study").exists()


def test_batteries_seldom_take_part_and_demand_side_units_may_pass_the_existing_cap(new):
    listed = FILES["qualified.csv"] + "CELLS,Yew,Battery Storage,Dublin,10,New,10\nSHED,Yew,DSU,Dublin,10,Existing,1\n"
    assert new(changes={"qualified.csv": listed}).status == 0
    study = read_study("study")
    drawn = [pair for draw in range(100) for pair in study.trial(draw).scenarios[0].pairs]
    assert 10 < sum(pair.unit.name == "CELLS" for pair in drawn) < 30
    assert 50_000 < max(pair.price for pair in drawn if pair.unit.name == "SHED") <= 150_000
    assert max(pair.price for pair in drawn if pair.unit.name == "WEST") <= 50_000
    assert Path("study/beliefs.csv").read_text(encoding="utf-8").count("second-hand") == 2
