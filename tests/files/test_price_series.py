"""A series of prices in the zones, units and layouts that people and markets publish. All figures are synthetic."""

from datetime import datetime, time

import pandas as pd
import pytest

from auction import InputError
from tests.files.forms import write_xlsx
from tests.files.series import first_option, half_hours, read_series

ROWS = "2027-07-14 17:00,900\n2027-07-14 17:30,100"
IRISH, UNIVERSAL, CENTRAL, ENDING = (
    half_hours(f"2027-07-14 {clock}", 900, 100) for clock in ("16:00", "17:00", "15:00", "15:30")
)
HOURS = half_hours("2027-07-14 16:00", 900, 900, 100, 100)


@pytest.fixture
def read(tmp_path):
    def series(text, columns=None):
        (path := tmp_path / "prices.csv").write_text(text + "\n", encoding="utf-8")
        return read_series(path, columns)

    return series


def refusal(read, text):
    with pytest.raises(InputError) as caught:
        read(text)
    return caught.value.problems[0]


def each(text):
    return text.split("; ")


def beside(heading, cell):
    return f"start,price,{heading}\n" + ROWS.replace("\n", f",{cell}\n") + f",{cell}"


@pytest.mark.parametrize(
    ("headings", "right"),
    [
        (
            "Time (UTC+01:00); Time (BST); Time (GMT/IST); Local Time; Time [Europe/London]; valid_from; Time (24h)",
            IRISH,
        ),
        ("Date & Time; Time (local, not UTC); Time (Irish Standard Time); Start (inclusive); Time (SEM)", IRISH),
        ("time_utc; UTC; Time GMT; Time (Z); Time (UTC±0); Time (U.T.C.); TIMEUTC; Time (Etc/UTC)", UNIVERSAL),
        ("Time (CET); Time (CEST); Time (Etc/GMT-2); Time (Madrid); Time (German time); Time (+02:00)", CENTRAL),
        ("Period Ending; End Time; Time (end of period); HH Ending; Time (finish); Timestamp (period-end)", ENDING),
    ],
)
def test_a_heading_gives_the_zone_and_the_end_of_the_period(read, headings, right):
    for heading in each(headings):
        assert read(f'"{heading}",price\n{ROWS}')[0] == right, heading


@pytest.mark.parametrize("bracket", each("EST; edt; SAST; Swiss; EPEX time; Europe/Brusels; UTC plus 2; UTC+25"))
def test_a_zone_that_is_not_understood_whole_is_refused_and_can_be_told(read, bracket):
    text = f'"Time ({bracket})",price\n{ROWS}'
    problem = refusal(read, text)
    assert bracket in problem.message
    assert read(text, [first_option(problem)[0].replace("Europe/Dublin", "UTC+2")])[0] == CENTRAL


@pytest.mark.parametrize(
    ("titles", "right"),
    [
        ("Times in UTC; Time zone: UTC; # tz=UTC; Times are UTC, not local time; Times are GMT (no DST)", UNIVERSAL),
        ("Times are CET; Time zone Berlin; All times Brussels time; UTC offset: +2; Timezone +02:00", CENTRAL),
        ("Times are period ending; Timestamps are end-of-period; Times mark the end of each half hour", ENDING),
        ("Downloaded 2027-07-15 09:00 UTC; Week ending 18 July 2027; Dublin office; South West region", IRISH),
        ("Prices in €/MWh; Strike price €500/MWh; FX rate 0.85 GBP/EUR; Prices in euro, not sterling", IRISH),
        ("Prices in euro (NI participants are paid in sterling); GBP prices are on the next sheet", IRISH),
    ],
)
def test_a_title_or_a_note_is_followed_where_it_bears_on_the_times(read, titles, right):
    for title in each(titles):
        assert read(f'"{title}"\ntime,price\n{ROWS}')[0] == right, title
        assert read(f'time,price\n{ROWS}\n\n"Note: {title}"')[0] == right, title


