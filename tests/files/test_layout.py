"""Headings, and rows that are not data."""

import pytest

HEAD = "unit,mw,price,flexible"


def said(scenario):
    return [problem.message for problem in scenario.warnings]


@pytest.mark.parametrize(
    "text",
    [
        "Flexible?,Price (€/MW/yr),Quantity (MW),CMU\nY,40000,100,A",
        "UNIT ,De-rated MW,Offer Price €/kW/year,Flexible (Y/N)\nA,100,40,TRUE",
        "unit,MW (MW),price_eur_per_kw,flexible\nA,100,40,1",
        "unit,kW,Price (€'000/MW),flexible\nA,100000,40,flexible",
        "unit,mw,Price (€/kWa),flexible,years\nA,100,40,yes,1-year",
        f"{HEAD}\n,MW,€/kW,\nA,100,40,yes",
        f",MW,€/kW,\n{HEAD}\nA,100,40,yes",
        f"{HEAD}\n,-,-,\nA,100,40000,yes",
        f"Offers in €/MW (not €/kW)\n\n{HEAD},,Notes\n\nA,100,40000,yes,,\n,,,,,\n",
        f"{HEAD},exempt,area\nA,100,40000,yes,-,-",
        f"{HEAD},\nA,100,40000,yes,\n{HEAD},",
        "| unit | mw | price | flexible |\n|---|---|---|---|\n| A | 100 | 40000 | yes |",
        f'{HEAD}\n="A",100,40000,yes,\n\x1a',
    ],
)
def test_an_ordinary_layout_gives_the_clean_result_and_no_warning(load, text):
    clean, found = load(), load(offers=text)
    assert (found, found.warnings) == (clean, ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEAD},exemt\nA,1,1,y,y", "did you mean 'exempt'?"),
        (f"{HEAD},Exemption sought\nA,1,1,y,y", "did you mean 'exempt'?"),
        (f"{HEAD},yaers\nA,1,1,y,5", "did you mean 'years'?"),
        (f"{HEAD},Non-exempt\nA,1,1,y,y", "swap its yes and no"),
        ("unit,mw,Price (€/MWh),flexible\nA,1,1,y", "in other units"),
        ("unit,mw,Price (€/kW/month),flexible\nA,1,1,y", "in other units"),
        ("unit,mw,Price ($),flexible\nA,1,1,y", "in other units"),
        (f"{HEAD},Duration (months)\nA,1,1,y,6", "in other units"),
        ("unit,mw,Price (monthly),flexible\nA,1,1,y", "in other units"),
        (f"{HEAD}\nTotal Energy 1,1,40000,\nB,2,50000,y", "blank"),
        (f"{HEAD},Price\nA,1,1,y,2", "two columns"),
        (f"Ours are in €/kW per year\n{HEAD}\nA,1,40,y", "speaks of another unit"),
        (f"{HEAD}\nA,1,46,150,y", "5 cells under 4 headings"),
        ("unit,flexible,mw,price,notes\nA,y,1,46,150,\nB,y,1,900,", "'46,150' may be one number"),
        (f'{HEAD}\n"A,1,1,y\nB,1,1,y', "not closed"),
        (f'{HEAD},notes\nA,1,1,y,"x\nB,1,1,y,\nC,1,1,y,z"', "not closed"),
        (f"{HEAD}\nA,1,#REF!,y", "shows #REF!"),
        (f"{HEAD}\nA,1,=B2*2,y", "formula with no saved value"),
        (f"{HEAD}\nA,1,1,", "blank"),
        (f"{HEAD}\nA,1,1,maybe", "neither yes nor no"),
        ("", "it is empty"),
        ("A,1,1,no", "no row of headings"),
        (f"{HEAD}\nÁth,1,1,y\n".encode() + "Bán,1,1,y".encode("cp1252"), "two encodings"),
    ],
)
def test_a_layout_that_could_mislead_is_refused_with_its_cause(refused, text, words):
    assert any(words in str(problem) and "offers.csv" in problem.file for problem in refused(offers=text))


@pytest.mark.parametrize("row", ["Total,150,,", "TOTAL:,150,90000,"])
def test_a_labelled_total_that_adds_up_is_only_listed(load, row):
    scenario = load(offers=f"{HEAD}\nA,100,40000,y\nB,50,50000,y\n{row}")
    assert (list(scenario.units), said(scenario)) == (["A", "B"], [])
    assert [(skipped.row, skipped.reason) for skipped in scenario.tables_read[0].skipped] == [(4, "a total")]


@pytest.mark.parametrize("row", ["Total,170,,", ",150,,", "Dublin total,150"])
def test_any_other_totals_row_is_skipped_with_a_warning(load, row):
    scenario = load(offers=f"{HEAD}\nA,100,40000,y\nB,50,50000,y\n{row}")
    assert (list(scenario.units), said(scenario)) == (["A", "B"], ["skipped a totals row"])


def test_a_unit_may_be_called_total(load):
    assert list(load(offers=f"{HEAD}\nA,100,40000,y\nTotal,100,50000,y").units) == ["A", "Total"]


def test_a_total_of_areas_is_told_from_an_area(load, refused):
    assert len(load(constraints="area,required_mw\nX,5\nY,6\nTotal,11").areas) == 2
    assert len(load(constraints="area,required_mw\nX,\nTotal,0").areas) == 1
    assert len(load(constraints="area,parent,required_mw\nX,Total,5\nTotal,,5").areas) == 2
    assert "looks like a totals row" in refused(constraints="area,required_mw\nX,5\nTotal,9")[0].message


def test_a_calendar_year_is_not_a_duration(load):
    scenario = load(offers=f"{HEAD},Year,Duration (years),kind\nA,1,40000,y,2028,5,new")
    assert (scenario.pairs[0].years, scenario.tables_read[0].not_read) == (5, ("Year",))


def test_an_extra_column_that_shares_a_word_with_one_of_ours_is_only_listed(load):
    scenario = load(offers=f"{HEAD},Capacity Year,Contract type\nA,1,40000,y,2028/29,firm")
    assert (said(scenario), scenario.tables_read[0].not_read) == ([], ("Capacity Year", "Contract type"))


def test_an_area_that_no_offer_can_serve_gets_a_warning(load):
    scenario = load(offers=f"{HEAD},area\nA,1,40000,y,X", constraints="area,parent,required_mw\nW,,5\nX,W,5\nAll,,10")
    assert said(scenario) == ["no offer lies in 'All', so it will end short"]


def test_a_setting_in_the_wrong_column_is_refused(refused):
    assert "not read: '3'" in refused(settings="rules,cmc-v11\nseed,,3")[0].message


def test_names_stay_as_they_are_but_for_spaces(load):
    names = ["007", "7", "NA", "1e3", " Du\u0301n\u00a0 Mór\u200b"]
    scenario = load(offers="\n".join([HEAD, *(f"{name},1,40000,y" for name in names)]))
    assert set(scenario.units) == {"007", "7", "NA", "1e3", "Dún Mór"}


def test_names_that_nearly_agree_are_kept_apart_with_a_warning(load):
    scenario = load(offers=f"{HEAD},participant\nA,1,40000,y,Elm\na,1,40000,y,ELM.\n#B,1,40000,y,")
    assert said(scenario) == [
        "'a' and 'A' are read as two units",
        "'#B' is read as a unit",
        "'ELM.' and 'Elm' are read as two participants",
    ]


def test_prices_that_look_per_kw_get_a_warning(load):
    (warning,) = load(offers=f"{HEAD}\nA,1,46.15,y").warnings
    assert "price (per kW)" in warning.cure
