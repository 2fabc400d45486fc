"""What each requirement and each exemption does to an auction: it is cleared again with that one taken away."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

from auction.domain.areas import Area
from auction.domain.finding import Finding
from auction.domain.money import euro, mw
from auction.domain.result import Result
from auction.domain.words import count, megawatts, moves
from auction.study.bidding.market import Clearings
from auction.study.costs import cleared_by_unit, gainers_and_losers

_MOST_SENTENCES = 3  # of each kind


class WithoutRequirement(NamedTuple):
    """What changes if one area alone requires nothing."""

    area: str
    required_mw: float
    annual_payment_change: float
    welfare_change: float
    gainers: str
    losers: str


class WithoutExemption(NamedTuple):
    """What changes if one winner alone has no exemption."""

    unit: str
    area: str | None
    cleared_mw: float
    cleared_mw_change: float  # the unit's
    annual_payment_change: float
    welfare_change: float
    shortfall_mw_change: float  # over all areas

    @property
    def changes_anything(self) -> bool:
        """Whether the exemption matters to the outcome."""
        return any((self.cleared_mw_change, self.annual_payment_change, self.welfare_change, self.shortfall_mw_change))


def exempt_winners(result: Result) -> list[str]:
    """The units that win something in a result and hold an exemption, in order of name."""
    cleared = cleared_by_unit(result)
    holders = dict.fromkeys(pair.unit.name for pair in result.scenario.pairs if pair.exempt)
    return [unit for unit in holders if cleared[unit]]


def without_requirement(result: Result, area: Area, clear: Clearings) -> WithoutRequirement:
    """What changes if an area requires nothing.

    Args:
        result: the auction as it was offered.
        area: the one whose requirement goes. Any maximum stays.
        clear: what clears and counts.
    """
    areas = tuple(replace(area, required_kw=0) if other == area else other for other in result.scenario.areas)
    again = clear(replace(result.scenario, areas=areas))
    gainers, losers = gainers_and_losers(cleared_by_unit(result), cleared_by_unit(again))
    return WithoutRequirement(
        area=area.name,
        required_mw=mw(area.required_kw),
        annual_payment_change=euro(again.totals.annual_payment - result.totals.annual_payment),
        welfare_change=euro(again.totals.welfare - result.totals.welfare),
        gainers="; ".join(gainers),
        losers="; ".join(losers),
    )


def without_exemption(result: Result, unit: str, clear: Clearings) -> WithoutExemption:
    """What changes if a unit has no exemption.

    Args:
        result: the auction as it was offered.
        unit: the one whose pairs all lose it.
        clear: what clears and counts.
    """
    scenario = result.scenario
    pairs = tuple(replace(pair, exempt=False) if pair.unit.name == unit else pair for pair in scenario.pairs)
    again = clear(replace(scenario, pairs=pairs))
    cleared_kw = cleared_by_unit(result)[unit]
    return WithoutExemption(
        unit=unit,
        area=scenario.units[unit].area,
        cleared_mw=mw(cleared_kw),
        cleared_mw_change=mw(cleared_by_unit(again)[unit] - cleared_kw),
        annual_payment_change=euro(again.totals.annual_payment - result.totals.annual_payment),
        welfare_change=euro(again.totals.welfare - result.totals.welfare),
        shortfall_mw_change=mw(_shortfall_kw(again) - _shortfall_kw(result)),
    )


def _shortfall_kw(result: Result) -> int:
    return sum(area.shortfall_kw(result.totals.area_kw[area.name]) for area in result.scenario.areas)


@dataclass(frozen=True)
class CostOfRequirement(Finding):
    """What an area's whole requirement costs."""

    code = "cost-of-requirement"
    row: WithoutRequirement

    def sentence(self) -> str:
        row = self.row
        start = f"Without {row.area}'s requirement of {megawatts(row.required_mw)}"
        if not row.annual_payment_change and not row.welfare_change:
            return f"{start}, cost and welfare are the same."
        return f"{start}, first-year cost {moves(row.annual_payment_change)} and welfare {moves(row.welfare_change)}."


@dataclass(frozen=True)
class WorthOfExemption(Finding):
    """What one winner's exemption does."""

    code = "worth-of-exemption"
    row: WithoutExemption

    def sentence(self) -> str:
        row = self.row
        cost = f"first-year cost {moves(row.annual_payment_change)} and welfare {moves(row.welfare_change)}"
        if row.shortfall_mw_change:
            return f"Without {row.unit}'s exemption, shortfall {moves(row.shortfall_mw_change, 'MW')}, {cost}."
        return f"Without {row.unit}'s exemption, {cost}."


@dataclass(frozen=True)
class HowManyMatter(Finding):
    """How many of the requirements and exemptions change anything, each taken away alone."""

    code = "how-many-matter"
    requirements: int
    requirements_that_matter: int
    exemptions: int
    exemptions_that_matter: int

    def sentence(self) -> str:
        if not self.requirements and not self.exemptions:
            return "No area has a requirement, and no winner has an exemption."
        return (
            f"Taken away one at a time, {self.requirements_that_matter:,} of {count(self.requirements, 'requirement')} "
            f"and {self.exemptions_that_matter:,} of {count(self.exemptions, 'exemption')} held by winners change the "
            "outcome. The changes do not add up."
        )


def of_auction(requirements: list[WithoutRequirement], exemptions: list[WithoutExemption]) -> list[Finding]:
    """The findings on those `requirements` and `exemptions` that matter most, and then on how many do."""
    costly = [row for row in requirements if row.annual_payment_change or row.welfare_change]
    costly.sort(key=lambda row: -abs(row.annual_payment_change))
    used = [row for row in exemptions if row.changes_anything]
    used.sort(key=lambda row: (-row.shortfall_mw_change, -abs(row.annual_payment_change)))
    how_many = HowManyMatter(
        requirements=len(requirements),
        requirements_that_matter=len(costly),
        exemptions=len(exemptions),
        exemptions_that_matter=len(used),
    )
    return [*map(CostOfRequirement, costly[:_MOST_SENTENCES]), *map(WorthOfExemption, used[:_MOST_SENTENCES]), how_many]
