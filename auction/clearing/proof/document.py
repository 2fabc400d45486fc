"""An auction and an outcome as `proof.json` holds them: the inputs alone, since the checker works out all the rest."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from auction.clearing.proof.check_proof import FORMAT
from auction.domain.areas import chains
from auction.domain.scenario import Scenario

# The absolute rules that the checker states, by their names in `rules/absolute.py`.
CHECKED_RULES = frozenset({"quantity", "inflexible", "offer-order", "clearance-ratio", "barred", "ground"})


def document(scenario: Scenario, cleared: Sequence[int]) -> dict[str, Any]:
    """With no steps yet."""
    rules, around = scenario.rules, chains(scenario.areas)
    offers: list[dict[str, Any]] = []
    for pair, kw in zip(scenario.pairs, cleared, strict=True):
        unit = pair.unit
        sterling = unit.currency == "GBP" and scenario.gbp_per_eur
        offers.append({
            "unit": unit.name,
            "pair": offers[-1]["pair"] + 1 if offers and offers[-1]["unit"] == unit.name else 1,
            "area": unit.area,
            "kw": pair.kw,
            "price": str(pair.price),
            "price_gbp": str(scenario.local_price(unit, pair.price)) if sterling else None,
            "flexible": pair.flexible,
            "years": pair.years,
            "exempt": pair.exempt,
            "kind": pair.kind,
            "cleared_kw": kw,
        })  # fmt: skip
    return {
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
        "areas": [
            {
                "area": area.name,
                "parent": area.parent,
                "required_kw": area.required_kw,
                "maximum_kw": area.maximum_kw,
                "shortfall_price": str(area.shortfall_price),
                "excess_price": str(area.excess_price),
            }
            for area in sorted(scenario.areas, key=lambda area: (len(around[area.name]), area.name))
        ],
        "demand": [{"kw": kw, "price": str(price)} for kw, price in scenario.curve.corners],
        "offers": offers,
        "steps": [],
    }


def as_text(proof: dict[str, Any]) -> str:
    """JSON with a line for each row and each outermost step."""

    def lines(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"  {json.dumps(row)}" for row in value) + "\n ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f' "{key}": {lines(value)}' for key, value in proof.items()) + "\n}\n"
