"""`bid` values the very offers that it advises, whatever a study varies."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import auction
from auction.files.scenario.writer import write_scenario
from auction.study.bidding.bids import cost_of
from auction.study.draws.study_file import read_study
from auction.study.running.released_digest import released_digest
from tests.study.bidders import dublin, offer, owned_auction
from tests.study.test_bid import bid, largest_owner

SCALED = "scale = { uniform = [0.7, 1.4] }"
RIVALS = 'participant = "all but OWNER"\neach = true'
VARIATIONS = {
    "existing_price_cap": "set = { uniform = [30000, 90000] }",
    "price_cap": SCALED,
    "gbp_per_eur": "set = { uniform = [0.7, 1] }",
    "demand_price": SCALED,
    "demand_mw": SCALED,
    "required_mw": f'area = "Dublin"\n{SCALED}',
    "maximum_mw": 'area = "Dublin"\nset = { uniform = [300, 500] }',
    "tier_bounds": "set = { choice = [[3], [5]] }",
    "exempt": "each = true\nset = { chance = 0.5 }",
    "price": f"{RIVALS}\n{SCALED}",
    "mw": f"{RIVALS}\n{SCALED}",
    "years": f"{RIVALS}\nset = {{ uniform = [1, 10] }}",
    "flexible": f"{RIVALS}\nset = {{ chance = 0.5 }}",
    "withdrawn": f"{RIVALS}\nset = {{ chance = 0.3 }}",
}
OF_OWN_OFFERS = ["existing_price_cap", "price_cap", "gbp_per_eur", "demand_price"]


def write_study(folder, scenario, settings):
    write_scenario(scenario, folder / "auction")
    (folder / "study.toml").write_text(f'scenario = "auction"\nrules = ["{scenario.rules.name}"]\n{settings}')
    return folder / "study.toml"


def in_sterling(scenario, units):
    pairs = []
    for pair in scenario.pairs:
        if pair.unit.name in units:
            pair = replace(pair, unit=replace(pair.unit, currency="GBP"))
        pairs.append(pair)
    return replace(scenario, pairs=tuple(pairs), gbp_per_eur=Fraction("0.8731"))


@pytest.mark.parametrize(("seed", "what"), list(enumerate([*VARIATIONS, *OF_OWN_OFFERS, *OF_OWN_OFFERS])))
def test_the_margin_is_that_of_a_sweep_of_the_advised_offers(seed, what, tmp_path):
    random = Random(seed)
    scenario = owned_auction(seed)
    scenario = in_sterling(scenario, random.sample(sorted(scenario.units), 3))
    owner = largest_owner(scenario)
    varied = dict.fromkeys([what, random.choice(OF_OWN_OFFERS)])
    if "price_cap" not in varied and seed % 2:
        scenario = replace(scenario, price_cap=None)
    settings = f'draws = 4\nwatch = ["{owner}"]\n'
    # The advised offers state every cost, so one that was not stated could make an exit only there.
    if seed % 3 == 1:
        settings += 'below_cost = "offer"\n'
    else:
        scenario = replace(scenario, pairs=tuple(replace(pair, cost=cost_of(pair)) for pair in scenario.pairs))
    for name in varied:
        settings += f'[[vary]]\nwhat = "{name}"\n{VARIATIONS[name].replace("OWNER", owner)}\n'

    advice = bid(write_study(tmp_path / "first", scenario, settings), owner)
    for offers, column in ((advice.scenario, "margin"), (scenario, "margin_as_offered")):
        runs = auction.sweep(write_study(tmp_path / column, offers, settings), workers=1).runs
        margins = runs[[f"{unit}_margin" for unit in advice.units.unit]].sum(axis=1)
        assert advice.draws[column].tolist() == pytest.approx(margins.tolist(), abs=0.05)


def test_no_draw_raises_a_bid_to_its_own_higher_cap(tmp_path):
    fleet = replace(offer("FLEET", None, 1200, 20_000, flexible=True), cost=Fraction(20_000))
    settings = 'draws = 3\n[[vary]]\nwhat = "existing_price_cap"\nset = { uniform = [60000, 70000] }'
    study = write_study(tmp_path, dublin(0, fleet), settings)
    advice = bid(study, "FLEET")
    assert advice.bids.price.tolist() == [50_000]
    assert advice.margin["mean"] == 1000 * 30_000
    assert released_digest(replace(read_study(study), fixed=frozenset({"FLEET"})), ("bid",)) is None
    assert released_digest(read_study(study), ()) is not None


@pytest.mark.parametrize(("pounds", "prices"), [(72_000, [90_000, 72_000]), (44_000, [50_000, 44_000])])
def test_a_sterling_price_is_held_only_to_a_cap_that_it_was_under(pounds, prices, tmp_path):
    north = offer("NORTH", None, 1200, Fraction(pounds) / Fraction("0.9"), flexible=True)
    scenario = replace(in_sterling(dublin(0, north), ["NORTH"]), gbp_per_eur=Fraction("0.9"))
    study = write_study(tmp_path, scenario, '[[vary]]\nwhat = "gbp_per_eur"\nset = [0.8, 1.0]')
    assert auction.sweep(study, workers=1).runs.clearing_price.tolist() == prices
    assert (released_digest(read_study(study), ()) is None) == (pounds == 72_000)


def test_saved_runs_are_refused_once_a_cap_has_changed(tmp_path):
    settings = f'draws = 2\n[[vary]]\nwhat = "price"\n{SCALED}'
    scenario = dublin(0, offer("FLEET", None, 1200, 40_000, flexible=True))
    journal = tmp_path / "runs.jsonl"
    auction.sweep(write_study(tmp_path / "first", scenario, settings), workers=1, journal=journal)
    changed = write_study(tmp_path / "second", replace(scenario, existing_price_cap=Fraction(70_000)), settings)
    with pytest.raises(auction.InputError, match="has changed"):
        auction.sweep(changed, workers=1, journal=journal)


def test_explain_finds_a_best_bid_at_the_cap():
    pairs = [offer("BASE", None, 800, 10_000, flexible=True), offer("LAST", None, 300, 42_000, flexible=True)]
    explained = auction.explain(dublin(0, *pairs), "LAST")
    assert explained.bid_curve.query("bid == 50_000").owner_change.tolist() == [200 * 8_000]
    assert any("€50,000" in said and "€1.6 million" in said for said in explained.findings)


def test_more_required_is_not_free_if_some_goes_unmet():
    findings = auction.explain("five-year-gate", "Dublin").findings
    assert "With 131 MW more required in Dublin, 1 MW would go unmet: it has only 130 MW to spare." in findings


def test_the_total_of_progress_stays_the_same(tmp_path):
    scenario = owned_auction(3)
    study = write_study(tmp_path, scenario, f'draws = 4\n[[vary]]\nwhat = "demand_mw"\n{SCALED}')
    calls = []
    bid(study, largest_owner(scenario), progress=lambda done, total: calls.append((done, total)))
    assert calls == sorted(calls)
    assert {total for _, total in calls} == {16}
    assert calls[-1] == (16, 16)
