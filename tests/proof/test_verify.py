"""`verify`, as a monitor would use it."""

import json
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import auction
from auction.clearing.claimed_figures import FIGURES
from auction.clearing.verify import verify
from auction.domain.offers import Unit
from auction.files.claims import read_claim
from auction.files.scenario.writer import write_scenario
from tests.clearing.auctions import BASE, area, auction_of, middling, pair, tiny

# STEPS clears 60 MW at the clearing price of 50,000, and 20 MW at its own 70,000. NORTH is paid £45,000.
TOWN = auction_of(
    [
        BASE,
        pair("STEPS", 60, 10_000, "Town"),
        pair("STEPS", 60, 70_000, "Town", flexible=True),
        pair("DEAR", 10, 140_000, years=3),
        replace(pair("NORTH", 10, 9_000), unit=Unit("NORTH", currency="GBP")),
    ],
    [area("Town", 80, 100)],
    ((1065, 150_000), (1065, 0)),
    gbp_per_eur=Fraction(9, 10),
)


@pytest.fixture
def audit(tmp_path):
    def run(text, scenario=TOWN):
        (tmp_path / "claim").write_text(text if isinstance(text, str) else json.dumps(text), encoding="utf-8")
        return verify(auction.clear(scenario), read_claim(tmp_path / "claim", scenario))

    return run


def table(heading, base, steps, north):
    return f"unit,cleared_mw,{heading}\nBASE,1000,{base}\nSTEPS,80,{steps}\nNORTH,10,{north}\n"


def test_a_row_for_each_unit_fills_its_pairs_in_order(audit):
    verdict = audit("unit,cleared_mw\nBASE,1000\nSTEPS,80\nNORTH,10\n")
    assert [award.kw for award in verdict.claimed.outcome if award.pair.unit.name == "STEPS"] == [60_000, 20_000]
    assert (verdict.breaches, verdict.unread) == ((), ())
    assert [(each.rule, each.pair) for each in audit("unit,cleared_mw\nSTEPS,121\n").breaches] == [("quantity", 2)]
    assert [(each.rule, each.pair) for each in audit("unit,cleared_mw\nSTEPS,50\n").breaches] == [("inflexible", 1)]


@pytest.mark.parametrize(
    "text", ["unit,cleared_mw\nSTEPS,60\nSTEPS,20\n", "unit,pair,cleared_mw\nSTEPS,2,9\nSTEPS,,60\n"]
)
def test_a_unit_is_never_counted_twice(audit, text):
    with pytest.raises(auction.InputError, match="also in row 2"):
        audit(text)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("", "Town is 80 MW short, with 120 MW more on offer"),
        ("BASE,1000\nSTEPS,79.999\n", "Town is 0.001 MW short"),
        ("BASE,1000\nSTEPS,120\n", "Town is 20 MW over its maximum"),
    ],
)
def test_a_needless_violation_is_a_breach_that_names_the_area(audit, rows, said):
    (breach,) = audit(f"unit,cleared_mw\nDEAR,0\n{rows}").breaches
    assert (breach.rule, breach.area) == ("needless-violation", "Town")
    assert said in breach.message and "F.8.2.3" in breach.message


def test_a_shortfall_that_nothing_could_cure_is_no_breach_and_nor_is_lost_welfare(audit):
    verdict = audit("unit,cleared_mw\nA,10\n", auction_of([BASE, pair("A", 10, 1, "Town")], [area("Town", 80)]))
    assert (verdict.breaches, verdict.is_best) == ((), False)


@pytest.mark.parametrize(
    ("heading", "true", "false"),
    [
        ("paid_price", (50_000, 55_000, 50_000), (50_000, 70_000, 50_000)),
        ("Awarded price", (50_000, 55_000, 45_000), (45_000, 55_000, 45_000)),
        ("paid_price", ("€50000", 55_000, "£45000"), (50_000, 55_000, "£50000")),
        ("Paid price (€/kW/yr)", (50, 55, 50), (50, 55, 45)),
        ("Duration", (1, 1, ""), (1, 10, 1)),
        ("annual_payment", (50_000_000, 4_400_000, 500_000), (50_000_000, 4_000_000, 500_000)),
        ("clearing_price", (50_000, 50_000, 50_000), (50_000, 50_001, 50_000)),
        ("offered_mw", (1000, 120, 10), (1000, 80, 10)),
        ("area", ("", "town", ""), ("Town", "Town", "")),
        ("tier", (0, 0, 0), (0, 0, 1)),
    ],
)
def test_every_figure_of_a_table_is_checked(audit, heading, true, false):
    verdict = audit(table(heading, *true))
    assert (verdict.breaches, verdict.unread) == ((), ())
    assert [breach.rule for breach in audit(table(heading, *false)).breaches] == ["misreported"]