@pytest.mark.parametrize(
    "title",
    each(
        "Time zone: SAST; Times are Swiss time; Times not adjusted for daylight saving; NI prices in p/kWh; "
        "Prices in USD; Prices in euro cent; Prices x100; Sterling prices; "
        "Prices converted to GBP from EUR; Prices in €/therm; Figures in thousands"
    ),
)
def test_a_title_that_would_change_the_figures_is_never_passed_over(read, title):
    problem = refusal(read, f"{title}\nstart,price\n{ROWS}")
    assert title in problem.message or "SAST" in problem.message or "Swiss" in problem.message


@pytest.mark.parametrize(
    ("title", "factor"),
    [
        *(("Prices in £/MWh", 1.25), ("In c/kWh", 10), ("Prices in p/kWh", 12.5), ("Currency: GBP", 1.25)),
        ("Prices in £ (FX rate 0.85)", 1.25),
    ],
)
def test_a_title_that_plainly_states_a_unit_is_followed_and_a_note_is_confirmed(read, title, factor):
    right = {at: price * factor for at, price in IRISH.items()}
    prices, warnings = read(f"{title}\nstart,price\n{ROWS}")
    assert prices == right
    assert title in warnings
    noted = f"start,price\n{ROWS}\nNote: {title}"
    assert read(noted, first_option(refusal(read, noted)))[0] == right


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        ("c/kWh", 10),
        ("c€/kWh", 10),
        ("EURct/kWh", 10),
        ("€/kWh", 1000),
        ("EUR/MWhe", 1),
        ("£/MWh", 1.25),
        ("p/kWh", 12.5),
    ],
)
def test_a_headings_unit_is_converted(read, unit, factor):
    assert read(f"start,Price ({unit})\n{ROWS}")[0] == {at: price * factor for at, price in IRISH.items()}


@pytest.mark.parametrize("unit", each("$/MWh; NOK; TRY; öre/kWh; €/MW; €/GJ; €/MWh x 100; €/100 kWh; %; Currency/MWh"))
def test_a_unit_that_does_not_fit_is_refused(read, unit):
    assert unit in refusal(read, f"start,Price ({unit})\n{ROWS}").message


@pytest.mark.parametrize(
    ("heading", "cell"), [("tz", "UTC"), ("Zone", "GMT"), ("UTC offset", "+00:00"), ("offset", "0")]
)
def test_a_column_of_zones_is_applied(read, heading, cell):
    assert read(beside(heading, cell))[0] == UNIVERSAL


def test_a_column_of_currencies_is_applied(read):
    assert read(beside("ccy", "£"))[0] == half_hours("2027-07-14 16:00", 1125, 125)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Units", "c/kWh"),
        ("Denomination", "Sterling"),
        ("Notes", "UTC"),
        ("Comment", "price in GBP"),
        ("Scale", "1000"),
    ],
)
def test_an_unread_column_that_bears_on_the_others_is_refused(read, heading, cell):
    assert heading in refusal(read, beside(heading, cell)).message


@pytest.mark.parametrize(
    "column",
    each("Notes=ok; Year=2027; Zone=IE; Unit=EUR/MWh; Price (GBP)=800; Hour=17; Published (UTC)=2027-07-15 09:00"),
)
def test_a_harmless_column_changes_nothing(read, column):
    prices, warnings = read(beside(*column.split("=")))
    assert prices == IRISH
    assert not warnings


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("time", "14/07/2027 17:00 to 17:30", "14/07/2027 17:30 to 18:00"),
        ("time", "14/07/2027 1700-1730", "14/07/2027 1730-1800"),
        ("time", "14 Jul 2027 17:00–17:29", "14 Jul 2027 17:30–17:59"),
        ("time", "2027-07-14T16:00Z/2027-07-14T16:30Z", "2027-07-14T16:30Z/2027-07-14T17:00Z"),
        ("Time (UTC-7)", "2027-07-14T09:00-09:30", "2027-07-14T09:30-10:00"),
        ("time", "2027-07-14T11:00-05:00", "2027-07-14T11:30-05:00"),
        ("Date,Time", "14/07/2027,5:00 PM", "14/07/2027,5:30 PM"),
        ("Date (UTC),Time", "14/07/2027,1600", "14/07/2027,1630"),
        ("Date (mm/dd/yyyy),Time", "07/14/2027,17:00", "07/14/2027,17:30"),
        ("Date,Period", "14/07/2027,17:00-17:30", "14/07/2027,17:30-18:00"),
        ("Settlement Date,SP", "14/07/2027,35", "14/07/2027,36"),
        ("Trading Day,Trading Period", "14/07/2027,37", "14/07/2027,38"),
        ("Time (CET),Time (UTC)", "14/07/2027 18:00,14/07/2027 16:00", "14/07/2027 18:30,14/07/2027 16:30"),
        ("", "2027-07-14 16:00:00+00:00", "2027-07-14 16:30:00+00:00"),
        ("TradeDate,StartTime", "2027-07-14,2027-07-14T16:00:00", "2027-07-14,2027-07-14T16:30:00"),
        ("Trade Date,Start Time,Net Imbalance Volume", "x,14/07/2027 16:00,1", "x,14/07/2027 16:30,1"),
        ("Trade Date,Start Time", "x,14/07/2027 17:00", "x,14/07/2027 17:30"),
    ],
)
def test_one_pair_of_half_hours_in_many_layouts(read, headings, first, second):
    assert read(f"{headings},price\n{first},900\n{second},100")[0] == IRISH


