"""Units that the rules cannot tell apart. In the best outcome, one that is earlier in priority clears no less.

Were it otherwise, the two could swap: every total and gate would be as before, at no more cost, and the earlier would
win the tie. So a split on one of them is a split on how many of them clear.
"""

from __future__ import annotations

from collections.abc import Hashable

from auction.clearing.rules.book import Book


def alike(book: Book, i: int) -> list[int]:
    """Pair `i`, and the same pair of each unit that could swap with its own, in order of priority."""
    offer = book.offer_of[i]
    shape = _shape(book, offer)
    same = set()
    for j in book.residents[book.homes[i]]:
        if book.sizes[j] == book.sizes[i]:
            other_offer = book.offer_of[j]
            if j - other_offer.start == i - offer.start and _shape(book, other_offer) == shape:
                same.add(j)
    return [j for j in book.priority if j in same]


def _shape(book: Book, offer: range) -> list[Hashable]:
    """All that two offers must share to be able to swap.

    Offers of one pair may differ in cost. Longer ones must have the same order of priority at every pair.
    """
    shape: list[Hashable] = []
    for j in offer:
        pair = book.pairs[j]
        shape.append((book.sizes[j], book.flexible[j], book.tiers[j], book.joins_gates(j), book.bounds.low[j]))
        if len(offer) > 1:
            shape.append((book.costs[j], pair.clean, pair.years))
    return shape
