"""A proof vouches only for its own auction: in `verify`, and in the checker with the awards."""

import csv
import io
import json
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import auction
from auction.clearing.proof import check_proof
from auction.clearing.proof.check_proof import Refused, check, main, require_awards
from auction.clearing.proof.document import as_text, document
from auction.clearing.proof.prover import prove
from auction.clearing.verify_proof import verify_proof
from auction.domain.offers import Unit
from auction.files.scenario.writer import write_scenario
from tests.clearing.auctions import area, auction_of, pair, quantities, varied

# One of the twins wins, by lot. HOLDER wins by its gate, and LONG loses.
AUCTION = auction_of(
    [
        pair("Cúil, Mór", "900.125", 20_000),
        pair("=SUM", 10, 9_000),
        pair("TWIN-A", 50, 40_000),
        pair("TWIN-B", 50, 40_000),
        pair("HOLDER", 40, 130_000, "Town", years=5),
        pair("LONG", 40, 80_000, "Town", years=10),
        pair("BARRED", 5, 90_000, years=3, exempt=False),
        replace(pair("NORTH", 1, Fraction(100_000, 9)), unit=Unit("NORTH", currency="GBP")),
    ],
    [area("Town", 40, 200)],
    (("1001.125", 150_000), ("1001.125", 0)),
    gbp_per_eur=Fraction(9, 10),
)


def proof_of(scenario):
    proof = document(scenario, quantities(auction.clear(scenario)))
    return as_text(proof | {"steps": prove(check_proof.Auction(proof))})


def swapped(text, first, second):
    return text.replace(first, "\0").replace(second, first).replace("\0", second)


def with_pair(name, **changes):
    pairs = [replace(offered, **changes) if offered.unit.name == name else offered for offered in AUCTION.pairs]
    return replace(AUCTION, pairs=tuple(pairs))


def with_rules(**changes):
    return replace(AUCTION, rules=replace(AUCTION.rules, **changes))


OTHER_RULES = {
    "tier_bounds": with_rules(tier_bounds=()),
    "tier_by": with_rules(tier_by="none"),
    "cost_times_years": with_rules(cost_times_years=True),
    "penalty_per_year": with_rules(penalty_per_year=Fraction(1)),
    "gate_cap": with_rules(gate_cap=Fraction(140_000)),
    "reading": replace(AUCTION, reading="innermost"),
    "price_rule": replace(AUCTION, price_rule="curve"),
    "clearance_ratio": replace(AUCTION, clearance_ratio=Fraction(1, 10)),
}
OTHER_OFFERS = {
    "price": with_pair("LONG", price=Fraction("80000.01")),
    "mw": with_pair("LONG", kw=40_001),
    "years": with_pair("LONG", years=9),
    "flexible": with_pair("LONG", flexible=True),
    "exempt": with_pair("LONG", exempt=False),
    "kind": with_pair("LONG", kind="new"),
    "area": with_pair("LONG", unit=Unit("LONG")),
    "is in the scenario": AUCTION.without("BARRED"),
    "is in the proof": replace(AUCTION, pairs=(*AUCTION.pairs, pair("EXTRA", 1, 149_000))),
}
OTHER_DEMAND = {
    "required_mw": replace(AUCTION, areas=(area("Town", 39, 200),)),
    "maximum_mw": replace(AUCTION, areas=(area("Town", 40),)),
    "shortfall_price": replace(AUCTION, areas=(area("Town", 40, 200, shortfall_price=999_999),)),
    "excess_price": replace(AUCTION, areas=(area("Town", 40, 200, excess_price=999_999),)),
    "parent": replace(AUCTION, areas=(area("Land"), area("Town", 40, 200, "Land"))),
    "the demand curve": replace(AUCTION, curve=auction_of([], demand=(("1001.125", 149_999), ("1001.125", 0))).curve),
}
OTHERS = OTHER_RULES | OTHER_OFFERS | OTHER_DEMAND


