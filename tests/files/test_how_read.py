"""`--column`, what `check` and a report say of each table, and a second command into one `--out` folder."""

import html
import json

import pytest

import auction

THEIRS = "Draft 3\nKit,Rated (kW),Tender (€/kW),flexible,Old price\nA,100000,40,yes,1\nTotal,100000,,,"
TOLD = ["Kit=unit", "Rated (kW)=mw", "offers:Tender (€/kW)=price", "Old price=ignore"]
OPTIONS = [word for pair in TOLD for word in ("--column", pair)]


def test_headings_that_are_not_known_are_quoted(refused):
    assert "'Kit', 'Rated (kW)', 'Tender (€/kW)'" in refused(offers=THEIRS)[0].message


@pytest.mark.parametrize("words", [["clear", "--no-certify"], ["compare"], ["power"], ["check"]])
def test_any_command_takes_the_option(command, folder, words):
    ran = command(words[0], folder(offers=THEIRS), *words[1:], *OPTIONS, "--json")
    assert ran.exit_code == 0, ran.output


def test_the_setting_and_the_keyword_say_the_same(folder, load):
    plain, pairs = load().pairs, dict(pair.split("=") for pair in TOLD)
    assert auction.load(folder(offers=THEIRS), columns=pairs).pairs == plain
    setting = "[columns]\n" + "\n".join(f'"{theirs}" = "{ours}"' for theirs, ours in pairs.items())
    assert load(offers=THEIRS, auction=setting).pairs == plain


def test_a_name_that_fits_no_table_is_told(folder):
    assert "no table that was read has a heading 'Bidd'" in str(
        auction.load(folder(), columns={"Bidd": "price"}).warnings[0]
    )


def test_check_and_the_report_say_how_each_table_was_read(command, folder, tmp_path):
    home = folder(offers=THEIRS)
    read = json.loads(command("check", home, *OPTIONS, "--json").stdout)["tables"][0]
    assert (read["heading_row"], read["not_read"]) == (2, ["Old price"])
    assert read["skipped"] == [{"row": 4, "reason": "a total"}]
    assert [(one["name"], one["source"], one["unit"], one["currency"]) for one in read["columns"][1:3]] == [
        ("mw", "Rated (kW)", "kW", None),
        ("price", "Tender (€/kW)", "EUR/kW/yr", "EUR"),
    ]
    command("clear", home, *OPTIONS, "--no-certify", "--out", tmp_path / "out")
    page = html.unescape((tmp_path / "out" / "report.html").read_text(encoding="utf-8"))
    assert "price from 'Tender (€/kW)' (EUR/kW/yr)" in page
    assert "Skipped: row 4 (a total)" in page


@pytest.fixture
def inputs(tmp_path):
    (home := tmp_path / "inputs").mkdir()
    (home / "awards.csv").write_text("unit,Won (kW),paid_price,capacity_year\nU1,100000,50000,2026/27")
    (home / "prices.csv").write_text("Time (CET),Price (£/MWh)\n2027-01-14 18:00,720", encoding="utf-8")
    (home / "settlement.toml").write_text('gbp_per_eur = 0.8\ncolumns = {"Won (kW)" = "cleared_mw"}')
    return home


def test_check_and_the_report_say_the_same_for_settlement(command, inputs, tmp_path):
    found = json.loads(command("check", inputs, "--json").stdout)
    start, price = found["tables"][1]["columns"]
    assert (found["settles"], start["zone"], price["currency"]) == (["capacity"], "Central European time", "GBP")
    settled = command("settle", "capacity", inputs, "--out", tmp_path / "out", "--json")
    assert json.loads(settled.stdout)["difference_charge"] == -20000
    assert "Central European time" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_check_takes_one_table_of_settlement_and_lists_its_faults(command, inputs):
    lacking = command("check", "--prices", inputs / "prices.csv")
    assert (lacking.exit_code, "no exchange rate" in lacking.output, "GBP/MWh" in lacking.output) == (2, True, True)
    assert command("check", inputs / "prices.csv", "--set", "gbp_per_eur=0.8").exit_code == 0
    assert command("check").exit_code == 2


def test_a_second_command_removes_the_first_ones_files_and_never_the_users(command, folder, inputs, tmp_path):
    out, fresh = tmp_path / "out", tmp_path / "fresh"
    command("clear", folder(), "--out", out)
    (out / "mine.csv").write_text("a,b")
    with (out / "awards.csv").open("a") as edited:
        edited.write("my own row")
    for place in (out, fresh):
        assert command("settle", "capacity", inputs, "--out", place).exit_code == 0
    names, own = ({file.name for file in place.iterdir()} for place in (out, fresh))
    assert names == own | {"mine.csv", "awards.csv"}


def test_arguments_of_a_near_type_are_taken_or_told(load):
    scenario = load()
    assert auction.clear(scenario, time_limit="5").status == "optimal"
    assert scenario.without(["A"]).pairs == ()
    for call in (lambda: auction.sweep(scenario), lambda: auction.compare(scenario, time_limit="soon")):
        with pytest.raises(auction.InputError, match="give"):
            call()
