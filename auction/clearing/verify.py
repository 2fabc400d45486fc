"""Audit an outcome that someone claims: is it lawful, are its figures true, and how far is it from the best?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from auction.clearing.certify import beats
from auction.clearing.claimed_figures import ClaimedFigures
from auction.clearing.outcome import audited
from auction.clearing.rules import audit
from auction.clearing.rules.book import Book, Cleared
from auction.domain.money import mw
from auction.domain.problems import ClearingError
from auction.domain.result import TOLERANCE, Result
from auction.domain.verdict import Claim, ClaimBreach, Verdict
from auction.domain.words import megawatts


def verify(best: Result, claim: Claim) -> Verdict:
    """The verdict on a claim, given `best`, our own clearing of the same scenario."""
    book = Book(best.scenario)
    cleared = [round(kw) for kw in claim.kw]
    unlawful = _absolute_breaches(book, claim, cleared)
    if unlawful:
        says_more = claim.document or claim.unread or any(row.figures for row in claim.rows)
        unread = ("every figure but the cleared MW",) if says_more else ()
        return Verdict(breaches=tuple(unlawful), best=best, claimed=None, is_best=None, unread=unread)

    claimed = audited(book, cleared)
    ours = [award.kw for award in best.outcome]
    proven = best.status == "optimal"
    if proven and shortcoming(book, ours, cleared):
        raise ClearingError("the claimed outcome is lawful, and better than our own optimum")

    figures = ClaimedFigures(book, claimed, best, claim)
    breaches = [*_needless_violations(book, claimed, best), *figures.breaches()]
    flaw = shortcoming(book, cleared, ours)
    if flaw and claim.document and claim.document.get("status") == "optimal":
        breaches.append(ClaimBreach("optimality", f"the status is optimal, but {flaw}"))

    is_best = None
    if flaw:
        is_best = False
    elif proven:
        is_best = True
    return Verdict(breaches=tuple(breaches), best=best, claimed=claimed, is_best=is_best, unread=tuple(figures.unread))


def _absolute_breaches(book: Book, claim: Claim, cleared: Cleared) -> list[ClaimBreach]:
    """The claim's breaches of the absolute rules. `cleared` is its quantities, rounded to whole kW."""
    in_parts = [i for i, kw in enumerate(claim.kw) if kw.denominator > 1]
    breaches = [audit.Breach(i, "quantity", "cleared part of a kW") for i in in_parts]
    breaches += audit.breaches(book, cleared)
    return [
        ClaimBreach(rule=rule, message=message, unit=book.pairs[i].unit.name, pair=i - book.offer_of[i].start + 1)
        for i, rule, message in breaches
    ]


def _needless_violations(book: Book, claimed: Result, best: Result) -> Iterator[ClaimBreach]:
    """F.8.2.3(ii)(B) and (iii): violations may cost no more than they must.

    Our own outcome shows that they can cost less, and the areas named are those that fare better in it.
    """
    if claimed.totals.violation_cost - best.totals.violation_cost <= TOLERANCE:
        return
    offered = book.area_kw(book.bounds.high)
    for area in book.scenario.areas:
        kw = claimed.totals.area_kw[area.name]
        our_kw = best.totals.area_kw[area.name]
        if area.violation_cost(kw) <= area.violation_cost(our_kw):
            continue
        if area.shortfall_kw(kw):
            unused = megawatts(mw(offered[area.name] - kw))
            fault = f"{megawatts(mw(area.shortfall_kw(kw)))} short, with {unused} more on offer"
            left_kw = area.shortfall_kw(our_kw)
        else:
            fault = f"{megawatts(mw(area.excess_kw(kw)))} over its maximum"
            left_kw = area.excess_kw(our_kw)
        cure = f"cuts that to {megawatts(mw(left_kw))}" if left_kw else "avoids that"
        message = f"{area.name} is {fault}. A lawful outcome {cure}, at a lower violation cost in all (F.8.2.3)"
        yield ClaimBreach("needless-violation", message, area=area.name)


def shortcoming(book: Book, cleared: Cleared, rival: Cleared) -> str | None:
    """How a lawful rival is better than an outcome, in words, if it is.

    Args:
        book: the auction.
        cleared: the outcome.
        rival: the other.
    """
    advantage = beats(book, rival, cleared)
    if advantage:
        return f"another outcome has {advantage}"

    rank = book.rank(cleared)
    rival_rank = book.rank(rival)
    if rank.violation_cost != rival_rank.violation_cost or rank.net_cost != rival_rank.net_cost:
        return None  # the later criteria decide only between outcomes that are exactly equal on these
    if rank > rival_rank:
        return "an outcome of equal welfare has a better total"

    tied = rank == rival_rank and _kw_by_cost(book, cleared) == _kw_by_cost(book, rival)
    if tied and [cleared[i] for i in book.priority] < [rival[i] for i in book.priority]:
        return "a tie went to the wrong pair"
    return None


def _kw_by_cost(book: Book, cleared: Cleared) -> Counter[int]:
    levels: Counter[int] = Counter()
    for cost, kw in zip(book.costs, cleared, strict=True):
        levels[cost] += kw
    return levels
