"""Mark as wrong each outcome that what is known of the auction disproves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from auction.clearing.rules.audit import is_lawful
from auction.clearing.rules.book import Book
from auction.clearing.verify import shortcoming
from auction.domain.result import TOLERANCE, Result
from auction.domain.words import money


def judge_clearings(reference: Result, outcomes: Sequence[dict[str, Any]]) -> None:
    """Wrong is unlawful, or called optimal when our own result or another lawful one is better."""
    book = Book(reference.scenario)
    answered = [outcome for outcome in outcomes if "cleared" in outcome]
    lawful = [outcome["cleared"] for outcome in answered if is_lawful(book, outcome["cleared"])]
    lawful.append([award.kw for award in reference.outcome])
    for outcome in answered:
        cleared = outcome["cleared"]
        if cleared not in lawful:
            outcome.update(status="wrong", remark="it breaks an absolute rule")
        elif outcome["status"] == "optimal":
            mine = book.rank(cleared)
            rivals = [rival for rival in lawful if rival != cleared]
            if outcome["ties"] != "settled":  # it claims no more than violations and welfare
                rivals = [r for r in rivals if book.rank(r)[:2] < (mine.violation_cost, mine.net_cost - TOLERANCE)]
            if flaw := next(filter(None, (shortcoming(book, cleared, rival) for rival in rivals)), None):
                outcome.update(status="wrong", remark=f"called optimal, but {flaw}")


def judge_files(optimum: float | None, outcomes: Sequence[dict[str, Any]]) -> None:
    """Wrong is an incumbent above the greatest welfare, or a bound below it. Where that is not known, a bound is held
    against the others' incumbents."""
    found = [outcome["incumbent"] for outcome in outcomes if outcome.get("incumbent") is not None]
    best, named = (max(found, default=None), "another's incumbent") if optimum is None else (optimum, "the optimum")
    for outcome in outcomes:
        incumbent, bound = outcome.get("incumbent"), outcome.get("bound")
        if incumbent is not None and bound is not None:
            outcome["gap"] = max(0.0, round(bound - incumbent, 2))
        if best is None:
            continue
        if incumbent is not None and incumbent > best + TOLERANCE:
            outcome.update(status="wrong", remark=f"its incumbent is {money(incumbent - best)} better than {named}")
        elif outcome["status"] == "optimal" and incumbent is not None and incumbent < best - TOLERANCE:
            outcome.update(status="wrong", remark=f"called optimal, but {money(best - incumbent)} short of {named}")
        elif bound is not None and bound < best - TOLERANCE:
            outcome.update(status="wrong", remark=f"its bound is {money(best - bound)} short of {named}")
