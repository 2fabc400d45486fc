"""The checker is sound: held to trying every outcome, it passes only the best, and refuses damage cleanly."""

import ast
import json
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path
from random import Random

import pytest

import auction
from auction.clearing.proof import check_proof
from auction.clearing.proof.check_proof import Auction, Case, Goal, Refused, check
from auction.clearing.proof.document import as_text, document
from auction.clearing.proof.nodes import Beaten
from auction.clearing.proof.prover import prove
from auction.domain.offers import Unit
from tests.clearing.auctions import area, auction_of, crowded, middling, needy, pair, quantities, tiny, varied
from tests.clearing.oracle import Oracle


def twinned(seed):
    """A tiny auction in which one unit has a double."""
    scenario = tiny(seed)
    unit = scenario.pairs[0].unit
    double = [replace(each, unit=replace(unit, name="TWIN")) for each in scenario.pairs if each.unit == unit]
    return replace(scenario, pairs=(*scenario.pairs[:6], *double))


def dear(scenario):
    """Prices times 1,000, so that outcomes a kW apart differ by more than the tolerance. Ties stay ties."""
    return replace(
        scenario,
        pairs=tuple(replace(each, price=each.price * 1000) for each in scenario.pairs),
        curve=replace(scenario.curve, corners=tuple((kw, price * 1000) for kw, price in scenario.curve.corners)),
    )


SMALL = [
    (family, seed) for family, count in ((tiny, 60), (needy, 30), (twinned, 20), (varied, 30)) for seed in range(count)
]


@cache
def standings(scenario):
    """The violation cost and net cost of every lawful outcome."""
    oracle = Oracle(scenario)
    outcomes = (tuple(kw for way in ways for kw in way) for ways in product(*map(oracle._ways, oracle.offers)))
    lawful = (o for o in outcomes if all(oracle._has_ground(i, o) for i, kw in enumerate(o) if kw and oracle.tiers[i]))
    return {outcome: oracle._standing(outcome)[:2] for outcome in lawful}


def is_best(scenario, outcome):
    all_of = standings(scenario)
    violation, cost = min(all_of.values())
    return tuple(outcome) in all_of and all_of[tuple(outcome)] <= (violation, cost + 1)


def best_of(scenario):
    return min(standings(scenario), key=standings(scenario).get)


def proof_of(scenario, cleared):
    proof = document(scenario, cleared)
    return json.loads(as_text(proof | {"steps": prove(Auction(proof))}))


def holds(proof):
    try:
        return bool(check(json.dumps(proof)))
    except Refused:
        return False


def test_the_best_outcome_is_proven_and_no_worse_one():
    refused = 0
    for family, seed in SMALL:
        scenario = family(seed)
        steps = proof_of(scenario, best_of(scenario))["steps"]
        ranked = sorted(standings(scenario), key=standings(scenario).get)
        for outcome in [*ranked[:8], *Random(seed).choices(ranked, k=4)]:
            best = is_best(scenario, outcome)
            passed = holds(document(scenario, outcome) | {"steps": steps})
            assert best or not passed, (family, seed, outcome)
            assert passed or outcome != ranked[0], (family, seed)
            refused += not passed
        for outcome in [outcome for outcome in ranked[:8] if not is_best(scenario, outcome)][:1]:
            with pytest.raises(Beaten):
                prove(Auction(document(scenario, outcome)))
    assert refused > 500


def test_it_calls_lawful_just_what_the_rules_allow():
    for family, seed in SMALL:
        scenario = family(seed)
        rng = Random(seed)
        rules = Auction(document(scenario, best_of(scenario)))
        lawful = standings(scenario)
        for outcome in rng.choices(list(lawful), k=25):
            changed = list(outcome)
            i = rng.randrange(len(outcome))
            changed[i] = rng.choice([0, 1, scenario.pairs[i].kw, scenario.pairs[i].kw, scenario.pairs[i].kw + 1])
            try:
                rules.require_lawful(changed)
            except Refused:
                assert tuple(changed) not in lawful, (family, seed, changed)
            else:
                assert tuple(changed) in lawful, (family, seed, changed)


