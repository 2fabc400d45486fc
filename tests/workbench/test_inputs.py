"""Dropped files: which table each is taken for, and that the inputs' workbook loses nothing."""

import json
import pickle
import re
import zipfile
from dataclasses import replace
from io import BytesIO

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
from auction.files.scenario.writer import write_scenario
from auction.files.tables.headers.matching import match_heading
from auction.files.tables.renaming import renaming
from auction.study.draws.study_file import read_study
from auction.workbench.inputs import starting
from auction.workbench.inputs.checking import check
from auction.workbench.inputs.editing import for_editing
from auction.workbench.inputs.placing import place
from auction.workbench.inputs.record import PlacedTable, UserInputs
from auction.workbench.inputs.slots import SLOTS
from auction.workbench.inputs.workbook import inputs_workbook
from auction.workbench.page import units_of
from auction.workbench.questions import forms
from auction.workbench.questions.asking import ask
from auction.workbench.questions.topics import OFFERED, TOPICS
from auction.workbench.what_if import answers, downloads, opening
from auction.workbench.what_if.edits import Edit, edited
from tests.workbench.driving import files_of

OFFERS = "unit,mw,price,flexible\nA,100,30000,yes\n"
DEMAND = "mw,price\n100,150000\n200,0\n"
LIST = "CMU,Owner,Technology,Area,De-rated MW,Existing or new\nA,Ash,Gas,Dublin,100,existing\n"
PARAMETERS = "Parameter,Value\nRequirement,100\nNet CONE,100000\n"


def tell(_):
    pass


def dropped(files, inputs=None):
    data = {name: text if isinstance(text, bytes) else text.encode() for name, text in files.items()}
    return place(tell, inputs or UserInputs(), data, may_change_family=inputs is None)


def dropped_example(name):
    return dropped({file.name: file.read_bytes() for file in files_of(name)})


def scenario_of(inputs):
    return opening.from_inputs(tell, inputs).scenario


def saved(data, folder):
    (folder / "saved.xlsx").write_bytes(data)
    return folder / "saved.xlsx"


@pytest.mark.parametrize(
    ("files", "placed"),
    [
        ({"a.csv": OFFERS, "b.csv": DEMAND}, {"offers": "a.csv", "demand": "b.csv"}),
        (
            {"T-4 bids.csv": OFFERS, "x.csv": "area,parent,minimum\nA,,1"},
            {"offers": "T-4 bids.csv", "constraints": "x.csv"},
        ),
        (
            {"a.csv": LIST, "b.csv": OFFERS, "p.csv": PARAMETERS},
            {"qualified": "a.csv", "mine": "b.csv", "settings": "p.csv"},
        ),
        ({"offers.csv": OFFERS, "x.csv": "unit,cleared MW\nA,1"}, {"offers": "offers.csv", "outcome": "x.csv"}),
        ({"a.csv": "unit,mw,Ask,Status\nA,1,5,Final", "b.csv": DEMAND}, {"offers": "a.csv", "demand": "b.csv"}),
        ({"notes.csv": "who,what\nAsh,rang"}, {}),
        ({"jan.csv": "start,price\n2027-01-01 00:00,50"}, {"prices": "jan.csv"}),
    ],
)
def test_a_file_is_placed_by_its_name_or_its_headings(files, placed):
    assert {name: table.file for name, table in dropped(files).tables.items()} == placed


def test_offers_that_come_before_a_list_become_the_users_own():
    inputs = dropped({"list.csv": LIST}, dropped({"offers.csv": OFFERS}))
    assert (inputs.is_list, inputs.tables["mine"].file) == (True, "offers.csv")


@pytest.mark.parametrize("name", ["paper.pdf", "broken.xlsx"])
def test_a_file_that_is_no_table_is_refused_by_name(name):
    with pytest.raises(auction.InputError, match=name):
        dropped({name: "text"})


def test_beliefs_that_come_with_a_list_stand_in_its_study():
    files = {"list.csv": LIST, "p.csv": PARAMETERS, "beliefs.csv": "kind,likely\nexisting,12345"}
    study = starting.study_from_list(tell, dropped(files))
    assert [pair.price for pair in scenario_of(study).pairs] == [12_345]


def test_a_cure_names_the_pages_table_and_no_flag():
    inputs = dropped({"list.csv": LIST, "parameters.csv": "setting,value\nnet_cone,100000"})
    (error,) = check(tell, inputs)["errors"]
    assert (error["table"], error["cure"]) == ("settings", "add it, or give the curve with the table “Demand curve”")


