"""The cases of a comparison, and how one differs from another."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

from auction.domain.money import Price
from auction.domain.result import Result
from auction.study.costs import Costs
from auction.study.delivery import ExpectedShortfall

UnitChange: TypeAlias = Literal["gains", "loses", "more", "less", "terms"]


class ComparedCase(NamedTuple):
    """One auction, cleared under one rule set and reading."""

    label: str
    scenario: str  # its name
    costs: Costs
    against: int | None  # the place of its baseline among the cases
    by_reading: dict[str, Result]  # the same auction and rule set under every reading, if that was cleared

    @property
    def result(self) -> Result:
        """Its clearing."""
        return self.costs.result


class Changes(NamedTuple):
    """One outcome's figures less another's, in MW and euro. The names are those of `Costs.changes`."""

    clearing_price_change: float
    cleared_mw_change: float
    shortfall_mw_change: float
    excess_mw_change: float
    violation_cost_change: float
    welfare_change: float
    annual_payment_change: float
    annual_premium_change: float
    contract_payment_change: float
    contract_premium_change: float
    out_of_merit_mw_change: float
    out_of_merit_mw_years_change: float
    present_value_change: float
    expected_shortfall_mw_change: float | None = None  # where chances of delivery are given


class Contrast(NamedTuple):
    """One outcome against another: the units that gain an award, those that lose theirs, and the changes in cost."""

    gainers: list[str]
    losers: list[str]
    changes: Changes

    @property
    def winners_change(self) -> bool:
        """Whether any unit gains or loses an award."""
        return bool(self.gainers or self.losers)

    @property
    def headline(self) -> dict[str, object]:
        """The main differences, which are checked under every reading."""
        return {
            "winners_change": self.winners_change,
            "gainers": "; ".join(self.gainers),
            "losers": "; ".join(self.losers),
            "annual_payment_change": self.changes.annual_payment_change,
            "present_value_change": self.changes.present_value_change,
            "out_of_merit_mw_years_change": self.changes.out_of_merit_mw_years_change,
        }


class ChangedUnit(NamedTuple):
    """A unit whose MW or pay differs between two cases."""

    unit: str
    participant: str
    technology: str
    area: str | None
    years: int  # of its longest contract in the case, or in the baseline if it wins nothing
    change: UnitChange
    mw_before: float
    mw_after: float
    mw_change: float
    annual_payment_change: float
    contract_payment_change: float


class AreaShortfall(NamedTuple):
    """An area whose shortfall differs between two cases."""

    area: str
    mw_before: float
    mw_after: float


class CaseDifference(NamedTuple):
    """How one case differs from its baseline."""

    case: str
    against: str
    same_offers: bool
    contrast: Contrast
    units: list[ChangedUnit]  # the largest change first
    shortfalls: list[AreaShortfall]  # likewise
    break_even_price: Price | None
    cheaper: str  # below or above that price; else always, never or equal
    by_reading: dict[str, Contrast]  # empty where the reading is the very thing compared
    expected_shortfall: ExpectedShortfall | None  # where chances of delivery are given

    @property
    def depends_on_reading(self) -> bool:
        """Whether the main differences are not the same under every reading."""
        headlines = [contrast.headline for contrast in self.by_reading.values()]
        return any(headline != headlines[0] for headline in headlines)
