"""Why a pair cleared or did not, in words that name the areas and pairs involved."""

from __future__ import annotations

from collections.abc import Iterable

from auction.clearing.explain.reasons import Reasons
from auction.clearing.rules.book import Book
from auction.domain.areas import Area
from auction.domain.awards import Award
from auction.domain.money import mw
from auction.domain.result import Result
from auction.domain.words import count, listed, megawatts, money


class Causes:
    """Puts the reasons of one result into words."""

    def __init__(self, result: Result) -> None:
        self._result, self._book = result, Book(result.scenario)
        self._reasons = Reasons(self._book, [award.kw for award in result.outcome])

    def why(self, award: Award) -> tuple[str, list[str]]:
        """Its standing and its fate, and the pairs that are in its way."""
        fate, blockers = self._cleared(award) if award.kw else self._not_cleared(award)
        return f"{self._standing(award)} {fate}", _names(blockers)

    def held_back_by(self, award: Award) -> list[Award]:
        """The cleared pairs of later tiers that had to wait for this one."""
        return [other for other in self._result.outcome if other.ground and self.holds_gate(award, other.ground, other)]

    def holds_gate(self, award: Award, area: str, against: Award) -> bool:
        """Whether a pair is in an area's gate to the tier of another unit's pair."""
        gate = self._book.gate(area, against.tier) if against.tier and against.pair.unit != award.pair.unit else ()
        return any(self._result.outcome[i] is award for i in gate)

    def _standing(self, award: Award) -> str:
        pair, price = award.pair, self._result.totals.clearing_price
        side = "above" if pair.price > price else "below" if pair.price < price else "at"
        asks = f"It asks {money(pair.price)} for {count(pair.years, 'year')}, {side} the clearing price"
        if award.tier is None:
            return f"{asks}."
        if award.tier == 0:
            return f"{asks}, and is in tier 0."
        if pair.years > 1 and pair.exempt:
            return f"{asks}, and holds an exemption, which puts it in tier {award.tier}."
        return f"{asks}, and follows a cheaper pair of its offer into tier {award.tier}."

    def _cleared(self, award: Award) -> tuple[str, list[Award]]:
        amount = "in full" if award.kw == award.pair.kw else megawatts(mw(award.kw))
        said = f"It clears {amount}"
        if award.reason == "constraint":
            short = self._reasons.shortfalls_without(self._result.outcome.index(award))
            gaps = listed(f"{area} {megawatts(mw(kw))}" for area, kw in short.items())
            said += f", because taking it out of this outcome would leave {gaps} short."
        elif award.reason == "opens-gate" and (waiting := self.held_back_by(award)):
            said += f", only because {listed(_names(waiting))} could not clear until it had."
        elif award.reason == "in-merit":
            said += f", and is paid the clearing price of {money(award.paid_price)}."
        elif award.reason == "marginal":
            said += ", up to where one more kW would cost more than it is worth."
        else:
            said += ", because the outcome is better with it."
        if award.ground is not None:
            said += f" Its ground is {award.ground}, whose gate is open to tier {award.tier}."
        return said, []

    def _not_cleared(self, award: Award) -> tuple[str, list[Award]]:
        outcome, pair = self._result.outcome, award.pair
        ahead = [other for other in outcome if other.pair.unit == pair.unit and other.number < award.number]
        if award.reason == "barred":
            if pair.years > 1 and not pair.exempt:
                return "With no exemption under F.4.1.9 it is barred.", []
            barred = [other for other in ahead if other.tier is None]
            return f"It is barred, because it stands behind {listed(_names(barred))}.", barred
        if award.reason == "behind-own-pair":
            unfilled = [other for other in ahead if other.kw < other.pair.kw]
            return f"It cannot clear until {listed(_names(unfilled))} of its own offer clears in full.", unfilled
        if award.reason == "no-ground":
            return "It can clear only where an area with a requirement calls on it, and none can.", []
        if award.reason == "gate-closed":
            return self._behind_gate(award)
        if award.reason == "maximum":
            least = 1 if pair.flexible else pair.kw
            full = [area.name for area in self._around(award) if area.excess_kw(self._cleared_kw(area) + least)]
            return f"It does not clear, because it would take {listed(full)} past the maximum.", []
        if award.reason == "tie-lost":
            taken = [other for other in outcome if other.kw and other.pair.price == pair.price]
            return f"It loses a tie with {listed(_names(taken))}, on size, cleanness, duration or lot.", taken
        return self._outdone(award)

    def _behind_gate(self, award: Award) -> tuple[str, list[Award]]:
        """The innermost gate that is closed to it, if one is."""
        for area, _ in self._book.grounds[award.pair.unit.area] if award.tier else ():
            gate = (self._result.outcome[i] for i in self._book.gate(area.name, award.tier or 0))
            if waiting := [other for other in gate if other.kw < other.pair.kw]:
                waiting.sort(key=lambda other: other.kw - other.pair.kw)
                verb = "clears" if len(waiting) == 1 else "clear"
                return (
                    f"The gate of {area.name} is closed to it until {listed(_names(waiting))} {verb} in full.",
                    waiting,
                )
        return "", []

    def _outdone(self, award: Award) -> tuple[str, list[Award]]:
        closed, waiting = self._behind_gate(award)
        said = "It does not clear, because the outcome is better without it"
        said += "." if award.pair.flexible else f": it offers {megawatts(mw(award.pair.kw))} or nothing."
        said = f"{said} {closed}".strip()
        price = self._result.totals.clearing_price
        for area in self._around(award):
            inside = (self._result.outcome[i] for i in self._book.members[area.name])
            if area.required_kw and (dear := [other for other in inside if other.kw and other.pair.price > price]):
                dear.sort(key=lambda other: -other.kw)
                return f"{said} Above the clearing price, {area.name} takes {listed(_names(dear))}.", [*dear, *waiting]
        return said, waiting

    def _around(self, award: Award) -> tuple[Area, ...]:
        return self._book.chains[award.pair.unit.area]

    def _cleared_kw(self, area: Area) -> int:
        return self._result.totals.area_kw[area.name]


def _names(awards: Iterable[Award]) -> list[str]:
    return [f"{award.pair.unit.name} pair {award.number}" for award in awards]
