"""Bidders who respond: the worked example, each ending, and that a settled state leaves nothing to gain."""

from dataclasses import replace

import pytest

import auction
from auction.domain.problems import InputError
from auction.report.render.folder import write_folder
from auction.study.bidding.bids import Choices, owners
from auction.study.bidding.market import Market
from auction.study.respond.responding import respond
from auction.study.respond.rounds import Game
from tests.study.bidders import OUTLOOK, STEP, dublin, offer, owned_auction, refurbishment_holds_the_gate, slow_margin

QUICK = {"workers": 1, "certify": False}


@pytest.fixture(scope="module")
def example():
    return respond(refurbishment_holds_the_gate(), step=10_000, **QUICK)


def undercutting():
    """Two units that are each needed in part: one undercuts until the other would rather take the rest at the cap."""
    pairs = (offer(name, "Dublin", 150, 60_000, 10, flexible=True) for name in "AB")
    return dublin(200, offer("FLEET", None, 1000, 50_000), *pairs)


def test_the_worked_example(example):
    found = {
        (case["rules"], case["choices"]): (
            case["ending"],
            case["annual_payment_as_offered"],
            case["annual_payment"],
            {row["unit"]: (row["price"], row["years"]) for row in case["offers"] if row["cleared_mw"]},
        )
        for case in example.to_dict()["cases"]
    }
    won = {"FLEET": (50_000, 1), "NEW": (110_000, 10)}
    assert found == {
        ("cmc-v11", "prices"): ("settled", 73.75e6, 77.5e6, won),
        ("cmc-07-24", "prices"): ("settled", 79.35e6, 89.5e6, won | {"REFURB": (150_000, 5)}),
        ("cmc-v11", "prices-and-durations"): ("settled", 73.75e6, 89.5e6, won | {"REFURB": (150_000, 1)}),
        ("cmc-07-24", "prices-and-durations"): ("settled", 79.35e6, 89.5e6, won | {"REFURB": (150_000, 5)}),
    }
    assert round(example.units.set_index(["rules", "choices", "unit"]).margin_change.iloc[0]) == 30_404_331


def test_it_says_why_a_move_pays_and_that_the_answer_depends_on_the_freedom(example):
    assert set(example.moves.query("unit == 'REFURB'").why) == {"holds-gate"}
    assert set(example.moves.query("unit == 'NEW'").why) == {"paid-more"}
    assert list(example.differences.consumers_pay) == ["more", "same"]
    assert "depends on how bidders respond" in example.findings[0]
    assert "is +400 as offered; +400 with prices chosen; +320 with prices and durations" in example.findings[2]
    assert "still moving" not in example.findings[1]
    assert "still moving" in respond(undercutting(), choices="prices", step=10_000, rounds=2, **QUICK).findings[1]


def test_a_cycle_is_a_range_with_its_mean():
    found = respond(undercutting(), choices="prices", step=10_000, rounds=40, **QUICK)
    case, moves = found.tables()["cases"][0], found.moves.query("rules == 'cmc-v11'")
    assert case["ending"] == "cycle" and case["regret"] > 1000
    states = found.played_cases[0].response.states
    payments = [auction.clear(found.scenario("cmc-v11", move=move)).annual_payment for move in states]
    assert payments == list(moves.annual_payment)[-len(states) :]
    assert case["annual_payment_low"] == min(payments) < max(payments) == case["annual_payment_high"]
    assert case["annual_payment"] == pytest.approx(sum(payments) / len(payments))
    assert list(found.differences.consumers_pay) == ["either"] and "too close to call" in found.findings[0]


def test_an_unsettled_play_gives_its_last_outcome_and_what_is_left_to_gain():
    written = undercutting()
    found = respond(written, rules="cmc-v11", choices="prices", step=10_000, rounds=2, **QUICK)
    (case,), last = found.tables()["cases"], found.scenario("cmc-v11")
    assert (case["ending"], case["annual_payment"]) == ("unsettled", auction.clear(last).annual_payment)
    gains = [
        slow_margin(written, replace(last, pairs=(*last.without(unit).pairs, replace(pair, price=level))), [unit])
        - slow_margin(written, last, [unit])
        for unit, pair in zip("AB", last.pairs, strict=False)
        for level in range(60_000, 150_001, 10_000)
    ]
    assert case["regret"] == pytest.approx(float(max(gains)), abs=0.01)


