"""What a study file means, and what its tables say."""

from fractions import Fraction
from statistics import fmean, quantiles

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
from auction.files.scenario.writer import write_scenario
from auction.study.draws.dice import Dice
from auction.study.draws.study_file import bundled_studies, read_study
from auction.study.statistics import percentile, percentile_interval, share_interval
from tests.study.sweeps import RANDOM, SAMPLE, outcome

SCENARIO = f"scenario = '{SAMPLE / 'auction'}'\n"


def varied(study, table):
    """The auction of the first run, under one variation given as a line of keys."""
    return read_study(study(f"{SCENARIO}vary = [{{ {table} }}]")).scenario(1)


def of(scenario, unit, field):
    return [getattr(pair, field) for pair in scenario.pairs if pair.unit.name == unit]


def test_the_kept_study_still_gives_its_kept_runs(sample):
    resumed = auction.sweep(sample, workers=1, journal=sample / "runs.jsonl")
    assert resumed.to_dict()["run"]["resumed_runs"] == 24
    assert outcome(auction.sweep(sample, workers=1)) == outcome(resumed)


@pytest.mark.parametrize(("file", "old"), [("study.toml", "format = 1"), ("runs.jsonl", '"format": 1')])
def test_a_later_format_is_refused_with_the_cure(sample, file, old):
    (sample / file).write_text((sample / file).read_text().replace(old, old.replace("1", "2")))
    with pytest.raises(auction.InputError, match=r"later version.*upgrade sem-auction") as raised:
        auction.sweep(sample, workers=1, journal=sample / "runs.jsonl")
    assert len(raised.value.problems) == 1


def test_any_run_written_as_a_scenario_clears_to_its_row(sample):
    sweep = auction.sweep(sample, workers=1)
    for row in sweep.tables()["runs"]:
        path = sample / f"run-{row['run']}{'.xlsx' if row['run'] % 11 == 0 else ''}"
        write_scenario(sweep.scenario(row["run"]), path)
        loaded = auction.load(path)
        assert loaded.digest == sweep.scenario(row["run"]).digest
        result = auction.clear(loaded)
        assert (result.welfare, result.contract_payment) == (row["welfare"], row["contract_payment"])
    with pytest.raises(auction.InputError, match="runs 1 to 24"):
        sweep.scenario(25)


def test_every_case_and_every_point_of_the_grid_sees_the_same_draws(sample):
    plan = read_study(sample)
    offers = [[scenario.pairs for scenario in plan.trial(number).scenarios] for number in range(plan.trials)]
    assert [len({pairs for trial in offers[draw : draw + 4] for pairs in trial}) for draw in (0, 4)] == [1, 1]
    assert offers[0] != offers[4]


def test_adding_a_variation_leaves_the_draws_of_the_others_alone(study):
    before = read_study(study(RANDOM)).trial(5).factors
    more = RANDOM.replace("[[vary]]", '[[vary]]\nwhat = "demand_mw"\nadd = { normal = [0, 9] }\n[[vary]]', 1)
    assert read_study(study(more)).trial(5).factors.items() > before.items()


def test_each_variation_does_what_it_says(study):
    assert varied(study, 'what = "required_mw", area = "dublin", add = -30.5').areas[1].required_kw == 149_500
    assert [a.required_kw for a in varied(study, 'what = "required_mw", area = "*", add = -200').areas] == [10**6, 0]
    assert varied(study, 'what = "maximum_mw", area = "Ireland", set = 1900').areas[0].maximum_kw == 1_900_000
    assert varied(study, 'what = "demand_mw", scale = 1.1').curve.corners[1] == (2_200_000, 100_000)
    assert varied(study, 'what = "demand_price", scale = 0.5').curve.corners[1] == (2_000_000, 50_000)
    assert of(varied(study, 'what = "price", unit = "FLEET", set = 1000'), "FLEET", "price") == [1_000, 26_000]
    assert of(varied(study, 'what = "mw", participant = "Elm", scale = 0.5'), "NEW", "kw") == [125_000]
    assert of(varied(study, 'what = "years", kind = "new", set = 7'), "NEW", "years") == [7]
    assert of(varied(study, 'what = "exempt", years = 10, set = false'), "NEW", "exempt") == [False]
    assert list(varied(study, 'what = "withdrawn", area = "Ireland", set = true').units) == ["NORTH"]
    assert "BATTERY" in varied(study, f"what = 'added', offers = '{SAMPLE / 'entrants.csv'}', set = true").units
    bounds = read_study(study(f"{SCENARIO}vary = [{{ what = 'tier_bounds', set = [[3, 7]] }}]")).trial(0).scenarios
    assert [scenario.rules.tier_bounds for scenario in bounds] == [(), (3, 7)]


