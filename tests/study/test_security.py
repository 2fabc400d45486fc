"""Expected shortfall beside cost, the caps behind a gate's worth, and what requirements and exemptions cost."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

import auction
from auction.files.scenario.rule_sets import rule_set
from auction.files.scenario.writer import write_scenario
from tests.test_delivery import CHANCES, EXAMPLE, OFFERS

AT_RISK = EXAMPLE.replace(delivery=CHANCES)
QUICK = {"certify": False, "workers": 1}


def test_a_gate_cap_holds_the_gates_holder_to_it():
    capped = replace(rule_set("cmc-07-24"), name="capped", gate_cap=Fraction(100_000))
    responses = auction.respond(EXAMPLE, rules=[capped], step=10_000, **QUICK)
    assert responses.cases.annual_payment.tolist() == [85_500_000, 85_500_000]
    assert responses.bids.query("unit == 'REFURB'").price.tolist() == [100_000, 100_000]


def test_the_other_cap_on_refurbishments_is_a_variant_of_respond():
    responses = auction.respond(EXAMPLE, choices="prices", step=10_000, sensitivity=True, **QUICK)
    held = auction.respond(EXAMPLE.replace(refurbished_cap="existing"), choices="prices", step=10_000, **QUICK)
    [row] = [
        row
        for row in responses.tables()["variants"]
        if row["variant"] == "the existing cap on refurbishments" and row["measure"] == "annual_payment"
    ]
    assert row["value"] == held.differences.annual_payment_change[0] == 5_600_000


def test_power_says_which_cap_its_gains_rest_on():
    free = auction.power(EXAMPLE, certify=False)
    held = auction.power(EXAMPLE.replace(refurbished_cap="existing"), certify=False)
    assert "If REFURB may ask the auction's cap of €150,000" in free.findings[1]
    assert "A refurbishment is held" in held.findings[-1]
    assert free.gates.margin_change.max() > held.gates.margin_change.max() == 0
    assert "three-pivotal" not in " ".join(free.findings)


def test_each_question_gives_expected_shortfall_only_with_chances():
    compared = auction.compare(AT_RISK, certify=False)
    assert compared.cases.expected_shortfall_mw.tolist() == [80, 51.2]
    assert compared.differences.expected_shortfall_mw_change.tolist() == [-28.8]

    responses = auction.respond(AT_RISK, choices="prices", step=10_000, **QUICK)
    assert responses.cases.expected_shortfall_mw.tolist() == [80, 51.2]

    sequence = auction.sequence(AT_RISK, years=2, **QUICK)
    assert sequence.years.expected_shortfall_mw.tolist() == [80, 0, 51.2, 0]
    plain = auction.sequence(EXAMPLE, years=2, **QUICK)
    assert sequence.years.cost.equals(plain.years.cost)

    for answer in (auction.clear(AT_RISK), compared, responses, sequence):
        page = answer._repr_html_()
        assert "51.2 MW" in page
        assert "60% for new capacity" in page
    for answer in (plain, auction.compare(EXAMPLE, certify=False)):
        assert "expected_shortfall" not in json.dumps(answer.to_dict())


def test_a_pair_keeps_its_chance_through_draws_and_bids(tmp_path):
    write_scenario(EXAMPLE.replace(offers=OFFERS.assign(delivery=[None, 0.6, 0.6, 0.9])), tmp_path / "auction")
    study = 'scenario = "auction"\ndraws = 2\nrespond_step = 50000\nrespond_choices = "prices"\nsequence_years = 2\n'
    study += '[[vary]]\nwhat = "price"\nkind = "new"\nscale = { uniform = [0.99, 1.01] }\n'
    (tmp_path / "study.toml").write_text(study)
    swept = auction.sweep(tmp_path, workers=1)
    for column in ("expected_shortfall_mw", "respond_prices_expected_shortfall_mw"):
        assert swept.runs[column].tolist() == [80, 51.2, 80, 51.2]
    assert swept.runs.sequence_expected_shortfall_mw_years.tolist() == [80, 51.2, 80, 51.2]
    assert "Against cmc-v11, it falls by 28.8 MW" in swept._repr_html_()

    advised = auction.bid(tmp_path / "auction", "NEW", step=50_000, **QUICK).scenario
    assert [pair.delivery for pair in advised.pairs if pair.unit.name == "NEW"] == [Fraction(3, 5)]


def test_explain_with_no_name_takes_away_each_requirement_and_each_winners_exemption():
    explained = auction.explain(EXAMPLE)
    [requirement] = explained.to_dict()["requirements"]
    assert (requirement["area"], requirement["annual_payment_change"]) == ("Dublin", -29_350_000)
    assert requirement["welfare_change"] == 29_350_000
    exemptions = explained.exemptions.set_index("unit")
    assert exemptions.annual_payment_change.to_dict() == {"NEW": 4_250_000, "REFURB": -5_600_000}
    assert exemptions.shortfall_mw_change.tolist() == [0, 0]
    assert auction.explain(EXAMPLE.without("NEW-2")).exemptions.shortfall_mw_change.tolist() == [120, 0]
    assert "Without Dublin's requirement of 200 MW, first-year cost falls" in explained.findings[0]
    assert explained.findings[0] in auction.explain(EXAMPLE, "Dublin").findings
    with pytest.raises(auction.InputError, match="name the unit"):
        auction.explain(EXAMPLE, cost=1)
