"""Sensitivity: the variants, the verdicts, the published table, and that no report states a sign that turns."""

import json
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
from auction.domain.curve import Curve
from auction.domain.problems import ClearingError
from auction.report.views import view_of, what_if
from auction.study.compare import comparison as comparing
from auction.study.sensitivity import running
from auction.study.sensitivity.variants import variants_for
from auction.study.sensitivity.verdicts import FIRST_YEAR, FigureRange, Sensitivity, VariedFigure
from tests.study.bidders import dublin, offer, owned_auction, refurbishment_holds_the_gate
from tests.study.sweeps import RANDOM

QUICK = {"certify": False, "workers": 1}
DEMAND = ["1% less", "0.5% less", "0.25% less", "0.25% more", "0.5% more", "1% more"]
OPTIONS = {
    "compare": {},
    "sequence": {"years": 7},
    "respond": {"step": 20_000, "choices": "prices"},
    "bid": {"participant": "REFURB", "step": 50_000},
}


def ask(name, scenario=None, **options):
    scenario = scenario or refurbishment_holds_the_gate()
    return getattr(auction, name)(scenario, **{**QUICK, **OPTIONS[name], "sensitivity": True, **options})


def by_measure(answer):
    return {row["measure"]: row for row in answer.to_dict()["sensitivity"]}


def by_variant(answer, measure):
    return {row["variant"]: row["value"] for row in answer.to_dict()["variants"] if row["measure"] == measure}


def codes(answer):
    return [finding.code for finding in answer.conclusions]


def in_millions(figures, variants):
    return [round(figures[variant] / 1e6, 1) for variant in variants]


def sensitivity(assumed, *varied):
    figures = [VariedFigure(f"v{n}", "optimal" if span else "failed", span) for n, span in enumerate(varied)]
    return Sensitivity(case="b", against="a", quantity=FIRST_YEAR, assumed=assumed, varied=tuple(figures))


# The table for the bundled auction


def test_the_first_year_of_the_tiers_costs_more_under_every_variant():
    comparison = ask("compare", "t4-all-island")
    first_year = by_variant(comparison, "annual_payment")
    assert in_millions(first_year, [f"{change} demand" for change in DEMAND]) == [9.1, 5.4, 9.1, 6.3, 9.2, 8.0]
    assert in_millions(first_year, ["as assumed", "the price rule curve", "the price rule next-offer"]) == [9.2] * 3
    assert by_measure(comparison)["annual_payment"]["verdict"] == "holds"


def test_ten_auctions_lead_with_the_premiums_and_give_the_total_no_sign():
    auctions = ask("sequence", "t4-all-island", years=10)
    demand = [f"{change} demand" for change in DEMAND]
    rules = ["as assumed", "the price rule curve", "the price rule next-offer"]
    premiums = by_variant(auctions, "premium")
    assert in_millions(premiums, demand + rules) == [28.7, 29.5, 30.2, 30.3, 30.3, 30.4, 30.2, 30.2, 30.2]
    totals = by_variant(auctions, "present_value")
    assert [round(totals[variant] / 1e6) for variant in demand + rules] == [-831, 851, 15, 960, 17, 7, -930, -36, 33]

    assert codes(auctions)[:2] == ["pay-holds", "sign-untold"]
    assert "€30.2 million more in premiums" in auctions.findings[0]
    assert "total cost over 10 years has no sign" in auctions.findings[1]
    assert "8 of 12 other assumptions, such as the price rule next-offer and 0.25% more demand" in auctions.findings[1]
    assert ["930" in sentence for sentence in auctions.findings].count(True) == 1  # as one end of the range


# Variants


def test_each_question_tries_its_own_variants():
    rules = ["the price rule curve", "the price rule next-offer"]
    other_rules = ["the reading innermost", "the reading outermost", "a clearance ratio of 1"]
    half = ["0.5% less demand", "0.5% more demand"]
    every = [*rules, *other_rules, *(f"{change} demand" for change in DEMAND), "ties broken by seed 1"]
    expected = {
        "compare": every,
        "sequence": every,
        "respond": [*rules, *half, "a step of €40,000", "a start from the caps"],
        "bid": [*rules, *other_rules, *half],
    }
    for name, variants in expected.items():
        answer = ask(name)
        assert [figure.variant for figure in answer.sensitivities[0].varied][: len(variants)] == variants


