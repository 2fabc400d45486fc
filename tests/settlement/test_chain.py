import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auction import settlement
from tests.settlement import stress_week
from tests.settlement.helpers import cents, prices, refusal, reserve, starts, table, warnings

LINES = [
    "capacity_payment",
    "difference_charge",
    "capacity_charge",
    "difference_payment",
    "ctegac",
    "other_daily",
    "other",
]
FIRST = "2027-01-12 17:00"
WEEKLY = {"capacity_settlement": "weekly"}
UNITS = "start,unit,available_mw,metered_mwh,first_inc_price"


def half_hour(**changes):
    """One half-hour at €100, which scarcity lifts to €2,000."""
    tables = {
        "awards": table("unit,participant,cleared_mw,paid_price", "G,Gen,100,87600"),
        "reserve": reserve([200] * 6, price=100),
        "teg": table("time,unit,dispatch_mw", f"{FIRST},T,5", "2027-01-12 17:30,T,0"),
        "units": table(UNITS, f"{FIRST},G,400,50,150"),
        "suppliers": table("participant,demand_mwh", "S1,3", "S2,1"),
        "documents": table("participant,amount", "Trader,-77500"),
        "capital": table("available_working_capital", "61250"),
        "parameters": WEEKLY,
    }
    return tables | changes


def assert_balanced(result):
    rows = result.rows
    for row in rows.itertuples():
        assert sum(cents(getattr(row, line) for line in LINES)) == round(row.amount * 100)
        assert sum(cents([row.amount, row.cpda])) == round(row.paid * 100)
    for (_, week), period in zip(rows.groupby("billing_period"), result.periods.itertuples(), strict=True):
        total = {name: sum(cents(week[name])) for name in [*LINES, "paid", "cpda", "repaid"]}
        assert total["capacity_payment"] + total["capacity_charge"] == 0
        assert total["difference_charge"] + total["difference_payment"] == 0
        unfunded = total["ctegac"] + total["other_daily"] + total["other"]
        capital = period.available_working_capital
        assert total["paid"] == min(unfunded, max(round(capital * 100), 0))
        assert total["cpda"] == -round(period.shortfall * 100)
    later = result.not_yet_due
    for line, funding in (("capacity_payment", "capacity_charge"), ("difference_charge", "difference_payment")):
        assert sum(cents(rows[line])) + sum(cents(later[line])) == sum(cents(result.capacity[line]))
        assert sum(cents(later[line])) + sum(cents(later[funding])) == 0
    assert sum(cents(rows.ctegac)) == sum(cents(result.half_hours.ctegac))
    assert sum(cents(rows.ctegac)) + sum(cents(rows.other_daily)) == sum(cents(result.daily.cday))
    assert sum(cents(rows.cpda)) + sum(cents(rows.repaid)) == -round(result.periods.outstanding.iloc[-1] * 100)


def test_a_half_hour_from_award_to_payment():
    # Gen: 500 of capacity, 50 MWh × 1,500 back, and 150 MWh × 1,850 of TEG compensation. The net is 200,000.
    result = settlement.chain(**half_hour())
    rows = result.rows.set_index("participant")
    assert rows.loc["Gen", LINES].tolist() == [500, -75_000, 0, 0, 277_500, 0, 0]
    assert rows.loc["S1", LINES].tolist() == [0, 0, -375, 56_250, 0, 0, 0]
    assert result.shortfall == 138_750  # half of all payments
    assert rows.paid.to_dict() == {"Gen": 101_500, "S1": 27_937.5, "S2": 9_312.5, "Trader": -77_500}


@pytest.mark.parametrize(
    ("rules", "paid"),
    [
        ("before", 500),
        ("scarcity-only", -74_500),
        ("v1", 225_500 - 121_206.25),  # a shortfall of 161,250, on payments of 300,000
        ("deferral=before", 203_000 - 138_750),
    ],
)
def test_each_rule_of_the_chain_has_its_own_version(rules, paid):
    assert settlement.chain(**half_hour(), rules=rules).rows.set_index("participant").paid["Gen"] == paid


def test_half_hourly_prices_stand_for_each_of_their_six():
    result = settlement.chain(**half_hour(reserve=reserve([200] * 3 + [900] * 3), prices=prices(FIRST, [100])))
    assert result.prices.imbalance_price.tolist() == [1050]


def test_two_prices_for_one_half_hour_are_reported():
    assert "in which prices differs" in warnings(settlement.chain(**half_hour(prices=prices(FIRST, [101]))))
    assert "differs" not in warnings(settlement.chain(**half_hour(prices=prices(FIRST, [100]))))


def test_a_unit_that_nobody_owns_is_unknown():
    units = table(UNITS, f"{FIRST},G,400,50,150", f"{FIRST},W,10,0,0")
    assert "unknown unit 'W'" in refusal(settlement.chain, **half_hour(units=units))
    owned = settlement.chain(**half_hour(units=units, participants=table("unit,participant", "W,Wind")))
    assert owned.rows.set_index("participant").ctegac["Wind"] == 10_000


def test_where_units_stand_for_themselves_one_with_no_award_is_paid_too():
    units = table(UNITS, f"{FIRST},G,400,50,150", f"{FIRST},W,10,0,0")
    result = settlement.chain(**half_hour(units=units, awards=table("unit,cleared_mw,paid_price", "G,100,87600")))
    assert result.rows.set_index("participant").ctegac["W"] == 10_000
    assert "no award for W" in warnings(result)


