"""What stands around an auction's figures is understood or reported, and an ordinary table is not refused for it."""

import pytest

import auction
from tests.files.series import first_option

OFFERS = "unit,mw,price,flexible\nA,200,30000,yes\nA,100,45000,yes\nB,300,50000,yes"
WIDE = "A,yes,30000,200,45000,100\nB,yes,50000,300,,"
TOTALS = WIDE.replace(",100", ",300")


def pairs(scenario):
    return [(pair.unit.name, pair.kw // 1000, pair.price) for pair in scenario.pairs]


RIGHT = [("A", 200, 30000), ("A", 100, 45000), ("B", 300, 50000)]


def said(scenario):
    return "\n".join(map(str, scenario.warnings))


def beside(column):
    heading, cells = column.split("=")
    rows = zip(OFFERS.split("\n"), [heading, *cells.split("|") * 3], strict=False)
    return "\n".join(f'{row},"{cell}"' for row, cell in rows)


@pytest.mark.parametrize(
    "column",
    [
        *("Notes=check", "Commissioning Year=1999|2005", "Capacity Year=2028/29", "Installed Capacity (MW)=400"),
        *("De-rating factor=0.9", "Storage duration (h)=2", "Age (years)=12", "Price (£)=24000", "Previous price=1"),
    ],
)
def test_a_harmless_column_is_named_and_changes_nothing(load, column):
    found = load(offers=beside(column))
    assert pairs(found) == RIGHT
    assert found.tables_read[0].not_read == (column.split("=")[0],)
    assert bool(found.warnings) == column.startswith("De-rating")


@pytest.mark.parametrize(
    "column",
    [
        *("Delivery Year=2028/29|2029/30", "Auction=T-4 2028/29|T-4 2029/30", "Denomination=£", "Notes=GBP"),
        *("Price unit=€/kW", "Tenure=10", "Agreement length=10", "Exemption sought=yes", "Derated=90", "DRC (MW)=90"),
    ],
)
def test_a_column_that_bears_on_the_offers_is_refused_until_it_is_ignored(refused, folder, column):
    heading = column.split("=")[0]
    assert heading in refused(offers=beside(column))[0].message
    found = auction.load(folder(offers=beside(column)), columns={heading: "ignore"})
    assert (pairs(found), found.warnings) == (RIGHT, ())


@pytest.mark.parametrize(
    "title",
    [
        *("Net CONE €110/kW", "Exchange rate £0.85 per euro", "NI units converted from sterling", "GW Energy offers"),
        *("Bids in £ are converted to euro", "Energy prices in €/MWh are not included", "Includes 500 kW units"),
        *("Quantities are not cumulative", "Prices rounded to the nearest thousand", "Prices in € per MW per year"),
        *("Sterling Larch Ltd", "Offers of Larch Sterling", "Owner: Sterling", "Pound Lane Battery - offers"),
        *("Sterling - T-4 offers", "Cap 150 €/kW", "Net CONE €110 per kW", "Weekly report", "Daily Mail Energy"),
    ],
)
def test_a_title_with_no_bearing_is_passed_over(load, title):
    assert pairs(load(offers=f"{title}\n\n{OFFERS}")) == RIGHT


@pytest.mark.parametrize(
    "title",
    [
        "Prices per month",
        "Prices in $",
        "Quantities are cumulative",
        "In €/MWh",
        "Figures in €k",
        "Prices in £ for NI units",
        "Preise in €/kW",
        "Real 2025 €/kW before tax",
    ],
)
def test_a_title_that_the_headings_do_not_bear_out_is_refused(refused, title):
    assert refused(offers=f"{title}\n{OFFERS}")


@pytest.mark.parametrize(
    ("title", "row"),
    [
        ("All prices in £ per MW per year", "100,32000"),
        ("Prices in €/kW", "100,40"),
        ("Prices in £/kW/yr", "100,32"),
        ("Larch T-4 2029/30 offers (€/kW/yr)", "100,40"),
        ("Prices per kW, per year", "100,40"),
        ("All quantities are kW", "100000,40000"),
        ("Offers [kW]", "100000,40000"),
    ],
)
def test_a_title_or_the_cure_for_a_note_gives_the_right_offer(refused, load, folder, title, row):
    table = f"unit,quantity,price,flexible\nA,{row},yes"
    assert pairs(load(offers=f'"{title}"\n{table}', auction="gbp_per_eur = 0.8")) == [("A", 100, 40000)]
    files = {"offers": f'{table}\n"Note: {title}"', "auction": "gbp_per_eur = 0.8"}
    (problem,) = refused(**files)
    assert pairs(auction.load(folder(**files), columns=first_option(problem))) == [("A", 100, 40000)]


@pytest.mark.parametrize(
    "heading", ["Price (€/MW/qtr)", "Price (€/MW/half-year)", "Price (x Net CONE)", "Price ($/kW)", "Price (€/MVA)"]
)
def test_a_unit_is_never_taken_for_its_nearest_prefix(refused, heading):
    assert heading in refused(offers=OFFERS.replace("price", heading))[0].message


def test_the_nameplate_is_never_cleared_for_the_de_rated_capacity(refused):
    assert "not de-rated" in refused(offers=OFFERS.replace("mw", "Capacity (installed)"))[0].message


@pytest.mark.parametrize("heading", ["Minimum Requirement (MW)", "NRQ", "Min De-rated MW"])
def test_a_requirement_by_another_name(load, heading):
    assert load(constraints=f"Area,{heading},Maximum (MW)\nDublin,100,500").areas[0].required_kw == 100_000


@pytest.mark.parametrize("heading", ["Least", "LCC MW", "Quantity", "Threshold"])
def test_a_requirement_never_falls_to_zero_beside_figures_that_are_not_read(refused, folder, heading):
    text = f"Area,{heading},Maximum (MW)\nDublin,100,500"
    problem = refused(constraints=text)[0]
    assert auction.load(folder(constraints=text), columns=first_option(problem)).areas[0].required_kw == 100_000


@pytest.mark.parametrize("heading", ["Cap (MW)", "Headroom", "Prior MW", "Penalty"])
def test_nor_does_another_figure_of_an_area_fall_to_its_default(refused, heading):
    assert heading in refused(constraints=f"area,required_mw,{heading}\nDublin,100,50")[0].message


@pytest.mark.parametrize("heading", ["Level", "Shortfall (MW)", "Peak demand (MW)", "Previous year requirement"])
def test_an_areas_other_figures_are_only_named(load, heading):
    assert heading in load(constraints=f"area,required_mw,{heading}\nDublin,100,50").tables_read[1].not_read


def test_an_inner_area_with_more_awards_than_its_parent_gets_a_warning(load):
    text = "area,parent,required_mw,awarded_mw\nIreland,,500,{}\nDublin,Ireland,300,200"
    assert "200 MW are awarded in 'Dublin', but only 50 MW in 'Ireland'" in said(load(constraints=text.format(50)))
    assert "awarded" not in said(load(constraints=text.format(200)))


@pytest.mark.parametrize(
    "text",
    [
        f"CMU,Flexible,P1,Q1,P2,Q2\n{WIDE}\nC,yes,,,,\nTotal,,,500,,100",
        f"CMU,Flexible,Price 01,Qty 01,Price 02,Qty 02\n{WIDE}",
        f"CMU,Flexible,Price,MW,Price 2,MW 2\n{WIDE}",
        f"CMU,Flexible,Bid 1 (€/MW),Offer 1 MW,Bid 2 (€/MW),Offer 2 MW\n{WIDE}",
        f",,Pair 1,,Pair 2,\nCMU,Flexible,Price,MW,Price,MW\n{WIDE}",
        f"CMU,Flexible,P1,Cum Q1,P2,Cum Q2\n{TOTALS}",
        f"Quantities are cumulative\nCMU,Flexible,P1,Q1,P2,Q2\n{TOTALS}",
        "CMU,Q1,Q2,P1,P2,F1,F2\n,MW,MW,€/kW,€/kW,,\nA,200,100,30,45,Y,N\nB,300,0,50,0,Y,",
    ],
)
def test_wide_offers_are_the_same_pairs(load, text):
    assert pairs(load(offers=text)) == RIGHT


def test_wide_quantities_that_may_be_running_totals_must_be_told(refused, load):
    text = f"CMU,Flexible,P1,Q1,P2,Q2\n{TOTALS}"
    assert "cumulative" in refused(offers=text)[0].message
    assert pairs(load(offers=text, auction='columns = {Q = "cumulative_mw"}')) == RIGHT
    assert pairs(load(offers=text, auction='columns = "Q=mw"'))[1] == ("A", 300, 45000)
    assert refused(offers="CMU,Flexible,P1,Q1,P2,Q2,P3,Q3\nA,yes,1,200,2,300,3,300", auction="")


def test_the_user_may_number_the_pairs(load):
    told = 'columns = "Low=P1; Low size=Q1; High=P2; High size=Q2"'
    assert pairs(load(offers=f"CMU,Flexible,Low,Low size,High,High size\n{WIDE}", auction=told)) == RIGHT


def test_a_second_pair_is_never_dropped_as_an_extra_column(refused):
    assert refused(offers=f"CMU,Flexible,Price,MW,Price.1,MW.1\n{WIDE}")


def test_a_fault_in_a_wide_table_names_the_users_column(refused):
    (problem,) = refused(offers="CMU,Flexible,P1,Q1,P2,Q2\n" + WIDE.replace("45000", "soon"))
    assert (problem.row, problem.column) == (2, "P2")
