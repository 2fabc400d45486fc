"""Two kinds of evidence that an outcome is the best, neither of which uses the search: the whole MILP, and a proof."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from importlib.resources import files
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
    """Its message completes "there is no checked proof, because"."""


def certified(
    result: Result, time_limit: float | None = None, on_progress: Callable[[str], None] | None = None
) -> Result:
    """The same result with its evidence. Raises `ClearingError` if either kind shows the result to be wrong."""
    evidence: dict[str, Any] = {"milp": "failed" if result.status == "unproven" else "unfinished", "proof": "none"}
    if result.status != "optimal":
        evidence["no_proof_because"] = "the clearing itself did not finish"
        return replace(result, run={**result.run, "evidence": evidence})

    clock = Clock(SECONDS if time_limit is None else min(time_limit, SECONDS), on_progress)
    book, cleared, proof_files = Book(result.scenario), [award.kw for award in result.outcome], None
    milp = _WholeMilp(book, cleared, clock.part(quiet=True))
    milp.start()
    try:
        clock.tell("writing a proof")
        try:
            text = _proof(book, cleared, clock)
            checker = files(check_proof.__package__).joinpath("check_proof.py")
            proof_files = {"proof.json": text.encode(), "check_proof.py": checker.read_bytes()}
            evidence["proof"] = "checked"
        except _NoProof as why:
            evidence["no_proof_because"] = str(why)
        seconds = {"proof": clock.elapsed()}
        while milp.is_alive() and clock.overdue() < 2 * process.GRACE:
            clock.tell("solving the whole MILP")
            milp.join(process.POLL)
        evidence |= {"milp": milp.verdict, "seconds": seconds | {"milp": milp.seconds or clock.elapsed()}}
    finally:
        milp.clock.stop()
    if milp.best:
        _require_unbeaten(book, cleared, milp.best.cleared, "HiGHS")
    return replace(result, run={**result.run, "evidence": evidence}, proof_files=proof_files)


def beats(book: Book, one: Cleared, other: Cleared) -> str | None:
    """What an outcome has that makes it better than another, by more than the tolerance of "optimal"."""
    ours, theirs = book.rank(one), book.rank(other)
    if theirs.violation_cost - ours.violation_cost > TOLERANCE:
        return "a lower violation cost"
    if theirs.violation_cost >= ours.violation_cost and theirs.net_cost - ours.net_cost > TOLERANCE:
        return "more welfare"
    return None


def _require_unbeaten(book: Book, cleared: Cleared, rival: Cleared, finder: str) -> None:
    if (better := beats(book, rival, cleared)) and is_lawful(book, rival):
        raise ClearingError(f"{finder} found a lawful outcome with {better} than the one that we held to be the best")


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
    """A rule that is added to the product alone shows as a new absolute rule, or as a change in what is derived."""
    if any(rule.name not in CHECKED_RULES and rule.binds(book) for rule in RULES):
        return False
    net_cost = sum(map(int.__mul__, auction.cost, cleared)) - auction.worth(sum(cleared))
    return (
        auction.price == book.price
        and auction.tier == [-1 if tier is None else tier for tier in book.tiers]
        and [cost * book.scale for cost in auction.cost] == [cost * auction.scale for cost in book.costs]
        and Fraction(net_cost, auction.euro) == book.rank(cleared).net_cost
    )


class _WholeMilp(Thread):
    """Violations and then welfare, from nothing: no pair is fixed, and the outcome is used only to compare."""

    def __init__(self, book: Book, cleared: Cleared, clock: Clock) -> None:
        super().__init__(daemon=True)
        self._book, self._cleared, self.clock = book, cleared, clock
        self.best: Incumbent | None = None
        self.verdict, self.seconds = "unfinished", 0.0

    def run(self) -> None:
        try:
            self.verdict = "agrees" if any(map(self._agrees, range(ATTEMPTS))) else "failed"
        except OutOfTime:
            pass
        except Exception:  # the result stands without this evidence, and says so
            self.verdict = "failed"
        self.seconds = self.clock.elapsed()

    def _agrees(self, attempt: int) -> bool:
        self.clock.left()
        process.warm()
        from auction.clearing.milp.stages import Stages

        self.best = best = Incumbent(self._book)
        try:
            stages = Stages(best, self._book.bounds, Highs(), self.clock, Effort(), attempt)
            stages.least_violation()
            stages.most_welfare()
        except ClearingError:
            return False
        return not beats(self._book, self._cleared, best.cleared)  # if it is the better, the caller raises
