"""Who has market power, in figures and in plain words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from auction.domain.words import count, listed, megawatts, millions, money, moves, number
from auction.study.compare.findings import more_or_less

CONCENTRATED = 2_500  # [assumed] an HHI above this is commonly called high
_MOST_NAMED = 3


class AreaPower(NamedTuple):
    area: str | None  # None for the island
    required_mw: float
    supply_mw: float
    hhi: float
    pivotal_participants: int
    failing_three_pivotal: int


class ParticipantPower(NamedTuple):
    area: str | None
    participant: str
    supply_mw: float
    share: float
    rsi: float | None  # None where nothing is required
    pivotal: bool
    three_pivotal: float | None
    fails_three_pivotal: bool
    cleared_mw: float
    wins_at_cap_mw: float


class AtCaps(NamedTuple):
    """All a participant's units ask their caps, and every rival's offer stands."""

    participant: str
    cleared_mw: float
    wins_at_cap_mw: float
    clearing_price: float
    margin_change: float
    annual_payment_change: float


class GateHolder(NamedTuple):
    """One unit asks its cap, and then stands in an area's gate above the clearing price."""

    area: str
    unit: str
    participant: str
    cap: float
    holding_mw: float
    waiting_mw: float
    cleared_mw: float  # as offered
    wins_at_cap_mw: float
    margin_change: float  # its owner's
    annual_payment_change: float


def place(area: str | None) -> str:
    return "the island" if area is None else area


def gate_winners(holders: Sequence[GateHolder]) -> list[GateHolder]:
    """The units that win at their cap, each at its first gate in the list, which is its innermost."""
    first: dict[str, GateHolder] = {}
    for one in holders:
        first.setdefault(one.unit, one)
    return [one for one in first.values() if one.wins_at_cap_mw]


def findings(
    areas: Sequence[AreaPower],
    participants: Sequence[ParticipantPower],
    at_caps: Sequence[AtCaps],
    holders: Sequence[GateHolder],
) -> Iterator[str]:
    winners = gate_winners(holders)
    for name in dict.fromkeys(one.area for one in winners):
        area = next(one for one in areas if one.area == name)
        yield from _gate(area, [one for one in winners if one.area == name])
    if not winners:
        yield (
            "No unit wins at its cap by holding a gate." if holders else "No unit holds a gate that others wait behind."
        )
    gainers = [one for one in at_caps if one.margin_change > 0]
    if gainers:
        best = max(gainers, key=lambda one: one.margin_change)
        yield (
            f"{count(len(gainers), 'participant')} of {len(at_caps):,} would gain by asking the caps for all their "
            f"units, while rivals stand still. {best.participant} would gain most: {millions(best.margin_change)} over "
            f"its contracts, and consumers would pay {more_or_less(best.annual_payment_change)} in the first year."
        )
    else:
        yield "No participant would gain by asking the caps for all its units, while rivals stand still."
    yield _screens(areas, participants)


def _gate(area: AreaPower, winners: Sequence[GateHolder]) -> Iterator[str]:
    best, name = winners[0], place(area.area)
    is_clean = not area.pivotal_participants and area.hhi <= CONCENTRATED
    start = f"{name} has no pivotal participant and is not highly concentrated, yet" if is_clean else f"In {name},"
    who = f"each of {len(winners):,} units" if winners[1:] else best.unit
    yield f"{start} {who} holds its gate, and wins even at the most that it may ask."
    yield (
        f"If {best.unit} alone asks its cap of {money(best.cap)}, it clears {megawatts(best.wins_at_cap_mw)}. Its "
        f"owner's margin {moves(best.margin_change)}, and consumers pay {more_or_less(best.annual_payment_change)} in "
        "the first year."
    )


def _screens(areas: Sequence[AreaPower], participants: Sequence[ParticipantPower]) -> str:
    def where(found: Iterable[str | None]) -> str:
        return listed(map(place, found), 3)

    pivotal: dict[str, list[str | None]] = {}
    short = [area.area for area in areas if area.supply_mw < area.required_mw]
    for one in participants:
        if one.pivotal and one.area not in short:
            pivotal.setdefault(one.participant, []).append(one.area)
    parts = [f"Supply is short in {where(short)}, so there everyone is pivotal."] * bool(short)
    if pivotal:
        parts += [f"{name} is pivotal for {where(own)}." for name, own in list(pivotal.items())[:_MOST_NAMED]]
        parts += [f"In all, {len(pivotal):,} participants are pivotal somewhere."] * (len(pivotal) > _MOST_NAMED)
    elif not short:
        parts.append("Nobody is pivotal.")
    top = max(areas, key=lambda area: area.hhi)
    parts.append(f"The highest HHI is {number(top.hhi, 0)}, for {place(top.area)}.")
    failing = [area.area for area in areas if area.failing_three_pivotal]
    scope = "the island and every area" if len(failing) == len(areas) > 1 else where(failing)
    return " ".join([*parts, f"The three-pivotal-supplier test {f'fails for {scope}' if failing else 'is passed'}."])
