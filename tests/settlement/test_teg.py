import random
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auction import settlement
from tests.settlement.helpers import cents, prices, refusal, starts, table, warnings

FIRST = "2027-01-12 16:00"
UNITS = "start,unit,available_mw,metered_mwh,first_inc_price"


def dispatch(*rows):
    return table("time,unit,dispatch_mw,under_test", *(f"2027-01-12 {row}" for row in rows))


def units(count=8, first=FIRST, **columns):
    figures = {"unit": "G", "available_mw": 400, "metered_mwh": 50, "first_inc_price": 150}
    return pd.DataFrame({"start": starts(first, count), **figures, **columns})


ONE_HALF_HOUR = dispatch("17:00,T,100,no", "17:30,T,0,no")
PRICES = prices(FIRST, [900] * 8)


@pytest.mark.parametrize(("rules", "expected"), [("before", 0), ("after", 112_500), ("v1", 135_000)])
def test_the_worked_example(rules, expected):
    rows = settlement.teg(ONE_HALF_HOUR, units(), PRICES, rules=rules).rows
    assert rows[["day", "unit", "ctegac", "cday"]].to_numpy().tolist() == [["2027-01-12", "G", expected, expected]]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        pytest.param(["17:10,T,5,no", "17:40,T,0,no"], ["17:00-18:00"], id="out to whole half-hours"),
        pytest.param(["17:10,T,5,no", "18:00,T,0,no"], ["17:00-18:00"], id="a fall on a boundary ends it there"),
        pytest.param(["17:10,T,5,no", "18:00:01,T,0,no"], ["17:00-18:30"], id="a second later does not"),
        pytest.param(["17:10,T,5,yes", "18:10,T,0,yes"], [], id="a test opens nothing"),
        pytest.param(["17:10,T,0,no"], [], id="zero opens nothing"),
        pytest.param([], [], id="no dispatch"),
        pytest.param(["16:10,T,5,yes", "17:10,T,5,no", "17:20,T,0,no"], ["17:00-17:30"], id="a test turns real"),
        pytest.param(
            ["16:10,U,5,yes", "17:10,T,5,no", "17:20,T,0,no", "18:40,U,0,yes"],
            ["17:00-19:00"],
            id="a test keeps it open",
        ),
        pytest.param(
            ["17:00,T,5,no", "17:30,T,0,no", "17:30,U,5,yes", "18:10,U,0,yes"],
            ["17:00-18:30"],
            id="one takes over from another",
        ),
        pytest.param(
            ["17:00,T,5,no", "17:35,T,0,no", "17:50,T,5,no", "18:10,T,0,no"],
            ["17:00-18:30"],
            id="a shared half-hour counts once",
        ),
        pytest.param(
            ["18:40,T,0,no", "16:20,T,0,no", "18:10,T,5,no", "16:05,T,5,no"],
            ["16:00-16:30", "18:00-19:00"],
            id="rows in any order",
        ),
    ],
)
def test_activation_periods(rows, expected):
    result = settlement.teg(dispatch(*rows), units(), PRICES)
    assert [f"{row.start:%H:%M}-{row.end:%H:%M}" for row in result.activations.itertuples()] == expected
    assert result.rows.ctegac.sum() == 112_500 * result.activations.half_hours.sum()
    assert not result.warnings


def test_one_still_open_runs_to_the_end_of_the_data_with_a_warning():
    result = settlement.teg(dispatch("19:10,T,5,no"), units(), PRICES)
    assert result.to_dict()["activations"] == [
        {"start": "2027-01-12T19:00:00+00:00", "end": "2027-01-12T20:00:00+00:00", "half_hours": 2, "open": True}
    ]
    assert "still running" in warnings(result)


def test_neither_factor_goes_below_zero():
    both = units(metered_mwh=250, first_inc_price=1000)
    for readings in (units(metered_mwh=250), units(first_inc_price=1000), both):
        assert settlement.teg(ONE_HALF_HOUR, readings, PRICES).rows.ctegac.tolist() == [0]


def test_half_hours_are_rounded_and_the_day_is_their_sum():
    readings = units(available_mw=2.01, metered_mwh=0, first_inc_price=899)  # €1.005, which a float would round down
    result = settlement.teg(dispatch("17:00,T,5,no", "18:00,T,0,no"), readings, PRICES)
    assert (result.half_hours.ctegac.tolist(), result.rows.ctegac.tolist()) == ([1.01, 1.01], [2.02])


def test_figures_too_fine_for_64_bits_stay_exact():
    readings = units(available_mw="400.123456789012", metered_mwh="0.000000000001", first_inc_price="0.000000000001")
    assert settlement.teg(ONE_HALF_HOUR, readings, PRICES).rows.ctegac.tolist() == [180_055.56]


def test_the_total_daily_amount_adds_the_other_nine():
    names = "cimb,cpremium,cdiscount,caopo,cabbpo,ccurl,cunimb,cii,ctest"
    daily = table(f"day,unit,{names}", "2027-01-12,G,1,2,4,8,16,32,-64,-128,-0.25")
    assert settlement.teg(ONE_HALF_HOUR, units(), PRICES, daily).rows.cday.tolist() == [112_370.75]
    assert settlement.teg(ONE_HALF_HOUR, units(), PRICES, daily, rules="before").rows.cday.tolist() == [-129.25]
    assert "no column: ctest" in warnings(settlement.teg(ONE_HALF_HOUR, units(), PRICES, daily.drop(columns="ctest")))


