"""Bringing files and asking questions, in Chromium. Every figure must equal the command's."""

import json
import shlex
import shutil

import pytest

import auction
from auction.files.formats.sources import locate
from auction.workbench.questions.topics import OFFERED
from tests.report.samples import ODD_UNITS, SCRIPT, write_odd_scenario
from tests.workbench.conftest import ROOT
from tests.workbench.driving import (
    answer_dialog,
    ask,
    bring,
    download,
    files_of,
    go,
    paste,
    redraw,
    result_document,
    show_table,
    wait_until_checked,
)
from tests.workbench.driving import figures as what_if_figures

# For each question: its form, and the command's words after its source.
QUICK = {"certify": False}
PLAIN = {**QUICK, "sensitivity": False}
OF_AN_AUCTION = {
    "clear": ({"rules": "cmc-v11", "price_rule": "curve"}, "--rules cmc-v11 --price-rule curve"),
    "explain": ({"unit": "NEW", "cost": "€75,000", "years": "5; 10", **QUICK}, "NEW --cost 75000 --years 5 --years 10"),
    "compare": ({"rules": ["cmc-v11", "cmc-07-24"], "discount_rate": "7%", **QUICK}, "--discount-rate 0.07"),
    "respond": ({"step": "50000", "choices": ["prices"], **PLAIN}, "--step 50000 --choices prices --no-sensitivity"),
    "sequence": ({"years": "2", **PLAIN}, "--years 2 --no-sensitivity"),
    "power": (QUICK, ""),
    "verify": (QUICK, "outcome.csv"),
    "bid": ({"participant": "NEW", "step": "50000", **PLAIN}, "NEW --step 50000 --no-sensitivity"),
    "sweep": (QUICK, ""),
}
OF_A_SETTLEMENT = {
    "settle-scarcity": ("scarcity-evening", {"compare": True}, "--compare"),
    "settle-teg": ("teg-evening", {"versions": ["before"]}, "--rules before"),
    "settle-deferral": ("deferral-ledger", {}, ""),
    "settle-dop": ("dop-morning", {}, ""),
    "settle-capacity": ("capacity-spike", {"vary": "strike_price=400,600"}, "--vary strike_price=400,600"),
    "settle-all": ("stress-week", {}, ""),
}
NOT_FIGURES = ("run", "evidence", "seconds", "source", "tables_read")
STUDY = 'draws = 2\n[[vary]]\nwhat = "required_mw"\narea = "Dublin"\nset = { choice = [100, 300] }\n'


def figures(document):
    """A document without what tells how, when and from which file it was made."""
    if isinstance(document, list):
        return [figures(item) for item in document]
    if isinstance(document, dict):
        return {key: figures(value) for key, value in document.items() if key not in NOT_FIGURES}
    return document


def assert_equals_commands(page, command, folder, words):
    """The result on show is that of these words, and of the command that the page gives."""
    shown = result_document(page, folder)
    assert figures(shown) == figures(json.loads(command(*words, "--json").out))
    name, *given = shlex.split(page.text_content("#command"))
    assert name == "sem-auction"
    assert figures(shown) == figures(json.loads(command(*given, "--json").out))
    return shown


def test_every_question_is_tried():
    assert OFFERED.keys() == OF_AN_AUCTION.keys() | OF_A_SETTLEMENT.keys()


