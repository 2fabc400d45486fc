"""A cleared auction."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from auction.domain.awards import Award, Flag
from auction.domain.bidders.delivery import area_risks, has_chances
from auction.domain.evidence import sentence
from auction.domain.money import Money, Price, euro, mw
from auction.domain.reportable import Reportable, Rows
from auction.domain.scenario import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame

Status: TypeAlias = Literal["optimal", "time-limit", "unproven"]

FORMAT = 1
TOLERANCE = 1  # euro a year: "optimal" is proven to within this, in violation cost and in welfare


@dataclass(frozen=True)
class Totals:
    """An outcome's figures, exactly."""

    clearing_price: Price
    cleared_kw: int
    area_kw: dict[str, int]  # cleared in each area and those inside it
    violation_cost: Money
    welfare: Money  # at offered prices
    objective: Money  # welfare at the costs that the rule set gives
    annual_payment: Money
    contract_payment: Money


@dataclass(frozen=True, repr=False)
class Result(Reportable):
    """The outcome of `auction.clear`. It has passed the audit."""

    kind = "clear"

    scenario: Scenario  # with the rule set, reading and price rule that were used
    status: Status
    gap: float  # the most welfare that may be missing, in euro a year
    violation_gap: float  # the most violation cost that may be needless
    outcome: tuple[Award, ...]  # one for each of `scenario.pairs`, in that order
    totals: Totals
    flags: tuple[Flag, ...]
    run: dict[str, Any] = field(compare=False)  # all that may differ between runs
    proof_files: dict[str, bytes] | None = field(default=None, compare=False)  # by name, where a proof was checked

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self.cleared_mw:,.3f} MW at {self.clearing_price:,.2f} EUR/MW/year>"

    @property
    def clearing_price(self) -> float:
        """The auction's clearing price, in euro per MW per year."""
        return float(self.totals.clearing_price)

    @property
    def cleared_mw(self) -> float:
        """The de-rated MW cleared on the whole island."""
        return mw(self.totals.cleared_kw)

    @property
    def welfare(self) -> float:
        """Net Social Welfare at offered prices, in euro a year."""
        return euro(self.totals.welfare)

    @property
    def violation_cost(self) -> float:
        """Each area's shortfall and excess times its price, in euro a year."""
        return euro(self.totals.violation_cost)

    @property
    def annual_payment(self) -> float:
        """The first year's payments, in euro."""
        return euro(self.totals.annual_payment)

    @property
    def contract_payment(self) -> float:
        """The payments over all years, undiscounted, in euro."""
        return euro(self.totals.contract_payment)

    @property
    def evidence(self) -> str:
        """One line on what shows this outcome to be the best."""
        return sentence(self.run.get("evidence"))

    @property
    def awards(self) -> DataFrame:
        """One row for every pair, cleared or not."""
        from pandas import DataFrame

        frame = DataFrame(self._award_rows())
        if not self.outcome:
            return frame
        return frame.astype({"tier": "Int64"})  # whole numbers, though a barred pair has none

    @property
    def constraints(self) -> DataFrame:
        """One row for each area."""
        from pandas import DataFrame

        return DataFrame(constraint_rows(self))

    def other_files(self) -> dict[str, bytes]:
        return self.proof_files or {}

    def tables(self) -> dict[str, Rows]:
        return {
            "awards": self._award_rows(),
            "constraints": constraint_rows(self),
            "flags": [flag._asdict() for flag in self.flags],
        }

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "name": self.scenario.name,
            "capacity_year": self.scenario.capacity_year,
            "rules": self.scenario.rules.name,
            "reading": self.scenario.reading,
            "price_rule": self.scenario.price_rule,
            "status": self.status,
            "gap": self.gap,
            "violation_gap": self.violation_gap,
            "clearing_price": self.clearing_price,
            "cleared_mw": self.cleared_mw,
            "welfare": self.welfare,
            "violation_cost": self.violation_cost,
            "annual_payment": self.annual_payment,
            "contract_payment": self.contract_payment,
            **self.tables(),
            "run": {**self.run, "input_digest": self.scenario.digest},
        }

    def _award_rows(self) -> Rows:
        rows = []
        for pair, number, kw, paid_price, tier, ground, reason in self.outcome:
            unit = pair.unit
            paid = _float(paid_price)
            paid_locally = paid
            if unit.currency != "EUR":
                paid_locally = _float(self.scenario.local_price(unit, paid_price))
            row = {
                "unit": unit.name,
                "pair": number,
                "area": unit.area,
                "offered_mw": mw(pair.kw),
                "cleared_mw": mw(kw),
                "offer_price": _float(pair.price),
                "paid_price": paid,
                "years": pair.years,
                "tier": tier,
                "ground": ground,
                "reason": reason,
                "currency": unit.currency,
                "paid_price_local": paid_locally,
                "flexible": pair.flexible,
                "kind": pair.kind,
                "participant": unit.participant,
                "technology": unit.technology,
            }
            if self.scenario.assumed:
                row["assumed"] = unit.name in self.scenario.assumed
            rows.append(row)
        return rows


def constraint_rows(result: Result) -> Rows:
    """A result's table of constraints, for a caller that cannot wait for its awards too."""
    risks = {}
    if has_chances(result.scenario):
        risks = area_risks(result.scenario, [award.kw for award in result.outcome])

    rows = []
    for area in result.scenario.areas:
        kw = result.totals.area_kw[area.name]
        row = {
            "area": area.name,
            "parent": area.parent,
            "required_mw": mw(area.required_kw),
            "maximum_mw": None if area.maximum_kw is None else mw(area.maximum_kw),
            "cleared_mw": mw(kw),
            "shortfall_mw": mw(area.shortfall_kw(kw)),
            "excess_mw": mw(area.excess_kw(kw)),
        }
        if risks:
            row |= risks[area.name]._asdict()
        rows.append(row)
    return rows


def _float(price: Price) -> float:
    """`float(price)`, without its two layers of calls: this runs twice for each pair."""
    numerator, denominator = price.as_integer_ratio()
    return numerator / denominator
