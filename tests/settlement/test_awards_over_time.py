"""An award holds for its years; totals by Capacity Year; and present values."""

import pytest

from auction import settlement
from auction.report.render.folder import write_folder
from auction.report.views import view_of
from tests.settlement.helpers import prices, refusal, table, warnings

AWARDS = "unit,participant,cleared_mw,paid_price,capacity_year,years"
MIXED = table(AWARDS, "SHORT,P,100,50000,2028/29,1", "LONG,P,40,90000,2028/29,10")
YEAR = prices("2020-10-01", [1500] + [100] * 17_519)


def charged(awards, when, **keywords):
    rows = settlement.capacity(awards, prices(when, [1500]), **keywords).rows
    return dict(zip(rows.unit, rows.difference_charge, strict=True))


@pytest.mark.parametrize(
    ("when", "expected"),
    [
        ("2028-09-30 23:30", {}),
        ("2028-10-01 00:00", {"LONG": -20_000, "SHORT": -50_000}),
        ("2030-01-10 17:00", {"LONG": -20_000}),
        ("2038-09-30 23:30", {"LONG": -20_000}),
        ("2038-10-01 00:00", {}),
    ],
)
def test_an_award_holds_for_its_years_and_in_no_other(when, expected):
    assert charged(MIXED, when) == expected


def test_an_auctions_awards_end_too(t4):
    long = t4.awards.query("cleared_mw > 0 and years > 1").groupby("unit").cleared_mw.sum()
    assert len(long) and charged(t4, "2030-01-10 17:00") == pytest.approx((long * -500).to_dict())


def test_prices_that_all_come_before_an_auction_are_a_what_if(t4):
    assert charged(t4, "2021-01-10 17:00") == charged(t4, "2029-01-10 17:00")
    assert "as a what-if" in warnings(settlement.capacity(t4, prices("2021-01-10", [0])))
    assert not charged(t4, "2021-01-10 17:00", parameters={"awards_hold": "for-their-years"})
    assert set(settlement.capacity(t4, prices("2028-09-30 23:30", [0, 0])).rows.month) == {"2028-10"}
    assert charged(MIXED, "2021-01-10", parameters={"awards_hold": "always"}) == {"LONG": -20_000, "SHORT": -50_000}


@pytest.mark.parametrize("lengths", [(3, 3, 3), (3, 2, 1), (1, 1, 1)])
def test_a_table_with_a_row_for_each_year_counts_each_once(lengths):
    years = ("2028/29", "2029/30", "2030/31")
    awards = table(AWARDS, *(f"G,P,40,90000,{year},{length}" for year, length in zip(years, lengths, strict=True)))
    assert charged(awards, "2031-01-10") == {"G": -20_000}


def test_awards_of_two_auctions_add_up():
    awards = table(AWARDS, "G,P,40,90000,2028/29,10", "G,P,5,50000,2029/30,1")
    assert [charged(awards, f"{year}-01-10")["G"] for year in (2029, 2030, 2031)] == [-20_000, -22_500, -20_000]


def test_a_table_that_leaves_the_years_open_says_so():
    result = settlement.capacity(table("unit,cleared_mw,paid_price", "G,1,1"), prices("2030-01-10", [0]))
    assert "name no Capacity Year" in warnings(result)
    assert "column years" in refusal(charged, table(AWARDS, "G,P,1,1,2028/29,0"), "2029-01-10")


def test_totals_by_capacity_year_and_participant():
    years = settlement.capacity(MIXED, prices("2029-09-30 23:30", [1500, 700])).years
    assert years[["capacity_year", "participant", "capacity_payment", "difference_charge"]].to_numpy().tolist() == [
        ["2028/29", "P", 490.87, -70_000],
        ["2029/30", "P", 205.48, -4000],
    ]


def test_the_present_value_repeats_one_year_of_prices_and_says_so():
    result = settlement.capacity(MIXED, YEAR, parameters={"discount_rate": 0.1})
    annuity = sum(1.1**-later for later in range(10))
    assert result.present_values.set_index("unit").present_value.to_dict() == pytest.approx(
        {"LONG": 3_580_000 * annuity, "SHORT": 4_950_000}, abs=0.011
    )
    assert "the twelve months from 2020-10-01 repeat in every year" in " ".join(view_of(result).answer)
    assert settlement.capacity(MIXED, YEAR[:48]).present_values.empty


def test_the_files_that_a_clearing_writes_keep_their_years(t4, tmp_path):
    write_folder(t4, tmp_path)
    for awards in (tmp_path, tmp_path / "awards.csv", tmp_path / "result.json"):
        assert charged(awards, "2030-01-10 17:00") == charged(t4, "2030-01-10 17:00")