def test_a_variant_never_undoes_what_the_cases_differ_in():
    written = refurbishment_holds_the_gate()
    other = replace(written, price_rule="curve", clearance_ratio=Fraction(1, 2), seed=3, reading="innermost")
    assert {variant.setting for variant in variants_for("compare", [written, other])} == {"demand_mw"}
    assert Fraction(0) in [variant.value for variant in variants_for("bid", [other])]

    comparison = ask("compare", readings=["particular", "innermost"])
    readings_tried = {}
    for varied in comparison.sensitivities:
        readings_tried[varied.case] = [figure.variant for figure in varied.varied if "reading" in figure.variant]
    assert readings_tried == {
        "cmc-07-24 / particular": ["the reading innermost", "the reading outermost"],
        "cmc-v11 / innermost": [],
        "cmc-07-24 / innermost": ["the reading particular", "the reading outermost"],
    }


@pytest.mark.parametrize("seed", range(3))
def test_a_variant_gives_what_asking_with_that_change_gives(seed):
    written = owned_auction(seed)
    corners = tuple((round(kw * Fraction(1005, 1000)), price) for kw, price in written.curve.corners)
    changed = {
        "the price rule next-offer": replace(written, price_rule="next-offer"),
        "0.5% more demand": replace(written, curve=Curve(corners)),
    }
    measures = {
        "compare": ("present_value", "present_value_change"),
        "sequence": ("premium", "from_premiums"),
        "respond": ("annual_payment", "annual_payment_change"),
    }
    for name, (measure, column) in measures.items():
        options = {"compare": {}, "sequence": {"years": 3}, "respond": {"step": 60_000, "rounds": 2}}[name]
        varied = by_variant(ask(name, written, **options), measure)
        for variant, scenario in changed.items():
            [difference] = ask(name, scenario, sensitivity=False, **options).tables()["differences"]
            assert varied[variant] == difference[column]


def test_a_bid_is_valued_again_and_not_searched_again():
    written = dublin(0, offer("SMALL", None, 100, 10_000, participant="Us"), offer("BIG", None, 898, 20_000))
    written = replace(written, pairs=(*written.pairs, offer("NEXT", None, 300, 45_000, flexible=True)))
    written = replace(written, curve=Curve(((997_000, Fraction(150_000)),)))
    advice = ask("bid", written, participant="Us", step=20_000)
    gains = by_variant(advice, "margin")
    assert gains["as assumed"] == advice.margin["mean"] - advice.margin_as_offered["mean"] == 100 * 20_000
    assert gains["0.5% more demand"] == 0  # NEXT then sets the price, whatever we ask below it


def test_a_study_with_draws_tries_only_the_rules_and_certifies_its_median_draw(study):
    path = study(RANDOM.replace("draws = 24", "draws = 3"))
    told = []
    auctions = ask("sequence", path, years=2, certify=True, progress=lambda *counts: told.append(counts))
    assert not any("demand" in variant or "seed" in variant for variant in by_variant(auctions, "premium"))
    assert auctions.run.evidence.proof_checked == auctions.run.evidence.outcomes > 0
    assert {total for _, total in told} == {told[-1][0]}

    asked_directly = ask("sequence", path, years=2, sensitivity=False, price_rule="next-offer")
    expected = asked_directly.tables()["differences"][0]["present_value_change"]
    assert by_variant(auctions, "present_value")["the price rule next-offer"] == expected
    assert asked_directly.run.evidence.outcomes == 0


# Verdicts


