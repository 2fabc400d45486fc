"""The best bid, checked by clearing every other."""

import json
from dataclasses import replace
from fractions import Fraction
from statistics import fmean

import pytest

import auction
from auction.domain.finding import Certainty
from auction.files.scenario.writer import write_scenario
from auction.report.views import view_of
from auction.study.bidding.bids import owners
from auction.study.draws.study_file import read_study
from tests.study.bidders import STEP, dublin, offer, owned_auction, refurbishment_holds_the_gate, slow_margin
from tests.study.sweeps import outcome

CENT = Fraction(1, 100)
UNSURE = """
scenario = "auction"
draws = 5
[[vary]]
what = "price"
participant = "all but {owner}"
scale = {{ uniform = [0.5, 1.3] }}
each = true
hold_at_cap = true
"""


def bid(source, *participant, **options):
    return auction.bid(source, *participant, **{"step": STEP, "workers": 1, "certify": False} | options)


def cap(scenario, pair):
    is_held = pair.kind == "existing" and scenario.existing_price_cap
    return max(scenario.existing_price_cap, pair.price) if is_held else scenario.price_cap


def asking(scenario, unit, level, years):
    """A bid's prices and durations, worked out apart from the product."""
    pairs = [pair for pair in scenario.pairs if pair.unit.name == unit]
    prices = [min(max(pair.price if pair.cost is None else pair.cost, level), cap(scenario, pair)) for pair in pairs]
    for i in reversed(range(len(prices) - 1)):
        prices[i] = min(prices[i], prices[i + 1] - CENT)
    if prices[0] < 0:
        prices = [max(price, i * CENT) for i, price in enumerate(prices)]
    return [(price, min(pair.years, years)) for price, pair in zip(prices, pairs, strict=True)]


def recommended(found):
    asked = {}
    for row in found.to_dict()["bids"]:
        asked.setdefault(row["unit"], []).append((Fraction(str(row["price"])), row["years"]))
    return asked


def margin_with(scenario, asked):
    left = {unit: iter(pairs) for unit, pairs in asked.items()}
    changes = (
        dict(zip(("price", "years"), next(left[pair.unit.name]), strict=True)) if pair.unit.name in left else {}
        for pair in scenario.pairs
    )
    pairs = tuple(replace(pair, **change) for pair, change in zip(scenario.pairs, changes, strict=True))
    return slow_margin(scenario, replace(scenario, pairs=pairs), asked)


def every_change(scenario, asked, durations):
    levels = range(0, int(scenario.price_cap) + STEP, STEP)
    for unit in asked:
        yield asked | {unit: [(pair.price, pair.years) for pair in scenario.pairs if pair.unit.name == unit]}
        yield from (asked | {unit: asking(scenario, unit, level, years)} for level in levels for years in durations)
    yield from ({unit: asking(scenario, unit, level, 10) for unit in asked} for level in levels)


def largest_owner(scenario):
    return max(owners(scenario).items(), key=lambda item: len(item[1]))[0]


@pytest.mark.parametrize("seed", range(14))
def test_no_single_change_of_bid_beats_the_answer(seed):
    check_no_single_change_beats_the_answer(owned_auction(seed), is_free=seed % 2 == 0)


def check_no_single_change_beats_the_answer(scenario, is_free):
    found = bid(scenario, largest_owner(scenario), durations=is_free)
    asked = recommended(found)
    best = margin_with(scenario, asked)
    assert found.margin["mean"] == pytest.approx(best, abs=0.01)
    assert found.margin_as_offered["mean"] == pytest.approx(slow_margin(scenario, scenario, asked), abs=0.01)
    others = every_change(scenario, asked, (10, 5, 1) if is_free else (10,))
    assert max(margin_with(scenario, other) for other in others) <= best + 1000
    for unit in found.units.query("changed").unit:  # and no change that it advises is needless
        kept = [(pair.price, pair.years) for pair in scenario.pairs if pair.unit.name == unit]
        assert margin_with(scenario, asked | {unit: kept}) < best


@pytest.fixture
def unsure(study, tmp_path):
    scenario = owned_auction(3)
    write_scenario(scenario, tmp_path / "auction")
    return study(UNSURE.format(owner=largest_owner(scenario))), largest_owner(scenario)


