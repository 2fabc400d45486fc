"""An auction and an outcome as `proof.json` holds them: the inputs alone, since the checker works out all the rest."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from auction.clearing.proof.check_proof import FORMAT, FORMAT_WITH_CHOICES
from auction.domain.areas import chains
from auction.domain.rules import DEFAULT_PRICE_RULE
from auction.domain.scenario import Scenario

# The absolute rules that the checker states, by their names in `rules/absolute.py`.
CHECKED_RULES = frozenset({"quantity", "inflexible", "offer-order", "clearance-ratio", "barred", "ground"})


def document(scenario: Scenario, cleared: Sequence[int]) -> dict[str, Any]:
    """The content of `proof.json` for a scenario and the kW of each of its pairs, with no steps yet."""
    rules = scenario.rules
    proof: dict[str, Any] = {
        "format": FORMAT,
        "rules": {
            "reading": scenario.reading,
            "clearance_ratio": str(scenario.clearance_ratio),
            "gbp_per_eur": str(scenario.gbp_per_eur) if scenario.gbp_per_eur else None,
            "tier_by": rules.tier_by,
            "tier_bounds": list(rules.tier_bounds),
            "cost_times_years": rules.cost_times_years,
            "penalty_per_year": str(rules.penalty_per_year),
        },
        "areas": _area_rows(scenario),
        "demand": [{"kw": kw, "price": str(price)} for kw, price in scenario.curve.corners],
        "offers": _offer_rows(scenario, cleared),
        "steps": [],
    }

    # Only an auction that needs the later format gets it, so that the first checker still reads the rest.
    if scenario.price_rule != DEFAULT_PRICE_RULE or rules.gate_cap is not None:
        proof["format"] = FORMAT_WITH_CHOICES
        proof["rules"]["price_rule"] = scenario.price_rule
        proof["rules"]["gate_cap"] = None if rules.gate_cap is None else str(rules.gate_cap)
    return proof


def _area_rows(scenario: Scenario) -> list[dict[str, Any]]:
    """The areas, outermost first, since the checker must meet each after its parent."""
    chain_of = chains(scenario.areas)
    outermost_first = sorted(scenario.areas, key=lambda area: (len(chain_of[area.name]), area.name))
    return [
        {
            "area": area.name,
            "parent": area.parent,
            "required_kw": area.required_kw,
            "maximum_kw": area.maximum_kw,
            "shortfall_price": str(area.shortfall_price),
            "excess_price": str(area.excess_price),
        }
        for area in outermost_first
    ]


def _offer_rows(scenario: Scenario, cleared: Sequence[int]) -> list[dict[str, Any]]:
    rows = []
    pairs_so_far: Counter[str] = Counter()
    for pair, kw in zip(scenario.pairs, cleared, strict=True):
        unit = pair.unit
        pairs_so_far[unit.name] += 1
        price_gbp = None
        if unit.currency == "GBP" and scenario.gbp_per_eur:
            price_gbp = str(scenario.local_price(unit, pair.price))
        row = {
            "unit": unit.name,
            "pair": pairs_so_far[unit.name],
            "area": unit.area,
            "kw": pair.kw,
            "price": str(pair.price),
            "price_gbp": price_gbp,
            "flexible": pair.flexible,
            "years": pair.years,
            "exempt": pair.exempt,
            "kind": pair.kind,
            "cleared_kw": kw,
        }
        rows.append(row)
    return rows


def as_text(proof: dict[str, Any]) -> str:
    """A proof as JSON, with a line for each row and each outermost step."""
    members = [f' "{key}": {_value_as_text(value)}' for key, value in proof.items()]
    return "{\n" + ",\n".join(members) + "\n}\n"


def _value_as_text(value: Any) -> str:
    if not isinstance(value, list) or not value:
        return json.dumps(value)
    lines = [f"  {json.dumps(row)}" for row in value]
    return "[\n" + ",\n".join(lines) + "\n ]"
