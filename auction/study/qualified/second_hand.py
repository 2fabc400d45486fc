"""What public reports, quoted second-hand, say of batteries and demand side units [assumed]."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from auction.domain.bidders.beliefs import Belief
from auction.domain.money import Price
from auction.domain.offers import Kind, Pair
from auction.domain.scenario import Scenario
from auction.study.draws.study_sheets import belief_row

_BATTERY = re.compile(r"batter|\bbess\b|\bbats\b|^(?:energy |other )?storage$", re.IGNORECASE)
_DEMAND_SIDE = re.compile(r"demand[- _]?(?:side|response)|\bds[ur]s?\b", re.IGNORECASE)

_BATTERIES_TAKING_PART = Fraction("0.2")
_BATTERY_NOTE = "Assumed, second-hand: a fifth of qualified battery MW offered, and three quarters of turbine MW."
_DEMAND_SIDE_NOTE = "Assumed, second-hand: demand side units may ask up to the auction's cap. See their unit_price_cap."


def with_demand_side_caps(auction: Scenario, priced_units: set[str]) -> Scenario:
    """The `auction`, with its cap as that of each demand side unit that has none and is not in `priced_units`."""
    if auction.price_cap is None:
        return auction
    pairs = []
    for pair in auction.pairs:
        unit = pair.unit
        if _DEMAND_SIDE.search(unit.technology) and unit.price_cap is None and unit.name not in priced_units:
            pair = replace(pair, unit=replace(unit, price_cap=auction.price_cap))
        pairs.append(pair)
    return replace(auction, pairs=tuple(pairs))


def second_hand_rows(rivals: Sequence[Pair], by_kind: Mapping[Kind, Belief], cap: Price) -> list[dict[str, Any]]:
    """The rows of beliefs for new batteries and for existing demand side units, where there are such rivals.

    Args:
        rivals: their pairs.
        by_kind: the beliefs that these rows refine.
        cap: the auction's.
    """
    rows = []
    batteries = _selecting(rivals, _BATTERY, "new")
    if batteries:
        rows.append(belief_row(Belief(batteries, takes_part=_BATTERIES_TAKING_PART)) | {"note": _BATTERY_NOTE})

    demand_side = _selecting(rivals, _DEMAND_SIDE, "existing")
    if demand_side:
        usual = by_kind["existing"].price
        assert usual is not None
        rows.append(belief_row(Belief(demand_side, usual._replace(high=cap))) | {"note": _DEMAND_SIDE_NOTE})
    return rows


def _selecting(rivals: Sequence[Pair], technology: re.Pattern[str], kind: Kind) -> dict[str, tuple[str, ...]]:
    """The selectors of such rivals, with the technology as the list spells it. Empty if there are none."""
    spellings = set()
    for pair in rivals:
        if pair.kind == kind and technology.search(pair.unit.technology):
            spellings.add(pair.unit.technology.replace(";", "*"))  # a semicolon would part the name
    if not spellings:
        return {}
    return {"technology": tuple(sorted(spellings)), "kind": (kind,)}