def test_period_numbers_say_which_hour_starts_the_day_and_count_through_a_clock_change(read):
    text = "Date,Period,price\n" + "\n".join(f"31/10/2027,{n},{n}" for n in range(1, 51))
    prices, warnings = read(text)
    assert prices == half_hours("2027-10-30 23:00", *range(1, 51))
    assert "period 1 starts at 00:00" in warnings
    assert read(text, {"Period": "period (from 23:00)"})[0] == half_hours("2027-10-30 22:00", *range(1, 51))
    assert "no period 49" in refusal(read, text.replace("31/10", "30/10")).message


def test_a_title_that_says_ends_over_a_heading_that_says_start_is_refused(read):
    text = f"Times are period ending\nstart,price\n{ROWS}"
    assert read(text, first_option(refusal(read, text)))[0] == ENDING


def test_a_time_of_24_00_may_be_an_end_and_the_user_says_which(read):
    text = "time,price\n31/01/2027 23:30,100\n31/01/2027 24:00,900"
    assert read(text, first_option(refusal(read, text)))[0] == half_hours("2027-01-31 23:00", 100, 900)


@pytest.mark.parametrize(
    "text",
    [
        "Hour,price\n2027-07-14 17:00,900\n2027-07-14 18:00,100",
        "Time (UTC-7),price\n14/07/2027 09:00-10,900\n14/07/2027 10:00-11,100",
        "Date,Hour Ending,price\n14/07/2027,18,900\n14/07/2027,19,100",
        "Date,Hour,price\n14/07/2027,17 - 18,900\n14/07/2027,18 - 19,100",
        '"MTU (WET/WEST)","Day-ahead Price [Currency/MWh]","Currency","BZN|IE(SEM)"\n'
        '"14.07.2027 17:00 - 14.07.2027 18:00","900.00","EUR"\n"14.07.2027 18:00 - 14.07.2027 19:00","100.00","EUR"\n'
        '"14.07.2027 19:00 - 14.07.2027 20:00","n/e",""',
        "MTU (UTC),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Period (UTC),Intraday Price (EUR/MWh)\n"
        "14/07/2027 16:00:00 - 14/07/2027 17:00:00,BZN|IE(SEM),Without Sequence,900,,\n"
        "14/07/2027 17:00:00 - 14/07/2027 18:00:00,BZN|IE(SEM),Without Sequence,100,,",
        "Balancing Time Unit (UTC),+ Imbalance Price [EUR/MWh] - MBA|IE,- Imbalance Price [EUR/MWh] - MBA|IE\n"
        "14.07.2027 16:00 - 14.07.2027 17:00,900,900\n14.07.2027 17:00 - 14.07.2027 18:00,100,100",
    ],
)
def test_an_hours_price_holds_in_both_its_halves(read, text):
    assert read(text)[0] == HOURS


def test_two_rows_an_hour_apart_may_be_hours_or_a_gap_and_the_cure_keeps_the_whole_charge(read):
    text = "start,price\n2027-07-14 17:00,900\n2027-07-14 18:00,100"
    assert read(text, first_option(refusal(read, text)))[0] == HOURS


