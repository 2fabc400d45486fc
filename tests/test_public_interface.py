"""What users' programs may rely on. Add to these lists, and never take from them or reorder them."""

import inspect
import re
import shutil
from pathlib import Path

import pytest
import typer

import auction
from auction import settlement
from auction.cli import app
from auction.files.scenario import rule_sets
from auction.files.scenario.projects import PROJECTS
from auction.files.scenario.tables import OFFERS, SETTINGS
from auction.study.draws import study_sheets

SIGNATURES = {
    auction.load: "source, *, offers=None, constraints=None, demand=None, columns=None, where=None",
    auction.clear: "scenario, rules=None, reading=None, time_limit=None, *, formulation='tuned', certify=False, "
    "price_rule=None",
    auction.compare: "scenario, other=None, *, rules=(), readings=(), discount_rate=0.05, replacement_price=None, "
    "horizon=10, time_limit=None, certify=False, progress=None, price_rule=None, sensitivity=False, workers=None",
    auction.explain: "scenario, unit=None, *, area=None, rules=None, reading=None, cost=None, years=(), "
    "time_limit=None, certify=False, progress=None, price_rule=None",
    auction.sweep: "study, *, workers=None, scheduler=None, journal=None, restart=False, progress=None, certify=False",
    auction.bid: "source, participant=None, *, rules=None, reading=None, step=5000, durations=False, draws=None, "
    "discount_rate=None, replacement_price=None, time_limit=None, certify=True, workers=None, scheduler=None, "
    "journal=None, restart=False, progress=None, price_rule=None, sensitivity=False, "
    "min_chance=None",
    auction.respond: "scenario, *, rules=(), reading=None, choices=(), step=5000, rounds=12, start='offers', "
    "discount_rate=0.05, replacement_price=None, time_limit=None, certify=True, workers=None, progress=None, "
    "price_rule=None, sensitivity=False",
    auction.power: "scenario, *, rules=None, reading=None, discount_rate=0.05, time_limit=None, certify=True, "
    "progress=None, price_rule=None",
    auction.sequence: "source, *, rules=(), reading=None, years=None, lift=(), returning_price=None, "
    "discount_rate=None, time_limit=None, certify=True, workers=None, scheduler=None, progress=None, price_rule=None, "
    "sensitivity=False",
    auction.Scenario.from_frames: "offers, demand, constraints=None, **settings",
    auction.Scenario.replace: "self, *, offers=None, constraints=None, demand=None, **settings",
    auction.Scenario.without: "self, *units",
    settlement.scarcity: "reserve, curve=None, *, rules='after', parameters=None, skip_gaps=False",
    settlement.teg: "teg, units, prices, daily=None, *, rules='after', parameters=None, skip_gaps=False",
    settlement.deferral: "documents, capital, *, rules='after', parameters=None, skip_gaps=False",
    settlement.dop: "periods, bids, *, rules='after', parameters=None, skip_gaps=False",
    settlement.capacity: "awards, prices, *, rules='after', parameters=None, skip_gaps=False, positions=None, "
    "day_ahead=None",
    settlement.chain: "awards, *, rules='after', parameters=None, skip_gaps=False, **tables",
    settlement.settle: "rule, source=None, *, rules='after', parameters=None, skip_gaps=False, columns=None, "
    "against=None, tolerance=0, where=None, **tables",
    settlement.compare: "rule, source=None, *, rules=(), parameters=None, skip_gaps=False, columns=None, vary=None, "
    "where=None, **tables",
}
COMMANDS = {
    "clear": "scenario --rules --reading --price-rule --time-limit --offers --constraints --demand --formulation "
    "--certify/--no-certify --json --out --column",
    "check": "scenario --rules --reading --price-rule --offers --constraints --demand --set --skip-gaps --json "
    "--awards/--result "
    "--bids --capital --curve --daily --day-ahead --documents --market --meters --participants --periods --positions "
    "--prices --reserve --suppliers --teg --units/--availability --column",
    "verify": "scenario result --rules --reading --price-rule --time-limit --offers --constraints --demand "
    "--certify/--no-certify "
    "--json --out --column",
    "export": "scenario file --minimise/--minimize --family --pairs --seeds --level --out --rules --reading "
    "--price-rule "
    "--time-limit --offers --constraints --demand --json --column",
    "compare": "scenario other --rules --reading --price-rule --discount-rate --replacement-price --horizon "
    "--time-limit "
    "--certify/--no-certify --sensitivity/--no-sensitivity --workers --json --out --column",
    "explain": "scenario unit --area --rules --reading --price-rule --cost --years --time-limit "
    "--certify/--no-certify --json --out "
    "--column",
    "sweep": "study --workers --scheduler --restart --write-run --certify/--no-certify --json --out --column",
    "bid": "source participant --rules --reading --price-rule --step --durations --min-chance --draws "
    "--discount-rate "
    "--replacement-price "
    "--time-limit --certify/--no-certify --sensitivity/--no-sensitivity "
    "--workers --scheduler --restart --json --out --column",
    "respond": "scenario --rules --reading --price-rule --choices --step --rounds --start --discount-rate "
    "--replacement-price "
    "--time-limit --certify/--no-certify --sensitivity/--no-sensitivity "
    "--workers --json --out --column",
    "power": "scenario --rules --reading --price-rule --discount-rate --time-limit --certify/--no-certify --json "
    "--out --column",
    "sequence": "source --rules --reading --price-rule --years --lift --returning-price --discount-rate --time-limit "
    "--certify/--no-certify --sensitivity/--no-sensitivity "
    "--workers --scheduler --json --out --column",
    "settle": "rule source --rules --compare --trace --skip-gaps --set --vary --against --tolerance --parameters "
    "--auction --json --out --awards/--result --bids --capital --curve --daily --day-ahead --documents --market "
    "--meters --participants --periods --positions --prices --reserve --suppliers --teg --units/--availability "
    "--column",
    "bench": "scenarios --family --pairs --seeds --level --solver --formulation --rules --reading --price-rule "
    "--time-limit "
    "--threads --repeats --against --json --out --column",
    "new": "path --from --synthetic --plants --seed --pairs --qualified --parameters --constraints --demand --mine "
    "--derating --projects --json --column",
    "serve": "scenario --port --no-browser --shortcut --column",
}
# The names that users write in their files.
INPUT_NAMES = [
    (
        OFFERS.columns,
        "unit area mw cumulative_mw price flexible years exempt kind clean currency participant technology cost "
        "unit_price_cap delivery",
    ),
    (
        PROJECTS.columns,
        "unit option mw years kind capex fixed_cost other_income life later_price if_lost exempt qualified_mw",
    ),
    (
        SETTINGS,
        "name description capacity_year rules reading clearance_ratio seed gbp_per_eur price_cap existing_price_cap "
        "price_rule refurbished_cap delivery",
    ),
    (rule_sets.KEYS, "name description source tier_by tier_bounds cost_times_years penalty_per_year gate_cap"),
    (
        study_sheets.SETTINGS.values(),
        "name description bidder draws seed common_spread keep_price_from keep_price_to watch rules discount_rate "
        "replacement_price horizon time_limit below_cost",
    ),
]
ROOT = Path(__file__).resolve().parents[1]
REFERENCE = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")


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
    assert commands.keys() == COMMANDS.keys()
    for name, command in commands.items():
        found = ["/".join(each.opts + each.secondary_opts) for each in command.params]
        assert in_order_that_counts(found) == in_order_that_counts([*COMMANDS[name].split(), "--where"])


