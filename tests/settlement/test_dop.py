import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auction import settlement
from tests.settlement.helpers import refusal, starts, table, warnings

BIDS = table("unit,mw,price", "P,100,40", "P,200,55", "P,300,70")


def periods(count=1, first="2008-01-15 07:00", **columns):
    figures = {"unit": "P", "aolf_mw": 120, "msqlf_mw": 100, "dq_mw": 150, "availability_mw": 330, "smp": 62}
    return pd.DataFrame({"start": starts(first, count), **figures, **columns})


@pytest.mark.parametrize(
    ("dq", "availability", "dop", "basis", "flagged"),
    [
        (100, 330, 40, "first-pair", False),
        (150, 330, 55, "dispatched-pair", False),
        (320, 330, 70, "last-available-pair", False),
        (200, 200, 55, "dispatched-pair", False),
        (100, 50, 40, "first-pair", False),
        (150, 50, 55, "dispatched-pair", False),
        (250, 220, 70, "dispatched-pair", True),
        (320, 200, 55, "last-available-pair", False),
        (320, 50, 40, "no-pair", True),
    ],
)
def test_the_worked_examples_and_each_case_of_4_134(dq, availability, dop, basis, flagged):
    (row,) = settlement.dop(periods(dq_mw=dq, availability_mw=availability), BIDS).to_dict()["rows"]
    assert (row["dop"], row["basis"], row["flag"] is not None) == (dop, basis, flagged)


@pytest.mark.parametrize(("rules", "above"), [("before", None), ("after", 55)])
def test_up_to_the_market_schedule_it_is_smp_and_above_it_there_was_no_price(rules, above):
    rows = settlement.dop(periods(3, aolf_mw=[99, 100, 100.001]), BIDS, rules=rules).to_dict()["rows"]
    assert [row["dop"] for row in rows] == [62, 62, above]


def test_a_days_own_bids_come_before_the_standing_ones():
    bids = table("unit,mw,price,day", "P,300,10,", "P,300,20,2008-01-16")
    night = periods(2, "2008-01-15 23:30")
    assert settlement.dop(night, bids).rows.dop.tolist() == [10, 20]
    assert "unit 'P' has no bids for 2008-01-15" in refusal(settlement.dop, night, bids.drop(0))


@pytest.mark.parametrize(
    ("aolf", "dq", "expected"),
    [(150, 150, 0), (154, 150, 110), (165, 150, 357.5), (146, 150, -124), (135, 150, -527), (235, 250, -595)],
)
def test_the_uninstructed_imbalance(aolf, dq, expected):
    result = settlement.dop(periods(aolf_mw=aolf, dq_mw=dq, dqlf_mw=dq, tolerance_mw=5), BIDS)
    assert result.rows.uninstructed_imbalance.tolist() == [expected]


def test_an_imbalance_with_no_price_is_not_zero():
    result = settlement.dop(periods(dqlf_mw=150, tolerance_mw=5), BIDS, rules="before")
    assert result.to_dict()["rows"][0]["uninstructed_imbalance"] is None
    assert "totals leave out 1 row" in warnings(result)


def test_the_imbalance_needs_both_of_its_columns():
    assert "needs both" in warnings(settlement.dop(periods(dqlf_mw=150), BIDS))
    assert "row 3, column tolerance_mw" in refusal(settlement.dop, periods(2, dqlf_mw=1, tolerance_mw=[5, None]), BIDS)


@settings(max_examples=50)
@given(st.sets(st.integers(1, 12), min_size=1, max_size=5), st.integers(0, 13))
def test_the_price_is_one_that_the_drafting_allows(quantities, availability):
    q = sorted(quantities)
    bids = pd.DataFrame({"unit": "P", "mw": q, "price": range(len(q))})
    rows = settlement.dop(periods(14, dq_mw=range(14), availability_mw=availability), bids).to_dict()["rows"]
    for dq, row in enumerate(rows):
        a = [i for i in range(1, len(q)) if q[i - 1] < dq <= q[i]]
        b = [i for i in [i for i in range(len(q)) if q[i] <= availability][-1:] if dq > q[i]]
        expected = (0, False) if dq <= q[0] else ([*a, *b, 0][0], len(a + b) != 1)
        assert (row["dop"], row["flag"] is not None) == expected
