from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auction import settlement
from auction.report.views import view_of
from tests.settlement.helpers import cents, refusal, table, warnings

PAID = {  # the report's own table, in € million, and then its charges
    "before": [28.8, 13.8, -1.8, -2.5, 5.5, 2, 2, 4.8, 6, 1.4, -40],
    "after": [22.5, 11.25, 1.5, 0.375, 4.125, 1.5, 3.75, 5.25, 6, 3.75, -40],
}
SUNDAYS = [str(day.date()) for day in pd.date_range("2027-01-03", periods=8, freq="7D")]


def one_week(amounts, capital, generation=1, **keywords):
    documents = pd.DataFrame({"participant": list(amounts), "amount": amounts.values(), "generation_mwh": generation})
    return settlement.deferral(documents, pd.DataFrame({"available_working_capital": [capital]}), **keywords)


def many_weeks(weeks, names=SUNDAYS, **keywords):
    named = list(zip(names, weeks, strict=False))
    rows = [(name, who, amount, 1) for name, (amounts, _) in named for who, amount in amounts.items()]
    documents = pd.DataFrame(rows, columns=["billing_period", "participant", "amount", "generation_mwh"])
    capital = pd.DataFrame([(name, awca) for name, (_, awca) in named], columns=["billing_period", "awca"])
    return settlement.deferral(documents, capital, **keywords)


@pytest.mark.parametrize("rules", PAID)
def test_the_table_of_the_report(rules):
    millions = [30, 15, 2, 0.5, 5.5, 2, 5, 7, 8, 5, -40]
    amounts = {f"PT{number}": amount * 1e6 for number, amount in enumerate(millions, 1)}
    typed = one_week(amounts, 20e6, [6, 6, 19, 15, 0, 0, 15, 11, 10, 18, 0], rules=rules)
    for result in (typed, settlement.settle("deferral", "deferral-report", rules=rules)):
        assert cents(result.rows.paid) == [round(paid * 1e8) for paid in PAID[rules]]
        assert result.shortfall == 20e6


@pytest.mark.parametrize("capital", [60, 1000])
def test_with_no_shortfall_nothing_changes(capital):
    result = one_week({"A": 100, "S": -40}, capital)
    assert (result.shortfall, result.rows.paid.tolist(), len(result.ledger)) == (0, [100, -40], 0)


def test_negative_working_capital_counts_as_zero():
    assert one_week({"A": 100, "S": -40}, -500).rows.paid.tolist() == [40, -40]


def test_odd_cents_go_by_largest_remainder_and_then_by_name():
    assert one_week({"C": 1, "B": 1, "A": 1}, 2.98).rows.cpda.tolist() == [0, -0.01, -0.01]
    assert one_week({"A": 1, "B": 1, "C": 2}, 3.99).rows.cpda.tolist() == [0, 0, -0.01]


def test_before_only_those_due_a_payment_share_the_shortfall():
    result = one_week({"A": 10, "B": 90, "C": -20}, 40, [3, 1, 500], rules="before")
    assert result.rows.paid.tolist() == [-20, 80, -20]


def test_before_is_undefined_where_no_payee_generated():
    assert "undefined" in refusal(one_week, {"A": 10, "S": -2}, 0, [0, 7], rules="before")
    assert "none is given for B" in refusal(one_week, {"A": 10, "B": 2}, 0, [1, None], rules="before")
    assert one_week({"A": 10}, 10, 0, rules="before").shortfall == 0


def test_a_surplus_repays_the_oldest_notes_first_and_pro_rata():
    result = many_weeks([({"A": 30, "B": 10}, 0), ({"C": 20}, 0), ({"S": -15}, 5), ({"A": 1}, 31)])
    repaid = result.ledger.query("repaid > 0")[["billing_period", "issued", "participant", "repaid"]]
    assert repaid.to_numpy().tolist() == [
        [SUNDAYS[2], SUNDAYS[0], "A", 15],
        [SUNDAYS[2], SUNDAYS[0], "B", 5],
        [SUNDAYS[3], SUNDAYS[0], "A", 15],
        [SUNDAYS[3], SUNDAYS[0], "B", 5],
        [SUNDAYS[3], SUNDAYS[1], "C", 10],
    ]
    assert result.periods.outstanding.tolist() == [40, 60, 40, 10]


@pytest.mark.parametrize(
    "names", [("2027-01-13", "2027-01-09"), (10, 9), ("W10", "W9"), ("Week 1 2027", "Week 52 2026")]
)
def test_weeks_go_in_order_whatever_the_order_of_rows(names):
    result = many_weeks([({"S": -7}, 0), ({"A": 10}, 0)], names)
    assert result.periods.outstanding.tolist() == [10, 3]
    assert ("taken in the order" in warnings(result)) == (names[0] != "2027-01-13")


def test_a_wrong_date_does_not_pass_as_a_label():
    assert "month first" in refusal(many_weeks, [({"A": 1}, 0)], ["01/17/2027"])


def test_a_missing_week_or_working_capital_is_an_error():
    assert "a gap: no Settlement Documents from 2027-01-10" in refusal(many_weeks, [({"A": 1}, 0)] * 2, SUNDAYS[::2])
    documents = table("billing_period,participant,amount", "2027-01-03,A,1", "2027-01-10,A,1")
    capital = table("billing_period,available_working_capital", "2027-01-03,0")
    assert "no working capital for Billing Period 2027-01-10" in refusal(settlement.deferral, documents, capital)


euro = st.one_of(st.integers(-300, 900), st.integers(-(10**10), 10**11)).map(lambda whole: whole / 100)
week = st.tuples(st.dictionaries(st.sampled_from("ABCDEFG"), euro, min_size=1), euro)
versions = st.sampled_from(["before", "after"])


