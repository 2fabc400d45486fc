"""When a pair that loses in merit can go above the clearing price, and leave the outcome as it is.

Such a pair is of tier 0 and in no gate. With a tier or a place in the gates, it clears on fewer grounds and holds
others back. So the best outcome stays the best if it is still lawful, and if no outcome becomes lawful that was not.

- It is still lawful unless the pair shuts a gate through which a higher tier has cleared.
- An outcome can become lawful in one way: the pair's kW stop counting against an inner area's need of a lower tier.
  That matters only if an inner area can need the pair too, since otherwise the outermost gate is open to both. And an
  area cannot need it if the pairs of its gate already meet the requirement.
"""

from __future__ import annotations

from typing import TypeAlias

from auction.clearing.rules.absolute import RULES
from auction.clearing.rules.audit import valid_grounds
from auction.clearing.rules.book import Book, Cleared
from auction.study.bidding.asks import PairRole

# The absolute rules under which this argument holds, and that of `blocks.py`.
SUPPORTED = frozenset({"quantity", "inflexible", "offer-order", "clearance-ratio", "barred", "ground"})

IN_NO_GATE = PairRole(tier=0, joins_gates=False)
IN_A_GATE = PairRole(tier=0, joins_gates=True)

HarmlessRoles: TypeAlias = frozenset[tuple[str | None, PairRole]]  # each with an innermost area


def knows_every_rule() -> bool:
    """Whether the auction has no absolute rule but those that are supported."""
    return all(rule.name in SUPPORTED for rule in RULES)


def harmless_roles(book: Book, cleared: Cleared) -> HarmlessRoles:
    """The roles that losers of tier 0, in no gate, can take with no change to a book's best outcome, `cleared`."""
    if not knows_every_rule():
        return frozenset()

    opened_to: dict[str, int] = {}  # by area, the highest tier that has it as its innermost ground
    for i, (innermost, *_) in valid_grounds(book, cleared).items():
        opened_to[innermost] = max(book.tiers[i] or 0, opened_to.get(innermost, 0))

    highest_tier = max(2, len(book.scenario.rules.tier_bounds) + 1)
    harmless = set()
    for home, chain in book.chains.items():
        highest_opened = max([opened_to.get(area.name, 0) for area in chain], default=0)
        for tier in range(highest_tier + 1):
            if tier > 1 and _may_be_needed(book, home, tier):
                continue
            harmless.add((home, PairRole(tier, joins_gates=False)))
            if tier >= highest_opened:
                harmless.add((home, PairRole(tier, joins_gates=True)))
    return frozenset(harmless)


def _may_be_needed(book: Book, home: str | None, tier: int) -> bool:
    """Whether an inner area around this one could fall short, with its gate open to this tier."""
    for area, only_if_needed in book.grounds[home]:
        if only_if_needed and sum(book.sizes[i] for i in book.gate(area.name, tier)) < area.required_kw:
            return True
    return False
