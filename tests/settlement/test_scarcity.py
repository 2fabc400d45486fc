import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auction import settlement
from auction.report.views import view_of
from tests.settlement.helpers import prices, refusal, reserve, table, warnings

EVENTS = [
    "ni-voltage-reduction",
    "ie-voltage-control",
    "ni-load-shedding",
    "ie-low-frequency",
    "ni-manual-disconnection",
    "ie-demand-control",
]


def prs(*arguments, **keywords):
    return settlement.scarcity(*arguments, **keywords).rows.prs.tolist()


@pytest.mark.parametrize(
    ("rules", "qstr", "qorr", "expected"),
    [
        ("before", [550, 770], 450, [-1000, -1000]),
        ("after", [200, 420], 400, [2000, -1000]),
        ("as-drafted", [200, 420], 450, [2000, 900]),
    ],
)
def test_the_worked_examples(rules, qstr, qorr, expected):
    rows = settlement.scarcity(reserve([200, 420]), rules=rules).rows
    assert (rows.qstr_mw.tolist(), set(rows.qorr_mw), rows.prs.tolist()) == (qstr, {qorr}, expected)


def test_reserve_equal_to_the_requirement_is_not_short():
    assert prs(reserve([399.9, 400])) == [1000.5, -1000]


def test_the_curve_holds_at_its_last_point_and_not_beyond():
    assert prs(reserve([500, 500.001], rr_required_mw=900)) == [500, -1000]


def test_the_curve_is_flat_before_its_first_point_and_straight_between_points():
    curve = table("mw,price", "100,4000", "200,1000", "350,700")
    assert prs(reserve([0, 100, 150, 200, 300]), curve) == [4000, 4000, 2500, 1000, 800]


def test_each_capacity_year_has_its_own_curve():
    curve = table("mw,price,capacity_year", "0,3000,2026/27", "500,500,2026/27", "0,6000,2027/28", "400,0,2027/28")
    assert prs(reserve([200, 200], "2027-09-30 23:55"), curve) == [2000, 3000]
    assert "no curve for Capacity Year 2028/29" in refusal(prs, reserve([200], "2028-10-01"), curve)


@pytest.mark.parametrize("event", EVENTS)
def test_a_period_is_affected_only_when_short_during_demand_control(event):
    rows = settlement.scarcity(reserve([200, 400, 200], demand_control=[event, event, None])).rows
    assert rows.affected.tolist() == [True, False, False]
    assert rows.prs.tolist() == [2000, -1000, 2000]
    assert rows.administered_price.tolist() == [3000, -1000, 2000]


def test_an_affected_period_beyond_the_curve_takes_its_top_price():
    row = settlement.scarcity(reserve([600], rr_required_mw=700, demand_control=EVENTS[0])).rows.iloc[0]
    assert (row.prs, row.administered_price) == (-1000, 3000)


def test_the_lift_is_by_five_minutes_and_a_half_hour_is_the_mean_of_six():
    result = settlement.scarcity(reserve([200, 200, 300, 900, 900, 900, 200], price=[100, 2500, 100, -50, 20, 30, 0]))
    assert result.rows.lifted_price.tolist() == [2000, 2500, 1500, -50, 20, 30, 2000]
    assert result.half_hours[["imbalance_price", "unlifted_price"]].to_numpy().tolist() == [[1000, 450]]


@pytest.mark.parametrize(
    "names",
    [
        "qstr_mw,qorr_mw",
        "Short Term Reserve Quantity,Operating Reserve Requirement Quantity",
        "Available Reserve Quantity,Required Reserve Quantity",
    ],
)
def test_the_quantities_may_be_given_by_their_old_or_new_names_but_then_cannot_be_compared(names):
    direct = table(f"start,{names}", "2027-01-12 17:00,200,400")
    assert prs(direct) == [2000]
    assert "every version is the same" in refusal(settlement.compare, "scarcity", reserve=direct)
    assert "every version is the same" in warnings(settlement.scarcity(direct, rules="before"))


def test_a_version_needs_only_its_own_columns():
    without_tor2 = reserve([200]).drop(columns=["tor2_available_mw", "tor2_required_mw"])
    assert prs(without_tor2) == [2000]
    assert "no column 'tor2_required_mw'" in refusal(prs, without_tor2, rules="as-drafted")