def in_order_that_counts(parameters):
    """Arguments are given by position, and options in any order."""
    arguments = [name for name in parameters if not name.startswith("-")]
    return arguments, set(parameters)


def test_a_class_has_every_attribute_that_the_reference_gives_it(tmp_path):
    (study := tmp_path / "study.toml").write_text('scenario = "five-year-gate"')
    scenario = auction.load("five-year-gate")
    swept = auction.sweep(study, workers=1, journal=tmp_path / "runs.jsonl")
    results = [auction.clear(scenario), auction.compare(scenario), auction.explain(scenario, "NEW"), swept]
    quickly = {"certify": False, "workers": 1}
    results += [
        auction.bid(scenario, "NEW", step=50_000, **quickly),
        auction.respond(scenario, step=50_000, **quickly),
        auction.power(scenario, certify=False),
        auction.sequence(scenario, years=2, **quickly),
    ]
    for instance in (scenario, auction.InputError(), *results):
        row = re.search(rf"(?m)^\| `{type(instance).__name__}` \|(.*)", REFERENCE)[1]
        assert [name for name in re.findall(r"`(\w+)`", row) if not hasattr(instance, name)] == []


def test_a_result_has_the_keys_that_the_reference_gives_it():
    document = auction.clear(auction.load("t4-all-island").replace(delivery={"new": 0.6})).to_dict()
    keys = {*document, *(key for table in ("awards", "constraints", "flags") for key in document[table][0])}
    section = REFERENCE[REFERENCE.index("| Key |") : REFERENCE.index("## Keys of other results")]
    assert set(re.findall(r"`(\w+)`", section)) - {"optimal", "unproven"} == keys


def test_other_results_have_the_keys_that_the_reference_gives_them(tmp_path):
    folder = shutil.copytree(ROOT / "scenarios" / "five-year-gate", tmp_path / "auction")
    (folder / "projects.csv").write_text("unit,option,mw,years,capex\nNEW,small,100,10,50000000\n")
    scenario = auction.load(folder)
    quickly = {"certify": False, "workers": 1, "sensitivity": True}
    documents = {
        "compare": auction.compare(scenario, **quickly).to_dict(),
        "sequence": auction.sequence(scenario, years=2, **quickly).to_dict(),
        "respond": auction.respond(scenario, step=50_000, choices=["prices"], **quickly).to_dict(),
        "bid": auction.bid(folder, "NEW", step=50_000, **quickly).to_dict(),
        "explain": auction.explain(scenario).to_dict(),
    }

    section = REFERENCE[REFERENCE.index("## Keys of other results") : REFERENCE.index("## Python")]
    rows = re.findall(r"(?m)^\| `(\w+)` \|(.*)\|(.*)\|$", section)
    assert rows
    for table, commands, keys in rows:
        for command in re.findall(r"\w+", commands):
            assert set(re.findall(r"\w+", keys)) <= documents[command][table][0].keys(), (command, table)


@pytest.mark.parametrize(("columns", "names"), INPUT_NAMES)
def test_a_file_keeps_its_columns_and_settings(columns, names):
    assert set(names.split()) <= {column.name for column in columns}