def test_every_unit_that_the_page_offers_is_understood():
    for slots in SLOTS.values():
        for slot in slots.values():
            for column in slot.spec.columns:
                for unit in units_of(column):
                    with renaming({"Theirs": f"{column.name} ({unit})"}, tell):
                        match = match_heading("Theirs", 0, slot.spec)
                    assert (match.column, match.scale is None) == (column, False), unit


def test_a_studys_folder_opens_again_from_its_workbook_with_nothing_lost(tmp_path):
    inputs = dropped_example("bidder-study")
    book = saved(inputs_workbook(tell, inputs), tmp_path)
    assert read_study(book).digest() == read_study("bidder-study").digest()
    assert "Assumed: round figures" in openpyxl.load_workbook(book)["beliefs"]["M2"].value


def test_a_rule_set_of_ones_own_comes_with_its_file():
    inputs = dropped(
        {
            "offers.csv": OFFERS,
            "demand.csv": DEMAND,
            "auction.toml": 'rules = "r.toml"',
            "r.toml": 'tier_by = "duration"\ntier_bounds = [3, 5]',
        }
    )
    assert scenario_of(inputs).rules.tier_bounds == (3, 5)
    finished = ask(tell, "compare", inputs, {"rules": ["cmc-v11", forms.OWN_RULES], "sensitivity": False})
    command = finished.command.replace('"', "'")  # Windows quotes a name in the other way
    assert command == "sem-auction compare 'my inputs.xlsx' --rules cmc-v11 --rules rules.toml --no-sensitivity"


@settings(max_examples=12)
@given(
    kws=st.lists(st.integers(1, 2_000_000), min_size=1, max_size=3),
    delimiter=st.sampled_from(",;\t"),
    name=st.sampled_from(["007", "1.10", "=A1", "1-2", "Dún"]),
    is_edited=st.booleans(),
)
def test_a_csv_file_is_read_the_same_once_edited_and_once_saved(tmp_path_factory, kws, delimiter, name, is_edited):
    mark = "," if delimiter == ";" else "."
    rows = [["unit", "mw", "price", "flexible"], [name, "0.5", "1", "yes"]]
    rows += [[f"U{index}", f"{kw / 1000:.3f}", "1234.5", "no"] for index, kw in enumerate(kws)]
    text = "\n".join(delimiter.join([unit, *(cell.replace(".", mark) for cell in rest)]) for unit, *rest in rows)
    inputs = dropped({"offers.csv": text, "demand.csv": DEMAND})
    if is_edited:
        layout = for_editing(tell, inputs, "offers")
        typed = PlacedTable(cells=layout["cells"], delimiter=layout["delimiter"])
        inputs = replace(inputs, tables={**inputs.tables, "offers": typed})

    again = auction.load(saved(inputs_workbook(tell, inputs), tmp_path_factory.mktemp("saved")))
    expected = {name: 500, **{f"U{index}": kw for index, kw in enumerate(kws)}}
    assert {pair.unit.name: pair.kw for pair in again.pairs} == expected
    assert again.pairs == scenario_of(inputs).pairs


def test_sterling_that_only_a_cells_format_shows_survives_editing_and_saving(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "offers"
    for row in (["unit", "mw", "price", "flexible", "currency"], ["A", 100, 43_000, "yes", "GBP"]):
        book.active.append(row)
    book.active["C2"].number_format = '"£"#,##0'
    book.save(data := BytesIO())
    inputs = dropped({"x.xlsx": data.getvalue(), "demand.csv": DEMAND, "auction.toml": "gbp_per_eur = 0.86"})
    assert for_editing(tell, inputs, "offers")["cells"][1][2] == "£43000"
    assert auction.load(saved(inputs_workbook(tell, inputs), tmp_path)).pairs[0].price == 50_000


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("auction.toml", "rules = {rules}"),
        ("study.toml", "rules = [{rules}]"),
        ("study.toml", '[[vary]]\nwhat = "added"\nset = [true]\noffers = {offers}'),
        ("study.csv", "setting,value\nbeliefs,{offers}"),
        ("study.csv", "setting,value\nscenario,{folder}"),
        ("settlement.toml", "auction = {folder}"),
    ],
)
def test_no_path_that_a_setting_names_is_read(tmp_path, file, text):
    write_scenario(auction.load("t1-top-up"), tmp_path / "secret")
    (tmp_path / "rules.toml").write_text("cost_times_years = true")
    paths = {"rules": tmp_path / "rules.toml", "offers": tmp_path / "secret/offers.csv", "folder": tmp_path / "secret"}
    files = {"offers.csv": OFFERS, "demand.csv": DEMAND}
    if file == "settlement.toml":
        files = {table.name: table.read_bytes() for table in files_of("stress-week")}
    files[file] = text.format(**{name: json.dumps(path.as_posix()) for name, path in paths.items()})

    (error, *_) = check(tell, dropped(files))["errors"]
    assert re.search("not among your files|unknown rule set|no folder, workbook or bundled name", error["message"])


