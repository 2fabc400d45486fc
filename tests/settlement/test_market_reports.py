import pandas as pd
import pytest

from auction import settlement
from tests.settlement.helpers import refusal, run, table, warnings

AWARDS = table("unit,cleared_mw,paid_price", "G,2,87600")
SHORT = 'ShortTermReserveQuantity="200" OperatingReserveRequirement="400"'


def report(file, time, attributes, dataset="PUB_5MinImbalPrc", prologue=""):
    row = f'<{dataset} ROW="1" StartTime="2026-06-01T{time}:00" {attributes}/>'
    file.write_text(f"<?xml version='1.0'?>{prologue}<OutboundData>{row}</OutboundData>")
    return file


def test_the_real_report_gives_the_price_that_it_publishes_at_the_right_instant(reference):
    ran = run("settle", "scarcity", reference / "data" / "semo" / "PUB_5MinImbalPrc.xml", "--json")
    (row,) = ran.json["rows"]
    assert (ran.status, ran.err) == (0, "")
    assert row["start"] == "2026-04-23T12:15:00+01:00"
    assert (row["qstr_mw"], row["qorr_mw"], row["affected"]) == (5341.616, 475.62, False)
    assert row["prs"] == row["published_price"] == -1000


def test_the_real_folder_gives_each_rule_the_report_that_it_needs(reference):
    folder = reference / "data" / "semo"
    assert settlement.scarcity(folder).rows.price.tolist() == [6.24]
    step = settlement.capacity(AWARDS, folder, parameters={"strike_price": -100}).trace().iloc[1]
    assert (step.period, step.value) == ("2026-04-23T16:00:00+01:00", "-77.4")


@pytest.mark.parametrize(
    ("name", "half_hours"), [("semopx_day_ahead_2026-04-20.csv", 48), ("day_ahead_2020-03-28_29.csv", 94)]
)
def test_day_ahead_prices_may_stand_in_with_a_warning(reference, name, half_hours):
    result = settlement.capacity(AWARDS, reference / "data" / "prices" / name)
    assert result.rows.half_hours.sum() == half_hours
    assert "day-ahead prices" in warnings(result)


def test_a_day_ahead_result_has_decimal_commas_and_may_be_hourly(tmp_path):
    lines = ["Auction;SEM-DA", "Index prices;60;EUR", "2026-06-01T10:00:00Z;2026-06-01T11:00:00Z", "600,5;20"]
    (tmp_path / "result.csv").write_text("\n".join(lines))
    row = settlement.capacity(AWARDS, tmp_path / "result.csv").rows.iloc[0]
    assert (row.half_hours, row.difference_charge) == (4, -201)


def test_a_folder_of_five_minute_reports_is_one_series_in_utc(tmp_path):
    for index, minute in enumerate([25, 0, 5, 10, 15, 20]):
        report(tmp_path / f"{index}.xml", f"16:{minute:02}", f'{SHORT} ImbalancePrice="{600 + minute}"')
    result = settlement.settle("scarcity", tmp_path)
    assert result.rows.start.tolist() == pd.date_range("2026-06-01 16:00Z", periods=6, freq="5min").tolist()
    assert result.half_hours.imbalance_price.tolist() == [2000]
    assert settlement.capacity(AWARDS, tmp_path).rows.difference_charge.tolist() == [-112.5]
    (tmp_path / "3.xml").unlink()
    assert "no reserve from 2026-06-01T17:10:00+01:00" in refusal(settlement.scarcity, tmp_path)
    report(tmp_path / "3.xml", "16:00", SHORT)
    assert "is repeated" in refusal(settlement.scarcity, tmp_path)


def test_the_proposed_names_and_a_demand_control_volume_are_read(tmp_path):
    attributes = 'AvailableReserveQuantity="200" RequiredReserveQuantity="400" DemandControlVolume="12"'
    row = settlement.scarcity(report(tmp_path / "a.xml", "16:00", attributes)).rows.iloc[0]
    assert (row.prs, row.affected) == (2000, True)


def test_a_published_price_that_differs_from_ours_is_reported(tmp_path):
    file = report(tmp_path / "a.xml", "16:00", f'{SHORT} AdministeredScarcityPrice="2400"')
    assert "2000 against 2400" in warnings(settlement.scarcity(file))


@pytest.mark.parametrize(
    ("attributes", "said"),
    [
        ('ShortTermReserveQuantity="NaN" OperatingReserveRequirement="400"', "is not a number"),
        ('ShortTermReserveQuantity="" OperatingReserveRequirement="400"', "no qstr_mw for 2026-06-01T17:00"),
        ('ShortTermReserveQuantity="200', "not whole XML"),
    ],
)
def test_a_damaged_report_is_named(tmp_path, attributes, said):
    message = refusal(settlement.scarcity, report(tmp_path / "a.xml", "16:00", attributes))
    assert "a.xml" in message and said in message


def test_entities_are_refused_and_never_expanded(tmp_path):
    (tmp_path / "other.txt").write_text("123456")
    nested = '<!ENTITY a "1"><!ENTITY b "&a;&a;"><!ENTITY x "&b;&b;">'
    for declarations in (nested, f'<!ENTITY x SYSTEM "{(tmp_path / "other.txt").as_uri()}">'):
        prologue = f"<!DOCTYPE OutboundData [{declarations}]>"
        file = report(tmp_path / "a.xml", "16:00", f'{SHORT} ImbalancePrice="&x;"', prologue=prologue)
        assert "declares a document type or entities" in refusal(settlement.scarcity, file)
