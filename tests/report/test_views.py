"""What each kind of report says, also of results with little in them."""

import json
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plotly.graph_objects import Figure

import auction
from auction.domain.areas import Area
from auction.domain.columns import Column, Measure
from auction.domain.curve import Curve
from auction.domain.offers import Pair, Unit
from auction.domain.rules import RuleSet
from auction.domain.words import money
from auction.report.cells import keys
from auction.report.render import page
from auction.report.render.console import open_console
from auction.report.render.folder import write_folder
from auction.report.render.terminal import show
from auction.report.view import Table, View
from auction.report.views import view_of
from auction.report.views.shared import story
from tests.report.samples import COMMANDS, FORMULA, SCENARIOS


def text(folder):
    return (folder / "report.html").read_text(encoding="utf-8").partition('<script type="application/json"')[0]


def details(html):
    """The charts and tables of a page, by name."""
    data = json.loads(re.search('id="data">(.*)</script>', html)[1])
    return dict(zip(re.findall('<section data-name="([^"]*)"', html), data, strict=True))


def table(folder, name):
    found = details((folder / "report.html").read_text(encoding="utf-8"))[name]
    return {
        column["heading"]: column | {"cells": cells}
        for column, *cells in zip(found["columns"], *found["rows"], strict=True)
    }


@pytest.mark.parametrize("name", COMMANDS)
def test_a_page_gives_the_answer_then_the_detail_then_what_it_rests_on(report, name):
    html = text(report(name))
    marks = ['class="lead"', 'class="figures"', "data-name=", "What this rests on", "Software versions"]
    places = [html.index(mark) for mark in marks]
    assert places == sorted(places)
    assert name == "bench" or re.search("Input digest</dt><dd>[0-9a-f]{64}", html)
    assert str(SCENARIOS) not in html


@pytest.mark.parametrize("name", COMMANDS)
def test_every_chart_is_a_valid_figure_with_a_unit_on_each_scale(report, name):
    shown = details((report(name) / "report.html").read_text(encoding="utf-8")).values()
    for layout in (Figure(detail["plot"]).layout for detail in shown if "plot" in detail):
        for scale in (axis for axis in (layout.xaxis, layout.yaxis) if not axis.ticktext):
            assert re.search("MW|€|&#37;|[Yy]ear|time|multiple|Auctions|Moves", scale.title.text)


@pytest.mark.parametrize("name", ["clear", "compare", "explain", "verify", "sweep", "scarcity", "teg--compare", "all"])
def test_the_head_of_a_page_says_that_rules_are_proposed_and_data_synthetic(report, name):
    head = text(report(name)).partition("<header>")[2].partition("</header>")[0]
    assert "proposal" in head
    assert "synthetic" in head.lower()


def test_an_audit_reports_its_verdict_and_the_figures_of_both_outcomes(report):
    verdict = json.loads((report("verify") / "result.json").read_bytes())
    assert f"its violations cost {money(verdict['violation_gap'])} too much" in text(report("verify"))
    claimed, best = table(report("verify"), "outcomes")["Welfare"]["cells"]
    assert best - claimed == verdict["gap"] > 0
    assert "not lawful" in text(report("verify-unlawful"))
    assert "inflexible" in table(report("verify-unlawful"), "breaches")["Rule"]["cells"]


def test_a_factor_of_a_sweep_is_named_in_words_and_borrows_no_unit_from_them(report):
    column = table(report("sweep"), "runs")["The demand curve's MW"]
    assert column["unit"] == "" and set(column["cells"]) == {1, 1.4}


def test_balances_and_changes_from_nothing_are_not_added_up(report):
    assert table(report("deferral"), "rows")["Paid"]["summed"]
    assert not table(report("deferral"), "ledger")["Still owed"]["summed"]
    assert not table(report("dop--compare"), "timeline")["Change"]["summed"]


def test_a_page_says_when_it_holds_only_part_of_a_table_and_gives_no_total():
    rows = [{"unit": f"U{i}", "mw": 1} for i in range(page.MOST_ROWS + 1)]
    html = page.page(
        View(
            "Test",
            "",
            [],
            [""],
            [],
            [],
            [Table("rows", "Rows", rows, [Column("mw", "MW", Measure.MW, summed=True)])],
            [],
        )
    )
    assert "only the first 5,000 of 5,001 rows" in html
    assert not any(column["summed"] for column in details(html)["rows"]["columns"])


def test_every_column_that_a_result_writes_is_declared(t4, odd):
    scenario = auction.load(odd)
    studies = auction.compare(scenario), auction.explain(scenario, FORMULA), auction.sweep(f"{odd}.toml", workers=1)
    for result in (t4, *studies):
        declared = {one.name: {column.name for column in one.columns} for one in view_of(result).tables}
        for name, rows in result.tables().items():
            assert set(keys(rows)) <= declared[name], (result, name)


def test_the_rest_of_a_marginal_pair_is_not_called_passed_over():
    result = auction.clear(auction.load("maximum-against-minimum"))
    assert "marginal" in {award.reason for award in result.outcome}
    assert "Passed over" not in [trace.name for trace in result.figures()["offer_stack"].data]


def test_the_tiers_are_told_from_the_rule_set():
    told = story.tiers(RuleSet("mine", tier_bounds=(3, 7)))
    assert told.endswith("up to 3 years, tier 2 holds those of up to 7 years and tier 3 holds longer ones.")
    assert story.tiers(RuleSet("mine", tier_by="none")) == ""


PAIRS = st.lists(
    st.tuples(
        st.sampled_from([None, "Inner", "Outer"]),
        st.sampled_from([1, 40_000, 300_000]),
        st.sampled_from([0, 30_000, 90_000]),
        st.booleans(),
        st.sampled_from([1, 10]),
    ),
    min_size=1,
    max_size=4,
)


@settings(max_examples=12)
@given(PAIRS, st.sampled_from([1, 200_000, 9_000_000]), st.sampled_from([0, 50_000]))
def test_any_small_auction_has_every_report(t4, tmp_path_factory, terms, demand_kw, required_kw):
    scenario = replace(
        t4.scenario,
        pairs=tuple(
            Pair(Unit(f"U{i}", area), kw, Fraction(price), flexible, years)
            for i, (area, kw, price, flexible, years) in enumerate(terms)
        ),
        areas=(Area("Outer", None, required_kw), Area("Inner", "Outer", required_kw)),
        curve=Curve(((demand_kw, Fraction(60_000)), (2 * demand_kw, Fraction(0)))),
    )
    result, console = auction.clear(scenario), open_console()
    with console.capture() as shown:
        show(view_of(result), console)
    assert money(result.clearing_price) in shown.get()
    for each in (auction.compare(scenario), auction.explain(scenario, "U0")):
        assert view_of(each).lead.endswith(each.findings[0])
    folder = tmp_path_factory.getbasetemp() / "any"
    write_folder(result, folder)
    assert sum(table(folder, "awards")["Cleared"]["cells"]) == pytest.approx(result.cleared_mw)
    assert auction.load(folder / "report.xlsx").digest == scenario.digest
