"""Day-ahead, balancing and non-performance charges, and the earnings beside them."""

from decimal import Decimal

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auction import settlement
from auction.report.views import view_of
from tests.settlement import plain
from tests.settlement.helpers import cents, prices, refusal, reserve, run, starts, table, warnings

FIRST = "2027-01-12 17:00"
PARTS = ["day_ahead_charge", "balancing_charge", "non_performance_charge"]
EARNINGS = ["day_ahead_earnings", "balancing_earnings"]


def position(sold, metered, day_ahead, imbalance, *, mw=100, paid=87_600, first=FIRST):
    """The tables of one unit, from a figure for each half-hour."""
    times = starts(first, len(sold))
    return {
        "awards": table("unit,participant,cleared_mw,paid_price", f"G,Gen,{mw},{paid}"),
        "prices": prices(first, imbalance),
        "positions": pd.DataFrame({"start": times, "unit": "G", "day_ahead_mwh": sold, "metered_mwh": metered}),
        "day_ahead": pd.DataFrame({"start": times, "price": day_ahead}),
    }


def figures(tables, names=PARTS, **keywords):
    return settlement.settle("capacity", **tables, **keywords).rows[names].sum().tolist()


def test_the_worked_example_by_the_command(tmp_path):
    options = []
    for name, frame in position([30], [40], [600], [900]).items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
        options += [f"--{name.replace('_', '-')}", tmp_path / f"{name}.csv"]
    for words in ([tmp_path], options):
        (row,) = run("settle", "capacity", *words, "--json").json["rows"]
        assert [row[name] for name in (*PARTS, "difference_charge")] == [-3000, -4000, -4000, -11_000]
        assert [row[name] for name in (*EARNINGS, "net", "net_with_earnings")] == [18_000, 9000, -10_500, 16_500]


@pytest.mark.parametrize(
    ("sold", "metered", "expected"),
    [
        (0, 0, [0, 0, -20_000]),  # on outage
        (50, 50, [-5000, 0, 0]),  # sold day-ahead
        (80, 90, [-5000, 0, 0]),  # beyond its obligation
        (30, 10, [-3000, 0, -8000]),  # tripped after selling
        (-10, 20, [0, -8000, -12_000]),  # a purchase is no sale
        (0, -2, [0, 0, -20_000]),  # house load
    ],
)
def test_each_mwh_is_charged_where_it_was_traded(sold, metered, expected):
    assert figures(position([sold], [metered], [600], [900])) == expected


def test_with_no_positions_the_whole_charge_is_non_performance_and_nothing_is_earned():
    tables = position([30], [40], [600], [900])
    result = settlement.capacity(tables["awards"], tables["prices"], day_ahead=tables["day_ahead"])
    assert result.rows[[*PARTS, "difference_charge"]].to_numpy().tolist() == [[0, 0, -20_000, -20_000]]
    assert result.to_dict()["earnings"] is None and "day-ahead prices are not used" in warnings(result)


def test_load_following_scales_the_obligation():
    tables = position([30], [40], [600], [900])
    tables["prices"]["load_following"] = 0.7
    assert figures(tables) == [-3000, -2000, 0]
    assert figures({name: tables[name] for name in ("awards", "prices")}) == [0, 0, -14_000]


def test_the_limits_bound_non_performance_alone():
    tables = position([20] * 2, [30] * 2, [1500] * 2, [2500] * 2, paid=100)
    assert figures(tables, [*PARTS, "stop_loss_relief"]) == [-40_000, -40_000, -7500, 72_500]


def test_a_strike_that_changes_within_a_week_is_each_days_own():
    tables = position([0] * 2, [50] * 2, [0] * 2, [900] * 2, first="2027-01-12 23:30")
    strike = {"strike_price": [{"from": "2027-01-13", "value": 800}]}
    assert figures(tables, parameters=strike) == [0, -25_000, 0]


def decimals(low, high, places):
    return st.integers(low * 10**places, high * 10**places).map(lambda whole: Decimal(whole).scaleb(-places))


ENERGY = decimals(-20, 250, 3)
PRICE = decimals(-200, 3000, 2)
HALF_HOURS = st.lists(st.tuples(ENERGY, ENERGY, PRICE, PRICE, decimals(0, 1, 2)), min_size=1, max_size=8)
FIRSTS = st.sampled_from(["2027-01-09 22:00", "2026-10-25 00:00", "2027-07-14 22:00"])


