"""The what-if in Chromium, driven as a user would. Its figures must equal the command's."""

import json
import subprocess
import sys
import zipfile

import pytest

import auction
from auction.report.views import what_if
from tests.report.samples import ODD_AREA, ODD_UNITS, SCRIPT, write_odd_scenario
from tests.workbench.driving import (
    WHAT_IF_FIGURES,
    answer_dialog,
    ask,
    changes,
    download,
    enter,
    figures,
    files_of,
    find,
    go,
    open_what_if,
    redraw,
    result_document,
)

SMALL = files_of("five-year-gate")


def figures_of(document):
    return {key: pytest.approx(document[key], abs=0.001, rel=0) for key in WHAT_IF_FIGURES.values()}


def choose(page, what, value):
    redraw(page, lambda: page.select_option(f"[data-what={what}]", value))


def test_every_edit_gives_the_figures_of_the_command_and_can_be_undone_reloaded_and_downloaded(page, command, tmp_path):
    open_what_if(page, files_of("t4-all-island"))
    start = auction.load("t4-all-island")
    before = json.loads(command("clear", "t4-all-island", "--json", "--no-certify").out)
    assert figures(page) == figures_of(before)

    redraw(page, lambda: page.get_by_label("Greater Dublin, slider").fill("2200"))
    enter(page, "More or less capacity, MW", "-250")
    page.fill("[data-name=units] [type=search]", "refurb")
    enter(page, "Higher or lower prices, %", "10")
    assert page.input_value("[data-name=units] [type=search]") == "refurb"
    assert page.locator("#changes li").last.bounding_box()["y"] < 300
    page.fill("[data-name=units] [type=search]", "")

    choose(page, "rules", "cmc-v11")
    choose(page, "reading", "innermost")
    choose(page, "price_rule", "curve")
    find(page, "REFURB-08")
    redraw(page, page.get_by_label("Withdraw this unit").check)
    find(page, "ocgt-06")
    page.locator("#matches").get_by_text("NEW-OCGT-06").click()
    enter(page, "Price of pair 1", "30000")
    enter(page, "Years of pair 1", "4")
    redraw(page, page.get_by_label("Exemption of pair 1").uncheck)

    offers = start.offers
    offers.loc[offers.index[offers.unit == "NEW-OCGT-06"][0], ["price", "years", "exempt"]] = 30_000, 4, False
    areas = start.constraints
    areas.loc[areas.area == "Greater Dublin", "required_mw"] = 2200
    demand = start.demand
    demand = demand.assign(mw=(demand.mw - 250).clip(0).round(3), price=(demand.price * 1.1).round(2))
    settings = {"rules": "cmc-v11", "reading": "innermost", "price_rule": "curve"}
    by_hand = start.replace(offers=offers, constraints=areas, demand=demand, **settings)
    after = auction.clear(by_hand.without("REFURB-08")).to_dict()
    assert figures(page) == figures_of(after) != figures_of(before)
    total = page.locator("[data-name=units] tfoot td").nth(2).text_content()
    assert float(total.replace(",", "")) == pytest.approx(after["annual_payment"] - before["annual_payment"], abs=2)
    listed = changes(page)
    assert len(listed) == 10

    redraw(page, page.reload)
    assert (changes(page), figures(page)) == (listed, figures_of(after))
    assert page.get_by_label("Greater Dublin, MW").input_value() == "2200"

    book = download(page, "#get-scenario", tmp_path)
    assert json.loads(command("clear", book, "--json", "--no-certify").out)["awards"] == after["awards"]
    assert listed[0] in auction.load(book).description

    redraw(page, page.locator("#changes li", has_text="REFURB-08").get_by_text("Undo").click)
    assert figures(page) == figures_of(auction.clear(by_hand).to_dict())
    redraw(page, page.get_by_text("Undo all").click)
    assert (changes(page), figures(page)) == ([], figures_of(before))

    page.click("[data-panel=unit]")
    page.fill("#find", start.units["REFURB-08"].participant)
    assert page.locator("#matches button").count() > 1


def test_a_price_that_is_typed_and_not_entered_is_in_the_certified_report(page, tmp_path):
    open_what_if(page, SMALL)
    find(page, "NEW")
    page.get_by_label("Price of pair 1").fill("90000")
    zipfile.ZipFile(download(page, "#get-report", tmp_path)).extractall(tmp_path)
    page.wait_for_selector("body.drawn")
    document = json.loads((tmp_path / "result.json").read_bytes())
    assert figures(page) == figures_of(document)
    assert document["run"]["evidence"]["proof"] == "checked"
    head, _, _ = (tmp_path / "report.html").read_text(encoding="utf-8").partition("</header>")
    assert "NEW asks €90,000, not €95,000." in head
    subprocess.run([sys.executable, "check_proof.py", "proof.json"], cwd=tmp_path, check=True, capture_output=True)


