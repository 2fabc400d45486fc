from datetime import date, timedelta

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auction import settlement
from auction.domain.series.periods import Calendar, CapacityYear, billing_period
from tests.settlement.helpers import refusal, reserve, starts, table


def last_sunday(year, month):
    return billing_period(date(year, month, 31))


@settings(max_examples=25)
@given(st.integers(2008, 2036), st.sampled_from([(3, 46), (10, 50)]), st.booleans(), st.randoms(use_true_random=False))
def test_days_of_46_and_50_half_hours_lose_and_repeat_nothing(year, change, by_unit, draw):
    month, length = change
    day = last_sunday(year, month)
    times = starts(day, length)
    typed, pimb = times.strftime("%Y-%m-%d %H:%M"), draw.sample(range(501, 900), length)
    series = pd.DataFrame({"start": typed, "imbalance_price": pimb})
    pairs = [(time, unit) for time in range(length) for unit in "AB"]
    rows = [(typed[time], unit, 2 * time, 0, 0) for time, unit in sorted(pairs, key=lambda pair: pair[by_unit])]
    units = pd.DataFrame(rows, columns=["start", "unit", "available_mw", "metered_mwh", "first_inc_price"])
    all_day = table("time,unit,dispatch_mw", f"{day} 00:00,T,5", f"{day + timedelta(1)} 00:00,T,0")

    teg = settlement.teg(all_day, units, series)
    assert teg.half_hours.query("unit == 'B'").start.tolist() == times.tolist()
    earned = sum(time * price for time, price in enumerate(pimb))
    assert teg.rows[["day", "ctegac"]].to_numpy().tolist() == [[str(day), earned]] * 2

    row = settlement.capacity(table("unit,cleared_mw,paid_price", "A,2,90000"), series).rows.iloc[0]
    assert (row.half_hours, row.difference_charge) == (length, 500 * length - sum(pimb))


@pytest.mark.parametrize(("day", "length"), [("2027-03-28", 46), ("2026-10-25", 50)])
def test_five_minute_periods_over_a_clock_change(day, length):
    aware = reserve([900] * 6 * length, day, price=[index // 6 for index in range(6 * length)])
    result = settlement.scarcity(aware.assign(start=aware.start.dt.strftime("%Y-%m-%d %H:%M")))
    assert result.rows.start.tolist() == aware.start.tolist()
    assert result.half_hours.imbalance_price.tolist() == list(range(length))


def test_a_time_that_does_not_exist_is_named():
    said = refusal(settlement.scarcity, reserve([200]).assign(start="2027-03-28 01:30"))
    assert "row 2, column start: '2027-03-28 01:30' does not exist" in said


def test_an_autumn_day_of_48_rows_has_a_gap():
    series = pd.DataFrame({"start": pd.date_range("2026-10-25", periods=48, freq="30min"), "imbalance_price": 1})
    said = refusal(settlement.capacity, table("unit,cleared_mw,paid_price", "A,1,1"), series)
    assert "from 2026-10-25T01:00:00+00:00 to 2026-10-25T02:00:00+00:00" in said


@given(st.integers(0, 23), st.integers(2008, 2036), st.sampled_from([3, 10]))
def test_every_half_hour_is_in_one_day_whenever_days_turn(hour, year, month):
    calendar, first = Calendar(hour), last_sunday(year, month) - timedelta(1)
    days = [first + timedelta(later) for later in range(3)]
    held = [(day, start) for day in days for start in calendar.span(day).half_hours()]
    assert [start for _, start in held] == list(calendar.span(first, 3).half_hours())
    assert len(held) == {3: 142, 10: 146}[month]
    assert all(calendar.day(start) == day for day, start in held)


def test_capacity_years_are_named_by_both_of_their_years():
    assert {CapacityYear.named(name) for name in ("2026/27", "2026-2027", "CY2026/27")} == {CapacityYear(2026)}
    assert {CapacityYear.named(name) for name in ("2026", "2026/28")} == {None}