@settings(max_examples=40)
@given(decimals(1, 400, 3), HALF_HOURS, FIRSTS)
def test_the_three_parts_agree_with_the_plain_calculation_and_sum_to_the_charge(mw, half_hours, first):
    *columns, following = map(list, zip(*half_hours, strict=True))
    tables = position(*columns, mw=mw, first=first)
    tables["prices"]["load_following"] = following
    (row,) = settlement.capacity(**tables).rows.to_dict("records")
    expected = map(sum, zip(*(plain.position(mw, *figures) for figures in half_hours), strict=True))
    assert cents(row[name] for name in PARTS + EARNINGS) == list(map(plain.to_cents, expected))
    assert sum(cents(row[name] for name in PARTS)) == round(row["difference_charge"] * 100)


@settings(max_examples=25)
@given(decimals(1, 400, 3), HALF_HOURS, st.sampled_from([10, 87_600]))
def test_a_unit_that_delivers_its_obligation_pays_no_non_performance_charge(mw, half_hours, paid):
    sold, spare, day_ahead, imbalance, _ = map(list, zip(*half_hours, strict=True))
    tables = position(sold, [mw / 2 + abs(mwh) for mwh in spare], day_ahead, imbalance, mw=mw, paid=paid)
    assert figures(tables, ["non_performance_charge", "stop_loss_relief"]) == [0, 0]


@pytest.mark.parametrize(
    ("name", "column", "said"),
    [
        ("positions", "metered_mwh", "no metered_mwh for unit 'G' from 2027-01-12T17:30"),
        ("positions", "day_ahead_mwh", "no day_ahead_mwh for unit 'G' from 2027-01-12T17:30"),
        ("day_ahead", "price", "no day-ahead price from 2027-01-12T17:30"),
    ],
)
def test_a_missing_figure_is_never_zero(name, column, said):
    def without(imbalance):
        tables = position([30.0] * 2, [40.0] * 2, [100.0] * 2, imbalance)
        tables[name].loc[1, column] = None
        return tables

    assert said in refusal(settlement.capacity, **without([900, 100]))
    assert len(settlement.capacity(**without([900, 100]), skip_gaps=True).skipped) == 1
    assert "cannot be skipped" in refusal(settlement.capacity, **without([900, 900]), skip_gaps=True)


def test_a_holder_with_no_position_is_named_and_so_is_a_position_with_no_award():
    tables = position([30], [40], [600], [900])
    tables["awards"] = table("unit,cleared_mw,paid_price", "G,100,87600", "H,5,87600")
    assert "no position for unit 'H' from 2027-01-12T17:00" in refusal(settlement.capacity, **tables)
    tables["positions"] = pd.concat([tables["positions"], tables["positions"].assign(unit="X")])
    result = settlement.capacity(**tables, skip_gaps=True)
    assert result.rows.unit.tolist() == ["G"] and "the positions of X, with no award" in warnings(result)


def test_positions_need_day_ahead_prices_and_readings_and_no_repeats():
    tables = position([30], [40], [600], [900])
    assert "no table 'day_ahead'" in refusal(settlement.capacity, **tables | {"day_ahead": None})
    twice = pd.concat([tables["positions"]] * 2)
    assert "for unit 'G' is repeated" in refusal(settlement.capacity, **tables | {"positions": twice})
    meters = tables["positions"].drop(columns="day_ahead_mwh")
    tables["positions"] = tables["positions"].drop(columns="metered_mwh")
    assert "by --meters" in refusal(settlement.capacity, **tables)
    assert figures(tables, meters=meters) == [-3000, -4000, -4000]


@pytest.mark.parametrize("rule", ["scarcity", "all"])
@pytest.mark.parametrize(("metered", "change"), [(0, -75_000), (50, 20_000), (80, 77_000)])
def test_a_comparison_shows_what_a_scarcity_price_earns_beside_what_it_costs(rule, metered, change):
    # The price goes from 100 to 2,000. The award pays back 1,500 on 50 MWh, and each MWh metered earns 1,900 more.
    tables = position([0], [metered], [100], [100])
    compared = settlement.compare(rule, reserve=reserve([200] * 6), **tables)
    assert compared.participants.change.tolist() == [change]
    assert dict(view_of(compared).basis)["Strike price"].startswith("€500/MWh (assumed)")


def test_two_strikes_are_compared_in_one_run():
    compared = settlement.compare("capacity", vary={"strike_price": [500, 700]}, **position([30], [40], [600], [900]))
    assert compared.versions == ("strike_price=500", "strike_price=700")
    assert compared.participants.change.tolist() == [7000]
