"""Why a pair cleared or did not, in words that name the areas and pairs involved."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from auction.clearing.explain.reasons import Reasons
from auction.clearing.rules.book import Book
from auction.domain.awards import Award
from auction.domain.money import KW_PER_MW, Price, mw
from auction.domain.result import Result
from auction.domain.words import count, listed, megawatts, money

_MOST_NAMED = 3


class Why(NamedTuple):
    sentence: str
    blockers: Sequence[Award] = ()  # the pairs in its way


class Causes:
    """Puts the reasons of one result into words."""

    def __init__(self, result: Result) -> None:
        self._result, self._book = result, Book(result.scenario)
        self._place = {id(award): i for i, award in enumerate(result.outcome)}
        self._untaken: dict[tuple[str, int], list[Award]] = {}
        self._gates: dict[tuple[str, int], set[int]] = {}
        self._dear: dict[str | None, list[Award]] = {}

    def why(self, award: Award) -> Why:
        """What it asked, and what came of that."""
        pair, price = award.pair, self._result.totals.clearing_price
        side = "above" if pair.price > price else "below" if pair.price < price else "at"
        asked = f"{self._name(award)} asked {money(pair.price)} for {count(pair.years, 'year')}"
        fate = Why(self._cleared(award)) if award.kw else self._not_cleared(award)
        return fate._replace(sentence=f"{asked}, {side} the clearing price. {fate.sentence}")

    def surprises(self, award: Award) -> bool:
        """Whether its price alone would have led a reader to expect something else."""
        if award.reason in ("out-of-merit", "behind-own-pair"):
            return award.pair.price <= self._dearest
        return award.reason != "in-merit"

    def held_back_by(self, award: Award) -> list[Award]:
        """The cleared pairs of later tiers that had to wait for this one."""
        i, unit = self._place[id(award)], award.pair.unit.name
        held = (others for (area, tier), others in self._called_on.items() if i in self._in_gate(area, tier))
        return [other for others in held for other in others if other.pair.unit.name != unit]

    def holds_gate(self, award: Award, area: str, against: Award) -> bool:
        """Whether a pair is in an area's gate to the tier of another unit's pair."""
        gate = self._in_gate(area, against.tier) if against.tier and against.pair.unit != award.pair.unit else ()
        return self._place[id(award)] in gate

    def _in_gate(self, area: str, tier: int) -> set[int]:
        if (area, tier) not in self._gates:
            self._gates[area, tier] = set(self._book.gate(area, tier))
        return self._gates[area, tier]

    def _cleared(self, award: Award) -> str:
        part = "" if award.kw == award.pair.kw else f" of the {megawatts(mw(award.pair.kw))} offered"
        won = f"It won {megawatts(mw(award.kw))}{part}"
        if award.reason == "in-merit":
            return f"{won}, and is paid the clearing price of {money(award.paid_price)}."
        if award.reason == "marginal":
            return f"{won}: {self._limit(award)}."
        if award.reason == "constraint":
            short = self._reasons.shortfalls_without(self._place[id(award)])
            gaps = listed(f"{area} {megawatts(mw(kw))}" for area, kw in short.items())
            return f"{won}, because taking it out of this outcome would leave {gaps} short."
        if award.reason == "opens-gate" and (waiting := self.held_back_by(award)):
            areas = listed(dict.fromkeys(str(other.ground) for other in waiting))
            return f"{won} only to open a gate: {areas} had to take it before {self._names(waiting)}."
        called = f" {award.ground} could call on it, as its gate was open." if award.ground else ""
        return f"{won}, although no area needed it, because the outcome is better with it.{called}"

    def _limit(self, award: Award) -> str:
        """Why a pair stopped part of the way."""
        held, around = self._result.totals.area_kw, self._book.chains[award.pair.unit.area]
        if met := [area.name for area in around if held[area.name] == area.required_kw]:
            return f"that meets the requirement of {met[0]}"
        if full := [area.name for area in around if held[area.name] == area.maximum_kw]:
            return f"that takes {full[0]} to its maximum"
        return "any more would have cost more than it is worth"

    def _not_cleared(self, award: Award) -> Why:
        pair, i = award.pair, self._place[id(award)]
        ahead = self._result.outcome[self._book.offer_of[i].start : i]
        if award.reason == "barred":
            if pair.years > 1 and not pair.exempt:
                return Why("A contract of several years at that price needs an exemption, and it has none.")
            barred = [other for other in ahead if other.tier is None]
            return Why(f"It stands in its offer behind {self._names(barred)}, and so is barred too.", barred)
        if award.reason == "behind-own-pair":
            unfilled = [other for other in ahead if other.kw < other.pair.kw]
            return Why(f"An offer clears in order, and {self._names(unfilled)} did not clear in full.", unfilled)
        if award.reason == "no-ground":
            return Why("An exempt pair clears only where an area with a requirement calls on it, and it is in none.")
        if award.reason == "gate-closed":
            return self._behind_gate(award)
        if award.reason == "maximum":
            return Why(self._past_maximum(award))
        if award.reason == "tie-lost":
            taken = self._taken_at.get(pair.price, [])
            rivals = self._names(taken) or "another pair at the same cost"
            return Why(f"It lost a tie with {rivals}, on size, cleanness, duration or lot.", taken)
        return self._outdone(award)

    def _past_maximum(self, award: Award) -> str:
        least, held = 1 if award.pair.flexible else award.pair.kw, self._result.totals.area_kw
        full = [one.name for one in self._book.chains[award.pair.unit.area] if one.excess_kw(held[one.name] + least)]
        return f"It would have taken {listed(full)} past the maximum." if full else ""

    def _behind_gate(self, award: Award) -> Why:
        """The innermost gate that is closed to it, if one is."""
        tier = award.tier or 0
        for area, _ in self._book.grounds[award.pair.unit.area] if tier else ():
            if (area.name, tier) not in self._untaken:
                gate = (self._result.outcome[i] for i in self._book.gate(area.name, tier))
                unfilled = (other for other in gate if other.kw < other.pair.kw)
                self._untaken[area.name, tier] = sorted(unfilled, key=lambda other: other.kw - other.pair.kw)
            if waiting := self._untaken[area.name, tier]:
                own = award.pair.years > 1 and award.pair.exempt and self._book.scenario.rules.tier(award.pair) == tier
                placed = "Its exemption puts it in" if own else "It follows a cheaper pair of its offer into"
                named = [f"{self._name(other)} ({_terms(other)})" for other in waiting[:_MOST_NAMED]]
                return Why(
                    f"{placed} tier {tier}, so {area.name} had first to take {self._gate(tier)}. It did not take "
                    f"{_with_rest(named, len(waiting))}, so the gate stayed closed.",
                    waiting,
                )
        return Why("")

    def _gate(self, tier: int) -> str:
        rules, first = self._book.scenario.rules, "every one-year pair"
        if tier == 1:
            return first
        if rules.tier_by == "refurbishment":
            return f"{first} and every exempt refurbishment"
        return f"{first} and every exempt pair of up to {count(rules.tier_bounds[tier - 2], 'year')}"

    def _outdone(self, award: Award) -> Why:
        pair, price, waiting = award.pair, self._book.price, self._behind_gate(award).blockers
        said = [self._past_maximum(award) or self._worth(award)]
        if waiting and (inner := self._book.grounds[pair.unit.area][0]).only_if_needed:
            said.append(f"{inner.area.name} may call on it only if short without it. A wider area's gate was closed.")
        needy = (area.name for area in self._book.chains[pair.unit.area] if area.required_kw)
        area = next(filter(self._dear_in, needy), None)
        if pair.price <= price and self._above_kw:
            said.append(f"Winners above the clearing price had met {megawatts(mw(self._above_kw))} of the demand.")
        elif area is not None:
            said.append(f"Above the clearing price, {area} took {self._names(self._dear_in(area))}.")
        elif price < pair.price < self._dearest:
            said.append("The dearer pairs that won are outside any area that it could have helped.")
        return Why(" ".join(said), [*(() if area is None else self._dear_in(area)), *waiting])

    def _worth(self, award: Award) -> str:
        """What the demand curve would give for it, on top of all that cleared."""
        pair, curve, total = award.pair, self._book.curve, self._result.totals.cleared_kw
        kw = 1 if pair.flexible else pair.kw
        worth = (curve.area_to(total + kw) - curve.area_to(total)) * KW_PER_MW / kw
        if round(worth) >= pair.price:
            return "The outcome is better without it."
        what = "more capacity" if pair.flexible else f"its {megawatts(mw(kw))}, all or nothing,"
        value = f"only {money(round(worth))} per MW" if worth else "nothing"
        return f"With {megawatts(mw(total))} bought, {what} would be worth {value} to consumers."

    def _dear_in(self, area: str | None) -> list[Award]:
        """What an area, or the island, took above the clearing price, the largest first."""
        if area not in self._dear:
            outcome, price = self._result.outcome, self._book.price
            inside = outcome if area is None else (outcome[i] for i in self._book.members[area])
            self._dear[area] = sorted((a for a in inside if a.kw and a.pair.price > price), key=lambda a: -a.kw)
        return self._dear[area]

    def _name(self, award: Award) -> str:
        alone = len(self._book.offer_of[self._place[id(award)]]) == 1
        return award.pair.unit.name if alone else f"{award.pair.unit.name} pair {award.number}"

    def _names(self, awards: Sequence[Award]) -> str:
        return _with_rest([self._name(award) for award in awards[:_MOST_NAMED]], len(awards))

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self._book, [award.kw for award in self._result.outcome])

    @cached_property
    def _called_on(self) -> dict[tuple[str, int], list[Award]]:
        """By area and tier."""
        called: dict[tuple[str, int], list[Award]] = {}
        for award in self._result.outcome:
            if award.ground and award.tier:
                called.setdefault((award.ground, award.tier), []).append(award)
        return called

    @cached_property
    def _above_kw(self) -> int:
        return sum(award.kw for award in self._dear_in(None))

    @cached_property
    def _taken_at(self) -> dict[Price, list[Award]]:
        taken: dict[Price, list[Award]] = {}
        for award in self._result.outcome:
            if award.kw:
                taken.setdefault(award.pair.price, []).append(award)
        return taken

    @cached_property
    def _dearest(self) -> Price:
        """The highest price that is paid."""
        return max([self._book.price, *self._taken_at])


def _terms(award: Award) -> str:
    pair = award.pair
    size = f"the last {megawatts(mw(pair.kw - award.kw))}" if award.kw else megawatts(mw(pair.kw))
    return f"{size} at {money(pair.price)} for {count(pair.years, 'year')}"


def _with_rest(names: list[str], how_many: int) -> str:
    return listed([*names, *[f"{how_many - len(names):,} more"] * (how_many > len(names))])