def test_what_cannot_be_checked_is_listed_and_spoils_nothing_else(audit):
    verdict = audit(table("Bonus,years,offer_price,reason", "5,ten,1,", "5,1,1,needed", "5,1,9000,"))
    assert verdict.unread == ("Bonus", "years", "offer_price of STEPS, whose pairs differ in it", "reason")
    assert [(breach.unit, breach.message) for breach in verdict.breaches] == [
        ("BASE", "offer_price is given as 1, but is 50,000")
    ]
    document = auction.clear(TOWN).to_dict() | {"uplift": 5}
    document["awards"][0]["bonus"] = 1
    assert audit(document).unread == ("bonus", "uplift")


def test_our_results_pass_and_no_tampered_one_does(audit):
    for seed in range(60):
        scenario = (middling if seed % 4 == 0 else tiny)(seed)
        rng = Random(seed)
        document = auction.clear(scenario).to_dict()
        verdict = audit(document, scenario)
        assert (verdict.breaches, verdict.is_best, verdict.gap, verdict.unread) == ((), True, 0, ())
        places = [(document, key) for key in FIGURES]
        places += [(row, key) for row in document["awards"] for key in ("cleared_mw", "paid_price", "years")]
        places += [(row, key) for row in document["constraints"] for key in ("cleared_mw", "shortfall_mw", "excess_mw")]
        row, key = rng.choice(places)
        row[key] += rng.choice([-1, -0.01, 0.01, 1])
        assert audit(document, scenario).breaches, seed


def test_a_gap_may_not_be_understated(audit):
    rows = [{"unit": "STEPS", "cleared_mw": 80}]
    assert not audit({"awards": rows, "status": "time-limit", "gap": 1e9}).breaches
    (breach,) = audit({"awards": rows, "status": "time-limit", "gap": 5}).breaches
    assert breach.message.startswith("gap is given as 5, but is at least")


BETWEEN = auction_of([pair("A", 1100, 20_000), pair("B", 100, 140_000)], demand=((1000, 150_000), (1500, 0)))


def as_stored(result, flags):
    """A result as it was written before it had a price rule."""
    document = result.to_dict() | {"flags": flags}
    del document["price_rule"]
    return document


def test_a_result_with_no_price_rule_passes_with_the_flags_that_it_had(audit):
    result = auction.clear(BETWEEN)
    (flag,) = result.tables()["flags"]
    for flags in ([], [flag | {"message": "The clearing price is the lower offer."}]):
        verdict = audit(as_stored(result, flags), BETWEEN)
        assert (verdict.breaches, verdict.unread) == ((), ())
        assert audit(result.to_dict() | {"flags": flags}, BETWEEN).breaches
    for flags in ([flag, flag], [flag | {"kind": "oversized"}], None, ["text"]):
        assert audit(as_stored(result, flags), BETWEEN).breaches


def test_the_command_follows_the_price_rule_of_a_result(command, tmp_path):
    write_scenario(BETWEEN.replace(price_rule="next-offer"), tmp_path / "auction")
    result = tmp_path / "result.json"
    words = ("verify", tmp_path / "auction", result, "--no-certify", "--json")

    result.write_text(json.dumps(auction.clear(BETWEEN, price_rule="curve").to_dict()))
    ran = command(*words)
    assert (ran.status, json.loads(ran.out)["price_rule"]) == (0, "curve")
    assert command(*words, "--price-rule", "last-offer").status == 1

    result.write_text(json.dumps(as_stored(auction.clear(BETWEEN), [])))
    ran = command(*words)
    assert (ran.status, json.loads(ran.out)["price_rule"]) == (0, "last-offer")


def test_the_command_passes_all_that_clear_wrote_and_fails_it_under_other_rules(command, tmp_path):
    command("clear", "five-year-gate", "--rules", "cmc-v11", "--out", tmp_path, "--no-certify")
    assert "HiGHS" in command("verify", "five-year-gate", tmp_path / "result.json").out
    for name in ("awards.csv", "report.xlsx", "."):
        assert command("verify", "five-year-gate", tmp_path / name, "--rules", "cmc-v11", "--no-certify").status == 0
    ran = command("verify", "five-year-gate", tmp_path / "awards.csv", "--no-certify")
    assert ran.status == 1
    assert "no area could call on it" in " ".join(ran.out.split())
