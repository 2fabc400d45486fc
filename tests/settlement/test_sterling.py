"""Figures in sterling are converted at a dated rate, and their owners' lines are shown in both currencies."""

import pytest

from auction import settlement
from tests.settlement.helpers import prices, refusal, table

FIRST = "2027-01-12 17:00"
RATE = {"gbp_per_eur": 0.86}
UNITS = "start,unit,available_mw,metered_mwh"


def teg(**tables):
    dispatch = table("time,unit,dispatch_mw", f"{FIRST},T,50", "2027-01-12 17:30,T,0")
    return {"teg": dispatch, "prices": prices(FIRST, [900]), **tables}


@pytest.mark.parametrize(
    "tables",
    [
        {"units": table(f"{UNITS},first_inc_price,currency", f"{FIRST},N,400,0,172,GBP")},
        {"units": table(f"{UNITS},first_inc_price", f"{FIRST},N,400,0,£172")},
        {"units": table(f"{UNITS},first_inc_price (£/MWh)", f"{FIRST},N,400,0,172")},
        {"units": table(UNITS, f"{FIRST},N,400,0"), "bids": table("unit,price,currency", "N,172,GBP")},
    ],
)
def test_a_sterling_bid_is_converted_or_refused(tables):
    assert "no exchange rate" in refusal(settlement.settle, "teg", **teg(**tables))
    result = settlement.settle("teg", parameters=RATE, **teg(**tables))
    assert result.rows.ctegac.tolist() == [140_000]
    assert result.sterling.set_index("line").loc["ctegac", ["amount", "amount_gbp"]].tolist() == [140_000, 120_400]
    assert result.trace("N").iloc[0][["figure", "value"]].tolist() == ["Pounds per euro", "0.86"]


def test_each_day_has_its_own_rate():
    awards = table("unit,cleared_mw,paid_price", "G,2,87600")
    series = prices("2027-01-12 23:30", [800, 800]).assign(currency="GBP")
    rates = table("name,value,from", "gbp_per_eur,0.8,2027-01-12", "gbp_per_eur,0.5,2027-01-13")
    assert settlement.capacity(awards, series, parameters=rates).rows.difference_charge.tolist() == [-500 - 1100]
    assert "no exchange rate for 2027-01-12" in refusal(settlement.capacity, awards, series, parameters=rates[1:])


def test_a_sterling_award_is_paid_at_its_own_price_whatever_the_rate():
    awards = table("unit,cleared_mw,paid_price,currency,paid_price_local", "N,100,87600,GBP,70080")
    lines = settlement.capacity(awards, prices(FIRST, [900]), parameters=RATE).sterling.set_index("line")
    assert lines.amount_gbp[["capacity_payment", "difference_charge", "net"]].tolist() == [400, -17_200, -16_800]


def test_an_award_with_only_a_sterling_price_needs_a_rate():
    awards = table("unit,cleared_mw,paid_price,currency", "N,100,75336,GBP")
    (row,) = settlement.capacity(awards, prices(FIRST, [0]), parameters=RATE).rows.itertuples()
    assert (row.capacity_payment, row.capacity_payment_local) == (500, 430)
    assert "no exchange rate" in refusal(settlement.capacity, awards, prices(FIRST, [0]))


def test_a_sterling_document_is_deferred_in_both_currencies():
    documents = table("participant,amount,currency", "N,860,GBP", "S,1000,EUR", "Buyer,-1000,EUR")
    result = settlement.deferral(documents, table("awca", "500"), parameters=RATE)
    assert result.sterling[["participant", "line", "amount", "amount_gbp"]].to_numpy().tolist() == [
        ["N", "amount", 1000, 860],
        ["N", "cpda", -250, -215],
        ["N", "paid", 750, 645],
    ]


def test_sterling_pairs_give_a_dispatch_offer_price_in_euro():
    periods = table("start,unit,aolf_mw,msqlf_mw,dq_mw,availability_mw,smp", "2008-01-15 08:00,N,90,80,90,300,62")
    bids = table("unit,mw,price,currency", "N,100,43,GBP")
    assert settlement.dop(periods, bids, parameters=RATE).rows.dop.tolist() == [50]


def test_sterling_where_only_euro_is_read_is_refused():
    units = table(f"{UNITS},first_inc_price", f"{FIRST},N,400,0,200")
    daily = table("day,unit,cimb,currency", "2027-01-12,N,860,GBP")
    assert "sterling" in refusal(settlement.settle, "teg", parameters=RATE, **teg(units=units, daily=daily))
