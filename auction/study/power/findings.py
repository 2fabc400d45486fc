"""Who has market power: the findings of `power`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from auction.domain.finding import Finding
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, megawatts, millions, money, more_or_less, moves, number
from auction.study.bidding.bids import pairs_of
from auction.study.bidding.findings import BiddingPremise, not_bid_at_a_loss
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
    assumes_auction_cap: bool  # it is a refurbishment, which may in fact be held to a lower one

    def sentence(self) -> str:
        holder = self.holder
        asks = f"alone asks its cap of {money(holder.cap)}"
        if self.assumes_auction_cap:
            asks = f"may ask the auction's cap of {money(holder.cap)}, and alone does"
        return (
            f"If {holder.unit} {asks}, it clears "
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

    def sentence(self) -> str:
        parts = []
        if self.short:
            parts.append(f"Supply is short in {_places(self.short)}, so there everyone is pivotal.")
        named_by_places: dict[str, list[str]] = {}  # so that no clause is said twice
        for participant, areas in list(self.pivotal.items())[:_MOST_NAMED]:
            named_by_places.setdefault(_places(areas), []).append(participant)
        for places, named in named_by_places.items():
            verb = "is" if len(named) == 1 else "are each"
            parts.append(f"{listed(named)} {verb} pivotal for {places}.")
        if len(self.pivotal) > _MOST_NAMED:
            where = "where supply is not short" if self.short else "somewhere"
            parts.append(f"In all, {len(self.pivotal):,} participants are pivotal {where}.")
        if not self.pivotal and not self.short:
            parts.append("Nobody is pivotal.")
        top = self.most_concentrated
        parts.append(f"The highest HHI is {number(top.hhi, 0)}, for {place(top.area)}.")
        return " ".join(parts)


@dataclass(frozen=True, kw_only=True)
class CapsAssumed(BiddingPremise):
    """The caps on which the gains rest."""

    code = "caps-assumed"
    auction_cap: float  # the top of the demand curve, if there is no other
    existing_cap: float | None
    has_unit_caps: bool
    refurbished_cap: str | None  # None where it decides nothing

    def sentence(self) -> str:
        text = f"The gains rest on a cap of {money(self.auction_cap)}"
        if self.existing_cap is not None:
            text += f", or {money(self.existing_cap)} for existing capacity"
        text += ", where a unit has none of its own." if self.has_unit_caps else "."
        if self.refurbished_cap == "auction":
            text += " A refurbishment may ask the first: refurbished_cap = 'existing' tries the other."
        elif self.refurbished_cap == "existing":
            text += " A refurbishment is held to the second, or to its own price if that is higher."
        return text


def find(
    scenario: Scenario,
    areas: Sequence[AreaPower],
    participants: Sequence[ParticipantPower],
    at_caps: Sequence[AtCaps],
    holders: Sequence[GateHolder],
) -> list[Finding]:
    """The findings: first the gates, then the caps, then the usual screens and the premises.

    Args:
        scenario: the auction.
        areas: the island, and each area with a requirement.
        participants: each participant in each of those.
        at_caps: each participant, asking its caps.
        holders: every holder of a gate, those that gain most first.
    """
    return [
        *_gates(scenario, areas, holders),
        _gain_at_caps(at_caps),
        *not_bid_at_a_loss(scenario, scenario.units),
        _usual_screens(areas, participants),
        _caps_assumed(scenario),
    ]


def _caps_assumed(scenario: Scenario) -> CapsAssumed:
    existing_cap = scenario.existing_price_cap
    is_in_doubt = any(_cap_is_in_doubt(scenario, pair) for pair in scenario.pairs)
    return CapsAssumed(
        auction_cap=float(scenario.curve.price_at(0) if scenario.price_cap is None else scenario.price_cap),
        existing_cap=None if existing_cap is None else float(existing_cap),
        has_unit_caps=any(unit.price_cap is not None for unit in scenario.units.values()),
        refurbished_cap=scenario.refurbished_cap if is_in_doubt else None,
    )


def _cap_is_in_doubt(scenario: Scenario, pair: Pair) -> bool:
    """Whether the setting `refurbished_cap` decides a pair's cap."""
    return pair.kind == "refurbished" and pair.unit.price_cap is None and scenario.existing_price_cap is not None


def _gates(scenario: Scenario, areas: Sequence[AreaPower], holders: Sequence[GateHolder]) -> list[Finding]:
    winners_by_area: dict[str, list[GateHolder]] = {}
    for winner in gate_winners(holders):
        winners_by_area.setdefault(winner.area, []).append(winner)
    if not winners_by_area:
        return [NoGateWins(len(holders))]

    by_name = {area.area: area for area in areas}
    findings: list[Finding] = []
    for name, winners in winners_by_area.items():
        findings.append(GateWins(by_name[name], tuple(winner.unit for winner in winners)))
        is_in_doubt = any(_cap_is_in_doubt(scenario, pair) for pair in pairs_of(scenario, winners[0].unit))
        findings.append(GateGain(winners[0], is_in_doubt and scenario.refurbished_cap == "auction"))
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
    )


def _places(areas: Iterable[str | None]) -> str:
    return listed(map(place, areas), _MOST_NAMED)