def test_a_play_whose_last_allowed_round_leaves_nothing_to_gain_has_settled():
    written = dublin(200, offer("FLEET", None, 1000, 50_000), offer("ALONE", "Dublin", 200, 60_000, 10))
    responses = respond(written, choices="prices", step=10_000, rounds=1, **QUICK)
    for case in responses.tables()["cases"]:
        assert (case["ending"], case["moves"], case["regret"]) == ("settled", 1, 0)
    assert "still moving" not in " ".join(responses.findings)


def test_a_unit_that_clears_nothing_is_never_said_to_win():
    reasons = set()
    for seed in range(40):
        responses = respond(owned_auction(seed), rules="cmc-07-24", choices="prices", step=STEP, rounds=3, **QUICK)
        reasons |= {row["why"] for row in responses.tables()["units"] if not row["mw_after"]}
    assert "won-at-first" in reasons
    assert not reasons & {"paid-more", "wins-more", "holds-gate"}


def test_starting_from_the_caps_can_settle_elsewhere():
    pairs = [offer(name, "Dublin", 200, 60_000, 10) for name in "AB"]
    asked = {"rules": "cmc-v11", "choices": "prices", "step": 30_000, **QUICK}
    written = dublin(200, offer("FLEET", None, 1000, 50_000), *pairs)
    low, high = (respond(written, start=start, **asked).tables()["cases"][0] for start in ("offers", "caps"))
    assert (low["ending"], high["ending"]) == ("settled", "settled")
    assert low["annual_payment"] == high["annual_payment_as_offered"] < high["annual_payment"]


def test_a_loser_that_sets_its_owners_price_is_named():
    written = dublin(
        0, offer("FLEET", None, 990, 10_000, participant="P"), offer("LUMP", None, 400, 60_000, 10, participant="P")
    )
    found = respond(written, rules="cmc-v11", choices="prices", **QUICK).to_dict()
    assert found["cases"][0]["price_setters"] == ["LUMP"] and "assumed price rule" in found["findings"][-1]
    assert [move["why"] for move in found["moves"]] == ["raises-price"]


def test_a_settled_state_has_no_gainful_move():
    settled = 0
    for seed in range(100, 112):
        scenario, choices = owned_auction(seed), Choices.of(STEP, free_durations=seed % 2)
        play = Game(market := Market(scenario, OUTLOOK), choices).play({}, 10)
        for units in owners(scenario).values() if play.ending == "settled" else ():
            moves = [move for unit in units for move in choices.unit_moves(scenario, unit)]
            moves += choices.joint_moves(scenario, units, play.end)
            offers = {market.scenario_with({**play.end, **move}) for move in moves}
            best = max(slow_margin(scenario, moved, units) for moved in offers)
            assert best <= slow_margin(scenario, market.scenario_with(play.end), units) + 1000
        settled += play.ending == "settled" and bool(play.steps)
    assert settled >= 6


def test_end_states_are_written_as_scenarios_that_keep_their_costs(example, tmp_path):
    write_folder(example, tmp_path)
    state = auction.load(tmp_path / "states" / "cmc-v11-prices-and-durations" / "last")
    assert auction.clear(state).annual_payment == 89.5e6
    assert [pair.cost for pair in state.pairs if pair.unit.name == "REFURB"] == [70_000]
    assert set(example.figures()) == {"difference", "annual_payment", "clearing_price"}
    assert "market abuse law" in example._repr_html_()


def test_workers_change_nothing(example):
    found = respond(refurbishment_holds_the_gate(), step=10_000, workers=2, certify=False)
    assert found.tables() == example.tables()


def test_clearings_that_time_out_are_counted():
    found = respond("five-year-gate", choices="prices", step=50_000, rounds=1, time_limit=0, **QUICK)
    assert found.status == "time-limit" and found.to_dict()["run"]["unproven_clearings"] > 0


@pytest.mark.parametrize(
    ("given", "said"),
    [({"choices": "price"}, "unknown choices"), ({"rounds": 0}, "rounds"), ({"start": "top"}, "unknown start")],
)
def test_bad_options_are_refused(given, said):
    with pytest.raises(InputError, match=said):
        respond("five-year-gate", **given)


def test_a_study_asks_for_responses_on_each_draw(study):
    path = study('scenario = "five-year-gate"\n[respond]\nchoices = "prices"\nstep = 25000\n')
    direct = respond("five-year-gate", choices="prices", step=25_000, **QUICK).cases
    runs = auction.sweep(path, workers=1).runs
    assert list(runs.respond_prices_annual_payment) == list(direct.annual_payment) != list(runs.annual_payment)
    with pytest.raises(InputError, match=r"study.toml.*the step is 0"):
        auction.sweep(study('scenario = "five-year-gate"\n[respond]\nstep = 0\n'))
