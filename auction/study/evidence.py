"""A study clears too many auctions to certify them all. It certifies those whose figures it reports."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from auction.domain.result import Result
from auction.domain.words import count


class Certified(NamedTuple):
    """How many distinct outcomes were put to the test, and how many of them have each kind of evidence."""

    outcomes: int = 0
    milp_agrees: int = 0
    proof_checked: int = 0

    @staticmethod
    def among(results: Iterable[Result]) -> Certified:
        """The counts for these distinct results, each of which has its evidence."""
        gathered = [result.run["evidence"] for result in results]
        return Certified(
            outcomes=len(gathered),
            milp_agrees=[evidence["milp"] for evidence in gathered].count("agrees"),
            proof_checked=[evidence["proof"] for evidence in gathered].count("checked"),
        )

    def __str__(self) -> str:
        if not self.outcomes:
            return "No outcome was certified apart from the search that found it. Each has passed the audit."
        return (
            f"Of {count(self.outcomes, 'distinct outcome')} put to the test, a solver given the whole model agrees "
            f"with {self.milp_agrees:,}, and a proof was checked for {self.proof_checked:,}. Any other outcome rests "
            "on the search that found it, and on the audit."
        )


def certify_each(results: Iterable[Result], time_limit: float | None) -> Certified:
    """Gather evidence for each distinct outcome among these that is proven, within a time limit for each."""
    from auction.clearing.certify import certified

    distinct = {result.scenario.digest: result for result in results if result.status == "optimal"}
    return Certified.among(certified(result, time_limit) for result in distinct.values())