@pytest.fixture(scope="module")
def written(tmp_path_factory, command):
    """A folder with the scenario in `auction`, and all that `clear` wrote in `out`."""
    folder = tmp_path_factory.mktemp("proof")
    write_scenario(AUCTION, folder / "auction")
    assert command("clear", folder / "auction", "--out", folder / "out").status == 0
    return folder


@pytest.fixture(scope="module")
def awards(written):
    return (written / "out" / "awards.csv").read_text(encoding="utf-8-sig")


@pytest.fixture(scope="module")
def proven():
    return check(proof_of(AUCTION))


# verify


@pytest.mark.parametrize("what", OTHERS)
def test_a_sound_proof_of_another_auction_is_caught(what):
    verdict = verify_proof(auction.clear(AUCTION), proof_of(OTHERS[what]).encode())
    assert (verdict.proof, verdict.is_lawful) == ("other-auction", None)
    assert any(breach.message.startswith(what) for breach in verdict.breaches)


def test_swapped_names_are_caught_even_between_twins():
    best = auction.clear(AUCTION)
    verdict = verify_proof(best, swapped(proof_of(AUCTION), "HOLDER", "LONG").encode())
    assert {breach.unit for breach in verdict.breaches} == {"HOLDER", "LONG"}
    (breach,) = verify_proof(best, swapped(proof_of(AUCTION), "TWIN-A", "TWIN-B").encode()).breaches
    assert breach.rule == "optimality"


def test_our_own_proofs_pass_under_every_rule():
    for seed in range(40):
        verdict = verify_proof(auction.clear(varied(seed)), proof_of(varied(seed)).encode())
        assert (verdict.proof, verdict.breaches, verdict.is_best) == ("holds", (), True), seed


def test_a_stored_proof_of_each_format_is_still_of_its_auction():
    usual = auction.load("five-year-gate")
    chosen = replace(usual, price_rule="curve", rules=replace(usual.rules, gate_cap=Fraction(100_000)))
    for folder, scenario in (("format-1", usual), ("format-2", chosen)):
        verdict = verify_proof(auction.clear(scenario), (Path(__file__).parent / folder / "proof.json").read_bytes())
        assert (verdict.proof, verdict.breaches) == ("holds", ())


def test_only_an_auction_that_needs_it_gets_the_later_format():
    assert json.loads(proof_of(AUCTION))["format"] == 1
    for what in ("gate_cap", "price_rule"):
        text = proof_of(OTHER_RULES[what])
        assert json.loads(text)["format"] == 2
        with pytest.raises(Refused, match="expected just these keys"):
            check(text.replace('"format": 2', '"format": 1'))


def test_the_command_exits_with_1_unless_the_proof_holds_and_is_of_the_scenario(written, command, tmp_path):
    def verified(proof, *options):
        ran = command("verify", written / "auction", proof, "--no-certify", *options)
        return ran.status, " ".join(ran.out.split())

    ours = written / "out" / "proof.json"
    status, said = verified(ours, "--out", tmp_path / "audit")
    assert status == 0
    assert "The proof holds, and is of this auction" in said
    for options in (("--rules", "cmc-v11"), ("--reading", "outermost"), ("--price-rule", "curve")):
        status, said = verified(ours, *options)
        assert status == 1
        assert "not of this auction under these rules" in said

    text = ours.read_text(encoding="utf-8")
    damaged = {"proof.json": text[:-30], "renamed.json": json.dumps(json.loads(text) | {"steps": []})}
    for name, content in damaged.items():
        (tmp_path / name).write_text(content, encoding="utf-8")
        status, said = verified(tmp_path / name)
        assert status == 1
        assert "The proof does not hold" in said


# The checker, with the awards


