"""The workbench in Chromium, driven as a user would. Its figures must equal the command's."""

import json
import subprocess
import sys
import zipfile

import openpyxl
import pytest

import auction
from tests.report.samples import ODD_AREA, ODD_UNITS, SCRIPT, write_odd_scenario

FIGURES = {
    "Clearing price": "clearing_price",
    "First-year payment": "annual_payment",
    "Cleared": "cleared_mw",
}


@pytest.fixture(scope="module")
def tab(browser, served):
    page, faults = browser.new_page(viewport={"width": 1366, "height": 900}), []
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    own = served.address.partition("?")[0]
    page.on("request", lambda sent: None if sent.url.removeprefix("blob:").startswith(own) else faults.append(sent.url))
    page.goto(served.address)
    page.wait_for_selector("#welcome")
    return page, faults


@pytest.fixture
def page(tab):
    """Whatever the test does, no script fails or is injected, and nothing is fetched from elsewhere."""
    page, faults = tab
    yield page
    assert page.evaluate("window.ran") is None
    assert faults == []


def do(page, action):
    with page.expect_response(lambda response: "/answer?" in response.url and response.ok):
        action()
    page.wait_for_selector("body.drawn")


def open_example(page, name):
    do(page, lambda: page.select_option("#example", name))


def enter(page, label, value):
    field = page.get_by_label(label, exact=True)
    field.fill(value)
    do(page, lambda: field.press("Enter"))


def find(page, unit):
    page.fill("#find", unit)
    page.press("#find", "Enter")


def figures(page):
    shown = page.locator("#figures div").evaluate_all(
        "all => all.map(one => [one.children[0].textContent, one.children[1].title])"
    )
    return {FIGURES[label]: float(value.replace(",", "")) for label, value in shown if label in FIGURES}


def figures_of(document):
    return {key: pytest.approx(document[key], abs=0.001, rel=0) for key in FIGURES.values()}


def changes(page):
    return page.locator("#changes span").all_text_contents()


def test_every_edit_gives_the_figures_of_the_command_and_can_be_undone_reloaded_and_downloaded(page, command, tmp_path):
    open_example(page, "t4-all-island")
    start = auction.load("t4-all-island")
    before = json.loads(command("clear", "t4-all-island", "--json", "--no-certify").out)
    assert figures(page) == figures_of(before)

    do(page, lambda: page.get_by_label("Greater Dublin, slider").fill("2200"))
    enter(page, "More or less capacity, MW", "-250")
    enter(page, "Higher or lower prices, %", "10")
    do(page, lambda: page.select_option("#rules", "cmc-v11"))
    do(page, lambda: page.select_option("#reading", "innermost"))
    find(page, "REFURB-08")
    do(page, page.get_by_label("Withdraw this unit").check)
    find(page, "NEW-OCGT-06")
    enter(page, "Price of pair 1", "30000")
    enter(page, "Years of pair 1", "4")
    do(page, page.get_by_label("Exemption of pair 1").uncheck)

    offers, areas, demand = start.offers, start.constraints, start.demand
    offers.loc[offers.index[offers.unit == "NEW-OCGT-06"][0], ["price", "years", "exempt"]] = 30_000, 4, False
    areas.loc[areas.area == "Greater Dublin", "required_mw"] = 2200
    demand = demand.assign(mw=(demand.mw - 250).clip(0).round(3), price=(demand.price * 1.1).round(2))
    by_hand = start.replace(offers=offers, constraints=areas, demand=demand, rules="cmc-v11", reading="innermost")
    after = auction.clear(by_hand.without("REFURB-08")).to_dict()
    assert figures(page) == figures_of(after) != figures_of(before)
    total = page.locator("[data-name=units] tfoot td").nth(2).text_content()
    assert float(total.replace(",", "")) == pytest.approx(after["annual_payment"] - before["annual_payment"], abs=2)
    assert page.locator("[data-name=units] tbody", has_text="REFURB-08").locator("td").nth(4).text_content() == "0.000"
    listed = changes(page)
    assert len(listed) == 9

    do(page, page.reload)
    assert (changes(page), figures(page)) == (listed, figures_of(after))
    assert page.get_by_label("Greater Dublin, MW").input_value() == "2200"

    with page.expect_download() as download:
        page.click("#get-scenario")
    download.value.save_as(book := tmp_path / "changed.xlsx")
    assert json.loads(command("clear", book, "--json", "--no-certify").out)["awards"] == after["awards"]
    assert listed[0] in auction.load(book).description

    do(page, page.locator("#changes li", has_text="REFURB-08").get_by_text("Undo").click)
    assert figures(page) == figures_of(auction.clear(by_hand).to_dict())
    do(page, page.get_by_text("Undo all").click)
    assert (changes(page), figures(page)) == ([], figures_of(before))


