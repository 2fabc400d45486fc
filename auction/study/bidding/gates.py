"""Who holds a gate. A pair that later tiers must wait behind can win at a price that they would undercut."""

from __future__ import annotations

from itertools import chain

from auction.clearing.rules.book import Book


def waiting_behind(book: Book, i: int) -> dict[str, list[int]]:
    """F.8.4.4(f): the other units' pairs that an area cannot call on until the book's pair `i` clears in full.

    They come by area, innermost first. An area in which none waits is left out.
    """
    tier = book.tiers[i]
    if tier is None:
        return {}

    waiting_by_area = {}
    for ground in book.grounds[book.homes[i]]:
        area = ground.area.name
        if i not in book.gate(area, tier + 1):
            continue
        waiting = [j for j in book.after_tier(area, tier) if j not in book.offer_of[i]]
        if waiting:
            waiting_by_area[area] = waiting
    return waiting_by_area


def wins_by_a_gate(book: Book, i: int, kw: int) -> bool:
    """Whether a pair clears above the clearing price, with a cheaper pair waiting behind it.

    Args:
        book: the auction.
        i: the pair's index.
        kw: what it clears.
    """
    if not kw or book.prices[i] <= book.whole_price:
        return False
    waiting = chain.from_iterable(waiting_behind(book, i).values())
    return any(book.prices[j] < book.prices[i] for j in waiting)