@given(week, versions, st.lists(st.integers(1, 99_999), min_size=7, max_size=7))
def test_reductions_sum_to_the_shortfall_and_after_never_turns_a_payment_into_a_charge(week, rules, generation):
    amounts, capital = week
    rows = one_week(amounts, capital, generation[: len(amounts)], rules=rules).rows
    due = cents(rows.amount)
    cpda = cents(rows.cpda)
    paid = cents(rows.paid)
    shortfall = max(sum(due) - max(round(capital * 100), 0), 0)
    assert sum(cpda) == -shortfall
    basis = due if rules == "after" else generation
    weights = [weight * (amount > 0) for amount, weight in zip(due, basis, strict=False)]
    for amount, cut, net, weight in zip(due, cpda, paid, weights, strict=True):
        assert net == amount + cut
        assert abs(cut + Fraction(shortfall * weight, sum(weights) or 1)) < 1
        assert rules == "before" or min(amount, 0) <= net <= amount


@settings(max_examples=60)
@given(st.lists(week, min_size=1, max_size=6), versions)
def test_the_ledger_repays_exactly_what_was_deferred(weeks, rules):
    result = many_weeks([*weeks, ({"A": 0}, 10**11)], rules=rules)
    for _, note in result.ledger.groupby(["issued", "participant"]):
        assert sum(cents(note.deferred)) == sum(cents(note.repaid))
        assert note.outstanding.is_monotonic_decreasing and note.outstanding.iloc[-1] == 0
    for _, its in result.rows.groupby("participant"):
        assert sum(cents(its.paid)) + sum(cents(its.repaid)) == sum(cents(its.amount))
    for (_, its), (_, capital) in zip(result.rows.groupby("billing_period"), weeks, strict=False):
        assert sum(cents(its.paid)) + sum(cents(its.repaid)) <= max(round(capital * 100), 0)
    assert result.ledger.query("repaid > 0").issued.is_monotonic_increasing


TWO_WEEKS = table(
    "billing_period,participant,amount",
    *("2027-01-03,G,30000000", "2027-01-03,S,-5000000", "2027-01-10,G,10000000", "2027-01-10,S,-5000000"),
)
OWN = table("participant,amount,generation_mwh", "Us,2000000,19")
TOTALS = table("payments,charges,generation_mwh", "80000000,40000000,100")


def test_one_figure_of_capital_is_said_to_be_refilled_and_can_be_one_pot():
    refilled = settlement.deferral(TWO_WEEKS, table("awca", "20000000"))
    assert refilled.periods.outstanding.tolist() == [5e6, 0] and "taken to be refilled" in warnings(refilled)
    pot = settlement.deferral(TWO_WEEKS, table("awca", "20000000"), parameters={"working_capital": "one-pot"})
    assert pot.periods.outstanding.tolist() == [5e6, 10e6] and not pot.warnings


@pytest.mark.parametrize("rows", [["Us,2000000"], ["Us,2000000", "Our sister,5"]])
def test_ones_own_documents_alone_warn_that_the_market_is_missing(rows):
    result = settlement.deferral(table("participant,amount", *rows), table("awca", "20000000"))
    assert "the rest of the market" in warnings(result)


@pytest.mark.parametrize(("rules", "cpda"), [("after", -500_000), ("before", -3_800_000)])
def test_one_document_and_the_markets_totals_give_its_row_of_the_reports_table(rules, cpda):
    result = settlement.settle("deferral", documents=OWN, market=TOTALS, capital=table("awca", "20000000"), rules=rules)
    assert result.rows.set_index("participant").cpda["Us"] == cpda and not result.warnings


def test_a_range_of_capital_gives_the_cash_deferred_and_for_how_long():
    compared = settlement.compare(
        "deferral",
        documents=OWN,
        market=TOTALS,
        vary={"available_working_capital": [0, 20_000_000, 40_000_000]},
        parameters={"later_surplus": 8_000_000},
    )
    delays = pd.DataFrame(compared.tables()["delays"])
    assert delays[["participant", "deferred", "repaid", "mean_weeks", "longest_weeks"]].to_numpy().tolist() == [
        ["Us", 1e6, 1e6, 3, 5],
        ["Us", 5e5, 5e5, 1.8, 3],
    ]
    assert compared.participants.participant.tolist() == ["Us"]


def test_later_weeks_of_the_market_repay_ones_own_note():
    documents = table("billing_period,participant,amount", "2027-01-03,Us,20")
    market = table("billing_period,payments,charges", "2027-01-03,80,40", "2027-01-10,50,40", "2027-01-17,0,40")
    result = settlement.settle("deferral", documents=documents, market=market, capital=table("awca", "20"))
    assert result.ledger.query("participant == 'Us'").outstanding.tolist() == [5, 2.5, 0]


def test_totals_that_leave_out_the_documents_are_refused():
    market = table("payments,charges", "5,0")
    said = refusal(settlement.settle, "deferral", documents=OWN, market=market, capital=table("awca", "1"))
    assert "payments are less than those in documents" in said


def test_a_comparison_says_that_money_is_delayed_and_shows_its_repayment():
    compared = settlement.compare("deferral", "deferral-ledger")
    said = " ".join(view_of(compared).answer)
    assert "delayed, not lost" in said and "all is repaid within 3 weeks" in said and "loses" not in said
    assert "still_owed" in [chart.name for chart in view_of(compared).charts]
    assert all(row["deferred"] == row["repaid"] for row in compared.tables()["delays"])
