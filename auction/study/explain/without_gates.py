"""Whether a pair behind a closed gate would have won if the auction had no gates."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from auction.clearing.engine import clear
from auction.domain.awards import Award
from auction.domain.money import mw
from auction.domain.result import Result
from auction.domain.words import megawatts

_TIME_LIMIT = 2  # seconds, since no report should wait long for a remark


class WithoutGates:
    """A result's auction with no tiers, and so no gates. It is cleared once, and only if a pair asks about it."""

    def __init__(self, result: Result) -> None:
        self._scenario = result.scenario

    def added_to(self, reason: str, award: Award) -> str:
        """An award's `reason`, followed by how it would have fared, if a gate kept it out and that is proven."""
        if award.reason != "gate-closed" or self._result.status != "optimal":
            return reason
        kw = self._kw_by_pair[award.pair.unit.name, award.number]
        if kw:
            return f"{reason} With no gates at all, it would win {megawatts(mw(kw))}."
        return f"{reason} With no gates at all, it would lose too."

    @cached_property
    def _result(self) -> Result:
        rules = replace(self._scenario.rules, tier_by="none", tier_bounds=())
        return clear(replace(self._scenario, rules=rules), time_limit=_TIME_LIMIT)

    @cached_property
    def _kw_by_pair(self) -> dict[tuple[str, int], int]:
        return {(award.pair.unit.name, award.number): award.kw for award in self._result.outcome}
