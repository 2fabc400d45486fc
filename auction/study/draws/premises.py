"""What a study takes as given, as the findings that several questions share."""

from __future__ import annotations

from dataclasses import dataclass, field

from auction.domain.finding import Certainty, Finding
from auction.domain.scenario import Scenario
from auction.domain.words import listed, percent
from auction.study.draws.plan import PriceRange, Study
from auction.study.draws.wording import price_range

_FEW = 0.2  # of the draws made


@dataclass(frozen=True)
class DrawsKept(Finding):
    """Only draws with a clearing price in the study's range count."""

    code = "draws-kept"
    prices: PriceRange
    share_kept: float
    certainty: Certainty = field(default=Certainty.ASSUMED, kw_only=True)

    def sentence(self) -> str:
        text = (
            f"Only draws with a clearing price {price_range(self.prices)} count: "
            f"{percent(self.share_kept)} of those made were kept."
        )
        if self.share_kept < _FEW:
            text += " So few are that the beliefs and that range hardly agree."
        return text


@dataclass(frozen=True)
class UnitsNotOffered(Finding):
    """A participant's figures count units whose prices are assumed. It stands before them, as part of the lead."""

    code = "units-not-offered"
    owner: str
    units: tuple[str, ...]
    certainty: Certainty = field(default=Certainty.ASSUMED, kw_only=True)

    def sentence(self) -> str:
        which = "it" if len(self.units) == 1 else "them"
        return (
            f"The figures for {self.owner} count {listed(self.units)} at an assumed price, "
            f"as no offer is given for {which}."
        )


def draws_kept(study: Study, share_kept: float | None) -> list[Finding]:
    """The finding on the share of its draws that a study kept, or none if it keeps all."""
    if study.kept is None or share_kept is None or not study.is_random:
        return []
    return [DrawsKept(study.kept, share_kept)]


def units_not_offered(scenario: Scenario, owner: str | None) -> list[Finding]:
    """The finding on those of an owner's units whose prices a scenario only assumes, or none if it has none."""
    units = [name for name, unit in scenario.units.items() if unit.participant == owner and name in scenario.assumed]
    if not owner or not units:
        return []
    return [UnitsNotOffered(owner, tuple(units))]
