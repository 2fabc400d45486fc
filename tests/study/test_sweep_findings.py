"""What a sweep claims: no more than its draws show, and any shortfall or assumed offer first."""

import random
from statistics import fmean

import pytest

import auction
from auction.report.views import view_of
from auction.study.sweep.chance import FALSE_ALARMS, is_clear_of_chance, is_clear_within_draws
from auction.study.sweep.drivers import Driver, FactorLevel

OUTCOMES = {
    "normal": lambda dice: dice.gauss(0, 1),
    "skewed": lambda dice: dice.lognormvariate(0, 2),
    "yes or no": lambda dice: float(dice.random() < 0.3),
}


def false_alarms(sizes, outcome, tests, studies):
    """The share of studies in which any of so many factors with no bearing is called clear."""
    dice = random.Random(1)
    alarms = 0
    for _ in range(studies):
        factors = [[[outcome(dice) for _ in range(size)] for size in sizes] for _ in range(tests)]
        if any(is_clear_of_chance(groups, tests) for groups in factors):
            alarms += 1
    return alarms / studies


@pytest.mark.parametrize(("sizes", "tests"), [((2, 3), 1), ((2, 3), 6), ((10, 10, 10), 1), ((6, 6, 6), 3)])
def test_false_alarms_are_no_more_than_claimed_over_all_the_tests_of_a_study(sizes, tests):
    shares = [false_alarms(sizes, outcome, tests, studies=300) for outcome in OUTCOMES.values()]
    standard_error = (FALSE_ALARMS * (1 - FALSE_ALARMS) / 900) ** 0.5
    assert fmean(shares) <= FALSE_ALARMS + 2 * standard_error


def test_a_factor_with_a_strong_bearing_is_found():
    dice = random.Random(2)
    for _ in range(20):
        groups = [[dice.gauss(mean, 1) for _ in range(10)] for mean in (0, 2, 4)]
        assert is_clear_of_chance(groups, tests=6)


def test_an_axis_of_a_grid_is_judged_within_each_draw():
    dice = random.Random(3)
    assert not is_clear_within_draws([[1, 1], [1, 1], [1, 1], [0, 1]], tests=1)
    levels = [dice.gauss(0, 1000) for _ in range(15)]
    assert is_clear_within_draws([[level, level + 1] for level in levels], tests=4)

    studies = [[[dice.gauss(0, 1) for _ in range(3)] for _ in range(5)] for _ in range(300)]
    alarms = [draws for draws in studies if is_clear_within_draws(draws, tests=1)]
    assert len(alarms) <= 22  # 5% of 300, and two standard errors


def in_words(means):
    levels = [FactorLevel(f"at {1_000 + 50 * place} MW", 1, mean) for place, mean in enumerate(means)]
    return Driver("outcome", "case", "factor", "it", 1, True, levels).means_in_words(str)


def test_extremes_that_are_no_threshold_do_not_read_as_one():
    assert in_words([0, 0, 1, 1, 0, 1, 1, 1, 1]) == (
        "it goes up and down over the 9 values as listed, and is lowest, 0, at 1000 MW, at 1050 MW and 1 more; "
        "highest, 1, at 1100 MW, at 1150 MW and 4 more"
    )
    assert in_words(range(9)) == "lowest, 0, at 1000 MW; highest, 8, at 1400 MW"


def test_a_mean_change_that_one_draw_of_several_makes_is_too_close_to_call(study):
    vary = "{ what = 'required_mw', area = 'Dublin', set = { uniform = [0, 100] } }"
    sweep = auction.sweep(study(f"scenario = 'five-year-gate'\ndraws = 4\nvary = [{vary}]"), workers=1, certify=False)
    changes = [run["annual_payment_change"] for run in sweep.tables()["runs"] if run["against"]]
    assert len([change for change in changes if change]) in (1, 2)

    view = view_of(sweep)
    assert "first-year cost is too close to call" in view.points[0]
    assert "too close" not in view.lead
    assert not [figure for figure in view.figures if "first-year" in figure.label]


def test_a_shortfall_at_some_points_of_a_grid_leads(study):
    vary = "{ what = 'required_mw', area = 'Dublin', set = [200, 400] }"
    view = view_of(auction.sweep(study(f"scenario = 'five-year-gate'\nvary = [{vary}]"), workers=1, certify=False))
    assert view.lead.startswith("Areas fall short of their requirements in 1 of 2 auctions")
    assert "by up to 70 MW" in view.lead
    assert view.figures[0].alarming


@pytest.mark.parametrize("name", ["dry-run", "dry-run.xlsx"])
def test_a_unit_of_ours_with_no_offer_is_named_in_every_lead(command, tmp_path, name):
    files = {
        "qualified.csv": "unit,owner,technology,de-rated MW,existing or new\n"
        "BIG,Oak,Gas turbine,700,existing\nIDLE,Ash,Gas turbine,200,existing\nKEEN,Ash,Gas turbine,90,existing\n",
        "mine.csv": "unit,mw,price,cost,flexible\nKEEN,90,30000,25000,yes\n",
        "parameters.toml": "requirement_mw = 900\nnet_cone = 100000\n",
    }
    options = []
    for file, text in files.items():
        (tmp_path / file).write_text(text, encoding="utf-8")
        options += [f"--{file.partition('.')[0]}", tmp_path / file]
    made = tmp_path / name
    assert command("new", made, *options).status == 0

    answers = [
        auction.sweep(made, workers=1, certify=False),
        auction.bid(made, step=25_000, draws=2, workers=1, certify=False),
        auction.explain(made, "Ash", certify=False),
    ]
    for answer in answers:
        assert answer.conclusions[0].units == ("IDLE",)
        assert "count IDLE at an assumed price" in view_of(answer).lead