def test_a_what_if_of_a_study_is_downloaded_whole_and_holds_rivals_to_its_edits(tmp_path):
    start = opening.from_inputs(tell, dropped_example("bidder-study"))
    own = next(name for name in start.scenario.units if name not in start.scenario.assumed)
    edits = [
        Edit("price", "1234", "BESS-01", 1),
        Edit("withdrawn", "yes", "BESS-02"),
        Edit("price", "99", own, 1),
        Edit("demand_mw", "-50"),
    ]
    book = saved(downloads.workbook(tell, start.scenario, start.study, edits), tmp_path)
    assert auction.load(book).digest == edited(start.scenario, edits).digest
    study = read_study(book)
    original = read_study("bidder-study")
    assert (study.beliefs.rows[:-2], study.draws) == (original.beliefs.rows, original.draws)


def reasons(scenario, unit, *edits):
    return json.loads(answers.unit(tell, pickle.dumps(scenario), edits, unit))["pairs"]


def test_a_sterling_unit_wins_at_the_ends_of_its_range_in_sterling():
    scenario = auction.load("t4-all-island")
    (pair,) = reasons(scenario, "REFURB-04")
    assert pair["why"].startswith("REFURB-04 asked £")
    highest = int(re.search(r"from £0 to £([\d,]+)", pair["wins"])[1].replace(",", ""))

    def cleared_mw(pounds):
        awards = auction.clear(edited(scenario, [Edit("price", str(pounds), "REFURB-04", 1)])).awards
        return awards[awards.unit == "REFURB-04"].cleared_mw.sum()

    assert cleared_mw(highest) > 0 == cleared_mw(highest + 2)


def test_a_pairs_range_says_where_it_stops_and_an_assumed_price_is_not_said_to_be_asked():
    scenario = scenario_of(dropped({"offers.csv": OFFERS + "A,500,200000,no\n", "demand.csv": DEMAND}))
    _, dearer = reasons(replace(scenario, assumed=frozenset("A")), "A")
    assert (
        dearer["wins"] == "It wins at no price, among the prices that keep it pair 2: those from €30,001 to €200,000."
    )
    assert "is assumed to ask €200,000" in dearer["why"]


@pytest.mark.parametrize("topic", TOPICS, ids=lambda topic: topic.name)
def test_each_topics_template_is_ready_to_use_and_its_example_fills_its_form(topic):
    template = dropped({"template.xlsx": inputs_workbook(tell, starting.example(tell, topic.template))})
    checked = check(tell, template)
    assert (template.family, checked["missing"], checked["errors"], checked["warnings"]) == (topic.family, [], [], [])
    assert topic.example in starting.example_names()
    question = OFFERED[topic.question].question
    needed = {option.name: True for option in forms.fields_of(question) if option.required}
    assert forms.values_from(question, needed | topic.example_values).keys() >= topic.example_values.keys()


def test_no_form_speaks_of_the_command_line():
    for offered in OFFERED.values():
        for field in forms.form(offered.question):
            assert not re.search(r"--|Repeat it|\b[A-Z]{4,}\b(?<!MILP)", field["help"]), field["name"]


PUBLISHED = (
    "Parameter;Value\nCapacity Requirement (MW);100\nNet CONE (€/kW/yr);100\nAuction Price Cap (€/kW/yr);160,5\n"
    "Existing Capacity Price Cap;50000\nExchange rate;0,87\n"
)


def test_published_parameters_are_placed_and_shown_under_our_names():
    inputs = dropped({"a.csv": LIST, "b.csv": PUBLISHED})
    assert inputs.tables["settings"].file == "b.csv"
    assert inputs.name == "the auction"
    shown = for_editing(tell, inputs, "settings")
    filled = [label.split()[0] for label, value in shown["cells"][1:] if value]
    assert filled == ["requirement_mw", "net_cone", "gbp_per_eur", "price_cap", "existing_price_cap"]


