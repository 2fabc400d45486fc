"""[assumed] What an outcome is worth to an area when winners may not be delivered. No clearing depends on this.

A unit's pairs of one kind are delivered together or not at all, at the least of their chances. All else is independent.
Every combination is counted, and none is drawn at random: the only error is that of floating point.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from auction.domain.areas import chains
from auction.domain.money import KW_PER_MW
from auction.domain.offers import Kind, Pair
from auction.domain.scenario import Scenario

if TYPE_CHECKING:
    from numpy import float64, int64
    from numpy.typing import NDArray

_CERTAIN = Fraction(1)
_SPARSE = 8  # totals are listed one by one until there is one for every so many kW


class AreaRisk(NamedTuple):
    """One area's prospects, given the chances of delivery."""

    expected_mw: float
    chance_short: float  # of its requirement
    expected_shortfall_mw: float


class _Block(NamedTuple):
    """Capacity that counts in full, with some chance, or else not at all."""

    kw: int
    chance: float


class _Distribution(NamedTuple):
    """The totals that some blocks can reach, rising, and the chance of each."""

    kw: NDArray[int64]
    chances: NDArray[float64]


def chance_of(scenario: Scenario, pair: Pair) -> Fraction:
    """The chance that a pair is delivered if it wins: its own, or else that of its kind in the scenario, or else 1."""
    if pair.delivery is not None:
        return pair.delivery
    return dict(scenario.delivery).get(pair.kind, _CERTAIN)


def has_chances(scenario: Scenario) -> bool:
    """Whether the scenario gives any chance of delivery below 1."""
    if any(chance < 1 for _, chance in scenario.delivery):
        return True
    return any(pair.delivery is not None and pair.delivery < 1 for pair in scenario.pairs)


def area_risks(scenario: Scenario, cleared_kw: Sequence[int]) -> dict[str, AreaRisk]:
    """Each area's prospects, by name, when each of a scenario's pairs clears so many kW."""
    chances: dict[tuple[str, Kind], Fraction] = {}
    cleared: Counter[tuple[str, Kind]] = Counter()
    for pair, kw in zip(scenario.pairs, cleared_kw, strict=True):
        key = (pair.unit.name, pair.kind)
        chance = chance_of(scenario, pair)
        chances[key] = min(chance, chances[key]) if key in chances else chance
        cleared[key] += kw

    around = chains(scenario.areas)
    blocks: dict[str, list[_Block]] = {area.name: [] for area in scenario.areas}
    for (unit, kind), kw in cleared.items():
        block = _Block(kw, float(chances[unit, kind]))
        if block.kw and block.chance:
            for area in around[scenario.units[unit].area]:
                blocks[area.name].append(block)
    return {area.name: _risk(blocks[area.name], area.required_kw) for area in scenario.areas}


def _risk(blocks: Sequence[_Block], required_kw: int) -> AreaRisk:
    expected_kw = sum(block.kw * block.chance for block in blocks)
    uncertain = [block for block in blocks if block.chance < 1]
    needed_kw = required_kw - sum(block.kw for block in blocks if block.chance == 1)  # from the uncertain blocks
    spare_kw = sum(block.kw for block in blocks) - required_kw

    # Count either what is delivered, up to the need, or what is lost, up to the spare: whichever has fewer totals.
    if needed_kw <= 0:
        chance_short = 0.0
        shortfall_kw = 0.0
    elif spare_kw < 0:
        chance_short = 1.0
        shortfall_kw = required_kw - expected_kw
    elif needed_kw <= spare_kw:
        chance_short, shortfall_kw = _below(uncertain, needed_kw)
    else:
        losses = [_Block(block.kw, 1 - block.chance) for block in uncertain]
        chance_met, gap_kw = _below(losses, spare_kw + 1)
        surplus_kw = gap_kw - chance_met  # each gap was measured from one kW past the spare
        chance_short = 1 - chance_met
        shortfall_kw = required_kw - expected_kw + surplus_kw  # since shortfall less surplus is required less delivered

    return AreaRisk(
        expected_mw=round(expected_kw / KW_PER_MW, 6),
        chance_short=max(0.0, round(chance_short, 9)),
        expected_shortfall_mw=max(0.0, round(shortfall_kw / KW_PER_MW, 6)),
    )


def _below(blocks: Sequence[_Block], limit_kw: int) -> tuple[float, float]:
    """The chance that the blocks' total is below a limit, and the mean of how far below, counting the rest as 0.

    Each half of the blocks has its own distribution, and running sums join the two ("meet in the middle").
    """
    import numpy as np

    first = _distribution(blocks[::2], limit_kw)
    second = _distribution(blocks[1::2], limit_kw)
    chance_before = np.concatenate(([0.0], np.cumsum(second.chances)))
    kw_before = np.concatenate(([0.0], np.cumsum(second.chances * second.kw)))

    room_kw = limit_kw - first.kw
    fitting = np.searchsorted(second.kw, room_kw)  # how many of the second half's totals are below each room
    chance = np.sum(first.chances * chance_before[fitting])
    gap_kw = np.sum(first.chances * (room_kw * chance_before[fitting] - kw_before[fitting]))
    return float(chance), float(gap_kw)


def _distribution(blocks: Sequence[_Block], limit_kw: int) -> _Distribution:
    """The totals of some blocks that are below a limit."""
    import numpy as np

    waiting = sorted(blocks)  # the largest are taken first, since they pass the limit soonest
    totals = np.zeros(1, np.int64)
    chances = np.ones(1)
    while waiting and len(totals) * _SPARSE < limit_kw:
        block = waiting.pop()
        fits = totals < limit_kw - block.kw
        totals = np.concatenate((totals, totals[fits] + block.kw))
        chances = np.concatenate((chances * (1 - block.chance), chances[fits] * block.chance))
    if not waiting:
        rising = np.argsort(totals, kind="stable")
        return _Distribution(totals[rising], chances[rising])

    # With so many totals it is quicker to keep a chance for every kW.
    by_kw = np.bincount(totals, chances, minlength=limit_kw).astype(np.float64)
    for block in waiting:
        with_block = by_kw[: max(0, limit_kw - block.kw)] * block.chance
        by_kw *= 1 - block.chance
        by_kw[block.kw :] += with_block
    return _Distribution(np.arange(limit_kw), by_kw)