def test_no_step_ever_loses_a_lawful_outcome():
    """Whatever the steps say: suppose only what is true of an outcome, and set the target just above its score."""
    for family, seed in SMALL:
        scenario = family(seed)
        rng = Random(seed)
        rules = Auction(document(scenario, best_of(scenario)))
        for outcome in rng.choices(list(standings(scenario)), k=6):
            case = Case(rules)
            if any(outcome[i] > outcome[before] for i, before in case.twin_before.items()):
                continue
            for _ in range(15):
                _true_step(rng, case, outcome)
                assert not case.empty, (family, seed, outcome)
                assert all(low <= kw <= high for low, kw, high in zip(case.low, outcome, case.high, strict=True))


def _true_step(rng, case, outcome):
    rules = case.auction
    i = rng.randrange(len(outcome))
    a = rng.randrange(len(rules.chain))
    tier = rng.randint(1, 3)
    lumps = (
        case.group.pairs if rng.random() < 0.5 else [j for j, p in enumerate(rules.pairs) if not p.flexible][i % 3 :]
    )
    for what, k, pairs in rng.sample([("pair", i, [i]), ("total", a, rules.members[a]), ("sum", lumps, lumps)], 1):
        kw = sum(outcome[j] for j in pairs)
        value = max(0, kw + rng.randint(-2, 1))
        case.suppose(what, k, kw > value, value)
    if rng.random() < 0.4:
        case.suppose("gate", a, all(outcome[j] == rules.size[j] for j in rules.gate(a, tier)), tier)
    assert not any(outcome[j] for j in case.groundless(list(range(len(outcome)))))

    def price():
        return rng.choice([0, *rules.cost, *rules.short]) * rng.choice([1, 1, 1, -1]) + rng.choice([0, 0, 1])

    def score(scope, outer):
        return rules.score(outcome, scope) - outer * sum(outcome[j] for j in rules.members[scope])

    at = price()
    case.floors[a] = Goal(a, at, score(a, at))
    scope = rng.choice([0, rng.randrange(len(rules.chain))])
    outer = rng.choice([0, price()])
    fee = price()
    prices = [None if b in case.floors and rng.random() < 0.3 else price() for b in rules.inside[scope]]
    with suppress(Refused):  # a fee on a pair with no price
        case.narrow(Goal(scope, outer, score(scope, outer) + 1), prices, rng.choice([0, fee]))


def _changed(rng, scenario):
    pairs = list(scenario.pairs)
    areas = list(scenario.areas)
    i = rng.randrange(len(scenario.pairs))
    changes = {"price": pairs[i].price * rng.choice([0, 2]) + rng.randint(1, 999), "years": rng.choice([1, 5, 10])}
    changes |= {"exempt": not pairs[i].exempt, "flexible": not pairs[i].flexible, "kind": "refurbished"}
    match rng.randrange(5):
        case 0 if areas:
            areas[0] = replace(areas[0], required_kw=rng.randint(0, 9), maximum_kw=rng.choice([None, 9]))
        case 1:
            return replace(scenario, reading=rng.choice(["particular", "innermost", "outermost"]))
        case _:
            pairs[i] = replace(pairs[i], **dict([rng.choice(list(changes.items()))]))
    return replace(scenario, pairs=tuple(pairs), areas=tuple(areas))


def test_a_proof_does_not_survive_a_change_of_auction_that_unseats_its_outcome():
    unseated = 0
    for family, seed in SMALL[::2]:
        scenario = dear(family(seed))
        rng = Random(seed)
        outcome = best_of(scenario)
        steps = proof_of(scenario, outcome)["steps"]
        for other in (_changed(rng, scenario) for _ in range(4)):
            if not is_best(other, outcome):
                unseated += 1
                assert not holds(document(other, outcome) | {"steps": steps}), (family, seed)
    assert unseated > 30


def test_the_tolerance_is_one_euro_of_welfare_and_nothing_of_violation():
    def offers(extra):
        return auction_of([pair("A", 1, 100), pair("B", 1, 100 + Fraction(extra))], demand=((1, 500), (1, 0)))

    assert holds(proof_of(offers("1"), [0, 1000]))
    with pytest.raises(Beaten):
        proof_of(offers("1.001"), [0, 1000])
    short = auction_of([pair("A", 1, 10**9, "X")], [area("X", "0.001", shortfall_price="0.001")])
    with pytest.raises(Beaten):
        proof_of(short, [0])


@cache
def sample():
    """A proof with every kind of step."""
    scenario = auction.load("t4-all-island")
    proofs = [proof_of(each, quantities(auction.clear(each))) for each in (scenario, *map(crowded, range(6)))]
    proofs += [proof_of(each, quantities(auction.clear(each))) for each in map(middling, range(25))]
    text = json.dumps([proof["steps"] for proof in proofs])
    assert all(f'"{kind}"' in text for kind in ("pair", "total", "sum", "gate", "floor", "prices", "grounds"))
    return proofs


