"""Each kind of page, opened in Chromium with no network."""

import json
import re

import pytest

from auction.report.render.folder import write_folder
from tests.report.samples import FORMULA, ODD_AREA, ODD_UNITS, SCRIPT, TAGGED

LAPTOP, PHONE = 1280, 390
A4_TEXT_WIDTH = 703  # pixels, inside margins of 12 mm
MARKS = ".trace .point path, .trace path.point, .trace .js-line, .heatmaplayer image"
RESULT_CHARTS = "section.chart:not([data-name=sensitivity])"


@pytest.fixture(scope="module")
def tab(browser):
    """One for all the tests, since a new one compiles Plotly afresh."""
    page, faults = browser.new_context(offline=True).new_page(), []
    page.on("console", lambda said: faults.append(said.text) if said.type in ("error", "warning") else None)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: None if request.url.endswith("report.html") else faults.append(request.url))
    return page, faults


@pytest.fixture
def opened(tab, report):
    """Opens a sample's page, or a folder's. Whatever the test does with it, nothing may be logged, fetched or run."""
    page, faults = tab
    faults.clear()
    page.set_viewport_size({"width": LAPTOP, "height": 900})
    page.emulate_media(media="screen")

    def open_page(name):
        page.goto(((report(name) if isinstance(name, str) else name) / "report.html").as_uri())
        page.wait_for_selector("body.drawn", timeout=90_000)
        return page

    yield open_page
    assert page.evaluate("window.ran") is None
    assert faults == []


def hover(page, shape):
    """The lines of the label that appears over a shape."""
    shape.scroll_into_view_if_needed()
    box = shape.bounding_box()
    page.mouse.move(0, 0)
    page.wait_for_selector(".hovertext", state="detached")
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_selector(".hovertext")
    return page.locator(".hovertext .line").all_text_contents()


def hover_on_a_point(page, plot):
    """The label of the chart's largest bar, of a cell of its heat map, or else of the start of its first line."""
    if (cells := plot.locator(".heatmap-label")).count():
        return hover(page, cells.first) or page.text_content(".hovertext")
    bars = plot.locator(".barlayer .point path")
    if bars.count():
        areas = bars.evaluate_all("bars => bars.map(bar => bar.getBBox()).map(box => box.width * box.height)")
        return hover(page, bars.nth(areas.index(max(areas))))
    plot.scroll_into_view_if_needed()
    corner = "line => { const p = line.getPointAtLength(0).matrixTransform(line.getScreenCTM()); return [p.x, p.y] }"
    x, y = plot.locator(".js-line").first.evaluate(corner)
    page.mouse.move(x + 2, y)
    return page.wait_for_selector(".hovertext").text_content()


def column(page, table, number):
    return page.locator(f"[data-name={table}] tbody tr:not(.sentence) td:nth-child({number})").all_text_contents()


# Between them these have every kind of chart and table. The charts of the rest are checked as figures.
@pytest.mark.parametrize("name", ["compare-three", "odd-explain", "sweep", "scarcity--compare"])
def test_a_page_draws_every_chart_and_table_and_fits_a_phone(opened, name):
    page = opened(name)
    charts, tables = page.locator("section.chart").all(), page.locator("section.table").all()
    assert charts
    assert tables
    for chart in charts:
        assert chart.locator(MARKS).count()
        assert chart.locator(".xtitle").text_content()
    for table in tables:
        assert table.locator("tbody tr").count()
    assert page.locator("main :is(img, a[href], script, b)").count() == 0
    assert not {"undefined", "NaN", "None", "null"} & set(page.inner_text("main").split())
    assert name != "sweep" or set(column(page, "grid", 1)) == {"250 MW", "310 MW", "450 MW"}
    assert "sem-auction" in page.inner_text("footer")

    assert hover_on_a_point(page, page.locator(f"{RESULT_CHARTS} .plot").first)

    page.set_viewport_size({"width": PHONE, "height": 800})
    page.wait_for_function(f"document.documentElement.scrollWidth <= {PHONE}")