def test_a_varied_offer_stays_lawful(study):
    capped = varied(study, 'what = "price", unit = "FLEET", scale = 50')
    assert of(capped, "FLEET", "price") == [Fraction("149999.99"), 150_000]
    assert of(varied(study, 'what = "price", unit = "FLEET", add = -99000'), "FLEET", "price") == [0, Fraction("0.01")]


@pytest.mark.parametrize(
    "table",
    [
        'what = "withdrawn", set = true',
        'what = "demand_mw", scale = 0',
        'what = "maximum_mw", area = "Dublin", set = 10',
        'what = "price", scale = 0',
    ],
)
def test_an_extreme_variation_is_still_a_run(study, table):
    assert auction.sweep(study(f"{SCENARIO}vary = [{{ {table} }}]"), workers=1).status == "optimal"


def test_the_summary_is_that_of_the_runs(study):
    sweep = auction.sweep(study(f'watch = "NEW"{RANDOM}'), workers=1)
    runs, summary = sweep.runs, sweep.summary.set_index("case")
    before, after = (runs[runs.case == case].reset_index() for case in ("cmc-v11", "cmc-07-24"))
    assert list(after.present_value - before.present_value) == pytest.approx(list(after.present_value_change), abs=0.02)
    assert summary.loc["cmc-07-24", "winners_change"] == pytest.approx(fmean(after.winners_change), abs=1e-6)
    assert summary.loc["cmc-v11", "annual_payment"] == pytest.approx(before.annual_payment.mean(), abs=0.01)
    chance = sweep.units.set_index(["case", "unit"]).chance["cmc-07-24", "NEW"]
    assert 0 < chance == summary.loc["cmc-07-24", "NEW_chance"] == round((after.NEW_mw > 0).mean(), 6) < 1
    spread = sweep.percentiles.query("measure == 'annual_payment_change' and among == 'changed' and percentile == 50")
    assert spread.value.item() == pytest.approx(after[after.winners_change.eq(True)].annual_payment_change.median())
    changed = after[after.winners_change.eq(True)].iloc[0]
    (difference,) = auction.compare(sweep.scenario(changed.run)).tables()["differences"]
    assert difference["present_value_change"] == changed.present_value_change


def test_a_grid_has_a_row_for_each_point_and_no_intervals(study):
    vary = 'vary = [{ what = "required_mw", area = "Dublin", set = [0, 190] }, { what = "demand_mw", add = 5 }]'
    sweep = auction.sweep(study(SCENARIO + vary), workers=1)
    assert list(sweep.grid.query("case == 'cmc-07-24'").winners_change) == [0, 1]
    assert sweep.to_dict()["grid_factors"] == ["required_mw"]
    assert sweep.summary.winners_change_low.isna().all() and sweep.units.low.isna().all()


def test_a_share_has_wilsons_interval():
    assert share_interval(0.5, 100) == pytest.approx((0.4038, 0.5962), abs=1e-4)
    assert share_interval(0, 10) == pytest.approx((0, 0.2775), abs=1e-4)


@settings(max_examples=30)
@given(st.lists(st.integers(-1000, 1000), min_size=2))
def test_percentiles_are_a_spreadsheets(values):
    expected = quantiles(values, n=20, method="inclusive")
    assert [percentile(sorted(values), n / 20) for n in range(1, 20)] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("share", [0.05, 0.5, 0.95])
