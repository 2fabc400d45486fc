"""Clear a smaller auction in place of a large one, most of whose pairs are far below the margin.

In each area, the pairs that ask less than a *block price* become one flexible pair at that price: one for those that
hold gates, and one for the rest. Each lawful outcome of the auction is then lawful for the blocks too, and saves more
there by what it leaves out of them. So if the best outcome clears every block in full, it is the auction's best.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from auction.clearing.engine import BareOutcome
from auction.domain.bidders.caps import CENT
from auction.domain.money import Price
from auction.domain.offers import Pair, Unit
from auction.domain.scenario import Scenario
from auction.study.bidding.asks import BARRED, AskTable, Cutoffs, Terms, UnitAsks
from auction.study.bidding.roles import HarmlessRoles, harmless_roles, knows_every_rule

ClearAt: TypeAlias = Callable[[Scenario, Price], BareOutcome]  # clears a scenario at a given clearing price

_SHARES = (Fraction(8, 10), Fraction(6, 10))  # of the clearing price. They choose a route, and change no result


@dataclass(frozen=True, eq=False)
class UnitAwards:
    """The outcome of one clearing."""

    kw: list[tuple[int, ...]]  # by unit, and then by pair
    is_proven: bool
    fills_blocks: bool  # if not, it is no outcome of the auction
    harmless_roles: HarmlessRoles


def block_prices(scenario: Scenario, clearing_price: Price) -> list[Price]:
    """The block prices to try in a scenario of this clearing price, falling. The last is zero, and makes no block."""
    if not knows_every_rule():
        return [Fraction(0)]

    highest, lowest = (Fraction(int(share * clearing_price)) for share in _SHARES)
    existing_cap = scenario.existing_price_cap
    if existing_cap is not None and lowest <= existing_cap < highest:
        lowest = existing_cap + CENT  # many pairs ask just that cap
    prices = {highest, lowest, Fraction(0)}

    gate_cap = scenario.rules.gate_cap
    if gate_cap is not None:
        prices = {min(price, gate_cap) for price in prices}  # a block that asked more would hold no gate
    return sorted(prices, reverse=True)


def clear_in_blocks(
    table: AskTable, asks: Sequence[UnitAsks], terms: Sequence[Terms], cutoffs: Cutoffs, clear: ClearAt
) -> UnitAwards:
    """Clear an auction with its cheap pairs in blocks, and without those that are barred.

    Args:
        table: the auction's asks.
        asks: each unit's.
        terms: each unit's, under the cutoffs.
        cutoffs: the block price is no more than the clearing price.
        clear: what clears and counts.
    """
    pairs = []
    block_kw: dict[tuple[str | None, bool], int] = defaultdict(int)  # by area, and by whether the block holds gates
    outside_blocks = []  # the places of the units that have such pairs
    for place, unit_terms in enumerate(terms):
        for i in range(unit_terms.in_blocks):
            block_kw[unit_terms.area, unit_terms.roles[i].joins_gates] += unit_terms.sizes[i]
        if unit_terms.in_blocks < len(unit_terms.sizes):
            outside_blocks.append(place)
            for i in range(unit_terms.in_blocks, len(unit_terms.sizes)):
                if unit_terms.ranks[i] != BARRED:
                    pairs.append(asks[place].pairs[i])

    blocks = _blocks(block_kw, Fraction(cutoffs.block_price, table.price_scale))
    smaller = replace(table.scenario, pairs=(*blocks, *pairs))
    outcome = clear(smaller, Fraction(cutoffs.clearing_price, table.price_scale))
    kw_of = dict(zip(map(id, smaller.pairs), outcome.cleared, strict=True))

    by_unit = [unit_terms.sizes for unit_terms in terms]
    for place in outside_blocks:
        in_blocks = terms[place].in_blocks
        others_kw = [kw_of.get(id(pair), 0) for pair in asks[place].pairs[in_blocks:]]
        by_unit[place] = (*terms[place].sizes[:in_blocks], *others_kw)
    return UnitAwards(
        kw=by_unit,
        is_proven=outcome.proven,
        fills_blocks=all(kw_of[id(block)] == block.kw for block in blocks),
        harmless_roles=harmless_roles(outcome.book, outcome.cleared),
    )


def _blocks(block_kw: dict[tuple[str | None, bool], int], price: Price) -> list[Pair]:
    blocks = []
    for number, ((area, joins_gates), kw) in enumerate(block_kw.items()):
        unit = Unit(f"\0block {number}", area)  # a name that no table can hold
        years = 1 if joins_gates else 2  # in merit, a multi-year pair is in no gate
        blocks.append(Pair(unit=unit, kw=kw, price=price, flexible=True, years=years))
    return blocks
