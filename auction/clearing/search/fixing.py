"""Fix the pairs that cannot move: those whose reduced cost is more than the gap."""

from __future__ import annotations

from auction.clearing.merit_order import Relaxation
from auction.clearing.rules.audit import valid_grounds
from auction.clearing.rules.book import Book, Bounds


def within_gap(relaxation: Relaxation, ceiling: int) -> Bounds:
    """Bounds that hold every outcome of a branch that scores no more than the ceiling, so equal ones too."""
    book = relaxation.merit_order.score.book
    gap = ceiling - relaxation.score
    bounds = relaxation.bounds.copy()
    for i in relaxation.bounds.open():
        rate = relaxation.reduced_costs[i]
        kw = relaxation.cleared[i]
        if rate > 0:
            most = kw + gap // rate
            if most < bounds.high[i]:
                book.at_most(bounds, i, most)
        elif rate < 0:
            least = kw - gap // -rate
            if least > bounds.low[i]:
                book.at_least(bounds, i, least)
    return bounds


def rounded(relaxation: Relaxation) -> list[list[int]]:
    """Good outcomes near a relaxation: its split pairs all taken, or all left, and the flexible pairs refitted."""
    book = relaxation.merit_order.score.book
    outcomes = []
    for round_up in (True, False):
        bounds = relaxation.bounds.copy()
        for i in relaxation.bounds.open():
            kw = relaxation.cleared[i]
            is_still_open = bounds.low[i] < bounds.high[i]
            if is_still_open and (not book.flexible[i] or i in book.out_of_turn):
                if kw == book.sizes[i] or (kw and round_up):
                    book.at_least(bounds, i, kw)
                else:
                    book.at_most(bounds, i, bounds.low[i])
        if not bounds.is_empty():
            outcomes.append(relaxation.merit_order.relax(bounds, relaxation.caps).cleared)
    return [cleared for cleared in outcomes if book.first_out_of_turn(cleared) is None]


def made_lawful(book: Book, cleared: list[int]) -> list[int]:
    """An outcome without the pairs that jump a gate, nor those behind them."""
    while True:
        groundless = [i for i, areas in valid_grounds(book, cleared).items() if not areas]
        if not groundless:
            return cleared
        cleared = cleared.copy()
        for i in groundless:
            for j in (i, *book.behind(i)):
                cleared[j] = 0
