"""Projects, the safe bid and a least chance, checked by clearing every choice and discounting every cash flow."""

from dataclasses import replace
from fractions import Fraction
from random import Random
from statistics import fmean

import pytest

import auction
from auction.clearing.engine import clear
from auction.domain.bidders.projects import ProjectOption
from auction.domain.offers import Pair, Unit
from auction.files.scenario.writer import write_scenario
from auction.report.views import view_of
from auction.study.draws.study_file import open_study, read_study
from auction.study.statistics import mean_interval
from tests.study.bidders import STEP, dublin, offer, owned_auction

RATE = Fraction(105, 100)
SITE = """unit,option,mw,years,capex (€m),fixed_cost (€000),other_income,life,later_price
SITE,small,100,10,70,2500,1500000,20,{later}
SITE,large,200,10,130,4500,3000000,20,{later}
SITE,large-short,200,5,130,4500,3000000,20,{later}
"""
UNSURE_RIVAL = """draws = 30
rules = "cmc-v11"
[[vary]]
what = "price"
unit = "RIVAL"
set = { uniform = [70000, 150000] }
"""


def bid(source, *participant, **options):
    return auction.bid(source, *participant, **{"step": 10_000, "workers": 1, "certify": False} | options)


def site(folder, projects=None, study=None, later=45_000, scenario=None):
    scenario = scenario or dublin(
        200,
        offer("FLEET", None, 1000, 50_000),
        offer("RIVAL", "Dublin", 200, 92_000, 10),
        offer("SITE", "Dublin", 200, 100_000, 10, participant="Us"),
    )
    write_scenario(scenario, folder)
    if projects != "":
        (folder / "projects.csv").write_text(projects or SITE.format(later=later), encoding="utf-8")
    if study:
        (folder / "study.toml").write_text(study)
    return folder


def by_option(advice):
    return {row["option"]: row for row in advice.to_dict()["options"]}


def chosen(advice):
    return advice.to_dict()["decisions"][0]["option"]


@pytest.mark.parametrize(
    ("rules", "short_bid", "best"),
    [("cmc-v11", (90_000, 9_053_461), "large"), ("cmc-07-24", (150_000, 63_604_867), "large-short")],
)
def test_three_options_for_one_site_come_out_to_the_euro(tmp_path, rules, short_bid, best):
    options = by_option(bid(site(tmp_path), rules=rules))
    assert [row["break_even"] for row in options.values()] == [74_849.42, 64_647.75, 80_042.28]
    assert (options["small"]["outcome"], options["small"]["margin"]) == ("loses", 0)
    assert (options["large"]["price"], options["large"]["margin"]) == pytest.approx((90_000, 41_110_301), abs=1)
    assert (options["large-short"]["price"], options["large-short"]["margin"]) == pytest.approx(short_bid, abs=1)
    assert [name for name, row in options.items() if row["chosen"]] == [best]


# By brute force


def cash_flows(option, paid_price):
    """An option's worth over losing, year by year."""
    total = -option.capex - option.if_lost
    for year in range(option.life):
        price = paid_price if year < option.years else option.later_price
        total += (price * Fraction(option.kw, 1000) + option.other_income - option.fixed_cost) / RATE**year
    return total


def break_even(option):
    at_zero = cash_flows(option, 0)
    return -at_zero / (cash_flows(option, 1) - at_zero)


