"""Each rule of docs/rules.md, on an auction small enough to work by hand."""

import tomllib
from fractions import Fraction

import pytest

import auction
from tests.clearing.auctions import BASE, area, auction_of, pair, winners


@pytest.fixture(params=["tuned", "direct"])
def cleared(request):
    return lambda *given, **settings: auction.clear(auction_of(*given, **settings), formulation=request.param)


@pytest.fixture
def won(cleared):
    """The winners beside BASE, which fills the demand curve at 50,000."""

    def beside_base(pairs, areas, **settings):
        awards = winners(cleared([BASE, *pairs], areas, **settings))
        assert awards.pop("BASE") == 1000
        return awards

    return beside_base


def dublin(unit, mw, price, years=1, **more):
    return pair(unit, mw, price, "Dublin", years=years, **more)


NEEDS_80 = [area("Dublin", 80)]


@pytest.mark.parametrize(
    ("rules", "winner"),
    [
        ("cmc-v11", "LONG"),
        ("cmc-07-24", "SHORT"),
        ("price-x-duration", "SHORT"),
        ("duration-penalty", "SHORT"),
        ("refurbishment-first", "SHORT"),
        ("price-only", "LONG"),
    ],
)
def test_four_dear_refurbished_years_against_eight_cheap_new_ones(won, rules, winner):
    pairs = [dublin("SHORT", 80, 125_000, 4, kind="refurbished"), dublin("LONG", 80, 85_000, 8, kind="new")]
    assert won(pairs, NEEDS_80, rules=rules) == {winner: 80}


@pytest.mark.parametrize(
    ("rules", "winner"), [("duration-penalty", "NINE"), ("cmc-07-24", "TEN"), ("price-x-duration", "TEN")]
)
def test_only_a_penalty_pays_half_as_much_again_to_save_one_year(won, rules, winner):
    assert won([dublin("NINE", 80, 120_000, 9), dublin("TEN", 80, 80_000, 10)], NEEDS_80, rules=rules) == {winner: 80}


@pytest.mark.parametrize(("rules", "winner"), [("cmc-07-24", "NEW"), ("refurbishment-first", "OLD")])
def test_the_proposal_looks_at_duration_and_not_at_kind(won, rules, winner):
    pairs = [dublin("OLD", 80, 110_000, 5, kind="refurbished"), dublin("NEW", 80, 105_000, 5, kind="new")]
    assert won(pairs, NEEDS_80, rules=rules) == {winner: 80}


@pytest.mark.parametrize(("rules", "gated"), [("cmc-v11", True), ("cmc-07-24", True), ("price-only", False)])
def test_one_year_pairs_hold_back_tier_two_even_with_tier_one_empty(won, rules, gated):
    pairs = [dublin("ANNUAL", 5, 149_999), dublin("LONG", 80, 51_000, 10)]
    assert won(pairs, NEEDS_80, rules=rules) == {"LONG": 80, **({"ANNUAL": 5} if gated else {})}


@pytest.mark.parametrize(("price", "wins"), [(45_000, False), (50_000, False), (50_001, True), (149_000, True)])
def test_a_five_year_pair_wins_only_by_asking_more_than_the_clearing_price(won, price, wins):
    assert ("SHORT" in won([dublin("SHORT", 30, price, 5), dublin("LONG", 120, 95_000, 10)], NEEDS_80)) == wins


@pytest.mark.parametrize(("price", "awards"), [(50_000, {"LONG": 80}), ("50000.01", {})])
def test_a_cent_above_the_price_bars_a_long_pair_with_no_exemption(won, price, awards):
    assert won([dublin("LONG", 80, price, 7, exempt=False)], NEEDS_80) == awards


def test_a_one_year_pair_is_barred_behind_a_barred_pair_of_its_offer(won):
    assert won([dublin("U", 10, 60_000, 7, exempt=False), dublin("U", 70, 70_000)], NEEDS_80) == {}


@pytest.mark.parametrize(("excess_price", "awards"), [(700_000, {}), (600_000, {"BIG": 220})])
def test_a_minimum_stays_unmet_where_the_excess_would_cost_more(won, excess_price, awards):
    limits = area("Dublin", 80, 100, excess_price=excess_price)
    assert won([dublin("BIG", 220, 70_000)], [limits]) == awards


@pytest.mark.parametrize(("rules", "excess"), [("cmc-v11", 0), ("cmc-07-24", 15)])
def test_a_maximum_gives_way_to_the_order_of_tiers(cleared, rules, excess):
    pairs = [BASE, dublin("SHORT", 20, 110_000, 3), dublin("LONG", 80, 70_000, 10)]
    result = cleared(pairs, [area("Dublin", 80, 85)], rules=rules)
    assert result.constraints.excess_mw.tolist() == [excess]
    assert result.violation_cost == excess * 1_000_000


