"""What stands around an award's figures. One half-hour at 900 costs 100 MW a charge of 20,000."""

import pytest

from auction import InputError
from auction.settlement import capacity


@pytest.fixture
def charge(tmp_path):
    """Of two awards of 100 MW, with these cells under one more heading."""

    def settled(heading, *cells):
        rows = [f"unit,cleared_mw,paid_price,{heading}", *(f"U1,100,50000,{cell}" for cell in cells)]
        (awards := tmp_path / "awards.csv").write_text("\n".join(rows))
        (prices := tmp_path / "prices.csv").write_text("start,price\n2027-01-14 17:00,900")
        return capacity(awards, prices).to_dict()["difference_charge"]

    return settled


@pytest.mark.parametrize("heading", ["Year", "CY", "Contract Year", "delivery_period", "Capacity Year (Oct-Sep)"])
def test_only_the_award_of_the_year_is_settled(charge, heading):
    assert charge(heading, "2026/27", "CY2027/2028") == -20000


@pytest.mark.parametrize(
    "column",
    [
        ("Auction", "T-4 2026/27", "T-4 2027/28"),
        ("Season", "26/27", "27/28"),
        ("Financial year", "2027", "2028"),
        ("Start date", "01/10/2026", "01/10/2027"),
    ],
)
def test_awards_of_two_years_are_never_settled_at_once(charge, column):
    with pytest.raises(InputError, match=column[0]):
        charge(*column)


@pytest.mark.parametrize(
    "column",
    [
        ("Auction", "T-4 2026/27", "T-1 2026/27"),
        ("Commissioning Year", "1999", "2005"),
        ("Award date", "24/03/2023", "01/07/2026"),
    ],
)
def test_other_years_have_no_bearing(charge, column):
    assert charge(*column) == -40000