def test_the_interval_of_a_percentile_holds_the_true_one_nineteen_times_in_twenty(share):
    dice, held = Dice("coverage"), 0
    for _ in range(500):
        low, high = percentile_interval(sorted(dice.between(0, 1) for _ in range(200)), share, 200)
        held += low <= share <= high
    assert 0.93 <= held / 500 < 0.995


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("drawz = 5", "did you mean 'draws'?"),
        ("draws = 5", "nothing is random"),
        ('rules = ["cmc-v12"]', "did you mean 'cmc-v11'?"),
        ('watch = ["NEWW"]', "did you mean 'NEW'?"),
        ('synthetic = "t4"', "a scenario or a synthetic family"),
        ("discount_rate = 5", "0.05 for 5%"),
        ('against = { cmc-v11 = "price-only" }', "not among the study's rules"),
        ('[vary]\nwhat = "price"', "double brackets"),
        ('vary = [{ what = "prices", scale = 1 }]', "did you mean 'price'?"),
        ('vary = [{ what = "price", area = "Dublim", scale = 1 }]', "did you mean 'Dublin'?"),
        ('vary = [{ what = "price", kind = "new", participant = "Alder", scale = 1 }]', "no pair meets"),
        ('vary = [{ what = "price", scale = { uniform = [0.9, 1.1] } }]', "how many draws"),
        ('vary = [{ what = "price", scale = { uniform = [2, 1] } }]', "cannot be drawn"),
        ('vary = [{ what = "price", scale = 110 }]', "1.1 for 10% more"),
        ('vary = [{ what = "price", scale = nan }]', "not a number"),
        ('vary = [{ what = "price", set = 200000 }]', "above the price cap"),
        ('vary = [{ what = "price", add = [1, 2], each = true }]', "only random values"),
        ('vary = [{ what = "price", add = 1 }, { what = "price", add = 2 }]', "a name of its own"),
        ('vary = [{ what = "price", add = 1, name = "welfare" }]', "already has a column"),
        ('vary = [{ what = "price", add = { from = 9, to = 1, step = 1 } }]', "do not lead"),
        ('vary = [{ what = "required_mw", add = 1 }]', "belongs to an area"),
        ('vary = [{ what = "maximum_mw", area = "Ireland", add = 1 }]', "no maximum"),
        ('vary = [{ what = "years", set = 2.5 }]', "cannot take 2.5"),
        ('vary = [{ what = "tier_bounds", set = [3, 5] }]', "[[5], [3, 5, 7]]"),
        ('vary = [{ what = "added", offers = "absent.csv", set = true }]', "absent.csv"),
    ],
)
def test_a_slip_in_a_study_is_told_with_its_cure(study, text, said):
    with pytest.raises(auction.InputError) as raised:
        read_study(study(SCENARIO + text))
    assert said in str(raised.value) and all(problem.file for problem in raised.value.problems)


ODD = ["[]", "{}", "[[]]", "[{}]", '""', "true", "-1", "0", "1e400", "2.5", "1979-05-27", '["a", 1]', "{ a = [1] }"]


@settings(max_examples=80)
@given(st.data())
def test_any_value_under_any_key_is_read_or_refused(tmp_path_factory, data):
    lines = (SAMPLE / "study.toml").read_text().splitlines()
    place = data.draw(st.sampled_from([i for i, line in enumerate(lines) if " = " in line]))
    lines[place] = f"{lines[place].partition(' = ')[0]} = {data.draw(st.sampled_from(ODD))}"
    text = "\n".join(lines)
    for name in ("auction", "entrants.csv", "seven-years.toml"):
        text = text.replace(f'"{name}"', f"'{SAMPLE / name}'")
    (path := tmp_path_factory.getbasetemp() / "odd.toml").write_text(text)
    try:
        assert read_study(path).trial(0).scenarios
    except auction.InputError as error:
        assert all(problem.cure for problem in error.problems)


def test_the_bundled_studies_are_found_by_name_and_say_that_they_are_synthetic():
    assert bundled_studies()
    for name in bundled_studies():
        assert "synthetic" in read_study(name).description


def test_a_factor_that_only_chance_links_to_the_outcome_is_not_called_its_cause(study):
    # Demand sets the cost. Dublin's maximum is always more than it has, so it can change nothing.
    varied = (
        "{ name = 'demand', what = 'demand_mw', add = { uniform = [-300, 300] } }, "
        "{ name = 'maximum', what = 'maximum_mw', area = 'Dublin', set = { uniform = [600, 900] } }"
    )
    sweep = auction.sweep(study(f"{SCENARIO}rules = ['cmc-07-24']\ndraws = 30\nvary = [{varied}]"), workers=1)
    of_cost = {row["factor"]: row for row in sweep.tables()["drivers"] if row["outcome"] == "annual_payment"}
    assert of_cost["demand"]["clear_of_chance"]
    assert of_cost["maximum"]["explained"] > 0.001
    assert not of_cost["maximum"]["clear_of_chance"]
