"""What users' programs may rely on. Add to these lists, and never take from them or reorder them."""

import inspect
import re
from pathlib import Path

import pytest
import typer

import auction
from auction import settlement
from auction.cli import app

SETTLING = "*, rules='after', parameters=None, skip_gaps=False"
SIGNATURES = {
    auction.load: "source, *, offers=None, constraints=None, demand=None",
    auction.clear: "scenario, rules=None, reading=None, time_limit=None, *, formulation='tuned'",
    auction.compare: "scenario, other=None, *, rules=(), readings=(), discount_rate=0.05, replacement_price=None, "
    "horizon=10, time_limit=None",
    auction.explain: "scenario, unit=None, *, area=None, rules=None, reading=None, cost=None, years=(), "
    "time_limit=None",
    auction.sweep: "study, *, workers=None, scheduler=None, journal=None, restart=False, progress=None",
    auction.Scenario.from_frames: "offers, demand, constraints=None, **settings",
    auction.Scenario.replace: "self, *, offers=None, constraints=None, demand=None, **settings",
    auction.Scenario.without: "self, *units",
    settlement.scarcity: f"reserve, curve=None, {SETTLING}",
    settlement.teg: f"teg, units, prices, daily=None, {SETTLING}",
    settlement.deferral: f"documents, capital, {SETTLING}",
    settlement.dop: f"periods, bids, {SETTLING}",
    settlement.capacity: f"awards, prices, {SETTLING}",
    settlement.chain: f"awards, {SETTLING}, **tables",
    settlement.settle: f"rule, source=None, {SETTLING}, **tables",
    settlement.compare: "rule, source=None, *, rules=(), parameters=None, skip_gaps=False, **tables",
}
TABLES = "--offers --constraints --demand"
COMMANDS = {
    "clear": f"scenario --rules --reading --time-limit {TABLES} --formulation --json --out",
    "check": f"scenario --rules --reading {TABLES} --json",
    "verify": f"scenario result --rules --reading --time-limit {TABLES} --json --out",
    "export": f"scenario file --rules --reading --time-limit {TABLES} --json",
    "compare": "scenario other --rules --reading --discount-rate --replacement-price --horizon --time-limit "
    "--json --out",
    "explain": "scenario unit --area --rules --reading --cost --years --time-limit --json --out",
    "sweep": "study --workers --scheduler --restart --write-run --json --out",
    "settle": "rule source --rules --compare --trace --skip-gaps --set --parameters --auction --awards --prices "
    "--reserve --curve --teg --units --daily --documents --capital --suppliers --periods --bids --participants "
    "--json --out",
    "bench": "scenarios --family --pairs --seeds --solver --formulation --rules --reading --time-limit --threads "
    "--repeats --json --out",
    "new": "path --from --synthetic --plants --seed --pairs --derating --json",
}
REFERENCE = (Path(__file__).resolve().parents[1] / "docs" / "reference.md").read_text(encoding="utf-8")


def test_these_names_are_public_and_no_others():
    functions = {function.__name__ for function in SIGNATURES if "." not in function.__qualname__}
    classes = {"Scenario", "Result", "Comparison", "Explanation", "Sweep", "InputError"}
    assert {*auction.__all__, *settlement.__all__} == {*functions, *classes, "Settlement", "SettlementComparison"}


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__qualname__)
def test_a_function_keeps_its_arguments(function):
    bare = [given.replace(annotation=given.empty) for given in inspect.signature(function).parameters.values()]
    assert str(inspect.Signature(bare)) == f"({SIGNATURES[function]})"


def test_a_command_keeps_its_arguments():
    commands = typer.main.get_command(app).commands
    assert {name: " ".join(each.opts[0] for each in command.params) for name, command in commands.items()} == COMMANDS


def test_a_class_has_every_attribute_that_the_reference_gives_it(tmp_path):
    (study := tmp_path / "study.toml").write_text('scenario = "five-year-gate"')
    scenario = auction.load("five-year-gate")
    swept = auction.sweep(study, workers=1, journal=tmp_path / "runs.jsonl")
    results = [auction.clear(scenario), auction.compare(scenario), auction.explain(scenario, "NEW"), swept]
    for instance in (scenario, auction.InputError(), *results):
        row = re.search(rf"(?m)^\| `{type(instance).__name__}` \|(.*)", REFERENCE)[1]
        assert [name for name in re.findall(r"`(\w+)`", row) if not hasattr(instance, name)] == []


def test_a_result_has_the_keys_that_the_reference_gives_it():
    document = auction.clear(auction.load("t4-all-island")).to_dict()
    keys = {*document, *(key for table in ("awards", "constraints", "flags") for key in document[table][0])}
    section = REFERENCE[REFERENCE.index("| Key |") : REFERENCE.index("## Python")]
    assert set(re.findall(r"`(\w+)`", section)) - {"optimal"} == keys
