"""The reference cases of misleading and of ordinary files, each with its right answer, and the public price files."""

import json
from datetime import UTC, datetime

import pytest

import auction
from auction.settlement import capacity
from tests.files.series import half_hours, read_series

# A file, the first half-hour in UTC, and the prices from then on.
SERIES = [
    ("semo-fields-csv-utc/report.csv", "2027-06-30 23:00", [900]),
    ("semo-fields-csv-utc/report.xml", "2027-06-30 23:00", [900]),
    ("day-ahead-table-local-time/prices.csv", "2027-06-30 22:00", [900, 900, 100, 100]),
    ("zone-in-heading/utc1.csv", "2027-07-14 16:00", [900, 100]),
    ("zone-in-heading/gmt_bst.csv", "2027-07-14 16:00", [900, 100]),
    ("zone-in-heading/brussels.csv", "2027-07-14 15:00", [900, 100]),
    ("zone-in-title-or-column/title.csv", "2027-07-14 17:00", [900, 100]),
    ("zone-in-title-or-column/column.csv", "2027-07-14 17:00", [900, 100]),
    ("period-ending/heading.csv", "2027-01-31 23:00", [100, 900]),
    ("interval-label-as-offset/one.csv", "2027-01-14 17:00", [900]),
    ("interval-label-as-offset/three.csv", "2027-01-14 16:30", [100, 900, 100]),
    ("cents-per-kwh/prices.csv", "2027-07-14 16:00", [900, 100]),
    ("sterling-read-as-euro/column.csv", "2027-01-14 17:00", [1125]),
    ("hourly-prices/prices.csv", "2027-01-14 17:00", [900, 900, 700, 700, 100, 100]),
    ("date-and-time-columns/time.csv", "2027-01-14 17:00", [900, 100]),
    ("date-and-time-columns/period.csv", "2027-01-14 17:00", [900, 100]),
    ("date-and-time-columns/index.csv", "2027-01-14 17:00", [900, 100]),
    ("entsoe-export/cet.csv", "2027-01-14 17:00", [900, 900, 100, 100]),
    ("entsoe-export/renamed.csv", "2027-01-14 17:00", [900]),
    ("semopx-older-layout/older.csv", "2027-01-14 21:00", [900, 900, 100, 100]),
    ("semopx-older-layout/days", "2027-01-14 21:00", [900, 900, 100, 100] * 2),
    ("paired-columns/eur_gbp.csv", "2027-01-14 17:00", [900]),
    ("paired-columns/utc_local.csv", "2027-07-14 17:00", [900]),
]


@pytest.fixture
def cases(reference, monkeypatch):
    monkeypatch.chdir(reference / "faults" / "reading")


@pytest.mark.parametrize(("file", "first", "prices"), SERIES)
def test_a_series(cases, file, first, prices):
    assert read_series(file)[0] == half_hours(first, *prices)


def test_a_workbook_that_counts_from_1904(cases):
    assert str(datetime.fromtimestamp(min(read_series("dates-from-1904/prices.xlsx")[0]), UTC)).startswith("2027-01-12")


@pytest.mark.parametrize(
    ("folder", "prices"),
    [
        ("awards-delivery-year", "prices.csv"),
        ("awards-title-per-kw", "prices.csv"),
        ("headings-not-recognised", "prices.csv"),
        ("two-row-heading", "merged.xlsx"),
    ],
)
def test_one_award_and_one_dear_half_hour(cases, folder, prices):
    found = capacity(f"{folder}/awards.csv", f"{folder}/{prices}").to_dict()
    assert found["difference_charge"] == -20000
    assert found["capacity_payment"] == (285.39 if prices == "merged.xlsx" else 570.78)


@pytest.mark.parametrize(
    ("folder", "awards", "prices", "cause"),
    [
        ("period-ending", "awards.csv", "h24.csv", "ends a day"),
        ("sterling-read-as-euro", "awards.csv", "title.csv", "sterling"),
        ("sterling-read-as-euro", "awards.csv", "column.csv", "no exchange rate"),
        ("sterling-read-as-euro", "awards_ccy.csv", "prices.csv", "no exchange rate"),
        ("entsoe-export", "awards.csv", "ne.csv", "a gap"),
    ],
)
def test_a_settlement_that_is_refused_by_its_cause(cases, folder, awards, prices, cause):
    with pytest.raises(auction.InputError, match=cause):
        capacity(f"{folder}/{awards}", f"{folder}/{prices}")


def test_demand_control_in_a_csv_report(cases, command):
    (row,) = json.loads(
        command("settle", "scarcity", "reserve-csv-demand-control/reserve.csv", "--skip-gaps", "--json").stdout
    )["rows"]
    assert (row["affected"], row["lifted_price"]) == (True, 3000)


@pytest.mark.parametrize(
    ("source", "offers", "told", "price", "warning"),
    [
        ("units-in-cell-format/scenario", "units-in-cell-format/kw.xlsx", None, 50000, ""),
        ("hidden-sheet/scenario", "hidden-sheet/stale.xlsx", None, 50000, "not the hidden sheet"),
        ("hidden-sheet/scenario", "hidden-sheet/lists.xlsx", None, 50000, ""),
        ("two-row-heading/scenario", None, None, 50000, ""),
        ("wide-offers", None, None, 50000, "each pair's own MW"),
        ("sterling-read-as-euro/scenario", None, {"offers:price": "price (GBP)"}, 62500, ""),
        ("sterling-read-as-euro/scenario", None, None, 62500, "is read in GBP"),
        ("stacked-or-struck-rows/scenario", "stacked-or-struck-rows/stacked.xlsx", None, None, "headings come again"),
        ("stacked-or-struck-rows/scenario", "stacked-or-struck-rows/struck.xlsx", None, None, "struck out"),
    ],
)
def test_an_auction(cases, source, offers, told, price, warning):
    scenario = auction.load(source, offers=offers, columns=told)
    assert price in (None, auction.clear(scenario).clearing_price)
    assert warning in "\n".join(map(str, scenario.warnings))


@pytest.mark.parametrize(
    ("source", "tables", "cause"),
    [
        ("mw-beats-de-rated/scenario", {}, "De-Rated Capacity"),
        ("units-in-cell-format/scenario", {"demand": "units-in-cell-format/percent.xlsx"}, "%"),
        ("units-in-cell-format/scenario", {"offers": "units-in-cell-format/dollars.xlsx"}, r"\$"),
    ],
)
def test_an_auction_that_is_refused_by_its_cause(cases, source, tables, cause):
    with pytest.raises(auction.InputError, match=cause):
        auction.load(source, **tables)


def test_areas_and_names(cases):
    assert auction.load("requirement-column-dropped/scenario").areas[0].required_kw == 100_000
    assert {area.name: area.maximum_kw for area in auction.load("text-box/book.ods").areas}["Dublin"] is None
    assert {"Gás Éireann", "Dún Laoghaire"} <= auction.load("mac-roman").units.keys()


@pytest.mark.parametrize(
    ("name", "first", "price", "count"),
    [
        ("day_ahead_2020-03-28_29.csv", "2020-03-27 23:00", 33.8, 94),
        ("imbalance_2019-01.csv", "2019-01-01 00:00", 35.3, 1484),
    ],
)
def test_a_public_series(reference, name, first, price, count):
    prices = read_series(reference / "data" / "prices" / name)[0]
    assert ({min(prices): float(prices[min(prices)])}, len(prices)) == (half_hours(first, price), count)
