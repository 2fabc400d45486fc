"""The same plain words in the terminal, the page and the workbook."""

import html
import re
from dataclasses import replace
from io import BytesIO

import pytest
from openpyxl import load_workbook

import auction
from auction.domain.awards import REASONS
from auction.domain.words import millions
from auction.report.render.console import open_console
from auction.report.render.page import page
from auction.report.render.terminal import show
from auction.report.render.workbook import workbook
from auction.report.terms import Glossary
from auction.report.views import view_of
from auction.study.explain.causes import Causes
from tests.clearing import auctions
from tests.report.test_views import details, text


def in_the_terminal(result):
    console = open_console()
    with console.capture() as shown:
        show(view_of(result), console)
    return " ".join(shown.get().split())


def on_the_page(result):
    source = page(view_of(result))
    told = [table["sentences"] for table in details(source).values() if table.get("sentences")]
    rows = [" ".join(one["clauses"][place] for place in row) for one in told for row in one["rows"]]
    return " ".join([html.unescape(source[source.index("<main>") : source.index("</script>")]), *rows])


def in_the_workbook(result):
    book = load_workbook(BytesIO(workbook(view_of(result), result.tables())))
    return " ".join(str(cell) for sheet in book for row in sheet.iter_rows(values_only=True) for cell in row)


@pytest.mark.parametrize("render", [on_the_page, in_the_workbook])
def test_a_pair_behind_a_gate_is_told_what_it_asked_what_came_first_and_what_was_not_taken(t4, render):
    said = render(t4)
    assert (
        "NEW-OCGT-06 asked €119,130 for 10 years, above the clearing price. Its exemption puts it in tier 2, so "
        "Greater Dublin had first to take every one-year pair and every exempt pair of up to 5 years. It did not take "
        "REFURB-03 pair 2 (36.183 MW at €110,820 for 5 years), so the gate stayed closed."
    ) in said
    assert "gate closed" in said
    for term in "Gate", "Pair", "Exempt", "Tier":
        assert len(re.findall(f"{term}(: |</dt>)", said)) == 1


def test_a_pair_behind_a_gate_is_told_whether_it_would_win_with_no_gates(t4):
    [awards] = [table for table in view_of(t4).tables if table.name == "awards"]
    ungated = auction.clear(t4.scenario.replace(rules="price-only"))
    winners = {(award.pair.unit.name, award.number) for award in ungated.outcome if award.kw}
    told = {(row["unit"], row["pair"]): row["why"] for row in awards.rows if row["reason"] == "gate-closed"}
    assert (
        {pair for pair, why in told.items() if "no gates at all, it would win" in why} == winners & set(told) != set()
    )
    assert told["NEW-OCGT-06", 1].endswith("With no gates at all, it would lose too.")


def test_a_best_bid_says_when_a_shorter_one_earns_more_and_a_label_gives_what_is_plotted(t4):
    explanation = auction.explain(t4.scenario, "NEW-OCGT-07", cost=75_000, certify=False)
    view = view_of(explanation)
    best = max(point["owner_change"] for point in explanation.tables()["bid_curve"])
    assert "duration held at 10 years" in view.points[1]
    assert f"for 1 year would add more, {millions(best)}" in view.points[1]

    for chart in view.charts:
        if chart.name in ("margin_curve", "owner_curve"):
            line = chart.plot["data"][0]
            assert line["hovertext"][0].endswith(f"discounted: {millions(line['y'][0] * 1e6)}")


def test_market_power_names_its_worst_case_and_counts_only_true_gains(t4):
    power = auction.power(t4.scenario, certify=False)
    view = view_of(power)
    rows = power.tables()["at_caps"]
    worst = max(rows, key=lambda row: row["annual_payment_change"])
    assert f"first-year cost, if {worst['participant']}" in view.figures[-1].label
    [chart] = [chart for chart in view.charts if chart.name == "caps"]
    assert f"gains in {len([row for row in rows if row['margin_change'] > 0])} of {len(rows)}" in chart.caption


def test_a_settlement_says_what_its_modifications_do_or_that_it_has_none(report):
    assert "No modification changes this rule." in text(report("capacity"))
    assert "version &#39;after" not in text(report("capacity"))
    whole = text(report("all--compare"))
    assert all(words in whole for words in ("Mod_01_26 leaves", "Mod_07_24 v2 pays", "Mod_04_25 cuts", "<dt>TEG</dt>"))
    assert "12 of 15 statements. Yet 15 participants gain or lose, as" in whole


def test_the_workbook_puts_each_sentence_beside_its_own_pair_and_keeps_the_code(t4):
    sheet = load_workbook(BytesIO(workbook(view_of(t4), t4.tables())))["awards"]
    heads, *rows = sheet.iter_rows(values_only=True)
    for award, row in zip(t4.outcome, (dict(zip(heads, row, strict=True)) for row in rows), strict=True):
        assert (row["reason"], row["reason_in_words"]) == (award.reason, REASONS[award.reason])
        assert row["why"].startswith(row["unit"]) if row["why"] else row["reason"] in PLAIN


PLAIN = ("in-merit", "out-of-merit", "behind-own-pair")