def test_bids_are_the_best_on_some_draws_and_are_judged_on_others(unsure):
    found, plan = bid(*unsure), read_study(unsure[0])
    judging, choosing = ([plan.trial(n).scenarios[-1] for n in range(start, start + 5)] for start in (0, 5))
    judging, choosing = ([replace(one, rules=plan.base.rules) for one in some] for some in (judging, choosing))
    asked = recommended(found)
    assert found.units.changed.any()
    best = fmean(margin_with(one, asked) for one in choosing)
    for other in every_change(plan.base, asked, (10,)):
        assert fmean(margin_with(one, other) for one in choosing) <= best + 1000
    margins = sorted(float(margin_with(one, asked)) for one in judging)
    assert found.margin["mean"] == pytest.approx(fmean(margins), abs=0.01) != best
    assert found.margin["p5"] == pytest.approx(0.8 * margins[0] + 0.2 * margins[1], abs=0.01)


def test_two_workers_and_a_resumed_search_give_what_one_gives(unsure):
    def interrupt(done, total):
        if done == 7:
            raise KeyboardInterrupt

    alone = outcome(bid(*unsure))
    with pytest.raises(KeyboardInterrupt):
        bid(*unsure, progress=interrupt)
    resumed = bid(*unsure, workers=2)
    assert outcome(resumed) == alone and resumed.to_dict()["run"]["resumed_runs"] == 7


def peaker_sets_the_price():
    """PEAKER earns most by undercutting RIVAL, which lowers the price that its owner's FLEET is paid."""
    return dublin(
        0,
        replace(offer("FLEET", None, 900, 10_000, participant="Oak"), cost=Fraction(10_000)),
        replace(offer("PEAKER", None, 50, 120_000, 10, True, "Oak"), cost=Fraction(60_000), years=1, exempt=False),
        replace(offer("RIVAL", None, 60, 70_000, 10, True), years=1, exempt=False),
        replace(offer("SPARE", None, 500, 108_000, 10, True), years=1, exempt=False),
    )


def test_a_unit_whose_best_bid_alone_would_hurt_its_owner_is_not_given_it():
    found = bid(peaker_sets_the_price(), "oak", step=10_000)
    curve = found.curves.query("unit == 'PEAKER'")
    alone = curve.loc[curve.own_margin.idxmax()]
    # At 100,000 it sells the last 40 MW: 40 x 40,000 for itself, and 8,000 less on each of FLEET's 900 MW.
    assert (alone.level, alone.own_margin, alone.margin) == (100_000, 1_600_000, 88_200_000 + 1_600_000 - 7_200_000)
    assert found.margin["mean"] == found.margin_as_offered["mean"] == 88_200_000
    assert found.bids.price.tolist() == [10_000, 120_000] and "should keep its offers" in found.findings[0]


def test_explain_counts_the_owners_other_units():
    found = auction.explain(peaker_sets_the_price(), "PEAKER")
    for point in found.bid_curve.itertuples():
        margin = margin_with(peaker_sets_the_price(), {"PEAKER": [(Fraction(point.bid), 1)], "FLEET": [(10_000, 1)]})
        assert point.years > 1 or point.owner_change == pytest.approx(margin - 88_200_000, abs=0.01)
    assert found.bid_curve.query("own_change > 0").owner_change.min() < -30_000_000
    assert any("adds most to the margin of Oak, over its 2 units" in said for said in found.findings)


def test_explain_takes_a_participant():
    found = auction.explain(peaker_sets_the_price(), "Oak")
    assert found.units[["unit", "cleared_mw", "margin"]].values.tolist() == [["FLEET", 900, 88.2e6], ["PEAKER", 0, 0]]
    assert set(found.pairs.unit) == {"FLEET", "PEAKER"} and "over all its units is €88.2 million" in found.findings[1]


def test_with_nothing_random_there_is_no_chance_or_percentile():
    found = bid(refurbishment_holds_the_gate(), "NEW", step=10_000, certify=True)
    assert found.bids[["price", "years"]].values.tolist() == [[110_000, 10]]
    assert round(found.margin["mean"]) == 30_404_331 and found.margin["p5"] is None
    assert found.to_dict()["units"][0]["chance"] is None and "market abuse law" in found.findings[-1]
    assert "Margin against the bid of NEW" in str([chart.title for chart in view_of(found).details[1]()])


def test_a_shorter_contract_is_bid_only_where_durations_are_free():
    scenario = refurbishment_holds_the_gate()
    assert bid(scenario, "REFURB", rules="cmc-v11").margin["mean"] == 0
    free = bid(scenario, "REFURB", rules="cmc-v11", durations=True)
    assert free.bids[["price", "years"]].values.tolist() == [[150_000, 1]]


