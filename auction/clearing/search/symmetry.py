"""Units that the rules cannot tell apart. In the best outcome, one that is earlier in priority clears no less.

Were it otherwise, the two could swap: every total and gate would be as before, at no more cost, and the earlier would
win the tie. So a split on one of them is a split on how many of them clear.
"""

from __future__ import annotations

from collections.abc import Hashable

from auction.clearing.rules.book import Book


def alike(book: Book, i: int) -> list[int]:
    """This pair, and the same pair of each unit that could swap with its own, in order of priority."""
    offer = book.offer_of[i]
    shape, k = _shape(book, offer), i - offer.start
    same = {
        j
        for j in book.residents[book.homes[i]]
        if book.sizes[j] == book.sizes[i]
        and j - book.offer_of[j].start == k
        and _shape(book, book.offer_of[j]) == shape
    }
    return [j for j in book.priority if j in same]


def _shape(book: Book, offer: range) -> list[Hashable]:
    """Offers of one pair may differ in cost. Longer ones must have the same order of priority at every pair."""
    pairs, low = book.pairs, book.bounds.low
    shape: list[Hashable] = [
        (book.sizes[j], book.flexible[j], book.tiers[j], pairs[j].years == 1, low[j]) for j in offer
    ]
    return shape if len(offer) == 1 else [*shape, *((book.costs[j], pairs[j].clean, pairs[j].years) for j in offer)]
