"""The rows of the tables of `power`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class AreaPower(NamedTuple):
    """How concentrated the supply is in one area."""

    area: str | None  # None for the island
    required_mw: float
    supply_mw: float
    hhi: float
    pivotal_participants: int
    failing_three_pivotal: int


class ParticipantPower(NamedTuple):
    """One participant's screens in one area."""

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
    """An area as a sentence names it."""
    return "the island" if area is None else area


def gate_winners(holders: Sequence[GateHolder]) -> list[GateHolder]:
    """The units that win at their cap, each at its first gate in the list, which is its innermost."""
    first: dict[str, GateHolder] = {}
    for holder in holders:
        first.setdefault(holder.unit, holder)
    return [holder for holder in first.values() if holder.wins_at_cap_mw]
