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
    """Mark each outcome that is unlawful, or called optimal when our `reference` or another lawful one is better."""
    book = Book(reference.scenario)
    answered = [outcome for outcome in outcomes if "cleared" in outcome]
    lawful = [outcome["cleared"] for outcome in answered if is_lawful(book, outcome["cleared"])]
    lawful.append([award.kw for award in reference.outcome])

    for outcome in answered:
        if outcome["cleared"] not in lawful:
            outcome.update(status="wrong", remark="it breaks an absolute rule")
        elif outcome["status"] == "optimal":
            flaw = _first_flaw(book, outcome["cleared"], lawful, claims_ties=outcome["ties"] == "settled")
            if flaw:
                outcome.update(status="wrong", remark=f"called optimal, but {flaw}")


def _first_flaw(book: Book, cleared: list[int], rivals: list[list[int]], claims_ties: bool) -> str | None:
    """How the first rival that beats an outcome does so."""
    rank = book.rank(cleared)
    for rival in rivals:
        if rival == cleared:
            continue
        rival_rank = book.rank(rival)
        rival_costs = (rival_rank.violation_cost, rival_rank.net_cost)
        if claims_ties or rival_costs < (rank.violation_cost, rank.net_cost - TOLERANCE):
            flaw = shortcoming(book, cleared, rival)
            if flaw:
                return flaw
    return None


def judge_files(optimum: float | None, outcomes: Sequence[dict[str, Any]]) -> None:
    """Give each outcome its gap, and mark it if its incumbent is above the greatest welfare, or its bound below.

    Where the `optimum` is not known, the best incumbent stands for it.
    """
    best = optimum
    best_name = "the optimum"
    if optimum is None:
        incumbents = [outcome["incumbent"] for outcome in outcomes if outcome.get("incumbent") is not None]
        best = max(incumbents, default=None)
        best_name = "another's incumbent"

    for outcome in outcomes:
        incumbent = outcome.get("incumbent")
        bound = outcome.get("bound")
        if incumbent is not None and bound is not None:
            outcome["gap"] = max(0.0, round(bound - incumbent, 2))
        if best is None:
            continue
        if incumbent is not None and incumbent > best + TOLERANCE:
            outcome.update(status="wrong", remark=f"its incumbent is {money(incumbent - best)} better than {best_name}")
        elif outcome["status"] == "optimal" and incumbent is not None and incumbent < best - TOLERANCE:
            outcome.update(status="wrong", remark=f"called optimal, but {money(best - incumbent)} short of {best_name}")
        elif bound is not None and bound < best - TOLERANCE:
            outcome.update(status="wrong", remark=f"its bound is {money(best - bound)} short of {best_name}")
