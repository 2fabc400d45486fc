"""Numbers as people write them, decided by column."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auction.files.cells.numbers import decimal_text, numeral


def offers(*rows, gap=","):
    """From pairs of MW and price."""
    lines = [("unit", "mw", "price", "flexible"), *((f"U{n}", *row, "yes") for n, row in enumerate(rows))]
    return "\n".join(gap.join(f'"{cell}"' for cell in line) for line in lines)


@pytest.mark.parametrize(
    ("text", "price"),
    [
        ("46150.10", "46150.1"),
        ("€46,150.50", "46150.5"),
        ("46.150,50 €", "46150.5"),
        ("46\u202f150,5", "46150.5"),
        ("46'150", "46150"),
        ("EUR 46150", "46150"),
        ("46,150", "46150"),
        ("4.615E+04", "46150"),
        ("46150.000000000007", "46150"),
        ("46149.999999999993", "46150"),
        ("46.15 €/kW", "46150"),
        (" €-   ", "0"),
        (" -   ", "0"),
        ("46.15k", "46150"),
        ("0.123456789012", "0.123456789012"),
    ],
)
def test_a_price_is_exact_however_it_is_dressed(load, text, price):
    assert load(offers=offers(("1", text))).pairs[0].price == Fraction(price)


@pytest.mark.parametrize("text", ["(1,250.5)", "(€1,250.5)", "€(1,250.5)", "−1250.5", "-€1250.5", "1250.5-"])
def test_negatives(text):
    assert numeral(text).with_point == Fraction("-1250.5")


@pytest.mark.parametrize(
    "text",
    ["$5", "1,23,4", "12 34", "1_000", "0x10", "1/2", "about 5", "5-10", "nan", "inf", "1e999999999", "5%", "-5"],
)
def test_what_is_no_price_is_refused_at_its_cell(refused, text):
    (problem,) = refused(offers=offers(("1", text)))
    assert (problem.row, problem.column) == (2, "price")
    assert text in problem.message


@pytest.mark.parametrize(("gap", "text"), [(",", "1,234"), (";", "1,234"), (";", "1.234"), ("\t", "1.234")])
def test_a_figure_that_cannot_be_told_is_refused(refused, gap, text):
    (problem,) = refused(offers=offers((text, "40000"), gap=gap))
    assert (problem.message, problem.cure) == (f"'{text}' could be 1.234 or 1234", "write 1.2340 or 1234")


def test_both_readings_of_a_round_thousand_are_named(refused):
    (problem,) = refused(offers=offers(("3,000", "40000")))
    assert (problem.message, problem.cure) == ("'3,000' could be 3 or 3000", "write 3.0000 or 3000")


@pytest.mark.parametrize(("other", "kw"), [("12.5", 1_234_000), ("12,5", 1_234), ("0,125", 1_234)])
def test_another_cell_of_the_column_settles_it(load, other, kw):
    scenario = load(offers=offers(("1,234", "40000"), (other, "40000"), gap=";"))
    assert (scenario.pairs[0].kw, scenario.warnings) == (kw, ())


def test_a_later_table_settles_it_with_a_warning(load):
    scenario = load(offers=offers(("1.234", "40000"), gap=";"), demand="mw;price\n100.5;90000\n200;0")
    assert scenario.pairs[0].kw == 1234
    assert [problem.message for problem in scenario.warnings] == ["'1.234' is read as 1.234"]


def test_between_commas_a_point_is_decimal_unless_the_files_show_otherwise(load, refused):
    assert load(offers=offers(("1.234", "40000"))).pairs[0].kw == 1234
    assert "could be" in refused(offers=offers(("1.234", "40000")), demand='mw,price\n"100,5",90000')[0].message
    assert "could be" in refused(offers=offers(("1", "46.150 €")))[0].message
    assert "'46.150' is read as 46.15" in [problem.message for problem in load(offers=offers(("1", "46.150"))).warnings]


def test_a_point_is_no_thousands_mark_beside_bare_figures(load, refused):
    assert load(offers=offers(("1", "46.150"), gap=";")).pairs[0].price == 46150
    assert "could be" in refused(offers=offers(("1", "46.150"), ("1", "30000"), gap=";"))[0].message


def test_two_decimal_marks_in_a_column_are_refused(refused):
    assert "different decimal marks" in refused(offers=offers(("1.5", "1"), ("2,5", "1")))[0].message


@pytest.mark.parametrize(("text", "kw"), [("0.30000000000000004", 300), ("99.99999999999", 100_000), ("250 kW", 250)])
def test_quantities_are_whole_kw(load, text, kw):
    assert load(offers=offers((text, "40000"))).pairs[0].kw == kw


@pytest.mark.parametrize(("text", "words"), [("1.0005", "finer than a kW"), ("0", "too low"), ("€5", "is money")])
def test_a_bad_quantity_is_never_rounded_away(refused, text, words):
    assert words in refused(offers=offers((text, "40000")))[0].message


def test_a_word_for_nothing_that_becomes_a_number_is_told(load, refused):
    scenario = load(constraints="area,required_mw,maximum_mw,awarded_mw\nX,NaN,n/a,-")
    assert (scenario.areas[0].required_kw, scenario.areas[0].maximum_kw) == (0, None)
    assert "'NaN' is read as 0" in [problem.message for problem in scenario.warnings]
    assert "a dash could be zero" in refused(constraints="area,maximum_mw\nX,-")[0].message


@given(st.integers(-(10**15) + 1, 10**15 - 1), st.integers(0, 12))
def test_fifteen_digits_survive_as_text_and_as_a_float(digits, places):
    number = Fraction(digits, 10**places)
    assert numeral(decimal_text(number)).with_point == numeral(float(number)).with_point == number