def test_odd_names_show_as_typed_in_text_tables_and_hover_labels(opened):
    page = opened("odd-clear")
    assert page.inner_text("h1") == SCRIPT
    assert TAGGED in page.inner_text("header")
    assert sorted(column(page, "awards", 1)) == sorted(ODD_UNITS)
    assert ODD_AREA in page.locator(".half h2").all_text_contents()
    labels = [hover(page, block) for block in page.locator("[data-name=offer_stack] .barlayer .point path").all()]
    assert {label[0] for label in labels} == {f"{unit}, pair 1" for unit in ODD_UNITS}
    assert [f"{SCRIPT}, pair 1", "100 MW at €150,000", "5 years, tier 1", f"Area needs it ({ODD_AREA})"] in labels


def test_odd_names_show_as_typed_on_an_axis(opened):
    page = opened("odd-compare")
    assert FORMULA in page.locator(RESULT_CHARTS).first.locator(".ytick text").all_text_contents()
    assert hover(page, page.locator(".barlayer .point path").first)[0] == SCRIPT


def test_odd_names_show_as_typed_in_a_legend(opened):
    legend = opened("odd-settle").locator("[data-name=change_over_time] .legendtext")
    assert sorted(legend.all_text_contents()) == sorted([SCRIPT, FORMULA, TAGGED])


def test_the_awards_table_sorts_filters_and_totals(opened, report):
    page = opened("clear")
    awards = json.loads((report("clear") / "result.json").read_bytes())["awards"]
    section = page.locator("[data-name=awards]")

    def numbers(index):
        return [float(text.replace(",", "")) for text in column(page, "awards", index)]

    section.get_by_role("button", name="Offered").click()
    section.get_by_role("button", name="Next").click()
    assert numbers(4) == sorted((row["offered_mw"] for row in awards), reverse=True)[20:40]

    section.get_by_label("Why").select_option("in merit")
    total = sum(row["cleared_mw"] for row in awards if row["reason"] == "in-merit")
    assert section.locator("tfoot td").nth(4).text_content() == f"{total:,.3f}"

    section.get_by_label("Why").select_option(index=0)
    unit = awards[-1]["unit"]
    section.get_by_role("searchbox").fill(unit.lower())
    assert column(page, "awards", 1) == [unit] * sum(row["unit"] == unit for row in awards)


def test_the_stack_opens_on_the_margin_and_on_paper_everything_fits_and_is_listed(opened, report):
    page = opened("clear")
    cleared = json.loads((report("clear") / "result.json").read_bytes())["cleared_mw"]
    span = "document.querySelector('.plot').layout.xaxis.range"
    left, right = page.evaluate(span)
    assert cleared / 2 < left < cleared < right
    page.get_by_role("button", name="Whole stack").click()
    assert page.evaluate(span)[0] == 0

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert widest(page) == pytest.approx(A4_TEXT_WIDTH, abs=4)
    assert len(column(page, "awards", 1)) == len(json.loads((report("clear") / "result.json").read_bytes())["awards"])
    page.emulate_media(media="screen")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert widest(page) > 1050
    assert len(column(page, "awards", 1)) == 20


def test_a_filter_finds_a_phrase_or_else_its_words_and_is_named_on_paper(opened, report):
    page = opened("clear")
    awards = json.loads((report("clear") / "result.json").read_bytes())["awards"]
    section = page.locator("[data-name=awards]")
    closed = sorted(row["unit"] for row in awards if row["reason"] == "gate-closed")
    turbines = sorted(row["unit"] for row in awards if "OCGT" in row["unit"] and row["area"] == "Greater Dublin")
    for typed, units in ("gate-closed", closed), ("OCGT Dublin", turbines), ("Gate closed", closed):
        section.get_by_role("searchbox").fill(typed)
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert sorted(set(column(page, "awards", 1))) == sorted(set(units)) != []
    page.emulate_media(media="print")
    assert f"{len(closed)} of {len(awards)} rows: the row holds “Gate closed”" in section.inner_text()
    assert "It did not take REFURB-03 pair 2" in section.inner_text()

    page.emulate_media(media="screen")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    for typed, unit in ("REFURB-03 pair 2", "REFURB-03"), ("€119,130", "NEW-OCGT-06"):
        section.get_by_role("searchbox").fill(typed)
        assert column(page, "awards", 1) == [unit]

    section.get_by_role("button", name="Offered").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Space")
    assert section.locator("[aria-sort] span").text_content() == "Cleared"


