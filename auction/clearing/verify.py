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
    """`best` is our own clearing of the scenario."""
    book, ours = Book(best.scenario), [award.kw for award in best.outcome]
    cleared = [round(kw) for kw in claim.kw]
    found = [audit.Breach(i, "quantity", "cleared part of a kW") for i, kw in enumerate(claim.kw) if kw.denominator > 1]
    found += audit.breaches(book, cleared)
    if found:
        named = [
            ClaimBreach(rule, text, book.pairs[i].unit.name, i - book.offer_of[i].start + 1) for i, rule, text in found
        ]
        others = claim.document or claim.unread or any(row.figures for row in claim.rows)
        return Verdict(tuple(named), best, None, None, ("every figure but the cleared MW",) if others else ())

    claimed, flaw, proven = audited(book, cleared), shortcoming(book, cleared, ours), best.status == "optimal"
    if proven and shortcoming(book, ours, cleared):
        raise ClearingError("the claimed outcome is lawful, and better than our own optimum")
    figures = ClaimedFigures(book, claimed, best, claim)
    breaches = [*_needless_violations(book, claimed, best), *figures.breaches()]
    if claim.document and claim.document.get("status") == "optimal" and flaw:
        breaches.append(ClaimBreach("optimality", f"the status is optimal, but {flaw}"))
    return Verdict(tuple(breaches), best, claimed, False if flaw else proven or None, tuple(figures.unread))


def _needless_violations(book: Book, claimed: Result, best: Result) -> Iterator[ClaimBreach]:
    """F.8.2.3(ii)(B) and (iii): violations may cost no more than they must. Our own outcome shows that they can
    cost less, and the areas named are those that fare better in it."""
    if claimed.totals.violation_cost - best.totals.violation_cost <= TOLERANCE:
        return
    offered = book.area_kw(book.bounds.high)
    for area in book.scenario.areas:
        kw, our_kw = claimed.totals.area_kw[area.name], best.totals.area_kw[area.name]
        if area.violation_cost(kw) <= area.violation_cost(our_kw):
            continue
        if short := area.shortfall_kw(kw):
            left = area.shortfall_kw(our_kw)
            fault = f"{megawatts(mw(short))} short, with {megawatts(mw(offered[area.name] - kw))} more on offer"
        else:
            left, fault = area.excess_kw(our_kw), f"{megawatts(mw(area.excess_kw(kw)))} over its maximum"
        cure = f"cuts that to {megawatts(mw(left))}" if left else "avoids that"
        message = f"{area.name} is {fault}. A lawful outcome {cure}, at a lower violation cost in all (F.8.2.3)"
        yield ClaimBreach("needless-violation", message, area=area.name)


def shortcoming(book: Book, cleared: Cleared, rival: Cleared) -> str | None:
    """How a lawful rival is better, if it is."""
    if better := beats(book, rival, cleared):
        return f"another outcome has {better}"
    ours, theirs = book.rank(cleared), book.rank(rival)
    if ours[:2] == theirs[:2] and ours > theirs:
        return "an outcome of equal welfare has a better total"
    tied = ours == theirs and _levels(book, cleared) == _levels(book, rival)
    if tied and [cleared[i] for i in book.priority] < [rival[i] for i in book.priority]:
        return "a tie went to the wrong pair"
    return None


def _levels(book: Book, cleared: Cleared) -> Counter[int]:
    levels: Counter[int] = Counter()
    for cost, kw in zip(book.costs, cleared, strict=True):
        levels[cost] += kw
    return levels
