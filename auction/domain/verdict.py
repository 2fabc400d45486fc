"""An outcome that someone claims, and what `verify` found of it."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from auction.domain.money import euro, mw
from auction.domain.problems import Problem
from auction.domain.reportable import Reportable, Rows
from auction.domain.result import Result

FORMAT = 1


class StatedAmount(NamedTuple):
    """A figure whose currency was stated."""

    value: Fraction
    currency: str


class ClaimedRow(NamedTuple):
    unit: str
    pair: int | None  # None for the whole unit
    figures: dict[str, Any]  # by the names of a result's awards


@dataclass(frozen=True)
class Claim:
    kw: tuple[Fraction, ...]  # for each of the scenario's pairs; it may be negative, too large or part of a kW
    rows: tuple[ClaimedRow, ...] = ()
    unread: tuple[str, ...] = ()
    document: dict[str, Any] | None = None  # the whole of a JSON result
    rules: str | None = None
    reading: str | None = None
    warnings: tuple[Problem, ...] = ()


class ClaimBreach(NamedTuple):
    rule: str
    message: str
    unit: str | None = None
    pair: int | None = None
    area: str | None = None


@dataclass(frozen=True)
class Verdict(Reportable):
    kind = "verify"
    breaches: tuple[ClaimBreach, ...]  # of the absolute rules, of F.8.2.3, or of what a result says of itself
    best: Result  # our own clearing
    claimed: Result | None  # the claimed quantities with their true figures; None where they are unlawful
    is_best: bool | None  # None where they are unlawful, or time ran out before anything beat them
    unread: tuple[str, ...] = ()  # what the claim holds that was not checked

    @property
    def violation_gap(self) -> float | None:
        return euro(self.claimed.totals.violation_cost - self.best.totals.violation_cost) if self.claimed else None

    @property
    def gap(self) -> float | None:
        """Welfare given up, at the rule set's costs. It can be negative where needless violations paid for it."""
        return euro(self.best.totals.objective - self.claimed.totals.objective) if self.claimed else None

    def tables(self) -> dict[str, Rows]:
        both = zip(self.claimed.outcome, self.best.outcome, strict=True) if self.claimed else ()
        return {
            "breaches": [breach._asdict() for breach in self.breaches],
            "differences": [
                {"unit": ours.pair.unit.name, "pair": ours.number, "claimed_mw": mw(theirs.kw), "best_mw": mw(ours.kw)}
                for theirs, ours in both
                if theirs.kw != ours.kw
            ],
        }

    def to_dict(self) -> dict[str, Any]:
        best = self.best.to_dict()
        return {
            "format": FORMAT,
            **{key: best[key] for key in ("name", "rules", "reading", "status")},
            "passed": not self.breaches,
            "lawful": self.claimed is not None,
            "best": self.is_best,
            "gap": self.gap,
            "violation_gap": self.violation_gap,
            "unread": list(self.unread),
            **self.tables(),
            "run": best["run"],
        }
