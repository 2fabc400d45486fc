"""The absolute rules: no outcome breaks one, whatever happens to a constraint (F.8.2.3(ii)(A)).

`Book` holds what they are stated in. The formulation imposes each, and the audit checks each on its own. The search
runs only where it supports every rule that binds. Clearing no more than `Book.bounds.low` must keep them all.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from auction.clearing.rules.book import Book


class AbsoluteRule(NamedTuple):
    """One absolute rule, and where it matters."""

    name: str  # as in a `Breach`
    binds: Callable[[Book], bool] = lambda _: True  # whether it can rule out any outcome of this auction


RULES = [
    AbsoluteRule("quantity"),  # [assumed] a pair clears whole kW, and no more than it offers
    AbsoluteRule("inflexible"),  # [assumed] an inflexible pair clears in full or not at all
    AbsoluteRule("offer-order"),  # [assumed] a pair clears only after the cheaper pairs of its offer
    AbsoluteRule("clearance-ratio"),  # [assumed] a pair under the clearance ratio clears in full
    AbsoluteRule("barred"),  # F.4.1.9: a multi-year pair above the clearing price needs an exemption
    AbsoluteRule("ground"),  # F.8.4.4(f): a pair of tier 1 or above needs an area that can call on it
]