@pytest.mark.parametrize("draw", [auctions.tiny, auctions.needy, auctions.crowded])
def test_what_a_sentence_says_stood_in_the_way_did(draw):
    for result in (auction.clear(draw(seed)) for seed in range(40)):
        causes = Causes(result)
        for award in result.outcome:
            said, blockers = causes.why(award)
            assert re.fullmatch(f"{award.pair.unit.name}.* asked .* clearing price\\. [A-Z].*\\w\\.", said)
            assert not re.search("  | [,.]|None", said)
            assert ("It won" in said) == (award.kw > 0)
            if award.reason in ("gate-closed", "behind-own-pair"):
                assert blockers and all(one.kw < one.pair.kw and one.pair.unit.name in said for one in blockers[:3])
                assert award.reason != "gate-closed" or all(one.tier < award.tier for one in blockers)


def test_assumed_prices_are_marked_wherever_they_show():
    result = auction.clear(replace(auction.load("five-year-gate"), assumed=frozenset({"NEW"})))
    assert "The prices of 1 unit are assumed" in in_the_terminal(result)
    [awards] = [table for table in view_of(result).tables if table.name == "awards"]
    assert "assumed" in [column.name for column in awards.filled(awards.rows)]
    bars = [bar for bar in result.figures()["offer_stack"].data if bar.type == "bar"]
    hatched = [
        unit for bar in bars for unit, mark in zip(bar.customdata, bar.marker.pattern.shape, strict=True) if mark
    ]
    assert hatched == ["NEW"]


def test_a_term_is_defined_once_with_the_terms_that_its_definition_uses():
    glossary = Glossary({"gate": "Holds a tier back.", "tier": "A place.", "exempt": "Allowed.", "DOP": "A price."})
    assert glossary.define(["Delegates, GATE-01 and dop"]) == []
    assert [term for term, _ in glossary.define(["Two gates."], [("Paid", "At DOP.")])] == [
        "Gate",
        "DOP",
        "Tier",
        "Paid",
    ]
    assert glossary.define(["A gate, and an exemption"], [("Paid", "At DOP.")]) == [("Exempt", "Allowed.")]


def test_a_shortfall_leads_is_a_key_figure_and_is_shaded():
    result = auction.clear(auction.load("t4-short"))
    [area] = [row for row in result.tables()["constraints"] if row["shortfall_mw"]]
    view = view_of(result)
    assert view.answer[0].startswith(f"{area['area']} is {area['shortfall_mw']} MW short")
    assert (view.figures[0].value, view.figures[0].alarming) == (area["shortfall_mw"], True)
    [band] = [shape for shape in result.figures()[f"area: {area['area']}"].layout.shapes if shape.type == "rect"]
    assert (band.x0, band.x1) == (area["cleared_mw"], area["required_mw"])


@pytest.mark.parametrize(
    ("scenario", "unit", "fact"),
    [
        ("t4-short", "NEW-OCGT-09", "that meets the requirement of Northern Ireland"),
        ("five-year-gate", "REFURB", "Dublin had to take it before NEW"),
        ("five-year-gate", "PEAKERS", "had met 330 MW of the demand"),
    ],
)
def test_a_sentence_has_its_own_facts(scenario, unit, fact):
    result = auction.clear(auction.load(scenario))
    assert fact in Causes(result).why([award for award in result.outcome if award.pair.unit.name == unit][-1]).sentence


@pytest.mark.parametrize(
    ("rules", "said"),
    [
        (["cmc-v11", "cmc-07-24"], "pay more under cmc-07-24 than under cmc-v11 (€9.6 million more in the first year"),
        (["cmc-07-24", "cmc-v11"], "pay less under cmc-v11 than under cmc-07-24 (€9.6 million less in the first year"),
        (["cmc-v11", "price-only"], "pay the same under price-only as under cmc-v11, on one set of assumptions"),
    ],
)
def test_a_comparison_opens_with_whether_consumers_pay_more(rules, said):
    assert said in view_of(auction.compare("five-year-gate", rules=rules)).answer[0]


def test_a_comparison_owns_up_when_the_first_year_and_the_whole_disagree():
    lead = auction.compare("five-year-gate", replacement_price=200_000).findings[0]
    assert re.search("more in the first year .*, but €.* less in present value", lead)


@pytest.mark.parametrize("cost", [None, 60_000])
def test_an_explanation_shows_its_bids_and_says_when_its_cost_is_only_its_price(cost):
    said = on_the_page(auction.explain("five-year-gate", "REFURB", cost=cost))
    assert "€45,001 to €150,000" in said.partition('id="data"')[2]
    assert ("No cost was given" in said) == ("its own offer price of €120,000" in said) == (cost is None)


def test_a_comparison_says_when_no_offer_is_exempt():
    scenario = auction.load("five-year-gate")
    unmarked = replace(scenario, pairs=tuple(replace(pair, exempt=False) for pair in scenario.pairs))
    for given, is_said in (scenario, False), (unmarked, True):
        answer = view_of(auction.compare(given, sensitivity=False, certify=False)).answer
        assert any("No offer is marked exempt" in sentence for sentence in answer) == is_said


def test_advice_to_ask_the_cap_above_the_clearing_price_comes_with_a_caution():
    scenario = auction.load("five-year-gate")
    view = view_of(auction.bid(scenario, "REFURB", step=50_000, sensitivity=False, certify=False))
    [flag] = view.flags
    assert flag.startswith("The advice for REFURB is to ask the cap")
    assert "needs an exemption" in flag


def test_an_audit_names_the_pair_that_breaks_a_rule(command, tmp_path):
    outcome = tmp_path / "outcome.csv"
    outcome.write_text("unit,cleared_mw\nNEW,9999\n")
    said = " ".join(command("verify", "five-year-gate", outcome, "--no-certify").out.split())
    assert "air 1 of NEW cleared 9,999.0 MW of the" in said
