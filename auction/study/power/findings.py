"""Who has market power: the findings of `power`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from auction.domain.finding import Finding
from auction.domain.words import count, listed, megawatts, millions, money, more_or_less, moves, number
from auction.study.power.records import AreaPower, AtCaps, GateHolder, ParticipantPower, gate_winners, place

CONCENTRATED = 2_500  # [assumed] an HHI above this is commonly called high
_MOST_NAMED = 3


@dataclass(frozen=True)
class GateWins(Finding):
    """In one area, some units hold the gate and win at their caps."""

    code = "gate-wins"
    area: AreaPower
    units: tuple[str, ...]

    def sentence(self) -> str:
        name = place(self.area.area)
        if self.area.pivotal_participants or self.area.hhi > CONCENTRATED:
            start = f"In {name},"
        else:
            start = f"{name} has no pivotal participant and is not highly concentrated, yet"
        who = self.units[0] if len(self.units) == 1 else f"each of {len(self.units):,} units"
        return f"{start} {who} holds its gate, and wins even at the most that it may ask."


@dataclass(frozen=True)
class GateGain(Finding):
    """What the holder that gains most in an area gets by asking its cap."""

    code = "gate-gain"
    holder: GateHolder

    def sentence(self) -> str:
        holder = self.holder
        return (
            f"If {holder.unit} alone asks its cap of {money(holder.cap)}, it clears "
            f"{megawatts(holder.wins_at_cap_mw)}. Its owner's margin {moves(holder.margin_change)}, and consumers pay "
            f"{more_or_less(holder.annual_payment_change)} in the first year."
        )


@dataclass(frozen=True)
class NoGateWins(Finding):
    """No unit wins at its cap by a gate."""

    code = "no-gate-wins"
    holders: int

    def sentence(self) -> str:
        if self.holders:
            return "No unit wins at its cap by holding a gate."
        return "No unit holds a gate that others wait behind."


@dataclass(frozen=True)
class GainAtCaps(Finding):
    """How many participants would gain by asking the caps for all their units, and who would gain most."""

    code = "gain-at-caps"
    gainers: int
    participants: int
    best: AtCaps | None

    def sentence(self) -> str:
        if self.best is None:
            return "No participant would gain by asking the caps for all its units, while rivals stand still."
        return (
            f"{count(self.gainers, 'participant')} of {self.participants:,} would gain by asking the caps for all "
            f"their units, while rivals stand still. {self.best.participant} would gain most: "
            f"{millions(self.best.margin_change)} over its contracts, and consumers would pay "
            f"{more_or_less(self.best.annual_payment_change)} in the first year."
        )


@dataclass(frozen=True)
class UsualScreens(Finding):
    """What the usual screens show. An area of None is the island."""

    code = "usual-screens"
    short: tuple[str | None, ...]  # areas whose supply is below their requirement
    pivotal: dict[str, list[str | None]]  # the other areas for which each participant is pivotal
    most_concentrated: AreaPower
    failing: tuple[str | None, ...]  # areas where someone fails the three-pivotal test
    areas: int

    def sentence(self) -> str:
        parts = []
        if self.short:
            parts.append(f"Supply is short in {_places(self.short)}, so there everyone is pivotal.")
        for participant, areas in list(self.pivotal.items())[:_MOST_NAMED]:
            parts.append(f"{participant} is pivotal for {_places(areas)}.")
        if len(self.pivotal) > _MOST_NAMED:
            parts.append(f"In all, {len(self.pivotal):,} participants are pivotal somewhere.")
        if not self.pivotal and not self.short:
            parts.append("Nobody is pivotal.")
        top = self.most_concentrated
        parts.append(f"The highest HHI is {number(top.hhi, 0)}, for {place(top.area)}.")
        parts.append(f"The three-pivotal-supplier test {self._three_pivotal()}.")
        return " ".join(parts)

    def _three_pivotal(self) -> str:
        if not self.failing:
            return "is passed"
        if self.areas > 1 and len(self.failing) == self.areas:
            return "fails for the island and every area"
        return f"fails for {_places(self.failing)}"


def find(
    areas: Sequence[AreaPower],
    participants: Sequence[ParticipantPower],
    at_caps: Sequence[AtCaps],
    holders: Sequence[GateHolder],
) -> list[Finding]:
    """The findings: first the gates, then the caps, then the usual screens.

    Args:
        areas: the island, and each area with a requirement.
        participants: each participant in each of those.
        at_caps: each participant, asking its caps.
        holders: every holder of a gate, those that gain most first.
    """
    return [*_gates(areas, holders), _gain_at_caps(at_caps), _usual_screens(areas, participants)]


def _gates(areas: Sequence[AreaPower], holders: Sequence[GateHolder]) -> list[Finding]:
    winners_by_area: dict[str, list[GateHolder]] = {}
    for winner in gate_winners(holders):
        winners_by_area.setdefault(winner.area, []).append(winner)
    if not winners_by_area:
        return [NoGateWins(len(holders))]

    by_name = {area.area: area for area in areas}
    findings: list[Finding] = []
    for name, winners in winners_by_area.items():
        findings.append(GateWins(by_name[name], tuple(winner.unit for winner in winners)))
        findings.append(GateGain(winners[0]))
    return findings


def _gain_at_caps(at_caps: Sequence[AtCaps]) -> GainAtCaps:
    gainers = [row for row in at_caps if row.margin_change > 0]
    best = max(gainers, key=lambda row: row.margin_change, default=None)
    return GainAtCaps(len(gainers), len(at_caps), best)


def _usual_screens(areas: Sequence[AreaPower], participants: Sequence[ParticipantPower]) -> UsualScreens:
    short = tuple(area.area for area in areas if area.supply_mw < area.required_mw)
    pivotal: dict[str, list[str | None]] = {}
    for row in participants:
        if row.pivotal and row.area not in short:
            pivotal.setdefault(row.participant, []).append(row.area)
    return UsualScreens(
        short=short,
        pivotal=pivotal,
        most_concentrated=max(areas, key=lambda area: area.hhi),
        failing=tuple(area.area for area in areas if area.failing_three_pivotal),
        areas=len(areas),
    )


def _places(areas: Iterable[str | None]) -> str:
    return listed(map(place, areas), _MOST_NAMED)
