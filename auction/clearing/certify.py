"""Two kinds of evidence that an outcome is the best, neither of which uses the search: the whole MILP, and a proof."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from importlib.resources import files
from operator import mul
from threading import Thread
from typing import Any

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp import process
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.solver import ATTEMPTS, Effort
from auction.clearing.proof import check_proof, prover
from auction.clearing.proof.document import CHECKED_RULES, as_text, document
from auction.clearing.proof.nodes import Beaten
from auction.clearing.rules.absolute import RULES
from auction.clearing.rules.audit import is_lawful
from auction.clearing.rules.book import Book, Cleared
from auction.domain.problems import ClearingError
from auction.domain.result import TOLERANCE, Result

SECONDS = 5.0  # for both kinds, which run side by side


class _NoProof(Exception):
    """No proof could be given. The message completes "there is no checked proof, because"."""


def certified(
    result: Result, time_limit: float | None = None, on_progress: Callable[[str], None] | None = None
) -> Result:
    """The same result with its evidence. Raises `ClearingError` if either kind shows the result to be wrong.

    Args:
        result: a clearing. One that is not proven optimal gets no evidence, and says why.
        time_limit: seconds, if fewer than `SECONDS` remain.
        on_progress: called with a few words on what is being done.
    """
    evidence: dict[str, Any] = {"milp": "unfinished", "proof": "none"}
    if result.status != "optimal":
        if result.status == "unproven":
            evidence["milp"] = "failed"
        evidence["no_proof_because"] = "the clearing itself did not finish"
        return replace(result, run={**result.run, "evidence": evidence})

    clock = Clock(SECONDS if time_limit is None else min(time_limit, SECONDS), on_progress)
    book = Book(result.scenario)
    cleared = [award.kw for award in result.outcome]
    proof_files = None
    milp = _WholeMilp(book, cleared, clock.part(quiet=True))
    milp.start()
    try:
        clock.tell("writing a proof")
        try:
            proof_files = _proof_files(book, cleared, clock)
            evidence["proof"] = "checked"
        except _NoProof as why:
            evidence["no_proof_because"] = str(why)
        proof_seconds = clock.elapsed()

        while milp.is_alive() and clock.overdue() < 2 * process.GRACE:
            clock.tell("solving the whole MILP")
            milp.join(process.POLL)
        evidence["milp"] = milp.verdict
        evidence["seconds"] = {"proof": proof_seconds, "milp": milp.seconds or clock.elapsed()}
    finally:
        milp.clock.stop()

    if milp.best:
        _require_unbeaten(book, cleared, milp.best.cleared, "HiGHS")
    return replace(result, run={**result.run, "evidence": evidence}, proof_files=proof_files)


def beats(book: Book, cleared: Cleared, other: Cleared) -> str | None:
    """What an outcome has that makes it better than another by more than the tolerance of "optimal", if anything.

    Args:
        book: the auction.
        cleared: the outcome.
        other: the one that it may beat.
    """
    ours = book.rank(cleared)
    theirs = book.rank(other)
    if theirs.violation_cost - ours.violation_cost > TOLERANCE:
        return "a lower violation cost"
    if theirs.violation_cost >= ours.violation_cost and theirs.net_cost - ours.net_cost > TOLERANCE:
        return "more welfare"
    return None


def _require_unbeaten(book: Book, cleared: Cleared, rival: Cleared, finder: str) -> None:
    better = beats(book, rival, cleared)
    if better and is_lawful(book, rival):
        raise ClearingError(f"{finder} found a lawful outcome with {better} than the one that we held to be the best")


def _proof_files(book: Book, cleared: list[int], clock: Clock) -> dict[str, bytes]:
    """A checked proof and its checker, by file name. Raises `_NoProof`."""
    text = _proof(book, cleared, clock)
    checker = files(check_proof.__package__).joinpath("check_proof.py")
    return {"proof.json": text.encode(), "check_proof.py": checker.read_bytes()}


def _proof(book: Book, cleared: list[int], clock: Clock) -> str:
    """The text of `proof.json`, which the checker has read back and passed."""
    try:
        clock.left()
        proof = document(book.scenario, cleared)
        auction = check_proof.Auction(proof, clock.left)
        if not _knows_the_rules(auction, book, cleared):
            raise _NoProof("the auction has a rule that the checker does not know")
        try:
            auction.require_lawful(cleared)
        except check_proof.Refused as refusal:
            raise ClearingError(f"the outcome passed our audit, but not the checker: {refusal}") from None
        text = as_text(proof | {"steps": prover.prove(auction)})
        check_proof.check(text, clock.left)
    except OutOfTime:
        raise _NoProof("none was found in the time allowed") from None
    except Beaten as beaten:
        _require_unbeaten(book, cleared, beaten.cleared, "the prover")
        raise _NoProof("the violation cost is the least only to within €1") from None
    except check_proof.Refused as refusal:
        raise _NoProof(f"the checker refused it: {refusal}") from None
    except (ArithmeticError, LookupError, MemoryError, RecursionError, ValueError) as error:
        raise _NoProof(f"the prover failed ({type(error).__name__})") from None  # the result stands without it
    return text


def _knows_the_rules(auction: check_proof.Auction, book: Book, cleared: list[int]) -> bool:
    """Whether the checker states the same auction as the book.

    A rule that is added to the product alone shows as a new absolute rule, or as another price, tier, cost or welfare.
    """
    if any(rule.name not in CHECKED_RULES and rule.binds(book) for rule in RULES):
        return False
    tiers = [check_proof.BARRED if tier is None else tier for tier in book.tiers]
    same_costs = [cost * book.scale for cost in auction.cost] == [cost * auction.scale for cost in book.costs]
    net_cost = sum(map(mul, auction.cost, cleared)) - auction.worth(sum(cleared))
    same_welfare = Fraction(net_cost, auction.euro) == book.rank(cleared).net_cost
    return auction.price == book.price and auction.tier == tiers and same_costs and same_welfare


class _WholeMilp(Thread):
    """A thread that has HiGHS solve the whole MILP, for violations and then welfare.

    It starts from nothing: no pair is fixed, and our outcome is used only to compare.
    """

    def __init__(self, book: Book, cleared: Cleared, clock: Clock) -> None:
        super().__init__(daemon=True)
        self._book = book
        self._cleared = cleared
        self.clock = clock
        self.best: Incumbent | None = None
        self.verdict = "unfinished"
        self.seconds = 0.0

    def run(self) -> None:
        try:
            agrees = any(self._agrees(attempt) for attempt in range(ATTEMPTS))
            self.verdict = "agrees" if agrees else "failed"
        except OutOfTime:
            pass
        except Exception:  # the result stands without this evidence, and says so
            self.verdict = "failed"
        self.seconds = self.clock.elapsed()

    def _agrees(self, attempt: int) -> bool:
        self.clock.left()
        process.warm()
        from auction.clearing.milp.stages import Stages

        best = Incumbent(self._book)
        self.best = best
        try:
            stages = Stages(best, self._book.bounds, Highs(), self.clock, Effort(), attempt)
            stages.least_violation()
            stages.most_welfare()
        except ClearingError:
            return False
        return not beats(self._book, self._cleared, best.cleared)  # if it is the better, the caller raises