@pytest.mark.parametrize(
    ("hour", "expected"), [(0, {"2027-01-12": 3, "2027-01-13": 1}), (23, {"2027-01-12": 1, "2027-01-13": 3})]
)
def test_an_activation_is_split_where_the_day_turns(hour, expected):
    night = table("time,unit,dispatch_mw", "2027-01-12 22:30,T,5", "2027-01-13 00:30,T,0")
    tables = units(4, "2027-01-12 22:30"), prices("2027-01-12 22:30", [900] * 4)
    rows = settlement.teg(night, *tables, parameters={"day_start_hour": hour}).rows
    assert dict(zip(rows.day, rows.ctegac / 112_500, strict=True)) == expected


def test_teg_itself_is_not_compensated():
    result = settlement.teg(ONE_HALF_HOUR, pd.concat([units(), units(unit="T")]), PRICES)
    assert result.rows.unit.tolist() == ["G"]
    assert "T: TEG is no market unit" in warnings(result)


def test_a_missing_reading_is_never_zero():
    for skip_gaps in (False, True):
        said = refusal(settlement.teg, ONE_HALF_HOUR, units().drop(2), PRICES, skip_gaps=skip_gaps)
        assert "no meter reading for unit 'G' from 2027-01-12T17:00" in said
    blank = units(metered_mwh=[50, 50, None, 50, 50, 50, 50, 50])
    assert "row 4, column metered_mwh: no metered_mwh for unit 'G'" in refusal(
        settlement.teg, ONE_HALF_HOUR, blank, PRICES
    )


def test_a_missing_price_is_an_error_unless_it_is_skipped_and_listed():
    hour = dispatch("17:00,T,5,no", "18:00,T,0,no")
    assert "from 2027-01-12T17:30" in refusal(settlement.teg, hour, units(), PRICES.drop(3))
    result = settlement.teg(hour, units(), PRICES.drop(3), skip_gaps=True)
    assert result.rows.ctegac.tolist() == [112_500]
    assert [gap["start"] for gap in result.to_dict()["skipped"]] == ["2027-01-12T17:30:00+00:00"]


def test_gaps_that_no_activation_needs_do_not_stop_it():
    result = settlement.teg(ONE_HALF_HOUR, units().drop(5), PRICES.drop(5))
    assert result.rows.ctegac.tolist() == [112_500]
    assert "which no Activation Period needs" in warnings(result)


def test_too_many_half_hours_stay_out_of_json_and_files_and_it_says_so(monkeypatch):
    for limit in ("results.base.JSON_ROWS", "results.traceable.SHEET_ROWS", "rules.teg.run.SHEET_ROWS"):
        monkeypatch.setattr(f"auction.settlement.{limit}", 1)
    result = settlement.teg(dispatch("17:00,T,5,no", "18:00,T,0,no"), units(), PRICES)
    document = result.to_dict()
    assert (document["half_hours"], len(document["warnings"]), len(result.half_hours)) == (None, 2, 2)
    assert "half_hours" not in result.tables()


@settings(max_examples=50)
@given(st.dictionaries(st.tuples(st.integers(0, 47), st.sampled_from("TU")), st.tuples(st.booleans(), st.booleans())))
def test_activation_agrees_with_a_walk_by_five_minutes(changes):
    times = starts(FIRST, 48, 5)
    state = {}
    is_open = False
    expected = set()
    for tick, time in enumerate(times):
        state |= {unit: its for (at, unit), its in changes.items() if at == tick}
        is_open = any(runs and (is_open or not test) for runs, test in state.values())
        expected |= {time.floor("30min")} if is_open else set()
    rows = [(times[at], unit, 10 * runs, test) for (at, unit), (runs, test) in changes.items()]
    instructions = pd.DataFrame(rows, columns=["time", "unit", "dispatch_mw", "under_test"])
    assert settlement.teg(instructions, units(), PRICES).half_hours.start.tolist() == sorted(expected)


def test_a_large_file_over_a_clock_change_agrees_with_plain_decimals(tmp_path):
    draw = random.Random(7)
    lines = [UNITS]
    expected = Counter()
    times = starts("2026-10-23", 194)
    pimb = [Decimal(draw.randrange(-5000, 90_000)) / 100 for _ in times]
    for time, price in zip(times, pimb, strict=True):
        for unit in range(45):
            qaa = Decimal(draw.randrange(4000)) / 10
            qm = Decimal(draw.randrange(-999, 150_000)) / 1000
            pinc = Decimal(draw.randrange(-2000, 30_000)) / 100
            lines.append(f"{time:%Y-%m-%d %H:%M},G{unit},{qaa},{qm},{pinc}")
            amount = Decimal(max(price - pinc, 0) * max(qaa / 2 - qm, 0) * 100)
            expected[str(time.date()), f"G{unit}"] += int(amount.quantize(1, ROUND_HALF_UP))
    file = tmp_path / "units.csv"
    file.write_text("\n".join(lines))
    assert file.stat().st_size > 300_000  # so that it is read by columns
    always = table("time,unit,dispatch_mw", "2026-10-23 00:00,T,5", "2026-10-27 00:00,T,0")
    rows = settlement.teg(always, file, prices("2026-10-23", list(map(str, pimb)))).rows
    assert dict(zip(zip(rows.day, rows.unit, strict=True), cents(rows.ctegac), strict=True)) == expected