def _places(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key, (*path, key)
            yield from _places(value[key], (*path, key))


def test_a_tree_with_any_branch_cut_off_is_refused():
    cut = 0
    for proof in sample()[1:]:
        assert holds(proof)
        assert not holds(proof | {"steps": []})
        for step in proof["steps"]:
            if step[0] in ("pair", "total", "sum", "gate") and step[-1]:
                within = step[-1]
                step[-1] = []
                cut += 1
                assert not holds(proof)
                step[-1] = within
    assert cut > 20


JUNK = [None, True, -1, 0, 1, 10**14, 10**400, 0.5, float("nan"), "", "1e999999999", "1/0", "-1", [], {}, [[]], "٣"]


def test_damage_is_refused_cleanly_and_never_passes_off_a_worse_outcome():
    rng = Random(0)
    for proof in sample()[1:]:
        assert holds(proof)
        worse = json.loads(json.dumps(proof))
        rules = Auction(worse)
        least = Case(rules).low
        for row, kw in zip(worse["offers"], least, strict=True):
            row["cleared_kw"] = kw
        is_worse = rules.score(least) > rules.score(rules.cleared) + rules.euro
        for damaged in (proof, worse):
            for holder, key, path in rng.choices(list(_places(damaged)), k=20):
                kept = holder[key]
                holder[key] = rng.choice(JUNK)
                passed = holds(damaged)  # anything but `Refused` fails the test
                assert not (passed and damaged is worse and is_worse and path[0] == "steps")
                holder[key] = kept


@pytest.mark.parametrize(
    "spoil",
    [
        lambda proof: proof["rules"].update(shared_connection=True),
        lambda proof: proof["offers"][0].update(tier=0),
        lambda proof: proof.update(clearing_price="1"),
        lambda proof: proof.update(format=2),
        lambda proof: proof["areas"][0].update(parent=proof["areas"][0]["area"]),
        lambda proof: proof["demand"].reverse(),
        lambda proof: proof["offers"].append(proof["offers"][0]),
        lambda proof: proof["offers"][0].update(price_gbp="123"),
        lambda proof: proof["steps"].insert(0, ["floor", 0, 0, 10**60, []]),
        lambda proof: proof["steps"].insert(0, ["pair", -1, True, 0, []]),
        lambda proof: proof["steps"].append("unread"),
        lambda proof: proof["steps"].insert(0, ["total", 0, True, 10**14, ""]),
    ],
)
def test_nothing_is_taken_on_trust(spoil):
    proof = json.loads(json.dumps(sample()[0]))
    spoil(proof)
    assert not holds(proof)


def test_sterling_is_held_to_its_rate():
    sterling = replace(pair("N", 10, 1), unit=Unit("N", currency="GBP"), price=Fraction(200, 3))
    proof = proof_of(auction_of([sterling], gbp_per_eur=Fraction(9, 10)), [10_000])
    assert (proof["offers"][0]["price"], proof["offers"][0]["price_gbp"]) == ("200/3", "60")
    assert holds(proof)
    proof["rules"]["gbp_per_eur"] = "0.8"
    assert not holds(proof)


def test_it_runs_alone_with_the_standard_library(tmp_path):
    source = Path(check_proof.__file__).read_text(encoding="utf-8")
    nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Import | ast.ImportFrom)]
    imported = {(getattr(node, "module", None) or node.names[0].name).partition(".")[0] for node in nodes}
    assert imported <= sys.stdlib_module_names
    deciding, _, _ = source.partition("# What the proof is of.")
    assert len(deciding.splitlines()) <= 700  # short enough to be reviewed whole
    assert len(source.splitlines()) <= 840
    (tmp_path / "check_proof.py").write_text(source, encoding="utf-8")
    text = as_text(sample()[0])
    twice = text.replace('"format": 1,', '"format": 1, "steps": [],')
    for content, status in ((text, 0), (text[:-50], 1), (twice, 1), ("[" * 100_000, 1), ("\udcff", 1), (None, 1)):
        if content is not None:
            (tmp_path / "proof.json").write_text(content, errors="surrogateescape")
        command = [sys.executable, "-I", "-S", "check_proof.py", "proof.json" if content else "absent.json"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == status
        assert (done.stdout + done.stderr).startswith("Not proven: " if status else "The proof holds")
