"""From cleared quantities to a result. Nothing becomes a result without passing the audit."""

from __future__ import annotations

from math import ceil

from auction.clearing.explain.flags import flags
from auction.clearing.explain.reasons import Reasons
from auction.clearing.rules import audit
from auction.clearing.rules.book import Book, Cleared
from auction.domain.money import Money
from auction.domain.problems import ClearingError
from auction.domain.result import Result


def require_lawful(book: Book, cleared: Cleared) -> None:
    for breach in audit.breaches(book, cleared):
        raise ClearingError(f"the outcome failed its audit: {book.pairs[breach.pair].unit.name} {breach.message}")


def audited(book: Book, cleared: Cleared, unproven: tuple[Money, Money] | None = None, failed: bool = False) -> Result:
    """`unproven` holds the gaps in violation cost and in welfare, where time ran out or the solver `failed`."""
    require_lawful(book, cleared)
    reasons = Reasons(book, cleared)
    awards = reasons.awards()
    violation_gap, gap = (ceil(amount * 100) / 100 for amount in unproven or (0, 0))
    return Result(
        scenario=book.scenario,
        status="unproven" if failed else "time-limit" if unproven else "optimal",
        gap=gap,
        violation_gap=violation_gap,
        outcome=awards,
        totals=audit.totals(book, cleared),
        flags=flags(reasons, awards),
        run={},
    )