@pytest.mark.parametrize(("demand", "top_price"), [({}, 160_500), ({"c.csv": DEMAND}, 150_000)])
def test_published_parameters_beside_offers_give_the_caps_and_any_missing_curve(demand, top_price):
    inputs = dropped({"a.csv": OFFERS, "b.csv": PUBLISHED, **demand})
    checked = check(tell, inputs)
    assert not checked["errors"]
    assert ("assumed" in checked["tables"]["demand"]["how"]) == (not demand)
    scenario = scenario_of(inputs)
    assert (scenario.price_cap, scenario.existing_price_cap) == (160_500, 50_000)
    assert float(scenario.gbp_per_eur) == 0.87
    assert scenario.curve.price_at(0) == top_price


def test_published_parameters_with_a_rate_the_wrong_way_round_are_not_taken():
    inputs = dropped({"a.csv": OFFERS, "b.csv": PUBLISHED.replace("0,87", "1,15"), "c.csv": DEMAND})
    assert check(tell, inputs)["errors"]


def test_the_usual_curve_follows_parameters_that_are_dropped_again():
    inputs = dropped({"a.csv": OFFERS, "b.csv": PUBLISHED})
    inputs = dropped({"b.csv": PUBLISHED.replace("160,5", "170")}, inputs)
    assert scenario_of(inputs).curve.price_at(0) == 170_000


def test_the_page_is_told_of_columns_that_are_not_read_but_not_of_notes():
    offers = "unit,mw,price,flexible,County,Notes\nA,100,30000,yes,Ash,checked\n"
    checked = check(tell, dropped({"a.csv": offers, "b.csv": DEMAND}))
    assert checked["tables"]["offers"]["not_read"] == ["County"]


def test_a_warning_in_a_report_names_the_pages_setting_and_no_flag():
    inputs = dropped(
        {
            "awards.csv": "unit,cleared_mw,paid_price,capacity_year\nA,100,50000,2028/29\n",
            "prices.csv": "time,price\n2024-01-10 17:00,100\n2024-01-10 17:30,100\n",
            "settlement.csv": "setting,value\nawards_hold,always\nstrike_price,500\n",
        }
    )
    finished = ask(tell, "settle-capacity", inputs, {})
    assert not finished.problems
    report = zipfile.ZipFile(BytesIO(finished.archive)).read("report.html").decode()
    assert "use the setting awards_hold=for-their-years" in report
    assert "--set" not in report


def test_a_cure_does_not_repeat_its_buttons():
    inputs = dropped({"offers.csv": OFFERS.replace("price", "Figure"), "demand.csv": DEMAND})
    [problem] = check(tell, inputs)["errors"]
    assert [remedy["label"] for remedy in problem["remedies"]] == ["Read 'Figure' as price"]
    assert problem["cure"] == "add it"


def test_a_setting_that_is_not_known_is_shown_first():
    inputs = dropped({"qualified.csv": LIST, "parameters.csv": PARAMETERS + "Colour,red\n"})
    assert for_editing(tell, inputs, "settings")["cells"][1] == ["colour", "red"]


def test_a_study_takes_the_name_that_the_parameters_give_the_auction(tmp_path):
    inputs = dropped({"qualified.csv": LIST, "parameters.csv": PARAMETERS + "Name,T-4 2030/31\n"})
    study = starting.study_from_list(tell, inputs)
    assert read_study(saved(inputs_workbook(tell, study), tmp_path)).name == "T-4 2030/31"


def test_a_result_in_json_is_audited(command):
    result = command("clear", "five-year-gate", "--json", "--no-certify").out
    inputs = dropped({"theirs.json": result}, dropped_example("five-year-gate"))
    finished = ask(tell, "verify", inputs, {"outcome": True, "certify": False})
    assert json.loads(zipfile.ZipFile(BytesIO(finished.archive)).read("result.json"))["passed"]


@pytest.mark.parametrize(("heading", "is_reversed"), [("All or nothing?", True), ("Flexible?", False)])
def test_the_page_says_when_a_heading_turns_yes_into_no(heading, is_reversed):
    inputs = dropped({"offers.csv": OFFERS.replace("flexible", heading), "demand.csv": DEMAND})
    column = check(tell, inputs)["tables"]["offers"]["columns"][-1]
    assert (column["meaning"] == "yes means not flexible") == is_reversed
    assert scenario_of(inputs).pairs[0].flexible != is_reversed
