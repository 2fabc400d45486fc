"""Meter data and day-ahead volumes as they are published, and tables that come apart."""

from fractions import Fraction

import pytest

from auction import settlement
from auction.files.formats import semopx
from auction.files.formats.unit_reports import read_day_ahead_volumes, read_meter_data
from auction.files.problem_log import ProblemLog
from tests.settlement.helpers import prices, refusal, table, warnings

AWARDS = table("unit,cleared_mw,paid_price", "GU_1,100,87600")
PARTS = ["day_ahead_charge", "balancing_charge", "non_performance_charge"]
SUMMER = prices("2027-07-01 18:00", [900, 900])
TIMES = ("2027-07-01T17:00:00", "2027-07-01T17:30:00")


def meter_report(path, readings, name="PUB_DailyMeterDataD1", published="2027-07-02T14:00:00"):
    rows = "".join(
        f'<{name} ResourceName="GU_1" StartTime="{time}" MeteredMW="{reading}"/>'
        for time, reading in zip(TIMES, readings, strict=False)
    )
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'<OutboundData DatasetName="{name}" PublishTime="{published}">{rows}</OutboundData>')
    return path


def market_result(path, *orders, auction="SEM-DA"):
    times = ";".join(f"{time}Z" for time in TIMES)
    lines = [f"Auction;{auction}", "Market;ROI-DA", "Index prices;30;EUR", times, "600,00;600,00"]
    lines += ["Portfolio;PT;GU_1;30;EUR;N", *(line for one in orders for line in ("Linear order;X", times, one))]
    path.write_text("\n".join(lines))
    return path


def test_published_volumes_are_mw_and_published_readings_are_mwh(tmp_path):
    positions = market_result(tmp_path / "result.csv", "-40,0;0", "-20,0;0")
    meters = meter_report(tmp_path / "meters.xml", [40, 50])
    result = settlement.settle("capacity", awards=AWARDS, prices=SUMMER, positions=positions, meters=meters)
    assert result.rows[PARTS].to_numpy().tolist() == [[-3000, -4000 - 20_000, -4000]]


def test_a_later_report_replaces_a_reading_and_a_missing_one_is_named(tmp_path):
    tables = {"awards": AWARDS, "prices": SUMMER, "positions": market_result(tmp_path / "result.csv", "0;0")}
    folder = meter_report(tmp_path / "meters" / "b.xml", [0]).parent
    said = refusal(settlement.settle, "capacity", meters=folder, **tables)
    assert "no metered_mwh for unit 'GU_1' from 2027-07-01T18:30:00+01:00" in said
    meter_report(folder / "a.xml", [50, 50], "PUB_DailyMeterDataD4", "2027-07-05T14:00:00")
    result = settlement.settle("capacity", meters=folder, **tables)
    assert result.rows.non_performance_charge.tolist() == [0] and "the later is used" in warnings(result)


def test_an_intraday_result_is_not_taken_for_the_day_ahead(tmp_path):
    positions = market_result(tmp_path / "result.csv", "0;0", auction="SEM-IDA1")
    assert "only 'SEM-IDA1'" in refusal(settlement.capacity, AWARDS, SUMMER, positions=positions)


@pytest.mark.parametrize(
    ("rule", "source", "name"),
    [
        *(("teg", "teg-evening", name) for name in ("units", "meters", "bids", "prices", "teg")),
        ("capacity", "capacity-spike", "positions"),
        ("scarcity", "scarcity-evening", "reserve"),
    ],
)
def test_an_unsupported_report_is_named_as_one(rule, source, name, tmp_path):
    report = meter_report(tmp_path / "report.xml", [1], "PUB_DailyFinalPhysicalNotifications")
    said = refusal(settlement.settle, rule, source, **{name: report})
    assert "PUB_DailyFinalPhysicalNotifications is not a report that we read" in said


@pytest.mark.parametrize(
    "bids",
    [
        ("unit,price", "GU_1,150"),
        ("unit,mw,price", "GU_1,400,190", "GU_1,200,150"),
        ("unit,day,price", "GU_1,,10", "GU_1,2027-07-01,150", "GU_1,2027-07-02,20"),
        ("unit,start,price", "GU_1,2027-07-01 18:00,150", "GU_1,2027-07-01 18:30,20"),
    ],
)
def test_availability_bids_and_meters_may_be_separate_tables(bids, tmp_path):
    tables = {
        "teg": table("time,unit,dispatch_mw", "2027-07-01 18:00,T,5", "2027-07-01 18:30,T,0"),
        "units": table("start,unit,available_mw", "2027-07-01 18:00,GU_1,400"),
        "meters": meter_report(tmp_path / "meters.xml", [50]),
        "prices": SUMMER,
    }
    assert settlement.settle("teg", bids=table(*bids), **tables).rows.ctegac.tolist() == [112_500]
    said = refusal(settlement.settle, "teg", bids=table("unit,price", "GU_2,150"), **tables)
    assert "no first_inc_price for unit 'GU_1' from 2027-07-01T18:00" in said


def test_the_real_meter_report(reference):
    file = reference / "data" / "semo" / "PUB_DailyMeterDataD1.xml"
    readings = list(read_meter_data(file, ["I_ROIEWIC"], ProblemLog()).values())
    assert (len(readings), readings[0], max(readings)) == (37, Fraction("-1.32"), Fraction("194.98"))


def test_the_orders_of_a_real_result_balance_so_none_is_missed(reference):
    file = reference / "data" / "prices" / "semopx_day_ahead_2026-04-20.csv"
    lines = semopx.result_lines(file)
    sold = read_day_ahead_volumes(file, {line[2] for line in lines if line[0] == "Portfolio"}, ProblemLog())
    assert sum(mwh for (unit, _), mwh in sold.items() if unit == "GU_503740") == Fraction(605, 2)
    assert abs(sum(sold.values())) < sum(map(abs, sold.values())) / 1000
