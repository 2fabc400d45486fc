"""From cleared quantities to a result. Nothing becomes a result without passing the audit."""

from __future__ import annotations

from math import ceil

from auction.clearing.explain.flags import flags
from auction.clearing.explain.reasons import Reasons
from auction.clearing.rules import audit
from auction.clearing.rules.book import Book, Cleared
from auction.domain.money import Money
from auction.domain.problems import ClearingError
from auction.domain.result import Result, Status


def require_lawful(book: Book, cleared: Cleared) -> None:
    """Raise `ClearingError` if an outcome breaks an absolute rule."""
    for breach in audit.breaches(book, cleared):
        raise ClearingError(f"the outcome failed its audit: {book.pairs[breach.pair].unit.name} {breach.message}")


def audited(book: Book, cleared: Cleared, unproven: tuple[Money, Money] | None = None, failed: bool = False) -> Result:
    """The result of an outcome, once it has passed the audit.

    Args:
        book: the auction.
        cleared: each pair's kW.
        unproven: the gaps in violation cost and in welfare, if the outcome is not proven the best.
        failed: whether that is because the solver failed, and not because time ran out.
    """
    require_lawful(book, cleared)
    reasons = Reasons(book, cleared)
    awards = reasons.awards()

    status: Status = "optimal"
    violation_gap = 0.0
    gap = 0.0
    if unproven:
        status = "time-limit"
        violation_gap, gap = map(_up_to_the_cent, unproven)
    if failed:
        status = "unproven"

    return Result(
        scenario=book.scenario,
        status=status,
        gap=gap,
        violation_gap=violation_gap,
        outcome=awards,
        totals=audit.totals(book, cleared),
        flags=flags(reasons, awards),
        run={},
    )


def _up_to_the_cent(gap: Money) -> float:
    """A gap is an upper bound, so it is never rounded down."""
    return ceil(gap * 100) / 100