def test_the_report_is_certified_and_its_proof_holds(page, tmp_path):
    open_example(page, "five-year-gate")
    do(page, lambda: page.select_option("#rules", "cmc-v11"))
    with page.expect_download() as download:
        page.click("#get-report")
    zipfile.ZipFile(download.value.path()).extractall(tmp_path)
    document = json.loads((tmp_path / "result.json").read_bytes())
    assert (document["rules"], figures(page)) == ("cmc-v11", figures_of(document))
    assert document["run"]["evidence"]["proof"] == "checked"
    assert "The rule set is cmc-v11" in (tmp_path / "report.html").read_text(encoding="utf-8")
    subprocess.run(
        [sys.executable, "-I", "check_proof.py", "proof.json"], cwd=tmp_path, check=True, capture_output=True
    )


def test_a_dropped_workbook_shows_its_problems_by_row_and_column_and_odd_names_stay_text(page, command, tmp_path):
    command("new", book := tmp_path / "odd.xlsx", "--from", write_odd_scenario(tmp_path / "odd"))
    sheets = openpyxl.load_workbook(book)
    sheets["offers"]["D3"] = SCRIPT
    sheets.save(bad := tmp_path / "bad.xlsx")
    page.set_input_files("#file", bad)
    cells = page.locator("#problems:has-text('bad.xlsx could not be opened') td")
    cells.first.wait_for()
    assert cells.all_text_contents()[1:3] == ["3", "price"]

    drop = """bytes => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], "odd.xlsx"));
        dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""
    do(page, lambda: page.evaluate(drop, list(book.read_bytes())))
    assert page.text_content("#title") == SCRIPT
    enter(page, f"{ODD_AREA}, MW", "0")
    for name in ODD_UNITS[:4]:
        find(page, name)
        assert page.text_content("#unit-name") == name
        do(page, page.get_by_label("Withdraw this unit").check)
    assert changes(page)[1:] == [f"{name} makes no offer." for name in ODD_UNITS[:4]]


def test_a_refused_edit_is_explained_and_taken_back(page):
    open_example(page, "five-year-gate")
    was = figures(page)
    find(page, "NEW")
    enter(page, "Price of pair 1", "150001")
    assert "That change was not made" in page.text_content("#problems")
    assert (page.get_by_label("Price of pair 1").input_value(), changes(page), figures(page)) == ("95000", [], was)


def test_a_slow_clearing_shows_progress_and_can_be_cancelled(page, served):
    open_example(page, "five-year-gate")
    was = figures(page)
    (worker,) = [child for child in served.process.children() if "auction.processes" in " ".join(child.cmdline())]
    worker.suspend()
    page.select_option("#rules", "cmc-v11")
    page.wait_for_selector("#status:has-text('Clearing')")
    page.click("#cancel")
    page.wait_for_selector("body.stale #again")
    assert not worker.is_running()
    assert changes(page) == ["The rule set is cmc-v11, not cmc-07-24."]
    do(page, page.locator("#again").click)
    assert figures(page)["annual_payment"] < was["annual_payment"]


def test_a_late_answer_never_replaces_a_newer_one(page):
    open_example(page, "five-year-gate")
    held = []
    page.route("**/answer?*", lambda route: held.append((route, route.fetch())), times=1)
    page.get_by_label("Dublin, slider").fill("0")
    while not held:
        page.wait_for_timeout(20)
    enter(page, "Dublin, MW", "400")
    newer = figures(page)
    with page.expect_event("requestfinished", lambda request: "/answer?" in request.url):
        held[0][0].fulfill(response=held[0][1])
    page.wait_for_timeout(200)
    assert (figures(page), changes(page)) == (newer, ["Dublin requires 400 MW, not 200 MW."])
    assert "Dublin is 70 MW short" in page.text_content("#lead")


@pytest.mark.parametrize("touch", [False, True], ids=["click", "tap"])
def test_a_block_that_is_picked_is_labelled_with_its_reason_and_winning_prices(page, browser, served, touch):
    open_example(page, "five-year-gate")
    if touch:
        page = browser.new_page(viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
        do(page, lambda: page.goto(served.address))
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.locator(".plot").evaluate("plot => plot.scrollIntoView({ block: 'center' })")
    blocks = page.locator(".barlayer .point path").evaluate_all(
        "bars => bars.map(bar => [bar.parentNode.__data__.htx ?? bar.__data__.htx, bar.getBoundingClientRect()])"
    )
    (box,) = [box for tip, box in blocks if "REFURB" in tip]
    (page.touchscreen.tap if touch else page.mouse.click)(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    if touch:
        page.wait_for_selector(".hovertext >> text=REFURB")
    page.wait_for_selector("#reasons b")
    (pair,) = auction.explain("five-year-gate", "REFURB").to_dict()["pairs"]
    assert page.text_content("#reasons") == f"{pair['why']} It wins from €45,001 to €150,000."
    assert pair["winning_prices"] == [[45_001, 150_000]]