def test_quarter_hours_give_their_mean(read):
    rows = (f"2027-07-14 17:{minute:02d},{price}" for minute, price in ((0, 1000), (15, 800), (30, 50), (45, 150)))
    assert read("start,price\n" + "\n".join(rows))[0] == IRISH


@pytest.mark.parametrize(
    ("day", "hours", "right"),
    [
        ("31.10.2027", [(1, 1), (2, 2), (2, 3), (3, 4)], half_hours("2027-10-30 23:00", 1, 1, 2, 2, 3, 3, 4, 4)),
        ("28.03.2027", [(1, 1), (2, ""), (3, 4)], half_hours("2027-03-28 00:00", 1, 1, 4, 4)),
    ],
)
def test_an_entso_e_export_through_each_clock_change(read, day, hours, right):
    rows = (f"{day} 0{hour}:00 - {day} 0{hour + 1}:00,{price}" for hour, price in hours)
    assert read("MTU (CET/CEST),Day-ahead Price [EUR/MWh]\n" + "\n".join(rows))[0] == right


@pytest.mark.parametrize(
    "text",
    [
        "Time,Price,\n,GBP,EUR\n2027-07-14 17:00,1,900\n2027-07-14 17:30,1,100",
        "Time,,Price\nLocal,UTC,€/MWh\n2027-07-14 17:00,2027-07-14 16:00,900\n2027-07-14 17:30,2027-07-14 16:30,100",
        f"Period,Imbalance\nStart,Price\n{ROWS}",
    ],
)
def test_headings_of_two_rows(read, text):
    assert read(text)[0] == IRISH


def test_a_folder_of_semopx_results_in_both_layouts_leaves_out_other_auctions(tmp_path):
    for name, opening, auction, hour, price in [
        ("a", "Area set", "DA", 16, 900), ("b", "Auction", "DA", 17, 100), ("c", "Auction", "IDA1", 17, 5)
    ]:  # fmt: skip
        blocks = (
            f"Index prices;60;{money}\n2027-07-14T{hour}:00:00Z\n{figure},000"
            for money, figure in (("GBP", 1), ("EUR", price))
        )
        (tmp_path / f"{name}.csv").write_text("\n".join([f"{opening};SEM-{auction}", "Market;NI-DA", *blocks]))
    prices, warnings = read_series(tmp_path)
    assert prices == HOURS
    assert "1 result of other auctions" in warnings


def test_a_folder_of_tables_is_one_series_and_a_period_in_two_is_refused(tmp_path):
    for name, row in zip("ab", ROWS.split("\n"), strict=True):
        (tmp_path / f"{name}.csv").write_text(f"start,price\n{row}")
    assert read_series(tmp_path)[0] == IRISH
    (tmp_path / "c.csv").write_text(f"start,price\n{ROWS}")
    assert "a.csv has it too" in refusal(read_series, tmp_path).message


@pytest.mark.parametrize("date_1904", [False, True])
def test_a_workbooks_dates_in_either_calendar_with_and_without_their_format(tmp_path, date_1904):
    day, clocks = datetime(2027, 7, 14), [(time(17, minute), "hh:mm") for minute in (0, 30)]
    serial = (day - datetime(1899, 12, 30)).days - 1462 * date_1904
    for rows in (
        [["start", "price"], [serial + 34 / 48, 900], [serial + 35 / 48, 100]],
        [["Date", "Time", "price"], [day, clocks[0], 900], [day, clocks[1], 100]],
        [["Date", "Time", "price"], [serial, 34 / 48, 900], [serial, 35 / 48, 100]],
    ):
        assert read_series(write_xlsx(tmp_path / "p.xlsx", {"Sheet1": rows}, date_1904=date_1904))[0] == IRISH


def test_a_frames_index_of_times_keeps_its_zone():
    index = pd.date_range("2027-07-14 18:00", periods=2, freq="30min", tz="Europe/Brussels")
    assert read_series(pd.DataFrame({"price": [900, 100]}, index))[0] == IRISH
