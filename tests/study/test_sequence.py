"""Consecutive auctions: the worked example, the books from year to year, and variations that hold from a year."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

import auction
from auction.domain.problems import InputError
from auction.files.scenario.writer import write_scenario
from auction.report.render.folder import write_folder
from auction.study.sequence.sequencing import sequence
from tests.study.bidders import dublin, offer, owned_auction

EXAMPLE = dublin(
    100,
    offer("FLEET", None, 1200, 40_000, flexible=True),
    offer("FIVE", "Dublin", 100, 120_000, 5),
    offer("TEN", "Dublin", 100, 95_000, 10),
)


def by_year(found, rules, column, per=1e6):
    return [row[column] / per for row in found.tables()["years"] if row["rules"] == rules]


def present(amounts):
    return sum(amount / 1.05**year for year, amount in enumerate(amounts))


@pytest.fixture
def varied(study, tmp_path):
    write_scenario(EXAMPLE, tmp_path / "example")
    return lambda text: study(f'scenario = "example"\n{text}')


def test_the_worked_example():
    kept, gone = (sequence(EXAMPLE, lift=lift, certify=False) for lift in ((), "dublin:6"))
    assert by_year(kept, "cmc-v11", "cost") == by_year(gone, "cmc-v11", "cost") == [45.5] * 10
    assert by_year(kept, "cmc-07-24", "cost") == [48] * 5 + [41] * 5
    assert by_year(gone, "cmc-07-24", "cost") == [48] * 5 + [40] * 5
    assert by_year(gone, "cmc-v11", "stranded") == [0] * 5 + [5.5] * 5
    assert not any(by_year(gone, "cmc-07-24", "stranded")) and not kept.years.stranded.any()
    (difference,) = gone.tables()["differences"]
    assert difference["from_premiums"] == pytest.approx(present([2.5e6] * 5 + [-5.5e6] * 5))
    assert difference["present_value_change"] == difference["from_premiums"]
    assert difference["from_clearing_prices"] == difference["from_mw_bought"] == 0


def test_a_contract_in_no_tier_is_stranded_too():
    found = sequence(EXAMPLE, rules="price-only", years=3, lift={"Dublin": 3}, certify=False)
    assert by_year(found, "price-only", "stranded") == [0, 0, 5.5]


def test_it_finds_the_year_by_which_the_constraint_must_go(tmp_path):
    found = sequence(EXAMPLE, returning_price=130_000, certify=False)
    # Five years cost 2.5 million more each. A later one costs 3.5 million more if Dublin needs it, or else 5.5 less.
    changes = {year: present([2.5] * 5 + [3.5 if t < year else -5.5 for t in range(6, 11)]) for year in range(2, 12)}
    assert list(found.lifts.overall_change / 1e6) == pytest.approx(list(changes.values()))
    assert list(found.differences.pays_if_lifted_by) == [max(year for year in changes if changes[year] < 0)] == [7]
    assert "only if the network removes Dublin's requirement by year 7" in " ".join(found.findings)
    assert write_folder(found, tmp_path).is_file() and "lift: Dublin, cmc-07-24 against cmc-v11" in found.figures()


def test_contracts_that_outlast_the_last_year_are_not_free():
    found = sequence(EXAMPLE, years=5, certify=False)
    later = present([0] * 5 + [1] * 5)
    assert list(found.cases.outlasting_value) == pytest.approx([9.5e6 * later, 0])
    assert found.differences.overall_change[0] == pytest.approx(present([2.5e6] * 5) - 5.5e6 * later)
    assert "That turns the sign." in " ".join(found.findings)


def test_a_difference_in_later_clearing_prices_is_told_apart():
    cheap, peaker = offer("FLEET", None, 850, 20_000, flexible=True), offer("PEAK", None, 500, 40_000, flexible=True)
    written = dublin(
        100, cheap, peaker, offer("FIVE", "Dublin", 160, 95_000, 5), offer("TEN", "Dublin", 100, 95_000, 10)
    )
    found = sequence(written, years=2, certify=False)
    assert by_year(found, "cmc-07-24", "clearing_price", 1) == [40_000, 20_000]
    assert found.differences.from_clearing_prices[0] == pytest.approx(-20_000 * 840 / 1.05)
    assert "differ by 60 MW" in " ".join(found.findings)


@pytest.mark.parametrize("seed", range(10))
def test_one_year_is_a_clearing(seed):
    written = owned_auction(seed)
    found, result = sequence(written, rules=written.rules, years=1, certify=False), auction.clear(written)
    assert found.sequence_cases[0].auctions[0].result == result
    assert (found.years.cost[0], found.years.clearing_price[0]) == (result.annual_payment, result.clearing_price)


@pytest.mark.parametrize("seed", range(25))
def test_no_mw_is_under_two_contracts_or_lost(seed):
    written = owned_auction(seed)
    found = sequence(written, rules=written.rules, years=13, certify=False)
    whole, awards = Counter(), []
    for pair in written.pairs:
        whole[pair.unit.name] += pair.kw
    for year, cost in enumerate(found.years.cost, 1):
        auctioned = found.scenario(written.rules.name, year)
        running = [award for first, award in awards if first + award.pair.years > year]
        held, built, returned = Counter(), Counter(), Counter()
        for award in running:
            held[award.pair.unit.name] += award.kw
        for first, award in awards:
            built[award.pair.unit.name] += award.kw * (award.pair.years > 1 and first + award.pair.years <= year)
        for pair in auctioned.pairs:
            held[pair.unit.name] += pair.kw
            returned[pair.unit.name] += pair.kw * (pair.kind == "existing" and not pair.exempt)
        assert held == whole and built <= returned
        assert len({(pair.unit, pair.price) for pair in auctioned.pairs}) == len(auctioned.pairs)
        local = sum(award.kw for award in running if award.pair.unit.area == "Dublin")
        assert auctioned.areas[1].required_kw == max(0, written.areas[1].required_kw - local)
        assert auctioned.curve.end_kw == max(0, written.curve.end_kw - sum(award.kw for award in running))
        result = auction.clear(auctioned)
        assert cost == pytest.approx(float(sum(a.annual_payment for a in (*running, *result.outcome))), abs=0.01)
        awards += [(year, award) for award in result.outcome if award.kw]


def test_built_mw_do_not_wait_behind_an_unbuilt_pair_of_the_same_price():
    first, second = (offer("NEW", None, mw, price, 5) for mw, price in ((1000, 20_000), (100, 50_000)))
    found = sequence(dublin(0, first, second), years=6, certify=False)
    assert [(pair.kind, pair.kw) for pair in found.scenario("cmc-v11", 6).pairs] == [
        ("existing", 1_000_000),
        ("refurbished", 100_000),
    ]


def test_a_year_with_nothing_left_to_offer_or_to_buy():
    found = sequence(dublin(0, offer("ALL", None, 1000, 70_000, 10)), years=11, certify=False)
    assert by_year(found, "cmc-v11", "cost") == [70] * 10 + [50]


def test_with_no_existing_cap_capacity_returns_at_the_first_clearing_price():
    found = sequence(replace(EXAMPLE, existing_price_cap=None), years=6, certify=False)
    assert [pair.price for pair in found.scenario("cmc-07-24", 6).pairs] == [Fraction(40_000), 40_000, 95_000]


def test_variations_hold_from_their_year(varied):
    grows = '[[vary]]\nwhat = "demand_mw"\nadd = 50\nfrom_year = 9\nevery_year = true\n'
    retires = '[[vary]]\nwhat = "withdrawn"\nunit = "FIVE"\nset = true\nfrom_year = 7\n'
    found = sequence(varied(grows + retires), certify=False)
    assert by_year(found, "cmc-07-24", "cost") == [48] * 5 + [41, 45.5, 45.5, 47.5, 49.5]
    assert list(found.cases.outlasting_mw_years) == [0, 600]


def test_a_study_has_a_sequence_on_each_draw(varied, tmp_path):
    path = varied(
        'draws = 4\n[sequence]\nyears = 7\nlift = "Dublin:6"\n'
        '[[vary]]\nwhat = "price"\nunit = "TEN"\nscale = { uniform = [0.8, 1.2] }\n'
    )
    runs, found = auction.sweep(path, workers=1).runs, sequence(path, workers=1)
    changes, (difference,) = runs.sequence_present_value_change.dropna(), found.tables()["differences"]
    assert len(set(changes)) == 4 and difference["present_value_change"] == pytest.approx(changes.mean())
    assert difference["present_value_change_low"] < changes.mean() < difference["present_value_change_high"]
    assert found.cases.stranded[0] == pytest.approx(runs.query("rules == 'cmc-v11'").sequence_stranded.mean())
    assert write_folder(found, tmp_path / "out").is_file()


def test_the_points_of_a_grid_are_never_averaged(varied):
    path = varied('[[vary]]\nname = "need"\nwhat = "required_mw"\narea = "Dublin"\nset = [0, 100]\nfrom_year = 2\n')
    found = sequence(path, rules="cmc-v11", years=2, workers=1).years.query("year == 2")
    assert dict(zip(found.case, found.stranded, strict=True)) == {"cmc-v11 / need 0": 5.5e6, "cmc-v11 / need 100": 0}


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"lift": "Dublin"}, "cannot lift 'Dublin'"),
        ({"lift": "Dublin:11"}, "from 1 to 10"),
        ({"lift": "Dublyn:3"}, "unknown area"),
        ({"lift": ["Dublin:3", "Dublin:4"]}, "two different years"),
        ({"years": 0}, "the number of years is 0: give 1 to 50"),
        ({"returning_price": 150_001}, "returning_price"),
    ],
)
def test_bad_options_are_refused(given, said):
    with pytest.raises(InputError, match=said):
        sequence(EXAMPLE, **given)
