from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
from auction.workbench.what_if.edits import Edit, edited, edits_from, pair_numbers, sentences

T4 = auction.load("t4-all-island")
SMALL = auction.load("five-year-gate")
STERLING = next(pair.unit.name for pair in T4.pairs if pair.unit.currency == "GBP")
EDITS = [
    Edit("price", "100000.5", "REFURB", 1),
    Edit("years", "3", "REFURB", 1),
    Edit("exempt", "no", "NEW", 1),
    Edit("withdrawn", "yes", "REFURB"),
    Edit("required_mw", "250.001", "Dublin"),
    Edit("demand_mw", "-100"),
    Edit("demand_percent", "-10"),
    Edit("rules", "cmc-v11"),
    Edit("reading", "outermost"),
    Edit("price_rule", "curve"),
]


@settings(max_examples=25)
@given(st.lists(st.sampled_from(EDITS), unique=True))
def test_edits_in_any_order_give_what_editing_the_tables_gives(edits):
    offers, areas, demand, chosen = SMALL.offers.set_index("unit"), SMALL.constraints, SMALL.demand, {}
    for what, value, target, _ in edits:
        if what in ("price", "years", "exempt"):
            offers.loc[target, what] = {"price": float, "years": int, "exempt": "yes".__eq__}[what](value)
        elif what == "required_mw":
            areas[what] = float(value)
        elif what == "demand_mw":
            demand["mw"] = [0, 1900, 1900]
        elif what == "demand_percent":
            demand["price"] = [135_000, 135_000, 0]
        elif what != "withdrawn":
            chosen[what] = value
    expected = SMALL.replace(offers=offers.reset_index(), constraints=areas, demand=demand, **chosen)
    assert edited(SMALL, edits) == expected.without(*(edit.target for edit in edits if edit.what == "withdrawn"))


def test_each_edit_is_told_in_words():
    assert sentences(SMALL, EDITS) == [
        "REFURB asks €100,000.50, not €120,000.",
        "REFURB asks for 3 years, not 5.",
        "NEW holds no exemption.",
        "REFURB makes no offer.",
        "Dublin requires 250.001 MW, not 200 MW.",
        "The demand curve moves by -100 MW.",
        "The demand curve's prices move by -10%.",
        "The rule set is cmc-v11, not cmc-07-24.",
        "The reading is outermost, not particular.",
        "The price rule is curve, not last-offer.",
    ]


def test_a_sterling_unit_is_edited_in_sterling():
    edit = Edit("price", "1000", STERLING, 1)
    assert Fraction(1000) / T4.gbp_per_eur in {p.price for p in edited(T4, [edit]).pairs if p.unit.name == STERLING}
    assert "asks £1,000, not £" in sentences(T4, [edit])[0]


def test_a_sterling_unit_is_refused_in_sterling():
    with pytest.raises(auction.InputError, match=r"£150,000 is above the price_cap of £138,030 \(€160,500\)"):
        edited(T4, [Edit("price", "150000", STERLING, 1)])


def test_a_pair_that_passes_its_neighbour_goes_by_its_new_number():
    edits = [Edit("price", "1", "NEW-OCGT-01", 2), Edit("exempt", "no", "NEW-OCGT-01", 1)]
    assert pair_numbers(T4, edits)["NEW-OCGT-01"][:2] == [2, 1]
    repriced, other = sentences(T4, edits)
    assert repriced.startswith("NEW-OCGT-01, pair 1, asks €1,")
    assert other == "NEW-OCGT-01, pair 2, holds no exemption."


def test_a_price_that_is_typed_is_not_assumed():
    study = auction.load("bidder-study")
    edit = Edit("price", "1000", "BESS-01", 1)
    assert edited(study, [edit]).assumed == study.assumed - {"BESS-01"} != study.assumed
    assert sentences(study, [edit]) == ["BESS-01 asks €1,000, not the assumed €40,000."]


def test_an_edit_brings_its_own_warning_and_no_other():
    (warning,) = edited(SMALL, [Edit("years", "7", "REFURB", 1), Edit("required_mw", "10", "Dublin")]).warnings
    assert (warning.file, warning.column) == ("REFURB", "years")


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (Edit("price", "150001", "NEW", 1), "cap"),
        (Edit("price", "-1", "NEW", 1), "NEW, column price"),
        (Edit("price", "", "NEW", 1), "not a number"),
        (Edit("price", "1", "NEW", 2), "only 1 pair"),
        (Edit("years", "11", "NEW", 1), "column years"),
        (Edit("exempt", "1", "NEW", 1), "not understood"),
        (Edit("required_mw", "1.0001", "Dublin"), "kW"),
        (Edit("required_mw", "1", "Dubln"), "did you mean 'Dublin'"),
        (Edit("demand_mw", "0.0001"), "whole kW"),
        (Edit("demand_percent", "-101"), "from -100"),
        (Edit("withdrawn", "yes", "OLD"), "unknown unit"),
        (Edit("seed", "1"), "not understood"),
    ],
)
def test_a_bad_edit_is_refused_by_name(edit, said):
    with pytest.raises(auction.InputError, match=said):
        edited(SMALL, edits_from([edit._asdict()]))