def test_a_name_spelt_two_ways_in_two_tables_is_pointed_out(t4):
    suppliers = pd.DataFrame({"participant": ["ELM (synthetic)"], "demand_mwh": [1]})
    result = settlement.settle("all", "stress-week", awards=t4, suppliers=suppliers)
    assert "'ELM (synthetic)' and 'Elm (synthetic)' are read as two participants" in warnings(result)


def test_generation_is_never_silently_zero():
    header = "unit,participant,cleared_mw,paid_price"
    theirs, its_own = (table(header, "G,Gen,100,87600", f"H,{owner},1,90000000") for owner in ("Other", "Gen"))
    assert "needs the generation of Other" in refusal(
        settlement.chain, **half_hour(awards=theirs), rules="deferral=before"
    )
    assert "counts no generation for H" in warnings(
        settlement.chain(**half_hour(awards=its_own), rules="deferral=before")
    )


def test_somebody_must_fund_the_capacity_payments():
    idle = table("participant,demand_mwh", "S1,0")
    assert "no supplier has demand" in refusal(settlement.chain, **half_hour(suppliers=idle))


@settings(max_examples=30)
@given(
    st.randoms(use_true_random=True),
    st.sampled_from(["2027-01-09 22:00", "2027-09-30 22:00", "2026-10-24 23:00", "2027-07-31 22:00"]),
    st.sampled_from(["before", "after", "v1", "as-drafted", "teg-only"]),
    st.sampled_from(["monthly", "weekly"]),
)
def test_the_chains_money_balances(draw, first, rules, period):
    def figures(count, low, high):
        return [round(draw.uniform(low, high), 2) for _ in range(count)]

    times = starts(first, 8)
    names = ["A", "B", "C"]
    weeks = sorted({str(time.date() - pd.Timedelta(days=time.isoweekday() % 7)) for time in times})
    awards = {"unit": names, "participant": ["P", "P", "Q"], "cleared_mw": figures(3, 1, 400)}
    readings = {"available_mw": figures(24, 0, 400), "metered_mwh": figures(24, 1, 150), "first_inc_price": 90}
    result = settlement.chain(
        pd.DataFrame({**awards, "paid_price": figures(3, 0, draw.choice([900, 90_000]))}),
        reserve=reserve(figures(48, 0, 900), first, price=figures(48, -50, 800)),
        teg=pd.DataFrame({"time": sorted(draw.sample(list(times), 2)), "unit": "T", "dispatch_mw": [50, 0]}),
        units=pd.DataFrame({"start": times.repeat(3), "unit": names * 8, **readings}),
        daily=pd.DataFrame({"day": times[0].date(), "unit": names, "cimb": figures(3, -9e4, 9e4)}),
        suppliers=pd.DataFrame({"participant": ["S", "R", "Q"], "demand_mwh": figures(3, 1, 99)}),
        documents=pd.DataFrame(
            {"billing_period": weeks, "participant": "X", "amount": figures(len(weeks), 1, 9e5), "generation_mwh": 5}
        ),
        capital=pd.DataFrame({"billing_period": weeks, "awca": figures(len(weeks), -1e5, 2e6)}),
        rules=rules,
        parameters={"capacity_settlement": period},
    )
    assert_balanced(result)


def test_the_stress_week_sets_off_scarcity_emergency_generation_and_a_deferral(t4):
    compared = settlement.compare("all", "stress-week", awards=t4)
    after = compared.results["after"]
    assert after.scarcity.affected.any() and (after.prices.imbalance_price > after.prices.unlifted_price).any()
    assert len(after.activations) == 2 and after.rows.ctegac.sum() > 0
    assert after.shortfall > 0 and not compared.warnings
    for result in compared.results.values():
        assert_balanced(result)


def test_the_stress_week_is_what_its_script_writes():
    for name, (columns, rows) in stress_week.tables().items():
        written = pd.DataFrame(rows, columns=columns.split()).to_csv(index=False, lineterminator="\n")
        assert (stress_week.FOLDER / f"{name}.csv").read_text().splitlines() == written.splitlines(), name


def february(**changes):
    """100 MW that earn €500 a half-hour, and a shortfall of €250,000 in the second week."""
    tables = {
        "awards": table("unit,participant,cleared_mw,paid_price", "U,G,100,87600"),
        "prices": prices("2026-02-01", [100] * 28 * 48),
        "suppliers": table("participant,demand_mwh", "S,1"),
        "documents": table("billing_period,participant,amount", "2026-02-08,X,832000"),
        "capital": table("available_working_capital", "582000"),
    }
    return settlement.chain(**tables | changes)


def test_capacity_that_is_not_yet_due_is_not_deferred():
    result = february()
    assert not result.rows.query("participant == 'G'")[["amount", "cpda"]].any(axis=None)
    assert result.rows.cpda.sum() == -250_000
    later = result.not_yet_due[["billing_period", "participant", "amount"]]
    assert later.to_numpy().tolist() == [["2026-03-01", "G", 672_000], ["2026-03-01", "S", -672_000]]
    assert february(parameters=WEEKLY).rows.query("participant == 'G'").cpda.sum() == -42_000


@pytest.mark.parametrize(
    ("last", "due"), [("2026-02-28", "2026-03-01"), ("2026-05-31", "2026-06-07"), ("2026-07-31", "2026-08-02")]
)
def test_a_month_is_due_in_the_first_billing_period_that_starts_after_it(last, due):
    result = february(prices=prices(last, [100] * 9 * 48), documents=None)
    paid = result.rows.query("capacity_payment > 0")
    assert paid[["billing_period", "capacity_payment"]].to_numpy().tolist() == [[due, 24_000]]
    assert result.not_yet_due.capacity_payment.sum() == 8 * 24_000