def test_on_a_phone_a_tap_labels_the_block_that_was_tapped_and_row_names_stay_in_sight(browser, report):
    phone = browser.new_context(viewport={"width": PHONE, "height": 800}, has_touch=True, is_mobile=True)
    page = phone.new_page()
    page.goto((report("clear") / "report.html").as_uri())
    page.wait_for_selector("body.drawn", timeout=90_000)
    stack, span = page.locator("[data-name=offer_stack]"), "document.querySelector('.plot').layout.xaxis.range"
    stack.locator(".plot").scroll_into_view_if_needed()
    stack.evaluate("stack => stack.addEventListener('pick', event => (window.picks ??= []).push(event.detail))")
    before, frame = page.evaluate(span), stack.locator(".nsewdrag").bounding_box()
    blocks = stack.locator(".barlayer .point path").evaluate_all(
        "bars => bars.map(bar => [bar.getBoundingClientRect(), bar.parentNode.__data__.htx ?? bar.__data__.htx])"
    )
    wide = [(box, tip) for box, tip in blocks if box["width"] > 6 and 0 < box["x"] - frame["x"] < frame["width"] - 20]
    assert len(wide) > 3
    for box, tip in wide[:4]:
        page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] * 0.8)
        name = tip.removeprefix("<b>").partition("</b>")[0].partition("<br>")[0]
        page.wait_for_selector(f".hovertext >> text='{name}'")
        assert page.evaluate("picks.splice(0)") == [name.partition(",")[0]]
    assert page.evaluate(span) == before

    scroll = page.locator("[data-name=awards] .scroll")
    scroll.evaluate("scroll => scroll.scrollLeft = 500")
    assert scroll.evaluate("scroll => scroll.scrollLeft") > 300
    for part in "tbody td", ".sentence p":
        assert scroll.locator(part).first.bounding_box()["x"] == pytest.approx(scroll.bounding_box()["x"], abs=8)
    phone.close()


def test_at_4000_pairs_the_last_pair_can_be_found_and_a_block_names_its_unit(opened, large, tmp_path):
    write_folder(large, tmp_path)
    page = opened(tmp_path)
    page.locator("[data-name=awards]").get_by_role("searchbox").fill("unit 3999")
    assert column(page, "awards", 1) == ["Unit 3999"]
    assert hover_on_a_point(page, page.locator(".plot").first)[0].startswith("Unit ")


def test_workings_are_printed_only_once_opened_and_no_table_is_too_wide_or_too_small(opened):
    page = opened("all")
    page.locator("[data-name=daily] summary").click()
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert page.locator("[data-name=daily] table").is_visible()
    assert not page.locator("[data-name=scarcity] table").is_visible()
    assert "rows are folded away" in page.inner_text("[data-name=scarcity]")
    assert "folded away" not in page.inner_text("[data-name=daily]")
    assert widest(page) <= A4_TEXT_WIDTH + 1
    sizes = "all => all.map(table => table.currentCSSZoom * parseFloat(getComputedStyle(table).fontSize) * 0.75)"
    assert min(page.locator("table:visible").evaluate_all(sizes)) >= 6  # points


def test_amounts_in_words_sort_by_value_and_are_never_parted(opened):
    page = opened("sweep")
    section = page.locator("section", has_text="The spread over the draws")
    section.get_by_role("button", name="Median").click()
    page.evaluate("dispatchEvent(new Event('beforeprint'))")  # which lists every row
    place = section.locator("th span").all_text_contents().index("Median")
    cells = section.locator("table").first.locator(f"tbody td:nth-child({place + 1})").all_text_contents()
    amounts = [float(re.sub(r"[^-\d.]", "", cell)) * (1e6 if "million" in cell else 1) for cell in cells]
    assert amounts == sorted(amounts, reverse=True)
    assert max(amounts) > 1e6 > min(amounts)
    page.evaluate("dispatchEvent(new Event('afterprint'))")

    page.set_viewport_size({"width": PHONE, "height": 800})
    lines = page.locator(".answer .amount").evaluate_all("all => all.map(amount => amount.getClientRects().length)")
    assert set(lines) == {1}


def widest(page):
    return max(box["width"] for one in page.locator("table, .main-svg").all() if (box := one.bounding_box()))
