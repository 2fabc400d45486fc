"""Who holds a gate. A pair that later tiers must wait behind can win at a price that they would undercut."""

from __future__ import annotations

from auction.clearing.rules.book import Book


def waiting_behind(book: Book, i: int) -> dict[str, list[int]]:
    """F.8.4.4(f): by area, innermost first, other units' pairs that it cannot call on until this one clears in full."""
    if (tier := book.tiers[i]) is None:
        return {}
    found = {
        area.name: [j for j in book.after_tier(area.name, tier) if j not in book.offer_of[i]]
        for area, _ in book.grounds[book.homes[i]]
        if i in book.gate(area.name, tier + 1)
    }
    return {area: pairs for area, pairs in found.items() if pairs}


def wins_by_a_gate(book: Book, i: int, kw: int) -> bool:
    """Whether a pair that clears this much is paid above the clearing price, with a cheaper pair waiting behind it."""
    if not kw or book.prices[i] <= book.whole_price:
        return False
    return any(book.prices[j] < book.prices[i] for pairs in waiting_behind(book, i).values() for j in pairs)
