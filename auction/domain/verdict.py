"""An outcome that someone claims, and what `verify` found of it."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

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
    """One row of a claim: the figures that it gives for a pair or a unit."""

    unit: str
    pair: int | None  # None for the whole unit
    figures: dict[str, Any]  # by the names of a result's awards


@dataclass(frozen=True)
class Claim:
    """An outcome as someone gave it, with whatever else their file says of it."""

    kw: tuple[Fraction, ...]  # for each of the scenario's pairs; it may be negative, too large or part of a kW
    rows: tuple[ClaimedRow, ...] = ()
    unread: tuple[str, ...] = ()  # what the file holds that was not understood
    document: dict[str, Any] | None = None  # the whole of a JSON result
    rules: str | None = None
    reading: str | None = None
    warnings: tuple[Problem, ...] = ()
    price_rule: str | None = None


class ClaimBreach(NamedTuple):
    """One thing wrong with a claim, and where."""

    rule: str
    message: str
    unit: str | None = None
    pair: int | None = None
    area: str | None = None


@dataclass(frozen=True)
class Verdict(Reportable):
    """Whether a claim is lawful and true, and how it compares with the best outcome."""

    kind = "verify"

    breaches: tuple[ClaimBreach, ...]  # of the absolute rules, of F.8.2.3, or of what a result says of itself
    best: Result  # our own clearing
    claimed: Result | None  # the claimed quantities with their true figures; None where they are unlawful
    is_best: bool | None  # None where they are unlawful, or time ran out before anything beat them
    unread: tuple[str, ...] = ()  # what the claim holds that was not checked
    # Where the claim is a proof. Only one that holds, and is of this auction, has its outcome audited.
    proof: Literal["holds", "refused", "other-auction"] | None = None

    @property
    def is_lawful(self) -> bool | None:
        """Whether the claimed outcome keeps the absolute rules. None for a proof whose outcome was not audited."""
        if self.proof in ("refused", "other-auction"):
            return None
        return self.claimed is not None

    @property
    def violation_gap(self) -> float | None:
        """The violation cost that was needless. None for an unlawful claim."""
        if self.claimed is None:
            return None
        return euro(self.claimed.totals.violation_cost - self.best.totals.violation_cost)

    @property
    def gap(self) -> float | None:
        """Welfare given up, at the rule set's costs. It can be negative where needless violations paid for it."""
        if self.claimed is None:
            return None
        return euro(self.best.totals.objective - self.claimed.totals.objective)

    def tables(self) -> dict[str, Rows]:
        return {
            "breaches": [breach._asdict() for breach in self.breaches],
            "differences": self._differences(),
        }

    def _differences(self) -> Rows:
        """The pairs that clear otherwise in the claim than in the best outcome."""
        if self.claimed is None:
            return []
        rows = []
        for claimed, best in zip(self.claimed.outcome, self.best.outcome, strict=True):
            if claimed.kw != best.kw:
                unit = best.pair.unit.name
                rows.append({"unit": unit, "pair": best.number, "claimed_mw": mw(claimed.kw), "best_mw": mw(best.kw)})
        return rows

    def to_dict(self) -> dict[str, Any]:
        best = self.best.to_dict()
        return {
            "format": FORMAT,
            "name": best["name"],
            "rules": best["rules"],
            "reading": best["reading"],
            "price_rule": best["price_rule"],
            "status": best["status"],
            "passed": not self.breaches,
            "proof": self.proof,
            "lawful": self.is_lawful,
            "best": self.is_best,
            "gap": self.gap,
            "violation_gap": self.violation_gap,
            "unread": list(self.unread),
            **self.tables(),
            "run": best["run"],
        }