def test_awards_show_who_pays_for_the_lift():
    awards = table("unit,cleared_mw,paid_price", "G,100,90000")
    compared = settlement.compare("scarcity", reserve=reserve([200] * 7, price=100), awards=awards)
    assert compared.participants.iloc[0].tolist() == ["G", 0, -75_000, -75_000, -75_000]
    assert "leave out 1 five-minute period" in warnings(compared)


@settings(max_examples=60)
@given(
    points=st.lists(st.integers(0, 900), min_size=1, max_size=5, unique=True),
    heights=st.lists(st.integers(-1000, 12_000), min_size=5, max_size=5),
    available=st.lists(st.integers(0, 10_000), min_size=2, max_size=25),
    required=st.integers(0, 1000),
    event=st.sampled_from([None, EVENTS[0]]),
    rules=st.sampled_from(["before", "after", "as-drafted"]),
)
def test_the_price_never_rises_with_reserve(points, heights, available, required, event, rules):
    curve = [list(point) for point in zip(sorted(points), sorted(heights, reverse=True), strict=False)]
    columns = {"rr_required_mw": required, "tor2_required_mw": required, "demand_control": event}
    rising = reserve([tenths / 10 for tenths in sorted(available)], **columns)
    rows = settlement.scarcity(rising, rules=rules, parameters={"scarcity_curve": curve}).rows
    assert rows.prs.is_monotonic_decreasing
    assert rows.administered_price.is_monotonic_decreasing
    assert rows.prs.between(-1000, curve[0][1]).all()


PUBLISHED = table("start,qstr_mw,qorr_mw", "2027-01-12 17:00,550,450", "2027-01-12 17:05,770,450")


@pytest.mark.parametrize(
    ("assumed", "after", "drafted"),
    [
        ({"tor2_available_mw": 350, "rr_required_mw": 400}, [2000, -1000], [2000, 900]),
        ({"tor2_available_share": 0.5, "rr_required_ratio": 0.8}, [1625, -1000], [1625, 1075]),
    ],
)
def test_published_totals_are_compared_on_stated_assumptions(assumed, after, drafted):
    compared = settlement.compare("scarcity", reserve=PUBLISHED, parameters=assumed)
    assert compared.rows[["before", "after", "as-drafted"]].T.to_numpy().tolist() == [[-1000] * 2, after, drafted]
    assert "your assumption, and not data" in " ".join(view_of(compared).assumptions)
    assert {row["name"] for row in compared.to_dict()["assumptions"]} == set(assumed)
    assert "[assumed]" in compared.results["after"].trace("2027-01-12 17:00").inputs[0]


def test_half_an_assumption_is_not_made_whole_by_a_guess():
    said = refusal(settlement.compare, "scarcity", reserve=PUBLISHED, parameters={"tor2_available_mw": 350})
    assert "rr_required_mw" in said and "state what it leaves out" in said


def test_reserve_for_the_short_periods_alone_gives_what_the_whole_does():
    available = [200 if place in (3, 4, 40) else 2000 for place in range(48)]
    whole = reserve(available)
    awards = table("unit,cleared_mw,paid_price", "G,100,87600")
    short = whole[whole.rr_available_mw < 400]
    for rule in ("scarcity", "all"):
        changes = [
            settlement.compare(rule, reserve=given, awards=awards, prices=prices("2027-01-12 17:00", [600] * 8))
            for given in (whole, short)
        ]
        assert [change.participants.change.tolist() for change in changes] == [[-35_000]] * 2
    alone = settlement.scarcity(short)
    assert alone.rows.prs.tolist() == [2000] * 3 and "only the periods that were short" in warnings(alone)
    assert "a gap: no reserve" in refusal(settlement.scarcity, whole.drop(index=7))


def test_a_long_comparison_gives_the_periods_that_differ_a_table_of_their_own():
    compared = settlement.compare("scarcity", reserve=reserve([2000] * 5000 + [200]))
    (changed,) = (table for table in view_of(compared).tables if table.name == "changed")
    assert [row["change"] for row in changed.rows] == [3000]