@pytest.mark.parametrize(("reading", "waits"), [("particular", False), ("innermost", False), ("outermost", True)])
def test_dublin_in_need_waits_for_the_rest_of_ireland_under_one_reading(cleared, reading, waits):
    pairs = [
        pair("BASE", 1000, 50_000, "Ireland"),
        pair("WEST", 20, 135_000, "Ireland"),
        dublin("LONG", 80, 75_000, 10),
    ]
    result = cleared(pairs, [area("Ireland", 600), area("Dublin", 80, parent="Ireland")], reading=reading)
    assert winners(result) == {"BASE": 1000, "LONG": 80, **({"WEST": 20} if waits else {})}
    assert result.awards.set_index("unit").ground["LONG"] == ("Ireland" if waits else "Dublin")


@pytest.mark.parametrize(("reading", "winner"), [("particular", "WEST"), ("innermost", "LONG"), ("outermost", "WEST")])
def test_the_gate_of_a_satisfied_dublin_serves_ireland_under_one_reading(cleared, reading, winner):
    pairs = [dublin("BASE", 1000, 50_000), pair("WEST", 80, 135_000, "Ireland"), dublin("LONG", 80, 75_000, 10)]
    result = cleared(pairs, [area("Ireland", 1080), area("Dublin", 700, parent="Ireland")], reading=reading)
    assert winners(result) == {"BASE": 1000, winner: 80}


def test_a_long_pair_in_merit_is_in_no_gate_and_hides_no_need(cleared):
    pairs = [
        pair("BASE", 1000, 50_000, "Ireland"),
        pair("WEST", 300, 135_000, "Ireland"),
        dublin("HUGE", 250, 30_000, 10),
        dublin("SHORT", 80, 95_000, 4),
    ]
    result = cleared(pairs, [area("Ireland", 600), area("Dublin", 80, 120, "Ireland")])
    assert winners(result) == {"BASE": 1000, "SHORT": 80}


def test_the_pair_that_sets_the_price_can_be_passed_over(cleared):
    result = cleared([pair("A", 970, 10_000), pair("LUMP", 300, 40_000), pair("SMALL", 30, 65_000)])
    assert (result.clearing_price, winners(result)) == (40_000, {"A": 970, "SMALL": 30})
    assert result.awards.paid_price.tolist() == [40_000, 0, 65_000]


def test_a_dearer_pair_waits_for_the_cheaper_pair_of_its_offer(cleared):
    result = cleared([pair("A", 990, 10_000), pair("B", 500, 40_000), pair("B", 10, 41_000, flexible=True)])
    assert winners(result) == {"A": 990}


@pytest.mark.parametrize(("ratio", "forced"), [("0.8", False), ("0.81", True)])
def test_a_pair_under_the_clearance_ratio_clears_whatever_it_breaks(won, ratio, forced):
    awards = won([dublin("CHEAP", 10, 40_000)], [area("Dublin", 0, 0)], clearance_ratio=Fraction(ratio))
    assert awards == ({"CHEAP": 10} if forced else {})


@pytest.mark.parametrize(("room", "order"), [(20, {"CLEAN"}), (40, {"CLEAN", "SHORT"})])
def test_a_tie_goes_to_the_clean_and_then_to_the_shorter(cleared, room, order):
    tied = [pair("LONG", 20, 60_000, years=6), pair("SHORT", 20, 60_000, years=2)]
    result = cleared([pair("A", 1000 - room, 0), *tied, pair("CLEAN", 20, 60_000, years=10, clean=True)])
    assert set(winners(result)) == {"A", *order}


def test_free_capacity_clears_up_to_the_end_of_the_curve_and_no_further(cleared):
    assert cleared([pair("FREE", 1500, 0, flexible=True)]).cleared_mw == 1000


def test_a_pair_is_paid_the_greater_of_the_two_prices_for_its_years(cleared):
    result = cleared(
        [pair("A", 1000, 50_000), pair("B", 10, 20_000, "Dublin", years=3), dublin("C", 70, 90_000, 10)], NEEDS_80
    )
    assert result.annual_payment == 1010 * 50_000 + 70 * 90_000
    assert result.contract_payment == 1000 * 50_000 + 3 * 10 * 50_000 + 10 * 70 * 90_000
    assert result.welfare == 1000 * 150_000 - 1000 * 50_000 - 10 * 20_000 - 70 * 90_000


def test_every_reference_case_has_its_expected_winners(reference, tmp_path):
    book = tomllib.loads((reference / "cases.toml").read_text(encoding="utf-8"))
    assert book["case"]
    for number, case in enumerate(book["case"]):
        folder = tmp_path / str(number)
        folder.mkdir()
        for table in ("offers", "constraints", "demand"):
            text = case.get(table, book.get(table))
            if text:
                (folder / f"{table}.csv").write_text(text, encoding="utf-8")
        for under, expected in case["expect"].items():
            assert winners(auction.clear(auction.load(folder), *under.split("/"))) == expected, (case["name"], under)