def test_each_question_of_an_auction_gives_the_figures_of_its_command(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = shutil.copytree(locate("five-year-gate"), tmp_path / "mine")
    (folder / "study.toml").write_text(f'name = "mine"\n{STUDY}')
    outcome = tmp_path / "outcome.csv"
    outcome.write_text("unit,cleared_mw\nNEW,100\n")
    bring(page, [*folder.iterdir(), outcome])

    for key, (filled, words) in OF_AN_AUCTION.items():
        ask(page, key, filled)
        uncertified = ["--no-certify"] if "certify" in filled else []
        shown = assert_equals_commands(page, command, tmp_path, [key, folder, *words.split(), *uncertified])
    lead = page.frame_locator("#report iframe").locator(".lead")
    assert lead.text_content() in " ".join(shown["findings"])


def test_each_settlement_gives_the_figures_of_its_command(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for key, (example, filled, words) in OF_A_SETTLEMENT.items():
        bring(page, files_of(example))
        ask(page, key, filled)
        rule = key.removeprefix("settle-")
        assert_equals_commands(page, command, tmp_path, ["settle", rule, example, *words.split()])
        go(page, "inputs")
        page.click("#start-again")


def test_a_bidder_goes_from_a_list_to_a_study_and_pastes_beliefs(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {file.stem: file for file in (ROOT / "auction/workbench/inputs/dry_run").iterdir()}
    page.click("[data-topic=dry-run] .use-mine")
    bring(page, list(files.values()))
    page.click("#verdict >> text=Start the study")
    page.wait_for_selector("#table-title:text('Beliefs about rivals')")

    row = page.locator("#cells tr").count()  # the empty one
    paste(page.get_by_label(f"unit, row {row}"), "CELLS\t\t\t\t\t\t9000\t5000\t20000\r\n")
    page.wait_for_selector(f"#cells [aria-invalid][aria-label='likely, row {row}']")
    assert "not between low and high" in page.text_content("#problems-below")
    page.get_by_label(f"likely, row {row}").fill("10,000")
    wait_until_checked(page)
    show_table(page, "Study settings")
    page.get_by_label("draws", exact=True).fill("3")
    ask(page, "sweep", QUICK)

    options = ["--parameters", files["settings"], "--constraints", files["constraints"], "--mine", files["mine"]]
    command("new", "the auction study", "--qualified", files["qualified"], "--projects", files["projects"], *options)
    beliefs = tmp_path / "the auction study/beliefs.csv"
    beliefs.write_text(beliefs.read_text() + "CELLS,,,,,,9000,10000,20000\n")
    study = beliefs.with_name("study.toml")
    study.write_text(study.read_text().replace("draws = 100", "draws = 3"))
    assert_equals_commands(page, command, tmp_path, ["sweep", study.parent, "--no-certify"])

    go(page, "inputs")
    page.click("#undo")
    go(page, "results")
    page.click("#stale >> text=Restore its inputs")
    answer_dialog(page, "Restore them")
    page.wait_for_selector("#stale", state="hidden")

    ask(page, "bid", {"step": "50000", "min_chance": "50%", **PLAIN})
    words = ["--step", "50000", "--min-chance", "0.5", "--no-sensitivity", "--no-certify", "--out", "advice"]
    assert assert_equals_commands(page, command, tmp_path, ["bid", study.parent, *words])["options"]
    redraw(page, page.locator("#open-typical").click)
    assert what_if_figures(page)["clearing_price"] == auction.clear(auction.load("advice/typical")).clearing_price
    owners = page.locator("#matches small").all_text_contents()
    assert owners and all(page.input_value("#find") in about for about in owners)


def test_a_heading_a_unit_and_the_rows_are_put_right_in_the_page(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    offers = tmp_path / "export 7.csv"
    offers.write_text(
        "unit;mw;Ask;flexible;Status\nA;1.200,5;30;yes;Final\nB;900;41,5;yes;Final\nC;500;1;yes;Withdrawn\n"
    )
    demand = tmp_path / "curve.csv"
    demand.write_text("mw,price\n1500,150000\n1600,0\n")
    bring(page, [offers, demand], "bad")
    page.get_by_role("button", name="Read 'Ask' as price").click()
    page.get_by_label("Unit of “Ask”").select_option("EUR/kW/yr")
    page.get_by_role("button", name="Keep the rows whose 'Status' is 'Final'").click()
    wait_until_checked(page)
    assert "--" not in page.text_content("#table")

    ask(page, "clear", QUICK)
    shown = result_document(page, tmp_path)
    assert [(award["unit"], award["offered_mw"], award["offer_price"]) for award in shown["awards"]] == [
        ("A", 1200.5, 30_000),
        ("B", 900, 41_500),
    ]
    assert json.loads(command("clear", "my inputs.xlsx", "--json", "--no-certify").out)["awards"] == shown["awards"]


def test_rows_pasted_with_headings_are_added_or_replace_the_table_as_the_user_chooses(page):
    def rows():
        cells = "rows => rows.map(row => [...row.querySelectorAll('input')].map(cell => cell.value))"
        headings, *beneath, _ = page.locator("#cells tr").evaluate_all(cells)
        return [{heading: text for heading, text in zip(headings, row, strict=True) if text} for row in beneath]

    def paste_and_answer(text, label):
        paste(page.locator("#cells tr").last.locator("input").first, text)
        answer_dialog(page, label)

    bring(page, files_of("five-year-gate"))
    page.get_by_text("More tables").first.click()
    page.click("#more-tables [data-key=study]")
    page.get_by_label("draws", exact=True).fill("2")
    show_table(page, "Beliefs about rivals")
    paste(page.get_by_label("unit, row 2"), "unit\tlow\tlikely\thigh\nNEW\t60000\t70000\t80000\n")
    page.wait_for_selector("#verdict:has-text('No belief gives a price for')")
    first = {"unit": "NEW", "low": "60000", "likely": "70000", "high": "80000"}
    assert rows() == [first]

    block = "High\tLow\tArea\tLikely\n30000\t10000\tDublin\t20000\n"
    paste_and_answer(block, "Cancel")
    paste_and_answer(block, "Add them beneath")
    page.wait_for_selector("[aria-label='unit, row 4']")
    assert rows() == [first, {"area": "Dublin", "low": "10000", "likely": "20000", "high": "30000"}]

    paste_and_answer(block, "Replace the table")
    page.wait_for_selector("[aria-label='High, row 2']")
    assert rows() == [{"High": "30000", "Low": "10000", "Area": "Dublin", "Likely": "20000"}]


def test_several_statuses_are_kept_and_an_audit_asks_for_its_outcome(page, tmp_path):
    offers = tmp_path / "offers.csv"
    offers.write_text("unit,mw,price,flexible,Status\nA,1,9000,yes,Final\nB,2,9000,yes,Late\nC,4,9000,yes,Void\n")
    demand = tmp_path / "demand.csv"
    demand.write_text("mw,price\n5,150000\n6,0\n")
    bring(page, [offers, demand], "bad")
    page.get_by_role("button", name="Keep several…").click()
    page.get_by_label("Void").uncheck()
    page.wait_for_selector("#verdict:has-text('2 units offer 3 MW')")

    go(page, "ask")
    page.click("#questions [data-key=verify]")
    page.click("#obstacle >> text=Add it")
    page.wait_for_selector("#table-title:text('Outcome to audit')")


def test_an_example_runs_at_one_click_and_has_a_template(page, command, tmp_path):
    template = download(page, "[data-topic=audit] .get-template", tmp_path)
    page.click("[data-topic=audit] .run-example")
    page.wait_for_selector("[data-screen=results]:not([hidden])")
    shown = result_document(page, tmp_path)
    audited = json.loads(command("verify", template, template, "--no-certify", "--json").out)
    assert not shown["passed"]
    assert shown["breaches"] == audited["breaches"]


def test_nothing_is_replaced_without_asking(page, tmp_path):
    bring(page, files_of("five-year-gate"))
    show_table(page, "Auction settings")
    page.get_by_label("capacity_year").fill("2031/32")

    page.get_by_text("Open an example").first.click()
    page.focus("#example")
    page.keyboard.press("ArrowDown")
    page.select_option("#example", "small-auction")
    page.click("#open-example")
    answer_dialog(page, "Cancel")
    page.set_input_files("#file", files_of("t1-top-up"))
    answer_dialog(page, "Cancel")
    page.reload()
    show_table(page, "Auction settings")
    assert page.get_by_label("capacity_year").input_value() == "2031/32"

    book = download(page, "#get-inputs", tmp_path)
    page.click("#start-again")
    bring(page, [book])
    show_table(page, "Auction settings")
    assert page.get_by_label("capacity_year").input_value() == "2031/32"


def test_a_long_question_shows_its_progress_and_is_cancelled(page):
    go(page, "inputs")
    page.get_by_text("Open an example").first.click()
    page.select_option("#example", "tiers-study")
    page.click("#open-example")
    wait_until_checked(page)
    ask(page, "sweep")
    page.wait_for_selector("#progress-words:has-text('of 6,000'):has-text('to go')")
    page.click("#cancel-question")
    page.wait_for_selector("#result[data-state=cancelled]")


def test_it_works_by_keyboard_alone(page):
    def tab_to(selector):
        is_behind = page.locator(selector).first.evaluate("target => Boolean(target.closest('#top'))")
        for _ in range(120):
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
            page.keyboard.press("Shift+Tab" if is_behind else "Tab")
        pytest.fail(f"Tab never reaches {selector}")

    def press(selector, key="Enter"):
        page.wait_for_selector(selector)
        tab_to(selector)
        page.keyboard.press(key)

    page.on("filechooser", lambda chooser: chooser.set_files(files_of("five-year-gate")))
    press("[data-topic=power] .use-mine")
    press("#choose")
    wait_until_checked(page)

    press("#tables [data-key=constraints]")
    press("#table-actions [data-key=mode]")
    press("#cells [aria-label='required_mw, row 1']", "ArrowDown")
    page.keyboard.type("400")
    page.keyboard.press("Escape")
    press("#steps [href='#ask']")
    press("#questions [data-key=clear]")
    press("#ask")
    page.wait_for_selector("#report iframe")
    assert "70 MW short" in page.frame_locator("#report iframe").locator(".lead").text_content()

    press("#steps [href='#what-if']")
    page.wait_for_selector("body.drawn")
    press("[aria-label='Dublin, slider']", "ArrowLeft")
    page.wait_for_selector("#changes li:has-text('399 MW')")
    page.wait_for_selector("body.drawn")
    tab_to("[data-name=constraints] th [role=button]")
    tab_to(".evidence > details > summary")
    press("#stop")
    page.keyboard.press("Escape")
    assert page.evaluate("document.activeElement.id") == "stop"


def test_odd_names_stay_text(page, tmp_path):
    folder = write_odd_scenario(tmp_path / "odd")
    stray = folder / "<img src=x onerror=window.ran=1>.csv"
    stray.write_text(f"{SCRIPT},b\n1,2\n".replace('"', ""))
    bring(page, list(folder.iterdir()))
    assert "Not used: img src=x onerror=window.ran=1.csv" in page.text_content("#verdict")
    assert set(page.locator("#preview tbody td:first-of-type").all_text_contents()) & set(ODD_UNITS)
    page.click("#table-actions [data-key=mode]")
    page.wait_for_selector("#cells input")

    ask(page, "explain", {"unit": SCRIPT + "?", **QUICK})
    page.wait_for_selector("#result[data-state=refused]")
    assert SCRIPT in page.text_content("#result-origin")
    ask(page, "clear", QUICK)
    assert page.frame_locator("#report iframe").locator("h1").text_content() == SCRIPT
    assert page.frame_locator("#report iframe").locator("body").evaluate("() => origin") == "null"