def drawn_projects(seed):
    """An auction in which every unit of P has options. Its first is new, and its second must offer."""
    random = Random(seed)
    scenario = owned_auction(seed)
    areas = [area.name for area in scenario.areas] or [None]
    largest_kw = max(pair.kw for pair in scenario.pairs)
    size = Fraction(largest_kw, 1000)
    pairs = []
    options = []
    for name, kind in (("P-NEW", "new"), ("P-OLD", "existing")):
        unit = Unit(name, random.choice(areas), participant="P")
        pairs.append(Pair(unit, largest_kw, Fraction(30_000), False, kind=kind))
        for number in range(3):
            runs_on = kind == "existing" and number == 0
            years = 1 if runs_on else random.choice([3, 5] if kind == "existing" else [1, 5, 10])
            options.append(
                ProjectOption(
                    unit=name,
                    name=f"option {number}",
                    kw=random.randint(largest_kw // 2 + 1, largest_kw),
                    years=years,
                    kind="refurbished" if kind == "existing" and not runs_on else kind,
                    exempt=years > 1 and random.random() < 0.8,
                    life=years if runs_on else years + random.choice([0, 4, 12]),
                    capex=0 if runs_on else size * random.randrange(20_000, 300_000, 1_000),
                    fixed_cost=size * random.randrange(5_000, 20_000, 1_000),
                    other_income=size * random.randrange(0, 20_000, 1_000),
                    later_price=Fraction(random.randrange(0, 50_000, 5_000)),
                    if_lost=size * -5_000 if kind == "existing" else 0,
                )
            )
    return replace(scenario, pairs=(*scenario.pairs, *pairs)), options


def worth(scenario, choices):
    """The cash flows of some units' choices, each an option and a price, or None."""
    pairs = [pair for pair in scenario.pairs if pair.unit.name not in choices]
    for option, price in filter(None, choices.values()):
        unit = scenario.units[option.unit]
        pairs.append(Pair(unit, option.kw, price, False, option.years, option.exempt, option.kind))
    total = 0
    for award in clear(replace(scenario, pairs=tuple(pairs))).outcome:
        if award.kw and award.pair.unit.name in choices:
            option, _ = choices[award.pair.unit.name]
            total += cash_flows(option, award.paid_price)
    return total


def bids_of(scenario, option):
    cap = scenario.price_cap
    if option.kind == "existing":
        cap = scenario.existing_price_cap or cap
    cost = -(-break_even(option) * 100 // 1) / Fraction(100)
    if cost > cap:
        return []
    return [(option, Fraction(price)) for price in {max(cost, level) for level in (*range(0, int(cap), STEP), cap)}]


@pytest.mark.parametrize("seed", range(12))
def test_no_single_change_of_option_or_level_beats_the_answer_whose_margin_is_its_cash_flows(tmp_path, seed):
    scenario, options = drawn_projects(seed)
    write_scenario(scenario, tmp_path, options)
    advice = bid(tmp_path, step=STEP)
    rows = advice.to_dict()["options"]

    choices = dict.fromkeys(("P-NEW", "P-OLD"))
    for option, row in zip(options, rows, strict=True):
        assert row["break_even"] == pytest.approx(float(break_even(option)), abs=0.006)
        if row["chosen"]:
            choices[option.unit] = (option, Fraction(str(row["price"])))
    assert choices["P-OLD"] is not None
    margin = worth(scenario, choices)
    assert advice.margin["mean"] == pytest.approx(float(margin), abs=0.01)

    assert worth(scenario, choices | {"P-NEW": None}) <= margin
    for option, row in zip(options, rows, strict=True):
        margins = [worth(scenario, choices | {option.unit: choice}) for choice in bids_of(scenario, option)]
        assert (row["outcome"] == "above-cap") == (not margins)
        if margins:
            assert max(margins) <= margin + 1_000
        if margins and not row["chosen"]:
            assert row["against_chosen"] == pytest.approx(float(max(margins) - margin), abs=0.02)


def test_the_choice_changes_at_the_later_prices_that_are_given(tmp_path):
    [decision] = bid(site(tmp_path / "first"), rules="cmc-v11").to_dict()["decisions"]
    assert (decision["option_below"], decision["option_above"]) == (None, "large-short")
    below = decision["later_price_below"]
    above = decision["later_price_above"]
    for later, option in ((below, None), (below + 2, "large"), (above - 2, "large"), (above, "large-short")):
        assert chosen(bid(site(tmp_path / str(later), later=later), rules="cmc-v11")) == option


def test_a_bid_at_cost_that_is_paid_the_clearing_price_outlasts_a_fall_in_the_later_price(tmp_path):
    scenario = dublin(0, offer("FLEET", None, 2000, 48_000, flexible=True), offer("SITE", None, 10, 9, 10, False, "Us"))
    projects = "unit,option,mw,years,capex (€m),life,later_price\nSITE,only,10,10,5,20,{}\n"

    def advice(later):
        return bid(site(tmp_path / str(later), projects.format(later), scenario=scenario), step=50_000)

    below = advice(40_000).to_dict()["decisions"][0]["later_price_below"]
    assert (chosen(advice(below)), chosen(advice(below + 100))) == (None, "only")


def test_an_option_above_its_cap_is_not_built_but_a_plant_must_offer(tmp_path):
    scenario = dublin(0, offer("OLD", None, 100, 40_000, participant="Us"), offer("SITE", None, 50, 9, 10, False, "Us"))
    projects = "unit,option,mw,years,capex,fixed_cost\nOLD,run on,100,1,0,6000000\nSITE,dear,50,10,90000000,0\n"
    advice = bid(site(tmp_path, projects, scenario=scenario))
    assert [(row["unit"], row["price"]) for row in advice.to_dict()["bids"]] == [("OLD", 50_000)]
    assert by_option(advice)["dear"]["outcome"] == "above-cap"
    assert "not build SITE" in view_of(advice).lead
    assert view_of(advice).charts


def test_a_later_price_that_is_not_given_is_the_replacement_price_and_the_lead_says_so(tmp_path):
    folder = site(tmp_path, later="")
    assert by_option(bid(folder, replacement_price=45_000))["large"]["break_even"] == 64_647.75
    assert "assumes €50,000" in view_of(bid(folder)).lead


def test_a_sterling_units_money_is_in_sterling_unless_its_heading_says_euro(tmp_path):
    pair = offer("SITE", None, 100, 100_000, 10, participant="Us")
    scenario = replace(dublin(0, replace(pair, unit=replace(pair.unit, currency="GBP"))), gbp_per_eur=Fraction(4, 5))
    for place, (heading, capex) in enumerate((("capex", 4_000_000), ("capex (£m)", 4), ("capex (€m)", 5))):
        projects = f"unit,option,mw,years,{heading}\nSITE,only,100,1,{capex}\n"
        advice = bid(site(tmp_path / str(place), projects, scenario=scenario))
        row = by_option(advice)["only"]
        assert (row["break_even_gbp"], row["break_even"], row["cap_gbp"]) == (40_000, 50_000, 120_000)
    assert "£120,000 (€150,000)" in view_of(advice).lead


@pytest.mark.parametrize(
    ("units_currency", "rows_currency", "break_even"),
    [("EUR", "GBP", 50_000), ("EUR", "", 40_000), ("GBP", "EUR", 40_000), ("GBP", "GBP", 50_000), ("GBP", "", 50_000)],
)
def test_a_column_of_currencies_says_what_a_rows_money_is_in(tmp_path, units_currency, rows_currency, break_even):
    pair = offer("SITE", None, 100, 100_000, 10, participant="Us")
    pair = replace(pair, unit=replace(pair.unit, currency=units_currency))
    scenario = replace(dublin(0, pair), gbp_per_eur=Fraction(4, 5))
    projects = f"unit,option,mw,years,capex (m),currency\nSITE,only,100,1,4,{rows_currency}\n"
    advice = bid(site(tmp_path, projects, scenario=scenario))
    assert by_option(advice)["only"]["break_even"] == break_even


def test_the_papers_margin_says_that_it_covers_all_units(tmp_path):
    assert view_of(bid(site(tmp_path))).figures[0].label == "Margin, all units"


# Chances


def wins_and_margins(folder, draws, price):
    """How the option `large` fares at a price in each of some draws."""
    study = read_study(folder)
    option = study.projects[1]
    margins = [float(worth(study.trial(draw).scenarios[0], {"SITE": (option, Fraction(price))})) for draw in draws]
    return fmean(margin > 0 for margin in margins), margins


def only_large(folder):
    rows = SITE.format(later=45_000).replace("small,100,10,70", "small,100,10,700").splitlines()
    return site(folder, "\n".join(rows[:3]), UNSURE_RIVAL)


def test_the_safe_bid_wins_most_often_of_those_that_cannot_be_told_from_the_best(tmp_path):
    folder = only_large(tmp_path)
    [unit] = bid(folder).to_dict()["units"]
    _, best = wins_and_margins(folder, range(30), unit["price"])
    chances = {}
    for price in range(70_000, 150_001, 10_000):
        chance, margins = wins_and_margins(folder, range(30), price)
        low, high = mean_interval([margin - other for margin, other in zip(margins, best, strict=True)])
        if low <= 0 <= high:
            chances[price] = chance
    assert unit["safe_chance"] == pytest.approx(max(chances.values()), abs=1e-6) == chances[unit["safe_price"]]
    assert unit["chance"] < unit["safe_chance"] < 1


def test_a_least_chance_gives_the_best_of_the_bids_that_win_so_often(tmp_path):
    folder = only_large(tmp_path)
    admitted = {}
    for price in range(70_000, 150_001, 10_000):
        chance, margins = wins_and_margins(folder, range(30, 60), price)
        if chance >= 0.8:
            admitted[price] = fmean(margins)
    advice = bid(folder, min_chance=0.8).to_dict()
    assert advice["units"][0]["price"] == max(admitted, key=admitted.get) < bid(folder).units.price[0]
    assert advice["short_of_chance"] == []


@pytest.mark.parametrize("projects", ["", "unit,option,mw,years,capex\nSITE,dear,200,10,170000000\n"])
def test_a_unit_with_no_bid_that_wins_so_often_is_named(tmp_path, projects):
    advice = bid(site(tmp_path, projects, UNSURE_RIVAL), "Us", min_chance=0.95, draws=10)
    assert advice.to_dict()["short_of_chance"] == ["SITE"]
    assert any("95%" in point and "SITE" in point for point in view_of(advice).points)
    assert [row["price"] for row in advice.to_dict()["bids"]] == ([] if projects else [100_000])


def test_no_option_is_ranked_that_would_take_another_unit_below_the_least_chance(tmp_path):
    scenario = dublin(
        200,
        offer("FLEET", None, 1000, 50_000),
        offer("OTHER", "Dublin", 100, 100_000, 10, participant="Us"),
        offer("SITE", "Dublin", 200, 100_000, 10, participant="Us"),
    )
    projects = "unit,option,mw,years,capex (€m)\nSITE,half,100,10,60\nSITE,whole,200,5,20\n"
    folder = site(tmp_path, projects, scenario=scenario)
    assert chosen(bid(folder)) == "whole"
    advice = bid(folder, min_chance=1)
    assert (chosen(advice), advice.to_dict()["short_of_chance"]) == ("half", [])
    assert by_option(advice)["whole"]["outcome"] == "wins-too-seldom"


def test_the_typical_draw_that_is_written_has_the_median_margin(tmp_path, command):
    folder = only_large(tmp_path / "study")
    assert command("bid", folder, "--draws", 5, "--workers", 1, "--no-certify", "--out", tmp_path / "out").status == 0
    advice = bid(folder, draws=5, step=5_000)
    typical = auction.load(tmp_path / "out" / "typical")
    option = read_study(folder).projects[1]
    [pair] = [pair for pair in typical.pairs if pair.unit.name == "SITE"]
    assert float(worth(typical, {"SITE": (option, pair.price)})) == pytest.approx(advice.margin["p50"], abs=0.01)
    assert (
        typical.pairs[1].price
        == read_study(folder).trial(advice.to_dict()["typical_draw"] - 1).scenarios[0].pairs[1].price
    )


def test_a_shortened_contract_leads_with_what_it_assumes_afterwards(tmp_path):
    scenario = auction.load(site(tmp_path, ""))
    pairs = [replace(pair, cost=Fraction(80_000)) if pair.unit.name == "SITE" else pair for pair in scenario.pairs]
    scenario = replace(scenario, pairs=tuple(pairs))
    advice = bid(scenario, "Us", durations=True, replacement_price=60_000)
    assert "from €100,000 to €150,000, and from 10 years to 5" in view_of(advice).lead
    assert "assumes €60,000" in view_of(advice).lead
    [turning] = [finding for finding in advice.conclusions if finding.code == "shorter-contract-breaks-even"]
    for price, years in ((turning.price - 50, 10), (turning.price + 50, 5)):
        assert bid(scenario, "Us", durations=True, replacement_price=price).bids.years[0] == years


# The table


@pytest.mark.parametrize(
    ("heading", "row", "said"),
    [
        ("life", "SIGHT,a,100,10,20", "row 2, column unit: unknown unit 'SIGHT'.*SITE"),
        ("life", "SITE,a,201,10,20", "column mw: .*qualified for 200 MW"),
        ("life", "SITE,a,100,10,9", "column life: a life of 9 years is shorter"),
        ("life", "SITE,a,100,10,20\nSITE,A,50,10,20", "row 3, column option"),
        ("capex", "SITE,a,100,10,70", r"column capex: .*far too little.*capex \(€m\)"),
        ("capex", "SITE,a,100,10,70000", "far too little"),
        ("capex (€m)", "SITE,a,100,10,70000", "far too much"),
        ("capex (£m)", "SITE,a,100,10,70", "no exchange rate"),
        ("later_price", "SITE,a,100,10,45", "per kW"),
        ("grant", "SITE,a,100,10,5000000", "grant"),
    ],
)
def test_a_table_that_cannot_be_right_is_refused(tmp_path, heading, row, said):
    with pytest.raises(auction.InputError, match=said):
        bid(site(tmp_path, f"unit,option,mw,years,{heading}\n{row}\n"))


@pytest.mark.parametrize("study", [None, UNSURE_RIVAL])
def test_a_copy_keeps_the_projects(tmp_path, command, study):
    folder = site(tmp_path / "first", study=study)
    assert command("new", tmp_path / "copy.xlsx", "--from", folder).status == 0
    assert len(open_study(folder).projects) == 3
    assert open_study(tmp_path / "copy.xlsx").projects == open_study(folder).projects


def test_a_study_takes_the_projects_of_the_scenario_that_it_names(tmp_path):
    site(tmp_path / "auction")
    (tmp_path / "mine.toml").write_text('scenario = "auction"\n')
    assert [option.name for option in read_study(tmp_path / "mine.toml").projects] == ["small", "large", "large-short"]


@pytest.mark.parametrize("exempt", ["yes", "no"])
def test_the_first_page_says_how_many_draws_and_which_units_have_no_exemption(tmp_path, exempt):
    projects = f"unit,option,mw,years,capex (€m),exempt\nSITE,large,200,10,130,{exempt}\n"
    advice = bid(site(tmp_path, projects, UNSURE_RIVAL), "Us", draws=3, sensitivity=False)
    assumed = " ".join(view_of(advice).assumptions)
    assert "rest on 3 draws" in assumed
    assert ("With no exemption, SITE cannot win" in assumed) == (exempt == "no")