def test_the_checker_runs_isolated_and_prints_its_rules(written, awards, tmp_path):
    for name in ("check_proof.py", "proof.json", "awards.csv"):
        (tmp_path / name).write_bytes((written / "out" / name).read_bytes())
    (tmp_path / "fractions.py").write_text("raise SystemExit(7)")
    (tmp_path / "swapped.csv").write_text(swapped(awards, "TWIN-A", "TWIN-B"), encoding="utf-8")

    def run(table):
        words = [sys.executable, "-I", "check_proof.py", "proof.json", table]
        return subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)

    passed = run("awards.csv")
    assert passed.returncode == 0
    assert "The awards are the proof's" in passed.stdout
    assert "tier_bounds = [5]" in passed.stdout
    for table in ("swapped.csv", "absent.csv"):
        refused = run(table)
        assert (refused.returncode, refused.stdout) == (1, "")
        assert refused.stderr.startswith("Not proven: ")


def test_each_rule_shows_in_what_the_checker_prints(tmp_path, capsys):
    def printed(scenario):
        (tmp_path / "proof.json").write_text(proof_of(scenario))
        main([str(tmp_path / "proof.json")])
        return {line.strip() for line in capsys.readouterr().out.splitlines() if " = " in line}

    usual = printed(AUCTION)
    for what, scenario in OTHER_RULES.items():
        (line,) = printed(scenario) - usual
        assert line.startswith(f"{what} = ")


@pytest.mark.parametrize("what", OTHER_OFFERS)
def test_the_awards_of_other_offers_are_refused(what, awards):
    with pytest.raises(Refused, match="awards"):
        require_awards(check(proof_of(OTHER_OFFERS[what])), awards.encode())


def saved_again(text, delimiter=",", mark=".", encoding="utf-8-sig"):
    """As a spreadsheet saves a table: sorted, with numbers as it shows them and an empty row at the end."""
    headings, *rows = csv.reader(io.StringIO(text))
    saved = io.StringIO()
    writer = csv.writer(saved, delimiter=delimiter, lineterminator="\r\n")
    writer.writerow(headings)
    for row in reversed(rows):
        writer.writerow([f"{float(cell):.10g}".replace(".", mark) if cell[:1].isdigit() else cell for cell in row])
    writer.writerow([""] * len(headings))
    return saved.getvalue().encode(encoding)


@pytest.mark.parametrize(
    "how", [{}, {"encoding": "cp1252"}, {"delimiter": ";", "mark": ","}, {"delimiter": "\t", "encoding": "utf-16"}]
)
def test_awards_that_a_spreadsheet_saved_again_are_read(how, proven, awards):
    assert len(require_awards(proven, saved_again(awards, **how))) == 9
    with pytest.raises(Refused, match="cleared_mw"):
        require_awards(proven, saved_again(swapped(awards, "HOLDER", "LONG"), **how))


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ("900.125,900.125", "900.125,900.13", "cleared_mw '900.13'.*rounded or reformatted"),
        ("20000.0,40000.0", "20000.0,40000.01", "paid_price"),
        ("20000.0,40000.0", '"20,000.00",40000.0', "offer_price '20,000.00'.*reformatted"),
        ("20000.0,40000.0", "nan,40000.0", "offer_price"),
        ("TWIN-B", "TWIN-A", "TWIN-A"),
        ("LONG,1", "LONG,2", "not in the proof"),
        ("cleared_mw", "Cleared", "must name the columns"),
        ("offered_mw", "cleared_mw", "none twice"),
        ("LONG,", "LONG,,", "cells"),
        ("unit,", "PK\x03\x04", "workbook"),
    ],
)
def test_awards_that_differ_are_refused_with_the_cause(old, new, why, proven, awards):
    assert old in awards
    with pytest.raises(Refused, match=why):
        require_awards(proven, awards.replace(old, new).encode())


def test_awards_that_lack_a_row_are_refused(proven, awards):
    kept = [line for line in awards.splitlines() if not line.startswith("HOLDER")]
    with pytest.raises(Refused, match="no row for pair 1 of unit 'HOLDER'"):
        require_awards(proven, "\n".join(kept).encode())
    with pytest.raises(Refused, match="must name the columns"):
        require_awards(proven, b"")
