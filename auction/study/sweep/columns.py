"""The columns of a sweep's table of runs, and the units and participants that it watches."""

from __future__ import annotations

from typing import NamedTuple

from auction.study.draws.plan import Study

FIGURES = (
    "clearing_price",
    "cleared_mw",
    "shortfall_mw",
    "excess_mw",
    "violation_cost",
    "welfare",
    "annual_payment",
    "annual_premium",
    "contract_payment",
    "contract_premium",
    "out_of_merit_mw",
    "out_of_merit_mw_years",
    "present_value",
)
CHANGES = (
    "annual_payment_change",
    "present_value_change",
    "out_of_merit_mw_years_change",
    "welfare_change",
    "shortfall_mw_change",
)
OF_DELIVERY = ("expected_shortfall_mw", "expected_shortfall_mw_change")
OF_CAPS = ("left_mw", "came_down_mw")
FLAGS = ("winners_change", "awards_change")
TEXTS = ("status", "error", "gainers", "losers")
EARNED_MONEY = ("annual_payment", "contract_payment", "margin")
EARNINGS = ("mw", *EARNED_MONEY)  # of each watched unit and participant

_OF_RUNS = ("run", "draw", "case", "against", "rules", "reading")
_OF_SUMMARY = ("runs", "unsolved", "compared", "winners_change_low", "winners_change_high")
OWN_COLUMNS = {*_OF_RUNS, *_OF_SUMMARY, *FLAGS, *TEXTS, *FIGURES, *CHANGES}  # no variation may take these names


class Subject(NamedTuple):
    """A watched unit, or all the units of a watched participant."""

    participant: str
    unit: str | None
    is_sterling: bool

    @property
    def name(self) -> str:
        """The unit's, or else the participant's."""
        return self.unit or self.participant

    @property
    def prefix(self) -> str:
        """What its columns start with."""
        return total_of(self.participant) if self.unit is None else self.unit


def total_of(participant: str) -> str:
    """What a participant's columns start with, as a unit's start with its name."""
    return f"{participant}_total"


def subjects(study: Study) -> list[Subject]:
    """Whom a study watches: participants first, and then units."""
    known = dict(study.base.units)
    for variation in study.variations:
        known.update((pair.unit.name, pair.unit) for pair in variation.entrants)

    units = []
    for name in study.watch:
        participant = "" if study.family else known[name].participant  # in a family, each draw has its own owners
        units.append(Subject(participant, name, is_sterling=known[name].currency == "GBP"))

    participants = []
    for name in study.participants:
        is_sterling = study.family is None and all(unit.is_sterling for unit in units if unit.participant == name)
        participants.append(Subject(name, None, is_sterling))
    return participants + units


def watched_columns(study: Study) -> list[str]:
    """The columns of what a study's watched participants and units earn."""
    prefixes = [*map(total_of, study.participants), *study.watch]
    return [f"{prefix}_{figure}" for prefix in prefixes for figure in EARNINGS]


def optional_columns(study: Study) -> list[str]:
    """The figures that a study has only if it gives chances of delivery, or can lower a cap."""
    names: list[str] = []
    if study.has_chances:
        names += OF_DELIVERY
    if study.can_lower_caps:
        names += OF_CAPS
    return names


def asked_columns(study: Study) -> list[str]:
    """The columns that a study's further questions add, each followed by its change."""
    names = []
    for question in study.questions:
        for column in question.columns:
            names += [column.name, column.change().name]
    return names
