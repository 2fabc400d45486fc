"""What `verify` found of a claimed outcome."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from auction.domain.money import euro, mw
from auction.domain.reportable import Reportable, Rows
from auction.domain.result import Result

if TYPE_CHECKING:
    from auction.report.view import View

FORMAT = 1


class Breach(NamedTuple):
    rule: str
    message: str
    unit: str | None = None
    pair: int | None = None


@dataclass(frozen=True)
class Verdict(Reportable):
    breaches: tuple[Breach, ...]  # of the absolute rules, or of what a result says of itself
    best: Result  # our own clearing
    claimed: Result | None  # the claimed quantities with their true figures; None where they are unlawful
    is_best: bool | None  # None where they are unlawful, or time ran out before anything beat them

    @property
    def violation_gap(self) -> float | None:
        return euro(self.claimed.totals.violation_cost - self.best.totals.violation_cost) if self.claimed else None

    @property
    def gap(self) -> float | None:
        """Welfare given up, at the rule set's costs. It can be negative where needless violations paid for it."""
        return euro(self.best.totals.objective - self.claimed.totals.objective) if self.claimed else None

    def _view(self) -> View:
        from auction.report.views.verify import view

        return view(self)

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
            **self.tables(),
            "run": best["run"],
        }