def test_the_offers_that_it_writes_clear_to_its_margin(command, tmp_path):
    pairs = [
        replace(pair, unit=replace(pair.unit, currency="GBP")) if pair.unit.name == "NEW" else pair
        for pair in refurbishment_holds_the_gate().pairs
    ]
    scenario = replace(refurbishment_holds_the_gate(), pairs=tuple(pairs), gbp_per_eur=Fraction("0.8731"))
    write_scenario(scenario, tmp_path / "in")
    ran = command("bid", tmp_path / "in", "NEW", "--no-certify", "--json", "--out", tmp_path / "out")
    document, cleared = json.loads(ran.out), auction.load(tmp_path / "in", offers=tmp_path / "out" / "offers.csv")
    assert ran.status == 0 and [(row["price"], row["price_gbp"]) for row in document["bids"]] == [(110_000, 96_041)]
    assert document["margin"]["mean"] == pytest.approx(slow_margin(scenario, cleared, ["NEW"]), abs=0.01)
    assert auction.load(tmp_path / "out" / "scenario").digest == cleared.digest


def test_clearings_that_time_out_are_counted_and_reported(command):
    ran = command("bid", "five-year-gate", "REFURB", "--time-limit", 0, "--step", 50_000, "--no-certify", "--json")
    document = json.loads(ran.out)
    assert ran.status == 3 and document["counts"]["time_limit"] > 0 and "time limit" in document["findings"][0]


@pytest.mark.parametrize(("cost", "said"), [(60, "not per kW"), (160_000, "above its cap")])
def test_an_odd_cost_is_warned_of(cost, said):
    scenario = dublin(0, replace(offer("U", None, 10, 90_000, 10), cost=Fraction(cost)))
    assert [said in str(warning) for warning in bid(scenario, "U").warnings] == [True]


@pytest.mark.parametrize(
    ("participant", "options", "said"),
    [
        ("Oka", {}, "unknown participant 'Oka'.*Oak"),
        ("PEAKER", {}, "is a unit.*name Oak"),
        (None, {}, "no participant"),
        ("Oak", {"draws": 0}, "the number of draws is 0"),
        ("Oak", {"step": 1}, "levels"),
    ],
)
def test_a_bad_request_is_told_its_cure(participant, options, said):
    with pytest.raises(auction.InputError, match=said):
        bid(peaker_sets_the_price(), participant, **options)


def test_a_grid_has_no_mean_to_maximise(study):
    path = study('scenario = "five-year-gate"\n[[vary]]\nwhat = "required_mw"\narea = "Dublin"\nset = [100, 200]')
    with pytest.raises(auction.InputError, match="draw them as a choice"):
        bid(path, "NEW")


@pytest.mark.parametrize(("certify", "outcomes"), [(True, 2), (False, 0)])
def test_the_outcomes_with_these_bids_and_as_offered_are_certified(certify, outcomes):
    found = bid(refurbishment_holds_the_gate(), "NEW", step=10_000, certify=certify)
    assert found.run.evidence == (outcomes, outcomes, outcomes)
    assert found.run.clearings == found.counts["clearings"] > 0


def certainties(found):
    return {finding.code: finding.certainty for finding in found.conclusions}


def test_with_nothing_drawn_the_findings_are_exact_and_the_premises_assumed():
    sure = certainties(bid(refurbishment_holds_the_gate(), "NEW", step=10_000))
    assert sure["change-bids"] is sure["units-bid"] is Certainty.EXACT
    assert sure["rivals-known"] is sure["incentives-only"] is Certainty.ASSUMED


@pytest.mark.parametrize(
    ("low", "high", "certainty"),
    [(5, 9, Certainty.ESTIMATED), (-5, 9, Certainty.TOO_CLOSE), (None, None, Certainty.TOO_CLOSE)],
)
def test_a_gain_over_draws_is_estimated_unless_its_sign_cannot_be_told(unsure, low, high, certainty):
    found = bid(*unsure)
    gain = found.earnings.gain | {"mean_low": low, "mean_high": high}
    sure = certainties(replace(found, earnings=replace(found.earnings, gain=gain)))
    lead = "change-bids" if certainty is Certainty.ESTIMATED else "no-gain-shown"
    assert (next(iter(sure)), sure[lead], sure["low-margin"]) == (lead, certainty, Certainty.ESTIMATED)


def test_no_finding_is_exact_if_a_clearing_was_not_proven():
    found = bid("five-year-gate", "REFURB", time_limit=0, step=50_000)
    assert set(certainties(found).values()) == {Certainty.UNPROVEN, Certainty.ASSUMED}


def test_the_digest_changes_with_all_that_changes_the_bids():
    scenario = refurbishment_holds_the_gate()
    changes = [{}, {"step": 50_000}, {"durations": True}, {"discount_rate": 0.1}, {"rules": "cmc-v11"}]
    answers = [bid(scenario, "NEW", **change) for change in changes]
    answers += [bid(scenario, "REFURB"), bid(replace(scenario, price_cap=Fraction(140_000)), "NEW")]
    assert len({answer.run.input_digest for answer in answers}) == len(answers)
