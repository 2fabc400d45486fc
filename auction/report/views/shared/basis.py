"""What a result rests on: the last part of every report."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from auction.domain.bidders.delivery import has_chances
from auction.domain.rules import PRICE_RULE_MEANINGS, RuleSet
from auction.domain.scenario import Scenario
from auction.domain.version import VERSION
from auction.domain.words import count, listed, money, number, percent
from auction.report.cells import as_text

if TYPE_CHECKING:
    from auction.study.costs import Outlook

Basis = list[tuple[str, str]]  # each a heading and its text

_MOST_ASSUMPTIONS = 3
_READINGS = {
    "particular": "an exempt pair can be called on by the outermost area with a requirement, or by an inner area "
    "that would fall short without it",
    "innermost": "an exempt pair can be called on by any area around it that has a requirement, needed or not",
    "outermost": "an exempt pair can be called on only by the outermost area with a requirement",
}
_PRICES = {
    "last-offer": "that of the dearest offer under the demand curve",
    "curve": "where the demand curve crosses the offers",
    "next-offer": "that of the first offer past the demand curve",
}
_DELIVERY = (
    "A unit's pairs of one kind are delivered together, at the least of their chances. No chance changes a clearing. "
    "A total of expected shortfall adds up every area's, so MW that are missing from nested areas count in each."
)
_STANDING = [
    (
        "From the drafting",
        "Priced violations of locational constraints (F.8.2.3), and the bar on dear multi-year pairs and the tiers of "
        "exempt ones (F.8.4.4(e) and (f)), as modification proposal CMC_07_24 sets them out.",
    ),
    (
        "Our reading",
        "Each tier waits behind all lower tiers, one-year pairs included. A pair is never in a lower tier than a "
        "cheaper pair of its own offer.",
    ),
    (
        "Assumed",
        "The clearing price, inflexible and ordered pairs, the form of Net Social Welfare, ties and payment follow "
        "the auction's design as it is commonly described, and not the operative text.",
    ),
    (
        "Not modelled",
        "F.8.4.6, F.8.4.6A and F.8.4.7. This is a dry run, and not a result of the System Operators' software.",
    ),
]


def chief_assumptions(particular: Sequence[str], usual: Sequence[str]) -> list[str]:
    """All of a result's `particular` assumptions, and then as many of the `usual` ones as there is room for."""
    room = max(1, _MOST_ASSUMPTIONS - len(particular))
    return [*particular, *usual[:room]]


def auction_assumptions(scenario: Scenario) -> list[str]:
    """What a scenario's outcome most depends on, of all that the drafting leaves open."""
    assumptions = [price_assumption(scenario)]
    if scenario.areas and any(pair.exempt for pair in scenario.pairs):
        assumptions.append(f"The drafting is read as '{scenario.reading}' on which areas may call on an exempt pair.")
    return assumptions


def price_assumption(scenario: Scenario) -> str:
    """How a scenario's clearing price is set, in a sentence."""
    return f"The price is {_PRICES[scenario.price_rule]}. Dearer winners are paid as bid."


def rules_basis(rule_sets: Iterable[RuleSet], readings: Iterable[str], price_rules: Iterable[str]) -> Basis:
    """Each of these rule sets, readings and price rules once, and then the standing of the rules that they share."""
    basis = [("Rule set", _rule_set(rules)) for rules in dict.fromkeys(rule_sets)]
    basis += [("Reading", f"{name}: {_READINGS[name]}.") for name in dict.fromkeys(readings)]
    basis += [("Price rule", _price_rule(name)) for name in dict.fromkeys(price_rules)]
    return basis + _STANDING


def auction_basis(scenario: Scenario, run: Mapping[str, Any]) -> Basis:
    """All that one clearing rests on: the scenario's rules and input, and the result's `run` block."""
    return [
        *rules_basis([scenario.rules], [scenario.reading], [scenario.price_rule]),
        input_basis(scenario),
        *tables_basis(scenario),
        *run_basis({**run, "input_digest": scenario.digest}),
    ]


def delivery_assumptions(*scenarios: Scenario) -> list[str]:
    """The chances of delivery that these scenarios assume, in a sentence for each. None for one that gives none."""
    sentences = []
    for scenario in filter(has_chances, scenarios):
        chances = [f"{percent(chance)} for {kind} capacity" for kind, chance in scenario.delivery]
        stated = [pair for pair in scenario.pairs if pair.delivery is not None]
        if stated:
            chances.append(f"as the offers give it for {count(len(stated), 'pair')}")
        sentences.append(f"The chance of delivery is {listed(chances)}. Units are delivered or not independently.")
    return list(dict.fromkeys(sentences))


def delivery_basis(*scenarios: Scenario) -> Basis:
    """What the expected shortfall of these scenarios rests on, if they give chances of delivery."""
    return [("Delivery, assumed", f"{chances} {_DELIVERY}") for chances in delivery_assumptions(*scenarios)]


def tables_basis(*scenarios: Scenario) -> Basis:
    """How each table was read. One that several scenarios share is given once."""
    basis = []
    for scenario in scenarios:
        basis += [(f"Table {read.table}", str(read)) for read in scenario.tables_read]
    return list(dict.fromkeys(basis))


def run_basis(run: Mapping[str, Any]) -> Basis:
    """The digests, machine and versions that a result records."""
    facts = {key: value for key, value in run.items() if value and ("digest" in key or key == "machine")}
    facts["software_versions"] = {"sem-auction": VERSION, **run.get("versions", {})}
    return [(key.replace("_", " ").capitalize(), _flat(value)) for key, value in facts.items()]


def cost_basis(outlook: Outlook) -> tuple[str, str]:
    """What a present value assumes."""
    price = outlook.replacement_price
    replaced = "the first case's clearing price" if price is None else f"{money(price)} per MW a year"
    return (
        "Cost over time",
        f"Present values run over {count(outlook.horizon, 'year')} at {percent(outlook.discount_rate)} a year. "
        f"Capacity whose contract ends sooner is replaced at {replaced}.",
    )


def _flat(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_flat(item)}" for key, item in value.items())
    return as_text(value)


def _rule_set(rules: RuleSet) -> str:
    description = rules.description.rstrip(".") or "a rule set with no description"
    text = f"{rules.name}: {description}."
    if rules.source:
        text += f" Source: {rules.source.rstrip('.')}."
    if rules.gate_cap is not None:
        text += f" A pair that asks over {money(rules.gate_cap)} holds no gate: a remedy of ours, in no proposal."
    return text


def _price_rule(name: str) -> str:
    return (
        f"{name}, assumed: where the demand curve crosses between two offers, the price is {PRICE_RULE_MEANINGS[name]}."
    )


def input_basis(scenario: Scenario) -> tuple[str, str]:
    """A scenario's description, size and settings."""
    pairs = count(len(scenario.pairs), "pair")
    units = count(len(scenario.units), "unit")
    areas = count(len(scenario.areas), "area")
    settings = f"Clearance ratio {number(scenario.clearance_ratio, 6)}, seed {scenario.seed} for ties"
    if scenario.gbp_per_eur:
        settings += f", £{number(scenario.gbp_per_eur, 6)} to the euro"
    return "Input", f"{scenario.description} {pairs} from {units}, in {areas}. {settings}.".strip()