@pytest.mark.parametrize(
    ("assumed", "varied", "verdict", "turned_by"),
    [
        (FigureRange.at(5), [FigureRange.at(1), FigureRange.at(0)], "holds", []),
        (FigureRange.at(-5), [FigureRange.at(-1), FigureRange.at(0.01)], "turns", ["v1"]),
        (FigureRange.at(0), [FigureRange.at(0)], "holds", []),
        (FigureRange.at(0), [FigureRange.at(0), FigureRange.at(3)], "turns", ["v1"]),
        (FigureRange.at(5), [FigureRange(4, -1, 9)], "turns", ["v0"]),
        (FigureRange(4, -1, 9), [FigureRange.at(5)], "turns", ["bids that do not settle"]),
        (FigureRange.at(5), [FigureRange.at(5), None], "turns", []),
    ],
)
def test_a_verdict(assumed, varied, verdict, turned_by):
    judged = sensitivity(assumed, *varied)
    assert (judged.verdict, judged.turned_by) == (verdict, turned_by)


SPANS = (
    st.lists(st.integers(-3, 3), min_size=3, max_size=3).map(sorted).map(lambda ends: FigureRange(ends[1], *ends[::2]))
)


@given(SPANS, st.lists(SPANS, min_size=1, max_size=3))
def test_a_range_takes_in_the_value_and_one_that_holds_never_crosses_zero(assumed, varied):
    judged = sensitivity(assumed, *varied)
    assert judged.low <= assumed.value <= judged.high
    if judged.verdict == "holds":
        assert not judged.low < 0 < judged.high


@pytest.mark.parametrize("status", ["time-limit", "failed"])
def test_a_variant_that_is_not_finished_is_counted_and_is_no_agreement(monkeypatch, status):
    clear = comparing.clear

    def hard_under_one_rule(scenario, time_limit):
        result = clear(scenario, time_limit=time_limit)
        if scenario.price_rule != "curve":
            return result
        if status == "failed":
            raise ClearingError("no solver")
        return replace(result, status="time-limit")

    monkeypatch.setattr(comparing, "clear", hard_under_one_rule)
    comparison = ask("compare")
    document = comparison.to_dict()
    assert (document["run"]["variants"], document["run"]["unfinished_variants"]) == (12, 1)
    for row in document["sensitivity"]:
        assert (row["verdict"], row["unfinished"]) == ("turns", ["the price rule curve"])
    assert {row["status"] for row in document["variants"] if row["value"] is None} == {status}
    assert "pay-holds" not in codes(comparison)
    assert "variants-unfinished" in codes(comparison)
    assert "1 of 12 other assumptions gave no result" in comparison.findings[0]


# Workers, progress and resuming


@pytest.mark.parametrize("name", OPTIONS)
def test_progress_rises_to_one_total(name):
    told = []
    ask(name, progress=lambda *counts: told.append(counts))
    finished = [done for done, _ in told]
    assert finished == sorted(finished)
    assert {total for _, total in told} == {finished[-1]}


@pytest.mark.parametrize("name", OPTIONS)
def test_an_interrupted_question_resumes_its_variants(name, monkeypatch, cache):
    whole = ask(name)
    monkeypatch.setattr(running, "_QUICK_SECONDS", 0)

    def interrupt(done, total):
        if done > 0.8 * total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ask(name, progress=interrupt)
    resumed = ask(name)
    assert resumed.run.resumed_runs > 0
    assert resumed.sensitivities == whole.sensitivities
    assert not list(cache.iterdir())


def test_workers_change_nothing():
    assert ask("compare", workers=2).sensitivities == ask("compare").sensitivities


# Leads


def turned(answer):
    """The answer, as if each difference were €7.7 million as assumed, and one variant had the opposite sign."""
    varied = (
        VariedFigure("one", "optimal", FigureRange.at(9e6)),
        VariedFigure("another", "optimal", FigureRange.at(-3e6)),
    )
    sensitivities = [replace(judged, assumed=FigureRange.at(7.7e6), varied=varied) for judged in answer.sensitivities]
    return replace(answer, sensitivities=tuple(sensitivities))


SIGN_WORDS = re.compile(r"\b(more|less|rises?|falls?|cheaper|dearer|saves?|gains €|lowest|higher|takes the)\b|7\.7")


