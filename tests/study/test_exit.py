"""Nobody builds at a loss: what leaves when a cap is below its cost, and what comes down instead."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
from auction.domain.bidders.caps import CENT, cap_of
from auction.domain.offers import Pair, Unit
from auction.report.render.folder import write_folder
from auction.study.bidding.bids import Bid, offer_for
from auction.study.draws.lower_caps import at_rate, with_existing_cap, with_price_cap, with_unit_caps
from auction.study.draws.study_file import read_study
from auction.study.running.released_digest import released_digest
from auction.study.synthetic.families import synthetic

HEADINGS = "unit,participant,area,mw,price,cost,flexible,years,exempt,kind,currency\n"
FLEET = "FLEET,Old,,800,45000,,yes,1,no,existing,EUR\n"
PLANT = "PLANT,Us,Cork,150,110000,,no,10,yes,new,EUR\n"


@pytest.fixture
def study(tmp_path):
    def write(text, offers=FLEET + PLANT, settings="", **tables):
        tables = {
            "offers": HEADINGS + offers,
            "demand": "mw,price\n0,140000\n950,140000\n",
            "constraints": "area,required_mw\nCork,150\n",
            **tables,
        }
        for name, rows in tables.items():
            (tmp_path / f"{name}.csv").write_text(rows)
        caps = "price_cap = 140000\nexisting_price_cap = 50000\ngbp_per_eur = 0.9\n"
        (tmp_path / "auction.toml").write_text(caps + settings)
        (tmp_path / "study.toml").write_text(f'rules = ["cmc-07-24"]\n{text}')
        return tmp_path

    return write


def vary(what, values, more=""):
    return f'[[vary]]\nwhat = "{what}"\nset = {values}\n{more}\n'


def sweep(path):
    return auction.sweep(path, workers=1)


def test_a_plant_leaves_under_a_cap_below_its_cost_and_existing_capacity_comes_down(study):
    swept = sweep(study(vary("price_cap", [140000, 110000, 90000, 40000])))
    assert swept.runs.shortfall_mw.tolist() == [0, 0, 150, 150]
    assert swept.runs.left_mw.tolist() == [0, 0, 150, 150]
    assert swept.runs.came_down_mw.tolist() == [0, 0, 0, 800]
    assert "fall short" in swept.findings[0]
    assert "up to 150 MW cost more and leave, and up to 800 MW come down" in swept.findings[1]


def test_below_cost_keeps_all_in_at_the_cap(study):
    swept = sweep(study('below_cost = "offer"\n' + vary("price_cap", [140000, 90000])))
    assert swept.runs.shortfall_mw.tolist() == [0, 0]
    assert swept.runs.came_down_mw.tolist() == [0, 150]
    with pytest.raises(auction.InputError, match="below_cost"):
        sweep(study('below_cost = "maybe"\n'))


def test_pairs_behind_one_that_leaves_go_too(study):
    offers = "A,,Cork,10,60000,50000,yes,1,no,new,EUR\nA,,Cork,20,70000,95000,yes,1,no,new,EUR\n"
    offers += "A,,Cork,40,80000,10000,yes,1,no,new,EUR\n"
    trial = read_study(study(vary("price_cap", 90000), offers)).trial(0)
    assert [pair.kw for pair in trial.scenarios[0].pairs] == [10_000]
    assert trial.left_mw == 60


@pytest.mark.parametrize(("cost", "left_mw", "came_down_mw"), [("", 0, 150), ("100000", 150, 0)])
def test_a_believed_price_comes_down_unless_a_cost_is_stated(study, cost, left_mw, came_down_mw):
    beliefs = "kind,low,likely,high\nnew,100000,110000,120000\n"
    path = study(
        "draws = 3\n" + vary("price_cap", 90000), FLEET + PLANT.replace(",,no", f",{cost},no"), beliefs=beliefs
    )
    trial = read_study(path).trial(2)
    assert (trial.left_mw, trial.came_down_mw) == (left_mw, came_down_mw)


@pytest.mark.parametrize("watch", ["", 'watch = ["OLD", "PLANT"]\n'])
def test_a_stronger_pound_puts_sterling_costs_past_a_cap_in_euro(study, watch):
    offers = "OLD,,,800,44000,,yes,1,no,existing,GBP\n" + PLANT.replace("110000", "120000").replace("EUR", "GBP")
    runs = sweep(study(watch + vary("gbp_per_eur", [0.9, 0.8]), offers)).runs
    assert runs.left_mw.tolist() == [0, 150]
    assert runs.came_down_mw.tolist() == [0, 800]


def test_a_study_varies_the_caps_of_chosen_units(study):
    offers = FLEET + PLANT.replace(",,no", ",80000,no")
    runs = sweep(study(vary("unit_price_cap", '["unchanged", 100000, 70000]', 'kind = "new"'), offers)).runs
    assert runs.clearing_price.tolist() == [110_000, 100_000, 45_000]
    assert runs.left_mw.tolist() == [0, 0, 150]
    with pytest.raises(auction.InputError, match="none of these units has a unit_price_cap"):
        sweep(study('[[vary]]\nwhat = "unit_price_cap"\nscale = 0.9\n'))


def test_entrants_face_a_lowered_cap_too(study):
    text = vary("added", "[false, true]", 'offers = "entrants.csv"') + vary("price_cap", 90000)
    assert sweep(study(text, FLEET, entrants=HEADINGS + PLANT)).runs.left_mw.tolist() == [0, 150]


@pytest.mark.parametrize(("cap", "price"), [("auction", 48_000), ("existing", 40_000)])
def test_the_existing_cap_reaches_a_refurbishment_that_is_held_to_it(study, cap, price):
    offers = "R,,Cork,150,48000,30000,no,5,yes,refurbished,EUR\n"
    path = study(vary("existing_price_cap", 40000), offers, f'refurbished_cap = "{cap}"')
    assert [pair.price for pair in read_study(path).central.pairs] == [price]


def test_a_later_cap_closes_nothing_that_is_built(study):
    path = study(vary("price_cap", 90000, "from_year = 3"), FLEET + PLANT.replace(",10,", ",2,"))
    years = auction.sequence(path, years=4, certify=False).years
    assert years.shortfall_mw.tolist() == [0, 0, 0, 0]


def test_runs_of_the_first_release_are_taken_up_only_where_nothing_can_leave(study):
    assert released_digest(read_study(study(vary("price_cap", [140000, 110000]))), ())
    assert released_digest(read_study(study(vary("existing_price_cap", [50000, 10000]))), ())
    assert released_digest(read_study(study(vary("price_cap", [140000, 109999]))), ()) is None
    assert released_digest(read_study(study("respond = true\n")), ())
    assert (
        released_digest(read_study(study("respond = true\n", FLEET + PLANT.replace(",,no", ",150000,no"))), ()) is None
    )


@pytest.mark.parametrize("first_pair", ["", "PLANT,Us,Cork,20,60000,50000,no,10,yes,new,EUR\n"])
def test_no_bid_asks_less_than_its_cost(study, first_pair):
    path = study("", FLEET + first_pair + PLANT.replace(",,no", ",150000,no"))
    answers = [
        auction.bid(path, "Us", certify=False, workers=1, sensitivity=True),
        auction.respond(path, certify=False, workers=1, step=20000),
        auction.respond(path, certify=False, workers=1, step=20000, start="caps"),
        auction.power(path, certify=False),
    ]
    for answer in answers:
        assert any("No bid offers 150 MW of PLANT" in finding for finding in answer.findings)
        assert "No bid offers 150 MW of PLANT" in answer._repr_html_()
    write_folder(answers[0], path / "out")  # with its charts
    advice, responses, _, power = answers
    staying_mw = 20 if first_pair else 0
    assert sum(row["mw"] for row in advice.tables()["bids"]) == staying_mw
    assert set(responses.cases.shortfall_mw) == {150 - staying_mw}
    assert power.at_caps.set_index("participant").wins_at_cap_mw["Us"] == staying_mw


def test_a_bid_is_valued_as_leaving_in_the_draws_whose_cap_is_below_its_cost(study):
    offers = FLEET + PLANT.replace(",,no", ",100000,no")
    path = study("draws = 6\n" + vary("price_cap", "{ choice = [140000, 90000] }"), offers)
    advice = auction.bid(path, "Us", certify=False, workers=1)
    assert advice.draws.margin.min() == advice.draws.margin_as_offered.min() == 0
    assert any("150 MW cost more and leave" in finding for finding in advice.findings)
    with pytest.raises(auction.InputError, match="below the cost of every unit"):
        auction.bid(study(vary("price_cap", 90000), offers), "Us")


BASE = replace(synthetic("t4", 1, pairs=20), gbp_per_eur=Fraction(9, 10))
prices = st.integers(1, 160).map(lambda thousands: Fraction(1000 * thousands))


@st.composite
def offers(draw):
    """A unit's pairs, each of which asks at least its cost."""
    unit = Unit("U", currency=draw(st.sampled_from(["EUR", "GBP"])))
    pairs = []
    for price in sorted(draw(st.sets(prices, min_size=1, max_size=4))):
        cost = draw(st.none() | prices.map(lambda cost, price=price: min(cost, price)))
        kind = draw(st.sampled_from(["existing", "new", "refurbished"]))
        pairs.append(Pair(unit=unit, kw=1000, price=price, flexible=True, kind=kind, cost=cost))
    return replace(BASE, pairs=tuple(pairs), refurbished_cap=draw(st.sampled_from(["auction", "existing"])))


@given(offers(), prices, st.integers(50, 120))
def test_no_cap_forces_a_pair_below_its_stated_cost(scenario, cap, pence):
    """But for the cents that keep a unit's prices apart."""
    changed = [
        with_price_cap(scenario, cap),
        with_existing_cap(scenario, cap),
        with_unit_caps(scenario, {"U": cap}),
        at_rate(scenario, Fraction(pence, 100)),
    ]
    for after in changed:
        assert len(after.pairs) + len(after.left) == len(scenario.pairs)
        for pair in after.pairs:
            assert pair.price >= (pair.cost or 0) - 3 * CENT

    lower = replace(scenario, price_cap=cap)
    for pair in offer_for(lower, lower.pairs, Bid(cap)):
        assert pair.cost_is_unknown or pair.cost <= cap_of(lower, pair)
