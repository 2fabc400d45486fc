import csv
import json
from datetime import datetime

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auction import settlement
from tests.settlement import plain
from tests.settlement.helpers import cents, prices, refusal, table, warnings

AWARDS = "unit,cleared_mw,paid_price"


def by_month_and_unit(result):
    rows = result.rows.itertuples()
    return {(row.month, row.unit): tuple(cents([row.capacity_payment, row.difference_charge])) for row in rows}


def charges(awards, series, **keywords):
    return settlement.capacity(table(AWARDS, *awards), series, **keywords).rows.difference_charge.tolist()


def test_a_half_hour_earns_its_share_of_the_year_and_pays_back_above_the_strike():
    result = settlement.capacity(table(AWARDS, "G,100,87600"), prices("2027-01-31 23:00", [500, 900, -40]))
    assert by_month_and_unit(result) == {("2027-01", "G"): (1000_00, -20_000_00), ("2027-02", "G"): (500_00, 0)}


@pytest.mark.parametrize(("first", "half_hours"), [("2026-10-01", 17_520), ("2027-10-01", 17_568)])
def test_a_whole_capacity_year_pays_the_annual_amount(first, half_hours):
    rows = settlement.capacity(table(AWARDS, f"G,10,{half_hours}"), prices(first, [0] * half_hours)).rows
    assert (len(rows), rows.capacity_payment.sum()) == (12, 10 * half_hours)


def test_charges_stop_in_each_week_from_sunday():
    saturday_night = prices("2027-01-09 23:00", [9000] * 3)
    assert charges(["G,1,1000"], saturday_night[:2]) == [-750]
    assert charges(["G,1,1000"], saturday_night) == [-1500]
    assert charges(["G,1,1000"], saturday_night, rules="no-stop-loss") == [-12_750]


def test_charges_stop_in_each_capacity_year_and_start_again_in_october():
    assert charges(["G,1,1000"], prices("2028-09-01", [9000] * 48 * 31)) == [-1500, -750]


def test_the_limits_are_the_units_and_not_each_pairs():
    assert charges(["G,1,10", "G,1,90000"], prices("2027-01-12", [1500])) == [-1000]


def test_awards_may_name_their_capacity_year():
    awards = table(f"{AWARDS},capacity_year", "G,1,17520,2026/27", "G,3,17568,2027/28")
    assert settlement.capacity(awards, prices("2027-09-30 23:30", [0, 0])).rows.capacity_payment.tolist() == [1, 3]
    assert "2028/29, which has no awards" in refusal(settlement.capacity, awards, prices("2028-10-01", [0]))


def test_five_minute_prices_are_averaged_before_the_strike():
    five = pd.DataFrame({"start": pd.date_range("2027-01-12", periods=6, freq="5min"), "price": [3600, 0, 0, 0, 0, 0]})
    assert charges(["G,1,90000"], five) == [-50]


def test_a_result_its_frame_its_json_and_its_folder_settle_alike(t4, tmp_path):
    series = prices("2029-01-10", [100, 2000])
    (tmp_path / "any name.json").write_text(json.dumps(t4.to_dict()))
    (tmp_path / "result.json").write_text('{"format": 1, "rule": "capacity"}')
    expected = settlement.capacity(t4, series).rows
    assert set(expected.currency) == {"EUR", "GBP"}
    for awards in (t4.awards, tmp_path / "any name.json", tmp_path):
        pd.testing.assert_frame_equal(settlement.capacity(awards, series).rows, expected)
    (tmp_path / "second.json").write_text(json.dumps(t4.to_dict()))
    assert "each an auction's result" in refusal(settlement.capacity, tmp_path, series)


@settings(max_examples=12)
@given(
    st.lists(
        st.tuples(st.sampled_from("AB"), st.integers(1, 500_000), st.integers(0, 400_000)), min_size=1, max_size=4
    ),
    st.dictionaries(st.integers(0, 799), st.integers(0, 1_200_000), max_size=30),
    st.sampled_from(["2027-09-17", "2027-09-25", "2028-02-20", "2026-10-20"]),
)
def test_any_awards_and_spikes_agree_with_the_plain_calculation(pairs, spikes, first):
    awards = [(unit, kw / 1000, price / 100) for unit, kw, price in pairs]
    series = prices(first, [spikes.get(index, 0) / 100 for index in range(800)])
    result = settlement.capacity(pd.DataFrame(awards, columns=AWARDS.split(",")), series)
    assert by_month_and_unit(result) == plain.capacity(awards, series.itertuples(index=False))


@pytest.mark.parametrize(
    "limits", [{}, {"annual_stop_loss": "0.012", "billing_stop_loss": "0.007"}]
)  # so low they bind
def test_a_year_of_real_prices_agrees_with_the_plain_calculation(reference, t4, limits):
    file = reference / "data" / "prices" / "imbalance_2020-06_2021-05.csv"
    series = [(datetime.fromisoformat(time), price) for time, price in csv.reader(file.read_text().splitlines()[1:])]
    some = t4.awards.unit.unique()[::12]  # the plain calculation is slow
    awards = t4.awards.query("cleared_mw > 0 and unit in @some")[AWARDS.split(",")].itertuples(index=False)
    result = settlement.capacity(t4, file, parameters=limits)
    ours = {key: figures for key, figures in by_month_and_unit(result).items() if key[1] in some}
    assert len(series) == 17_536
    assert ours and ours == plain.capacity(awards, series, *limits.values())
    assert result.rows.difference_charge.sum() < 0
    assert (result.rows.stop_loss_relief.sum() > 0) == bool(limits)
    assert "the auction is for 2028/29" in warnings(result)


def test_the_gaps_of_january_2019_stop_it_unless_they_are_skipped(reference, t4):
    file = reference / "data" / "prices" / "imbalance_2019-01.csv"
    assert "no imbalance price from 2019-01-29T18:30" in refusal(settlement.capacity, t4, file)
    result = settlement.capacity(t4, file, skip_gaps=True)
    assert (result.skipped.end - result.skipped.start).sum() == pd.Timedelta(hours=2)
    assert set(result.rows.half_hours) == {1484}