@pytest.mark.parametrize("name", OPTIONS)
def test_no_lead_tile_or_chart_title_states_a_sign_that_turns(name):
    sure = ask(name)
    assert SIGN_WORDS.search(view_of(sure).lead)

    answer = turned(sure)
    assert {row["verdict"] for row in answer.to_dict()["sensitivity"]} == {"turns"}
    view = view_of(answer)
    assert "-€3.0 million to +€9.0 million" in view.lead
    assert "It turns with another." in view.lead
    for text in (view.lead, *(chart.title for chart in view.charts)):
        assert not SIGN_WORDS.search(text)

    changes = [figure for figure in view.figures if figure.signed and figure.value]
    assert [figure.value for figure in changes] == [-3e6, 9e6] * (len(changes) // 2)
    assert changes
    assert not any(figure.label.startswith(("Break-even", "Present value")) for figure in view.figures)
    assert [chart.name for chart in view.charts].count("sensitivity") == 1


@pytest.mark.parametrize("name", ["compare", "sequence", "respond"])
def test_without_sensitivity_the_first_sentence_says_so(name):
    answer = ask(name, sensitivity=False)
    assert "sensitivity was not worked out" in answer.findings[0].split(". ")[0]
    assert answer.to_dict()["sensitivity"] == []
    assert 2 <= len(view_of(answer).assumptions) <= 3


def test_among_several_differences_a_cost_that_turns_is_on_the_first_screen():
    comparison = ask("compare", rules=["cmc-v11", "cmc-07-24", "price-only"])
    sensitivities = [replace(judged, assumed=FigureRange.at(5e6), varied=()) for judged in comparison.sensitivities]
    sensitivities[5] = turned(comparison).sensitivities[5]
    view = view_of(replace(comparison, sensitivities=tuple(sensitivities)))
    assert "present value over 10 years has no sign" in view.points[1]


def test_a_mean_that_is_too_close_to_call_gives_way_to_what_holds():
    auctions = ask("sequence")
    premiums, total = (replace(judged, assumed=FigureRange.at(5e6), varied=()) for judged in auctions.sensitivities)
    auctions = replace(auctions, sensitivities=(replace(premiums, interval=(-1e6, 11e6)), total))
    assert codes(auctions)[:2] == ["pay-holds", "sign-untold"]
    assert "premiums" not in auctions.findings[0]
    assert "too close to call" in auctions.findings[1]


@pytest.mark.parametrize("with_sensitivity", [False, True])
def test_a_shortfall_comes_before_the_saving_that_it_makes(with_sensitivity):
    served = dublin(200, offer("FLEET", None, 1000, 50_000), offer("NEW", "Dublin", 200, 120_000, 10))
    short = replace(served.without("NEW"), name="no entry")
    comparison = auction.compare(served, short, sensitivity=with_sensitivity)
    assert comparison.differences.annual_payment_change[0] < 0
    assert view_of(comparison).lead.startswith("Dublin is 200 MW short under no entry, and not short under dublin.")


def test_the_workbench_gives_the_measure_and_verdict_of_compare():
    after = refurbishment_holds_the_gate()
    before = auction.clear(after, rules="cmc-v11")
    lead, *_ = what_if.consumers(before, auction.clear(after))
    expected = ask("compare").findings[0]
    assert lead == expected.replace("cmc-07-24", "your changes").replace("cmc-v11", "the starting point")


def test_a_command_works_it_out_unless_told_not_to(command, tmp_path):
    words = ("compare", "five-year-gate", "--no-certify", "--json")
    rows = json.loads(command(*words, "--out", tmp_path / "out").out)["sensitivity"]
    assert {row["measure"] for row in rows} == {
        "annual_payment",
        "annual_premium",
        "present_value",
        "out_of_merit_mw_years",
    }
    assert all(isinstance(row["turned_by"], list) for row in rows)
    assert {"sensitivity.csv", "variants.csv"} <= {file.name for file in (tmp_path / "out").iterdir()}
    assert json.loads(command(*words, "--no-sensitivity").out)["sensitivity"] == []
