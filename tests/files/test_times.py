"""Dates, times and the nights when clocks change."""

from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest

from auction.files.cells import times
from auction.files.problem_log import ProblemLog
from auction.files.tables import bulk
from auction.files.tables.table import read_table
from auction.settlement.inputs.series import PRICES

SUMMER = datetime(2027, 7, 1, 16, 30, tzinfo=UTC)


@pytest.fixture(params=["row by row", "in bulk"])
def read(request, tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "SMALL_BYTES", 0)

    def starts(*rows, heading="start"):
        (path := tmp_path / "prices.csv").write_text("\n".join([f"{heading},price", *rows]))
        log = ProblemLog()
        if request.param == "row by row":
            return read_table(path, PRICES, log)["start"], log
        seconds = bulk.read_bulk(path, PRICES, log).times("start")
        return [datetime.fromtimestamp(int(second), UTC) for second in seconds], log

    return starts


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-07-01 17:30", "2027-07-01T16:30:00Z", "2027-07-01T18:30+02:00", "01/07/2027 17:30", "1.7.27 17:30:00"),
        *("Thu 1 July 2027 5:30 pm", "01-Jul-27 17:30", "2027-07-01 16:30 UTC", "46569.7291666667"),
        datetime(2027, 7, 1, 17, 29, 59, 999_000),
    ],
)
def test_one_moment_in_many_spellings(cell):
    assert times.instant(cell) == SUMMER


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("07/13/2027 10:00", "month first"),
        ("2027-02-30", "not a real date"),
        ("2027-03-28 01:30", "does not exist in Irish time"),
        ("17:30", "not a date"),
        ("0001-01-01T00:00+23:59", "not in the years"),
        (5.0, "a number, not a date"),
    ],
)
def test_what_is_no_time_is_named(cell, words):
    assert words in times.instant(cell).message


def test_days():
    assert times.day("02/01/2027") == times.day("2027-01-01 24:00") == times.day(20270102) == date(2027, 1, 2)
    assert "a time, not a day" in times.day("2027-01-02 10:00").message


@pytest.mark.parametrize("step", [1, -1])
def test_the_hour_that_comes_twice_is_not_lost(read, step):
    clock = ["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"][::step]
    first = datetime(2027, 10, 30, 23, 30, tzinfo=UTC)
    found, _ = read(*(f"31/10/2027 {time},1" for time in clock))
    assert found == [first + timedelta(minutes=30 * n) for n in range(6)][::step]


def test_a_heading_may_say_utc(read):
    assert read("2027-07-01 16:30,1", heading="Start (UTC)")[0] == [SUMMER]


def test_dates_that_could_be_month_first_get_a_warning(read):
    assert "is read as 1 July 2027" in read("01/07/2027 17:30,1")[1].warnings[0].message
    assert not read("01/07/2027 17:30,1", "13/07/2027 17:30,1")[1].warnings


@pytest.mark.parametrize("last", ["2027-07-01 17:30", "Thu 1 July 2027 5:30 pm"])
def test_a_last_row_with_no_price_is_a_gap_and_not_a_note(read, last):
    found, log = read("2027-07-01 17:00,1", f"{last},")
    assert (found[-1], log.warnings) == (SUMMER, [])


def test_a_large_frame_keeps_its_zone_and_its_decimals():
    count = bulk.SMALL_ROWS + 1
    starts = pd.date_range(SUMMER, periods=count, freq="30min").tz_convert("Europe/Paris").rename("start")
    table = bulk.read_bulk(pd.DataFrame({"price": [0.1 + 0.2] * count}, starts), PRICES, ProblemLog())
    values, places, _ = table.numbers("imbalance_price")
    assert (table.times("start")[0], set(values), places) == (SUMMER.timestamp(), {3}, 1)
