"""What a study takes as given, as the findings that several questions share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from auction.domain.finding import Certainty, Finding
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, megawatts, percent
from auction.study.draws.plan import PriceRange, Study
from auction.study.draws.wording import price_range

_FEW = 0.2  # of the draws made
_MOST_REDRAWN = 100  # auctions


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


@dataclass(frozen=True, kw_only=True)
class CapsBind(Finding):
    """Under the study's lower caps some capacity leaves, or comes down in price."""

    code = "caps-bind"
    left_mw: float  # this and the next are the most in any one auction
    came_down_mw: float
    auctions: int  # in which either happens
    out_of: int
    keeps_all: bool  # the study has `below_cost = "offer"`

    def sentence(self) -> str:
        start = "A cap is lowered below some offers:"
        up_to = ""
        if self.out_of > 1:
            start = f"In {self.auctions:,} of {count(self.out_of, 'auction')} tried, a cap is below some offers:"
            up_to = "up to "
        came_down = f"{up_to}{megawatts(self.came_down_mw)} come down to it" if self.came_down_mw else "none come down"
        if self.keeps_all:
            return f"{start} {came_down}, even at a loss, since below_cost is 'offer'."
        left = f"{up_to}{megawatts(self.left_mw)} cost more and leave" if self.left_mw else "no MW leave"
        return f"{start} {left}, and {came_down}."


def caps_bind(study: Study, left_mw: Sequence[float], came_down_mw: Sequence[float]) -> list[Finding]:
    """The finding on what lower caps did, or none if they did nothing.

    Args:
        study: the study.
        left_mw: for each auction that was tried, the MW that left.
        came_down_mw: likewise, those that came down to a cap.
    """
    affected = [amounts for amounts in zip(left_mw, came_down_mw, strict=True) if any(amounts)]
    if not affected:
        return []
    finding = CapsBind(
        left_mw=max(left_mw),
        came_down_mw=max(came_down_mw),
        auctions=len(affected),
        out_of=len(left_mw),
        keeps_all=study.base.below_cost == "offer",
    )
    return [finding]


def caps_bind_in_first_draws(study: Study, last_year: int = 1) -> list[Finding]:
    """The same finding where a `study`'s runs do not record it: from its first draws, in each year to `last_year`."""
    if not study.can_lower_caps:
        return []
    years = range(1, last_year + 1)
    draws = max(1, min(study.draws, _MOST_REDRAWN // (study.points * last_year)))
    trials = [study.trial(number, year) for number in range(draws * study.points) for year in years]
    return caps_bind(study, [trial.left_mw for trial in trials], [trial.came_down_mw for trial in trials])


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