def test_changes_become_the_inputs_of_other_questions(page, tmp_path):
    open_what_if(page, SMALL)
    enter(page, "Dublin, MW", "300")
    changed = figures(page)
    small = auction.load("five-year-gate")
    after = small.replace(constraints=small.constraints.assign(required_mw=300))
    page.wait_for_selector("#cost li")
    assert page.locator("#cost li").all_text_contents() == what_if.consumers(auction.clear(small), auction.clear(after))
    redraw(page, page.locator("#keep-changes").click)
    assert (changes(page), figures(page)) == ([], changed)
    ask(page, "clear", {"certify": False})
    assert changed == figures_of(result_document(page, tmp_path))


def test_odd_names_stay_text(page, tmp_path):
    open_what_if(page, list(write_odd_scenario(tmp_path / "odd").iterdir()))
    assert page.text_content("#title") == SCRIPT
    enter(page, f"{ODD_AREA}, MW", "0")
    for name in ODD_UNITS[:4]:
        find(page, name)
        assert page.text_content("#unit-name") == name
        redraw(page, page.get_by_label("Withdraw this unit").check)
    assert changes(page)[1:] == [f"{name} makes no offer." for name in ODD_UNITS[:4]]


def test_two_tabs_keep_their_own_changes_and_a_closed_one_is_taken_up(page, new_tab):
    second = new_tab()
    for tab, mw in ((page, "300"), (second, "100")):
        open_what_if(tab, SMALL)
        enter(tab, "Dublin, MW", mw)
    redraw(page, page.reload)
    assert changes(page) == ["Dublin requires 300 MW, not 200 MW."]

    go(page, "inputs")
    page.click("#start-again")
    answer_dialog(page, "Cancel")
    second.close()
    go(page, "start")
    with page.expect_event("load"):
        page.get_by_text("Go on with it here").click()
    page.wait_for_selector("body.started")
    redraw(page, lambda: go(page, "what-if"))
    assert changes(page) == ["Dublin requires 100 MW, not 200 MW."]


def test_in_a_slow_clearing_a_refused_change_leaves_a_good_one_and_it_can_be_cancelled(page, served):
    open_what_if(page, SMALL)
    was = figures(page)
    workers = [child for child in served.process.children() if "what_if.answers" in " ".join(child.cmdline())]
    for worker in workers:
        worker.suspend()
    page.select_option("[data-what=rules]", "cmc-v11")
    page.wait_for_selector("#activity:has-text('Clearing')")
    field = page.get_by_label("Dublin, MW")
    field.fill("-1")
    field.press("Enter")
    page.wait_for_selector("#refused")
    assert (field.input_value(), changes(page)) == ("200", ["The rule set is cmc-v11, not cmc-07-24."])

    page.click("#activity >> text=Cancel")
    page.wait_for_selector("body.stale #again")
    (other,) = [worker for worker in workers if worker.is_running()]
    other.resume()
    redraw(page, page.locator("#again").click)
    assert figures(page)["annual_payment"] < was["annual_payment"]


def test_a_late_answer_never_replaces_a_newer_one_and_the_wheel_changes_nothing(page):
    open_what_if(page, SMALL)
    held = []
    page.route("**/answer?*", lambda route: held.append((route, route.fetch())), times=1)
    page.get_by_label("Dublin, slider").fill("0")
    while not held:
        page.wait_for_timeout(20)
    enter(page, "Dublin, MW", "400")
    newer = figures(page)
    ((route, response),) = held
    with page.expect_event("requestfinished", lambda request: "/answer?" in request.url):
        route.fulfill(response=response)

    page.get_by_label("Dublin, MW").hover()
    page.mouse.wheel(0, 200)
    page.wait_for_function("() => scrollY > 0")
    assert page.get_by_label("Dublin, MW").input_value() == "400"
    assert (figures(page), changes(page)) == (newer, ["Dublin requires 400 MW, not 200 MW."])
    assert "Dublin is 70 MW short" in page.text_content("#lead")


@pytest.mark.parametrize("touch", [False, True], ids=["click", "tap"])
def test_a_block_that_is_picked_is_labelled_with_its_reason_and_winning_prices(new_tab, touch):
    page = new_tab(viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True) if touch else new_tab()
    open_what_if(page, SMALL)
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
    page.locator(".plot").evaluate("plot => plot.scrollIntoView({ block: 'center' })")
    blocks = page.locator(".barlayer .point path").evaluate_all(
        "bars => bars.map(bar => [bar.parentNode.__data__.htx ?? bar.__data__.htx, bar.getBoundingClientRect()])"
    )
    (box,) = [box for tip, box in blocks if "REFURB" in tip]
    (page.touchscreen.tap if touch else page.mouse.click)(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_selector("#reasons b")
    (pair,) = auction.explain("five-year-gate", "REFURB").to_dict()["pairs"]
    assert page.text_content("#reasons") == f"{pair['why']} It wins from €45,001 to €150,000."
    assert pair["winning_prices"] == [[45_001, 150_000]]
